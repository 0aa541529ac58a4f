//! What is wrong with a file, before the file's name is put in front of it.

use std::fmt::Display;

use crate::error::Error;

#[derive(Debug)]
pub(super) enum Fault {
    /// A fault of the content, with its line where the format has lines.
    Content(Option<usize>, String),
    /// An error that already names its place.
    Placed(Error),
}

pub(super) type Parsed<T> = Result<T, Fault>;

impl Fault {
    pub fn at(line: usize, message: impl Display) -> Self {
        Self::Content(Some(line).filter(|&line| line > 0), message.to_string())
    }

    pub fn whole(message: impl Display) -> Self {
        Self::Content(None, message.to_string())
    }

    pub fn in_file(self, name: &str) -> Error {
        match self {
            Self::Content(Some(line), message) => Error::at(format!("{name}:{line}"), message),
            Self::Content(None, message) => Error::at(name, message),
            Self::Placed(error) => error,
        }
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Placed(error)
    }
}

/// A piece of a file, short enough for a message.
pub(crate) fn quoted(text: &str) -> String {
    format!("`{}`", shortened(text))
}

/// Enough of a user's text to recognise it in a message.
pub(super) fn shortened(text: &str) -> String {
    let shown: String = text.chars().take(60).collect();
    if shown.len() < text.len() { shown + "..." } else { shown }
}

/// "1 gap", "2 gaps".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "line 4", "lines 4 and 6", "lines 4, 6, 7, 8, 9 and 20 more".
pub(super) fn listed(lines: &[usize]) -> String {
    let mut lines = lines.to_vec();
    lines.dedup();
    let mut shown: Vec<String> = lines.iter().take(5).map(usize::to_string).collect();
    if lines.len() > shown.len() {
        shown.push(format!("{} more", lines.len() - shown.len()));
    }
    match shown.split_last() {
        Some((last, [])) => format!("line {last}"),
        Some((last, others)) => format!("lines {} and {last}", others.join(", ")),
        None => "no line".to_owned(),
    }
}
