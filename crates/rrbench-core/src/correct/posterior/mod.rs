//! Multiple imputation of the true beats, under a model fitted to the recording itself.
//!
//! docs/posterior-model.md states the model. A reading of the recording is a row of [`step`]s, and
//! the [`lattice`] weighs the readings. It runs twice: in a [`survey`] under a rough model, which
//! also finds fibrillation, and for each [`block`] that has a fault under its [`fitted`] one. The
//! [`sampler`] draws the missing beats in turn with that [`model`]. Where the sensor is noisy, the
//! [`timing`] of every beat is drawn too. A [`section`] takes these steps, and what stays a gap
//! is drawn for each window as [`unseen`] time.

mod block;
mod completion;
mod component;
mod ectopy;
mod erratic;
mod filter;
mod fitted;
mod lattice;
mod model;
mod rates;
mod sampler;
mod search;
mod section;
mod step;
mod survey;
#[cfg(test)]
mod tests;
mod timing;
mod track;
mod unseen;
mod volatility;

use std::ops::Range;
use std::path::Path;

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::bounds::{MAX_GAP, check_max_gap};
use super::{Correction, Corrector, Failure, Input, Output};
use crate::seed::{Seed, Stream};
use crate::series::{Interval, RrSeries};
use crate::settings::{Invalid, Parameters, between};
use crate::timing::{Timing, tick};
use section::{Mended, Plan, in_parallel};
use timing::Device;
pub(crate) use unseen::Unseen;

/// All draws together stand for about this many intervals by default, which bounds the time.
const DRAWN_INTERVALS: usize = 4_000_000;
const FEWEST_DRAWS: usize = 19;

/// With this many, the ends of a 90% interval stray by under a sixteenth of its width.
const USUAL_DRAWS: usize = 119;

/// More draws times intervals than this are refused, where the draws are set.
const MOST_DRAWN: usize = 100_000_000;

/// Intervals in a section, and sections that are in memory at once.
const SECTION: usize = 8192;
const SECTIONS_AT_ONCE: usize = 16;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Posterior {
    /// Complete series to draw. A 90% interval needs at least 19. By default [`USUAL_DRAWS`], or
    /// as many as [`DRAWN_INTERVALS`] allows.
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
    fn tells_ectopic(&self) -> bool {
        true
    }

    fn is_random(&self) -> bool {
        true
    }

    fn retimes(&self) -> bool {
        true
    }

    fn weighs_shapes(&self) -> bool {
        true
    }

    fn idle_setting(&self) -> Option<&'static str> {
        self.holter.map(|_| "holter")
    }

    fn correct(
        &self,
        Input { series, .. }: Input,
        rng: &mut Stream,
    ) -> Result<Correction, Failure> {
        let intervals = series.len();
        let most = (MOST_DRAWN / intervals.max(1)).max(FEWEST_DRAWS);
        let draws = match self.draws {
            Some(draws) if draws > most => {
                return Err(Failure::TooManyDraws { draws, intervals, most });
            }
            Some(draws) => draws,
            None => (DRAWN_INTERVALS / intervals.max(1)).clamp(FEWEST_DRAWS, USUAL_DRAWS),
        };
        let is_reported = matches!(series.timing(), Timing::Optical | Timing::Empatica);
        let resolution = if is_reported { tick(series.intervals()).unwrap_or(0.0) } else { 0.0 };
        let plan = Plan {
            draws,
            max_gap: self.max_gap,
            device: Device { timing: series.timing(), resolution },
        };
        let mut all = Mended::default();
        for some in sections(series).chunks(SECTIONS_AT_ONCE) {
            all.append(in_parallel(some.iter(), rng, |range, rng| {
                plan.mend(&series.part(range.clone()), rng)
            })?);
        }
        let Mended { draws: gathered, edits, mut notes } = all;
        notes.sort_by(|a, b| a.span.start.total_cmp(&b.span.start));
        let as_recorded = notes.iter().filter(|noted| noted.note.leaves_uncorrected());
        let independent = (draws / block::per_sweep(draws)).max(FEWEST_DRAWS).min(draws);
        let draws = gathered.finish(draws, Seed::new(rng.random()))?.worth(independent);
        let draws = draws.with_uncorrected(as_recorded.map(|noted| noted.span).collect());
        Ok(Correction { notes, ..Correction::new(Output::Draws(draws), edits) })
    }
}

/// About equal parts, each cut amid steady intervals so that no fault lies at its edge.
fn sections(series: &RrSeries) -> Vec<Range<usize>> {
    let (intervals, count) = (series.intervals(), series.len().div_ceil(SECTION));
    let is_steady =
        |[a, b]: &[Interval; 2]| b.follows(a) && (b.duration / a.duration - 1.0).abs() < 0.1;
    let cut = |number: usize| {
        let even = number * intervals.len() / count;
        let amid = |reach: usize| {
            (even..even + SECTION / 4)
                .find(|&at| intervals[at - reach..at + reach].array_windows().all(is_steady))
        };
        amid(8).or_else(|| amid(1)).unwrap_or(even)
    };
    let cuts: Vec<usize> =
        [0].into_iter().chain((1..count).map(cut)).chain([intervals.len()]).collect();
    cuts.windows(2).map(|pair| pair[0]..pair[1]).filter(|range| !range.is_empty()).collect()
}
