//! Replaces a folder's results, all or nothing. New files gather in `staging`. One rename to
//! `ready` declares them whole. They then move to the top, the manifest last; if that is cut
//! short, whoever opens the folder next completes it.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rrbench_core::error::{AtPath, Error, Result};

use super::{Contents, Listing, MANIFEST, PRIVATE, manifest};

const STAGING: &str = "staging";
const READY: &str = "ready";
const REPLACED: &str = "replaced.json";

#[derive(Debug)]
pub(crate) struct Staging {
    top: PathBuf,
    path: PathBuf,
}

impl Staging {
    pub(super) fn new(top: &Path) -> Result<Self> {
        let path = top.join(PRIVATE).join(STAGING);
        unless_missing(fs::remove_dir_all(&path)).at(&path)?;
        fs::create_dir(&path).at(&path)?;
        Ok(Self { top: top.to_owned(), path })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// `name` is relative, with `/` between its parts.
    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        let path = self.path.join(name);
        let write = || {
            fs::create_dir_all(path.parent().unwrap_or(&self.path))?;
            let mut file = File::create(&path)?;
            file.write_all(bytes)?;
            file.sync_all()
        };
        write().at(&path)
    }

    /// Every file so far, with its size.
    pub fn files(&self) -> Result<BTreeMap<String, u64>> {
        files_in(&self.path).at(&self.path)
    }

    /// Of the files that the old manifest lists and that are not staged, those that `stays` accepts
    /// are listed again, and the others are removed.
    pub fn publish(self, manifest: &impl Contents, stays: impl Fn(&str) -> bool) -> Result<()> {
        let mut files = Listing::of(&self.top)?.map(|old| old.files).unwrap_or_default();
        let staged = self.files()?;
        staged.keys().try_for_each(|name| self.check_way(name, files.contains_key(name)))?;
        files.retain(|name, _| stays(name));
        files.extend(staged);
        self.write(MANIFEST, manifest::to_json(manifest, &files)?.as_bytes())?;
        fs::rename(&self.path, self.path.with_file_name(READY)).at(&self.path)?;
        finish_publishing(&self.top)
    }

    /// An error if something of the user's is where the file `name` would go.
    fn check_way(&self, name: &str, is_listed: bool) -> Result<()> {
        let is_in_the_way = |part: &&Path| {
            let path = self.top.join(part);
            let is_the_file = *part == Path::new(name);
            path.symlink_metadata().is_ok()
                && if is_the_file { !is_listed || path.is_dir() } else { !path.is_dir() }
        };
        Path::new(name).ancestors().find(is_in_the_way).map_or(Ok(()), |part| {
            let problem = "is not rrbench's, and is never overwritten; move it away";
            Err(Error::at(self.top.join(part).display(), problem))
        })
    }
}

/// Frees the space of a failed attempt, which a full disk needs most.
impl Drop for Staging {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.path);
    }
}

/// Of results that are whole, and have not all moved to the `top` yet.
pub(super) fn ready(top: &Path) -> Option<Listing> {
    Listing::read(&top.join(PRIVATE).join(READY).join(MANIFEST)).ok()?
}

/// Safe to repeat from any point.
pub(super) fn finish_publishing(top: &Path) -> Result<()> {
    let from = top.join(PRIVATE).join(READY);
    if let Some(new) = ready(top) {
        // Without a manifest, nobody takes the folder for whole while its files change.
        unless_missing(fs::rename(top.join(MANIFEST), from.join(REPLACED))).at(top)?;
        let old = Listing::read(&from.join(REPLACED))
            .ok()
            .flatten()
            .map(|old| old.files)
            .unwrap_or_default();
        for name in old.keys().filter(|name| !new.files.contains_key(*name)) {
            let path = top.join(name);
            if !path.is_dir() {
                unless_missing(fs::remove_file(&path)).at(&path)?;
            }
        }
        let staged = new.files.keys().map(String::as_str).filter(|name| from.join(name).exists());
        for name in staged.chain([MANIFEST]) {
            let to = top.join(name);
            fs::create_dir_all(to.parent().unwrap_or(top))
                .and_then(|()| fs::rename(from.join(name), &to))
                .at(&to)?;
        }
    }
    unless_missing(fs::remove_dir_all(&from)).at(&from)
}

pub(crate) fn unless_missing(result: io::Result<()>) -> io::Result<()> {
    result
        .or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })
}

fn files_in(folder: &Path) -> io::Result<BTreeMap<String, u64>> {
    let mut files = BTreeMap::new();
    for entry in folder.read_dir()? {
        let entry = entry?;
        let (name, metadata) =
            (entry.file_name().to_string_lossy().into_owned(), entry.metadata()?);
        if metadata.is_dir() {
            files.extend(
                files_in(&entry.path())?
                    .into_iter()
                    .map(|(inner, size)| (format!("{name}/{inner}"), size)),
            );
        } else {
            files.insert(name, metadata.len());
        }
    }
    Ok(files)
}
