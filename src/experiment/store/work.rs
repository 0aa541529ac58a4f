//! The finished parts of one unfinished run. The folder's name is the run's fingerprint, so work
//! from another config, other data or another program is never mixed in.

use std::cmp::Reverse;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use rrbench_core::error::{AtPath, Error, Result};

use super::part;
use crate::experiment::protocol::MethodResults;
use crate::experiment::{Request, Shard};
use crate::folder::{WORK, unless_missing};

const REQUEST: &str = "request.json";

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Work {
    pub fingerprint: String,
    path: PathBuf,
}

impl Work {
    pub(super) fn at(private: &Path, fingerprint: &str) -> Self {
        Self {
            fingerprint: fingerprint.to_owned(),
            path: private.join(format!("{WORK}{fingerprint}")),
        }
    }

    /// The latest first.
    pub(super) fn all_in(private: &Path) -> Result<Vec<Self>> {
        let names = names_in(private)?;
        let mut all: Vec<Self> = names
            .iter()
            .filter_map(|name| Some(Self::at(private, name.strip_prefix(WORK)?)))
            .collect();
        all.sort_by_cached_key(|work| {
            Reverse(work.path.join(REQUEST).metadata().and_then(|file| file.modified()).ok())
        });
        Ok(all)
    }

    pub(in crate::experiment) fn begin(
        &self,
        request: &Request,
        shard: Option<Shard>,
    ) -> Result<()> {
        fs::create_dir_all(&self.path).at(&self.path)?;
        if let Some(Shard { index, count }) = shard {
            self.write(&format!("shard-{index}-{count}"), &[])?;
        }
        // A path that is not Unicode cannot be stored. Only `merge` would miss it.
        match serde_json::to_vec(request) {
            Ok(json) => self.write(REQUEST, &json),
            Err(error) if shard.is_some() => Err(Error::new(format!("{error}; rename the folder"))),
            Err(_) => Ok(()),
        }
    }

    pub fn request(&self) -> Result<Request> {
        let path = self.path.join(REQUEST);
        serde_json::from_slice(&fs::read(&path).at(&path)?)
            .map_err(|error| Error::at(path.display(), format!("{error}; run a shard again")))
    }

    /// The shards that have started here.
    pub fn shards(&self) -> Vec<Shard> {
        let names = names_in(&self.path).unwrap_or_default();
        let mut shards: Vec<Shard> = names
            .iter()
            .filter_map(|name| name.strip_prefix("shard-")?.replace('-', "/").parse().ok())
            .collect();
        shards.sort_by_key(|shard| (shard.count, shard.index));
        shards
    }

    pub(super) fn part_path(&self, part: usize) -> PathBuf {
        self.path.join(part_name(part))
    }

    /// Whether the part is here and undamaged.
    pub fn has(&self, part: usize) -> bool {
        fs::read(self.part_path(part)).is_ok_and(|bytes| part::is_intact(&bytes))
    }

    pub(in crate::experiment) fn store(
        &self,
        part: usize,
        results: &[MethodResults],
    ) -> Result<()> {
        self.write(&part_name(part), &part::encode(results)?)
    }

    /// From the same run's work in another folder.
    pub fn copy_part(&self, from: &Self, part: usize) -> Result<()> {
        self.write(&part_name(part), &fs::read(from.part_path(part)).at(from.part_path(part))?)
    }

    pub fn discard(&self) -> Result<()> {
        unless_missing(fs::remove_dir_all(&self.path)).at(&self.path)
    }

    /// Under its name the file is whole or absent. A checksum covers what a power cut can do.
    fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        let path = self.path.join(name);
        let write = || {
            fs::create_dir_all(&self.path)?;
            let mut file =
                tempfile::Builder::new().make_in(&self.path, |path| fs::File::create_new(path))?;
            file.as_file_mut().write_all(bytes)?;
            file.persist(&path).map(drop).map_err(|error| error.error)
        };
        write().at(&path)
    }
}

fn part_name(part: usize) -> String {
    format!("{part}.part")
}

fn names_in(folder: &Path) -> Result<Vec<String>> {
    let names = folder
        .read_dir()
        .at(folder)?
        .map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
    names.collect::<std::io::Result<_>>().at(folder)
}
