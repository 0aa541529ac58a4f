//! Live correction of missed beats: a long interval is split as soon as it arrives, from the
//! intervals before it. The four methods differ only in how they estimate the first part.
//!
//! Kamata et al., Sensors 18(11):3870, 2018, Algorithm 3 and section 3.

mod regression;
mod simple;

use std::fmt::Debug;

use super::bounds::{SHORTEST_FILL, check_max_gap, in_seconds};
use super::pieces::{cut, pieces};
use super::{Cause, Correction, Corrector, Edit, Failure, Input};
use crate::numeric::stats::mean;
use crate::seed::Stream;
use crate::settings::Invalid;
pub(super) use regression::{Lwpls, Pls};
pub(super) use simple::{EqualDivision, Mean};

/// The paper's threshold, in seconds. It misses a doubled interval above 80 bpm.
const THRESHOLD: f64 = 1.5;

#[derive(Debug, Clone, Copy)]
pub(super) struct Limits {
    /// Blind, a longer interval hides a beat.
    threshold: f64,
    max_gap: f64,
}

impl Limits {
    fn check(self) -> Result<(), Invalid> {
        in_seconds("threshold", self.threshold, 0.4, 10.0)?;
        check_max_gap(self.max_gap)
    }
}

pub(super) trait Splitter: Debug + Send + Sync {
    fn limits(&self) -> Limits;

    /// The next of `parts` intervals whose mean is `share`; `history` holds the earlier ones.
    /// None where it is too short, and then the parts are equal.
    fn first_part(&self, history: &[f64], share: f64, parts: usize) -> Option<f64>;
}

impl<S: Splitter> Corrector for S {
    fn correct(&self, input: Input, _: &mut Stream) -> Result<Correction, Failure> {
        let Limits { threshold, max_gap } = self.limits();
        let mut history: Vec<f64> = Vec::with_capacity(input.series.len() + 64);
        let (mut intervals, mut edits) = (Vec::with_capacity(history.capacity()), Vec::new());
        for piece in pieces(input) {
            let (time, duration) = (piece.interval.end, piece.interval.duration);
            let is_long = input.losses.is_none() && duration > threshold;
            if !(piece.is_hole || is_long || piece.known.is_some()) {
                history.push(duration);
                intervals.push(piece.interval);
                continue;
            }
            let parts =
                piece.known.unwrap_or_else(|| count_parts(&history, duration, piece.is_hole));
            if parts == 0 || duration > max_gap {
                edits.extend((!piece.is_hole).then_some(Edit { time, cause: Cause::Dropped }));
                continue;
            }
            let mut rest = duration;
            for remaining in (1..=parts).rev() {
                let share = rest / remaining as f64;
                let estimate =
                    if remaining > 1 { self.first_part(&history, share, remaining) } else { None };
                // Bounded, so that a wild estimate leaves room for the other parts.
                let part = estimate
                    .filter(|part| part.is_finite())
                    .map_or(share, |part| part.clamp(0.5 * share, 1.5 * share));
                history.push(part);
                rest -= part;
            }
            intervals.extend(cut(piece.interval, &history[history.len() - parts..]));
            edits.push(Edit { time, cause: Cause::Filled });
        }
        Correction::of_intervals(intervals, edits)
    }

    fn uses_known_losses(&self) -> bool {
        true
    }

    fn is_causal(&self) -> bool {
        true
    }
}

/// The paper always splits in two. A longer gap gets as many parts as the last ten intervals
/// suggest; with no history there is no pace, and it stays a gap.
fn count_parts(history: &[f64], duration: f64, is_hole: bool) -> usize {
    if history.is_empty() {
        return 0;
    }
    let pace = mean(&history[history.len().saturating_sub(10)..]).max(SHORTEST_FILL);
    ((duration / pace).round() as usize).max(if is_hole { 0 } else { 2 })
}

/// The input vector of equation 23: the current share, if it is used, then the latest intervals.
fn push_inputs(inputs: &mut Vec<f64>, share: Option<f64>, history: &[f64], past: usize) {
    inputs.extend(share);
    inputs.extend(history.iter().rev().take(past));
}
