//! Corrects one section of a recording: an hour or two, which nothing outside it affects.

use std::ops::Range;

use rand::SeedableRng;
use rayon::prelude::*;

use super::block::{self, Version};
use super::erratic;
use super::step::{Step, StepKind};
use super::survey::{self, survey};
use super::timing::{self, Device};
use super::track::{self, Slot};
use crate::correct::draws::Gathering;
use crate::correct::{Cause, Edit, Failure, Note, NotedSpan};
use crate::seed::Stream;
use crate::series::{Interval, RrSeries, Span};
use crate::timing::Timing;

/// Steps that share one model, and steps on each side that help to fit it.
const BLOCK: usize = 256;
const CONTEXT: usize = 20;

/// The same where beats are retimed. That model takes the variability of a block as steady.
const RETIMED_BLOCK: usize = 80;
const RETIMED_CONTEXT: usize = 20;

/// With fewer ordinary intervals than this, no model is fitted.
const FEWEST_INTERVALS: usize = 10;

/// A block with this share of premature beats gets a note.
const FREQUENT_PREMATURE: f64 = 0.1;

/// In a run, an interval of more than this many times the mean is a pause.
const PAUSE: f64 = 1.15;

/// Where there is no model, only an interval of more seconds than this is surely a drop-out.
const LONGEST_PAUSE: f64 = 3.0;

/// What holds for every section.
#[derive(Debug, Clone, Copy)]
pub(super) struct Plan {
    pub draws: usize,
    pub max_gap: f64,
    pub device: Device,
}

/// The result for a stretch of any length.
#[derive(Debug, Default)]
pub(super) struct Mended {
    pub draws: Gathering,
    pub edits: Vec<Edit>,
    pub notes: Vec<NotedSpan>,
}

impl Mended {
    pub fn append(&mut self, later: Self) {
        self.draws.append(later.draws);
        self.edits.extend(later.edits);
        self.notes.extend(later.notes);
    }

    /// Records that the beats between the `slots` were left out.
    fn leave_out(&mut self, slots: &[Slot], cause: Cause, note: Note) {
        // In a run that repeats a pattern, each pause ends on a normal beat.
        let mean = span(slots).length() / slots.len() as f64;
        let is_pause = |slot: &&Slot| {
            cause == Cause::Ectopic
                && slot.interval.duration > PAUSE * mean
                && !slot.looks_ectopic()
        };
        let inner = slots[..slots.len() - 1].iter().filter(|slot| !is_pause(slot));
        let beats = inner.map(|slot| slot.interval.end);
        self.edits.extend(beats.map(|time| Edit { time, cause }));
        self.notes.push(NotedSpan { span: span(slots), note });
    }
}

/// Maps the `items` in parallel, each with a stream of its own, and joins the results in order.
pub(super) fn in_parallel<T: Send>(
    items: impl Iterator<Item = T>,
    rng: &mut Stream,
    mend: impl Fn(T, &mut Stream) -> Result<Mended, Failure> + Sync,
) -> Result<Mended, Failure> {
    let work: Vec<(T, Stream)> = items.map(|item| (item, Stream::from_rng(rng))).collect();
    let one = |(item, mut rng): (T, Stream)| {
        if crate::stop::is_asked() { Err(Failure::Stopped) } else { mend(item, &mut rng) }
    };
    let parts: Vec<Mended> =
        work.into_par_iter().with_max_len(1).map(one).collect::<Result<_, _>>()?;
    let mut all = Mended::default();
    parts.into_iter().for_each(|part| all.append(part));
    Ok(all)
}

impl Plan {
    pub fn mend(&self, series: &RrSeries, rng: &mut Stream) -> Result<Mended, Failure> {
        let (mut slots, mut all) = (self.slots_of(series), Mended::default());
        let mut first = survey(&slots);
        let bursts = erratic::bursts(&slots, &first);
        if !bursts.is_empty() {
            slots = self.slots_of(&self.without(&slots, &bursts, &mut all)?);
            first = survey(&slots);
        }
        let is_sinus = |step: &Step| step.kind != StepKind::Fibrillation;
        for stretch in first.chunk_by(|a, b| is_sinus(a) == is_sinus(b)) {
            let mended = if is_sinus(&stretch[0]) {
                let (mut slots, path) = without_runs(&slots, stretch, &mut all);
                survey::settle(&mut slots, &path);
                self.mend_sinus(&slots, &path, rng)
            } else {
                let own = stretch[0].from..stretch[stretch.len() - 1].to;
                self.leave(&slots[own], Note::IrregularRhythm)
            };
            all.append(mended?);
        }
        Ok(all)
    }

    fn slots_of(&self, series: &RrSeries) -> Vec<Slot> {
        let mut slots = track::slots(series, self.max_gap);
        timing::assume_errors(&mut slots, series.timing());
        slots
    }

    /// The series with a hole in place of each burst of erratic beats.
    fn without(
        &self,
        slots: &[Slot],
        bursts: &[Range<usize>],
        all: &mut Mended,
    ) -> Result<RrSeries, Failure> {
        let mut stays: Vec<bool> = slots.iter().map(|slot| !slot.is_hole).collect();
        for own in bursts {
            stays[own.clone()].fill(false);
            all.leave_out(&slots[own.clone()], Cause::Outlier, Note::ErraticBeats);
        }
        let rest =
            slots.iter().zip(stays).filter(|&(_, stays)| stays).map(|(slot, _)| slot.interval);
        Ok(RrSeries::new(rest.collect())?.timed(self.device.timing))
    }

