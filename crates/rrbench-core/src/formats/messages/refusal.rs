//! What is wrong with a file, before the file's name is put in front of it.

use std::fmt::Display;

use crate::error::Error;
use crate::wording::Worded;

#[derive(Debug)]
pub(in crate::formats) enum Refusal<P> {
    /// A problem of the content, with its line where the format has lines.
    Content(Option<usize>, P),
    /// An error that already names its place.
    Placed(Error),
}

pub(in crate::formats) type Parsed<T, P = super::Problem> = Result<T, Refusal<P>>;

impl<P: Worded + 'static> Refusal<P> {
    /// `line` is 0 where the format has none.
    pub fn at(line: usize, problem: P) -> Self {
        Self::Content(Some(line).filter(|&line| line > 0), problem)
    }

    pub fn whole(problem: P) -> Self {
        Self::Content(None, problem)
    }

    pub fn in_file(self, name: impl Display) -> Error {
        match self {
            Self::Content(line, problem) => Error::in_file(name, line, problem),
            Self::Placed(error) => error,
        }
    }
}

impl<P> From<Error> for Refusal<P> {
    fn from(error: Error) -> Self {
        Self::Placed(error)
    }
}
