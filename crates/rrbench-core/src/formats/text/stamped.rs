//! Intervals beside a column of time stamps: finds what the stamps mean, and lays the rows by them.

use crate::formats::clock::{RawInterval, arrival_stamps, beat_stamps};
use crate::formats::messages::{Assumption, Parsed, Problem, Refusal, Stamping};
use crate::formats::options::Gaps;
use crate::formats::recording::Recording;
use crate::numeric::stats::median;

/// Stamps and intervals are rounded separately, so they may disagree by this many seconds.
const ROUNDING: f64 = 0.002;

/// Larger times, in seconds, are dates: the recording is moved to start at 0.
pub(super) const LARGEST_ELAPSED: f64 = 5e7;

pub(super) struct Clock {
    pub title: String,
    /// One unit of the stamps in seconds, where the file says.
    pub unit: Option<f64>,
    /// The unit of the intervals, which a count of samples shares.
    pub interval_unit: f64,
    pub is_time_of_day: bool,
    pub gaps: Option<Gaps>,
}

impl Clock {
    /// `rows` have their stamps as written, and their durations in seconds.
    pub fn lay(
        &self,
        mut rows: Vec<RawInterval>,
        notes: &mut Vec<Assumption>,
    ) -> Parsed<Recording> {
        rows.retain(|row| !(row.stamp.is_nan() && row.duration.is_nan()));
        if let Some(row) = rows.iter().find(|row| row.stamp.is_nan()) {
            let problem = Problem::StampIsMissing { column: self.title.clone() };
            return Err(Refusal::at(row.line, problem));
        }
        let Some(&first) = rows.iter().find(|row| !row.duration.is_nan()) else {
            return Ok(Recording::default());
        };
        let unit = self.unit_of(&rows, first.line)?;
        let is_date = self.is_time_of_day || (first.stamp * unit).abs() > LARGEST_ELAPSED;
        let zero = if is_date { first.stamp } else { 0.0 };
        rows.iter_mut().for_each(|row| row.stamp = (row.stamp - zero) * unit);

        let tolerance = tolerance(&rows);
        let (closing, opening) = (fit(&rows, tolerance, 1), fit(&rows, tolerance, 0));
        let stamps = |meaning| Assumption::Stamps { column: self.title.clone(), unit, meaning };
        let best = closing.max(opening);
        if self.gaps == Some(Gaps::Arrival) || self.gaps.is_none() && best < 0.25 {
            notes.push(stamps(Stamping::Arrival));
            let (series, offset) = arrival_stamps(rows, notes)?;
            return Ok(Recording { clock_start: zero * unit + offset, ..Recording::new(series) });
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
        Ok(Recording { clock_start: zero * unit - shift, ..Recording::new(series) })
    }

    /// The unit in which the stamps keep pace with the intervals.
    fn unit_of(&self, rows: &[RawInterval], line: usize) -> Parsed<f64> {
        let pace = |rows: &[RawInterval]| {
            let elapsed: f64 = rows[1..].iter().map(|row| row.duration).sum();
            (rows[rows.len() - 1].stamp - rows[0].stamp) / elapsed
        };
        let stretches = rows.chunks(20).filter(|rows| rows.len() > 1);
        let pace = median(&mut stretches.map(pace).filter(|p| !p.is_nan()).collect::<Vec<_>>());
        let found = match self.unit {
            Some(unit) if self.gaps == Some(Gaps::Beats) || pace.is_nan() => Some(unit),
            Some(unit) => (pace * unit >= 0.3).then_some(unit),
            None if pace.is_nan() => Some(self.interval_unit),
            None => {
                let units = [1.0, 1e-3, 1e-6, 1e-9, self.interval_unit];
                let keeps_pace = |unit: &f64| (0.3..50.0).contains(&(pace * unit));
                let misfit = |unit: &f64| (pace * unit).ln().abs();
                units.into_iter().filter(keeps_pace).min_by(|a, b| misfit(a).total_cmp(&misfit(b)))
            }
        };
        found.ok_or_else(|| {
            Refusal::at(line, Problem::StampsDoNotAdvance { column: self.title.clone() })
        })
    }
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
