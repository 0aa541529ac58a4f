//! Every place where the trace resembles the typical beat, with the evidence that it is one.

use rayon::prelude::*;

use super::small;
use super::trace::Trace;
use crate::numeric::moving::moving_median;
use crate::numeric::stats::{dot, quantile};
use crate::signal::peaks::{around, samples_in, summit};
use crate::timing::Sensor;

/// A template serves this many blocks of the trace, and is made from as many more on each side.
const BLOCKS_PER_TEMPLATE: usize = 15;

/// Blocks on each side that set the usual height of a beat, and more that bound it.
const NEAR: usize = 2;
const FAR: usize = 15;

/// The evidence of a flawless beat. It outweighs any rhythm, so clean beats are always kept.
pub(super) const SUREST: f64 = 6.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Candidate {
    /// In seconds.
    pub time: f64,
    /// Like log odds that it is a beat, from its shape and size alone.
    pub evidence: f64,
    /// Over that of the beats around it.
    pub size: f64,
    /// It is a beat of another shape, such as a ventricular one.
    pub is_odd: bool,
}

/// A candidate before its size is weighed.
pub(super) struct Peak {
    pub time: f64,
    pub size: f64,
    /// The evidence from its shape, and from how far it stands out.
    pub likeness: f64,
}

/// How the evidence is weighed for a kind of signal.
struct Scale {
    /// The template's seconds on each side of a beat.
    reach: f64,
    /// The correlation at which a peak is as likely noise as a beat.
    even_odds: f64,
    /// The standard deviation of the logarithm of a beat's size.
    size_spread: f64,
    /// A beat is this many times the upper quartile of the trace around it, or more.
    least_prominence: f64,
}

const ECG: Scale = Scale { reach: 0.08, even_odds: 0.8, size_spread: 0.35, least_prominence: 4.0 };
const PPG: Scale = Scale { reach: 0.2, even_odds: 0.8, size_spread: 0.45, least_prominence: 0.0 };

pub(super) fn find(trace: &Trace) -> Vec<Candidate> {
    let scale = if trace.sensor == Sensor::Ecg { ECG } else { PPG };
    let reach = samples_in(scale.reach, trace.rate);
    let seeds = trace.tallest(|k| trace.values[k]);
    let (length, blocks) = (trace.values.len(), seeds.len());
    let matches_from = |first: usize| {
        let near = around(
            first + BLOCKS_PER_TEMPLATE / 2,
            3 * BLOCKS_PER_TEMPLATE / 2,
            blocks.max(first + 1),
        );
        let template =
            trace.typical(&seeds[near.start.min(blocks - 1)..near.end.min(blocks)], reach);
        let places =
            first * length / blocks..blocks.min(first + BLOCKS_PER_TEMPLATE) * length / blocks;
        correlation(&trace.part(places, reach), &template)
    };
    let firsts: Vec<usize> = (0..blocks).step_by(BLOCKS_PER_TEMPLATE).collect();
    let matches: Vec<f64> = firsts.into_par_iter().map(matches_from).collect::<Vec<_>>().concat();

    let heights: Vec<f64> = trace.tallest(|k| matches[k]).into_iter().map(|k| matches[k]).collect();
    let [near, far] = [NEAR, FAR].map(|reach| moving_median(&heights, reach, reach));
    let background = |block: usize| {
        let own = &matches[block * length / blocks..(block + 1) * length / blocks];
        quantile(&mut own.iter().step_by(3).map(|value| value.abs()).collect::<Vec<_>>(), 0.5)
    };
    let backgrounds: Vec<f64> = (0..blocks).into_par_iter().map(background).collect();
    let is_peak = |&k: &usize| matches[k] > matches[k - 1].max(0.0) && matches[k] >= matches[k + 1];
    let peak = |k: usize| {
        let block = k * blocks / length;
        // The tallest beat of a block is a little taller than the usual one.
        let size = matches[k] / (0.9 * near[block].min(1.5 * far[block]));
        if !(size > 0.12 && size.is_finite()) {
            return None;
        }
        let excerpt = &trace.values[around(k, reach, length)];
        let unexplained = 1.0 - matches[k].powi(2) / dot(excerpt, excerpt);
        let shape = 1.5 * ((1.0 - scale.even_odds.powi(2)) / unexplained.max(1e-6)).ln();
        let faintness = (scale.least_prominence * backgrounds[block] / matches[k]).max(1.0).ln();
        let time = summit(&matches, k) / trace.rate;
        Some(Peak { time, size, likeness: shape.min(SUREST) - 6.0 * faintness })
    };
    let mut peaks: Vec<Peak> =
        (1..length - 1).into_par_iter().filter(is_peak).filter_map(peak).collect();
    if trace.sensor == Sensor::Ecg {
        small::excuse(&mut peaks);
    }
    let candidate = |Peak { time, size, likeness }| {
        let evidence = likeness - 0.5 * (size.ln() / scale.size_spread).powi(2);
        (evidence > -SUREST).then_some(Candidate { time, evidence, size, is_odd: false })
    };
    peaks.into_iter().filter_map(candidate).collect()
}

/// The product of the `template` with the `values` from each place at which it fits.
fn correlation(values: &[f64], template: &[f64]) -> Vec<f64> {
    // Neighbouring places share each weight, and their sums stay in registers.
    const LANES: usize = 16;
    let mut products = vec![0.0; values.len() + 1 - template.len()];
    let (whole, rest) = products.as_chunks_mut::<LANES>();
    for (chunk, products) in whole.iter_mut().enumerate() {
        let mut sums = [0.0; LANES];
        for (values, weight) in values[chunk * LANES..].array_windows::<LANES>().zip(template) {
            sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
        }
        *products = sums;
    }
    for (place, product) in (whole.len() * LANES..).zip(rest) {
        *product = dot(&values[place..], template);
    }
    products
}
