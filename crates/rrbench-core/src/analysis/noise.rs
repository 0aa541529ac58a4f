//! How much timing noise was taken out of a recording, and whether one that was taken as exact has any.

use std::f64::consts::{PI, TAU};

use super::Mended;
use crate::correct::{Note, NotedSpan, Output};
use crate::numeric::stats::{dot, median, sum_by};
use crate::series::{Interval, Origin, Span};
use crate::species::Species;
use crate::timing::tick;

/// Draws that are compared with the recording.
const DRAWS: usize = 8;

/// Intervals in each piece whose spectrum is taken, and the pieces that a verdict needs.
const PIECE: usize = 24;
const FEWEST_PIECES: usize = 4;

/// Noise is suspected where it could be this many seconds, well above the rounding of a Holter
/// recorder, and this share of the square of RMSSD.
const LEAST_NOISE: f64 = 0.0045;
const LEAST_SHARE: f64 = 0.35;

/// In seconds.
const COARSE_TICK: f64 = 0.012;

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

/// The most noise, in seconds, that fits under the spectrum of the intervals at its highest frequencies,
/// if that is much. A heart has little power there, while noise has most of its own.
pub(super) fn suspected(Mended { input: recorded, correction, .. }: &Mended) -> Option<f64> {
    let (series, notes) = (correction.output.typical()?, &correction.notes);
    let is_odd = |noted: &NotedSpan| matches!(noted.note, Note::IrregularRhythm | Note::Bigeminy);
    // An animal may breathe once in two or three beats, which looks the same.
    if recorded.species() != Species::Human || notes.iter().any(is_odd) {
        return None;
    }
    let is_joined =
        |a: &Interval, b: &Interval| b.follows(a) && [a.origin, b.origin] == [Origin::Measured; 2];
    let runs = series.intervals().chunk_by(is_joined);
    let pieces: Vec<&[Interval]> =
        runs.flat_map(|run| run.windows(PIECE + 1).step_by(PIECE / 2)).take(400).collect();
    let steps = |piece: &[Interval]| -> Vec<f64> {
        piece.windows(2).map(|pair| pair[1].duration - pair[0].duration).collect()
    };
    let steps: Vec<Vec<f64>> = pieces.into_iter().map(steps).collect();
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
    if variance.sqrt() <= LEAST_NOISE {
        return None;
    }
    let mut squares: Vec<f64> =
        steps.iter().map(|own| sum_by(own, |step| step * step) / PIECE as f64).collect();
    // Only optical devices have so coarse a clock.
    let is_coarse = tick(recorded.intervals()).is_some_and(|tick| tick > COARSE_TICK);
    let least_share = if is_coarse { LEAST_SHARE / 3.0 } else { LEAST_SHARE };
    (6.0 * variance > least_share * median(&mut squares)).then_some(variance.sqrt())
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
