//! Finds salvos: runs of fast ectopic beats that start and stop abruptly, as the sinus node cannot.

use std::ops::Range;

use super::faults::{Step, StepKind};
use super::rhythm::SHORTEST_COUPLING;
use super::track::Slot;
use crate::numeric::stats::{median, quantile, sum};

/// A shorter run is left to the search, and one of more seconds is taken for a change of rate.
const FEWEST_BEATS: usize = 5;
const LONGEST_SALVO: f64 = 60.0;

/// Sinus intervals before a salvo, whose lower quartile is the baseline.
const BASELINE_INTERVALS: usize = 16;

/// So many like intervals in a row do not all hide a lost beat.
const STEADY_INTERVALS: usize = 7;

/// The intervals of a salvo are under this share of the baseline, and their median under the next.
const FAST: f64 = 0.82;
const TYPICALLY: f64 = 0.72;

/// The slots of each salvo, with the pause that ends it.
pub(super) fn salvos(slots: &[Slot], path: &[Step]) -> Vec<Range<usize>> {
    let mut is_kept = vec![false; slots.len()];
    path.iter().for_each(|step| is_kept[step.from] = step.kind == StepKind::Kept);
    let (mut salvos, mut sinus, mut index) = (Vec::new(), Vec::new(), 0);
    while index < slots.len() {
        let duration = slots[index].interval.duration;
        let is_abrupt = index > 0 && duration < FAST * slots[index - 1].interval.duration;
        if is_abrupt
            && let Some(&(mut latest)) = sinus.last_chunk::<BASELINE_INTERVALS>()
            && let Some(end) = salvo_from(slots, index, quantile(&mut latest, 0.25))
        {
            salvos.push(index..end);
            index = end;
            continue;
        }
        // Near a salvo at twice the rate, the first reading splits the sinus intervals in two.
        let is_alike =
            |slot: &Slot| !slot.is_hole && (slot.interval.duration / duration - 1.0).abs() < 0.15;
        let is_steady = slots[..=index]
            .last_chunk::<STEADY_INTERVALS>()
            .is_some_and(|latest| latest.iter().all(is_alike));
        sinus.extend((is_kept[index] || is_steady).then_some(duration));
        index += 1;
    }
    salvos
}

/// Where a salvo that begins with slot `start` ends, if one does.
fn salvo_from(slots: &[Slot], start: usize, baseline: f64) -> Option<usize> {
    let share =
        |slot: &Slot| if slot.is_hole { f64::NAN } else { slot.interval.duration / baseline };
    let is_fast = |index: usize| slots.get(index).is_some_and(|slot| share(slot) < FAST);
    // A salvo may stumble once in a while.
    let goes_on = |&k: &usize| {
        is_fast(k) || k > start + 1 && share(&slots[k]) < 1.0 && is_fast(k + 1) && is_fast(k + 2)
    };
    let beats = (start..slots.len())
        .take((LONGEST_SALVO / SHORTEST_COUPLING) as usize)
        .take_while(goes_on)
        .count();
    let (run, after) = slots[start..].split_at(beats);
    let mut lengths: Vec<f64> = run.iter().map(|slot| slot.interval.duration).collect();
    // False beats cut intervals into parts that are very short, or very unequal.
    let is_even = |pair: &&[f64]| {
        pair[0].min(pair[1]) > SHORTEST_COUPLING && (pair[0] / pair[1]).ln().abs() < 0.2
    };
    let is_run = beats >= FEWEST_BEATS
        && 3 * lengths.windows(2).filter(is_even).count() >= 2 * beats
        && sum(&lengths) <= LONGEST_SALVO
        && median(&mut lengths) < TYPICALLY * baseline;
    // Lost beats on either side would make a gradual change look abrupt.
    let is_ordinary = |slot: &Slot| (FAST..1.5).contains(&share(slot));
    let starts = slots[start.saturating_sub(2)..start].iter().any(is_ordinary);
    let last_two = run.last_chunk::<2>()?.iter().map(share).fold(1.0, f64::min);
    let stops = last_two < TYPICALLY && after.iter().take(3).any(is_ordinary);
    (is_run && starts && stops).then_some(start + beats + 1)
}
