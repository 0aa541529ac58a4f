//! Pulses of a recorded PPG: band-pass, then the peak or the a point of each upstroke.
//!
//! The band is that of Benchekroun et al., Sensors 22(5):1984, 2022, section 2.2.2. Pulses are
//! told by their slope, not their height, so that one in the trough of a breath is not lost.

use super::messages::{SignalNote, SignalProblem};
use super::peaks::{Candidates, HIGHEST_EDGE, band_pass, highest, samples_in, slopes, summit};
use super::thresholds::pick_beats;
use crate::formats::waveform::{Fiducial, Polarity};
use crate::numeric::stats::{mean, sum_by};

/// In Hz.
const BAND: [f64; 2] = [0.5, 10.0];
pub(super) const LOWEST_RATE: f64 = 16.0;

/// In seconds after the upstroke.
const LATEST_DIASTOLIC_WAVE: f64 = 0.4;

/// Says whether the rate can hold the band.
pub(super) fn check_rate(rate: f64) -> Result<Vec<SignalNote>, SignalProblem> {
    let (usual, top) = (BAND[1], HIGHEST_EDGE * rate);
    if rate < LOWEST_RATE {
        return Err(SignalProblem::RateTooLowForPpg { rate, band: BAND, lowest: LOWEST_RATE });
    }
    Ok((top < usual).then_some(SignalNote::NarrowerBand { top, usual }).into_iter().collect())
}

pub(super) fn find(
    ppg: &mut [f64],
    rate: f64,
    fiducial: Fiducial,
    polarity: Polarity,
) -> Candidates {
    band_pass(ppg, 2, BAND, rate);
    let mut slope = slopes(ppg);
    let is_inverted = polarity.is_inverted(|| falls_faster_than_it_rises(&slope, rate));
    if is_inverted {
        ppg.iter_mut().chain(&mut slope).for_each(|value| *value = -*value);
    }
    let energy: Vec<f64> = slope.iter().map(|slope| slope.max(0.0).powi(2)).collect();
    let is_diastolic = |beat: usize, peak: usize| {
        peak - beat < samples_in(LATEST_DIASTOLIC_WAVE, rate) && energy[peak] < 0.25 * energy[beat]
    };
    let upstrokes = pick_beats(&energy, rate, is_diastolic);
    let locate = |&upstroke: &usize| match fiducial {
        Fiducial::APoint => Some((upstroke, a_point(&slope, upstroke)?)),
        Fiducial::Peak => {
            // On a rising baseline the peak is only a shoulder, where the climb all but stops.
            let is_shoulder = |k: usize| slope[k] < slope[k + 1].min(0.25 * slope[upstroke]);
            let top =
                (upstroke..ppg.len() - 1).find(|&k| ppg[k + 1] <= ppg[k] || is_shoulder(k))?;
            Some((upstroke, summit(ppg, top)))
        }
    };
    let (centres, positions) = upstrokes.iter().filter_map(locate).unzip();
    Candidates { positions, centres, shapes: slope, is_inverted }
}

/// Blood arrives faster than it drains. Each few seconds count alike, whatever their size, and a
/// symmetric pulse is taken to be upright.
fn falls_faster_than_it_rises(slope: &[f64], rate: f64) -> bool {
    skew(slope, rate) < -0.04
}

/// From -1 to 1: whether the greatest `values` are below zero or above it.
pub(super) fn skew(values: &[f64], rate: f64) -> f64 {
    let skew = |part: &[f64]| sum_by(part, |s| s.powi(3)) / sum_by(part, |s| s.abs().powi(3));
    let skews = values.chunks(samples_in(3.0, rate)).map(skew).filter(|skew| skew.is_finite());
    mean(&skews.collect::<Vec<_>>())
}

/// The maximum of the second derivative on the upstroke that is steepest at `steepest`. `None`
/// if the signal starts within that upstroke.
pub(super) fn a_point(slope: &[f64], steepest: usize) -> Option<f64> {
    let foot = (1..steepest).rfind(|&k| slope[k - 1] >= slope[k])?;
    let start = foot.checked_sub(2)?;
    let bend = slopes(&slope[start..=steepest]);
    Some(start as f64 + summit(&bend, highest(1..bend.len() - 1, |k| bend[k])))
}
