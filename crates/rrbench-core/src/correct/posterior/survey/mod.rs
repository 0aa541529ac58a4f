//! The first reading of a whole section, before any model is fitted.
//!
//! Each reading learns its own [`sinus`] rhythm and rates of faults as it goes, so that a calm heart
//! with many ectopic beats competes with a lively one that has none. Both compete with
//! [`fibrillation`] and with long [`run`]s of ectopic beats, by their likelihood alone.

mod fibrillation;
mod run;
mod sinus;

use super::ectopy::PLACES;
use super::filter::Forecast;
use super::lattice::{Guide, Lattice};
use super::rates::{Rates, Usual};
use super::search::{self, Expectation};
use super::step::{Step, StepKind};
use super::track::{REACH, STRIDE, Slot, near, spread_of};
use crate::numeric::stats::median;
use fibrillation::Fibrillation;
use run::Run;
use sinus::Sinus;

/// Higher than a fitted block's, since a fault that the survey overlooks is not looked at again.
const USUAL: Usual = Usual { loss: 0.02, false_beat: 0.003, ectopic: 0.01, weight: 20.0 };

/// An optical sensor is never trusted for long: its faults would otherwise be learnt as liveliness.
const OPTICAL: Usual = Usual { loss: 0.05, false_beat: 0.01, ectopic: 0.02, weight: 200.0 };

/// How much of the count of faults is left one step later.
const FADING: f64 = 0.988;

/// The chance that fibrillation starts or stops at a beat, and that a recording starts in it.
const CHANGE_OF_RHYTHM: f64 = 1e-7;
const STARTS_IN_FIBRILLATION: f64 = 1e-4;

/// Most often it starts with a jump in the rate: to under this share of the period, with this chance.
const FASTER: f64 = 0.78;
const STARTS_WITH_A_JUMP: f64 = 1e-5;

/// Fibrillation is tried from an interval that is this share off its forecast.
const SURPRISE: f64 = 0.1;

/// Where the guess at the period is this factor off a reading's own, the reading may have lost
/// count. It starts afresh with the next chance, and is a family of its own for so many steps.
const ASTRAY: f64 = 1.2;
const RESTART: f64 = 1e-8;
const ON_TRIAL: usize = 24;

/// So many ectopic beats close after one another are a pattern. What had passed for liveliness was
/// then more of them.
const PATTERN: usize = 3;

/// The likeliest reading of the `slots`.
pub(super) fn survey(slots: &[Slot]) -> Vec<Step> {
    let mut path = Lattice::new(slots, &Survey { slots }, &(0..slots.len())).best();
    // The interval that ends fibrillation is still part of it.
    for index in (1..path.len()).rev() {
        if path[index - 1].kind == StepKind::Fibrillation {
            path[index].kind = StepKind::Fibrillation;
        }
    }
    path
}

/// Gives each slot the period and the spread of the sinus intervals that `path` reads around it.
pub(super) fn settle(slots: &mut [Slot], path: &[Step]) {
    let (mut periods, mut changes) = (Vec::new(), Vec::new());
    for (stride, steps) in path.chunks(STRIDE).enumerate() {
        let near = &path[near(stride, path.len())];
        let each = |step: &Step| step.duration(slots) / step.count as f64;
        periods.clear();
        periods.extend(near.iter().filter(|step| step.is_sinus()).map(each));
        if periods.len() < 3 {
            continue;
        }
        let pairs = near.array_windows();
        let kept = pairs.filter(|[a, b]| a.kind == StepKind::Kept && b.kind == StepKind::Kept);
        changes.clear();
        changes.extend(kept.map(|[a, b]| (each(b) - each(a)).abs()));
        let period = median(&mut periods);
        let spread = spread_of(&mut changes, period);
        for slot in &mut slots[steps[0].from..steps[steps.len() - 1].to] {
            (slot.period, slot.spread) = (period, spread);
        }
    }
}

struct Survey<'a> {
    slots: &'a [Slot],
}

#[derive(Debug, Clone, Copy)]
enum Rhythm {
    Sinus,
    Fibrillation(Fibrillation),
    Run(Run),
}

enum Family {
    Sinus,
    Restarted,
    Run,
    Fibrillation,
    /// The first of one for each length of a streak, up to a pattern's.
    AmidEctopic,
}

#[derive(Debug, Clone)]
struct State {
    rhythm: Rhythm,
    sinus: Sinus,
    rates: Rates,
    /// The steps for which it is still on trial after a restart.
    on_trial: usize,
    /// The ectopic beats that it has lately read, each close after the one before.
    streak: usize,
}

impl State {
    fn streak_after(&self, step: Step, place: usize) -> usize {
        let so_far = if place < PLACES - 1 { self.streak } else { 0 };
        so_far + usize::from(step.premature != 0)
    }
}

impl Expectation for State {
    fn period(&self) -> f64 {
        self.sinus.level
    }

    fn forecast(&self, count: usize) -> Option<Forecast> {
        Some(self.sinus.forecast(count))
    }

    fn density(&self, forecast: Forecast, interval: f64) -> f64 {
        self.sinus.density(forecast, interval)
    }

    fn rates(&self) -> &Rates {
        &self.rates
    }
}

