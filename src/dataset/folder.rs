//! A folder of the user's own clean recordings, with subjects and states from an optional table.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use rrbench_core::error::{Error, Result};
use rrbench_core::formats::{
    Grid, ReadOptions, SUBJECTS_TABLE, files_in, is_named_as_other_data, passed_over,
};
use rrbench_core::reading::read_each;
use rrbench_core::settings::{Invalid, Parameters};
use rrbench_core::wording::{Worded, counted, quoted};
use serde::{Deserialize, Serialize};

use super::{Cohort, Source, SubjectRecording};
use crate::flags::FLAGS;

pub(super) const OWN_CREDIT: &str = "The user's own recordings";

/// Kinds of note that the report shows.
const MOST_NOTES: usize = 12;

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Folder {
    /// A folder, searched to any depth, or one file.
    path: PathBuf,
    /// Columns file, subject and perhaps state. By default `subjects.csv` in the folder.
    table: Option<PathBuf>,
    /// The calm state first. By default, in the table's order.
    states: Vec<String>,
    read: ReadOptions,
    #[serde(skip)]
    found_table: Option<PathBuf>,
}

impl Parameters for Folder {
    fn prepare(&mut self, folder: &Path) -> Result<(), Invalid> {
        self.read.check().map_err(|invalid| invalid.under("read"))?;
        if self.path.as_os_str().is_empty() {
            return Err(Invalid::new("path", "`path` is missing; name the folder of recordings"));
        }
        self.path = folder.join(&self.path);
        self.found_table = match &self.table {
            Some(table) => Some(folder.join(table)),
            None => {
                std::fs::read_dir(&self.path).into_iter().flatten().flatten().find_map(|entry| {
                    entry.file_name().eq_ignore_ascii_case(SUBJECTS_TABLE).then(|| entry.path())
                })
            }
        };
        for (key, path) in [("path", Some(&self.path)), ("table", self.found_table.as_ref())] {
            if let Some(path) = path.filter(|path| !path.exists()) {
                let problem = format!("{} does not exist; check the path", path.display());
                return Err(Invalid::new(key, problem));
            }
        }
        Ok(())
    }

    fn files(&self) -> Vec<PathBuf> {
        let mut files = self.recordings().unwrap_or_default();
        files.extend(self.found_table.clone());
        files
    }
}

/// A file, and who is in it.
struct Listed {
    path: PathBuf,
    subject: String,
    state: String,
}

