//! Finds the stretches whose rhythm is outside the model, so that they are left as recorded.

use std::ops::Range;

use super::faults::{Step, StepKind};
use super::track::Slot;
use crate::numeric::stats::{correlation, median, quantile, ranks};

/// Premature beats, each after one sinus beat, that make a stretch bigeminy.
const BIGEMINY_CYCLES: usize = 5;

/// The interval after a premature one is at least this many times as long.
const PAUSE: f64 = 1.25;

/// In seconds. A beat sooner than this after another is a false detection.
pub(super) const SHORTEST_COUPLING: f64 = 0.25;

/// A pattern is sustained where this many of so many intervals are premature: about one in three.
const PATTERN_BEATS: usize = 15;
const PATTERN_WINDOW: usize = 48;

/// Irregularity is judged over this many intervals, every `STRIDE` of them.
const WINDOW: usize = 64;
const STRIDE: usize = 8;

/// A rhythm is irregular where the median step between intervals exceeds this share of their
/// length, and no lag correlates by more than `PATTERN`, as one would under deep breathing.
const IRREGULAR_STEP: f64 = 0.1;
const PATTERN: f64 = 0.45;

/// Timing noise alone gives a median step of this many times its standard deviation.
const NOISE_STEP: f64 = 1.65;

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
    mark_sustained_pattern(slots, path, &mut rhythms);
    rhythms
}

fn mark_bigeminy(slots: &[Slot], rhythms: &mut [Rhythm]) {
    let length = |index: usize| slots[index].interval.duration;
    let is_cycle = |start: usize| {
        slots
            .get(start..start + 2)
            .is_some_and(|pair| pair.iter().all(|slot| !slot.is_hole && !slot.is_open))
            && length(start) > SHORTEST_COUPLING
            && (PAUSE..3.5).contains(&(length(start + 1) / length(start)))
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

/// Finds long trigeminy, and bigeminy that lost beats break up: many equally short intervals,
/// hardly ever two in a row. Lost beats alone would leave such pairs.
fn mark_sustained_pattern(slots: &[Slot], path: &[Step], rhythms: &mut [Rhythm]) {
    let mut is_premature = vec![false; slots.len()];
    path.iter().for_each(|step| is_premature[step.from] = step.premature != 0);
    for window in windows(slots.len(), PATTERN_WINDOW) {
        let mut lengths: Vec<f64> =
            slots[window.clone()].iter().map(|slot| slot.interval.duration).collect();
        let short = quantile(&mut lengths, 0.15);
        let is_short = |&k: &usize| {
            !slots[k].is_hole
                && !slots[k + 1].is_hole
                && (slots[k].interval.duration / short - 1.0).abs() < 0.15
        };
        let has_pause =
            |&k: &usize| slots[k + 1].interval.duration > PAUSE * slots[k].interval.duration;
        let (early, others): (Vec<usize>, Vec<usize>) =
            (window.start..window.end - 1).filter(is_short).partition(has_pause);
        let is_pattern =
            short > SHORTEST_COUPLING && early.len() >= PATTERN_BEATS + 5 * others.len();
        // Where the sinus beats show through, and outnumber them, the model copes.
        let found = early.iter().filter(|&&k| is_premature[k]).count();
        if is_pattern && (2 * found < early.len() || 7 * early.len() > 3 * window.len()) {
            rhythms[early[0]..early[early.len() - 1] + 2].fill(Rhythm::Bigeminy);
        }
    }
}

/// Overlapping windows that cover `count` items, of which there is at least one.
fn windows(count: usize, width: usize) -> impl Iterator<Item = Range<usize>> {
    let last = count.saturating_sub(width);
    (0..last).step_by(STRIDE).chain([last]).map(move |start| start..count.min(start + width))
}

fn mark_irregular(slots: &[Slot], path: &[Step], rhythms: &mut [Rhythm]) {
    // Gaps and premature beats are passed over: what remains must be irregular in itself.
    let kept: Vec<usize> = path
        .iter()
        .filter(|step| step.kind == StepKind::Kept && slots[step.from].periods() < 1.55)
        .map(|step| step.from)
        .collect();
    if kept.len() < WINDOW / 3 {
        return;
    }
    for window in windows(kept.len(), WINDOW) {
        if is_irregular(slots, &kept[window.clone()]) {
            let from = if window.start == 0 { 0 } else { kept[window.start] };
            let to = kept.get(window.end).copied().unwrap_or(slots.len());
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
        earlier.len() >= kept.len() / 3
            && correlation(&ranks(&earlier), &ranks(&later)).abs() > PATTERN
    };
    let noise = |&k: &usize| NOISE_STEP * slots[k].errors[1] / slots[k].interval.duration;
    steps.len() >= kept.len() / 3
        && median(&mut steps)
            > IRREGULAR_STEP + median(&mut kept.iter().map(noise).collect::<Vec<_>>())
        && !(1..=4).any(has_pattern)
}
