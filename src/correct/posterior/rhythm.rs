//! Finds the stretches whose rhythm is outside the model, so that they are left as recorded.

use super::faults::{Kind, Step};
use super::track::Slot;
use crate::numeric::stats::{correlation, median};

/// Premature beats, each after one sinus beat, that make a stretch bigeminy.
const BIGEMINY_CYCLES: usize = 5;

/// Irregularity is judged over this many intervals, every `STRIDE` of them.
const WINDOW: usize = 64;
const STRIDE: usize = 8;

/// A rhythm is irregular where the median step between intervals exceeds this share of their
/// length, and no lag correlates by more than `PATTERN`, as one would under deep breathing.
const IRREGULAR_STEP: f64 = 0.1;
const PATTERN: f64 = 0.45;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Rhythm {
    Sinus,
    Bigeminy,
    Irregular,
}

/// The rhythm at each slot, given a first reading of them.
pub(super) fn rhythms(slots: &[Slot], path: &[Step]) -> Vec<Rhythm> {
    let mut rhythms = vec![Rhythm::Sinus; slots.len()];
    mark_irregular(slots, path, &mut rhythms);
    mark_bigeminy(slots, &mut rhythms);
    rhythms
}

fn mark_bigeminy(slots: &[Slot], rhythms: &mut [Rhythm]) {
    let length = |index: usize| slots[index].interval.duration;
    let is_cycle = |start: usize| {
        slots
            .get(start..start + 2)
            .is_some_and(|pair| pair.iter().all(|slot| !slot.is_hole && !slot.is_open))
            && length(start) > 0.25
            && (1.25..3.5).contains(&(length(start + 1) / length(start)))
    };
    let mut start = 0;
    while start < slots.len() {
        let mut end = start;
        let repeats =
            |end: usize| (end..end + 2).all(|k| (length(k) / length(k - 2)).ln().abs() < 0.2);
        while is_cycle(end) && (end == start || repeats(end)) {
            end += 2;
        }
        // Losing every third beat gives the same picture by chance, but with whole multiples.
        let is_multiple = |k: usize| {
            let ratio = length(k + 1) / length(k);
            (ratio / ratio.round() - 1.0).abs() < 0.08 && slots[k].periods() > 0.85
        };
        let unexplained = (start..end).step_by(2).filter(|&k| !is_multiple(k)).count();
        if unexplained >= BIGEMINY_CYCLES || end - start >= 5 * BIGEMINY_CYCLES {
            rhythms[start..end].fill(Rhythm::Bigeminy);
        }
        start = end.max(start + 1);
    }
}

fn mark_irregular(slots: &[Slot], path: &[Step], rhythms: &mut [Rhythm]) {
    // Gaps and premature beats are passed over: what remains must be irregular in itself.
    let kept: Vec<usize> =
        path.iter().filter(|step| step.kind == Kind::Kept).map(|step| step.from).collect();
    if kept.len() < WINDOW / 3 {
        return;
    }
    let width = WINDOW.min(kept.len());
    let last = kept.len() - width;
    for start in (0..last).step_by(STRIDE).chain([last]) {
        let window = &kept[start..start + width];
        if is_irregular(slots, window) {
            let from = if start == 0 { 0 } else { window[0] };
            let to = if start == last { slots.len() } else { window[width - 1] + 1 };
            rhythms[from..to].fill(Rhythm::Irregular);
        }
    }
}

fn is_irregular(slots: &[Slot], kept: &[usize]) -> bool {
    let pairs = |lag: usize| -> (Vec<f64>, Vec<f64>) {
        let unbroken = kept.windows(lag + 1).filter(|run| run[lag] - run[0] == lag);
        unbroken
            .map(|run| (slots[run[0]].interval.duration, slots[run[lag]].interval.duration))
            .unzip()
    };
    let (earlier, later) = pairs(1);
    let mut steps: Vec<f64> =
        earlier.iter().zip(&later).map(|(a, b)| 2.0 * (a - b).abs() / (a + b)).collect();
    let has_pattern = |lag| {
        let (earlier, later) = pairs(lag);
        earlier.len() >= kept.len() / 3 && correlation(&earlier, &later).abs() > PATTERN
    };
    steps.len() >= kept.len() / 3
        && median(&mut steps) > IRREGULAR_STEP
        && !(1..=4).any(has_pattern)
}
