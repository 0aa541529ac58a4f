//! How likely each fault is beforehand, from the faults that have been seen so far.

use super::ectopy::{self, Ectopy, FUSED, SECOND};
use super::step::Step;
use super::track::Slot;

/// The chance that a gap holds no whole number of intervals.
pub(super) const UNCOUNTABLE: f64 = 0.002;

/// The share of ectopic beats that fall between two sinus beats, and displace neither.
const INTERPOLATED: f64 = 0.04;

/// The rates that are assumed until a recording shows its own, and the steps that they count for.
#[derive(Debug, Clone, Copy)]
pub(super) struct Usual {
    pub loss: f64,
    pub false_beat: f64,
    pub ectopic: f64,
    pub weight: f64,
}

const USUAL_IN_BLOCK: Usual =
    Usual { loss: 0.003, false_beat: 0.001, ectopic: 0.004, weight: 50.0 };

/// A badly timed pulse looks like an ectopic beat, and an optical sensor has many.
const OPTICAL_IN_BLOCK: Usual = Usual { ectopic: 0.02, ..USUAL_IN_BLOCK };

/// Counts of each fault.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rates {
    usual: Usual,
    steps: f64,
    /// Recorded intervals that hide beats, and those beats; holes, and the beats inside them.
    losses: f64,
    lost_beats: f64,
    holes: f64,
    in_holes: f64,
    false_beats: f64,
    /// The chance that the beat after a lost one is lost too: in a recorded interval, and in a hole.
    loss_goes_on: [f64; 2],
    ectopy: Ectopy,
}

impl Rates {
    pub fn new(usual: Usual) -> Self {
        let [steps, losses, lost_beats, holes, in_holes, false_beats] = [0.0; 6];
        let (loss_goes_on, ectopy) = ([0.5; 2], Ectopy::default());
        Self {
            usual,
            steps,
            losses,
            lost_beats,
            holes,
            in_holes,
            false_beats,
            loss_goes_on,
            ectopy,
        }
    }

    /// The rates along `path`. One event of each kind is left out, so that a lone doubtful beat
    /// is no evidence for itself.
    pub fn along(path: &[Step], slots: &[Slot]) -> Self {
        let is_optical = slots.first().is_some_and(|slot| slot.is_optical);
        let mut rates = Self::new(if is_optical { OPTICAL_IN_BLOCK } else { USUAL_IN_BLOCK });
        for (index, step) in path.iter().enumerate() {
            let place = ectopy::place(path[..index].iter().rev());
            rates.count(step, slots, place, slots[step.from].period);
        }
        for events in [&mut rates.losses, &mut rates.false_beats] {
            *events = (*events - 1.0).max(0.0);
        }
        rates.ectopy.leave_one_out();
        rates
    }

    /// `place` is the step's [place](ectopy::place), and `period` the heart's there.
    pub fn count(&mut self, step: &Step, slots: &[Slot], place: usize, period: f64) {
        self.steps += 1.0;
        self.ectopy.count(step, place, slots[step.from].interval.duration / period);
        self.false_beats += step.false_beats() as f64;
        let lost = step.lost_beats() as f64;
        if step.has_hole(slots) {
            (self.holes, self.in_holes) = (self.holes + 1.0, self.in_holes + lost);
            self.loss_goes_on[1] = (self.in_holes + 1.0) / (self.in_holes + self.holes + 2.0);
        } else if lost > 0.0 {
            (self.losses, self.lost_beats) = (self.losses + 1.0, self.lost_beats + lost);
            self.loss_goes_on[0] = (self.lost_beats - self.losses + 1.0) / (self.lost_beats + 2.0);
        }
    }

    /// Lets what was counted so far weigh less.
    pub fn fade(&mut self, factor: f64) {
        let Self { steps, losses, lost_beats, holes, in_holes, false_beats, .. } = self;
        for sum in [steps, losses, lost_beats, holes, in_holes, false_beats] {
            *sum *= factor;
        }
        self.ectopy.fade(factor);
    }

    fn rate(&self, events: f64, usual: f64) -> f64 {
        (events + usual * self.usual.weight) / (self.steps + self.usual.weight)
    }

    pub fn of_false_beat(&self) -> f64 {
        self.rate(self.false_beats, self.usual.false_beat)
    }

    /// The chance that a step at this `place` has an ectopic beat.
    pub fn of_ectopic(&self, place: usize) -> f64 {
        self.ectopy.chance(place, [self.usual.ectopic, self.usual.weight])
    }

