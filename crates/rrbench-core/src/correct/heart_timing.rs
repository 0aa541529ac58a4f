//! Heart-timing correction: no beat is added. Each gap is worth a fractional number of beats,
//! which is added to the count of all later ones. The result is a rate, so it has spectra only.
//!
//! Mateo and Laguna's method, as Cajal et al. use it: Sensors 22(15):5774, 2022, section 2.4 (M).

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::bounds::{MAX_GAP, SHORTEST_FILL, check_max_gap};
use super::gap_detector::Preset;
use super::{Cause, Correction, Corrector, Edit, Failure, Input, Output};
use crate::numeric::interpolate::{Interpolant, Kind};
use crate::seed::Stream;
use crate::series::Interval;
use crate::settings::{Invalid, Parameters};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct HeartTiming {
    preset: Preset,
    /// A count cannot hold a gap, so a longer one fails the recording.
    max_gap: f64,
}

impl Default for HeartTiming {
    fn default() -> Self {
        Self { preset: Preset::Text, max_gap: MAX_GAP }
    }
}

impl Parameters for HeartTiming {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        check_max_gap(self.max_gap)
    }
}

impl Corrector for HeartTiming {
    fn correct(&self, input: Input, _: &mut Stream) -> Result<Correction, Failure> {
        let pieces = self.preset.find_gaps(input);
        let valid = pieces.iter().filter(|(_, is_gap)| !is_gap).map(|(piece, _)| piece.interval);
        let (ends, periods): (Vec<f64>, Vec<f64>) = valid.map(|i| (i.end, i.duration)).unzip();
        if periods.is_empty() {
            return Err(Failure::NoPace);
        }
        let spline = Interpolant::new(Kind::Spline, &ends, &periods);
        // Over a long gap the spline can leave every real period behind, even below zero.
        let shortest = periods.iter().copied().fold(f64::INFINITY, f64::min).max(SHORTEST_FILL);
        let longest = periods.iter().copied().fold(shortest, f64::max);
        let period_at = |time| spline.at(time).clamp(shortest, longest);

        let (mut times, mut counts) = (vec![input.series.span().start], vec![0.0]);
        let (mut count, mut edits) = (0.0, Vec::new());
        for (piece, is_gap) in pieces {
            let Interval { end, duration, .. } = piece.interval;
            if is_gap && duration > self.max_gap {
                return Err(Failure::GapTooLong { max_gap: self.max_gap });
            }
            count += if is_gap { beats_in(piece.interval, period_at) } else { 1.0 };
            edits.extend(is_gap.then_some(Edit { time: end, cause: Cause::Filled }));
            times.push(end);
            counts.push(count);
        }
        Ok(Correction::new(Output::BeatCount { times, counts }, edits))
    }

    fn gives_intervals(&self) -> bool {
        false
    }
}

/// Steps back from the end of the gap, one period at a time.
fn beats_in(gap: Interval, period_at: impl Fn(f64) -> f64) -> f64 {
    let (mut rest, mut beats) = (gap.duration, 0.0);
    loop {
        let period = period_at(gap.start() + rest);
        if period >= rest {
            return beats + rest / period;
        }
        rest -= period;
        beats += 1.0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::correct::corrected;
    use crate::testing::{assert_close, series_ms};

    #[test]
    fn a_gap_is_worth_a_fractional_number_of_beats() {
        let series = series_ms(&[800.0, 800.0, 2000.0, 800.0, 800.0]);
        let Output::BeatCount { times, counts } =
            corrected(&HeartTiming::default(), &series).output
        else {
            panic!("not a count");
        };
        assert_close(&times, &series.beats(), 1e-12);
        assert_close(&counts, &[0.0, 1.0, 2.0, 4.5, 5.5, 6.5], 1e-9);
    }
}
