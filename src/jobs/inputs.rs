//! The files that a user has named, and whose each one is.

use std::path::{Path, PathBuf};

use rrbench_core::error::{Error, Result};
use rrbench_core::formats::events::is_same_subject;
use rrbench_core::formats::{self, Grid, SUBJECTS_TABLE};

/// A file of such a name says what it holds, and its folder says whose it is.
const PLAIN_STEMS: [&str; 10] =
    ["ibi", "rr", "rri", "ppi", "hrv", "bvp", "ppg", "ecg", "export", "data"];

#[derive(Debug, Clone)]
pub(crate) struct Input {
    pub path: PathBuf,
    /// The folder that the user named, if the file was found in one.
    pub root: Option<PathBuf>,
    /// From a `subjects.csv`.
    pub subject: Option<String>,
    pub condition: Option<String>,
}

impl Input {
    pub fn of_file(path: PathBuf) -> Self {
        Self { path, root: None, subject: None, condition: None }
    }

    /// The names that could be its subject's, the likeliest first.
    pub fn names(&self) -> Vec<String> {
        let text = |name: &std::ffi::OsStr| name.to_string_lossy().into_owned();
        let name = self.path.file_name().map(text).unwrap_or_default();
        let name = name.strip_suffix(".gz").unwrap_or(&name);
        let stem = Path::new(name).file_stem().map(text).unwrap_or_default();
        let inside =
            self.root.as_ref().and_then(|root| self.path.parent()?.strip_prefix(root).ok());
        let mut names: Vec<String> = inside.into_iter().flatten().map(text).collect();
        let whole = std::path::absolute(&self.path).unwrap_or_default();
        let above = whole.iter().rev().skip(1 + names.len()).take(2).map(text);
        let parts = stem
            .split(['_', '-', ' '])
            .filter(|part| part.contains(char::is_numeric) && part.contains(char::is_alphabetic));
        let own = [stem.clone(), name.to_owned()].into_iter().chain(parts.map(str::to_owned));
        match PLAIN_STEMS.contains(&stem.to_lowercase().as_str()) {
            true => names.extend(above.chain(own)),
            false => names.extend(own.chain(above.take(usize::from(self.root.is_none())))),
        }
        names
    }

    /// `own` is the subject that the file itself names, and `known` those of the events.
    pub fn subject(&self, own: Option<&str>, known: &[&str]) -> String {
        let names: Vec<String> = self
            .subject
            .clone()
            .or(own.map(str::to_owned))
            .map_or_else(|| self.names(), |name| vec![name]);
        let exactly = names.iter().find(|name| known.contains(&name.as_str()));
        let matching =
            || names.iter().find(|name| known.iter().any(|known| is_same_subject(known, name)));
        exactly.or_else(matching).unwrap_or(&names[0]).clone()
    }
}

/// Every file at or below the `paths`. A path that cannot be listed is an error in its place.
pub(crate) fn list(paths: &[PathBuf], notes: &mut Vec<String>) -> Vec<Result<Input>> {
    let of_path = |path: &PathBuf| match path.is_dir() {
        true => in_folder(path, notes)
            .map_or_else(|error| vec![Err(error)], |all| all.into_iter().map(Ok).collect()),
        false => vec![Ok(Input::of_file(path.clone()))],
    };
    paths.iter().flat_map(of_path).collect()
}

fn in_folder(root: &Path, notes: &mut Vec<String>) -> Result<Vec<Input>> {
    let files = formats::files_in(root)?.into_iter();
    let mut inputs: Vec<Input> =
        files.map(|path| Input { root: Some(root.to_owned()), ..Input::of_file(path) }).collect();
    let mut entries = std::fs::read_dir(root).into_iter().flatten().flatten();
    let Some(table) = entries
        .find(|entry| entry.file_name().eq_ignore_ascii_case(SUBJECTS_TABLE))
        .map(|entry| entry.path())
    else {
        return Ok(inputs);
    };
    let grid = match Grid::read(&table, &["file", "subject"], &["state", "condition"]) {
        Ok(grid) => grid,
        Err(error @ Error::Io { .. }) => return Err(error),
        Err(error) => {
            notes.push(format!("{error}; until then, it is not used"));
            return Ok(inputs);
        }
    };
    for (line, cells) in &grid.rows {
        let listed = root.join(cells[0].replace('\\', "/"));
        let is_listed = |input: &&mut Input| {
            input.path.starts_with(&listed) || input.path.with_extension("") == listed
        };
        let own: Vec<&mut Input> = inputs.iter_mut().filter(is_listed).collect();
        notes.extend(own.is_empty().then(|| {
            grid.error(*line, format!("there is no recording {}; check its name", cells[0]))
                .to_string()
        }));
        for input in own {
            input.subject = Some(cells[1].clone());
            input.condition = cells[2..].iter().rfind(|cell| !cell.is_empty()).cloned();
        }
    }
    Ok(inputs)
}
