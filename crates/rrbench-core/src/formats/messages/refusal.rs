//! What is wrong with a file, before the file's name is put in front of it.

use std::fmt::Display;

use super::{Problem, WaveformProblem};
use crate::error::Error;

#[derive(Debug)]
pub(in crate::formats) enum Refusal<P> {
    /// A problem of the content, with its line where the format has lines.
    Content(Option<usize>, P),
    /// An error that already names its place.
    Placed(Error),
}

pub(in crate::formats) type Parsed<T, P = Problem> = Result<T, Refusal<P>>;

impl<P> Refusal<P> {
    /// `line` is 0 where the format has none.
    pub fn at(line: usize, problem: P) -> Self {
        Self::Content(Some(line).filter(|&line| line > 0), problem)
    }

    pub fn whole(problem: P) -> Self {
        Self::Content(None, problem)
    }
}

impl Refusal<Problem> {
    pub fn in_file(self, name: impl Display) -> Error {
        match self {
            Self::Content(line, problem) if problem.is_other_data() => {
                Error::of_other_data(name, line, problem)
            }
            Self::Content(line, problem) => Error::in_file(name, line, problem),
            Self::Placed(error) => error,
        }
    }

    /// Whether there was nothing like a beat to read, as on a sheet of notes.
    pub fn found_no_beats(&self) -> bool {
        match self {
            Self::Content(_, problem) => problem.found_no_beats(),
            Self::Placed(error) => error.is_of_other_data(),
        }
    }
}

impl From<Refusal<WaveformProblem>> for Refusal<Problem> {
    fn from(refusal: Refusal<WaveformProblem>) -> Self {
        match refusal {
            Refusal::Content(line, problem) => Self::Content(line, Problem::OfWaveform(problem)),
            Refusal::Placed(error) => Self::Placed(error),
        }
    }
}

impl<P> From<Error> for Refusal<P> {
    fn from(error: Error) -> Self {
        Self::Placed(error)
    }
}
