//! Delimited text, which includes the exports of most apps and the sheets of a workbook.
//!
//! The [`preamble`] is read first. The [`sheet`] is the grid below it, the [`layout`] says which
//! column is which, the [`rows`] are parsed, [`scale`] finds their unit, and [`stamped`] their clock.

mod cells;
mod delimiter;
mod headings;
mod layout;
mod look;
pub(super) mod names;
mod preamble;
mod repeats;
mod rows;
mod scale;
mod sheet;
mod spelling;
mod stamped;

use super::calendar::{Calendar, DAY, LARGEST_ELAPSED, WallClock};
use super::clock::{RawBeat, RawInterval, beat_times, note_abnormal, running_sum};
use super::device::kubios;
use super::messages::{Assumption, Parsed, Problem, Refusal, UnitOrigin};
use super::options::{Gaps, KeptBeats, ReadOptions, Values};
use super::recording::{Context, Recording};
use super::waveform::{self, ChannelRequest, Waveform};
use crate::timing::{Beat, Sensor, Timing};
pub use cells::number;
pub(super) use cells::{is_spreadsheet_error, narrowed};
use layout::ColumnPlan;
use names::{Label, NamedUnit};
use preamble::Preamble;
use rows::{Fields, Group, Rows};
use scale::{Known, Meaning, Spread};
use sheet::Sheet;
use stamped::Clock;

pub(super) enum Holds {
    Beats(Vec<Recording>),
    /// With the name of its format.
    Signal(Box<Waveform>, &'static str),
}

pub(super) fn read(
    text: &str,
    options: &ReadOptions,
    notes: &mut Vec<Assumption>,
) -> Parsed<Holds> {
    let text = cells::narrowed(text);
    if kubios::is_report(&text) {
        return kubios::read(&text, notes).map(Holds::Beats);
    }
    let (preamble, text) = Preamble::take(&text, options)?;
    let wants_intervals =
        options.column.is_some() || options.values.is_some() || options.unit.is_some();
    if options.of_waveforms().is_some()
        || !wants_intervals && waveform::text::is_named_as_signal(&text)
    {
        let mut waveform = waveform::text::read(&text, ChannelRequest::of(options), preamble.rate)?;
        waveform.species = preamble.species;
        waveform.context.epoch = preamble.start.unwrap_or(waveform.context.epoch);
        return Ok(Holds::Signal(Box::new(waveform), preamble.dialect.unwrap_or("delimited text")));
    }
    let mut remarks = Vec::new();
    let text = spelling::without_units(&text, &mut remarks);
    let mut sheet = Sheet::new(&text, options, &mut remarks)?;
    let mut layout = ColumnPlan::find(&sheet, options)?;
    layout.dialect.0 = preamble.dialect.unwrap_or(layout.dialect.0);
    let rows = rows::parse(&mut sheet, &layout, options, &mut remarks)?;
    let table = Table { sheet, layout, preamble, options };
    let recordings = table.recordings(rows, &mut remarks, notes);
    notes.append(&mut remarks);
    recordings.map(Holds::Beats)
}

/// What is known of a file once its rows are parsed.
struct Table<'a> {
    sheet: Sheet<'a>,
    layout: ColumnPlan,
    preamble: Preamble,
    options: &'a ReadOptions,
}

