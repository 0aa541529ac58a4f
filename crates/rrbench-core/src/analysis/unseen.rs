//! Stand-ins for the parts of a window that no interval covers, so that an error bar answers for
//! the whole window.
//!
//! Each stand-in is borrowed from what was seen, and then made faster or slower and calmer or
//! livelier, by about as much as real hearts change from one minute to the next.

use rand::RngExt;

use crate::numeric::stats::sum_by;
use crate::seed::{Stream, normal};
use crate::series::{DROP_OUT, Interval, Origin, Span};

/// Standard deviations of the logarithms of the factors on the variability and the mean interval.
const LIVELINESS_DOUBT: f64 = 0.45;
const LEVEL_DOUBT: f64 = 0.06;

/// The latter where beats were retimed. Such a sensor loses them when its wearer moves, which is
/// also when the rate changes most.
const MOVING_LEVEL_DOUBT: f64 = 0.15;

/// The rate takes this many seconds to move away from where it was last seen.
const SETTLING: f64 = 25.0;

/// Stand-ins are cut to this many times what was seen; more would only cost time.
const MOST_BORROWED: f64 = 6.0;

/// Seconds between a stand-in and its neighbours, so that no difference is taken across them.
const SEAM: f64 = 0.001;

/// The length of the unseen stretch before each interval, and then after the last.
fn stretches(intervals: &[Interval], window: Span) -> impl Iterator<Item = f64> {
    let ends = [window.start].into_iter().chain(intervals.iter().map(|interval| interval.end));
    let starts = intervals.iter().map(Interval::start).chain([window.end]);
    let counts = |length: f64| length > DROP_OUT && length.is_finite();
    ends.zip(starts).map(move |(end, start)| if counts(start - end) { start - end } else { 0.0 })
}

/// In seconds.
pub(super) fn total(intervals: &[Interval], window: Span) -> f64 {
    stretches(intervals, window).sum()
}

/// Writes `seen`, with a stand-in for each unseen stretch, to `out`. Times may move.
pub(super) fn complete(seen: &[Interval], window: Span, rng: &mut Stream, out: &mut Vec<Interval>) {
    out.clear();
    if seen.is_empty() {
        return;
    }
    let seconds = sum_by(seen, |interval| interval.duration);
    let mean = seconds / seen.len() as f64;
    let cut = (MOST_BORROWED * seconds / total(seen, window)).min(1.0);
    // Few intervals say little even of themselves.
    let doubt = (LIVELINESS_DOUBT.powi(2) + 2.0 / seen.len() as f64).sqrt();
    let is_retimed = seen.iter().any(|interval| interval.origin == Origin::Retimed);
    let level_doubt = if is_retimed { MOVING_LEVEL_DOUBT } else { LEVEL_DOUBT };
    let (liveliness, level) = ((doubt * normal(rng)).exp(), level_doubt * normal(rng));
    let mut delay = 0.0;
    for (index, unseen) in stretches(seen, window).enumerate() {
        if unseen > 0.0 {
            let start = out.last().map_or(window.start, |last| last.end);
            let (length, mut clock) = (cut * unseen, start);
            let mut source = rng.random_range(0..seen.len());
            let mut is_seam = true;
            while clock - start < length - mean {
                let since = if index == 0 { f64::INFINITY } else { clock - start };
                let until =
                    if index == seen.len() { f64::INFINITY } else { start + length - clock };
                let moved = (level * (since.min(until) / SETTLING).min(1.0)).exp();
                let duration =
                    moved * mean * (seen[source].duration / mean).powf(liveliness.min(4.0));
                let duration = duration.clamp(0.3 * mean, 3.0 * mean);
                clock += duration + if is_seam { SEAM } else { 0.0 };
                out.push(Interval::estimated(clock, duration));
                is_seam = !seen.get(source + 1).is_some_and(|next| next.follows(&seen[source]));
                source = (source + 1) % seen.len();
            }
            delay = seen.get(index).map_or(0.0, |next| clock + SEAM - next.start());
        }
        out.extend(seen.get(index).map(|own| own.placed(own.end + delay, own.duration)));
    }
}
