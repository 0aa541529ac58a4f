//! From files to rows of features.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rrbench_core::analysis::{Analysis, Changes, Windows};
use rrbench_core::error::{Error, Result};
use rrbench_core::formats::events::Placed;
use rrbench_core::formats::{self, ReadOptions, Recording, Source};
use rrbench_core::reading::read_from;
use rrbench_core::series::Span;
use rrbench_core::wording::{Vocabulary, Worded, counted, quoted};

use super::inputs::Input;
use super::schedule::{Attendance, Schedule};
use super::{Listener, go_on};
use crate::cohort::Row;

/// Files that are read at once, and whose rows wait in memory for their turn.
const FILES_AT_ONCE: usize = 64;

/// A larger file streams its rows, and is read alone.
const LARGE_FILE: u64 = 4 << 20;

pub(crate) struct Measurer<'a> {
    pub analysis: &'a Analysis,
    pub options: &'a ReadOptions,
    pub schedule: &'a Schedule,
    pub words: &'static Vocabulary,
}

/// What became of one file.
#[derive(Default)]
pub(crate) struct FileOutcome {
    pub notes: Vec<String>,
    pub attendances: Vec<Attendance>,
    pub error: Option<Error>,
    /// It lies in a folder, and holds no heart beats.
    pub is_passed_over: bool,
}

/// One recording, corrected and ready to be measured.
pub(crate) struct Measured<'a> {
    pub recording: &'a Recording,
    pub windows: Windows<'a>,
    /// None where the recording is taken whole.
    pub conditions: Option<&'a [Placed]>,
    /// Its rows, but for their windows.
    pub blank: Row,
}

impl Measured<'_> {
    pub fn rows(&mut self) -> impl Iterator<Item = Row> {
        let (blank, conditions) = (&self.blank, self.conditions);
        self.windows.by_ref().map(move |window| Row {
            condition: conditions
                .map_or(&blank.condition, |all| &all[window.condition].condition)
                .clone(),
            window: Some(window),
            ..blank.clone()
        })
    }
}

pub(crate) fn spans(conditions: Option<&[Placed]>) -> Option<Vec<Span>> {
    conditions.map(|all| all.iter().map(|placed| placed.span).collect())
}

#[derive(Default)]
struct Tally {
    changes: Changes,
    windows: usize,
    too_short: usize,
    failures: Vec<String>,
}

