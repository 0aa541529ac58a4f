//! Weighs the readings of a recording: which beats are true, and how many were lost between them.
//!
//! A beam search runs over the recorded beats, with one Kalman filter for each reading. Readings
//! that end alike are merged and not dropped, so that whole readings can be drawn afterwards.

use std::collections::VecDeque;
use std::ops::Range;

use super::faults::{Rates, Step, StepKind, UNCOUNTABLE};
use super::filter::{Dynamics, KalmanState, Local};
use super::model::{FAST, SLOW};
use super::track::Slot;
use crate::correct::bounds::SHORTEST_FILL;

/// The most slots in one step: up to four bad beats in a row.
const LONGEST_STEP: usize = 5;

/// Readings kept at each beat, and how far behind the best they may be, in log-likelihood.
const BEAM: usize = 5;
const BEAM_DEPTH: f64 = 8.0;

/// Readings that share this many last steps are merged.
const SHARED_STEPS: usize = 6;

/// A reading with less than this share of the best one's chance is never drawn.
const NEGLIGIBLE: f64 = 0.02;

/// A sinus interval lies between these shares of the local period. The model's tails alone
/// would pass too many intervals outside, so a pause is held to be this much rarer.
const SHORTEST_SINUS: f64 = 0.45;
const LONGEST_SINUS: f64 = 1.6;
const PAUSE_CHANCE: f64 = 0.03;

/// The vagus can slow the heart within one beat, far more than anything can speed it up: how
/// often it does, and by what share of the period on average.
const SURGE_CHANCE: f64 = 0.01;
const SURGE: f64 = 0.2;

/// What a search assumes about the heart and the recorder.
#[derive(Debug)]
pub(super) struct Guide {
    /// The coefficients of each component.
    pub slow: [f64; SLOW],
    pub fast: [f64; FAST],
    /// One for each slot.
    pub locals: Vec<Local>,
    /// The error of a forecast that comes from the model itself, as a share of the forecast.
    pub doubt: f64,
    pub rates: Rates,
}

impl Guide {
    /// A heart that keeps near its local period; for use before any model is fitted.
    pub fn generic(slots: &[Slot]) -> Self {
        let local = |slot: &Slot| {
            let [slow, fast] = [0.8, 0.3].map(|share| (share * slot.spread).powi(2));
            Local { mean: slot.period, slow, fast }
        };
        Self {
            slow: [0.75, 0.0],
            fast: [0.0; FAST],
            locals: slots.iter().map(local).collect(),
            doubt: 0.02,
            rates: Rates::WARY,
        }
    }
}

/// One way into a reading.
#[derive(Debug, Clone, Copy)]
struct Link {
    step: Step,
    /// The reading that the step extends.
    source: usize,
    /// Gaps left so far, this step's included.
    gaps: usize,
    score: f64,
}

/// A reading that may still be extended.
#[derive(Debug)]
struct Reading {
    id: usize,
    gaps: usize,
    score: f64,
    state: KalmanState,
    last_steps: [Option<Step>; SHARED_STEPS],
}

#[derive(Debug)]
pub(super) struct Lattice {
    links: Vec<Link>,
    /// Reading `n` has `links[ends[n - 1]..ends[n]]`, the best first. Reading 0 is the start.
    ends: Vec<usize>,
}