    /// The chance that `lost` beats go unrecorded in a row.
    pub fn of_loss(&self, lost: usize, in_hole: bool) -> f64 {
        // The tail is a power law, since one long drop-out may lie among many short ones.
        let run = |more: usize| {
            let goes_on = self.loss_goes_on[usize::from(in_hole)];
            0.95 * (1.0 - goes_on) * goes_on.powi(more as i32)
                + 0.05 / ((more + 1) * (more + 2)) as f64
        };
        match (in_hole, lost) {
            (true, _) => run(lost),
            (false, 0) => 1.0 - self.rate(self.losses, self.usual.loss),
            (false, _) => self.rate(self.losses, self.usual.loss) * run(lost - 1),
        }
    }

    /// The density of a `slot` in which nothing was recorded, for a rhythm of this `period` whose
    /// beats cannot be counted.
    pub fn of_unseen(&self, slot: &Slot, period: f64) -> Option<f64> {
        let lost = (slot.interval.duration / period - 0.5) as usize;
        slot.is_open.then_some(1.0).or(slot.is_hole.then(|| self.of_loss(lost, true) / period))
    }

    /// The prior density of `count` sinus intervals over `slots`, with none of the beats between
    /// the slots among them; and which of those beats are best taken as ectopic. `ectopic` is the
    /// chance [of that](Self::of_ectopic) here.
    pub fn of_filling(&self, slots: &[Slot], sum: f64, count: usize, ectopic: f64) -> (f64, u8) {
        let (period, in_hole) = (sum / count as f64, slots.iter().any(|slot| slot.is_hole));
        let inner = &slots[..slots.len() - 1];
        // What noise passes off as a beat may look odd, but seldom as clearly as a real one.
        let stray = |slot: &Slot| {
            self.of_false_beat() / period
                * slot.other_shape.map_or(1.0, |odds| 0.8 + 0.2 * odds.sqrt())
        };
        let all_false = inner.iter().map(stray).product::<f64>()
            * self.of_loss(count - 1, in_hole)
            * (1.0 - ectopic);
        if inner.is_empty() {
            return (all_false, 0);
        }
        let first = ectopic * (1.0 - self.ectopy.of_reset());
        if let ([slot], 1) = (inner, count) {
            let timing = self.ectopy.of_first(slot, slot.interval.duration / period);
            let between = INTERPOLATED * ectopic * timing / period;
            return if between > all_false { (between, 1) } else { (all_false, 0) };
        }
        let (mut density, mut premature, mut time) = (1.0, 0u8, 0.0);
        // The sinus beat that the latest ectopic one stood in for, and when that one came.
        let mut replaced: Option<(usize, f64)> = None;
        for (bit, slot) in inner.iter().enumerate() {
            time += slot.interval.duration / period;
            let (beat, chance) = match replaced {
                Some((beat, at)) if time - at < SECOND.end || slot.looks_ectopic() => {
                    (beat + 1, self.ectopy.of_next(slot, time - at))
                }
                _ => {
                    // A beat that fuses with a sinus beat may come just after it was due.
                    let before = (time + 1.0 - FUSED.0.end).max(0.0).floor();
                    (before as usize + 1, first * self.ectopy.of_first(slot, time - before))
                }
            };
            if beat < count && chance > 0.0 && replaced.is_none_or(|(last, _)| beat > last) {
                (density, replaced) = (density * chance / period, Some((beat, time)));
                premature |= 1 << bit;
            } else {
                density *= stray(slot);
            }
        }
        density *= self.of_loss(count - 1 - premature.count_ones() as usize, in_hole);
        if premature != 0 && density > all_false { (density, premature) } else { (all_false, 0) }
    }

    /// The density of `slots` as ectopic intervals and then the pause of a restarted node.
    pub fn of_reset(&self, slots: &[Slot], period: f64, ectopic: f64) -> f64 {
        let [first, later @ .., pause] = slots else { return 0.0 };
        let share = |slot: &Slot| if slot.is_hole { 0.0 } else { slot.interval.duration / period };
        let next = |slot| self.ectopy.of_next(slot, share(slot)) / period;
        let run = self.ectopy.of_first(first, share(first)) / period
            * later.iter().map(next).product::<f64>();
        if run == 0.0 {
            return 0.0;
        }
        ectopic * self.ectopy.of_reset() * run * of_pause(share(pause)) / period
    }
}

/// The density of the pause of a restarted sinus node, in periods. The impulse needs time to reach
/// the node, so it is a little over one period; and now and then the node is slow to recover.
pub(super) fn of_pause(share: f64) -> f64 {
    let z = (share - 1.05) / if share < 1.05 { 0.07 } else { 0.2 };
    let slow = if (0.7..2.5).contains(&share) { 0.03 } else { 0.0 };
    0.95 * (-0.5 * z * z).exp() / 0.34 + slow
}
