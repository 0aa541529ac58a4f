//! Corrects a few minutes of a recording under one model.

use std::ops::Range;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::lattice::Lattice;
use super::sampler::Sampler;
use super::step::{Step, StepKind};
use super::timing::{Device, Retimer};
use super::track::Slot;
use crate::correct::pieces::cut;
use crate::numeric::stats::{median, standard_deviation, sum, variance};
use crate::numeric::strata::Strata;
use crate::seed::Stream;
use crate::series::{Interval, Origin};

/// Sweeps under the first reading. More follow under refined ones, before draws are kept: one for
/// every few draws within these bounds, as a long warm-up is wasted on a short chain.
const WARM_UP: usize = 8;
const DRAWS_PER_WARMING_SWEEP: usize = 10;
const SECOND_WARM_UP: [usize; 2] = [5, 50];

/// From this many draws on, each sweep gives its mirror image too. Fewer sweeps than that leaves
/// would see too little of the model's own doubt, and the intervals would be too narrow.
const MIRRORED_FROM: usize = 30;

/// The draws that each sweep gives, where there are `count` in all.
pub(super) fn per_sweep(count: usize) -> usize {
    if count >= MIRRORED_FROM { 2 } else { 1 }
}

/// A block is taken as it stands where this share of the readings find no fault in it.
const SOUND: f64 = 0.9;

/// One complete version of a block.
#[derive(Debug, Clone, Default)]
pub(super) struct Version {
    /// The steps that change something.
    pub changes: Vec<Step>,
    /// Their intervals, end to end. A step that is kept is among them only if it was retimed.
    pub fills: Vec<f64>,
}

impl Version {
    /// Adds its intervals to `draw`. It is a version of the slots in `core`.
    pub fn lay(&self, slots: &[Slot], core: Range<usize>, draw: &mut Vec<Interval>) {
        let is_retimed = self.changes.iter().any(|step| step.kind == StepKind::Kept);
        let (mut next, mut fills) = (core.start, self.fills.as_slice());
        // Where the latest interval ended, if the next one follows it.
        let mut clock = None;
        for step in &self.changes {
            draw.extend(slots[next..step.from].iter().map(|slot| slot.interval));
            next = step.to;
            if matches!(step.kind, StepKind::Reset | StepKind::Open) {
                clock = None;
                continue;
            }
            let (last, own) = (slots[step.to - 1].interval, fills.split_off(..step.count));
            let mark = |own: Interval| if step.premature == 0 { own } else { own.under_ectopic() };
            if !is_retimed {
                let whole = Interval::estimated(last.end, step.duration(slots));
                draw.extend(cut(whole, own.unwrap_or_default()).map(mark));
                continue;
            }
            let end = clock.get_or_insert(slots[step.from].interval.start());
            let origin =
                if step.kind == StepKind::Kept { Origin::Retimed } else { Origin::Estimated };
            for &duration in own.unwrap_or_default() {
                *end += duration;
                draw.push(mark(Interval::new(*end, duration, origin)));
            }
        }
        draw.extend(slots[next..core.end].iter().map(|slot| slot.interval));
    }
}

