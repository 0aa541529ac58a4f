//! How much timing noise was taken out of a recording, and whether one that was taken as exact
//! may be from an optical sensor.

use std::collections::BTreeSet;
use std::f64::consts::{PI, TAU};
use std::ops::RangeInclusive;

use super::Mended;
use crate::correct::Output;
use crate::numeric::stats::{correlation, dot, median, sum_by};
use crate::series::{Interval, Origin, RrSeries, Span};
use crate::species::Species;
use crate::timing::tick;

/// Draws that are compared with the recording.
const DRAWS: usize = 8;

/// Intervals in each piece whose spectrum is taken, and the pieces that a verdict needs.
const PIECE: usize = 24;
const FEWEST_PIECES: usize = 4;

/// In seconds. Less noise is a Holter recorder's rounding, and only a lively heart mimics more.
const OPTICAL_NOISE: RangeInclusive<f64> = 0.008..=0.02;

/// Of the square of RMSSD.
const LEAST_SHARE: f64 = 0.45;

/// Timing noise is as large at one beat as at the next. A heart's quick changes come in bursts,
/// which raises their kurtosis above 3, and grow with the interval.
const MOST_KURTOSIS: f64 = 4.5;
const MOST_GROWTH: f64 = 0.2;

/// In Hz: no ECG is sampled more slowly than the first, and the others are usual for one.
const SLOWEST_ECG: f64 = 80.0;
const ECG_RATES: [f64; 6] = [125.0, 128.0, 200.0, 250.0, 256.0, 360.0];

/// In seconds: files round their values to the millisecond.
const ROUNDING: f64 = 0.00065;

/// A clock shows in this many different values. A few round numbers fit one by chance.
const FEWEST_VALUES: usize = 8;

/// Why a list of intervals may be from an optical sensor. It displays as a clause.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
pub(super) enum OpticalSign {
    #[error("the intervals are on a clock of {hertz:.0} Hz, which is too coarse for an ECG")]
    CoarseClock { hertz: f64 },
    #[error("the intervals scatter as if each beat were mistimed by {:.0} ms", 1e3 * seconds)]
    SteadyNoise { seconds: f64 },
}

/// The standard deviation for one beat, in seconds; none if nothing in `span` was retimed.
pub(super) fn taken_out(mended: &Mended, span: Span) -> Option<f64> {
    let recorded = mended.input.intervals();
    let change = |own: &Interval| {
        let middle = own.end - own.duration / 2.0;
        let was = recorded.get(recorded.partition_point(|interval| interval.end < middle));
        was.filter(|was| was.start() < middle).map(|was| own.duration - was.duration)
    };
    let Output::Draws(draws) = &mended.correction.output else { return None };
    if !draws.typical().within(span).iter().any(|own| own.origin == Origin::Retimed) {
        return None;
    }
    let (mut count, mut squares, mut laid) = (0.0, 0.0, Vec::new());
    for draw in 0..draws.count().min(DRAWS) {
        draws.lay(draw, span, &mut laid);
        for step in laid.iter().filter(|own| own.origin == Origin::Retimed).filter_map(change) {
            (count, squares) = (count + 1.0, squares + step * step);
        }
    }
    // An interval has the errors of two beats.
    (count > 0.0).then_some(f64::sqrt(squares / (2.0 * count)))
}

/// Many hearts have as much power at the highest frequencies as a wrist band's noise, so that alone
/// is no sign. The recorder's clock says more, and has the first word.
pub(super) fn optical_sign(Mended { input, correction, .. }: &Mended) -> Option<OpticalSign> {
    // An animal may breathe once in two or three beats, which looks like noise.
    if input.species() != Species::Human {
        return None;
    }
    let intervals = input.intervals();
    if let Some(hertz) = coarse_rate(intervals) {
        return Some(OpticalSign::CoarseClock { hertz });
    }
    let seconds = steady_noise(correction.output.typical()?)?;
    let is_of_ecg = ECG_RATES.iter().any(|&hertz| is_on_clock(intervals, hertz));
    (!is_of_ecg).then_some(OpticalSign::SteadyNoise { seconds })
}

fn coarse_rate(intervals: &[Interval]) -> Option<f64> {
    let hertz = tick(intervals).map(f64::recip).filter(|&hertz| hertz < SLOWEST_ECG)?;
    let ticks = intervals.iter().map(|own| (own.duration * hertz).round() as u64);
    (ticks.collect::<BTreeSet<_>>().len() >= FEWEST_VALUES).then_some(hertz)
}

fn is_on_clock(intervals: &[Interval], hertz: f64) -> bool {
    let strays =
        |own: &&Interval| (own.duration - (own.duration * hertz).round() / hertz).abs() > ROUNDING;
    20 * intervals.iter().filter(strays).count() < intervals.len()
}

