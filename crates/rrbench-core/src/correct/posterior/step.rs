//! What can lie between two true beats. A reading of a recording is a row of such steps.

use std::ops::Range;

use super::track::Slot;
use crate::correct::{Cause, Edit};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum StepKind {
    /// One interval, as it was recorded.
    Kept,
    /// Sinus intervals fill the time exactly.
    Filled,
    /// Ectopic beats restarted the sinus node, so no sinus intervals fit the time.
    Reset,
    /// A gap, after which the rhythm starts afresh.
    Open,
    /// One interval of a long run of ectopic beats. Only the survey reads this kind and the next.
    Run,
    /// One interval of fibrillation.
    Fibrillation,
}

/// The way from one true beat to the next recorded one. Recorded beats between them are false
/// or ectopic.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Step {
    /// Beat `n` opens slot `n`.
    pub from: usize,
    pub to: usize,
    pub kind: StepKind,
    /// Intervals of the heart.
    pub count: usize,
    /// Bit `n` is set if beat `from + 1 + n` is ectopic.
    pub premature: u8,
}

impl Step {
    /// Over one slot, in which no sinus interval is counted.
    pub fn over(slot: usize, kind: StepKind) -> Self {
        Self { from: slot, to: slot + 1, kind, count: 0, premature: 0 }
    }

    /// The same step, where its first slot has the number `from`.
    pub fn moved_to(self, from: usize) -> Self {
        Self { from, to: from + self.to - self.from, ..self }
    }

    pub fn slots(&self) -> Range<usize> {
        self.from..self.to
    }

    pub fn duration(&self, slots: &[Slot]) -> f64 {
        slots[self.slots()].iter().map(|slot| slot.interval.duration).sum()
    }

    pub fn is_sinus(&self) -> bool {
        matches!(self.kind, StepKind::Kept | StepKind::Filled)
    }

    pub fn premature_beats(&self) -> usize {
        self.premature.count_ones() as usize
    }

    pub fn false_beats(&self) -> usize {
        self.to - self.from - 1 - self.premature_beats()
    }

    pub fn lost_beats(&self) -> usize {
        self.count.saturating_sub(1 + self.premature_beats())
    }

    pub fn has_hole(&self, slots: &[Slot]) -> bool {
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
