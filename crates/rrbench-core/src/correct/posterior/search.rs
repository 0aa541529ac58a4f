//! The steps that may follow a reading, each with its density under some model of the heart.

use super::filter::Forecast;
use super::rates::{Rates, UNCOUNTABLE};
use super::step::{Step, StepKind};
use super::track::Slot;
use crate::correct::bounds::SHORTEST_FILL;

/// A sinus interval lies between these shares of the local period. The model's tails alone
/// would pass too many intervals outside, so a pause is held to be this much rarer.
const SHORTEST_SINUS: f64 = 0.45;
const LONGEST_SINUS: f64 = 1.6;
const PAUSE_CHANCE: f64 = 0.03;

/// The vagus can slow the heart within one beat, far more than anything can speed it up: how
/// often it does, and by what share of the period on average.
const SURGE_CHANCE: f64 = 0.01;
const SURGE: f64 = 0.2;

/// An ectopic beat that leaves the sinus node's clock alone still nudges it, by this share of a period.
const NUDGE: f64 = 0.015;

/// A beat is looked into if its interval is under this share of the one before; or under the next,
/// if the interval after it is longer by so many spreads.
const EARLY: f64 = 0.9;
const EARLY_BEFORE_PAUSE: f64 = 0.97;
const PAUSE_SPREADS: f64 = 3.0;

/// What one reading expects of the sinus rhythm at one beat.
pub(super) trait Expectation {
    /// The local period, in seconds.
    fn period(&self) -> f64;

    /// Of the sum of the next `count` intervals, if the model reaches that far.
    fn forecast(&self, count: usize) -> Option<Forecast>;

    /// The density of the next interval, given its `forecast`.
    fn density(&self, forecast: Forecast, interval: f64) -> f64 {
        forecast.density_of_one(interval)
    }

    fn rates(&self) -> &Rates;
}

/// False for a beat between two ordinary intervals, which spares most of the search.
pub(super) fn may_be_bad(slots: &[Slot], beat: usize) -> bool {
    let [before, after] = [&slots[beat - 1], &slots[beat]];
    let earlier = slots[beat.saturating_sub(2)].interval.duration.max(before.period);
    let share = before.interval.duration / earlier;
    let has_pause =
        after.interval.duration > before.interval.duration + PAUSE_SPREADS * before.spread;
    let is_steady =
        share > if has_pause { EARLY_BEFORE_PAUSE } else { EARLY } && after.periods() > 0.8;
    // The second beat of a couplet need not be early.
    let follows_early = beat > 1 && slots[beat - 2].periods() < EARLY && after.periods() > 1.1;
    // An ectopic beat after a lost one parts three periods into two long intervals.
    let are_long = before.periods().min(after.periods()) > 1.25;
    let is_ordinary =
        is_steady && !follows_early && !are_long && before.is_single() && after.is_single();
    !(before.is_open || after.is_open || is_ordinary && !before.looks_ectopic())
}

/// Gives `take` every step of sinus rhythm from beat `from` to beat `to`, with its density.
/// `place` says how lately there was an ectopic beat.
pub(super) fn steps(
    all: &[Slot],
    [from, to]: [usize; 2],
    place: usize,
    expected: &impl Expectation,
    take: &mut impl FnMut(Step, f64),
) {
    let (slots, rates, period) = (&all[from..to], expected.rates(), expected.period());
    let step = |kind, count, premature| Step { from, to, kind, count, premature };
    let first = &slots[0];
    if first.is_open {
        return take(step(StepKind::Open, 0, 0), 1.0);
    }
    let noise = first.errors[0].powi(2) + slots[slots.len() - 1].errors[1].powi(2);
    let Some(next) = expected.forecast(1).map(|own| own.widened(noise)) else { return };
    let sum: f64 = slots.iter().map(|slot| slot.interval.duration).sum();
    let (is_recorded, ectopic) = (slots.len() == 1 && !first.is_hole, rates.of_ectopic(place));
    if is_recorded {
        let oddness = if sum < SHORTEST_SINUS * period {
            1e-6
        } else if sum > LONGEST_SINUS * period.max(next.mean) {
            PAUSE_CHANCE
        } else {
            1.0
        };
        let slowing = (sum - next.mean) / (SURGE * period);
        let surge = if slowing > 0.0 { (-slowing).exp() / (SURGE * period) } else { 0.0 };
        let density = expected.density(next, sum) + SURGE_CHANCE * surge;
        let prior = oddness * rates.of_loss(0, false) * (1.0 - ectopic);
        take(step(StepKind::Kept, 1, 0), prior * density);
    }
    if slots.len() == 1 {
        if let Some(chance) = of_opening(all, from, period, rates, ectopic) {
            take(step(StepKind::Open, 0, 0), chance / period);
        }
    } else {
        let period = next.mean.clamp(0.6 * period, 1.1 * period).max(SHORTEST_FILL);
        let density = rates.of_reset(slots, period, ectopic);
        if density > 0.0 {
            take(step(StepKind::Reset, slots.len(), (1 << (slots.len() - 1)) - 1), density);
        }
    }
    // The rate may have changed inside a gap, so counts go by the period on both sides.
    let after = all.get(to).unwrap_or(first).period.clamp(0.6 * period, 1.6 * period);
    let periods = [period, after, next.mean.clamp(0.6 * period, 1.6 * period)];
    let fewest = sum / periods.into_iter().fold(0.0, f64::max) / 1.12 + 0.3;
    let most = 1.12 * sum / periods.into_iter().fold(f64::INFINITY, f64::min) + 0.7;
    let most = most.min(sum / SHORTEST_FILL.max(SHORTEST_SINUS * period)) as usize;
    for count in (fewest as usize).max(1 + usize::from(is_recorded))..=most {
        let Some(forecast) = expected.forecast(count) else { break };
        let (prior, premature) = rates.of_filling(slots, sum, count, ectopic);
        let nudge = if premature == 0 { 0.0 } else { (NUDGE * period).powi(2) };
        let density = forecast.widened(noise + nudge).density(sum);
        take(step(StepKind::Filled, count, premature), prior * density);
    }
}

/// The chance of leaving a slot as a gap, where that is allowed.
fn of_opening(all: &[Slot], index: usize, period: f64, rates: &Rates, ectopic: f64) -> Option<f64> {
    let (slot, periods) = (&all[index], all[index].interval.duration / period);
    let is_cut =
        |other: Option<usize>| other.and_then(|k| all.get(k)).is_none_or(|slot| slot.is_open);
    let [starts, ends] = [index.checked_sub(1), Some(index + 1)].map(is_cut);
    let is_odd = |odds: Option<f64>| odds.is_some_and(|odds| odds > 1.0);
    let uncountable = UNCOUNTABLE * rates.of_loss((periods - 0.5) as usize, slot.is_hole);
    if slot.is_hole || periods > LONGEST_SINUS {
        Some(uncountable)
    } else if starts && is_odd(slot.opening_shape()) || ends && slot.looks_ectopic() {
        Some(ectopic * if starts { slot.opening_shape() } else { slot.other_shape }.unwrap_or(1.0))
    } else if periods < 0.8 && (starts || ends) || periods > 1.2 && starts {
        // The outer beat may be bad, and has no neighbour to be merged with.
        Some(rates.of_false_beat() + ectopic)
    } else {
        // A last resort: merging it with a neighbour explains the same false beat.
        (periods < SHORTEST_SINUS).then(|| UNCOUNTABLE * rates.of_false_beat())
    }
}
