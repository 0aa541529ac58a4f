//! Spikes that are too narrow for any QRS complex, such as a pacemaker's.

use std::ops::Range;

use crate::signal::peaks::samples_in;

/// In seconds: the widest spike, and the blocks in which the usual step is measured.
const WIDEST: f64 = 0.012;
const BLOCK: f64 = 2.0;

/// A spike starts with this many usual steps, and is this many times as tall as anything beside it.
const LEAST_STEP: f64 = 10.0;
const LEAST_HEIGHT: f64 = 5.0;

/// In order.
pub(super) fn find(samples: &[f64], rate: f64) -> Vec<Range<usize>> {
    let (widest, block) = (((WIDEST * rate) as usize).max(1), samples_in(BLOCK, rate));
    // About 8 ms, over which a QRS complex moves far.
    let beside = (2 * widest / 3).max(2);
    let mut spikes: Vec<Range<usize>> = Vec::new();
    for (index, part) in samples.chunks(block).enumerate() {
        let least = LEAST_STEP * mean_step(part);
        for start in (index * block).max(beside + 1)..index * block + part.len() {
            let level = samples[start - 1];
            if (samples[start] - level).abs() > least
                && spikes.last().is_none_or(|it| it.end < start)
            {
                let is_spike = |spike: &Range<usize>| {
                    let Some(after) = samples.get(spike.end..spike.end + beside) else {
                        return false;
                    };
                    let furthest = |values: &[f64]| {
                        values.iter().map(|value| (value - level).abs()).fold(0.0, f64::max)
                    };
                    let around = furthest(after).max(furthest(&samples[start - 1 - beside..start]));
                    furthest(&samples[spike.clone()]) > LEAST_HEIGHT * around
                };
                spikes.extend((1..=widest).map(|width| start..start + width).find(is_spike));
            }
        }
    }
    spikes
}

fn mean_step(samples: &[f64]) -> f64 {
    let steps = samples.array_windows().map(|[a, b]| (b - a).abs().max(0.0));
    steps.sum::<f64>() / samples.len() as f64
}
