//! Elgendi's systolic peak detector, and the a point of each pulse that it finds.
//!
//! Elgendi et al., PLoS One 8(10):e76585, 2013, as used by Mejía-Mejía and Kyriacou, EMBC 2022.

use super::peaks::{band_pass, highest, moving_mean, ranges_where, samples_in, slopes};
use super::ppg::a_point;
use crate::numeric::stats::mean;

/// In Hz.
const BAND: [f64; 2] = [0.5, 8.0];
/// In seconds.
const PEAK_WINDOW: f64 = 0.111;
const BEAT_WINDOW: f64 = 0.667;
const OFFSET: f64 = 0.02;

/// A wave is diastolic if it rises less steeply than this share of both its neighbours.
const DIASTOLIC_SLOPE: f64 = 0.4;

/// Times in seconds. Below about 45 bpm the published detector takes a tall diastolic wave for
/// a pulse of its own, unless `skip_diastolic` is set.
pub fn a_points(mut ppg: Vec<f64>, rate: f64, skip_diastolic: bool) -> Vec<f64> {
    band_pass(&mut ppg, 2, BAND, rate);
    let slope = slopes(&ppg);
    let mut previous = 0;
    let steepest_before = |peak: usize| {
        let after = std::mem::replace(&mut previous, peak);
        highest(after.max(peak.saturating_sub(samples_in(BEAT_WINDOW, rate)))..peak, |k| slope[k])
    };
    let upstrokes: Vec<usize> = peaks(&ppg, rate).into_iter().map(steepest_before).collect();
    let is_diastolic = |index: usize| {
        let mut neighbours = [index.wrapping_sub(1), index + 1].into_iter();
        neighbours.all(|other| {
            upstrokes
                .get(other)
                .is_none_or(|&k| slope[upstrokes[index]] < DIASTOLIC_SLOPE * slope[k])
        })
    };
    let pulses = (0..upstrokes.len()).filter(|&index| !(skip_diastolic && is_diastolic(index)));
    let mut points: Vec<f64> = pulses.filter_map(|k| a_point(&slope, upstrokes[k])).collect();
    // Two blocks on one upstroke are one pulse.
    points.dedup_by(|next, kept| *next < *kept + 1.0);
    points.iter().map(|position| position / rate).collect()
}

/// The top of each block in which the short mean of the clipped square exceeds the long one.
pub(super) fn peaks(filtered: &[f64], rate: f64) -> Vec<usize> {
    let squared: Vec<f64> = filtered.iter().map(|value| value.max(0.0).powi(2)).collect();
    let [short, long] =
        [PEAK_WINDOW, BEAT_WINDOW].map(|window| moving_mean(&squared, window, rate));
    let offset = OFFSET * mean(&squared);
    let blocks = ranges_where(squared.len(), |k| short[k] > long[k] + offset).into_iter();
    let wide = blocks.filter(|block| block.len() >= samples_in(PEAK_WINDOW, rate));
    wide.map(|block| highest(block, |k| filtered[k])).collect()
}
