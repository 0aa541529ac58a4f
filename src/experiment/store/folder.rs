//! A run's folder, which holds its unfinished work as well as its results.

use std::path::Path;

use rrbench_core::error::Result;

use super::Work;
use crate::experiment::{Manifest, Shard};
use crate::folder::{Folder, Kind, Staging};

#[derive(Debug)]
pub(crate) struct RunFolder(Folder);

impl RunFolder {
    /// Makes the folder, or takes over an empty one or an earlier run's. Shards share a folder
    /// with each other, and with nothing else.
    pub fn open(path: &Path, shard: Option<Shard>) -> Result<Self> {
        match shard {
            Some(Shard { index, count }) => {
                Folder::open_shared(path, Kind::Run, &format!("{index}-{count}")).map(Self)
            }
            None => Folder::open(path, Kind::Run).map(Self),
        }
    }

    /// Opens a folder that a run or a shard has already written to.
    pub fn open_existing(path: &Path) -> Result<Self> {
        if Folder::kind_at(path)? != Some(Kind::Run) {
            Manifest::read(path)?;
        }
        Self::open(path, None)
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    /// Of the finished run that is here, if there is one.
    pub fn manifest(&self) -> Option<Manifest> {
        Manifest::read(self.path()).ok()
    }

    pub fn work(&self, fingerprint: &str) -> Work {
        Work::at(&self.0.private(), fingerprint)
    }

    /// All unfinished work here, the latest first.
    pub fn all_work(&self) -> Result<Vec<Work>> {
        Work::all_in(&self.0.private())
    }

    pub fn stage(&self) -> Result<Staging> {
        self.0.stage()
    }
}
