//! R peaks: band-pass, wavelet denoising and a mains notch, then Pan and Tompkins's detector.
//!
//! Benchekroun et al., Sensors 22(5):1984, 2022, section 2.2.1.

use rayon::prelude::*;

use super::messages::{SignalNote, SignalProblem};
use super::peaks::{
    Candidates, HIGHEST_EDGE, around, band_pass, highest, moving_mean, samples_in, slopes, summit,
};
use super::thresholds::pick_beats;
use crate::formats::waveform::Polarity;
use crate::numeric::filter::{Filter, Pass};
use crate::numeric::stats::median;
use crate::numeric::wavelet;

/// In Hz.
const BAND: [f64; 2] = [5.0, 150.0];
const QRS_BAND: [f64; 2] = [5.0, 15.0];
pub(super) const LOWEST_RATE: f64 = 50.0;
/// The QRS complex lies below this. Denoising spares it, and peaks are timed on it.
const QRS_TOP: f64 = 30.0;
/// Complexes are found on every few samples, at no less than this rate, and timed on all.
const DETECTION_RATE: f64 = 120.0;
const NOTCH_QUALITY: f64 = 30.0;

/// In seconds.
const INTEGRATION: f64 = 0.15;
const LATEST_T_WAVE: f64 = 0.36;
const BLOCK: f64 = 60.0;
/// Cleaned on each side of a block and thrown away: the notch rings for about this long.
const MARGIN: f64 = 2.0;

/// Says which filters the rate cannot hold.
pub(super) fn check_rate(rate: f64, mains: f64) -> Result<Vec<SignalNote>, SignalProblem> {
    if rate < LOWEST_RATE {
        return Err(SignalProblem::RateTooLowForEcg { rate, lowest: LOWEST_RATE });
    }
    let (top, mut notes) = (HIGHEST_EDGE * rate, Vec::new());
    if top < BAND[1] {
        notes.push(SignalNote::NarrowerBand { top, usual: BAND[1] });
    }
    if 2.0 * mains >= rate {
        notes.push(SignalNote::NoNotch { mains });
    }
    Ok(notes)
}

pub(super) fn find(ecg: &[f64], rate: f64, mains: f64, polarity: Polarity) -> Candidates {
    let ecg = clean_in_blocks(ecg, rate, mains);
    let stride = ((rate / DETECTION_RATE) as usize).max(1);
    let complexes = complexes(ecg.chunks(stride).map(|few| few[0]).collect(), rate / stride as f64);

    let reach = samples_in(INTEGRATION / 2.0, rate);
    let extremes = |&centre: &usize| {
        [1.0, -1.0]
            .map(|sign| highest(around(centre * stride, reach, ecg.len()), |k| sign * ecg[k]))
    };
    let extremes: Vec<[usize; 2]> = complexes.iter().map(extremes).collect();
    // One choice for all beats: a time that hops between R and S would pass for variability.
    let downward = extremes.iter().filter(|&&[top, bottom]| -ecg[bottom] > ecg[top]).count();
    let is_inverted = polarity.is_inverted(|| 2 * downward > extremes.len());
    let r_peak = |&[top, bottom]: &[usize; 2]| {
        let (usual, opposite) = if is_inverted { (bottom, top) } else { (top, bottom) };
        // A ventricular beat may have no wave on the usual side.
        let is_opposite =
            polarity == Polarity::Auto && ecg[opposite].abs() > 2.0 * ecg[usual].abs();
        if is_opposite { opposite } else { usual }
    };
    let centres: Vec<usize> = extremes.iter().map(r_peak).collect();
    let positions = centres.iter().map(|&peak| summit(&ecg, peak)).collect();
    Candidates { positions, centres, shapes: ecg, is_inverted }
}

pub(super) fn clean(ecg: &mut Vec<f64>, rate: f64, mains: f64) {
    band_pass(ecg, 3, BAND, rate);
    denoise(ecg, (rate / (2.0 * QRS_TOP)).log2() as usize);
    let mut last = Filter::butterworth(2, Pass::Below(QRS_TOP.min(HIGHEST_EDGE * rate)), rate);
    if 2.0 * mains < rate {
        last = Filter::notch(mains, NOTCH_QUALITY, rate).then(last);
    }
    last.zero_phase(ecg);
}

/// Noise comes and goes, so each block gets its own thresholds. Blocks also fit the cache.
fn clean_in_blocks(ecg: &[f64], rate: f64, mains: f64) -> Vec<f64> {
    let (block, margin) = (samples_in(BLOCK, rate), samples_in(MARGIN, rate));
    let mut cleaned = vec![0.0; ecg.len()];
    cleaned.par_chunks_mut(block).enumerate().for_each(|(index, out)| {
        let start = index * block;
        let before = margin.min(start);
        let mut padded = ecg[start - before..(start + block + margin).min(ecg.len())].to_vec();
        clean(&mut padded, rate, mains);
        out.copy_from_slice(&padded[before..before + out.len()]);
    });
    cleaned
}

/// Zeroes the db4 details under the universal threshold, with the noise measured level by level.
fn denoise(signal: &mut Vec<f64>, levels: usize) {
    const MEDIAN_OF_UNIT_NOISE: f64 = 0.6745;
    if levels == 0 {
        return;
    }
    let (length, mut detail, mut scratch) = (signal.len(), Vec::new(), Vec::new());
    wavelet::split(signal, &mut detail, &mut scratch);
    scratch.clear();
    scratch.extend(detail.iter().map(|value| value.abs()));
    let noise = median(&mut scratch) / MEDIAN_OF_UNIT_NOISE;
    let threshold = noise * (2.0 * (length as f64).ln()).sqrt();
    detail.iter_mut().filter(|value| value.abs() < threshold).for_each(|value| *value = 0.0);
    denoise(signal, levels - 1);
    *signal = wavelet::join(signal, &detail, length);
}

/// The middle of each QRS complex.
fn complexes(mut ecg: Vec<f64>, rate: f64) -> Vec<usize> {
    band_pass(&mut ecg, 2, QRS_BAND, rate);
    let mut squared = slopes(&ecg);
    squared.iter_mut().for_each(|slope| *slope *= *slope);
    let reach = samples_in(INTEGRATION / 2.0, rate);
    let steepest = |at: usize| squared[highest(around(at, reach, ecg.len()), |k| squared[k])];
    // A T wave comes early and has under half the slope.
    let is_t_wave = |beat: usize, peak: usize| {
        peak - beat < samples_in(LATEST_T_WAVE, rate) && steepest(peak) < 0.25 * steepest(beat)
    };
    pick_beats(&moving_mean(&squared, INTEGRATION, rate), rate, is_t_wave)
}
