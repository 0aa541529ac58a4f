//! The recordings in a folder.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::messages::{Assumption, Problem};
use super::text::names::words;
use crate::error::{AtPath, Error, Result};
use crate::wording::{Vocabulary, Worded};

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
    let stems_of = |is_wanted: fn(&Path) -> bool| -> HashSet<PathBuf> {
        paths.iter().filter(|path| is_wanted(path)).map(|path| path.with_extension("")).collect()
    };
    let headers = stems_of(|path| has_extension(path, &["hea"]));
    let signals = stems_of(|path| has_extension(path, &["dat", "mat"]));
    let annotations = stems_of(|path| !has_extension(path, &["hea", "dat", "mat", "xws"]));
    // A WFDB record counts once: as its annotations, or else as its header.
    let is_wanted = |path: &PathBuf| match path.with_extension("") {
        stem if has_extension(path, &["hea"]) => {
            signals.contains(&stem) && !annotations.contains(&stem)
        }
        stem => {
            !(is_clutter(path)
                || has_extension(path, &["dat", "mat", "xws"]) && headers.contains(&stem))
        }
    };
    for path in paths.into_iter().filter(is_wanted) {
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

fn has_extension(path: &Path, list: &[&str]) -> bool {
    path.extension().is_some_and(|own| list.iter().any(|wanted| own.eq_ignore_ascii_case(wanted)))
}

/// Whether a file in a device's folder is named for another sensor, or for events. Its numbers could
/// pass for intervals, so it is not opened.
pub fn is_named_as_other_data(path: &Path) -> bool {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let others = "tags acc accel accelerometer gyro gyr gyroscope magn eda gsr temperature skintemp marker markers event events";
    let is_in = |list: &str, word: &String| list.split(' ').any(|known| known == word);
    let words = words(&stem);
    let is_of_heart =
        words.iter().any(|word| is_in("rr rri ibi nn ppi hrv ecg ppg bvp beats log", word));
    let is_other =
        [words.first(), words.last()].into_iter().flatten().any(|word| is_in(others, word));
    stem == "TEMP" || stem == "info" || is_other && !is_of_heart
}

/// The one line that names the `files` of a folder that hold no heart beats.
pub fn passed_over(files: &[PathBuf]) -> Option<String> {
    let name = |file: &PathBuf| file.file_name().unwrap_or_default().to_string_lossy().into_owned();
    (!files.is_empty())
        .then(|| Assumption::PassedOver(files.iter().map(name).collect()).worded(&Vocabulary::KEYS))
}

/// What systems and editors leave in folders, and notes.
pub(super) fn is_clutter(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let (stem, extension) = name.rsplit_once('.').unwrap_or((&name, ""));
    name.starts_with(['.', '~'])
        || ["__macosx", "thumbs.db", "desktop.ini", SUBJECTS_TABLE].contains(&name.as_str())
        || ["readme", "license", "licence", "records", "sha256sums"].contains(&stem)
        || ["hea", "md", "toml"].contains(&extension)
}
