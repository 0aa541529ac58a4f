//! Finds bursts of erratic beats amid the fast, steady rhythm of exercise. A strap that slips or
//! rubs gives those, and they must pass neither for fibrillation nor for variability.

use std::ops::Range;

use super::step::{Step, StepKind};
use super::track::Slot;

/// A steady run has this many intervals, each within this share of the one before.
const STEADY_INTERVALS: usize = 6;
const STEADY_STEP: f64 = 0.04;

/// In seconds. The rhythm on one side of a burst is faster than the first, and on the other, than
/// the second.
const FAST_PERIODS: [f64; 2] = [0.55, 0.7];

/// The search copes with fewer slots, and more seconds may well be fibrillation.
const FEWEST_SLOTS: usize = 8;
const LONGEST_BURST: f64 = 150.0;

/// In a burst, at least this share of the intervals are no whole number of periods.
const MISFITS: f64 = 0.45;

/// A stretch is the heart's own where ectopic beats explain this share of it.
const ECTOPIC: f64 = 0.8;

/// The slots of each burst, given a first reading of them.
pub(super) fn bursts(slots: &[Slot], path: &[Step]) -> Vec<Range<usize>> {
    let duration = |index: usize| slots[index].interval.duration;
    let is_steady = |a: &Slot, b: &Slot| {
        !a.is_hole
            && !b.is_hole
            && (b.interval.duration / a.interval.duration - 1.0).abs() < STEADY_STEP
    };
    let (mut runs, mut start) = (Vec::new(), 0);
    for run in slots.chunk_by(is_steady) {
        runs.extend((run.len() >= STEADY_INTERVALS).then_some(start..start + run.len()));
        start += run.len();
    }
    let is_burst = |between: &Range<usize>| {
        let sides = [duration(between.start - 1), duration(between.end)];
        let [fast, slow] = [sides[0].min(sides[1]), sides[0].max(sides[1])];
        let is_misfit = |slot: &&Slot| {
            let beats = (slot.interval.duration / slow / 1.1).ceil().max(1.0);
            !slot.is_hole && slot.interval.duration < 0.9 * beats * fast
        };
        let inside = &slots[between.clone()];
        let is_explained = || {
            let later = &path[path.partition_point(|step| step.to <= between.start)..];
            let own = later.iter().take_while(|step| step.from < between.end);
            let is_heart = |step: &&Step| {
                matches!(step.kind, StepKind::Kept | StepKind::Run) || step.premature_beats() == 1
            };
            let explained: usize = own.filter(is_heart).map(|step| step.slots().len()).sum();
            explained as f64 >= ECTOPIC * inside.len() as f64
        };
        inside.len() >= FEWEST_SLOTS
            && fast < FAST_PERIODS[0]
            && slow < FAST_PERIODS[1]
            && between.clone().map(duration).sum::<f64>() < LONGEST_BURST
            && inside.iter().filter(is_misfit).count() as f64
                >= MISFITS * inside.len() as f64 * fast / slow
            && !is_explained()
    };
    runs.windows(2).map(|pair| pair[0].end..pair[1].start).filter(is_burst).collect()
}