/// `count` versions of the slots in `core`, the most typical first, or none if nothing is wrong.
/// The other `slots` are context, and `first` is the first reading of them all.
pub(super) fn versions(
    slots: &[Slot],
    core: Range<usize>,
    first: &[Step],
    count: usize,
    rng: &mut Stream,
) -> Vec<Version> {
    let sweeps = (count / DRAWS_PER_WARMING_SWEEP).clamp(SECOND_WARM_UP[0], SECOND_WARM_UP[1]);
    let (mut sampler, lattice) = refine(slots, &core, first, sweeps, rng);
    let per_sweep = per_sweep(count);
    let (best, others) = (lattice.best(), count.div_ceil(per_sweep) - 1);
    let mut strata = Strata::new(slots.len() + 1, others);
    let drawn: Vec<Vec<Step>> =
        (0..others).map(|_| lattice.draw(|beat| strata.next(beat, rng))).collect();
    let is_sound = |path: &&Vec<Step>| {
        path.iter().all(|step| step.kind == StepKind::Kept || !core.contains(&step.from))
    };
    if is_sound(&&best) && drawn.iter().filter(is_sound).count() as f64 >= SOUND * others as f64 {
        return Vec::new();
    }
    let (mut versions, mut summaries) = (Vec::with_capacity(count), Vec::with_capacity(count));
    let (mut paths, mut is_likeliest) = ([best.clone()].into_iter().chain(drawn), true);
    for index in 0..count {
        if let Some(path) = (index % per_sweep == 0).then(|| paths.next()).flatten() {
            is_likeliest = has_same_beats(&path, &best);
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
            if drawn.step.kind == StepKind::Filled {
                version.fills.extend(drawn.intervals);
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

/// As [`versions`], for beats whose times are noisy. Every version changes every interval.
pub(super) fn retimed_versions(
    slots: &[Slot],
    core: Range<usize>,
    first: &[Step],
    device: Device,
    count: usize,
    rng: &mut Stream,
) -> Vec<Version> {
    let is_sound = first.iter().all(|step| step.kind == StepKind::Kept);
    let lattice = (!is_sound).then(|| refine(slots, &core, first, SECOND_WARM_UP[0], rng).1);
    let best = lattice.as_ref().map_or_else(|| first.to_vec(), Lattice::best);
    let retimer = Retimer::fit(slots, &best, device, rng);
    let mut strata = Strata::new(slots.len() + 1, count - 1);
    let (mut versions, mut summaries) = (Vec::with_capacity(count), Vec::with_capacity(count));
    for index in 0..count {
        let path = match &lattice {
            Some(lattice) if index > 0 => lattice.draw(|beat| strata.next(beat, rng)),
            _ => best.clone(),
        };
        let version = pinned(slots, &core, &path, retimer.draw(index, &path, rng));
        summaries.push((has_same_beats(&path, &best), summary(&version.fills)));
        versions.push(version);
    }
    versions.swap(0, most_typical(&summaries));
    versions
}

/// The part of a draw that is in `core`. Each unbroken run of steps is stretched to its recorded
/// length, so that blocks and gaps still meet.
fn pinned(slots: &[Slot], core: &Range<usize>, path: &[Step], mut fills: Vec<f64>) -> Version {
    let count = |steps: &[Step]| -> usize {
        steps.iter().filter(|step| step.is_sinus()).map(|step| step.count).sum()
    };
    let [start, end] =
        [core.start, core.end].map(|edge| path.partition_point(|step| step.from < edge));
    fills.truncate(count(&path[..end]));
    fills.drain(..count(&path[..start]));
    let (changes, mut rest) = (path[start..end].to_vec(), fills.as_mut_slice());
    for run in changes.split(|step| !step.is_sinus()) {
        let drawn = rest.split_off_mut(..count(run)).unwrap_or_default();
        let stretch = run.iter().map(|step| step.duration(slots)).sum::<f64>() / sum(drawn);
        drawn.iter_mut().for_each(|interval| *interval *= stretch);
    }
    Version { changes, fills }
}

/// Fits the model of the intervals, and weighs the readings under it.
fn refine<'a>(
    slots: &'a [Slot],
    core: &Range<usize>,
    first: &[Step],
    sweeps: usize,
    rng: &mut Stream,
) -> (Sampler<'a>, Lattice) {
    let mut sampler = Sampler::new(slots);
    let guide = sampler.fit(WARM_UP, |_| first.to_vec(), rng);
    let refined = Lattice::new(slots, &guide, core);
    // Where the fitted model reads the block as the first guess did, it was fitted to the right beats.
    if sweeps <= WARM_UP && refined.best() == first {
        return (sampler, refined);
    }
    let guide = sampler.fit(sweeps, |rng| refined.draw(|_| rng.random()), rng);
    (sampler, Lattice::new(slots, &guide, core))
}

fn has_same_beats(path: &[Step], other: &[Step]) -> bool {
    let beat = |step: &Step| (step.to, step.kind, step.premature);
    path.iter().zip(other).all(|(a, b)| beat(a) == beat(b))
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
