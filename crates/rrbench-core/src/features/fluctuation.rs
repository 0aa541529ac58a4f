//! Detrended fluctuation analysis (Peng et al., Chaos 5:82, 1995), over the box sizes of Kubios.

use std::ops::RangeInclusive;

use super::time::Tachogram;
use super::{Undefined, Value, ratio};
use crate::numeric::stats::{dot, mean};

/// Of the largest size. No box crosses a gap.
const FEWEST_BOXES: usize = 3;

pub(super) fn alpha1(rr: &Tachogram) -> Value {
    exponent(rr, 4..=12)
}

pub(super) fn alpha2(rr: &Tachogram) -> Value {
    exponent(rr, 13..=64)
}

/// The slope of the logarithm of the fluctuation against that of the size.
fn exponent(rr: &Tachogram, sizes: RangeInclusive<usize>) -> Value {
    if rr.runs().map(|run| run.len() / sizes.end()).sum::<usize>() < FEWEST_BOXES {
        return Err(Undefined::TooFewPairs);
    }
    let centre = mean(&sizes.clone().map(|size| (size as f64).ln()).collect::<Vec<_>>());
    let (mut log_sizes, mut logs) = (Vec::new(), Vec::new());
    for size in sizes {
        let squares: Vec<f64> =
            rr.runs().flat_map(|run| run.chunks_exact(size)).map(mean_square_about_line).collect();
        log_sizes.push((size as f64).ln() - centre);
        logs.push(-0.5 * ratio(1.0, mean(&squares))?.ln());
    }
    Ok(dot(&log_sizes, &logs) / dot(&log_sizes, &log_sizes))
}

/// Of the running sum of `values`. A line takes out their level, so any level will do.
fn mean_square_about_line(values: &[f64]) -> f64 {
    let n = values.len() as f64;
    let (mut profile, mut sum, mut squares, mut moment) = (0.0, 0.0, 0.0, 0.0);
    for (index, value) in values.iter().enumerate() {
        profile += value - values[0];
        (sum, squares) = (sum + profile, squares + profile * profile);
        moment += (index as f64 - (n - 1.0) / 2.0) * profile;
    }
    (squares - sum * sum / n - moment * moment * 12.0 / (n * (n * n - 1.0))) / n
}
