//! A reference whose beats no one has checked.

use std::path::Path;

use rrbench_core::error::Result;
use rrbench_core::numeric::moving::moving_median;
use rrbench_core::reading::read_with;
use rrbench_core::series::RrSeries;
use rrbench_core::timing::Sensor;

use super::device::waveform_options;

/// A step between intervals is odd above this share, if it is also this many usual steps.
const LEAST_ODD_STEP: f64 = 0.08;
const USUAL_STEPS: f64 = 8.0;

/// Steps on each side that say what is usual.
const REACH: usize = 60;

/// The beats of a clean ECG, [`without_odd_steps`].
pub(super) fn of_ecg(path: &Path, channel: &str) -> Result<RrSeries> {
    let series = read_with(path, &waveform_options(Sensor::Ecg, Some(channel)))?.only()?.series;
    Ok(without_odd_steps(&series))
}

/// Leaves a gap at each step that is odd for this heart. In a very steady one, a beat that is a
/// tenth early passes the rule for clean segments, and would be most of the true RMSSD.
pub(super) fn without_odd_steps(series: &RrSeries) -> RrSeries {
    let steps: Vec<f64> =
        series.durations().windows(2).map(|pair| (pair[1] / pair[0]).ln().abs()).collect();
    let usual = moving_median(&steps, REACH, REACH);
    let is_odd = |k: usize| {
        steps.get(k).is_some_and(|&step| step > LEAST_ODD_STEP.max(USUAL_STEPS * usual[k]))
    };
    series.keeping(|index| !is_odd(index) && !is_odd(index.wrapping_sub(1)))
}

#[cfg(test)]
mod tests {
    use rrbench_core::testing::{resting_series, series_ms};

    use super::*;

    #[test]
    fn a_small_step_is_odd_in_a_steady_heart_only() {
        let with_step = |mut ms: Vec<f64>| {
            ms[50] *= 0.9;
            without_odd_steps(&series_ms(&ms)).len()
        };
        let lively = resting_series(100).durations().iter().map(|seconds| 1e3 * seconds).collect();
        assert_eq!([with_step([800.0, 802.0].repeat(50)), with_step(lively)], [97, 100]);
    }
}