    /// Corrects a stretch of sinus rhythm, block by block.
    fn mend_sinus(
        &self,
        slots: &[Slot],
        first: &[Step],
        rng: &mut Stream,
    ) -> Result<Mended, Failure> {
        let is_noisy = self.device.timing != Timing::Exact;
        let (size, context) =
            if is_noisy { (RETIMED_BLOCK, RETIMED_CONTEXT) } else { (BLOCK, CONTEXT) };
        in_parallel(blocks(first, size, context), rng, |steps, rng| {
            let slots_of = |steps: &[Step]| steps[0].from..steps[steps.len() - 1].to;
            let core = slots_of(&first[steps.clone()]);
            if !is_noisy && first[steps.clone()].iter().all(|step| step.kind == StepKind::Kept) {
                return self.laid(slots, core, &[]);
            }
            let wide =
                &first[steps.start.saturating_sub(context)..first.len().min(steps.end + context)];
            let (offset, near) = (wide[0].from, &slots[slots_of(wide)]);
            let is_known = |step: &&Step| step.kind == StepKind::Kept || step.premature != 0;
            if wide.iter().filter(is_known).count() < FEWEST_INTERVALS {
                return self.leave(&slots[core], Note::TooFewIntervals);
            }
            let wide: Vec<Step> =
                wide.iter().map(|step| step.moved_to(step.from - offset)).collect();
            let core = core.start - offset..core.end - offset;
            let versions = match is_noisy {
                true => {
                    block::retimed_versions(near, core.clone(), &wide, self.device, self.draws, rng)
                }
                false => block::versions(near, core.clone(), &wide, self.draws, rng),
            };
            self.laid(near, core, &versions)
        })
    }

    /// Passes a stretch on as it was recorded, but for its drop-outs.
    fn leave(&self, slots: &[Slot], why: Note) -> Result<Mended, Failure> {
        let is_gap = |slot: &Slot| slot.is_hole || slot.interval.duration > LONGEST_PAUSE;
        let open = |slot| Step::over(slot, StepKind::Open);
        let changes = (0..slots.len()).filter(|&index| is_gap(&slots[index])).map(open).collect();
        let mut mended =
            self.laid(slots, 0..slots.len(), &[Version { changes, fills: Vec::new() }])?;
        mended.notes.push(NotedSpan { span: span(slots), note: why });
        Ok(mended)
    }

    /// The slots in `core`, in one version for each draw, in one for all, or as they are.
    fn laid(
        &self,
        slots: &[Slot],
        core: Range<usize>,
        versions: &[Version],
    ) -> Result<Mended, Failure> {
        let unchanged = [Version::default()];
        let versions = if versions.is_empty() { &unchanged } else { versions };
        let lay = |version: &Version| {
            let mut draw = Vec::with_capacity(core.len() + version.fills.len());
            version.lay(slots, core.clone(), &mut draw);
            draw
        };
        let mut all = Mended {
            draws: Gathering::of(&versions.iter().map(lay).collect::<Vec<_>>())?,
            ..Mended::default()
        };
        let premature: usize = versions[0].changes.iter().map(Step::premature_beats).sum();
        let share = premature as f64 / core.len() as f64;
        if share >= FREQUENT_PREMATURE {
            let note =
                Note::ManyPrematureBeats { percent: (100.0 * share).round_ties_even() as u32 };
            all.notes.push(NotedSpan { span: span(&slots[core]), note });
        }
        for step in &versions[0].changes {
            step.record(slots, &mut all.edits);
            let gap = span(&slots[step.slots()]);
            let note = match step.kind {
                _ if slots[step.from].is_run => continue,
                StepKind::Open if gap.length() > self.max_gap => {
                    Note::LongGap { max_gap: self.max_gap }
                }
                StepKind::Open => Note::UncountableGap,
                StepKind::Reset => Note::ResettingBeat,
                _ => continue,
            };
            all.notes.push(NotedSpan { span: gap, note });
        }
        Ok(all)
    }
}

/// The slots of a `stretch` of steps and those steps, numbered from 0, with one open gap in place
/// of each long run of ectopic beats.
fn without_runs(slots: &[Slot], stretch: &[Step], all: &mut Mended) -> (Vec<Slot>, Vec<Step>) {
    let (mut rest, mut path) =
        (Vec::with_capacity(stretch.len()), Vec::with_capacity(stretch.len()));
    // The step after a run is the pause that ends it.
    for steps in stretch.chunk_by(|step, _| step.kind == StepKind::Run) {
        let own = &slots[steps[0].from..steps[steps.len() - 1].to];
        if steps[0].kind == StepKind::Run {
            all.leave_out(own, Cause::Ectopic, Note::FastRun);
            let interval = Interval::estimated(span(own).end, span(own).length());
            path.push(Step::over(rest.len(), StepKind::Open));
            rest.push(Slot { interval, is_hole: true, is_open: true, is_run: true, ..own[0] });
        } else {
            path.push(steps[0].moved_to(rest.len()));
            rest.extend(own);
        }
    }
    (rest, path)
}

fn span(slots: &[Slot]) -> Span {
    Span { start: slots[0].interval.start(), end: slots[slots.len() - 1].interval.end }
}

/// Cuts `path` into about equal blocks, where possible between two intervals that are kept.
fn blocks(path: &[Step], size: usize, context: usize) -> impl Iterator<Item = Range<usize>> {
    let count = ((path.len() + size / 2) / size).max(1);
    let edge = move |block: usize| {
        let even = block * path.len() / count;
        let is_calm =
            |&at: &usize| path[at - 1..=at].iter().all(|step| step.kind == StepKind::Kept);
        if block.is_multiple_of(count) {
            even
        } else {
            (even..even + context).find(is_calm).unwrap_or(even)
        }
    };
    (0..count).map(move |block| edge(block)..edge(block + 1))
}
