//! Replaces a folder's results, all or nothing. New files gather in `staging`. One rename to
//! `ready` declares them whole. They then move to the top, the manifest last; if that is cut
//! short, whoever opens the folder next completes it.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use rrbench_core::error::{AtPath, Error, Result};

use crate::experiment::Manifest;

const STAGING: &str = "staging";
const READY: &str = "ready";
const REPLACED: &str = "replaced.json";

#[derive(Debug)]
pub(crate) struct Staging {
    private: PathBuf,
    top: PathBuf,
    path: PathBuf,
}

impl Staging {
    pub(super) fn new(private: &Path, top: &Path) -> Result<Self> {
        let path = private.join(STAGING);
        unless_missing(fs::remove_dir_all(&path)).at(&path)?;
        fs::create_dir(&path).at(&path)?;
        Ok(Self { private: private.to_owned(), top: top.to_owned(), path })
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

    /// Files of the old run that are neither staged nor listed in `manifest` are removed.
    pub fn publish(self, mut manifest: Manifest) -> Result<()> {
        manifest.files.extend(self.files()?);
        self.write(Manifest::FILE, &serde_json::to_vec_pretty(&manifest).map_err(Error::new)?)?;
        fs::rename(&self.path, self.private.join(READY)).at(&self.path)?;
        finish_publishing(&self.private, &self.top)
    }
}

/// Frees the space of a failed attempt, which a full disk needs most.
impl Drop for Staging {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.path);
    }
}

/// Safe to repeat from any point.
pub(super) fn finish_publishing(private: &Path, top: &Path) -> Result<()> {
    let ready = private.join(READY);
    if let Ok(new) = Manifest::read(&ready) {
        // Without a manifest, nobody takes the folder for whole while its files change.
        unless_missing(fs::rename(top.join(Manifest::FILE), ready.join(REPLACED))).at(top)?;
        let old_files =
            Manifest::read_file(&ready.join(REPLACED)).map(|old| old.files).unwrap_or_default();
        for name in
            old_files.keys().filter(|name| !new.files.contains_key(*name) && stays_inside(name))
        {
            unless_missing(fs::remove_file(top.join(name))).at(top.join(name))?;
        }
        let staged = new
            .files
            .keys()
            .map(String::as_str)
            .filter(|name| stays_inside(name) && ready.join(name).exists());
        for name in staged.chain([Manifest::FILE]) {
            let to = top.join(name);
            fs::create_dir_all(to.parent().unwrap_or(top))
                .and_then(|()| fs::rename(ready.join(name), &to))
                .at(&to)?;
        }
    }
    unless_missing(fs::remove_dir_all(&ready)).at(&ready)
}

/// A manifest is a file that anyone can edit, so its names are not trusted.
fn stays_inside(name: &str) -> bool {
    Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
}

pub(super) fn unless_missing(result: io::Result<()>) -> io::Result<()> {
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
