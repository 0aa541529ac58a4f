//! Corrects one section of a recording: an hour or two, which nothing outside it affects.

use std::ops::Range;

use rand::SeedableRng;
use rayon::prelude::*;

use super::block::{self, Version};
use super::faults::{Step, StepKind};
use super::lattice::{Guide, Lattice};
use super::rhythm::{self, Rhythm};
use super::timing::{self, Device};
use super::track::{self, Slot};
use super::{erratic, salvo};
use crate::correct::draws::Gathering;
use crate::correct::{Cause, Edit, Failure, Note, NotedSpan};
use crate::seed::Stream;
use crate::series::{RrSeries, Span};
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

fn first_reading(slots: &[Slot]) -> Vec<Step> {
    Lattice::new(slots, &Guide::generic(slots), &(0..slots.len())).best()
}

impl Plan {
    pub fn mend(&self, series: &RrSeries, rng: &mut Stream) -> Result<Mended, Failure> {
        let (mut slots, mut all) = (self.slots_of(series), Mended::default());
        let mut first = first_reading(&slots);
        let mut rhythms = rhythm::rhythms(&slots, &first);
        let mut salvos = salvo::salvos(&slots, &first);
        salvos.retain(|salvo| rhythms[salvo.clone()].iter().all(|&rhythm| rhythm == Rhythm::Sinus));
        let mut bursts = erratic::bursts(&slots);
        bursts.retain(|burst| {
            let overlaps =
                |salvo: &Range<usize>| salvo.start < burst.end && burst.start < salvo.end;
            let bigeminy = rhythms[burst.clone()].iter().filter(|&&own| own == Rhythm::Bigeminy);
            !salvos.iter().any(overlaps) && 2 * bigeminy.count() < burst.len()
        });
        if !(salvos.is_empty() && bursts.is_empty()) {
            slots = self.cut_out(&slots, &salvos, &bursts, &mut all)?;
            first = first_reading(&slots);
            rhythms = rhythm::rhythms(&slots, &first);
        }
        let mut rest = slots.as_slice();
        for stretch in rhythms.chunk_by(|a, b| a == b) {
            let part = rest.split_off(..stretch.len()).unwrap_or_default();
            all.append(match stretch[0] {
                Rhythm::Sinus if part.len() == slots.len() => self.mend_sinus(part, &first, rng),
                Rhythm::Sinus => self.mend_sinus(part, &first_reading(part), rng),
                Rhythm::Bigeminy => self.leave(part, Note::Bigeminy),
                Rhythm::Irregular => self.leave(part, Note::IrregularRhythm),
            }?);
        }
        Ok(all)
    }

    fn slots_of(&self, series: &RrSeries) -> Vec<Slot> {
        let mut slots = track::slots(series, self.max_gap);
        timing::assume_errors(&mut slots, series.timing());
        slots
    }

    /// The slots with an open gap in place of each salvo, and a hole in place of each burst. Both
    /// misled the guess at the period.
    fn cut_out(
        &self,
        slots: &[Slot],
        salvos: &[Range<usize>],
        bursts: &[Range<usize>],
        all: &mut Mended,
    ) -> Result<Vec<Slot>, Failure> {
        let mut stays: Vec<bool> = slots.iter().map(|slot| !slot.is_hole).collect();
        let kinds =
            [(salvos, Cause::Ectopic, Note::FastRun), (bursts, Cause::Outlier, Note::ErraticBeats)];
        for (stretches, cause, note) in kinds {
            for own in stretches {
                stays[own.clone()].fill(false);
                let beats = slots[own.start..own.end - 1].iter().map(|slot| slot.interval.end);
                all.edits.extend(beats.map(|time| Edit { time, cause }));
                all.notes.push(NotedSpan { span: span(&slots[own.clone()]), note });
            }
        }
        let rest =
            slots.iter().zip(stays).filter(|&(_, stays)| stays).map(|(slot, _)| slot.interval);
        let mut rest = self.slots_of(&RrSeries::new(rest.collect())?.timed(self.device.timing));
        for salvo in salvos {
            let hole =
                rest.partition_point(|slot| slot.interval.end < slots[salvo.start].interval.end);
            rest.get_mut(hole).into_iter().for_each(|hole| hole.is_open = true);
        }
        Ok(rest)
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
            if near.iter().filter(|slot| slot.is_single()).count() < FEWEST_INTERVALS {
                return self.leave(&slots[core], Note::TooFewIntervals);
            }
            let shift =
                |step: &Step| Step { from: step.from - offset, to: step.to - offset, ..*step };
            let wide: Vec<Step> = wide.iter().map(shift).collect();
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
        let open = |from| Step { from, to: from + 1, kind: StepKind::Open, count: 0, premature: 0 };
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
                StepKind::Open if gap.length() > self.max_gap => {
                    Note::LongGap { max_gap: self.max_gap }
                }
                StepKind::Open => Note::UncountableGap,
                StepKind::Reset => Note::ResettingBeat,
                StepKind::Kept | StepKind::Filled => continue,
            };
            all.notes.push(NotedSpan { span: gap, note });
        }
        Ok(all)
    }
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
