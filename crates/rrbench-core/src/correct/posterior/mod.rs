//! Multiple imputation of the true beats, under a model fitted to the recording itself.
//!
//! docs/posterior.md states the model. [`track`] guesses the local period, [`lattice`] weighs
//! which beats are true, [`rhythm`] sets aside what the model cannot describe, and [`sampler`]
//! draws the missing beats of each [`block`] in turn with their [`model`]. A [`salvo`] of ectopic
//! beats is cut out first. Holter tapes add two timing faults: the uneven clock of their
//! [`recorder`], and [`flutter`].

mod block;
mod completion;
mod component;
mod faults;
mod filter;
mod flutter;
mod lattice;
mod model;
mod recorder;
mod rhythm;
mod salvo;
mod sampler;
#[cfg(test)]
mod tests;
mod track;
mod volatility;

use std::ops::Range;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::bounds::{MAX_GAP, check_max_gap};
use super::pieces::cut;
use super::{Cause, Correction, Corrector, Edit, Failure, Input, Note, NotedSpan, Output};
use crate::seed::Stream;
use crate::series::{Interval, RrSeries, Span};
use crate::settings::{Invalid, Parameters, between};
use block::Version;
use faults::{Step, StepKind};
use lattice::{Guide, Lattice};
use rhythm::Rhythm;
use track::Slot;

/// Steps that share one model, and steps on each side that help to fit it.
const BLOCK: usize = 256;
const CONTEXT: usize = 32;

/// All draws together hold about this many intervals by default, which bounds time and memory.
const DRAWN_INTERVALS: usize = 4_000_000;
const FEWEST_DRAWS: usize = 19;
const MOST_DRAWS: usize = 799;

/// With fewer ordinary intervals than this, no model is fitted.
const FEWEST_INTERVALS: usize = 10;

/// A block with this share of premature beats gets a note.
const FREQUENT_PREMATURE: f64 = 0.1;

/// Where there is no model, only an interval of more seconds than this is surely a drop-out.
const LONGEST_PAUSE: f64 = 3.0;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Posterior {
    /// Complete series to draw. A 90% interval needs at least 19. By default, as many as
    /// [`DRAWN_INTERVALS`] allows.
    draws: Option<usize>,
    /// Longest gap that is filled, in seconds; a longer one stays a gap.
    max_gap: f64,
    /// Whether beats timed at 128 Hz are searched for an uneven clock and for tape flutter.
    holter: bool,
}

impl Default for Posterior {
    fn default() -> Self {
        Self { draws: None, max_gap: MAX_GAP, holter: true }
    }
}

impl Parameters for Posterior {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        self.draws.map_or(Ok(()), |draws| between("draws", draws, 1..=1000))?;
        check_max_gap(self.max_gap)
    }
}

impl Corrector for Posterior {
    fn is_random(&self) -> bool {
        true
    }

    fn correct(&self, input: Input, rng: &mut Stream) -> Result<Correction, Failure> {
        let mut slots = track::slots(input.series, self.max_gap);
        let draws = self
            .draws
            .unwrap_or((DRAWN_INTERVALS / slots.len().max(1)).clamp(FEWEST_DRAWS, MOST_DRAWS));
        if slots.is_empty() {
            return Ok(Correction::new(
                Output::Draws(vec![RrSeries::default(); draws]),
                Vec::new(),
            ));
        }
        let mut mending = Mending {
            draws: vec![Vec::new(); draws],
            edits: Vec::new(),
            notes: Vec::new(),
            max_gap: self.max_gap,
            holter: self.holter,
        };
        mending.draws.iter_mut().for_each(|draw| draw.reserve(slots.len() + slots.len() / 32));
        let mut first = first_reading(&slots);
        let mut rhythms = rhythm::rhythms(&slots, &first);
        let mut salvos = salvo::salvos(&slots, &first);
        salvos.retain(|salvo| rhythms[salvo.clone()].iter().all(|&rhythm| rhythm == Rhythm::Sinus));
        if !salvos.is_empty() {
            slots = mending.cut_out(&slots, &salvos)?;
            first = first_reading(&slots);
            rhythms = rhythm::rhythms(&slots, &first);
        }
        let mut start = 0;
        for stretch in rhythms.chunk_by(|a, b| a == b) {
            let part = &slots[start..start + stretch.len()];
            start += stretch.len();
            match stretch[0] {
                Rhythm::Sinus if part.len() == slots.len() => mending.mend(part, &first, rng),
                Rhythm::Sinus => mending.mend(part, &first_reading(part), rng),
                Rhythm::Bigeminy => mending.leave(part, Note::Bigeminy),
                Rhythm::Irregular => mending.leave(part, Note::IrregularRhythm),
            }
        }
        let Mending { draws, edits, mut notes, .. } = mending;
        let draws = draws.into_iter().map(RrSeries::new).collect::<Result<_, _>>()?;
        notes.sort_by(|a, b| a.span.start.total_cmp(&b.span.start));
        Ok(Correction { notes, ..Correction::new(Output::Draws(draws), edits) })
    }
}

fn first_reading(slots: &[Slot]) -> Vec<Step> {
    Lattice::new(slots, &Guide::generic(slots), &(0..slots.len())).best()
}

/// The result so far.
struct Mending {
    draws: Vec<Vec<Interval>>,
    edits: Vec<Edit>,
    notes: Vec<NotedSpan>,
    max_gap: f64,
    holter: bool,
}

