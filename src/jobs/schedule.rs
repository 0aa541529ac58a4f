//! The conditions of every recording: from tables of events, or from the recording itself.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rrbench_core::error::{Error, Result};
use rrbench_core::formats::events::{self, Event, Placed, is_same_subject};
use rrbench_core::formats::stamp::zone_seconds;
use rrbench_core::formats::{Recording, number};
use rrbench_core::wording::{Vocabulary, Worded, quoted};
use serde::{Deserialize, Serialize};

use super::inputs::Input;

/// In place of a table, the word for the annotations or the column of each recording.
const OWN: &str = "own";

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Scheduling {
    pub events: Option<PathBuf>,
    /// A table that a host holds, as text.
    pub events_text: Option<String>,
    pub utc_offset: Option<String>,
}

struct EventsTable {
    path: PathBuf,
    /// Its events are those of the files below this folder, if it is a subject's own.
    folder: Option<PathBuf>,
    events: Vec<Event>,
}

#[derive(Default)]
pub(crate) struct Schedule {
    tables: Vec<EventsTable>,
    utc_offset: Option<f64>,
    /// Whether recordings without a table are cut by their own annotations.
    pub is_used: bool,
}

/// A table's position, and an event's in it.
pub(crate) type EventId = (usize, usize);

/// What became of the events in one recording.
#[derive(Debug, Clone, Default)]
pub(crate) struct Attendance {
    pub subject: String,
    pub file: String,
    /// Those of its subject, and those among them that it overlaps.
    pub due: Vec<EventId>,
    pub met: Vec<EventId>,
}

impl Schedule {
    /// A bare name that is no file here is sought in the folders of the `inputs`.
    pub fn new(
        Scheduling { events, events_text, utc_offset }: &Scheduling,
        inputs: &[&Input],
        words: &Vocabulary,
    ) -> Result<Self> {
        let offset = |text: &String| {
            let seconds = zone_seconds(text)
                .or_else(|| Some(3600.0 * number(text, None)?))
                .filter(|seconds| seconds.abs() <= 50_400.0);
            seconds.ok_or_else(|| {
                Error::at(
                    (words.setting)("utc_offset"),
                    format!("{} is no offset; write +2 or -05:30", quoted(text)),
                )
            })
        };
        let utc_offset = utc_offset.as_ref().map(offset).transpose()?;
        let read = |path: &Path, folder| {
            Ok(EventsTable { path: path.to_owned(), folder, events: events::read(path)? })
        };
        let tables = match (events, events_text) {
            (_, Some(text)) => vec![EventsTable {
                path: "events".into(),
                folder: None,
                events: events::from_text(text, "events")?,
            }],
            (None, None) => return Ok(Self::default()),
            (Some(path), _) if path == OWN && !path.exists() => Vec::new(),
            (Some(path), _) => {
                let beside = inputs.iter().filter(|input| {
                    !path.exists() && input.path.file_name() == Some(path.as_os_str())
                });
                let own = beside
                    .map(|input| read(&input.path, input.path.parent().map(Path::to_owned)))
                    .collect::<Result<Vec<_>>>()?;
                if own.is_empty() { vec![read(path, None)?] } else { own }
            }
        };
        Ok(Self { tables, utc_offset, is_used: true })
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.tables.iter().map(|table| table.path.as_path()).filter(|path| path.is_file())
    }

    pub fn has_tables(&self) -> bool {
        !self.tables.is_empty()
    }

    fn event(&self, (table, event): EventId) -> &Event {
        &self.tables[table].events[event]
    }

    fn ids(&self) -> impl Iterator<Item = EventId> {
        self.tables
            .iter()
            .enumerate()
            .flat_map(|(table, own)| (0..own.events.len()).map(move |event| (table, event)))
    }

    pub fn subjects(&self) -> Vec<&str> {
        let all: BTreeSet<&str> =
            self.ids().filter_map(|id| self.event(id).subject.as_deref()).collect();
        all.into_iter().collect()
    }

    /// The conditions in the order of the tables.
    pub fn conditions(&self) -> impl Iterator<Item = &String> {
        self.ids().map(|id| &self.event(id).condition)
    }

    /// None if the recording is to be taken whole. `attendance` has its subject, and gets its events.
    pub fn of(
        &self,
        input: &Input,
        recording: &Recording,
        attendance: &mut Attendance,
        notes: &mut Vec<String>,
        words: &Vocabulary,
    ) -> Option<Vec<Placed>> {
        if !self.has_tables() {
            return Some(events::of_marks(recording)).filter(|own| self.is_used && !own.is_empty());
        }
        // `S1` stands for `S01` only where the table has no `S1` of its own.
        let is_listed = self.subjects().contains(&attendance.subject.as_str());
        let is_due = |&id: &EventId| {
            let is_subject = |name: &String| {
                *name == attendance.subject
                    || !is_listed && is_same_subject(name, &attendance.subject)
            };
            self.tables[id.0].folder.as_ref().is_none_or(|folder| input.path.starts_with(folder))
                && self.event(id).subject.as_ref().is_none_or(is_subject)
        };
        attendance.due = self.ids().filter(is_due).collect();
        let due: Vec<&Event> = attendance.due.iter().map(|&id| self.event(id)).collect();
        let placement = events::place(&due, recording, self.utc_offset);
        notes.extend(placement.notes.iter().map(|note| note.worded(words)));
        attendance.met =
            placement.inside.iter().map(|placed| attendance.due[placed.event]).collect();
        Some(placement.inside)
    }

    /// The conditions of each subject that none of their recordings overlaps, with a file of theirs and the event's place.
    pub fn missed<'a>(&'a self, all: &'a [Attendance]) -> Vec<(&'a Attendance, &'a str, String)> {
        let mut seen: BTreeSet<(&str, EventId)> = all
            .iter()
            .flat_map(|own| own.met.iter().map(|&id| (own.subject.as_str(), id)))
            .collect();
        let due = all.iter().flat_map(|own| own.due.iter().map(move |&id| (own, id)));
        let missed = due.filter(|&(own, id)| seen.insert((&own.subject, id)));
        missed.map(|(own, id)| (own, self.event(id).condition.as_str(), self.place(id))).collect()
    }

    fn place(&self, id: EventId) -> String {
        format!("{}:{}", self.tables[id.0].path.display(), self.event(id).line)
    }

    /// A sentence for each subject and event that matches nothing.
    pub fn unmatched(&self, all: &[Attendance]) -> Vec<String> {
        let due: BTreeSet<EventId> = all.iter().flat_map(|own| own.due.iter().copied()).collect();
        let mut named = BTreeSet::new();
        let absent = self.ids().filter(|id| !due.contains(id)).filter_map(|id| {
            let subject = self.event(id).subject.as_ref().filter(|subject| named.insert(*subject))?;
            Some(format!("{}: no recording is of the subject {}; check the name, or list the files in a subjects.csv", self.place(id), quoted(subject)))
        });
        let unlisted = all.iter().filter(|own| own.due.is_empty() && self.has_tables());
        let unlisted = unlisted.map(|own| {
            format!(
                "{}: no event is of its subject {}, so it is left out",
                own.file,
                quoted(&own.subject)
            )
        });
        let missed = self.missed(all).into_iter().map(|(own, condition, place)| {
            format!(
                "{place}: {} of {} lies outside the recorded beats; check its times",
                quoted(condition),
                quoted(&own.subject)
            )
        });
        absent.chain(unlisted).chain(missed).collect()
    }
}
