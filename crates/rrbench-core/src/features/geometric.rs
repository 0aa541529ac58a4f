//! Features of the histogram of the intervals (Task Force, Circulation 93:1043, 1996).

use super::time::Tachogram;
use super::{Undefined, Value, ratio};
use crate::numeric::stats::median;

/// In ms: the Task Force's bin, and Baevsky's.
const FINE_BIN: f64 = 1000.0 / 128.0;
const COARSE_BIN: f64 = 50.0;

const FEWEST_INTERVALS: usize = 20;

/// An interval further than this many ms from the median is in no bin.
const REACH: f64 = 2000.0;

/// The counts, from the lowest bin that holds any. Bins start at multiples of their `width`.
fn histogram(values: &[f64], width: f64) -> Vec<f64> {
    let middle = median(&mut values.to_vec());
    // A recorder's own ticks lie on the edges, where rounding must not scatter them.
    let bins = || {
        values
            .iter()
            .filter(|ms| (*ms - middle).abs() <= REACH)
            .map(|ms| (ms / width + 1e-3).floor() as i64)
    };
    let (lowest, highest) = (bins().min().unwrap_or(0), bins().max().unwrap_or(0));
    let mut counts = vec![0.0; (highest - lowest + 1) as usize];
    bins().for_each(|bin| counts[(bin - lowest) as usize] += 1.0);
    counts
}

fn tallest(counts: &[f64]) -> f64 {
    counts.iter().copied().fold(0.0, f64::max)
}

pub(super) fn triangular_index(rr: &Tachogram) -> Value {
    let values = rr.values(FEWEST_INTERVALS)?;
    ratio(values.len() as f64, tallest(&histogram(values, FINE_BIN)))
}

/// The base of the triangle that has its apex on the tallest bin and fits the histogram best.
pub(super) fn tinn(rr: &Tachogram) -> Value {
    let counts = histogram(rr.values(FEWEST_INTERVALS)?, FINE_BIN);
    let height = tallest(&counts);
    let apex =
        counts.iter().position(|&count| count == height).ok_or(Undefined::TooFewIntervals)?;
    let foot = |side: Vec<f64>| {
        let misfit = |reach: usize| -> f64 {
            let line = |distance: usize| height * (1.0 - distance as f64 / reach as f64).max(0.0);
            side.iter().zip(1..).map(|(count, distance)| (count - line(distance)).powi(2)).sum()
        };
        (1..=side.len() + 1)
            .map(|reach| (misfit(reach), reach))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(1, |best| best.1)
    };
    Ok(FINE_BIN
        * (foot(counts[..apex].iter().rev().copied().collect()) + foot(counts[apex + 1..].to_vec()))
            as f64)
}

/// The square root of Baevsky's index, as Kubios gives it.
pub(super) fn stress_index(rr: &Tachogram) -> Value {
    let values = rr.values(FEWEST_INTERVALS)?;
    let percent_in_mode = 100.0 * tallest(&histogram(values, COARSE_BIN)) / values.len() as f64;
    let range = tallest(values) - values.iter().copied().fold(f64::INFINITY, f64::min);
    Ok(ratio(1e6 * percent_in_mode, 2.0 * median(&mut values.to_vec()) * range)?.sqrt())
}
