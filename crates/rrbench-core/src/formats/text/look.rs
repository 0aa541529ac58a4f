//! Columns that only look like intervals: a sampled waveform, and flags that mark the beats of one.

use super::rows::Rows;
use crate::numeric::stats::{correlation, mean, median, quantile, sum_by};

/// A pulse or a QRS complex comes every this many samples, or more. No breath takes as many beats.
const SHORTEST_CYCLE: f64 = 30.0;
const FEWEST_CYCLES: usize = 5;

/// Steep samples no further apart than this belong to one upstroke.
const UPSTROKE: usize = 12;

/// Enough samples to judge by.
const JUDGED: usize = 60_000;

/// The kurtosis of the slopes is below the first in a swing that is nearly a sine, and above the
/// second where one flank is far steeper than the rest, as in a QRS complex.
const KURTOSIS: [f64; 2] = [2.3, 5.0];

/// For a swing under each kurtosis, the least roughness of a heart: the median third difference, as a
/// share of the range. The pulse waves of four kinds of sensor have up to 2.7%, and none is a sine.
const ROUGHNESS: [f64; 2] = [0.01, 0.03];

/// No heart swings to this many times its shortest interval.
const WIDEST_SWING: f64 = 2.6;

/// Whether every value is 0 or 1, and the ones are few.
pub(super) fn are_flags(rows: &Rows) -> bool {
    let values = || rows.groups.iter().flat_map(|group| &group.rows).map(|row| row.value);
    values().all(|value| value == 0.0 || value == 1.0 || value.is_nan())
        && (2..values().count() / 4).contains(&values().filter(|&value| value == 1.0).count())
}

/// A waveform is smooth from sample to sample, and has a steep flank at regular distances.
pub(super) fn is_waveform(numbers: &[f64]) -> bool {
    let (mut values, slopes) = with_slopes(numbers);
    if slopes.len() < 200 || correlation(&slopes[1..], &slopes[..slopes.len() - 1]).max(0.0) < 0.2 {
        return false;
    }
    let [low, middle, high] = [0.002, 0.5, 0.998].map(|share| quantile(&mut values, share));
    let falls = slopes.iter().filter(|&&slope| slope < 0.0).count();
    high - low > 0.1 * middle.abs()
        && 10 * falls > slopes.len()
        && [1.0, -1.0].into_iter().any(|sign| has_regular_flanks(&slopes, sign))
}

/// Whether what passes for a waveform is rather a heart that swings slowly, as in sleep apnoea. A
/// heart scatters from beat to beat, which a sampled wave does not.
pub(super) fn is_slow_swing(numbers: &[f64]) -> bool {
    let (mut values, slopes) = with_slopes(numbers);
    let [low, high] = [0.01, 0.99].map(|share| quantile(&mut values, share));
    let mut jolts: Vec<f64> =
        slopes.windows(3).map(|own| (own[0] - 2.0 * own[1] + own[2]).abs()).collect();
    let roughness = median(&mut jolts) / (high - low);
    let mut rises: Vec<f64> = slopes.windows(2).map(|pair| pair[0] + pair[1]).collect();
    // A stray lost beat is no flank.
    let [least, most] = [0.005, 0.995].map(|share| quantile(&mut rises, share));
    rises.iter_mut().for_each(|rise| *rise = rise.max(least).min(most));
    let centre = mean(&rises);
    let moment = |power| sum_by(&rises, |rise| (rise - centre).powi(power)) / rises.len() as f64;
    let kurtosis = moment(4) / moment(2).powi(2);
    high < WIDEST_SWING * low
        && KURTOSIS.iter().zip(ROUGHNESS).any(|(&most, least)| kurtosis < most && roughness > least)
}

fn with_slopes(numbers: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let values: Vec<f64> =
        numbers.iter().copied().filter(|value| !value.is_nan()).take(JUDGED).collect();
    let slopes = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
    (values, slopes)
}

fn has_regular_flanks(slopes: &[f64], sign: f64) -> bool {
    let rises: Vec<f64> = slopes.windows(2).map(|pair| sign * (pair[0] + pair[1])).collect();
    let steep = 0.55 * quantile(&mut rises.clone(), 0.995);
    let places: Vec<usize> = (0..rises.len()).filter(|&place| rises[place] > steep).collect();
    let flanks: Vec<usize> =
        places.chunk_by(|a, b| b - a <= UPSTROKE).map(|flank| flank[0]).collect();
    let mut cycles: Vec<f64> = flanks.windows(2).map(|pair| (pair[1] - pair[0]) as f64).collect();
    let regular = cycles.windows(2).filter(|pair| (pair[1] / pair[0]).ln().abs() < 0.2).count();
    cycles.len() >= FEWEST_CYCLES
        && 10 * regular >= 6 * cycles.len()
        && median(&mut cycles) >= SHORTEST_CYCLE
}