impl Source for Folder {
    fn load(&self, _: &Path) -> Result<Option<Cohort>> {
        let mut cohort = Cohort::default();
        let mut listed = match &self.found_table {
            Some(table) => self.listed_in(table, &mut cohort.notes)?,
            None => {
                cohort.notes.push(format!(
                    "There is no {SUBJECTS_TABLE}, so each file counts as a subject of its own. \
                     If a person has several files, the intervals and tests are too confident."
                ));
                let alone = |path: PathBuf| Listed {
                    subject: self.name(&path),
                    state: String::new(),
                    path,
                };
                self.recordings()?.into_iter().map(alone).collect()
            }
        };
        cohort.states = order_states(&self.states, listed.iter().map(|file| &file.state))?;
        listed.sort_by(|a, b| a.path.cmp(&b.path));

        let (mut faults, mut assumed) =
            (Vec::new(), BTreeMap::<(bool, String), Vec<String>>::new());
        // What a table lists is meant as a recording.
        let may_pass_over = self.found_table.is_none() && self.path.is_dir();
        let mut others = Vec::new();
        for Listed { path, subject, state } in &listed {
            if may_pass_over && is_named_as_other_data(path) {
                others.push(path.clone());
                continue;
            }
            let (name, mut notes) = (self.name(path), Vec::new());
            let result = read_each(path, &self.read, &mut notes, |track| {
                let name = track.label.map_or(name.clone(), |label| format!("{name}#{label}"));
                cohort.recordings.push(SubjectRecording::new(&name, subject, state, track.series));
                Ok(())
            });
            if may_pass_over && result.as_ref().is_err_and(Error::is_of_other_data) {
                others.push(path.clone());
                continue;
            }
            faults.extend(result.err().map(|error| error.worded(FLAGS)));
            // The report counts the intervals itself.
            for note in notes.iter().filter(|note| !note.gives_totals()) {
                assumed
                    .entry((!note.names_format(), note.worded(FLAGS)))
                    .or_default()
                    .push(name.clone());
            }
        }
        if !faults.is_empty() {
            let count = counted(faults.len(), "file");
            let remedy =
                "mend them, move them out, or set the flags as keys of `read` in the config";
            let problem = format!("{count} cannot be read; {remedy}\n{}", faults.join("\n"));
            return Err(Error::at(self.path.display(), problem));
        }
        cohort.notes.extend(passed_over(&others).map(|line| format!("Of the files, {line}.")));
        let mut assumed: Vec<_> = assumed.into_iter().collect();
        assumed.sort_by_key(|((is_detail, _), files)| (*is_detail, usize::MAX - files.len()));
        cohort.notes.extend(assumed.iter().take(MOST_NOTES).map(
            |((_, note), files)| match &files[..] {
                [only] => format!("{only}: {note}."),
                _ => format!("{} files, such as {}: {note}.", files.len(), files[0]),
            },
        ));
        if assumed.len() > MOST_NOTES {
            let count = counted(assumed.len() - MOST_NOTES, "more note");
            cohort
                .notes
                .push(format!("`rrbench features` on the folder prints {count} on reading."));
        }
        Ok(Some(cohort))
    }

    fn credit(&self) -> &str {
        OWN_CREDIT
    }
}

impl Folder {
    fn recordings(&self) -> Result<Vec<PathBuf>> {
        let table = self.found_table.as_ref().and_then(|table| table.canonicalize().ok());
        let mut files = files_in(&self.path)?;
        files.retain(|file| table.is_none() || file.canonicalize().ok() != table);
        Ok(files)
    }

    /// The path from the folder, the same on every system, since seeds derive from it.
    fn name(&self, file: &Path) -> String {
        let inside = file.strip_prefix(&self.path).ok().filter(|inside| *inside != Path::new(""));
        let parts = inside.unwrap_or(file.file_name().unwrap_or_default().as_ref()).iter();
        parts.map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/")
    }

    fn listed_in(&self, table: &Path, notes: &mut Vec<String>) -> Result<Vec<Listed>> {
        let grid = Grid::read(table, &["file", "subject"], &["state"])?;
        let files = self.recordings()?;
        let mut by_name: HashMap<String, Vec<&PathBuf>> = HashMap::new();
        for file in &files {
            let name = self.name(file).to_lowercase();
            let stem = name.rsplit_once('.').map(|(stem, _)| stem.to_owned());
            stem.into_iter()
                .chain([name])
                .for_each(|key| by_name.entry(key).or_default().push(file));
        }
        // `Rest` and `rest` are one state, under the spelling that comes first.
        let mut spellings: [HashMap<String, String>; 2] = Default::default();
        spellings[1].extend(self.states.iter().map(|state| (state.to_lowercase(), state.clone())));
        let mut spelled = |kind: usize, text: &String| {
            spellings[kind].entry(text.to_lowercase()).or_insert_with(|| text.clone()).clone()
        };
        let has_states = grid.rows.iter().any(|(_, cells)| !cells[2].is_empty());
        let (mut listed, mut lines) = (Vec::new(), HashMap::new());
        for (line, cells) in &grid.rows {
            let key = cells[0].replace('\\', "/").trim_start_matches("./").to_lowercase();
            let fault =
                |problem: &str| grid.error(*line, format!("{} {problem}", quoted(&cells[0])));
            let path = match by_name.get(&key).map(Vec::as_slice) {
                Some(&[path]) => path,
                Some(_) => return Err(fault("names several files; write its extension too")),
                None => return Err(fault("is not in the folder; write its path from there")),
            };
            if let Some(earlier) = lines.insert(path, line) {
                return Err(fault(&format!("is also on line {earlier}; keep one")));
            }
            if has_states && cells[2].is_empty() {
                return Err(fault("has no state, and others do; fill it in"));
            }
            let (subject, state) = (spelled(0, &cells[1]), spelled(1, &cells[2]));
            listed.push(Listed { path: path.clone(), subject, state });
        }
        if listed.is_empty() {
            return Err(Error::at(table.display(), "lists no files; add a row for each"));
        }
        if let Some(first) = files.iter().find(|file| !lines.contains_key(file)) {
            let (count, first) = (counted(files.len() - listed.len(), "file"), self.name(first));
            notes.push(format!("Left out {count} that the table does not list, such as {first}."));
        }
        Ok(listed)
    }
}

