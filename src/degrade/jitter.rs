//! Timing jitter: every beat is detected a little early or late.

use rand::RngExt;
use rand_distr::StandardNormal;
use rrbench_core::seed::Stream;
use rrbench_core::series::{Interval, RrSeries, SeriesError};
use rrbench_core::settings::Parameters;
use serde::{Deserialize, Serialize};

use super::{Degradation, Dose, Level};

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Jitter {}

impl Parameters for Jitter {}

impl Degradation for Jitter {
    fn level(&self) -> Level {
        Level::Quantity { of: "SD of the timing error", unit: "s", least: 0.0, most: 0.1 }
    }

    fn degrade(
        &self,
        series: &RrSeries,
        dose: Dose,
        rng: &mut Stream,
    ) -> Result<RrSeries, SeriesError> {
        moved(series, |_| dose.level * rng.sample::<f64, _>(StandardNormal))
    }
}

/// Adds to each beat, in turn, the `error` for its position.
pub(super) fn moved(
    series: &RrSeries,
    mut error: impl FnMut(usize) -> f64,
) -> Result<RrSeries, SeriesError> {
    let beats = series.beats();
    let mut moved = (0..beats.len()).map(|k| {
        // No beat goes far enough to pass a neighbour.
        let before = k.checked_sub(1).map_or(f64::INFINITY, |j| beats[k] - beats[j]);
        let after = beats.get(k + 1).map_or(f64::INFINITY, |next| next - beats[k]);
        beats[k] + error(k).clamp(-0.45 * before, 0.45 * after)
    });
    let mut damaged = Vec::with_capacity(series.len());
    for run in rrbench_core::series::runs(series.intervals()) {
        let times: Vec<f64> = moved.by_ref().take(run.len() + 1).collect();
        damaged.extend(times.windows(2).map(|t| Interval::measured(t[1], t[1] - t[0])));
    }
    RrSeries::new(damaged)
}
