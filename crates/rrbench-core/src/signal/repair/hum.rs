//! Hum from the mains of another country than the one that is filtered for.

use std::f64::consts::TAU;

use crate::numeric::filter::Filter;
use crate::numeric::stats::{dot, median};
use crate::signal::messages::SignalNote;
use crate::signal::peaks::{ranges_where, samples_in};

/// So many pieces of this many seconds are tested.
const PIECES: usize = 9;
const PIECE: f64 = 1.0;

/// Hum with a smaller share of the power of the signal's steps does no harm.
const LEAST_SHARE: f64 = 0.5;
const NOTCH_QUALITY: f64 = 10.0;

pub(super) fn remove_other(samples: &mut [f64], rate: f64, mains: f64) -> Option<SignalNote> {
    let hertz = if mains == 50.0 { 60.0 } else { 50.0 };
    let share = |piece: &[f64]| {
        let steps: Vec<f64> = piece.array_windows().map(|[a, b]| b - a).collect();
        let (x, y) = steps.iter().enumerate().fold((0.0, 0.0), |(x, y), (k, step)| {
            let (sine, cosine) = (TAU * hertz * k as f64 / rate).sin_cos();
            (x + sine * step, y + cosine * step)
        });
        (2.0 * (x * x + y * y) / (steps.len() as f64 * dot(&steps, &steps))).max(0.0)
    };
    let pieces = samples.chunks_exact(samples_in(PIECE, rate));
    let step = pieces.len().div_ceil(PIECES).max(1);
    let share = median(&mut pieces.step_by(step).map(share).collect::<Vec<_>>());
    (2.0 * hertz < rate && share > LEAST_SHARE).then(|| {
        let notch = Filter::notch(hertz, NOTCH_QUALITY, rate);
        for whole in ranges_where(samples.len(), |k| !samples[k].is_nan()) {
            notch.zero_phase(&mut samples[whole]);
        }
        SignalNote::OtherMains { hertz }
    })
}