impl Lattice {
    /// The beats at both ends of `core` are taken as true.
    pub fn new(slots: &[Slot], guide: &Guide, core: &Range<usize>) -> Self {
        let longest =
            slots.iter().filter(|slot| !slot.is_open).map(Slot::periods).fold(1.0, f64::max);
        let dynamics =
            Dynamics::new(guide.slow, guide.fast, (2.0 * longest) as usize + 2 * LONGEST_STEP);
        let search = Search { slots, guide, dynamics };
        let mut lattice = Self { links: Vec::with_capacity(slots.len()), ends: vec![0] };
        let start = Reading {
            id: 0,
            gaps: 0,
            score: 0.0,
            state: search.fresh(0),
            last_steps: [None; SHARED_STEPS],
        };
        // The readings that end on each of the latest beats, the latest first.
        let mut recent = VecDeque::from([vec![start]]);
        let (mut offers, mut merged) = (Vec::new(), Vec::new());
        for to in 1..=slots.len() {
            search.offer(to, &recent, &mut offers);
            let mut readings = Vec::with_capacity(1);
            let beam = if to == slots.len() { 1 } else { BEAM };
            merged.clear();
            for link in &offers {
                let sources = &recent[to - 1 - link.step.from];
                let source = &sources[link.source - sources[0].id];
                let mut last_steps = source.last_steps;
                last_steps.rotate_right(1);
                last_steps[0] = Some(link.step);
                let alike = |depth| {
                    readings.iter().position(|other: &Reading| {
                        other.last_steps[..depth] == last_steps[..depth]
                    })
                };
                let is_full = readings.len() == beam;
                match alike(SHARED_STEPS).or_else(|| is_full.then(|| alike(1).unwrap_or(0))) {
                    Some(index) => {
                        readings[index].score += (link.score - readings[index].score).exp().ln_1p();
                        merged.push(index);
                    }
                    None => {
                        merged.push(readings.len());
                        let (id, state) = (
                            lattice.ends.len() + readings.len(),
                            search.after(&source.state, link.step),
                        );
                        readings.push(Reading {
                            id,
                            gaps: link.gaps,
                            score: link.score,
                            state,
                            last_steps,
                        });
                    }
                }
            }
            for index in 0..readings.len() {
                let ways_in = offers.iter().zip(&merged).filter(|&(_, &into)| into == index);
                lattice.links.extend(ways_in.map(|(link, _)| link));
                lattice.ends.push(lattice.links.len());
            }
            recent.truncate(if to == core.start || to == core.end { 0 } else { LONGEST_STEP - 1 });
            recent.push_front(readings);
        }
        lattice
    }

    /// The likeliest reading.
    pub fn best(&self) -> Vec<Step> {
        self.trace(|links| &links[0])
    }

    /// A reading, drawn by its chance. `uniform` gives a value from 0 to 1 for the choice at a beat.
    pub fn draw(&self, mut uniform: impl FnMut(usize) -> f64) -> Vec<Step> {
        self.trace(|links| {
            if links.len() == 1 {
                return &links[0];
            }
            // Whether a gap is left is decided once, so that every draw has the same features.
            let chances = links.iter().map(|link| {
                let chance = (link.score - links[0].score).exp();
                let is_drawn = chance > NEGLIGIBLE && link.gaps == links[0].gaps;
                if is_drawn { chance } else { 0.0 }
            });
            let mut left = uniform(links[0].step.to) * chances.clone().sum::<f64>();
            let mut passed = chances.map(|chance| {
                left -= chance;
                left <= 0.0
            });
            &links[passed.position(|passed| passed).unwrap_or(0)]
        })
    }

    fn trace<'a>(&'a self, mut choose: impl FnMut(&'a [Link]) -> &'a Link) -> Vec<Step> {
        let (mut path, mut reading) = (Vec::new(), self.ends.len() - 1);
        while reading > 0 {
            let link = choose(&self.links[self.ends[reading - 1]..self.ends[reading]]);
            path.push(link.step);
            reading = link.source;
        }
        path.reverse();
        path
    }
}

struct Search<'a> {
    slots: &'a [Slot],
    guide: &'a Guide,
    dynamics: Dynamics,
}

