//! Intervals beside a column of time stamps: finds what the stamps mean, and lays the rows by them.

use super::repeats;
use super::rows::Group;
use crate::formats::calendar::{Calendar, DAY, Epoch, LARGEST_ELAPSED, SERIAL_DATES, WallClock};
use crate::formats::clock::{RawInterval, arrival_stamps, beat_stamps};
use crate::formats::messages::{Assumption, Parsed, Problem, Refusal, Stamping};
use crate::formats::options::Gaps;
use crate::formats::recording::Recording;
use crate::numeric::stats::median;

/// Stamps and intervals are rounded separately, so they may disagree by this many seconds.
const ROUNDING: f64 = 0.002;

/// A clock that falls back by more seconds than this, and stays there, has been started again.
const RESTART: f64 = 30.0;

/// Rows that are needed to judge a clock's pace, which is its seconds for each second of intervals.
const FEWEST_JUDGED: usize = 40;

/// The paces of a clock beside ticks of 1/1024 s that are read as ms; the least that is no fault;
/// and the least of a clock beside intervals that are held.
const PACE_OF_TICKS: std::ops::Range<f64> = 0.967..0.987;
const SLOWEST_PACE: f64 = 0.92;
const PACE_OF_HOLDING: f64 = 0.02;

pub(super) struct Clock {
    pub title: String,
    /// One unit of the stamps in seconds, where the file says.
    pub unit: Option<f64>,
    /// The unit of the intervals, which a count of samples shares.
    pub interval_unit: f64,
    /// Given where the stamps were written as dates or times of day.
    pub calendar: Option<Calendar>,
    pub gaps: Option<Gaps>,
    /// The user has said what the stamps mean, so the rows are taken as they come.
    pub is_trusted: bool,
}

/// The moment at which a clock in this `unit` reads `zero`.
pub(super) fn epoch(zero: f64, unit: f64, calendar: Option<Calendar>) -> Epoch {
    match calendar {
        Some(calendar) => Epoch { seconds: zero, calendar },
        None if unit == DAY => Epoch::of_serial(zero),
        None => Epoch::of_number(zero * unit),
    }
}

/// The median over stretches of `reach` rows, which few losses cannot move.
fn pace(rows: &[RawInterval], reach: usize) -> f64 {
    let of_stretch = |rows: &[RawInterval]| {
        let elapsed: f64 = rows[1..].iter().map(|row| row.duration).sum();
        (rows[rows.len() - 1].stamp - rows[0].stamp) / elapsed
    };
    let stretches = rows.windows(reach.clamp(2, rows.len().max(2))).step_by(reach.div_ceil(8));
    median(&mut stretches.map(of_stretch).filter(|pace| !pace.is_nan()).collect::<Vec<_>>())
}

/// Over stretches that are long enough for a phone's jitter not to count.
fn exact_pace(rows: &[RawInterval]) -> f64 {
    pace(rows, (rows.len() / 2).clamp(20, 200))
}

impl Clock {
    /// Whether values that pass for ms are 1/1024 s, as Bluetooth sends them.
    pub fn shows_ticks(&self, groups: &[Group]) -> bool {
        let Some(longest) = groups.iter().max_by_key(|group| group.rows.len()) else {
            return false;
        };
        let known = longest.rows.iter().filter(|row| row.value > 0.0 && !row.stamp.is_nan());
        let rows: Vec<RawInterval> =
            known.map(|row| RawInterval::new(row.line, row.stamp, row.value / 1e3)).collect();
        let Some(unit) =
            self.unit_of(&rows).filter(|_| self.interval_unit == 1e-3 && rows.len() >= 10)
        else {
            return false;
        };
        let is_close = |reach| (unit * pace(&rows, reach) * 1.024 - 1.0).abs() < 0.002;
        let is_long =
            rows.len() >= 3 * FEWEST_JUDGED && PACE_OF_TICKS.contains(&(unit * exact_pace(&rows)));
        (is_close(2) && is_close(5) || is_long)
            && longest.rows.iter().all(|row| row.value.max(0.0).fract() == 0.0)
    }