impl Table<'_> {
    /// The note that names the format goes to `heading`.
    fn recordings(
        &self,
        mut rows: Rows,
        notes: &mut Vec<Assumption>,
        heading: &mut Vec<Assumption>,
    ) -> Parsed<Vec<Recording>> {
        let Self { sheet, layout, options, .. } = self;
        let mut scale = self.meaning(&mut rows, notes)?;
        let clock = self.clock(&rows, scale)?;
        if clock.as_ref().is_some_and(|clock| {
            scale.origin != UnitOrigin::Given && clock.shows_ticks(&rows.groups)
        }) {
            scale.unit = 1.0 / 1024.0;
            notes.push(Assumption::Ticks);
        }
        self.describe(scale, heading);
        if clock.is_none() && scale.values == Values::Intervals {
            notes.push(Assumption::RunningSum);
        }
        let keeps_all = options.beats == Some(KeptBeats::All);
        let all = || rows.groups.iter().flat_map(|group| &group.rows);
        note_abnormal(all().filter(|row| row.label == Label::Abnormal).count(), keeps_all, notes);
        let unusable = all().filter(|row| row.is_unusable).count();
        if let Some(column) = layout.unusable.or(layout.contact).filter(|_| unusable > 0) {
            notes.push(Assumption::UnusableRows { column: sheet.title(column), count: unusable });
        }
        let mut recordings = Vec::new();
        for Group { label, subject, condition, rows: own } in rows.groups {
            let is_screened = !keeps_all && own.iter().any(|row| row.label == Label::Abnormal);
            let parts = match (scale.values, &clock) {
                (Values::Times, _) => {
                    vec![of_beats(&own, scale, keeps_all, rows.calendars[0], notes)?]
                }
                (_, Some(clock)) => clock.lay(intervals(own, scale, keeps_all)?, notes)?,
                (_, None) => {
                    let mut own = intervals(own, scale, keeps_all)?;
                    if options.gaps.is_none() {
                        repeats::without_a_clock(&mut own, notes)?;
                    }
                    vec![Recording::new(running_sum(own, notes)?)]
                }
            };
            let is_in_parts = parts.len() > 1;
            for (mut part, number) in parts.into_iter().zip(1..) {
                part.series = part.series.screened(is_screened);
                let label = if is_in_parts {
                    format!("{label} part {number}").trim().to_owned()
                } else {
                    label.clone()
                };
                let own = part.context.epoch;
                let start = sheet
                    .e4_start
                    .or(self.preamble.start)
                    .filter(|_| own.calendar == Calendar::Elapsed);
                let epoch = start.map_or(own, |start| start.later_by(own.seconds));
                recordings.push(Recording {
                    label: Some(label)
                        .filter(|label| !label.is_empty() || !layout.recording.is_empty()),
                    series: part
                        .series
                        .timed(self.timing())
                        .of_species(self.preamble.species.unwrap_or_default()),
                    context: Context {
                        epoch,
                        subject: subject.clone(),
                        condition: condition.clone(),
                        ..Context::default()
                    },
                });
            }
        }
        Ok(recordings)
    }

    fn meaning(&self, rows: &mut Rows, notes: &mut Vec<Assumption>) -> Parsed<Meaning> {
        let Self { sheet, layout, options, preamble } = self;
        let (mut name, mut values) = (sheet.names[layout.main].as_str(), options.values);
        if values != Some(Values::Intervals) && look::are_flags(rows) {
            // The flags of other waves are named like beat times, and are no clock.
            let is_clock = |column: usize| !names::is_of_beats(&sheet.names[column]);
            let is_timed =
                layout.clock.is_some_and(is_clock) && options.rate.or(preamble.rate).is_none();
            rows.keep_flagged(is_timed);
            name =
                layout.clock.filter(|_| is_timed).map_or("samples", |column| &sheet.names[column]);
            values = Some(Values::Times);
            notes.push(Assumption::PeakFlags);
        }
        if rows.calendars[0].is_some() {
            (name, values) = ("time (s)", Some(Values::Times));
        }
        let numbers: Vec<f64> =
            rows.groups.iter().flat_map(|group| &group.rows).map(|row| row.value).collect();
        let is_unnamed = !names::is_of_beats(name) && values.is_none() && options.unit.is_none();
        let species = options.species.or(preamble.species).unwrap_or_default();
        if is_unnamed && look::is_waveform(&numbers) {
            if !(Spread::of(&numbers, species).could_be_intervals()
                && look::is_slow_swing(&numbers))
            {
                return Err(Refusal::at(rows.first_line, Problem::LooksLikeWaveform));
            }
            notes.push(Assumption::SlowSwings);
        }
        let known = Known { name, values, species, stated_rate: preamble.rate, options };
        Meaning::find(&numbers, known).map_err(|problem| Refusal::at(rows.first_line, problem))
    }

    fn clock(&self, rows: &Rows, scale: Meaning) -> Parsed<Option<Clock>> {
        let Self { sheet, layout, options, .. } = self;
        let clock =
            layout.clock.filter(|_| scale.values == Values::Intervals).map(|column| Clock {
                title: sheet.title(column),
                unit: match names::unit(&sheet.names[column]) {
                    _ if rows.calendars[1].is_some() => Some(1.0),
                    Some(NamedUnit::Seconds(unit)) => Some(unit),
                    Some(NamedUnit::Samples) | None => None,
                },
                interval_unit: scale.unit,
                calendar: rows.calendars[1],
                gaps: options.gaps.or(layout.dialect.1),
                is_trusted: options.gaps.is_some(),
            });
        let clock = clock.filter(|clock| clock.gaps != Some(Gaps::None));
        if clock.is_none() && options.gaps.is_some_and(|gaps| gaps != Gaps::None) {
            return Err(Refusal::whole(Problem::GapsNeedStamps));
        }
        Ok(clock)
    }

    fn timing(&self) -> Timing {
        let Self { sheet, layout, .. } = self;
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

    fn describe(&self, scale: Meaning, notes: &mut Vec<Assumption>) {
        let Self { sheet, layout, .. } = self;
        let Meaning { values, unit, origin, .. } = scale;
        let (dialect, column) = (layout.dialect.0, sheet.title(layout.main));
        notes.push(Assumption::Text { dialect, column, values, unit, origin });
        notes.extend(scale.may_count_samples.then_some(Assumption::MayCountSamples));
        let unused = (0..sheet.names.len()).filter(|&column| !layout.uses(column));
        let unused: Vec<String> = unused.map(|column| sheet.title(column)).collect();
        if !unused.is_empty() {
            notes.push(Assumption::UnusedColumns(unused));
        }
    }
}

