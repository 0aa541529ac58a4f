//! Times each beat by fitting the mean shape of its neighbours to it. What that shape leaves
//! unexplained gives the standard error.

use rayon::prelude::*;

use super::candidates::Candidate;
use super::trace::{Trace, unit};
use crate::numeric::stats::{dot, median};
use crate::signal::peaks::{around, samples_in, slopes};
use crate::timing::{Beat, Sensor};

/// Beats that share a template, and those on each side that help to make it.
const GROUP: usize = 8;
const REACH: usize = 24;
const PASSES: usize = 2;

/// How a kind of beat is fitted.
struct Frame {
    /// Seconds before and after its sharpest point.
    before: f64,
    after: f64,
    /// The standard error over the misfit, as measured against a simultaneous ECG.
    error_per_misfit: f64,
    /// In seconds.
    least_error: f64,
    longest_move: f64,
}

const ECG: Frame = Frame {
    before: 0.1,
    after: 0.1,
    error_per_misfit: 0.4,
    least_error: 1e-4,
    longest_move: 0.004,
};
const PPG: Frame = Frame {
    before: 0.24,
    after: 0.4,
    error_per_misfit: 0.55,
    least_error: 8e-4,
    longest_move: 0.03,
};

/// The pulse's frame is for this period in seconds, and shrinks with a shorter one.
const RESTING_PERIOD: f64 = 0.7;

/// A beat of another shape is timed no better than this, in seconds.
const ODD_ERROR: f64 = 0.005;

/// One for each of the `chosen`, at its R peak or its systolic peak.
pub(super) fn time(trace: &Trace, chosen: &[Candidate]) -> Vec<Beat> {
    let frame = if trace.sensor == Sensor::Ecg { ECG } else { PPG };
    let mut steps: Vec<f64> = chosen.windows(2).map(|pair| pair[1].time - pair[0].time).collect();
    let shrink = if trace.sensor == Sensor::Ppg {
        (median(&mut steps) / RESTING_PERIOD).min(1.0)
    } else {
        1.0
    };
    let [before, after] =
        [frame.before, frame.after].map(|seconds| samples_in(shrink * seconds, trace.rate));
    let length = before + after + 1;
    // Flat in the middle, so that the ends of the frame have little say.
    let taper: Vec<f64> = (0..length)
        .map(|k| (4.0 * (k.min(length - 1 - k) as f64 + 0.5) / length as f64).min(1.0))
        .map(|rise| (rise * std::f64::consts::FRAC_PI_2).sin())
        .collect();
    let tapered =
        |values: &[f64]| -> Vec<f64> { values.iter().zip(&taper).map(|(a, b)| a * b).collect() };
    let shape_at = |time: f64| unit(trace.excerpt(time * trace.rate - before as f64, length));

    let mut beats: Vec<Beat> =
        chosen.iter().map(|one| Beat { quality: 0.9, ..Beat::at(one.time) }).collect();
    let mut overall = vec![0.0; length];
    for _ in 0..PASSES {
        // Clear beats count for more in a template, and odd ones for nothing.
        let weight = |k: usize| {
            if chosen[k].is_odd { 1e-9 } else { 1.0 / (1.05 - beats[k].quality.powi(2)) }
        };
        let weights: Vec<f64> = (0..beats.len()).map(weight).collect();
        let times: Vec<f64> = beats.iter().map(|beat| beat.time).collect();
        let sum_of = |group: usize| {
            let mut sum = vec![0.0; length];
            for k in GROUP * group..times.len().min(GROUP * (group + 1)) {
                sum.iter_mut()
                    .zip(shape_at(times[k]))
                    .for_each(|(sum, own)| *sum += weights[k] * own);
            }
            sum
        };
        let sums: Vec<Vec<f64>> =
            (0..times.len().div_ceil(GROUP)).into_par_iter().map(sum_of).collect();
        let total = |sums: &[Vec<f64>]| {
            unit((0..length).map(|k| sums.iter().map(|sum| sum[k]).sum()).collect())
        };
        overall = total(&sums);
        let groups = beats.par_chunks_mut(GROUP).zip(chosen.par_chunks(GROUP)).enumerate();
        groups.for_each(|(group, (beats, chosen))| {
            let mean = total(&sums[around(group, REACH / GROUP, sums.len())]);
            let template = Template::new(tapered(&mean), tapered(&slopes(&mean)), trace.rate);
            for (beat, chosen) in beats.iter_mut().zip(chosen) {
                let (late, misfit, quality) = template.fit(&tapered(&shape_at(beat.time)));
                *beat = match chosen.is_odd {
                    true => Beat { error: ODD_ERROR, quality, ..*beat },
                    false => Beat {
                        time: beat.time + late.clamp(-frame.longest_move, frame.longest_move),
                        error: (frame.error_per_misfit * misfit).hypot(frame.least_error),
                        quality,
                        other_shape: None,
                    },
                };
            }
        });
    }
    let delay =
        if trace.sensor == Sensor::Ppg { rise_time(&overall[before..]) / trace.rate } else { 0.0 };
    // One beat's misfit is a rough measure of the noise, which its neighbours share.
    let pooled = |k: usize| {
        let near = [k.saturating_sub(1), k, k, (k + 1).min(beats.len() - 1)];
        let own = near.map(|other| if chosen[other].is_odd { k } else { other });
        (own.iter().map(|&other| beats[other].error.powi(2)).sum::<f64>() / 4.0).sqrt()
    };
    (0..beats.len())
        .map(|k| Beat { time: beats[k].time + delay, error: pooled(k), ..beats[k] })
        .collect()
}

/// From the steepest point of a pulse to its peak, in samples of its `slope`.
fn rise_time(slope: &[f64]) -> f64 {
    let crossing = slope.windows(2).position(|pair| pair[0] > 0.0 && pair[1] <= 0.0);
    crossing.map_or(0.0, |k| k as f64 + slope[k] / (slope[k] - slope[k + 1]))
}

struct Template {
    shape: Vec<f64>,
    /// What a delay of one second takes from the shape, apart from a change of size.
    slope: Vec<f64>,
}

impl Template {
    fn new(shape: Vec<f64>, slope: Vec<f64>, rate: f64) -> Self {
        let scale = dot(&shape, &shape).sqrt().max(1e-150).recip();
        let shape = unit(shape);
        let shared = dot(&slope, &shape);
        let slope =
            slope.iter().zip(&shape).map(|(own, shape)| (own - shared * shape) * scale * rate);
        Self { slope: slope.collect(), shape }
    }

    /// How late the beat is, the delay that would be as large as its misfit, and its correlation.
    fn fit(&self, beat: &[f64]) -> (f64, f64, f64) {
        let (energy, sharpness) =
            (dot(beat, beat).max(1e-300), dot(&self.slope, &self.slope).max(1e-300));
        let (size, along) =
            (dot(beat, &self.shape).max(0.05 * energy.sqrt()), dot(beat, &self.slope));
        let rest = (energy - size * size - along * along / sharpness).max(0.0);
        (
            -along / sharpness / size,
            (rest / sharpness).sqrt() / size,
            (size / (size * size + rest).sqrt()).min(1.0),
        )
    }
}
