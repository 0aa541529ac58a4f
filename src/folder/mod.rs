//! A folder of results, of any kind. The results lie at the top, `manifest.json` lists them, and
//! everything unfinished is in `.rrbench/`. A file that is not listed is never replaced or removed.
//!
//! [`Folder::open`] it, [`Folder::stage`] new results, [`Staging::write`] each file, and
//! [`Staging::publish`] them with their manifest, which [`read`] gives back.

mod kind;
mod manifest;
mod staging;
#[cfg(test)]
mod tests;

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

pub(crate) use kind::Kind;
pub(crate) use manifest::{Contents, Listing, MANIFEST, Program, damaged, read, read_table};
use rrbench_core::error::{AtPath, Error, Result};
pub(crate) use staging::{Staging, unless_missing};

const PRIVATE: &str = ".rrbench";

/// Starts the name of a run's unfinished work, in the private folder.
pub(crate) const WORK: &str = "work-";

/// Holds its locks until it is dropped. The system frees them however the process ends.
#[derive(Debug)]
pub(crate) struct Folder {
    path: PathBuf,
    _locks: Vec<File>,
}

impl Folder {
    /// Makes the folder, or takes over an empty one or an earlier one of the same kind.
    pub fn open(path: &Path, kind: Kind) -> Result<Self> {
        Self::open_as(path, kind, None)
    }

    /// As [`Self::open`], beside other processes that each do another `share` and publish nothing.
    pub fn open_shared(path: &Path, kind: Kind, share: &str) -> Result<Self> {
        Self::open_as(path, kind, Some(share))
    }

    fn open_as(path: &Path, kind: Kind, share: Option<&str>) -> Result<Self> {
        check_free(path, kind)?;
        let private = path.join(PRIVATE);
        fs::create_dir_all(&private).at(&private)?;
        let mut locks = vec![lock(path, kind, "lock", share.is_some())?];
        match share {
            Some(share) => locks.push(lock(path, kind, &format!("lock-{share}"), false)?),
            None => staging::finish_publishing(path)?,
        }
        // Whoever held the lock may have published something else.
        check_free(path, kind)?;
        Ok(Self { path: path.to_owned(), _locks: locks })
    }

    /// What rrbench has written at `path`, finished or not, if anything.
    pub fn kind_at(path: &Path) -> Result<Option<Kind>> {
        let listing = Listing::of(path)?.or_else(|| staging::ready(path));
        let has_work = || names_in(&path.join(PRIVATE)).any(|name| name.starts_with(WORK));
        Ok(listing.map(|listing| listing.kind).or_else(|| has_work().then_some(Kind::Run)))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// For what is unfinished.
    pub fn private(&self) -> PathBuf {
        self.path.join(PRIVATE)
    }

    /// An empty place for new results. Those at the top stay until it is published.
    pub fn stage(&self) -> Result<Staging> {
        Staging::new(&self.path)
    }
}

fn names_in(folder: &Path) -> impl Iterator<Item = String> + use<> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    entries.map(|entry| entry.file_name().to_string_lossy().into_owned())
}

/// An error unless results of this `kind` may go to `path`.
fn check_free(path: &Path, kind: Kind) -> Result<()> {
    let refuse = |problem: &str| {
        Err(Error::at(path.display(), format!("{problem}; name a new or empty folder with --out")))
    };
    if path.is_file() {
        return refuse("is a file");
    }
    let is_foreign = |name: String| {
        !(name.starts_with(PRIVATE)
            || name == ".DS_Store"
            || kind.traits().nested.contains(&&*name))
    };
    // Listed before the marker is looked for: another share may be making the folder right now.
    let has_files = names_in(path).any(is_foreign);
    match Folder::kind_at(path)? {
        Some(found) if found != kind => refuse(&format!("holds {}", found.traits().contents)),
        None if has_files && !path.join(PRIVATE).is_dir() => refuse(&format!(
            "holds files that are not {}, and are never overwritten",
            kind.traits().contents
        )),
        _ => Ok(()),
    }
}

fn lock(folder: &Path, kind: Kind, name: &str, is_shared: bool) -> Result<File> {
    let path = folder.join(PRIVATE).join(name);
    let mut options = File::options();
    let file = options.read(true).write(true).create(true).truncate(false).open(&path).at(&path)?;
    match if is_shared { file.try_lock_shared() } else { file.try_lock() } {
        Err(TryLockError::WouldBlock) => Err(Error::at(
            folder.display(),
            "is in use by another rrbench; wait for it, or name another folder with --out",
        )),
        // Only a run is made by several processes, and so cannot do without locks.
        Err(TryLockError::Error(error)) if kind == Kind::Run => Err(Error::at(
            path.display(),
            format!("cannot be locked ({error}); use a file system with locks"),
        )),
        _ => Ok(file),
    }
}