/// A label is that of the beat which closes the interval, and so also opens the next.
fn intervals(rows: Vec<Fields>, scale: Meaning, keeps_all: bool) -> Parsed<Vec<RawInterval>> {
    scale.check_intervals(&rows)?;
    let mut previous = Label::Normal;
    let interval = |row: Fields| {
        let is_normal = [previous, row.label] == [Label::Normal; 2];
        previous = row.label;
        let is_interval = (is_normal || keeps_all) && !row.is_unusable;
        let duration = if row.value > 0.0 { row.value * scale.unit } else { f64::NAN };
        let origin = is_interval.then_some(row.origin);
        RawInterval { line: row.line, stamp: row.stamp, duration, origin }
    };
    Ok(rows.into_iter().map(interval).collect())
}

/// `calendar` is given where the values were written as dates or times of day.
fn of_beats(
    rows: &[Fields],
    scale: Meaning,
    keeps_all: bool,
    calendar: Option<Calendar>,
    notes: &mut Vec<Assumption>,
) -> Parsed<Recording> {
    let first = rows.iter().map(|row| row.value).find(|value| !value.is_nan());
    let is_date = |first: &f64| calendar.is_some() || (first * scale.unit).abs() > LARGEST_ELAPSED;
    let zero = first.filter(is_date).unwrap_or(0.0);
    let (mut beats, mut missing, mut is_broken) = (Vec::new(), Vec::new(), false);
    let (epoch, mut wall) = (stamped::epoch(zero, scale.unit, calendar), WallClock::default());
    for row in rows.iter().filter(|row| row.label != Label::NoBeat) {
        if row.value.is_nan() {
            missing.push(row.line);
        } else {
            let time = (row.value - zero) * scale.unit;
            let time = if scale.unit == DAY {
                wall.steady(epoch.seconds + time) - epoch.seconds
            } else {
                time
            };
            beats.push(RawBeat {
                line: row.line,
                beat: Beat {
                    time,
                    error: row.error.into(),
                    quality: row.quality.into(),
                    other_shape: Some(row.other_shape.into()).filter(|own: &f64| !own.is_nan()),
                },
                is_kept: (row.label == Label::Normal || keeps_all) && !row.is_unusable,
                is_after_gap: is_broken,
            });
        }
        is_broken = row.value.is_nan();
    }
    notes.extend((wall.changes > 0).then_some(Assumption::SummerTime(wall.changes)));
    if !missing.is_empty() {
        notes.push(Assumption::MissingBeatTimes { lines: missing });
    }
    Ok(Recording::starting(beat_times(&beats, notes)?, epoch))
}