/// The states that occur: in the `given` order, or else in order of appearance.
pub(super) fn order_states<'a>(
    given: &[String],
    occurring: impl Iterator<Item = &'a String>,
) -> Result<Vec<String>> {
    let mut found: Vec<String> = Vec::new();
    for state in occurring {
        if !state.is_empty() && !found.contains(state) {
            found.push(state.clone());
        }
    }
    if given.is_empty() {
        Ok(found)
    } else if given.len() == found.len() && found.iter().all(|state| given.contains(state)) {
        Ok(given.to_vec())
    } else {
        let problem = format!("states = {given:?}, but the recordings have {found:?}");
        Err(Error::new(format!("{problem}; list each of those once")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn load(table: Option<&str>) -> Result<Cohort> {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir(folder.path().join("b")).unwrap();
        let files =
            ["a.txt", "b/rest.txt", "b/task.txt", "._a.txt"].map(|name| (name, "800\n810\n"));
        for (name, text) in files.into_iter().chain(table.map(|text| ("Subjects.CSV", text))) {
            std::fs::write(folder.path().join(name), text).unwrap();
        }
        let mut source = Folder { path: ".".into(), ..Folder::default() };
        source.prepare(folder.path()).unwrap();
        source.load(Path::new("")).map(Option::unwrap)
    }

    fn rows(cohort: &Cohort) -> Vec<String> {
        cohort.recordings.iter().map(|r| format!("{} {} {}", r.name, r.subject, r.state)).collect()
    }

    #[test]
    fn without_a_table_each_file_is_a_subject() {
        let rows = rows(&load(None).unwrap());
        assert_eq!(rows, ["a.txt a.txt ", "b/rest.txt b/rest.txt ", "b/task.txt b/task.txt "]);
    }

    #[test]
    fn a_table_from_a_spreadsheet_gives_subjects_and_states() {
        let table = "\u{feff}My study;;\r\nSTATE;File;Subject\r\nrest;b\\rest;B\r\n;;\r\nTask;B/task.txt;b\r\n";
        let cohort = load(Some(table)).unwrap();
        assert_eq!(rows(&cohort), ["b/rest.txt B rest", "b/task.txt B Task"]);
        assert_eq!(cohort.states, ["rest", "Task"]);
        assert!(cohort.notes[0].contains("Left out 1 file"));
    }

    #[test]
    fn a_wrong_row_is_named() {
        for (rows, message) in [
            ("c.txt,c", ":2: `c.txt` is not in the folder"),
            ("a.txt,a\na,b", ":3: `a` is also on line 2"),
            ("a.txt,", ":2: subject is empty"),
            ("a.txt,a,rest\nb/rest,b", ":3: `b/rest` has no state"),
        ] {
            let error =
                load(Some(&format!("file,subject,state\n{rows}\n"))).unwrap_err().to_string();
            assert!(error.contains(message), "{error}");
        }
    }
}
