//! The crate's error: where something went wrong, and what to do about it.

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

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
    /// Input that cannot be used.
    #[error("{0}")]
    Input(String),
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn new(message: impl Display) -> Self {
        Self::Input(message.to_string())
    }

    /// `place` is a file name, perhaps followed by `:line`.
    pub(crate) fn at(place: impl Display, message: impl Display) -> Self {
        Self::Input(format!("{place}: {message}"))
    }
}

/// Adds the path to an I/O error.
pub(crate) trait AtPath<T> {
    fn at(self, path: impl AsRef<Path>) -> Result<T>;
}

impl<T> AtPath<T> for io::Result<T> {
    fn at(self, path: impl AsRef<Path>) -> Result<T> {
        self.map_err(|source| Error::Io { path: path.as_ref().to_owned(), source })
    }
}