impl Measurer<'_> {
    /// `file` is what the rows call the `source`. An error of `take` is the outcome's.
    pub fn file(
        &self,
        source: Source,
        input: &Input,
        file: &str,
        take: &mut dyn FnMut(Measured) -> Result<()>,
    ) -> FileOutcome {
        let mut outcome = FileOutcome::default();
        if input.root.is_some() && formats::is_named_as_other_data(&input.path) {
            return FileOutcome { is_passed_over: true, ..outcome };
        }
        let (mut read, mut tally) = (Vec::new(), Tally::default());
        let result = read_from(source, self.options, &mut read, |recording| {
            go_on()?;
            self.recording(&recording, input, file, &mut tally, &mut outcome, take)
        });
        if input.root.is_some() && result.as_ref().is_err_and(Error::is_of_other_data) {
            return FileOutcome { is_passed_over: true, ..outcome };
        }
        let window = (self.words.setting)("window");
        outcome.notes.splice(..0, read.iter().map(|note| note.worded(self.words)));
        outcome.notes.extend(tally.changes.describe(self.analysis.method(), self.words));
        if tally.too_short > 0 && tally.windows > 0 {
            outcome.notes.push(format!(
                "left out {} shorter than the window",
                counted(tally.too_short, "recording")
            ));
        }
        outcome.error = result.err().or_else(|| match tally {
            Tally { failures, .. } if !failures.is_empty() => {
                Some(Error::new(failures.join("\nerror: ")))
            }
            Tally { windows: 0, too_short: 1.., .. } => Some(Error::at(
                source.name(),
                format!("is shorter than one window; lower {window}, or leave it out"),
            )),
            _ => None,
        });
        outcome
    }

    fn recording(
        &self,
        recording: &Recording,
        input: &Input,
        file: &str,
        tally: &mut Tally,
        outcome: &mut FileOutcome,
        take: &mut dyn FnMut(Measured) -> Result<()>,
    ) -> Result<()> {
        let file = recording
            .label
            .as_ref()
            .map_or_else(|| file.to_owned(), |label| format!("{file}#{label}"));
        let known = self.schedule.subjects();
        let by_label = recording
            .label
            .as_deref()
            .and_then(|label| label.split(['/', '#']).find(|part| known.contains(part)));
        let subject = input.subject(recording.context.subject.as_deref().or(by_label), &known);
        let mut attendance =
            Attendance { subject: subject.clone(), file: file.clone(), ..Attendance::default() };
        let conditions =
            self.schedule.of(input, recording, &mut attendance, &mut outcome.notes, self.words);
        outcome.attendances.push(attendance);
        if conditions.as_ref().is_some_and(Vec::is_empty) {
            return Ok(());
        }
        let windows = match self
            .analysis
            .run_in(&recording.series, spans(conditions.as_deref()).as_deref())
        {
            Ok(windows) => windows,
            Err(error) => {
                tally.failures.push(format!("{file}: {}", error.worded(self.words)));
                return Ok(());
            }
        };
        tally.changes.add(windows.mended());
        if self.options.sensor.is_none() {
            tally.changes.look_for_noise(windows.mended());
        }
        tally.changes.look_at_breathing(
            windows.mended(),
            self.analysis.feature_set(),
            windows.spectrum(),
        );
        tally.windows += windows.len();
        tally.too_short += usize::from(windows.len() == 0 && conditions.is_none());
        let is_short = |own: &&Placed| {
            self.analysis
                .windowing()
                .is_some_and(|windowing| own.span.length() + 1e-6 < windowing.length)
        };
        outcome.notes.extend(conditions.iter().flatten().filter(is_short).map(|own| {
            format!(
                "{} is shorter than one window, and has no row; lower {}",
                quoted(&own.condition),
                (self.words.setting)("window")
            )
        }));
        if windows.left_out > 0 {
            outcome.notes.push(format!(
                "left out {} in long stretches without a beat",
                counted(windows.left_out, "window")
            ));
        }
        let condition =
            input.condition.clone().or(recording.context.condition.clone()).unwrap_or_default();
        take(Measured {
            recording,
            windows,
            conditions: conditions.as_deref(),
            blank: Row { subject, file, condition, window: None },
        })
    }

    /// Gives `take` the rows of all `inputs` in their order. The error of a file goes to `fail`,
    /// which may end the job. Returns the number of files that were not passed over.
    pub fn files(
        &self,
        inputs: Vec<Result<Input>>,
        listener: &dyn Listener,
        take: &mut dyn FnMut(Row) -> Result<()>,
        fail: &mut dyn FnMut(Error) -> Result<()>,
    ) -> Result<usize> {
        let (mut passed_over, mut attendances, mut count) = (Vec::<PathBuf>::new(), Vec::new(), 0);
        let is_table = |path: &Path| self.schedule.files().any(|table| is_same_file(table, path));
        let mut good = Vec::new();
        for input in inputs {
            match input {
                Ok(input) => good.extend((!is_table(&input.path)).then_some(input)),
                Err(error) => count += fail(error).map(|()| 1)?,
            }
        }
        // A user's program may not expect a second copy of itself.
        let is_alone = self.analysis.method().corrector().starts_program();
        let is_small = |input: &Input| {
            !is_alone
                && input.path.metadata().is_ok_and(|own| own.is_file() && own.len() < LARGE_FILE)
        };
        let measure = |input: &Input, take: &mut dyn FnMut(Row) -> Result<()>| {
            let file = input.path.display().to_string();
            self.file(Source::File(&input.path), input, &file, &mut |mut measured| {
                measured.rows().try_for_each(&mut *take)
            })
        };
        for some in good
            .chunk_by(|a, b| is_small(a) && is_small(b))
            .flat_map(|run| run.chunks(FILES_AT_ONCE))
        {
            let in_memory = |input: &Input| {
                let mut rows = Vec::new();
                let keep = &mut |row| {
                    rows.push(row);
                    Ok(())
                };
                (measure(input, keep), rows)
            };
            let outcomes: Vec<(FileOutcome, Vec<Row>)> = match some {
                [only] => vec![(measure(only, take), Vec::new())],
                _ => some.par_iter().with_max_len(1).map(in_memory).collect(),
            };
            go_on()?;
            for (input, (outcome, rows)) in some.iter().zip(outcomes) {
                rows.into_iter().try_for_each(&mut *take)?;
                let name = formats::name_of(&input.path);
                outcome.notes.iter().for_each(|note| listener.note(format!("{name}: {note}")));
                outcome.error.map_or(Ok(()), &mut *fail)?;
                attendances.extend(outcome.attendances);
                passed_over.extend(outcome.is_passed_over.then(|| input.path.clone()));
                count += usize::from(!outcome.is_passed_over);
            }
        }
        formats::passed_over(&passed_over)
            .into_iter()
            .chain(self.schedule.unmatched(&attendances))
            .for_each(|line| listener.note(line));
        self.check_any(count, &attendances).map(|()| count)
    }

    /// `count` is that of the files that were not passed over.
    pub fn check_any(&self, count: usize, attendances: &[Attendance]) -> Result<()> {
        if count == 0 {
            Err(Error::new("no file there holds heart beats; check the path"))
        } else if self.schedule.has_tables()
            && !attendances.is_empty()
            && attendances.iter().all(|own| own.met.is_empty())
        {
            Err(Error::new(
                "no event falls in any recording; check the subjects' names and the times",
            ))
        } else {
            Ok(())
        }
    }
}

pub(crate) fn is_same_file(a: &Path, b: &Path) -> bool {
    a.file_name() == b.file_name()
        && a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}
