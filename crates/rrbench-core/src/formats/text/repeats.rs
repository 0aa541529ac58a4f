//! Files in which a row is not a beat: each row was sent twice, or an interval is held and sampled.

use crate::formats::clock::RawInterval;
use crate::formats::messages::{Assumption, Parsed, Problem, Refusal};

/// Equal neighbours are common, so a pattern needs this many runs of equal values.
const FEWEST_RUNS: usize = 20;

fn runs(rows: &[RawInterval]) -> impl Iterator<Item = &[RawInterval]> {
    rows.chunk_by(|a, b| a.duration == b.duration)
}

/// Keeps one of each, where all rows come two or three times. True equal neighbours make a longer run, and stay.
pub(super) fn undo_multiples(rows: &mut Vec<RawInterval>, notes: &mut Vec<Assumption>) -> bool {
    let count = runs(rows).count();
    let fits =
        |times: &usize| 20 * runs(rows).filter(|run| run.len() % times != 0).count() <= count;
    let Some(times) = [4, 3, 2].into_iter().find(fits).filter(|_| count >= FEWEST_RUNS) else {
        return false;
    };
    *rows = runs(rows).flat_map(|run| run.iter().step_by(times)).copied().collect();
    notes.push(Assumption::Multiplied(times));
    true
}

/// A steady heart on a coarse clock has long runs too, but many values that come alone.
fn is_held(rows: &[RawInterval]) -> bool {
    let count = runs(rows).count();
    count >= FEWEST_RUNS && 20 * runs(rows).filter(|run| run.len() == 1).count() <= count
}

pub(super) fn without_a_clock(
    rows: &mut Vec<RawInterval>,
    notes: &mut Vec<Assumption>,
) -> Parsed<()> {
    match !undo_multiples(rows, notes) && is_held(rows) {
        true => Err(Refusal::at(rows[0].line, Problem::Resampled { hertz: None })),
        false => Ok(()),
    }
}

/// The intervals of `rows` that are `step` seconds apart, if each is held until the next beat.
pub(super) fn undo_holding(rows: &[RawInterval], step: f64) -> Option<Vec<RawInterval>> {
    let all: Vec<&[RawInterval]> = runs(rows).collect();
    let beats = |(index, run): (usize, &&[RawInterval])| {
        // A value stands while the next interval passes, and while any that equal it do.
        let (own, next) =
            (run[0], all.get(index + 1).map_or(run[0].duration, |next| next[0].duration));
        let equals = ((run.len() as f64 * step - next) / own.duration).round();
        // A device that has lost the heart goes on showing its last value.
        let count = if (0.0..=2.0).contains(&equals) { 1 + equals as usize } else { 1 };
        (0..count).map(move |k| RawInterval { stamp: own.stamp + k as f64 * own.duration, ..own })
    };
    is_held(rows).then(|| all.iter().enumerate().flat_map(beats).collect())
}
