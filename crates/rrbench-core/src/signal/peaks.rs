//! Small operations on sampled signals that the detectors share.

use std::ops::Range;

use crate::numeric::filter::{Filter, Pass};
use crate::numeric::stats::dot;

/// What a detector found in one stretch, in samples from its start.
pub(super) struct Candidates {
    pub positions: Vec<f64>,
    /// For each beat, the sample on which it is compared with others.
    pub centres: Vec<usize>,
    /// The filtered signal, in which true beats look alike.
    pub shapes: Vec<f64>,
    pub is_inverted: bool,
}

/// A filter's upper edge stays below this share of the rate.
pub(super) const HIGHEST_EDGE: f64 = 0.45;

/// At least one.
pub(super) fn samples_in(seconds: f64, rate: f64) -> usize {
    ((seconds * rate).round() as usize).max(1)
}

/// Scales it so that no unit can overflow a square.
pub(super) fn normalise(signal: &mut [f64]) {
    let [least, most] = extremes(signal);
    let scale = 1.0 / most.max(-least).max(f64::MIN_POSITIVE);
    signal.iter_mut().for_each(|value| *value *= scale);
}

/// The least and the greatest value that is not NaN.
pub(super) fn extremes(values: &[f64]) -> [f64; 2] {
    values.iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[least, most], &value| {
        [if value < least { value } else { least }, if value > most { value } else { most }]
    })
}

/// Butterworth. An upper edge that the rate cannot hold is lowered.
pub(super) fn band_filter(order: usize, [low, high]: [f64; 2], rate: f64) -> Filter {
    Filter::butterworth(order, Pass::Between(low, high.min(HIGHEST_EDGE * rate)), rate)
}

/// With zero phase.
pub(super) fn band_pass(signal: &mut [f64], order: usize, band: [f64; 2], rate: f64) {
    band_filter(order, band, rate).zero_phase(signal);
}

/// Central differences, and 0 at both ends.
pub(super) fn slopes(signal: &[f64]) -> Vec<f64> {
    let mut slopes = vec![0.0; signal.len()];
    for (slope, three) in slopes.iter_mut().skip(1).zip(signal.windows(3)) {
        *slope = (three[2] - three[0]) / 2.0;
    }
    slopes
}

/// The mean over a centred window of `seconds`, which shrinks at the ends.
pub(super) fn moving_mean(values: &[f64], seconds: f64, rate: f64) -> Vec<f64> {
    let reach = samples_in(seconds, rate) / 2;
    let mut sum: f64 = values.iter().take(reach).sum();
    let slide = |index: usize| {
        sum += values.get(index + reach).unwrap_or(&0.0);
        sum -= index.checked_sub(reach + 1).map_or(0.0, |leaving| values[leaving]);
        sum / around(index, reach, values.len()).len() as f64
    };
    (0..values.len()).map(slide).collect()
}

pub(super) fn around(index: usize, reach: usize, length: usize) -> Range<usize> {
    index.saturating_sub(reach)..(index + reach + 1).min(length)
}

/// Where `value` is greatest; the start of an empty range.
pub(super) fn highest(range: Range<usize>, value: impl Fn(usize) -> f64) -> usize {
    let mut best = (range.start, f64::NEG_INFINITY);
    for index in range {
        if value(index) >= best.1 {
            best = (index, value(index));
        }
    }
    best.0
}

/// The top of the parabola through a peak and its neighbours, so that a beat's time is finer
/// than a sample.
pub(super) fn summit(values: &[f64], index: usize) -> f64 {
    let offset = match values[around(index, 1, values.len())] {
        [left, top, right] => (right - left) / (4.0 * top - 2.0 * (left + right)),
        _ => 0.0,
    };
    index as f64 + if offset.abs() <= 0.5 { offset } else { 0.0 }
}

/// The stretches in which `is_inside` holds.
pub(super) fn ranges_where(length: usize, is_inside: impl Fn(usize) -> bool) -> Vec<Range<usize>> {
    let (mut ranges, mut end) = (Vec::new(), 0);
    while let Some(start) = (end..length).find(|&index| is_inside(index)) {
        end = (start..length).find(|&index| !is_inside(index)).unwrap_or(length);
        ranges.push(start..end);
    }
    ranges
}

/// `length` values from the place `start` on, which may lie between samples or past either end.
pub(super) fn excerpt(values: &[f64], start: f64, length: usize) -> Vec<f64> {
    let (first, x) = (start.floor() as isize - 1, start - start.floor());
    let weights = [
        -x * (x - 1.0) * (x - 2.0) / 6.0,
        (x + 1.0) * (x - 1.0) * (x - 2.0) / 2.0,
        -(x + 1.0) * x * (x - 2.0) / 2.0,
        (x + 1.0) * x * (x - 1.0) / 6.0,
    ];
    let value = |k: isize| values.get(k as usize).copied().unwrap_or(0.0);
    let between =
        |around: &[f64]| around.array_windows::<4>().map(|four| dot(four, &weights)).collect();
    match values.get(first as usize..).and_then(|rest| rest.get(..length + 3)) {
        Some(around) => between(around),
        None => between(&(first..first + length as isize + 3).map(value).collect::<Vec<_>>()),
    }
}
