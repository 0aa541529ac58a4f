//! The Gibbs sampler: draws the missing beats given the model, then the model given the beats.

use super::completion::{Completion, Drawn};
use super::component::{Component, is_stationary};
use super::filter::Local;
use super::fitted::Fitted;
use super::model::{EPOCH, Model};
use super::rates::Rates;
use super::step::Step;
use super::track::{LEAST_SPREAD, Slot};
use crate::numeric::banded::Banded;
use crate::numeric::stats::{dot, median};
use crate::seed::{Stream, normal};

pub(super) struct Sampler<'a> {
    slots: &'a [Slot],
    /// The time of each beat, in epochs.
    clock: Vec<f64>,
    model: Model,
    now: Completion,
    matrix: Banded,
}

impl<'a> Sampler<'a> {
    pub fn new(slots: &'a [Slot]) -> Self {
        let mut clock = vec![0.0];
        for (index, slot) in slots.iter().enumerate() {
            clock.push(clock[index] + if slot.is_open { 2.0 } else { slot.periods() / EPOCH });
        }
        let typical = |of: fn(&Slot) -> f64| median(&mut slots.iter().map(of).collect::<Vec<_>>());
        let (period, spread) = (typical(|slot| slot.period), typical(|slot| slot.spread));
        let model = Model::new(period, spread, clock[slots.len()] as usize + 1);
        Self { slots, clock, model, now: Completion::default(), matrix: Banded::default() }
    }

    /// One round of draws under the reading `path`.
    pub fn sweep(&mut self, path: Vec<Step>, rng: &mut Stream) {
        if path != self.now.path {
            let mut next = Completion::new(path, self.slots, &self.clock);
            next.inherit(&self.now);
            self.now = next;
        }
        self.now.draw(&self.model, &mut self.matrix, || normal(rng));
        self.model.update(&self.now.rows, &mut self.now.slow, &mut self.now.fast, rng);
    }

    /// Replaces the beats of the latest sweep by their mirror image. That is as likely, costs next to
    /// nothing, and cancels most of a draw's luck in a median. The chain does not depend on them.
    pub fn mirror(&mut self) {
        self.now.mirror(&self.matrix);
    }

    /// Sweeps under readings from `read`, and gives the mean model of the last two thirds as a
    /// guide to a new search.
    pub fn fit(
        &mut self,
        sweeps: usize,
        mut read: impl FnMut(&mut Stream) -> Vec<Step>,
        rng: &mut Stream,
    ) -> Fitted<'a> {
        let (mut slow, mut fast) = (Average::of(&self.model.slow), Average::of(&self.model.fast));
        for sweep in 0..sweeps {
            self.sweep(read(rng), rng);
            if sweep >= sweeps / 3 {
                slow.add(&self.model.slow);
                fast.add(&self.model.fast);
            }
        }
        let local = |(slot, &ends): (&Slot, &[f64; 2])| {
            let (of_slow, least) = (slow.variance(ends), (LEAST_SPREAD * slot.period).powi(2));
            Local { mean: slow.mean, slow: of_slow, fast: fast.variance(ends).max(least - of_slow) }
        };
        Fitted::new(
            self.slots,
            (slow.stationary_coefficients(), fast.stationary_coefficients()),
            self.slots.iter().zip(self.clock.array_windows()).map(local).collect(),
            Rates::along(&self.now.path, self.slots),
        )
    }

    /// Each step of the latest sweep.
    pub fn steps(&self) -> impl Iterator<Item = Drawn<'_>> {
        self.now.steps()
    }
}

/// The running mean of a component's draws.
struct Average<const ORDER: usize> {
    count: f64,
    coefficients: [f64; ORDER],
    mean: f64,
    /// The standard deviation of the innovations in each epoch.
    spreads: Vec<f64>,
}

impl<const ORDER: usize> Average<ORDER> {
    fn of(component: &Component<ORDER>) -> Self {
        let spreads = vec![0.0; component.volatility.precisions().len()];
        Self { count: 0.0, coefficients: [0.0; ORDER], mean: 0.0, spreads }
    }

    fn add(&mut self, drawn: &Component<ORDER>) {
        self.count += 1.0;
        let blend = |(mean, value): (&mut f64, f64)| *mean += (value - *mean) / self.count;
        self.spreads.iter_mut().zip(drawn.spreads()).for_each(blend);
        self.coefficients.iter_mut().zip(drawn.coefficients).for_each(blend);
        blend((&mut self.mean, drawn.mean));
    }

    /// Of the innovations between two times, in epochs.
    fn variance(&self, [start, end]: [f64; 2]) -> f64 {
        let spreads = &self.spreads[start as usize..=end as usize];
        dot(spreads, spreads) / spreads.len() as f64
    }

    /// A mean of stationary draws may be explosive, and would overflow across a long gap.
    fn stationary_coefficients(&self) -> [f64; ORDER] {
        let mut coefficients = self.coefficients;
        while !is_stationary(&coefficients) {
            coefficients.iter_mut().zip(1..).for_each(|(value, lag)| *value *= 0.98f64.powi(lag));
        }
        coefficients
    }
}
