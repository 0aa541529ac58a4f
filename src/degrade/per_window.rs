//! Deletion as a live analysis meets it: every sliding window lacks the same share of its
//! intervals, and only its newest step can lose more.
//!
//! Benchekroun et al., JETSAN 2021, Algorithm 1.

use std::path::Path;

use rand::seq::IndexedRandom;
use rrbench_core::seed::Stream;
use rrbench_core::series::{RrSeries, SeriesError, Span};
use rrbench_core::settings::{Invalid, Parameters, between};
use serde::{Deserialize, Serialize};

use super::loss::Lose;
use super::{Degradation, Dose, Level};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct PerWindow {
    /// In seconds.
    length: f64,
    step: f64,
}

impl Default for PerWindow {
    fn default() -> Self {
        Self { length: 300.0, step: 60.0 }
    }
}

impl Parameters for PerWindow {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        between("length", self.length, 20.0..=3600.0)?;
        between("step", self.step, 10.0..=self.length)
    }
}

impl Degradation for PerWindow {
    fn level(&self) -> Level {
        Lose::Intervals.level()
    }

    fn degrade(
        &self,
        series: &RrSeries,
        dose: Dose,
        rng: &mut Stream,
    ) -> Result<RrSeries, SeriesError> {
        let (whole, intervals) = (series.span(), series.intervals());
        let mut lost = vec![false; series.len()];
        let (mut start, mut newest) = (whole.start, 0);
        while newest < series.len() {
            let window = Span { start, end: start + self.length }.select(intervals, |i| i.end);
            let wanted = (dose.level * window.len() as f64).round() as usize;
            let in_overlap =
                lost[window.start..newest.max(window.start)].iter().filter(|&&l| l).count();
            // The intervals at each edge stay, so that no window has to extrapolate.
            let step_of = |index: usize| ((intervals[index].end - whole.start) / self.step).ceil();
            let inner = (newest.max(1)..window.end.saturating_sub(1))
                .filter(|&index| step_of(index - 1) == step_of(index + 1));
            for &index in inner.collect::<Vec<_>>().sample(rng, wanted.saturating_sub(in_overlap)) {
                lost[index] = true;
            }
            (start, newest) = (start + self.step, window.end);
        }
        Lose::Intervals.apply(series, |index| lost[index])
    }

    fn only_loses(&self) -> bool {
        true
    }
}
