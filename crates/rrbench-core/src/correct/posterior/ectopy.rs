//! How likely an ectopic beat is beforehand: by the pattern of the latest ones, by how early it
//! comes, and by its shape.
//!
//! Bigeminy and trigeminy need no rule of their own. They are a high chance of another ectopic beat
//! right after one, or one normal interval later.

use super::step::{Step, StepKind};
use super::track::Slot;

/// An ectopic beat follows the beat before it by a share of the period in this range...
const EARLIEST: f64 = 0.3;
const LATEST: f64 = 0.91;
/// ...and is ever less likely over this last part of it, where sinus beats also fall.
const TAPER: f64 = 0.12;

/// One person's ectopic beats come about equally early: the least spread of that share, the beats
/// that it takes to show, and the most of them that keep to it.
const LEAST_COUPLING_SPREAD: f64 = 0.035;
const COUPLING_WEIGHT: f64 = 3.0;
const COUPLED: f64 = 0.7;

/// Where ectopic beats are frequent, some are hardly early: the density of those, which only the
/// pause after them gives away.
const HARDLY_EARLY: f64 = 0.8;

/// The share of ectopic beats that are atrial, and so have the normal shape.
const ATRIAL: f64 = 0.35;

/// A beat of another shape may also fuse with a sinus beat, or come late: the share of the period,
/// and the density there.
pub(super) const FUSED: (std::ops::Range<f64>, f64) = (0.8..1.15, 0.6);
const LATE: (std::ops::Range<f64>, f64) = (EARLIEST..2.5, 0.04);

/// The chance of an ectopic beat is counted apart after 0, 1, 2 and more normal steps.
pub(super) const PLACES: usize = 4;

/// Soon after an ectopic beat, another has at least this chance until so many steps say otherwise.
const SOON_AGAIN: f64 = 0.03;
const PLACE_WEIGHT: f64 = 5.0;

/// The usual shares of ectopic beats that restart the sinus node and that another follows, and
/// the beats that they count for.
const USUAL_RESET: [f64; 2] = [0.5, 2.0];
const USUAL_COUPLET: [f64; 2] = [0.1, 8.0];

/// The second beat of a couplet may come as late as a sinus beat would: those shares of the period,
/// and the density there.
pub(super) const SECOND: std::ops::Range<f64> = 0.8..1.12;
const SECOND_DENSITY: f64 = 0.8;

/// What has been seen of a heart's ectopic beats.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Ectopy {
    /// At each place: the steps, and those with an ectopic beat.
    steps: [f64; PLACES],
    events: [f64; PLACES],
    resets: f64,
    couplets: f64,
    /// Sums of how early the first beat of each came, to the powers 0, 1 and 2.
    coupling: [f64; 3],
}

/// The place of the step that follows `earlier` ones, which are given the latest first.
pub(super) fn place<'a>(earlier: impl Iterator<Item = &'a Step>) -> usize {
    earlier.take(PLACES - 1).position(|step| step.premature != 0).unwrap_or(PLACES - 1)
}

impl Ectopy {
    /// `share` is the length of the step's first slot, in periods.
    pub fn count(&mut self, step: &Step, place: usize, share: f64) {
        self.steps[place] += 1.0;
        if step.premature != 0 {
            self.events[place] += 1.0;
            self.resets += f64::from(step.kind == StepKind::Reset);
            self.couplets += f64::from(step.premature_beats() > 1);
            if step.premature & 1 == 1 && share < 1.0 {
                self.coupling.iter_mut().zip(0..).for_each(|(sum, n)| *sum += share.powi(n));
            }
        }
    }

    pub fn fade(&mut self, factor: f64) {
        let Self { steps, events, resets, couplets, coupling } = self;
        let all = steps.iter_mut().chain(events).chain(coupling).chain([resets, couplets]);
        all.for_each(|sum| *sum *= factor);
    }

    /// So that a lone doubtful beat is no evidence for itself.
    pub fn leave_one_out(&mut self) {
        self.events.iter_mut().for_each(|events| *events = (*events - 1.0).max(0.0));
        let rest = (1.0 - 1.0 / self.coupling[0].max(1.0)).max(0.0);
        self.coupling.iter_mut().for_each(|sum| *sum *= rest);
    }

    /// The chance that a step at this place has an ectopic beat. `usual` is that of an unknown
    /// heart, and the steps that it counts for.
    pub fn chance(&self, place: usize, [usual, weight]: [f64; 2]) -> f64 {
        let overall =
            || self.events.iter().sum::<f64>() / (self.steps.iter().sum::<f64>() + weight);
        let (centre, weight) = match place < PLACES - 1 {
            true => (overall().max(SOON_AGAIN), PLACE_WEIGHT),
            false => (usual, weight),
        };
        (self.events[place] + centre * weight) / (self.steps[place] + weight)
    }

    fn share(&self, seen: f64, [usual, weight]: [f64; 2]) -> f64 {
        (seen + usual * weight) / (self.events.iter().sum::<f64>().max(seen) + weight)
    }

    /// The chance that ectopic beats restart the sinus node.
    pub fn of_reset(&self) -> f64 {
        self.share(self.resets, USUAL_RESET)
    }

    /// The density of the first ectopic beat of a step, which closes `slot` at `share` of the
    /// period. It includes the evidence of the beat's shape, as against a sinus beat's.
    pub fn of_first(&self, slot: &Slot, share: f64) -> f64 {
        let [count, sum, squares] = self.coupling;
        let trust = COUPLED * count / (count + COUPLING_WEIGHT);
        let late = if FUSED.0.contains(&share) && share < 1.0 { HARDLY_EARLY * trust } else { 0.0 };
        let mut timing = (1.0 - trust) * earliness(share) + late;
        if trust > 0.01 && share < 1.0 {
            let mean = sum / count;
            let variance = (squares / count - mean * mean).max(0.0) + LEAST_COUPLING_SPREAD.powi(2);
            let bell = (-0.5 * (share - mean).powi(2) / variance).exp();
            timing += trust * bell / (std::f64::consts::TAU * variance).sqrt();
        }
        with_shape(slot, share, timing)
    }

    /// The same for one that follows another, with the chance that one does.
    pub fn of_next(&self, slot: &Slot, share: f64) -> f64 {
        let late = if SECOND.contains(&share) { SECOND_DENSITY } else { 0.0 };
        let timing = (1.0 - SECOND_DENSITY * (SECOND.end - SECOND.start)) * earliness(share) + late;
        self.share(self.couplets, USUAL_COUPLET) * with_shape(slot, share, timing)
    }
}

/// `timing` is the density of an early beat at this `share` of the period.
pub(super) fn with_shape(slot: &Slot, share: f64, timing: f64) -> f64 {
    let Some(odds) = slot.other_shape else { return timing };
    let untimely = [FUSED, LATE].into_iter().filter(|(shares, _)| shares.contains(&share));
    ATRIAL * timing + (1.0 - ATRIAL) * odds * (timing + untimely.map(|own| own.1).sum::<f64>())
}

/// The density of an ectopic beat at `share` of the period after the beat before it.
pub(super) fn earliness(share: f64) -> f64 {
    let height = ((LATEST - share) / TAPER).clamp(0.0, 1.0);
    if share < EARLIEST { 0.0 } else { height * height / (LATEST - EARLIEST - 2.0 * TAPER / 3.0) }
}
