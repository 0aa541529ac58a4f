//! What can lie between two true beats, and how likely each fault is beforehand.

use std::ops::Range;

use super::track::Slot;
use crate::correct::{Cause, Edit};

/// A premature beat follows the beat before it by a share of the period in this range...
const EARLIEST: f64 = 0.3;
const LATEST: f64 = 0.91;
/// ...and is ever less likely over this last part of it, where sinus beats also fall.
const TAPER: f64 = 0.12;

/// The chance that a premature beat is followed by another.
const RUN_GOES_ON: f64 = 0.1;

/// The chance that a gap holds no whole number of intervals.
pub(super) const UNCOUNTABLE: f64 = 0.002;

/// The rates that are assumed until a recording shows its own, and the beats that they count for.
const USUAL_LOSS: f64 = 0.003;
const USUAL_FALSE: f64 = 0.001;
const USUAL_PREMATURE: f64 = 0.001;
const USUAL_WEIGHT: f64 = 50.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum StepKind {
    /// One interval, as it was recorded.
    Kept,
    /// Sinus intervals fill the time exactly.
    Filled,
    /// Premature beats restarted the sinus node, so no sinus intervals fit the time.
    Reset,
    /// A gap, after which the rhythm starts afresh.
    Open,
}

/// The way from one true beat to the next recorded one. Recorded beats between them are false
/// or premature.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Step {
    /// Beat `n` opens slot `n`.
    pub from: usize,
    pub to: usize,
    pub kind: StepKind,
    /// Intervals of the heart.
    pub count: usize,
    /// Bit `n` is set if beat `from + 1 + n` is premature.
    pub premature: u8,
}

impl Step {
    pub fn slots(&self) -> Range<usize> {
        self.from..self.to
    }

    pub fn duration(&self, slots: &[Slot]) -> f64 {
        slots[self.slots()].iter().map(|slot| slot.interval.duration).sum()
    }

    pub fn premature_beats(&self) -> usize {
        self.premature.count_ones() as usize
    }

    fn false_beats(&self) -> usize {
        self.to - self.from - 1 - self.premature_beats()
    }

    fn lost_beats(&self) -> usize {
        self.count.saturating_sub(1 + self.premature_beats())
    }

    fn has_hole(&self, slots: &[Slot]) -> bool {
        slots[self.slots()].iter().any(|slot| slot.is_hole)
    }

    pub fn record(&self, slots: &[Slot], edits: &mut Vec<Edit>) {
        edits.extend((self.from..self.to - 1).enumerate().map(|(bit, slot)| Edit {
            time: slots[slot].interval.end,
            cause: if self.premature >> bit & 1 == 1 { Cause::Ectopic } else { Cause::Extra },
        }));
        let last = &slots[self.to - 1];
        let cause = match self.kind {
            StepKind::Filled if self.lost_beats() > 0 || self.has_hole(slots) => Cause::Filled,
            StepKind::Open if !last.is_hole && last.periods() < 1.0 => Cause::Outlier,
            StepKind::Open if !last.is_hole => Cause::Dropped,
            _ => return,
        };
        edits.push(Edit { time: last.interval.end, cause });
    }
}

/// The chance of each fault, per beat.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rates {
    /// That a recorded interval hides a beat, and that after one lost beat the next is lost too.
    loss: f64,
    loss_goes_on: f64,
    hole_goes_on: f64,
    pub false_beat: f64,
    /// Premature beats that leave the sinus node's clock alone, and those that reset it.
    pub premature: f64,
    pub reset: f64,
}

impl Rates {
    /// For the first reading of a recording, which must not overlook heavy damage.
    pub const WARY: Self = Self {
        loss: 0.05,
        loss_goes_on: 0.6,
        hole_goes_on: 0.7,
        false_beat: 0.01,
        premature: 0.01,
        reset: 0.005,
    };

