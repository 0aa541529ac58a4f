//! Draws the parts of a window that no interval covers, so that an error bar answers for the whole.
//!
//! The [model](super::model) of the intervals is fitted to what was seen, and gives the beats of each
//! gap. It spans a few minutes, so each draw is then made faster or slower and calmer or livelier, by
//! about as much as real hearts change from one minute to the next.

use super::sampler::Sampler;
use super::step::{Step, StepKind};
use super::survey::settle;
use super::track::Slot;
use crate::numeric::stats::{mean, sum_by};
use crate::seed::{Stream, normal};
use crate::series::{DROP_OUT, Interval, Origin, SAME_TIME, Span};

/// Standard deviations of the logarithms of the factors on the variability and the mean interval.
const LIVELINESS_DOUBT: f64 = 0.45;
const LEVEL_DOUBT: f64 = 0.06;

/// The latter where beats were retimed. Such a sensor loses them when its wearer moves, which is
/// also when the rate changes most.
const MOVING_LEVEL_DOUBT: f64 = 0.15;

/// The rate takes this many seconds to move away from where it was last seen.
const SETTLING: f64 = 25.0;

/// Long gaps are cut, to this many times what was seen in all; more would only cost time.
const MOST_DRAWN: f64 = 6.0;

/// Sweeps before the gaps' beats are kept, and after. Each of those also gives its mirror image.
const WARM_UP: usize = 6;
const SWEEPS: usize = 10;

/// The unseen stretch before each interval, and then after the last. A window's edges fall between
/// beats, so they count only from a drop-out's length on.
fn stretches(intervals: &[Interval], window: Span) -> impl Iterator<Item = Option<Span>> {
    let ends = [window.start].into_iter().chain(intervals.iter().map(|interval| interval.end));
    let starts = intervals.iter().map(Interval::start).chain([window.end]);
    ends.zip(starts).enumerate().map(move |(index, (start, end))| {
        let least = if index == 0 || index == intervals.len() { DROP_OUT } else { SAME_TIME };
        (end - start > least && (end - start).is_finite()).then_some(Span { start, end })
    })
}

/// Draws of the unseen parts of one window.
pub(crate) struct Unseen {
    window: Span,
    /// Each with some versions of its intervals.
    gaps: Vec<(Span, Vec<Vec<f64>>)>,
    liveliness_doubt: f64,
    level_doubt: f64,
}

impl Unseen {
    /// In seconds; 0 if it is no more than one drop-out, which changes nothing.
    pub fn seconds(seen: &[Interval], window: Span) -> f64 {
        let total: f64 = stretches(seen, window).flatten().map(Span::length).sum();
        if total > DROP_OUT { total } else { 0.0 }
    }

    /// `seen` is the typical draw in the `window`, and is not empty.
    pub fn fit(seen: &[Interval], window: Span, rng: &mut Stream) -> Self {
        let seconds = sum_by(seen, |interval| interval.duration);
        let period = seconds / seen.len() as f64;
        let cut = (MOST_DRAWN * seconds / Self::seconds(seen, window)).min(1.0);
        let (mut slots, mut path, mut gaps) = (Vec::new(), Vec::new(), Vec::new());
        let mut add = |interval: Interval, kind, count| {
            path.push(Step { count, ..Step::over(slots.len(), kind) });
            slots.push(Slot::plain(interval, period));
        };
        for (index, gap) in stretches(seen, window).enumerate() {
            if let Some(gap) = gap {
                let near = &seen[index.saturating_sub(4)..seen.len().min(index + 4)];
                let local = sum_by(near, |own| own.duration) / near.len() as f64;
                let count = (cut * gap.length() / local).round().max(1.0);
                add(Interval::estimated(gap.end, count * local), StepKind::Reset, count as usize);
                gaps.push((gap, Vec::with_capacity(2 * SWEEPS)));
            }
            seen.get(index).into_iter().for_each(|&own| add(own, StepKind::Kept, 1));
        }
        settle(&mut slots, &path);
        let mut sampler = Sampler::new(&slots);
        (0..WARM_UP).for_each(|_| sampler.sweep(path.clone(), rng));
        for version in 0..2 * SWEEPS {
            if version % 2 == 0 {
                sampler.sweep(path.clone(), rng)
            } else {
                sampler.mirror()
            }
            let drawn = sampler.steps().filter(|own| own.step.kind == StepKind::Reset);
            for ((_, versions), own) in gaps.iter_mut().zip(drawn) {
                let possible = |drawn: &f64| drawn.clamp(0.3 * period, 3.0 * period);
                versions.push(own.intervals.iter().map(possible).collect());
            }
        }
        let is_retimed = seen.iter().any(|interval| interval.origin == Origin::Retimed);
        Self {
            window,
            gaps,
            // Few intervals say little even of themselves.
            liveliness_doubt: (LIVELINESS_DOUBT.powi(2) + 2.0 / seen.len() as f64).sqrt(),
            level_doubt: if is_retimed { MOVING_LEVEL_DOUBT } else { LEVEL_DOUBT },
        }
    }

    /// Writes `seen`, which is the draw of this `number`, with beats in its gaps. Times may move.
    pub fn complete(
        &self,
        seen: &[Interval],
        number: usize,
        rng: &mut Stream,
        out: &mut Vec<Interval>,
    ) {
        let liveliness = (self.liveliness_doubt * normal(rng)).exp().min(4.0);
        let level = self.level_doubt * normal(rng);
        let (mut gaps, mut delay) = (self.gaps.iter().peekable(), 0.0);
        out.clear();
        for (index, gap) in stretches(seen, self.window).enumerate() {
            if let Some(gap) = gap {
                // A gap that the typical draw lacks is short, and stays one.
                while gaps.next_if(|own| own.0.end <= gap.start).is_some() {}
                if let Some((_, versions)) = gaps.next_if(|own| own.0.start < gap.end) {
                    let drawn = &versions[number % versions.len()];
                    let (centre, start) = (mean(drawn), gap.start + delay);
                    let (length, mut clock) = (centre * drawn.len() as f64, start);
                    for (beat, interval) in drawn.iter().enumerate() {
                        let since = centre * (beat as f64 + 0.5);
                        let from_start = if index == 0 { f64::INFINITY } else { since };
                        let to_end =
                            if index == seen.len() { f64::INFINITY } else { length - since };
                        let moved = level * (from_start.min(to_end) / SETTLING).min(1.0);
                        let swing = liveliness * (interval / centre).ln();
                        let duration = centre * (moved + swing).clamp(-1.2, 1.1).exp();
                        clock += duration;
                        out.push(Interval::estimated(clock, duration));
                    }
                    delay = clock - gap.end;
                }
            }
            out.extend(seen.get(index).map(|own| own.placed(own.end + delay, own.duration)));
        }
    }
}