    /// `rows` have their stamps as written, and their durations in seconds. There is one recording
    /// for each time that the clock starts.
    pub fn lay(
        &self,
        mut rows: Vec<RawInterval>,
        notes: &mut Vec<Assumption>,
    ) -> Parsed<Vec<Recording>> {
        rows.retain(|row| !(row.stamp.is_nan() && row.duration.is_nan()));
        let Some(line) = rows.iter().find(|row| !row.duration.is_nan()).map(|row| row.line) else {
            return Ok(vec![Recording::default()]);
        };
        let stamped: Vec<RawInterval> =
            rows.iter().filter(|row| !row.stamp.is_nan()).copied().collect();
        let column = self.title.clone();
        let Some(first) = stamped.first().map(|row| row.stamp) else {
            return Err(Refusal::at(line, Problem::StampIsMissing { column }));
        };
        let unit = self
            .unit_of(&stamped)
            .ok_or(Refusal::at(line, Problem::StampsDoNotAdvance { column }))?;
        drop(stamped);
        let is_date =
            self.calendar.is_some() || unit == DAY || (first * unit).abs() > LARGEST_ELAPSED;
        let zero = if is_date { first } else { 0.0 };
        let (epoch, mut wall) = (epoch(zero, unit, self.calendar), WallClock::default());
        for row in rows.iter_mut().filter(|row| !row.stamp.is_nan()) {
            row.stamp = (row.stamp - zero) * unit;
            if unit == DAY {
                row.stamp = wall.steady(epoch.seconds + row.stamp) - epoch.seconds;
            }
        }
        notes.extend((wall.changes > 0).then_some(Assumption::SummerTime(wall.changes)));
        fill_in_stamps(&mut rows, notes);
        let parts = if self.is_trusted { vec![rows] } else { split_at_restarts(rows, notes) };
        parts.into_iter().map(|part| self.lay_part(part, unit, is_date, epoch, notes)).collect()
    }

    fn lay_part(
        &self,
        mut rows: Vec<RawInterval>,
        unit: f64,
        is_date: bool,
        epoch: Epoch,
        notes: &mut Vec<Assumption>,
    ) -> Parsed<Recording> {
        if !self.is_trusted {
            put_in_order(&mut rows, notes);
        }
        let is_held = !self.is_trusted && self.check_pace(&mut rows, notes)?;
        let Some(&first) = rows.iter().find(|row| !row.duration.is_nan()) else {
            return Ok(Recording::default());
        };
        let tolerance = tolerance(&rows);
        let (closing, opening) = (fit(&rows, tolerance, 1), fit(&rows, tolerance, 0));
        let stamps = |meaning| Assumption::Stamps { column: self.title.clone(), unit, meaning };
        let best = closing.max(opening);
        if is_held || self.gaps == Some(Gaps::Arrival) || self.gaps.is_none() && best < 0.25 {
            notes.push(stamps(Stamping::Arrival));
            let (series, offset) = arrival_stamps(rows, notes)?;
            return Ok(Recording::starting(series, epoch.later_by(offset)));
        }
        let opens = opening > closing;
        notes.push(stamps(if opens { Stamping::OpeningBeat } else { Stamping::ClosingBeat }));
        let missing = rows.iter().filter(|row| row.duration.is_nan()).count();
        if missing > 0 {
            notes.push(Assumption::MissingValuesLeftOut(missing));
        }
        let shift = if is_date && !opens { first.duration } else { 0.0 };
        rows.iter_mut().for_each(|row| row.stamp += if opens { row.duration } else { shift });
        let series = beat_stamps(&rows, tolerance)?;
        Ok(Recording::starting(series, epoch.later_by(-shift)))
    }

    /// Intervals cannot outlast their clock. Mends the `rows` where they show why they do, and
    /// says whether they were held.
    fn check_pace(&self, rows: &mut Vec<RawInterval>, notes: &mut Vec<Assumption>) -> Parsed<bool> {
        let (own, line) = (exact_pace(rows), rows[0].line);
        if rows.len() < FEWEST_JUDGED {
            let problem = Problem::StampsDoNotAdvance { column: self.title.clone() };
            return if own < 0.3 && self.gaps.is_none() {
                Err(Refusal::at(line, problem))
            } else {
                Ok(false)
            };
        }
        let steps = || rows.windows(2).map(|pair| pair[1].stamp - pair[0].stamp);
        let step = median(&mut steps().collect::<Vec<_>>());
        let is_even = step > 0.0
            && 50 * steps().filter(|own| (own / step - 1.0).abs() > 0.02).count() < rows.len();
        if is_even && (own - 1.0).abs() > 0.03 && self.gaps != Some(Gaps::Beats) {
            let problem = Problem::Resampled { hertz: Some(1.0 / step) };
            *rows = repeats::undo_holding(rows, step).ok_or(Refusal::at(line, problem))?;
            notes.push(Assumption::Held { hertz: 1.0 / step });
            return Ok(true);
        }
        if own < SLOWEST_PACE
            && !(repeats::undo_multiples(rows, notes) && exact_pace(rows) >= SLOWEST_PACE)
        {
            return Err(Refusal::at(
                line,
                Problem::OutlastsClock { column: self.title.clone(), times: 1.0 / own },
            ));
        }
        Ok(false)
    }

