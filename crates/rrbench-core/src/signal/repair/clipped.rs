//! A pulse that is cut off at the converter's limit. A taller one is cut off sooner, and would seem
//! early, so each gets its top back: first a guess, and then the top of its neighbours' mean shape.

use crate::numeric::banded::Banded;
use crate::numeric::stats::median;
use crate::signal::peaks::{around, excerpt, extremes, ranges_where, samples_in, slopes};

/// In seconds: over which the slope into the limit is measured, the longest that a pulse goes on
/// rising there, and the longest that one pulse stays there.
const APPROACH: f64 = 0.02;
const LONGEST_RISE: f64 = 0.1;
const LONGEST_STAY: f64 = 1.0;

/// A pulse is fitted over these shares of the period before and after its peak, to the mean of so
/// many on each side, so many times over.
const FRAME: [f64; 2] = [0.35, 0.25];
const NEIGHBOURS: usize = 30;
const PASSES: usize = 4;

/// In seconds: the furthest that one fit moves a pulse.
const LONGEST_MOVE: f64 = 0.02;

/// `peaks_in` gives the times of the pulses in some samples, in order.
pub(in crate::signal) fn restore(
    samples: &mut [f64],
    rate: f64,
    peaks_in: impl Fn(&[f64]) -> Vec<f64>,
) {
    let (recorded, rails) = (samples.to_vec(), extremes(samples));
    guess(samples, rate);
    let mut peaks: Vec<f64> = peaks_in(samples).iter().map(|time| time * rate).collect();
    let period = median(&mut peaks.array_windows().map(|[a, b]| b - a).collect::<Vec<_>>());
    let [before, after] = FRAME.map(|share| (share * period) as usize);
    let is_cut: Vec<bool> = recorded.iter().map(|value| rails.contains(value)).collect();
    for _ in 0..PASSES {
        let pulse = |peak: &f64| excerpt(samples, peak - before as f64 - 2.0, before + after + 4);
        let pulses: Vec<Vec<f64>> = peaks.iter().map(pulse).collect();
        for (index, peak) in peaks.iter_mut().enumerate() {
            let frame = (*peak as usize).wrapping_sub(before)..*peak as usize + after;
            let Some(cut) = is_cut.get(frame.clone()) else { continue };
            let mut sum = vec![0.0; before + after + 4];
            for other in &pulses[around(index, NEIGHBOURS, pulses.len())] {
                sum.iter_mut().zip(other).for_each(|(sum, value)| *sum += value);
            }
            let on_samples = |values: &[f64]| excerpt(values, 2.0 - peak.fract(), cut.len());
            let (shape, slope) = (on_samples(&sum), on_samples(&slopes(&sum)));
            let Some([level, size, lead]) = fit(&samples[frame.clone()], cut, &shape, &slope)
            else {
                continue;
            };
            *peak -= (lead / size).clamp(-LONGEST_MOVE * rate, LONGEST_MOVE * rate);
            for (k, at) in frame.enumerate().filter(|&(k, _)| cut[k]) {
                let fitted = level + size * shape[k] + lead * slope[k];
                samples[at] = if recorded[at] == rails[1] {
                    fitted.max(rails[1])
                } else {
                    fitted.min(rails[0])
                };
            }
        }
    }
}

/// By least squares where the `pulse` is not `cut`: its level, and how much of the others it holds.
fn fit(pulse: &[f64], cut: &[bool], shape: &[f64], slope: &[f64]) -> Option<[f64; 3]> {
    let known = (0..pulse.len()).filter(|&k| !cut[k]);
    let term = |which: usize, k: usize| [1.0, shape[k], slope[k]][which];
    let mut matrix = Banded::default();
    for i in 0..3 {
        matrix.push_row((0..=i).map(|j| known.clone().map(|k| term(i, k) * term(j, k)).sum()));
    }
    let mut weights = [0, 1, 2].map(|i| known.clone().map(|k| term(i, k) * pulse[k]).sum());
    let is_solved = 3 * known.count() > pulse.len() && matrix.draw(&mut weights, || 0.0);
    (is_solved && weights[1] > 0.0 && weights.iter().all(|own| own.is_finite())).then_some(weights)
}

/// The slope dies away evenly until the middle of the stay, and a second parabola leads back.
fn guess(samples: &mut [f64], rate: f64) {
    let approach = samples_in(APPROACH, rate);
    for (rail, sign) in extremes(samples).into_iter().zip([-1.0, 1.0]) {
        for stay in ranges_where(samples.len(), |k| samples[k] == rail) {
            let is_inside = stay.start > approach && stay.end < samples.len();
            if !is_inside || !(2..samples_in(LONGEST_STAY, rate)).contains(&stay.len()) {
                continue;
            }
            let (from, to) = (samples[stay.start - 1], samples[stay.end]);
            let slope = (from - samples[stay.start - 1 - approach]) / approach as f64;
            let length = (stay.len() + 1) as f64;
            let rise = (length / 2.0).min(LONGEST_RISE * rate);
            let top = from + slope * rise / 2.0;
            for (step, value) in (1..).map(f64::from).zip(&mut samples[stay]) {
                let restored = match step < rise {
                    true => from + slope * step * (1.0 - step / rise / 2.0),
                    false => top + (to - top) * ((step - rise) / (length - rise)).powi(2),
                };
                if sign * (restored - rail) > 0.0 {
                    *value = restored;
                }
            }
        }
    }
}
