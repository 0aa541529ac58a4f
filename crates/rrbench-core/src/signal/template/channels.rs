//! Mixes the channels of a PPG so that the pulses add up and what else they share cancels.

use super::trace::{Trace, unit};
use crate::numeric::banded::Banded;
use crate::numeric::stats::dot;
use crate::signal::peaks::samples_in;
use crate::timing::Beat;

/// Seconds before and after a systolic peak.
const FRAME: [f64; 2] = [0.4, 0.25];

/// The share added to each channel's own power, so that two equal channels still have a mix.
const RIDGE: f64 = 1e-4;

/// The mix that comes nearest, by least squares, to the mean pulse of the first trace at its `beats`.
pub(super) fn combined(traces: &[&Trace], beats: &[Beat]) -> Option<Trace> {
    let first = traces[0];
    let [before, after] = FRAME.map(|seconds| samples_in(seconds, first.rate));
    let excerpt = |trace: &Trace, beat: &Beat| {
        trace.excerpt(beat.time * first.rate - before as f64, before + after)
    };
    let mut mean = vec![0.0; before + after];
    for beat in beats {
        mean.iter_mut().zip(unit(excerpt(first, beat))).for_each(|(sum, own)| *sum += own);
    }
    let (mean, count) = (unit(mean), traces.len());
    let (mut products, mut weights) = (vec![vec![0.0; count]; count], vec![0.0; count]);
    for beat in beats {
        let own: Vec<Vec<f64>> = traces.iter().map(|trace| excerpt(trace, beat)).collect();
        // Each beat counts alike, however large it is.
        let size = dot(&own[0], &own[0]).sqrt().max(1e-100);
        for (i, row) in products.iter_mut().enumerate() {
            weights[i] += dot(&own[i], &mean) / size;
            row.iter_mut()
                .zip(&own)
                .for_each(|(sum, other)| *sum += dot(&own[i], other) / (size * size));
        }
    }
    let mut matrix = Banded::default();
    for (i, row) in products.iter().enumerate() {
        matrix.push_row(row[..i].iter().copied().chain([(1.0 + RIDGE) * row[i] + 1e-12]));
    }
    matrix.draw(&mut weights, || 0.0).then(|| {
        let mixed = |k: usize| {
            traces.iter().zip(&weights).map(|(trace, weight)| weight * trace.values[k]).sum()
        };
        Trace { values: (0..first.values.len()).map(mixed).collect(), ..*first }
    })
}