impl Survey<'_> {
    /// A later slot, whose guess speaks mostly of what follows this one.
    fn ahead(&self, slot: usize) -> &Slot {
        &self.slots[(slot + REACH / 2).min(self.slots.len() - 1)]
    }

    fn is_astray(&self, state: &State, slot: usize) -> bool {
        !(1.0 / ASTRAY..ASTRAY).contains(&(self.ahead(slot).period / state.sinus.level))
    }

    fn fresh(&self, slot: usize) -> Sinus {
        Sinus::fresh(self.ahead(slot))
    }

    /// The ways out of sinus rhythm at one recorded `slot`.
    fn leaving_sinus(&self, state: &State, slot: usize, take: &mut impl FnMut(Step, f64)) {
        let (own, next) = (&self.slots[slot], state.sinus.forecast(1).mean);
        let (interval, period) = (own.interval.duration, state.sinus.level);
        if slot == 0 || (interval / next - 1.0).abs() > SURPRISE {
            let fresh = Fibrillation::fresh(&self.slots[slot..]);
            let chance = match slot {
                0 => STARTS_IN_FIBRILLATION,
                _ if fresh.period() < FASTER * period => STARTS_WITH_A_JUMP,
                _ => CHANGE_OF_RHYTHM,
            };
            take(Step::over(slot, StepKind::Fibrillation), chance * fresh.density(interval));
        }
        if let Some(density) = Run::of_start(self.slots, slot, next.min(period)) {
            take(Step::over(slot, StepKind::Run), density);
        }
        if state.on_trial == 0 && self.is_astray(state, slot) {
            take(Step::over(slot, StepKind::Open), RESTART / period);
        }
    }
}

impl Guide for Survey<'_> {
    type State = State;

    fn start(&self) -> State {
        let sinus = Sinus::fresh(&self.slots[0]);
        let rates = Rates::new(if self.slots[0].is_optical { OPTICAL } else { USUAL });
        State { rhythm: Rhythm::Sinus, sinus, rates, on_trial: 0, streak: 0 }
    }

    fn after(&self, state: &State, step: Step, place: usize) -> State {
        let (slot, seconds) = (&self.slots[step.from], step.duration(self.slots));
        let on_trial = state.on_trial.saturating_sub(1);
        let streak = state.streak_after(step, place);
        let mut next = State { rhythm: Rhythm::Sinus, on_trial, streak, ..*state };
        if step.premature != 0 && streak == PATTERN {
            next.sinus.calm();
        }
        match (step.kind, state.rhythm) {
            (StepKind::Fibrillation, rhythm) => {
                let mut own = match rhythm {
                    Rhythm::Fibrillation(own) => own,
                    _ => Fibrillation::fresh(&self.slots[step.from..]),
                };
                if !slot.is_hole && !slot.is_open {
                    own.see(seconds);
                }
                next.rhythm = Rhythm::Fibrillation(own);
            }
            (StepKind::Run, Rhythm::Run(run)) => next.rhythm = Rhythm::Run(run.after(seconds)),
            (StepKind::Run, _) => next.rhythm = Rhythm::Run(Run::new(slot)),
            (StepKind::Open, Rhythm::Run(_)) => next.sinus.lose_sight(true),
            (StepKind::Open, Rhythm::Fibrillation(_)) => next.sinus = self.fresh(step.from),
            (StepKind::Open, _) if slot.is_open || self.is_astray(state, step.from) => {
                next.sinus = self.fresh(step.from);
                next.on_trial = if slot.is_open { 0 } else { ON_TRIAL };
            }
            (StepKind::Open, _) => next.sinus.lose_sight(true),
            (StepKind::Reset, _) => next.sinus.lose_sight(false),
            (StepKind::Kept | StepKind::Filled, _) if step.count == 1 => next.sinus.see(seconds),
            (StepKind::Kept | StepKind::Filled, _) => next.sinus.see_sum(seconds, step.count),
        }
        if matches!((state.rhythm, next.rhythm), (Rhythm::Sinus, Rhythm::Sinus)) {
            next.rates.fade(FADING);
            next.rates.count(&step, self.slots, place, state.sinus.level);
        }
        next
    }

    fn steps(
        &self,
        state: &State,
        [from, to]: [usize; 2],
        place: usize,
        take: &mut impl FnMut(Step, f64),
    ) {
        let slot = &self.slots[from];
        match state.rhythm {
            Rhythm::Sinus => {
                search::steps(self.slots, [from, to], place, state, take);
                if to == from + 1 && !slot.is_hole && !slot.is_open {
                    self.leaving_sinus(state, from, take);
                }
            }
            _ if to > from + 1 => {}
            Rhythm::Run(run) => {
                let period = state.sinus.level;
                take(Step::over(from, StepKind::Run), run.of_going_on(self.slots, from, period));
                take(Step::over(from, StepKind::Open), run.of_end(slot, period, &state.rates));
            }
            Rhythm::Fibrillation(own) => {
                let unseen = state.rates.of_unseen(slot, own.period());
                let density = unseen.unwrap_or_else(|| own.density(slot.interval.duration));
                take(Step::over(from, StepKind::Fibrillation), density);
                let ends = if slot.is_open { STARTS_IN_FIBRILLATION } else { CHANGE_OF_RHYTHM };
                take(Step::over(from, StepKind::Open), ends * density);
            }
        }
    }

    fn family(&self, state: &State, step: Step, place: usize) -> usize {
        let restarts = || {
            matches!(state.rhythm, Rhythm::Sinus)
                && !self.slots[step.from].is_open
                && self.is_astray(state, step.from)
        };
        let family = match step.kind {
            StepKind::Fibrillation => Family::Fibrillation,
            StepKind::Run => Family::Run,
            StepKind::Open if restarts() => Family::Restarted,
            _ if state.on_trial > 1 => Family::Restarted,
            _ => match state.streak_after(step, place).min(PATTERN) {
                0 => Family::Sinus,
                streak => return Family::AmidEctopic as usize + streak - 1,
            },
        };
        family as usize
    }
}
