//! Small operations on sampled signals that the detectors share.

use std::ops::Range;

use crate::numeric::filter::{Filter, Pass};

/// A filter's upper edge stays below this share of the rate.
pub(super) const HIGHEST_EDGE: f64 = 0.45;

/// At least one.
pub(super) fn samples_in(seconds: f64, rate: f64) -> usize {
    ((seconds * rate).round() as usize).max(1)
}

/// Scaled so that no unit can overflow a square.
pub(super) fn normalised(signal: &[f64]) -> Vec<f64> {
    let largest = signal.iter().fold(f64::MIN_POSITIVE, |most, value| value.abs().max(most));
    signal.iter().map(|value| value / largest).collect()
}

/// Butterworth, zero phase. An upper edge that the rate cannot hold is lowered.
pub(super) fn band_pass(signal: &mut Vec<f64>, order: usize, [low, high]: [f64; 2], rate: f64) {
    let band = Pass::Between(low, high.min(HIGHEST_EDGE * rate));
    Filter::butterworth(order, band, rate).zero_phase(signal);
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
    let start = range.start;
    range.max_by(|&a, &b| value(a).total_cmp(&value(b))).unwrap_or(start)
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
    let mut ranges: Vec<Range<usize>> = Vec::new();
    for index in (0..length).filter(|&index| is_inside(index)) {
        match ranges.last_mut() {
            Some(last) if last.end == index => last.end += 1,
            _ => ranges.push(index..index + 1),
        }
    }
    ranges
}