    /// The unit in which the stamps keep pace with the intervals.
    fn unit_of(&self, rows: &[RawInterval]) -> Option<f64> {
        let pace = pace(rows, 20);
        match self.unit {
            Some(unit) if self.gaps == Some(Gaps::Beats) || pace.is_nan() => Some(unit),
            Some(unit) => (pace * unit >= PACE_OF_HOLDING).then_some(unit),
            None if pace.is_nan() => Some(self.interval_unit),
            None => {
                let of_days = (0.0..SERIAL_DATES.end).contains(&rows[0].stamp)
                    && (0.3..3.0).contains(&(pace * DAY));
                let units = [1.0, 1e-3, 1e-6, 1e-9, self.interval_unit]
                    .into_iter()
                    .chain(of_days.then_some(DAY));
                let misfit = |unit: &f64| (pace * unit).ln().abs();
                let best = |least: f64| {
                    units
                        .clone()
                        .filter(|unit| (least..50.0).contains(&(pace * unit)))
                        .min_by(|a, b| misfit(a).total_cmp(&misfit(b)))
                };
                best(0.3).or_else(|| best(PACE_OF_HOLDING))
            }
        }
    }
}

/// A row without a time follows the row before it.
fn fill_in_stamps(rows: &mut [RawInterval], notes: &mut Vec<Assumption>) {
    let lines: Vec<usize> =
        rows.iter().filter(|row| row.stamp.is_nan()).map(|row| row.line).collect();
    let Some(first) = rows.iter().position(|row| !row.stamp.is_nan()).filter(|_| !lines.is_empty())
    else {
        return;
    };
    let opens = fit(rows, ROUNDING, 0) > fit(rows, ROUNDING, 1);
    let step =
        |rows: &[RawInterval], later: usize| rows[later - usize::from(opens)].duration.max(0.0);
    for index in (0..first).rev() {
        rows[index].stamp = rows[index + 1].stamp - step(rows, index + 1);
    }
    for index in first + 1..rows.len() {
        if rows[index].stamp.is_nan() {
            rows[index].stamp = rows[index - 1].stamp + step(rows, index);
        }
    }
    notes.push(Assumption::StampsFilledIn { lines });
}

/// Undoes packets that came twice or out of turn, where the stamps then prove to be beat times.
fn put_in_order(rows: &mut Vec<RawInterval>, notes: &mut Vec<Assumption>) {
    if rows.is_sorted_by(|a, b| a.stamp < b.stamp) {
        return;
    }
    let mut sorted = rows.clone();
    sorted.sort_by(|a, b| a.stamp.total_cmp(&b.stamp));
    sorted.dedup_by(|a, b| (a.stamp, a.duration) == (b.stamp, b.duration));
    let tolerance = tolerance(&sorted);
    if sorted.len() > 2 && fit(&sorted, tolerance, 0).max(fit(&sorted, tolerance, 1)) >= 0.5 {
        let moved = rows.windows(2).filter(|pair| pair[1].stamp < pair[0].stamp).count();
        notes.push(Assumption::Reordered { moved, repeated: rows.len() - sorted.len() });
        *rows = sorted;
    }
}

fn split_at_restarts(
    mut rows: Vec<RawInterval>,
    notes: &mut Vec<Assumption>,
) -> Vec<Vec<RawInterval>> {
    let is_restart = |&index: &usize| {
        let [before, after] = [&rows[index - 3..index], &rows[index..index + 3]];
        before.iter().all(|early| after.iter().all(|late| early.stamp - late.stamp > RESTART))
    };
    let starts: Vec<usize> = (3..rows.len().saturating_sub(2)).filter(is_restart).collect();
    if !starts.is_empty() {
        notes.push(Assumption::ClockRestarts {
            lines: starts.iter().map(|&index| rows[index].line).collect(),
        });
    }
    let mut parts: Vec<Vec<RawInterval>> =
        starts.into_iter().rev().map(|index| rows.split_off(index)).collect();
    parts.push(rows);
    parts.reverse();
    parts
}

/// Wider where the stamps have only one or two decimals.
fn tolerance(rows: &[RawInterval]) -> f64 {
    let divides = |step: &f64| {
        rows.iter().all(|row| (row.stamp / step - (row.stamp / step).round()).abs() < 1e-3)
    };
    [0.1, 0.01].into_iter().find(divides).unwrap_or(ROUNDING)
}

/// The share of time steps that equal the interval on their first (0) or second (1) row. It is 0
/// if any step is shorter than that interval, which beat times cannot be.
fn fit(rows: &[RawInterval], tolerance: f64, side: usize) -> f64 {
    let mut equal = 0;
    for pair in rows.windows(2) {
        let excess = pair[1].stamp - pair[0].stamp - pair[side].duration;
        if excess < -tolerance - 1e-6 {
            return 0.0;
        }
        equal += usize::from(excess <= tolerance + 1e-6);
    }
    if rows.len() < 2 { 1.0 } else { equal as f64 / (rows.len() - 1) as f64 }
}
