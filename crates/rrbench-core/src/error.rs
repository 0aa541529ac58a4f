//! The error: where something went wrong, and what to do about it.

use std::fmt::{self, Display};
use std::io;
use std::path::{Path, PathBuf};

use crate::wording::{Vocabulary, Worded};

/// Anything that stops a command. The message names the place, the value and the remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused a file operation.
    #[error("{}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// The operating system's reason.
        source: io::Error,
    },
    /// A name, a setting or other input that cannot be used.
    #[error("{0}")]
    Input(String),
    /// A file whose content is no recording, or is ambiguous.
    #[error(transparent)]
    File(FileError),
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What is wrong in a file, and where.
#[derive(Debug)]
pub struct FileError {
    file: String,
    line: Option<usize>,
    problem: Box<dyn Worded>,
    is_other_data: bool,
}

impl FileError {
    /// The line at fault, counted from 1, if the format has lines and one is to blame.
    pub fn line(&self) -> Option<usize> {
        self.line
    }
}

impl Worded for FileError {
    fn worded(&self, vocabulary: &Vocabulary) -> String {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        format!("{}{line}: {}", self.file, self.problem.worded(vocabulary))
    }
}

impl Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.worded(&Vocabulary::KEYS))
    }
}

impl std::error::Error for FileError {}

impl Error {
    #[doc(hidden)]
    pub fn new(message: impl Display) -> Self {
        Self::Input(message.to_string())
    }

    /// `place` is a file name, perhaps followed by `:line`.
    #[doc(hidden)]
    pub fn at(place: impl Display, message: impl Display) -> Self {
        Self::Input(format!("{place}: {message}"))
    }

    pub(crate) fn in_file(
        file: impl Display,
        line: Option<usize>,
        problem: impl Worded + 'static,
    ) -> Self {
        Self::File(FileError {
            file: file.to_string(),
            line,
            problem: Box::new(problem),
            is_other_data: false,
        })
    }

    /// For a file that is whole, and holds something other than heart beats.
    pub(crate) fn of_other_data(
        file: impl Display,
        line: Option<usize>,
        problem: impl Worded + 'static,
    ) -> Self {
        Self::File(FileError {
            file: file.to_string(),
            line,
            problem: Box::new(problem),
            is_other_data: true,
        })
    }

    /// Whether the file holds something other than heart beats, so that a folder can do without it.
    #[doc(hidden)]
    pub fn is_of_other_data(&self) -> bool {
        matches!(self, Self::File(error) if error.is_other_data)
    }
}

impl Worded for Error {
    fn worded(&self, vocabulary: &Vocabulary) -> String {
        match self {
            Self::File(error) => error.worded(vocabulary),
            other => other.to_string(),
        }
    }
}

/// Adds the path to an I/O error.
pub trait AtPath<T> {
    fn at(self, path: impl AsRef<Path>) -> Result<T>;
}

impl<T> AtPath<T> for io::Result<T> {
    fn at(self, path: impl AsRef<Path>) -> Result<T> {
        self.map_err(|source| Error::Io { path: path.as_ref().to_owned(), source })
    }
}