impl Search<'_> {
    fn fresh(&self, beat: usize) -> KalmanState {
        let slot = &self.slots[beat.min(self.slots.len() - 1)];
        KalmanState::unknown(slot.period, slot.spread)
    }

    fn after(&self, state: &KalmanState, step: Step) -> KalmanState {
        if step.kind == StepKind::Open {
            return self.fresh(step.to);
        }
        let sum = (step.kind != StepKind::Reset).then(|| step.duration(self.slots));
        let mut state = state.clone();
        state.advance(&self.dynamics, self.guide.locals[step.from], step.count, sum);
        state
    }

    /// The plausible ways to reach beat `to`, the best first. There is always one.
    fn offer(&self, to: usize, recent: &VecDeque<Vec<Reading>>, offers: &mut Vec<Link>) {
        offers.clear();
        let mut best = f64::NEG_INFINITY;
        for (back, readings) in recent.iter().enumerate() {
            let from = to - 1 - back;
            if back > 0 && !self.may_be_bad(from + 1) {
                break;
            }
            for reading in readings {
                self.steps(from, to, &reading.state, |step, density| {
                    let score = reading.score + density.max(f64::MIN_POSITIVE).ln();
                    best = best.max(score);
                    let gaps = reading.gaps
                        + usize::from(matches!(step.kind, StepKind::Reset | StepKind::Open));
                    offers.push(Link { step, source: reading.id, gaps, score });
                });
            }
        }
        offers.retain(|link| link.score >= best - BEAM_DEPTH);
        offers.sort_by(|a, b| b.score.total_cmp(&a.score));
    }

    /// False for a beat between two ordinary intervals, which spares most of the search.
    fn may_be_bad(&self, beat: usize) -> bool {
        let [before, after] = [&self.slots[beat - 1], &self.slots[beat]];
        let earlier = self.slots[beat.saturating_sub(2)].interval.duration.max(before.period);
        let is_steady = before.interval.duration > 0.9 * earlier && after.periods() > 0.8;
        !(before.is_open || after.is_open || is_steady && before.is_single() && after.is_single())
    }

    /// Gives `take` every step from beat `from` to beat `to`, with its density.
    fn steps(&self, from: usize, to: usize, state: &KalmanState, mut take: impl FnMut(Step, f64)) {
        let (slots, rates, local) =
            (&self.slots[from..to], &self.guide.rates, self.guide.locals[from]);
        let step = |kind, count, premature| Step { from, to, kind, count, premature };
        let first = &slots[0];
        if first.is_open {
            return take(step(StepKind::Open, 0, 0), 1.0);
        }
        let noise = first.errors[0].powi(2) + slots[slots.len() - 1].errors[1].powi(2);
        let forecast = |count| {
            let mut forecast = state.forecast(&self.dynamics, local, count);
            forecast.variance += (self.guide.doubt * forecast.mean).powi(2) + noise;
            forecast
        };
        let sum: f64 = slots.iter().map(|slot| slot.interval.duration).sum();
        let next = forecast(1);
        let is_recorded = slots.len() == 1 && !first.is_hole;
        if is_recorded {
            let oddness = if first.periods() < SHORTEST_SINUS {
                1e-6
            } else if sum > LONGEST_SINUS * first.period.max(next.mean) {
                PAUSE_CHANCE
            } else {
                1.0
            };
            let slowing = (sum - next.mean) / (SURGE * first.period);
            let surge = if slowing > 0.0 { (-slowing).exp() / (SURGE * first.period) } else { 0.0 };
            let density = next.density(sum) + SURGE_CHANCE * surge;
            take(step(StepKind::Kept, 1, 0), oddness * density * rates.of_loss(0, false));
        }
        if slots.len() == 1 {
            if let Some(density) = self.of_opening(from) {
                take(step(StepKind::Open, 0, 0), density);
            }
        } else {
            let density =
                rates.of_reset(slots, next.mean.min(1.1 * first.period).max(SHORTEST_FILL));
            if density > 0.0 {
                take(step(StepKind::Reset, slots.len(), (1 << (slots.len() - 1)) - 1), density);
            }
        }
        // The rate may have changed inside a gap, so counts go by the period on both sides.
        let after = self.slots.get(to).unwrap_or(first).period;
        let periods =
            [first.period, after, next.mean.clamp(0.6 * first.period, 1.6 * first.period)];
        let fewest = sum / periods.into_iter().fold(0.0, f64::max) / 1.12 + 0.3;
        let most = 1.12 * sum / periods.into_iter().fold(f64::INFINITY, f64::min) + 0.7;
        let most = most.min(sum / SHORTEST_FILL.max(SHORTEST_SINUS * first.period)) as usize;
        for count in (fewest as usize).max(1 + usize::from(is_recorded))
            ..=most.min(self.dynamics.longest_sum())
        {
            let (prior, premature) = rates.of_filling(slots, sum, count);
            take(step(StepKind::Filled, count, premature), prior * forecast(count).density(sum));
        }
    }

    /// The density of leaving a slot as a gap, where that is allowed.
    fn of_opening(&self, index: usize) -> Option<f64> {
        let (slot, rates) = (&self.slots[index], &self.guide.rates);
        let is_cut = |other: Option<usize>| {
            other.and_then(|k| self.slots.get(k)).is_none_or(|slot| slot.is_open)
        };
        let chance = if slot.is_hole || slot.periods() > LONGEST_SINUS {
            UNCOUNTABLE * rates.of_loss((slot.periods() - 0.5) as usize, slot.is_hole)
        } else if slot.periods() < 0.8 && (is_cut(index.checked_sub(1)) || is_cut(Some(index + 1)))
        {
            // The outer beat may be bad, and has no neighbour to be merged with.
            rates.false_beat + rates.premature
        } else if slot.periods() < SHORTEST_SINUS {
            // A last resort: merging it with a neighbour explains the same false beat.
            UNCOUNTABLE * rates.false_beat
        } else {
            return None;
        };
        Some(chance / slot.period)
    }
}
