//! Whether a signal beats too fast to be a human's. A detector would take every third or fourth of
//! those beats, and give a rate that looks right.

use super::peaks::{moving_mean, samples_in};
use crate::numeric::stats::{dot, mean, median};
use crate::timing::Sensor;

/// In seconds: the periods of small animals, the longest that is sought, and each piece that is tested.
const FAST_PERIODS: std::ops::Range<f64> = 0.07..0.25;
const LONGEST_PERIOD: f64 = 1.6;
const PIECE: f64 = 4.0;
const MOST_PIECES: usize = 9;

/// One cycle of the mains, in seconds, so that hum leaves no ripple.
const SMOOTHING: f64 = 0.02;

/// The steps of an ECG have more than this. Those of a smooth wave, such as a tremor, have 1.5.
const LEAST_KURTOSIS: f64 = 2.5;

/// The signal is thinned to about this many Hz, and needs half of it.
const WORKING_RATE: f64 = 400.0;

/// The rate in bpm, if most pieces of the signal repeat that fast.
pub(super) fn animals_rate(samples: &[f64], rate: f64, sensor: Sensor) -> Option<f64> {
    let pieces = samples.chunks_exact(samples_in(PIECE, rate).max(1));
    let step = pieces.len().div_ceil(MOST_PIECES).max(1);
    let whole = pieces
        .step_by(step)
        .filter(|piece| rate >= WORKING_RATE / 2.0 && !piece.iter().any(|v| v.is_nan()));
    let periods: Vec<Option<f64>> = whole.map(|piece| fast_period(piece, rate, sensor)).collect();
    let mut fast: Vec<f64> = periods.iter().flatten().copied().collect();
    (2 * fast.len() > periods.len()).then(|| 60.0 / median(&mut fast))
}

fn fast_period(samples: &[f64], rate: f64, sensor: Sensor) -> Option<f64> {
    let stride = ((rate / WORKING_RATE) as usize).max(1);
    let (thinned, rate): (Vec<f64>, _) =
        (samples.chunks_exact(stride).map(mean).collect(), rate / stride as f64);
    let steepness: Vec<f64> = thinned.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).collect();
    if sensor == Sensor::Ecg
        && dot(&steepness, &steepness)
            < LEAST_KURTOSIS * steepness.len() as f64 * mean(&steepness).powi(2)
    {
        return None;
    }
    let mut bursts = moving_mean(&steepness, SMOOTHING, rate);
    let level = mean(&bursts);
    bursts.iter_mut().for_each(|value| *value -= level);
    let power = dot(&bursts, &bursts) / bursts.len() as f64;
    let likeness = |lag: usize| {
        dot(&bursts[lag..], &bursts[..bursts.len() - lag]) / (bursts.len() - lag) as f64 / power
    };
    // What repeats faster still also repeats at an animal's period. A pulse is steep twice.
    let shortest = if sensor == Sensor::Ecg { SMOOTHING / 2.0 } else { FAST_PERIODS.start };
    let lags = samples_in(shortest, rate)..samples_in(LONGEST_PERIOD, rate);
    let all: Vec<(usize, f64)> = lags.map(|lag| (lag, likeness(lag))).collect();
    let best = all.iter().map(|own| own.1).fold(0.0, f64::max);
    let is_peak = |[a, b, c]: &&[(usize, f64); 3]| b.1 >= a.1.max(c.1).max(0.75 * best).max(0.5);
    let period = all.array_windows().find(is_peak)?[1].0 as f64 / rate;
    // Beats come in bursts, unlike the steady steepness of a hum.
    (FAST_PERIODS.contains(&period) && power > 0.25 * level * level).then_some(period)
}
