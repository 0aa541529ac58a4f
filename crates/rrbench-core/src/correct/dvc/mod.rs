//! DVC: correction by the distribution, variability and characteristics of the series. Short
//! intervals are merged into a neighbour, and gaps are filled backwards with Gaussian draws.
//!
//! Benchekroun et al., Sensors 22(5):1984, 2022, section 2.3.

mod fill;
mod merge;

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::bounds::{MAX_GAP, MAX_RR, MIN_RR, check_max_gap, check_range, is_normal};
use super::{Correction, Corrector, Failure, Input};
use crate::numeric::stats::{mean, standard_deviation};
use crate::seed::Stream;
use crate::series::Interval;
use crate::settings::{Invalid, Parameters, between, fraction};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Dvc {
    /// The normal range in seconds. The published 1.3 deletes true beats below 46 bpm, and above
    /// 92 bpm lets the closing value of a gap swallow a beat.
    min_rr: f64,
    max_rr: f64,
    /// How many recent intervals give the mean, the SD and the allowed deviation.
    history: usize,
    /// The cap in equation 4.
    max_deviation: f64,
    /// Added to the allowed deviation after every `tries` failures.
    relaxation: f64,
    tries: usize,
    max_gap: f64,
}

impl Default for Dvc {
    fn default() -> Self {
        Self {
            min_rr: MIN_RR,
            max_rr: MAX_RR,
            history: 10,
            max_deviation: 0.4,
            relaxation: 0.05,
            tries: 4,
            max_gap: MAX_GAP,
        }
    }
}

impl Parameters for Dvc {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        check_range(self.min_rr, self.max_rr)?;
        between("history", self.history, 2..=1000)?;
        fraction("max_deviation", self.max_deviation, 1.0)?;
        fraction("relaxation", self.relaxation, 1.0)?;
        between("tries", self.tries, 1..=100)?;
        check_max_gap(self.max_gap)
    }
}

impl Corrector for Dvc {
    fn is_random(&self) -> bool {
        true
    }

    fn correct(&self, input: Input, rng: &mut Stream) -> Result<Correction, Failure> {
        let mut edits = Vec::new();
        let merged = self.merge_short(input.series.intervals(), &mut edits);
        let filled = self.fill_gaps(&merged, &mut edits, rng);
        Correction::of_intervals(filled, edits)
    }
}

/// What the recent intervals say about the next one.
#[derive(Debug, Clone, Copy)]
struct Recent {
    mean: f64,
    sd: f64,
    /// E10 of equation 4.
    deviation: f64,
}

/// Equations 6 and 7.
fn deviation(earlier: f64, later: f64) -> f64 {
    (later - earlier).abs() / earlier
}

impl Dvc {
    fn is_normal(&self, duration: f64) -> bool {
        is_normal(duration, self.min_rr, self.max_rr)
    }

    /// From the last intervals of `before`. If it has too few, `after` makes up the number.
    fn recent(&self, before: &[Interval], after: &[Interval], values: &mut Vec<f64>) -> Recent {
        // Ten deviations take eleven values.
        let wanted = self.history + 1;
        let near = before[before.len().saturating_sub(wanted)..]
            .iter()
            .chain(after.iter().take(4 * wanted));
        values.clear();
        values.extend(
            near.map(|interval| interval.duration).filter(|&d| self.is_normal(d)).take(wanted),
        );
        let total: f64 = values.windows(2).map(|pair| deviation(pair[0], pair[1])).sum();
        let last = &values[values.len().saturating_sub(self.history)..];
        Recent {
            mean: mean(last),
            sd: if last.len() > 1 { standard_deviation(last) } else { 0.0 },
            deviation: (total / (values.len().max(2) - 1) as f64).min(self.max_deviation),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, series_ms};

    #[test]
    fn equation_4_is_a_capped_mean_and_borrows_from_after_the_gap() {
        let recent = |before: &[f64], after: &[f64]| {
            let (before, after) = (series_ms(before), series_ms(after));
            Dvc::default().recent(before.intervals(), after.intervals(), &mut Vec::new())
        };
        // Five rises of 25% and five falls of 20%; the 500 is too old to count.
        let mut alternating = vec![500.0, 800.0];
        alternating.extend([1000.0, 800.0].repeat(5));
        let full = recent(&alternating, &[400.0]);
        assert_close(
            &[full.deviation, full.mean, full.sd],
            &[0.225, 0.9, (0.1f64 / 9.0).sqrt()],
            1e-9,
        );
        assert_eq!(recent(&[400.0, 1200.0].repeat(6), &[]).deviation, 0.4);
        let borrowed = recent(&[800.0], &[100.0, 1000.0]);
        assert_close(&[borrowed.deviation, borrowed.mean], &[0.25, 0.9], 1e-9);
    }
}