impl Mending {
    /// The slots with an open gap in place of each salvo, which misled the guess at the period.
    fn cut_out(&mut self, slots: &[Slot], salvos: &[Range<usize>]) -> Result<Vec<Slot>, Failure> {
        let mut stays: Vec<bool> = slots.iter().map(|slot| !slot.is_hole).collect();
        for salvo in salvos {
            stays[salvo.clone()].fill(false);
            let beats = slots[salvo.start..salvo.end - 1].iter().map(|slot| slot.interval.end);
            self.edits.extend(beats.map(|time| Edit { time, cause: Cause::Ectopic }));
            self.notes.push(NotedSpan { span: span(&slots[salvo.clone()]), note: Note::FastRun });
        }
        let rest =
            slots.iter().zip(stays).filter(|&(_, stays)| stays).map(|(slot, _)| slot.interval);
        let mut rest = track::slots(&RrSeries::new(rest.collect())?, self.max_gap);
        for salvo in salvos {
            let hole =
                rest.partition_point(|slot| slot.interval.end < slots[salvo.start].interval.end);
            rest.get_mut(hole).into_iter().for_each(|hole| hole.is_open = true);
        }
        Ok(rest)
    }

    /// Corrects a stretch of sinus rhythm, block by block.
    fn mend(&mut self, slots: &[Slot], first: &[Step], rng: &mut Stream) {
        for steps in blocks(first) {
            let slots_of = |steps: &[Step]| steps[0].from..steps[steps.len() - 1].to;
            let core = slots_of(&first[steps.clone()]);
            if first[steps.clone()].iter().all(|step| step.kind == StepKind::Kept) {
                self.append(slots, core, &[]);
                continue;
            }
            let wide =
                &first[steps.start.saturating_sub(CONTEXT)..first.len().min(steps.end + CONTEXT)];
            let (offset, near) = (wide[0].from, &slots[slots_of(wide)]);
            if near.iter().filter(|slot| slot.is_single()).count() < FEWEST_INTERVALS {
                self.leave(&slots[core], Note::TooFewIntervals);
                continue;
            }
            let shift =
                |step: &Step| Step { from: step.from - offset, to: step.to - offset, ..*step };
            let wide: Vec<Step> = wide.iter().map(shift).collect();
            let core = core.start - offset..core.end - offset;
            let is_holter = self.holter && recorder::is_on_ticks(near, &wide);
            let versions =
                block::versions(near, core.clone(), &wide, is_holter, self.draws.len(), rng);
            self.append(near, core, &versions);
        }
    }

    /// Passes a stretch on as it was recorded, but for its drop-outs.
    fn leave(&mut self, slots: &[Slot], why: Note) {
        let is_gap = |slot: &Slot| slot.is_hole || slot.interval.duration > LONGEST_PAUSE;
        let open = |from| Step { from, to: from + 1, kind: StepKind::Open, count: 0, premature: 0 };
        let changes = (0..slots.len()).filter(|&index| is_gap(&slots[index])).map(open).collect();
        self.append(slots, 0..slots.len(), &[Version { changes, fills: Vec::new() }]);
        self.notes.push(NotedSpan { span: span(slots), note: why });
    }

    /// Adds the slots in `core` to every draw. Draws take `versions` in turn.
    fn append(&mut self, slots: &[Slot], core: Range<usize>, versions: &[Version]) {
        let unchanged = [Version::default()];
        let versions = if versions.is_empty() { &unchanged } else { versions };
        for (draw, version) in self.draws.iter_mut().zip(versions.iter().cycle()) {
            let (mut next, mut fills) = (core.start, version.fills.as_slice());
            for step in &version.changes {
                draw.extend(slots[next..step.from].iter().map(|slot| slot.interval));
                next = step.to;
                if step.kind == StepKind::Filled {
                    let whole =
                        Interval::estimated(slots[step.to - 1].interval.end, step.duration(slots));
                    draw.extend(cut(whole, fills.split_off(..step.count).unwrap_or_default()));
                }
            }
            draw.extend(slots[next..core.end].iter().map(|slot| slot.interval));
        }
        let premature: usize = versions[0].changes.iter().map(Step::premature_beats).sum();
        let share = premature as f64 / core.len() as f64;
        if share >= FREQUENT_PREMATURE {
            let note =
                Note::ManyPrematureBeats { percent: (100.0 * share).round_ties_even() as u32 };
            self.notes.push(NotedSpan { span: span(&slots[core]), note });
        }
        for step in &versions[0].changes {
            step.record(slots, &mut self.edits);
            let gap = span(&slots[step.slots()]);
            let note = match step.kind {
                StepKind::Open if gap.length() > self.max_gap => {
                    Note::LongGap { max_gap: self.max_gap }
                }
                StepKind::Open => Note::UncountableGap,
                StepKind::Reset => Note::ResettingBeat,
                StepKind::Kept | StepKind::Filled => continue,
            };
            self.notes.push(NotedSpan { span: gap, note });
        }
    }
}

fn span(slots: &[Slot]) -> Span {
    Span { start: slots[0].interval.start(), end: slots[slots.len() - 1].interval.end }
}

/// Cuts `path` into about equal blocks, where possible between two intervals that are kept.
fn blocks(path: &[Step]) -> impl Iterator<Item = Range<usize>> {
    let count = ((path.len() + BLOCK / 2) / BLOCK).max(1);
    let edge = move |block: usize| {
        let even = block * path.len() / count;
        let is_calm =
            |&at: &usize| path[at - 1..=at].iter().all(|step| step.kind == StepKind::Kept);
        if block.is_multiple_of(count) {
            even
        } else {
            (even..even + CONTEXT).find(is_calm).unwrap_or(even)
        }
    };
    (0..count).map(move |block| edge(block)..edge(block + 1))
}
