//! What may be wrong with the next beat, and whether mending it makes the beats after it likelier.

use super::model::{History, Model, ORDER};
use crate::numeric::stats::sum;

/// A repair is judged on this many intervals.
const CHECKED: usize = 3;

/// The recorded intervals that a verdict needs.
pub(super) const AHEAD: usize = CHECKED + 1;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Fault {
    Extra,
    Missed,
    Misplaced,
    TwoMisplaced,
    /// An early beat from which the rhythm starts anew, without a pause.
    Resetting,
}

impl Fault {
    /// In log likelihood: how far it must lead to be tried, and what its repair must then gain.
    fn thresholds(self) -> (f64, f64) {
        match self {
            Self::Extra => (3.0, 8.0),
            Self::Missed => (0.0, 4.0),
            Self::Misplaced => (2.0, 7.0),
            Self::TwoMisplaced => (8.0, 28.0),
            Self::Resetting => (6.0, 14.0),
        }
    }

    /// The recorded intervals that it spoils.
    pub fn spoils(self) -> usize {
        match self {
            Self::Missed | Self::Resetting => 1,
            Self::Extra | Self::Misplaced => 2,
            Self::TwoMisplaced => 3,
        }
    }
}

/// The fault at the start of `ahead`, which is not empty, and the intervals that replace those it
/// spoils. `typical` starts there too. `caution` multiplies the gain that a repair needs.
pub(super) fn judge(
    model: &Model,
    history: History,
    ahead: &[f64],
    typical: &[bool],
    caution: f64,
) -> Option<(Fault, Vec<f64>)> {
    let beats = |fault| match fault {
        Fault::Missed => model.count(history, ahead[0]).max(2),
        Fault::Resetting => 0,
        Fault::Extra => 1,
        Fault::Misplaced | Fault::TwoMisplaced => fault.spoils(),
    };
    // Breathing goes on through a resetting beat, so an expected interval stands in for it.
    let after_reset = |durations: &[f64]| {
        let guessed = History([0.0; ORDER]).then(1.0);
        model.widened(guessed).log_likelihood(history.then(model.mean(history)), durations)
    };
    let score = |fault: Fault| match (fault, ahead.get(..fault.spoils())) {
        (Fault::Resetting, _) if ahead.len() > 1 => after_reset(&ahead[1..2]),
        (Fault::Resetting, _) | (_, None) => f64::NEG_INFINITY,
        (_, Some(spoilt)) => model.forecast(history, beats(fault)).log_density(sum(spoilt)),
    };
    let as_recorded = model.log_likelihood(history, &ahead[..1]);
    let [extra, missed, misplaced, two_misplaced] =
        [Fault::Extra, Fault::Missed, Fault::Misplaced, Fault::TwoMisplaced].map(score);
    // The sum of three intervals is so unsure that it fits nearly any resetting beat too.
    let best = [extra, missed, misplaced].into_iter().fold(as_recorded, f64::max);
    // Each with its score, and the score that it must beat.
    let mut contest = [
        (Fault::Extra, extra, as_recorded),
        (Fault::Missed, missed, as_recorded),
        (Fault::Misplaced, misplaced, as_recorded),
        (Fault::TwoMisplaced, two_misplaced, misplaced.max(as_recorded)),
        (Fault::Resetting, score(Fault::Resetting), best),
    ];
    contest.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut leading =
        contest.into_iter().filter(|&(fault, score, rival)| score > rival + fault.thresholds().0);
    leading.find_map(|(fault, ..)| {
        let (spoilt, rest) = ahead.split_at(fault.spoils());
        let parts = match beats(fault) {
            0 => Vec::new(),
            count => model.forecast(history, count).parts(sum(spoilt))?,
        };
        // The check stops short of another fault, which would drown what this repair gains.
        let sound = rest.iter().zip(&typical[spoilt.len()..]).take_while(|own| *own.1).count();
        let mended = [&parts, &rest[..sound]].concat();
        let checked = CHECKED.min(mended.len()).min(spoilt.len() + sound);
        let with = match fault {
            Fault::Resetting => after_reset(&mended[..checked]),
            _ => model.log_likelihood(history, &mended[..checked]),
        };
        let without = model.log_likelihood(history, &ahead[..checked]);
        (with > without + caution * fault.thresholds().1).then_some((fault, parts))
    })
}
