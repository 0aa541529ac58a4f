//! Delimited text, which includes the exports of Polar Flow, Polar Sensor Logger, HRV Logger and
//! the Empatica E4.

mod cells;
mod delimiter;
mod headings;
mod layout;
pub(super) mod names;
mod scale;
mod sheet;
mod stamped;

use std::collections::HashMap;

use super::clock::{RawBeat, RawInterval, beat_times, note_abnormal, running_sum};
use super::messages::{Assumption, Parsed, Problem, Refusal};
use super::options::{Delimiter, Gaps, KeptBeats, ReadOptions, Values};
use super::recording::Recording;
use super::stamp::Stamps;
use crate::series::Origin;
use crate::timing::{Beat, Sensor, Timing};
pub(super) use cells::is_spreadsheet_error;
pub use cells::number;
use layout::ColumnPlan;
use names::{Label, NamedUnit};
use scale::Meaning;
use sheet::Sheet;
use stamped::{Clock, LARGEST_ELAPSED};

/// One row, with its numbers as written. NaN stands for a missing one.
struct Fields {
    line: usize,
    value: f64,
    stamp: f64,
    label: Label,
    is_unusable: bool,
    origin: Origin,
    /// In seconds, and from 0 to 1; both are 0 where the file has none.
    error: f64,
    quality: f64,
}

/// The rows of each recording in a file.
#[derive(Default)]
struct Groups {
    recordings: Vec<(String, Vec<Fields>)>,
    /// Whether the main column and the clock hold times of day.
    are_times_of_day: [bool; 2],
}

pub(super) fn read(
    text: &str,
    options: &ReadOptions,
    notes: &mut Vec<Assumption>,
) -> Parsed<Vec<Recording>> {
    let mut remarks = Vec::new();
    let text = cells::narrowed(text);
    let sheet = Sheet::new(&text, options, &mut remarks)?;
    let layout = ColumnPlan::find(&sheet, options)?;
    let Groups { recordings, are_times_of_day } = entries(&sheet, &layout, options)?;

    let numbers: Vec<f64> = recordings.iter().flat_map(|(_, rows)| rows).map(|e| e.value).collect();
    let (name, values) = match are_times_of_day[0] {
        true => ("time (s)", Some(Values::Times)),
        false => (sheet.names[layout.main].as_str(), options.values),
    };
    let scale = Meaning::find(&numbers, name, values, options, sheet.rows[0].number)?;
    drop(numbers);
    let clock = layout.clock.filter(|_| scale.values == Values::Intervals).map(|column| Clock {
        title: sheet.title(column),
        unit: match names::unit(&sheet.names[column]) {
            _ if are_times_of_day[1] => Some(1.0),
            Some(NamedUnit::Seconds(unit)) => Some(unit),
            Some(NamedUnit::Samples) | None => None,
        },
        interval_unit: scale.unit,
        is_time_of_day: are_times_of_day[1],
        gaps: options.gaps.or(layout.dialect.1),
    });
    let clock = clock.filter(|clock| clock.gaps != Some(Gaps::None));
    if clock.is_none() && options.gaps.is_some_and(|gaps| gaps != Gaps::None) {
        return Err(Refusal::whole(Problem::GapsNeedStamps));
    }
    describe(&sheet, &layout, scale, notes);
    notes.append(&mut remarks);
    if clock.is_none() && scale.values == Values::Intervals {
        notes.push(Assumption::RunningSum);
    }

    let keeps_all = options.beats == Some(KeptBeats::All);
    let all = || recordings.iter().flat_map(|(_, entries)| entries);
    note_abnormal(all().filter(|entry| entry.label == Label::Abnormal).count(), keeps_all, notes);
    let unusable = all().filter(|entry| entry.is_unusable).count();
    if let Some(column) = layout.unusable.filter(|_| unusable > 0) {
        notes.push(Assumption::UnusableRows { column: sheet.title(column), count: unusable });
    }
    let mut tracks = Vec::new();
    for (label, entries) in recordings {
        let track = match (scale.values, &clock) {
            (Values::Times, _) => of_beats(&entries, scale, keeps_all, are_times_of_day[0], notes)?,
            (_, Some(clock)) => clock.lay(rows(entries, scale, keeps_all)?, notes)?,
            (_, None) => Recording::new(running_sum(rows(entries, scale, keeps_all)?, notes)?),
        };
        let clock_start = track.clock_start + sheet.e4_start.unwrap_or(0.0);
        let series = track.series.timed(timing(&sheet, &layout));
        tracks.push(Recording { label: Some(label), clock_start, series });
    }
    Ok(tracks)
}

fn timing(sheet: &Sheet, layout: &ColumnPlan) -> Timing {
    match layout.timing_error.map(|column| names::is_optical(&sheet.names[column])) {
        Some(is_optical) => {
            let sensor = if is_optical { Sensor::Ppg } else { Sensor::Ecg };
            Timing::Fitted { sensor, sample_period: 0.0 }
        }
        None if sheet.e4_start.is_some() => Timing::Empatica,
        None if names::is_optical(&sheet.names[layout.main]) => Timing::Optical,
        None => Timing::Exact,
    }
}

