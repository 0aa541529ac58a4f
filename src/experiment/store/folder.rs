//! A run's folder. The results lie at the top, and everything unfinished in `.rrbench/`.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use rrbench_core::error::{AtPath, Error, Result};

use super::{Staging, Work, staging};
use crate::experiment::{Manifest, Shard};

const PRIVATE: &str = ".rrbench";

/// Holds its locks until it is dropped. The system frees them however the process ends.
#[derive(Debug)]
pub(crate) struct RunFolder {
    path: PathBuf,
    _locks: Vec<File>,
}

impl RunFolder {
    /// Makes the folder, or takes over an empty one or an earlier run's. Shards share a folder
    /// with each other, and with nothing else.
    pub fn open(path: &Path, shard: Option<Shard>) -> Result<Self> {
        let private = path.join(PRIVATE);
        // Listed before the marker is looked for: another shard may be making the folder right now.
        let has_files = path.exists() && path.read_dir().at(path)?.next().is_some();
        if has_files && !private.is_dir() && Manifest::read(path).is_err() {
            return Err(Error::at(
                path.display(),
                "holds files that are not a run's; name a new or empty folder with --out",
            ));
        }
        fs::create_dir_all(&private).at(&private)?;
        let mut locks = vec![lock(path, "lock", shard.is_some())?];
        match shard {
            Some(shard) => {
                locks.push(lock(path, &format!("lock-{}-{}", shard.index, shard.count), false)?)
            }
            None => staging::finish_publishing(&private, path)?,
        }
        // A newer format, or a damaged manifest, would leave us not knowing what to replace.
        if path.join(Manifest::FILE).exists() {
            Manifest::read(path)?;
        }
        Ok(Self { path: path.to_owned(), _locks: locks })
    }

    /// Opens a folder that a run or a shard has already written to.
    pub fn open_existing(path: &Path) -> Result<Self> {
        if !path.join(PRIVATE).is_dir() {
            Manifest::read(path)?;
        }
        Self::open(path, None)
    }

    /// Whether a run, finished or not, has written to `path`.
    pub fn is_at(path: &Path) -> bool {
        path.join(PRIVATE).is_dir() || path.join(Manifest::FILE).exists()
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Of the finished run that is here, if there is one.
    pub fn manifest(&self) -> Option<Manifest> {
        Manifest::read(&self.path).ok()
    }

    pub fn work(&self, fingerprint: &str) -> Work {
        Work::at(&self.path.join(PRIVATE), fingerprint)
    }

    /// All unfinished work here, the latest first.
    pub fn all_work(&self) -> Result<Vec<Work>> {
        Work::all_in(&self.path.join(PRIVATE))
    }

    /// An empty place for new results. Those at the top stay until it is published.
    pub fn stage(&self) -> Result<Staging> {
        Staging::new(&self.path.join(PRIVATE), &self.path)
    }
}

fn lock(folder: &Path, name: &str, is_shared: bool) -> Result<File> {
    let path = folder.join(PRIVATE).join(name);
    let file = File::options()
        .read(true)
        .write(true)
        .create(true)
        .truncate(false)
        .open(&path)
        .at(&path)?;
    match if is_shared { file.try_lock_shared() } else { file.try_lock() } {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(Error::at(
            folder.display(),
            "is in use by another rrbench; wait for it, or name another folder with --out",
        )),
        Err(TryLockError::Error(error)) => Err(Error::at(
            path.display(),
            format!("cannot be locked ({error}); use a file system with locks"),
        )),
    }
}
