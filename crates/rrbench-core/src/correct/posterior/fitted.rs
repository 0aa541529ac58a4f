//! The guide of the second search: the model that was fitted to one block, with a Kalman filter for
//! each reading.

use super::filter::{Dynamics, Forecast, KalmanState, Local};
use super::lattice::{Guide, LONGEST_STEP};
use super::model::{FAST, SLOW};
use super::rates::Rates;
use super::search::{self, Expectation};
use super::step::{Step, StepKind};
use super::track::Slot;

/// The error that the model itself adds to a forecast, as a share of it.
const DOUBT: f64 = 0.005;

pub(super) struct Fitted<'a> {
    slots: &'a [Slot],
    dynamics: Dynamics,
    /// One for each slot.
    locals: Vec<Local>,
    rates: Rates,
}

impl<'a> Fitted<'a> {
    pub fn new(
        slots: &'a [Slot],
        (slow, fast): ([f64; SLOW], [f64; FAST]),
        locals: Vec<Local>,
        rates: Rates,
    ) -> Self {
        let longest =
            slots.iter().filter(|slot| !slot.is_open).map(Slot::periods).fold(1.0, f64::max);
        let dynamics = Dynamics::new(slow, fast, (2.0 * longest) as usize + 2 * LONGEST_STEP);
        Self { slots, dynamics, locals, rates }
    }

    fn fresh(&self, beat: usize) -> KalmanState {
        let slot = &self.slots[beat.min(self.slots.len() - 1)];
        KalmanState::unknown(slot.period, slot.spread)
    }
}

impl Guide for Fitted<'_> {
    type State = KalmanState;

    fn start(&self) -> KalmanState {
        self.fresh(0)
    }

    fn after(&self, state: &KalmanState, step: Step, _: usize) -> KalmanState {
        if step.kind == StepKind::Open {
            return self.fresh(step.to);
        }
        let sum = step.is_sinus().then(|| step.duration(self.slots));
        let mut state = state.clone();
        state.advance(&self.dynamics, self.locals[step.from], step.count, sum);
        state
    }

    fn steps(
        &self,
        state: &KalmanState,
        beats: [usize; 2],
        place: usize,
        take: &mut impl FnMut(Step, f64),
    ) {
        search::steps(self.slots, beats, place, &At { model: self, state, beat: beats[0] }, take);
    }
}

struct At<'a> {
    model: &'a Fitted<'a>,
    state: &'a KalmanState,
    beat: usize,
}

impl Expectation for At<'_> {
    fn period(&self) -> f64 {
        self.model.slots[self.beat].period
    }

    fn forecast(&self, count: usize) -> Option<Forecast> {
        let Fitted { dynamics, locals, .. } = self.model;
        (count <= dynamics.longest_sum()).then(|| {
            let forecast = self.state.forecast(dynamics, locals[self.beat], count);
            forecast.widened((DOUBT * forecast.mean).powi(2))
        })
    }

    fn rates(&self) -> &Rates {
        &self.model.rates
    }
}
