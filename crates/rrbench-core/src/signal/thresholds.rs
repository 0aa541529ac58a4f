//! The decision stage of Pan and Tompkins: running levels of signal and noise, a threshold
//! between them, and a search back at half of it when a beat is overdue.
//!
//! IEEE Trans. Biomed. Eng. 32(3):230, 1985. One addition: the signal level is held near the
//! typical height of the surrounding seconds, or one large artefact would blind the detector.

use super::peaks::{highest, samples_in};
use crate::numeric::moving::moving_median;
use crate::numeric::stats::median;

/// In seconds: no two beats are closer.
const REFRACTORY: f64 = 0.2;
/// A beat is overdue after this many usual intervals.
pub(super) const OVERDUE: f64 = 1.66;
/// In seconds: above 30 bpm, every block holds a beat.
const BLOCK: f64 = 2.0;
/// Blocks on each side that set the typical height.
const NEAR: usize = 3;
/// Blocks on each side that bound it, in case artefacts fill the near ones.
const FAR: usize = 60;

/// The peaks of `energy` that are beats. `is_echo(beat, peak)` says whether a peak is only a
/// later wave of the beat before it.
pub(super) fn pick_beats(
    energy: &[f64],
    rate: f64,
    is_echo: impl Fn(usize, usize) -> bool,
) -> Vec<usize> {
    let block = samples_in(BLOCK, rate);
    let tallest = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
    let heights: Vec<f64> = energy.chunks(block).map(tallest).collect();
    let [near, far] = [NEAR, FAR].map(|reach| moving_median(&heights, reach, reach));
    let typical: Vec<f64> = near.iter().zip(far).map(|(near, far)| near.min(1.5 * far)).collect();

    let mut beats: Vec<usize> = Vec::new();
    let mut passed_over: Vec<usize> = Vec::new();
    let (mut signal, mut noise) = (typical[0], 0.0_f64);
    for peak in candidates(energy, samples_in(REFRACTORY, rate)) {
        let typical = typical[peak / block];
        signal = signal.min(1.5 * typical).max(0.25 * typical);
        noise = noise.min(0.5 * signal);
        let threshold = noise + 0.25 * (signal - noise);
        let is_new = |beats: &[usize], peak| beats.last().is_none_or(|&beat| !is_echo(beat, peak));
        while is_overdue(&beats, peak, rate) {
            passed_over.retain(|&other| energy[other] > threshold / 2.0 && is_new(&beats, other));
            if passed_over.is_empty() {
                break;
            }
            let best = highest(0..passed_over.len(), |k| energy[passed_over[k]]);
            signal += 0.25 * (energy[passed_over[best]] - signal);
            beats.extend(passed_over.drain(..=best).next_back());
        }
        if energy[peak] > threshold && is_new(&beats, peak) {
            signal += 0.125 * (energy[peak] - signal);
            beats.push(peak);
            passed_over.clear();
        } else {
            noise += 0.125 * (energy[peak] - noise);
            passed_over.push(peak);
        }
    }
    beats
}

/// The local maxima that have no higher one within `reach`.
fn candidates(energy: &[f64], reach: usize) -> Vec<usize> {
    let is_maximum = |&k: &usize| energy[k] > energy[k - 1] && energy[k] >= energy[k + 1];
    let maxima: Vec<usize> = (1..energy.len().saturating_sub(1)).filter(is_maximum).collect();
    let is_highest = |&index: &usize| {
        let (peak, height) = (maxima[index], energy[maxima[index]]);
        let is_near = |other: &&usize| other.abs_diff(peak) <= reach;
        maxima[..index].iter().rev().take_while(is_near).all(|&other| energy[other] <= height)
            && maxima[index + 1..].iter().take_while(is_near).all(|&other| energy[other] < height)
    };
    (0..maxima.len()).filter(is_highest).map(|index| maxima[index]).collect()
}

fn is_overdue(beats: &[usize], now: usize, rate: f64) -> bool {
    let recent = &beats[beats.len().saturating_sub(9)..];
    let mut intervals: Vec<f64> = recent.windows(2).map(|b| (b[1] - b[0]) as f64).collect();
    let usual = if intervals.is_empty() { rate } else { median(&mut intervals) };
    (now - recent.last().unwrap_or(&0)) as f64 > OVERDUE * usual
}