    /// The rates along `path`. One event of each kind is left out, so that a lone doubtful beat
    /// is no evidence for itself.
    pub fn along(path: &[Step], slots: &[Slot]) -> Self {
        let total = |of: &dyn Fn(&Step) -> usize| path.iter().map(of).sum::<usize>() as f64;
        let rate = |events: f64, usual: f64| {
            ((events - 1.0).max(0.0) + usual * USUAL_WEIGHT) / (path.len() as f64 + USUAL_WEIGHT)
        };
        let lost = |step: &Step, in_hole| {
            if step.has_hole(slots) == in_hole { step.lost_beats() } else { 0 }
        };
        let premature = |kind| total(&|step| usize::from(step.kind == kind && step.premature != 0));
        let (losses, lost_beats) =
            (total(&|step| lost(step, false).min(1)), total(&|step| lost(step, false)));
        let (holes, in_holes) =
            (total(&|step| step.has_hole(slots).into()), total(&|step| lost(step, true)));
        Self {
            loss: rate(losses, USUAL_LOSS),
            loss_goes_on: (lost_beats - losses + 1.0) / (lost_beats + 2.0),
            hole_goes_on: (in_holes + 1.0) / (in_holes + holes + 2.0),
            false_beat: rate(total(&Step::false_beats), USUAL_FALSE),
            premature: rate(premature(StepKind::Filled), USUAL_PREMATURE),
            reset: rate(premature(StepKind::Reset), USUAL_PREMATURE),
        }
    }

    /// The chance that `lost` beats go unrecorded in a row.
    pub fn of_loss(&self, lost: usize, in_hole: bool) -> f64 {
        // The tail is a power law, since one long drop-out may lie among many short ones.
        let run = |goes_on: f64, more: usize| {
            0.95 * (1.0 - goes_on) * goes_on.powi(more as i32)
                + 0.05 / ((more + 1) * (more + 2)) as f64
        };
        match (in_hole, lost) {
            (true, _) => run(self.hole_goes_on, lost),
            (false, 0) => 1.0 - self.loss,
            (false, _) => self.loss * run(self.loss_goes_on, lost - 1),
        }
    }

    /// The prior density of `count` sinus intervals over `slots`, with none of the beats between
    /// the slots among them; and which of those beats are best taken as premature.
    pub fn of_filling(&self, slots: &[Slot], sum: f64, count: usize) -> (f64, u8) {
        let (period, in_hole) = (sum / count as f64, slots.iter().any(|slot| slot.is_hole));
        let stray = self.false_beat / period;
        let all_false = stray.powi(slots.len() as i32 - 1) * self.of_loss(count - 1, in_hole);
        let (mut density, mut premature, mut time) = (1.0, 0u8, 0.0);
        // The sinus beat that the latest premature one stood in for, and when that one came.
        let mut replaced: Option<(usize, f64)> = None;
        for (bit, slot) in slots[..slots.len() - 1].iter().enumerate() {
            time += slot.interval.duration / period;
            let (beat, chance) = match replaced {
                Some((beat, at)) if time - at < LATEST => {
                    (beat + 1, RUN_GOES_ON * earliness(time - at))
                }
                _ => (time as usize + 1, self.premature * earliness(time.fract())),
            };
            if beat < count && chance > 0.0 && replaced.is_none_or(|(last, _)| beat > last) {
                (density, replaced) = (density * chance / period, Some((beat, time)));
                premature |= 1 << bit;
            } else {
                density *= stray;
            }
        }
        density *= self.of_loss(count - 1 - premature.count_ones() as usize, in_hole);
        if density > all_false { (density, premature) } else { (all_false, 0) }
    }

    /// The density of `slots` as premature intervals and then the pause of a restarted node.
    pub fn of_reset(&self, slots: &[Slot], period: f64) -> f64 {
        let Some((pause, early)) = slots.split_last() else { return 0.0 };
        let share = |slot: &Slot| if slot.is_hole { 0.0 } else { slot.interval.duration / period };
        let run: f64 =
            early.iter().map(|slot| RUN_GOES_ON * earliness(share(slot)) / period).product();
        // The impulse needs time to reach the node, so the pause is a little over one period.
        let width = if share(pause) < 1.05 { 0.07 } else { 0.2 };
        let z = (share(pause) - 1.05) / width;
        self.reset / RUN_GOES_ON * run * (-0.5 * z * z).exp() / (0.34 * period)
    }
}

/// The density of a premature beat at `share` of the period after the beat before it.
fn earliness(share: f64) -> f64 {
    let height = ((LATEST - share) / TAPER).clamp(0.0, 1.0);
    if share < EARLIEST { 0.0 } else { height * height / (LATEST - EARLIEST - 2.0 * TAPER / 3.0) }
}
