//! Multiple imputation of the true beats, under a model fitted to the recording itself.
//!
//! docs/posterior.md states the model. [`track`] guesses the local period, [`lattice`] weighs
//! which beats are true, [`rhythm`] sets aside what the model cannot describe, and [`sampler`]
//! draws the missing beats of each [`block`] in turn with their [`model`]. A [`salvo`] of ectopic
//! beats and a burst of [`erratic`] ones are cut out first. Where the sensor is noisy, the
//! [`timing`] of every beat is drawn too.

mod block;
mod completion;
mod component;
mod erratic;
mod faults;
mod filter;
mod lattice;
mod model;
mod rhythm;
mod salvo;
mod sampler;
#[cfg(test)]
mod tests;
mod timing;
mod track;
mod volatility;

use std::ops::Range;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::bounds::{MAX_GAP, check_max_gap};
use super::{Cause, Correction, Corrector, Edit, Failure, Input, Note, NotedSpan, Output};
use crate::seed::Stream;
use crate::series::{Interval, RrSeries, Span};
use crate::settings::{Invalid, Parameters, between};
use crate::timing::{Timing, tick};
use block::Version;
use faults::{Step, StepKind};
use lattice::{Guide, Lattice};
use rhythm::Rhythm;
use timing::Device;
use track::Slot;

/// Steps that share one model, and steps on each side that help to fit it.
const BLOCK: usize = 256;
const CONTEXT: usize = 32;

/// The same where beats are retimed. That model takes the variability of a block as steady.
const RETIMED_BLOCK: usize = 80;
const RETIMED_CONTEXT: usize = 20;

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
    /// Has no effect; configs that set it still run.
    holter: Option<bool>,
}

impl Default for Posterior {
    fn default() -> Self {
        Self { draws: None, max_gap: MAX_GAP, holter: None }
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

    fn retimes(&self) -> bool {
        true
    }

    fn idle_setting(&self) -> Option<&'static str> {
        self.holter.map(|_| "holter")
    }

    fn correct(&self, input: Input, rng: &mut Stream) -> Result<Correction, Failure> {
        let mut slots = slots_of(input.series, self.max_gap);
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
            device: Device { timing: input.series.timing(), resolution: 0.0 },
        };
        if matches!(input.series.timing(), Timing::Optical | Timing::Empatica) {
            mending.device.resolution = tick(input.series.intervals()).unwrap_or(0.0);
        }
        mending.draws.iter_mut().for_each(|draw| draw.reserve(slots.len() + slots.len() / 32));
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
            slots = mending.cut_out(&slots, &salvos, &bursts)?;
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

fn slots_of(series: &RrSeries, max_gap: f64) -> Vec<Slot> {
    let mut slots = track::slots(series, max_gap);
    timing::assume_errors(&mut slots, series.timing());
    slots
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
    device: Device,
}

impl Mending {
    /// The slots with an open gap in place of each salvo, and a hole in place of each burst. Both
    /// misled the guess at the period.
    fn cut_out(
        &mut self,
        slots: &[Slot],
        salvos: &[Range<usize>],
        bursts: &[Range<usize>],
    ) -> Result<Vec<Slot>, Failure> {
        let mut stays: Vec<bool> = slots.iter().map(|slot| !slot.is_hole).collect();
        let kinds =
            [(salvos, Cause::Ectopic, Note::FastRun), (bursts, Cause::Outlier, Note::ErraticBeats)];
        for (stretches, cause, note) in kinds {
            for own in stretches {
                stays[own.clone()].fill(false);
                let beats = slots[own.start..own.end - 1].iter().map(|slot| slot.interval.end);
                self.edits.extend(beats.map(|time| Edit { time, cause }));
                self.notes.push(NotedSpan { span: span(&slots[own.clone()]), note });
            }
        }
        let rest =
            slots.iter().zip(stays).filter(|&(_, stays)| stays).map(|(slot, _)| slot.interval);
        let mut rest =
            slots_of(&RrSeries::new(rest.collect())?.timed(self.device.timing), self.max_gap);
        for salvo in salvos {
            let hole =
                rest.partition_point(|slot| slot.interval.end < slots[salvo.start].interval.end);
            rest.get_mut(hole).into_iter().for_each(|hole| hole.is_open = true);
        }
        Ok(rest)
    }

    /// Corrects a stretch of sinus rhythm, block by block.
    fn mend(&mut self, slots: &[Slot], first: &[Step], rng: &mut Stream) {
        let is_noisy = self.device.timing != Timing::Exact;
        let (size, context) =
            if is_noisy { (RETIMED_BLOCK, RETIMED_CONTEXT) } else { (BLOCK, CONTEXT) };
        for steps in blocks(first, size, context) {
            let slots_of = |steps: &[Step]| steps[0].from..steps[steps.len() - 1].to;
            let core = slots_of(&first[steps.clone()]);
            if !is_noisy && first[steps.clone()].iter().all(|step| step.kind == StepKind::Kept) {
                self.append(slots, core, &[]);
                continue;
            }
            let wide =
                &first[steps.start.saturating_sub(context)..first.len().min(steps.end + context)];
            let (offset, near) = (wide[0].from, &slots[slots_of(wide)]);
            if near.iter().filter(|slot| slot.is_single()).count() < FEWEST_INTERVALS {
                self.leave(&slots[core], Note::TooFewIntervals);
                continue;
            }
            let shift =
                |step: &Step| Step { from: step.from - offset, to: step.to - offset, ..*step };
            let wide: Vec<Step> = wide.iter().map(shift).collect();
            let core = core.start - offset..core.end - offset;
            let count = self.draws.len();
            let versions = match is_noisy {
                true => block::retimed_versions(near, core.clone(), &wide, self.device, count, rng),
                false => block::versions(near, core.clone(), &wide, count, rng),
            };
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
            version.lay(slots, core.clone(), draw);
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
