//! Corrects a few minutes of a recording under one model.

use std::ops::Range;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::faults::{Step, StepKind};
use super::lattice::Lattice;
use super::recorder::Recorder;
use super::sampler::Sampler;
use super::track::Slot;
use crate::numeric::stats::{median, standard_deviation, variance};
use crate::numeric::strata::Strata;
use crate::seed::Stream;

/// Sweeps under the first reading. At least as many follow under refined ones, before draws are
/// kept: one for every few draws, as a long warm-up is wasted on a short chain.
const WARM_UP: usize = 10;
const DRAWS_PER_SWEEP: usize = 6;
const LONGEST_WARM_UP: usize = 50;

/// From this many draws on, each sweep gives its mirror image too. Fewer are worth a sweep each.
const MIRRORED_FROM: usize = 200;

/// One complete version of a block.
#[derive(Debug, Clone, Default)]
pub(super) struct Version {
    /// The steps that change something.
    pub changes: Vec<Step>,
    /// The intervals of those that are filled, end to end.
    pub fills: Vec<f64>,
}

/// `count` versions of the slots in `core`, the most typical first, or none if nothing is wrong.
/// The other `slots` are context, and `first` is the first reading of them all.
pub(super) fn versions(
    slots: &[Slot],
    core: Range<usize>,
    first: &[Step],
    is_holter: bool,
    count: usize,
    rng: &mut Stream,
) -> Vec<Version> {
    let recorder = is_holter.then(|| Recorder::find(slots, first)).flatten();
    let evened = recorder.as_ref().map(|recorder| recorder.evened(slots));
    let slots = evened.as_deref().unwrap_or(slots);
    let mut sampler = Sampler::new(slots, is_holter);
    let guide = sampler.fit(WARM_UP, |_| first.to_vec(), rng);
    let refined = Lattice::new(slots, &guide, &core);
    let sweeps = (count / DRAWS_PER_SWEEP).clamp(WARM_UP, LONGEST_WARM_UP);
    let guide = sampler.fit(sweeps, |rng| refined.draw(|_| rng.random()), rng);
    let lattice = Lattice::new(slots, &guide, &core);
    let best = lattice.best();
    if best.iter().all(|step| step.kind == StepKind::Kept || !core.contains(&step.from)) {
        return Vec::new();
    }
    let (mut versions, mut summaries) = (Vec::with_capacity(count), Vec::with_capacity(count));
    let per_sweep = if count >= MIRRORED_FROM { 2 } else { 1 };
    let mut strata = Strata::new(slots.len() + 1, count.div_ceil(per_sweep) - 1);
    let mut is_likeliest = true;
    for index in 0..count {
        if index % per_sweep == 0 {
            let path =
                if index == 0 { best.clone() } else { lattice.draw(|beat| strata.next(beat, rng)) };
            let same_beats =
                |(a, b): (&Step, &Step)| (a.to, a.kind, a.premature) == (b.to, b.kind, b.premature);
            is_likeliest = path.iter().zip(&best).all(same_beats);
            sampler.sweep(path, rng);
        } else {
            sampler.mirror();
        }
        let (mut version, mut intervals) = (Version::default(), Vec::with_capacity(slots.len()));
        for drawn in sampler.steps().filter(|drawn| core.contains(&drawn.step.from)) {
            intervals.extend(drawn.intervals);
            if drawn.step.kind != StepKind::Kept {
                version.changes.push(drawn.step);
            }
            match (drawn.step.kind, &recorder) {
                (StepKind::Filled, Some(recorder)) => {
                    version.fills.extend(recorder.recorded(&drawn))
                }
                (StepKind::Filled, None) => version.fills.extend(drawn.intervals),
                _ => {}
            }
        }
        versions.push(version);
        summaries.push((is_likeliest, summary(&intervals)));
    }
    versions.swap(0, most_typical(&summaries));
    // Neighbours in the chain are alike, and a user may take only the first few.
    versions[1..].shuffle(rng);
    versions
}

/// The number of intervals, their variance, and that of their differences.
fn summary(intervals: &[f64]) -> [f64; 3] {
    let differences: Vec<f64> = intervals.windows(2).map(|pair| pair[1] - pair[0]).collect();
    [intervals.len() as f64, variance(intervals), variance(&differences)]
}

/// The version nearest to the median of all, among those that trust the likeliest set of beats.
fn most_typical(summaries: &[(bool, [f64; 3])]) -> usize {
    let mut distances = vec![0.0; summaries.len()];
    for part in 0..3 {
        let mut values: Vec<f64> = summaries.iter().map(|(_, summary)| summary[part]).collect();
        let (spread, centre) = (standard_deviation(&values), median(&mut values));
        if spread > 0.0 {
            for (distance, (_, summary)) in distances.iter_mut().zip(summaries) {
                *distance += ((summary[part] - centre) / spread).powi(2);
            }
        }
    }
    let candidates = (0..summaries.len()).filter(|&index| summaries[index].0);
    candidates.min_by(|&a, &b| distances[a].total_cmp(&distances[b])).unwrap_or(0)
}