fn describe(sheet: &Sheet, layout: &ColumnPlan, scale: Meaning, notes: &mut Vec<Assumption>) {
    let Meaning { values, unit, origin, .. } = scale;
    let (dialect, column) = (layout.dialect.0, sheet.title(layout.main));
    notes.push(Assumption::Text { dialect, column, values, unit, origin });
    if !(0.375..=2.0).contains(&scale.typical) {
        notes.push(Assumption::UnusualRate { bpm: 60.0 / scale.typical });
    }
    let has_comma = |cell: &&str| cell.contains(',');
    if sheet.delimiter == Delimiter::None && sheet.sample(0).iter().any(has_comma) {
        notes.push(Assumption::DecimalComma);
    }
    let unused = (0..sheet.names.len()).filter(|&column| !layout.uses(column));
    let unused: Vec<String> = unused.map(|column| sheet.title(column)).collect();
    if !unused.is_empty() {
        notes.push(Assumption::UnusedColumns(unused));
    }
}

fn entries(sheet: &Sheet, layout: &ColumnPlan, options: &ReadOptions) -> Parsed<Groups> {
    let mut read = Groups::default();
    let mut positions: HashMap<String, usize> = HashMap::new();
    let mut stamps = [Stamps::default(), Stamps::default()];
    let mut has_numbers = [false; 2];
    let mut cells = Vec::new();
    for &row in &sheet.rows {
        sheet.cells(row, &mut cells)?;
        let line = row.number;
        let mut value = |which: usize, column: Option<usize>| {
            let cell = column.map_or("", |column| cells[column]);
            let is_time = &mut read.are_times_of_day[which];
            if let Some(number) = number(cell, options.decimal).filter(|_| !*is_time) {
                has_numbers[which] = true;
                Ok(number)
            } else if cells::is_missing(cell) {
                Ok(f64::NAN)
            } else {
                *is_time = true;
                let stamp = stamps[which].next(cell).filter(|_| !has_numbers[which]);
                stamp.ok_or_else(|| Refusal::at(line, Problem::NotANumber(cell.to_owned())))
            }
        };
        let unknown = |column: usize, valid| {
            let (cell, column) = (cells[column].to_owned(), sheet.title(column));
            Refusal::at(line, Problem::UnknownCell { cell, column, valid })
        };
        let flag = |column: Option<usize>| {
            column.map_or(Ok(false), |c| cells::flag(cells[c]).ok_or_else(|| unknown(c, "0 or 1")))
        };
        let optional = |column: Option<usize>| {
            column.and_then(|c| number(cells[c], options.decimal)).unwrap_or(0.0)
        };
        let entry = Fields {
            line,
            value: value(0, Some(layout.main))?,
            stamp: value(1, layout.clock)?,
            label: layout.label.map_or(Ok(Label::Normal), |column| {
                names::label(cells[column]).ok_or_else(|| unknown(column, "N, or Q if not normal"))
            })?,
            error: optional(layout.timing_error) / 1e3,
            quality: optional(layout.quality),
            is_unusable: flag(layout.unusable)?,
            origin: match layout.origin {
                Some(c) if cells[c].eq_ignore_ascii_case("estimated") => Origin::Estimated,
                Some(c)
                    if !["measured", "retimed"]
                        .iter()
                        .any(|own| cells[c].eq_ignore_ascii_case(own)) =>
                {
                    return Err(unknown(c, "measured or estimated"));
                }
                _ => Origin::Measured,
            },
        };
        let name =
            layout.recording.iter().map(|&column| cells[column]).collect::<Vec<_>>().join("/");
        let position = *positions.entry(name).or_insert_with_key(|name| {
            read.recordings.push((name.clone(), Vec::new()));
            read.recordings.len() - 1
        });
        read.recordings[position].1.push(entry);
    }
    Ok(read)
}

/// A label is that of the beat which closes the interval, and so also opens the next.
fn rows(entries: Vec<Fields>, scale: Meaning, keeps_all: bool) -> Parsed<Vec<RawInterval>> {
    let mut previous = Label::Normal;
    let row = |entry: Fields| {
        scale.check_interval(entry.value, entry.line)?;
        let is_normal = [previous, entry.label] == [Label::Normal; 2];
        previous = entry.label;
        let is_interval = (is_normal || keeps_all) && !entry.is_unusable;
        let duration = if entry.value > 0.0 { entry.value * scale.unit } else { f64::NAN };
        let origin = is_interval.then_some(entry.origin);
        Ok(RawInterval { line: entry.line, stamp: entry.stamp, duration, origin })
    };
    entries.into_iter().map(row).collect()
}

fn of_beats(
    entries: &[Fields],
    scale: Meaning,
    keeps_all: bool,
    is_time_of_day: bool,
    notes: &mut Vec<Assumption>,
) -> Parsed<Recording> {
    let first = entries.iter().map(|entry| entry.value).find(|value| !value.is_nan());
    let is_date = |first: &f64| is_time_of_day || (first * scale.unit).abs() > LARGEST_ELAPSED;
    let zero = first.filter(is_date).unwrap_or(0.0);
    let (mut beats, mut missing, mut is_broken) = (Vec::new(), Vec::new(), false);
    for entry in entries.iter().filter(|entry| entry.label != Label::NoBeat) {
        if entry.value.is_nan() {
            missing.push(entry.line);
        } else {
            beats.push(RawBeat {
                line: entry.line,
                beat: Beat {
                    time: (entry.value - zero) * scale.unit,
                    error: entry.error,
                    quality: entry.quality,
                },
                is_kept: (entry.label == Label::Normal || keeps_all) && !entry.is_unusable,
                is_after_gap: is_broken,
            });
        }
        is_broken = entry.value.is_nan();
    }
    if !missing.is_empty() {
        notes.push(Assumption::MissingBeatTimes { lines: missing });
    }
    Ok(Recording { clock_start: zero * scale.unit, ..Recording::new(beat_times(&beats, notes)?) })
}
