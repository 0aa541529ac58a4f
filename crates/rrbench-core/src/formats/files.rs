//! The recordings in a folder.

use std::path::{Path, PathBuf};

use super::messages::Problem;
use crate::error::{AtPath, Error, Result};

/// The table of subjects and states that a folder of recordings may hold.
pub const SUBJECTS_TABLE: &str = "subjects.csv";

/// Deeper than any export, and a bound on links that lead in a circle.
const DEEPEST: usize = 16;

/// The files at or below `path`, in order of name, without those that are never recordings.
pub fn files_in(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut files = Vec::new();
    collect(path, &mut Vec::new(), &mut files)?;
    if files.is_empty() {
        return Err(Error::in_file(path.display(), None, Problem::FolderIsEmpty));
    }
    Ok(files)
}

fn collect(folder: &Path, above: &mut Vec<PathBuf>, files: &mut Vec<PathBuf>) -> Result<()> {
    let real = folder.canonicalize().at(folder)?;
    if above.contains(&real) || above.len() == DEEPEST {
        return Ok(());
    }
    above.push(real);
    let entries = std::fs::read_dir(folder).at(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths = entries.collect::<std::io::Result<Vec<_>>>().at(folder)?;
    paths.sort();
    for path in paths.into_iter().filter(|path| !is_clutter(path)) {
        if path.is_dir() {
            collect(&path, above, files)?;
        } else if path.is_file() || !path.exists() {
            // A broken link is kept, so that it is reported.
            files.push(path);
        }
    }
    above.pop();
    Ok(())
}

/// What systems and editors leave in folders, notes, and the companions of WFDB annotations.
fn is_clutter(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let (stem, extension) = name.rsplit_once('.').unwrap_or((&name, ""));
    name.starts_with(['.', '~'])
        || ["__macosx", "thumbs.db", "desktop.ini", SUBJECTS_TABLE].contains(&name.as_str())
        || ["readme", "license", "licence", "records", "sha256sums"].contains(&stem)
        || ["hea", "md", "toml"].contains(&extension)
        || ["dat", "mat"].contains(&extension) && path.with_extension("hea").is_file()
}
