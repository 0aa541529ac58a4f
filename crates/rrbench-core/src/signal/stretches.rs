//! Cuts a signal where it is missing or flat, so that no filter or interval spans the fault.

use std::ops::Range;

use super::messages::{Flaw, SignalNote, SignalProblem};
use super::peaks::{extremes, ranges_where, samples_in};

/// Less signal than this, in seconds, cannot set a threshold.
const SHORTEST: f64 = 3.0;
/// A line bridges this many seconds of missing samples; more could hide the top of an R wave.
pub(super) const LONGEST_BRIDGE: f64 = 0.012;
/// No beating heart leaves a signal unchanged for this many seconds.
pub(super) const SHORTEST_FLAT: f64 = 2.0;
/// The share of samples at the very top or bottom above which a signal counts as clipped.
const CLIPPED_SHARE: f64 = 0.005;

/// The stretches to search for beats, which are those of the channel with the most signal. That
/// channel is put first; the others may lack samples there.
pub(super) fn usable_in_any(
    channels: &mut [Vec<f64>],
    rate: f64,
    notes: &mut Vec<SignalNote>,
) -> Result<Vec<Range<usize>>, SignalProblem> {
    let judge = |samples: &mut Vec<f64>| {
        let mut notes = Vec::new();
        (usable(samples, rate, &mut notes), notes)
    };
    let mut judged: Vec<_> = channels.iter_mut().map(judge).collect();
    let length = |k: &usize| judged[*k].0.iter().flatten().map(Range::len).sum::<usize>();
    let best = (0..judged.len()).rev().max_by_key(length).unwrap_or(0);
    channels.swap(0, best);
    let (stretches, own) = judged.swap_remove(best);
    notes.extend(own);
    stretches
}

/// At least one stretch, and none with NaN.
fn usable(
    samples: &mut [f64],
    rate: f64,
    notes: &mut Vec<SignalNote>,
) -> Result<Vec<Range<usize>>, SignalProblem> {
    let length = samples.len();
    let shortest = samples_in(SHORTEST, rate);
    if length < shortest {
        let seconds = length as f64 / rate;
        return Err(SignalProblem::TooShort { seconds, shortest: SHORTEST });
    }
    let mut missing = ranges_where(length, |k| samples[k].is_nan());
    let bridged: usize = missing.extract_if(.., |gap| bridge(samples, gap, rate)).flatten().count();
    let flat = flat_stretches(samples, samples_in(SHORTEST_FLAT, rate));
    for range in &flat {
        samples[range.clone()].fill(f64::NAN);
    }
    let (usable, short): (Vec<_>, Vec<_>) = ranges_where(length, |k| !samples[k].is_nan())
        .into_iter()
        .partition(|range| range.len() >= shortest);
    if usable.is_empty() {
        let total = |ranges: &[Range<usize>]| ranges.iter().map(Range::len).sum::<usize>();
        return Err(if total(&flat) > total(&missing) {
            SignalProblem::Flat { shortest: SHORTEST }
        } else {
            SignalProblem::TooManyMissing { missing: total(&missing), length, shortest: SHORTEST }
        });
    }
    if bridged > 0 {
        notes.push(SignalNote::Bridged(bridged));
    }
    for (flaw, ranges) in [(Flaw::Missing, missing), (Flaw::Flat, flat), (Flaw::Short, short)] {
        let seconds = |range: &Range<usize>| range.start as f64 / rate..range.end as f64 / rate;
        notes.extend(flaw.at(ranges.iter().map(seconds).collect()));
    }
    notes.extend(clipping(samples));
    Ok(usable)
}

fn flat_stretches(samples: &[f64], shortest: usize) -> Vec<Range<usize>> {
    let (mut flat, mut end) = (Vec::new(), 0);
    // Every stretch that is long enough holds one of these samples.
    for probe in (0..samples.len()).step_by(shortest) {
        if probe >= end {
            let differs = |&index: &usize| samples[index] != samples[probe];
            let start = (0..probe).rfind(differs).map_or(0, |before| before + 1);
            end = (probe..samples.len()).find(differs).unwrap_or(samples.len());
            flat.extend((end - start >= shortest).then_some(start..end));
        }
    }
    flat
}

fn bridge(samples: &mut [f64], gap: &Range<usize>, rate: f64) -> bool {
    let is_inside = gap.start > 0 && gap.end < samples.len();
    let is_bridged = is_inside && gap.len() <= samples_in(LONGEST_BRIDGE, rate);
    if is_bridged {
        draw_line(samples, gap.clone());
    }
    is_bridged
}

/// At either end of the signal, the `gap` is left as it is.
pub(super) fn draw_line(samples: &mut [f64], gap: Range<usize>) {
    if let (Some(&from), Some(&to)) = (samples[..gap.start].last(), samples.get(gap.end)) {
        for (step, index) in gap.clone().enumerate() {
            let share = (step + 1) as f64 / (gap.len() + 1) as f64;
            samples[index] = (1.0 - share) * from + share * to;
        }
    }
}

fn clipping(samples: &[f64]) -> Option<SignalNote> {
    let rails = extremes(samples);
    let held = samples.windows(2).filter(|pair| rails.contains(&pair[0]) && pair[0] == pair[1]);
    let share = held.count() as f64 / samples.len() as f64;
    (share > CLIPPED_SHARE).then_some(SignalNote::Clipped { percent: 100.0 * share })
}
