//! The folder of an analysis. Only files that an earlier analysis wrote there are ever replaced.

use std::fs;
use std::path::{Component, Path, PathBuf};

use rrbench_core::error::{AtPath, Error, Result};
use serde_json::Value;

use crate::experiment::Manifest;

/// What the manifest of such a folder says of itself.
pub(super) const KIND: &str = "analysis";

/// Files gather beside the old ones, and replace them only once all are whole.
pub(super) struct AnalysisFolder {
    path: PathBuf,
    earlier: Vec<String>,
    staging: tempfile::TempDir,
}

const STAGING: &str = ".rrbench-";

/// The files that an earlier analysis wrote, if the folder is one's.
pub(super) fn written_in(folder: &Path) -> Option<Vec<String>> {
    let manifest: Value =
        serde_json::from_slice(&fs::read(folder.join(Manifest::FILE)).ok()?).ok()?;
    let names = manifest["files"]
        .as_array()
        .filter(|_| manifest["kind"] == KIND)?
        .iter()
        .filter_map(Value::as_str);
    let is_inside =
        |name: &&str| Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
    Some(names.filter(is_inside).chain([Manifest::FILE]).map(str::to_owned).collect())
}

impl AnalysisFolder {
    pub fn open(path: &Path) -> Result<Self> {
        if path.is_file() {
            return Err(Error::at(path.display(), "is a file; name a new or empty folder"));
        }
        let earlier = written_in(path);
        let entries = fs::read_dir(path).into_iter().flatten().flatten();
        let is_clutter = |name: &str| name.starts_with(STAGING) || name == ".DS_Store";
        if earlier.is_none()
            && entries.into_iter().any(|entry| !is_clutter(&entry.file_name().to_string_lossy()))
        {
            return Err(Error::at(
                path.display(),
                "holds other files, which are never overwritten; name a new or empty folder",
            ));
        }
        fs::create_dir_all(path).at(path)?;
        let staging = tempfile::Builder::new().prefix(STAGING).tempdir_in(path).at(path)?;
        Ok(Self { path: path.to_owned(), earlier: earlier.unwrap_or_default(), staging })
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        let path = self.staging.path().join(name);
        path.parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| fs::write(&path, bytes))
            .at(self.path.join(name))
    }

    /// `names` are all that was written, with the manifest first so that the folder stays known.
    pub fn publish(self, names: &[String]) -> Result<()> {
        let is_foreign = |name: &&String| {
            !self.earlier.contains(name) && self.path.join(name).symlink_metadata().is_ok()
        };
        if let Some(name) = names.iter().find(is_foreign) {
            return Err(Error::at(
                self.path.join(name).display(),
                "is not from an earlier analysis, and is never overwritten; move it away",
            ));
        }
        for name in self.earlier.iter().filter(|name| !names.contains(name)) {
            // One that the user has removed is no fault.
            let _ = fs::remove_file(self.path.join(name));
        }
        names.iter().try_for_each(|name| {
            let path = self.path.join(name);
            path.parent()
                .map_or(Ok(()), fs::create_dir_all)
                .and_then(|()| fs::rename(self.staging.path().join(name), &path))
                .at(&path)
        })
    }
}