/// The most noise, in seconds, that fits under the spectrum of the intervals at its highest
/// frequencies, if that is much and behaves as timing noise does.
fn steady_noise(series: &RrSeries) -> Option<f64> {
    let is_joined =
        |a: &Interval, b: &Interval| b.follows(a) && [a.origin, b.origin] == [Origin::Measured; 2];
    let runs = series.intervals().chunk_by(is_joined);
    let pieces: Vec<&[Interval]> =
        runs.flat_map(|run| run.windows(PIECE + 1).step_by(PIECE / 2)).take(400).collect();
    let steps = |piece: &[Interval]| -> Vec<f64> {
        piece.windows(2).map(|pair| pair[1].duration - pair[0].duration).collect()
    };
    let steps: Vec<Vec<f64>> = pieces.iter().copied().map(steps).collect();
    if steps.len() < FEWEST_PIECES {
        return None;
    }
    // A median of such powers is ln 2 of their mean.
    let floor = |cycles_per_beat: &[f64]| {
        let tones = cycles_per_beat.iter().map(|&own| tone(own));
        let each = tones.flat_map(|[sine, cosine]| {
            steps.iter().map(move |steps| dot(steps, &sine).powi(2) + dot(steps, &cosine).powi(2))
        });
        median(&mut each.collect::<Vec<_>>()) / 2f64.ln()
    };
    let variance = floor(&[0.31, 0.35, 0.39]).min(floor(&[0.41, 0.44, 0.47]));
    let mut squares: Vec<f64> =
        steps.iter().map(|own| sum_by(own, |step| step * step) / PIECE as f64).collect();
    let is_much = OPTICAL_NOISE.contains(&variance.sqrt())
        && 6.0 * variance > LEAST_SHARE * median(&mut squares);
    (is_much && is_steady(&pieces)).then_some(variance.sqrt())
}

fn is_steady(pieces: &[&[Interval]]) -> bool {
    // The fourth difference keeps only the quickest changes, and the binomial mean none of them.
    let split = |five: &[Interval]| {
        let five: [f64; 5] = std::array::from_fn(|k| five[k].duration);
        (dot(&five, &[1.0, -4.0, 6.0, -4.0, 1.0]).abs(), dot(&five, &[1.0, 4.0, 6.0, 4.0, 1.0]))
    };
    let (quick, slow): (Vec<f64>, Vec<f64>) =
        pieces.iter().flat_map(|piece| piece.windows(5)).map(split).unzip();
    let moment = |power| sum_by(&quick, |size| size.powi(power)) / quick.len() as f64;
    moment(4) < MOST_KURTOSIS * moment(2).powi(2) && correlation(&quick, &slow) < MOST_GROWTH
}

/// A tapered sine and cosine. They are scaled so that the power which they find in a piece's steps is
/// the variance of the timing noise that would alone give it.
fn tone(cycles_per_beat: f64) -> [[f64; PIECE]; 2] {
    let taper = |k: usize| (PI * (k as f64 + 0.5) / PIECE as f64).sin();
    let scale = (PIECE as f64 / 2.0).sqrt() * (2.0 * (PI * cycles_per_beat).sin()).powi(2);
    [f64::sin, f64::cos].map(|wave| {
        std::array::from_fn(|k| taper(k) * wave(TAU * cycles_per_beat * k as f64) / scale)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Method;
    use crate::testing::{mistimed, resting_series};

    fn sign(series: &RrSeries) -> Option<OpticalSign> {
        optical_sign(&Method::new("none", "").unwrap().mend(series, 1).unwrap())
    }

    fn sampled(series: &RrSeries, hertz: f64) -> RrSeries {
        let beats = series.beats().into_iter().map(|time| (time * hertz).round() / hertz);
        RrSeries::from_beats(&beats.collect::<Vec<_>>()).unwrap()
    }

    #[test]
    fn the_recorders_clock_decides_where_it_shows() {
        let (clean, noisy) = (resting_series(400), mistimed(&resting_series(400), 0.012, 1));
        assert_eq!(sign(&clean), None);
        assert!(matches!(sign(&noisy), Some(OpticalSign::SteadyNoise { .. })));
        assert_eq!(sign(&sampled(&clean, 64.0)), Some(OpticalSign::CoarseClock { hertz: 64.0 }));
        assert_eq!([128.0, 250.0, 360.0].map(|hertz| sign(&sampled(&noisy, hertz))), [None; 3]);
    }

    #[test]
    fn quick_changes_that_grow_with_the_interval_are_the_hearts_own() {
        let steady = RrSeries::from_durations(&[0.8; 400]).unwrap();
        let interval = |(k, scattered): (usize, f64)| {
            let swing = (0.3 * k as f64).sin();
            0.8 + 0.06 * swing + (1.0 + 0.8 * swing) * (scattered - 0.8)
        };
        let each = mistimed(&steady, 0.012, 1).durations().into_iter().enumerate().map(interval);
        assert_eq!(sign(&RrSeries::from_durations(&each.collect::<Vec<_>>()).unwrap()), None);
    }
}
