//! Beat classification by time-varying thresholds: the method of Kubios and NeuroKit2.
//!
//! Lipponen and Tarvainen, J. Med. Eng. Technol. 43(3):173, 2019.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::pieces::cut;
use super::{Cause, Correction, Corrector, Edit, Failure, Input};
use crate::numeric::moving::{moving_median, moving_sorted};
use crate::seed::Stream;
use crate::series::{Interval, runs};
use crate::settings::{Invalid, Parameters, between};

/// Slope and offset of the boundary around ectopic beats.
const C1: f64 = 0.13;
const C2: f64 = 0.17;

/// Intervals on each side in the windows of the thresholds (91) and of the median (11).
const THRESHOLD_REACH: usize = 45;
const MEDIAN_REACH: usize = 5;

/// In seconds. A threshold below this is rounding noise, which a constant series leaves.
const LEAST_THRESHOLD: f64 = 1e-4;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Lipponen {
    /// The thresholds, in quartile deviations.
    alpha: f64,
    /// The most passes. They stop sooner, once one finds no fewer artefacts than the last.
    passes: usize,
}

impl Default for Lipponen {
    fn default() -> Self {
        Self { alpha: 5.2, passes: 20 }
    }
}

impl Parameters for Lipponen {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        between("alpha", self.alpha, 1.0..=100.0)?;
        between("passes", self.passes, 1..=100)
    }
}

/// What is wrong with an interval.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Artefact {
    /// It hides a beat.
    Missed,
    /// It ends on a false beat.
    Extra,
    /// It starts on a misplaced beat.
    Ectopic,
    /// It ends on a misplaced beat.
    LongOrShort,
}

impl Corrector for Lipponen {
    fn correct(&self, input: Input, _: &mut Stream) -> Result<Correction, Failure> {
        let mut intervals = input.series.intervals().to_vec();
        let (mut edits, mut found_before) = (Vec::new(), usize::MAX);
        for _ in 0..self.passes {
            // The method knows no holes: it reads the intervals as one list, and holes stay.
            let durations: Vec<f64> = intervals.iter().map(|interval| interval.duration).collect();
            let artefacts = classify(&durations, self.alpha);
            let found = artefacts.iter().flatten().count();
            if found == 0 || found >= found_before {
                break;
            }
            found_before = found;
            let (mut mended, mut rest) = (Vec::with_capacity(intervals.len()), &artefacts[..]);
            for run in runs(&intervals) {
                mend(run, rest.split_off(..run.len()).unwrap_or_default(), &mut mended, &mut edits);
            }
            intervals = mended;
        }
        Correction::of_intervals(intervals, edits)
    }
}

/// `alpha` quartile deviations of the size of `values`, around each one.
fn thresholds(values: &[f64], alpha: f64) -> Vec<f64> {
    let sizes: Vec<f64> = values.iter().map(|value| value.abs()).collect();
    moving_sorted(&sizes, THRESHOLD_REACH, THRESHOLD_REACH, |sorted| {
        let quartile = |share: f64| {
            let position = share * (sorted.len() - 1) as f64;
            let [below, above] = [position.floor(), position.ceil()].map(|k| sorted[k as usize]);
            below + position.fract() * (above - below)
        };
        alpha * (quartile(0.75) - quartile(0.25)) / 2.0
    })
}

/// The decision flow of the paper's figure 1.
fn classify(rr: &[f64], alpha: f64) -> Vec<Option<Artefact>> {
    let in_thresholds = |values: &[f64], thresholds: &[f64]| -> Vec<f64> {
        let scale = |(value, &limit): (&f64, &f64)| {
            if limit < LEAST_THRESHOLD { 0.0 } else { value / limit }
        };
        values.iter().zip(thresholds).map(scale).collect()
    };
    let steps: Vec<f64> = (0..rr.len()).map(|k| rr[k] - rr[k.saturating_sub(1)]).collect();
    let steps = in_thresholds(&steps, &thresholds(&steps, alpha));
    let medians = moving_median(rr, MEDIAN_REACH, MEDIAN_REACH);
    let offset = |(rr, median): (&f64, &f64)| (rr - median) * if rr < median { 2.0 } else { 1.0 };
    let offsets: Vec<f64> = rr.iter().zip(&medians).map(offset).collect();
    let tolerances = thresholds(&offsets, alpha);
    let offsets = in_thresholds(&offsets, &tolerances);
    let step = |k: usize| steps.get(k).copied().unwrap_or(0.0);

    let is_ectopic = |k: usize| {
        let against = |other: usize| -step(other) * step(k).signum();
        against(k - 1).min(against(k + 1)) > C1 * step(k).abs() + C2
    };
    let long_or_short = |k: usize| {
        let is_long = step(k) > 1.0 && step(k + 1).min(step(k + 2)) < -1.0;
        let is_short = step(k) < -1.0 && step(k + 1).max(step(k + 2)) > 1.0;
        let fits = |duration: f64| (duration - medians[k]).abs() < tolerances[k];
        if is_short && fits(rr[k] + rr[k + 1]) {
            Some(Artefact::Extra)
        } else if is_long && fits(rr[k] / 2.0) {
            Some(Artefact::Missed)
        } else {
            (is_long || is_short || offsets[k].abs() > 3.0).then_some(Artefact::LongOrShort)
        }
    };
    let mut artefacts = vec![None; rr.len()];
    let mut k = 1;
    while k + 2 < rr.len() {
        if step(k).abs() > 1.0 && is_ectopic(k) {
            artefacts[k] = Some(Artefact::Ectopic);
        } else if step(k).abs() > 1.0 {
            artefacts[k] = long_or_short(k);
            if step(k + 1).abs() < step(k + 2).abs() {
                k += 1;
                artefacts[k] = long_or_short(k);
            }
        }
        k += 1;
    }
    artefacts
}

/// Removes false beats, halves intervals that hide one, and centres misplaced beats between
/// their neighbours.
fn mend(
    run: &[Interval],
    artefacts: &[Option<Artefact>],
    mended: &mut Vec<Interval>,
    edits: &mut Vec<Edit>,
) {
    let mut previous = None;
    for (index, (&interval, &artefact)) in run.iter().zip(artefacts).enumerate() {
        // What becomes of the beat that opens this interval.
        let fate = match (previous, artefact) {
            (Some(Artefact::Extra), _) => Some((Cause::Extra, 1)),
            (_, Some(Artefact::Missed | Artefact::Extra)) | (Some(Artefact::Missed), _) => None,
            (Some(Artefact::LongOrShort), _) | (_, Some(Artefact::Ectopic)) => {
                Some((Cause::Ectopic, 2))
            }
            _ => None,
        };
        if let Some((cause, parts)) = fate
            && let Some(before) = mended.pop_if(|_| index > 0)
        {
            edits.push(Edit { time: run[index - 1].end, cause });
            let both = Interval::estimated(interval.end, before.duration + interval.duration);
            mended.extend(cut(both, &[both.duration / parts as f64; 2][..parts]));
        } else if artefact == Some(Artefact::Missed) {
            edits.push(Edit { time: interval.end, cause: Cause::Filled });
            mended.extend(cut(interval, &[interval.duration / 2.0; 2]));
        } else {
            mended.push(interval);
        }
        // What follows a false beat looks short too, and is sound once merged.
        previous = artefact.filter(|_| previous != Some(Artefact::Extra));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::correct::corrected;
    use crate::series::RrSeries;
    use crate::testing::{Expected, assert_close, resting_series, series_ms};

    #[test]
    fn classifies_as_neurokit2_does() {
        for case in Expected::load("lipponen") {
            let artefacts = classify(&series_ms(&case.list("rr_ms")).durations(), 5.2);
            for (name, kind) in [
                ("missed", Artefact::Missed),
                ("extra", Artefact::Extra),
                ("ectopic", Artefact::Ectopic),
                ("longshort", Artefact::LongOrShort),
            ] {
                let ours = (0..artefacts.len()).filter(|&k| artefacts[k] == Some(kind));
                assert_eq!(ours.map(|k| k as f64).collect::<Vec<_>>(), case.list(name), "{name}");
            }
        }
    }

    #[test]
    fn mends_a_missed_a_false_and_a_premature_beat() {
        let truth = resting_series(200).beats();
        let mut beats = truth.clone();
        beats[150] -= 0.25;
        beats.insert(100, truth[99] + 0.3);
        beats.remove(50);
        let result = corrected(&Lipponen::default(), &RrSeries::from_beats(&beats).unwrap());
        let mut expected = truth.clone();
        for beat in [50, 150] {
            expected[beat] = (truth[beat - 1] + truth[beat + 1]) / 2.0;
        }
        assert_close(&result.output.draws()[0].beats(), &expected, 1e-9);
        let causes: Vec<Cause> = result.edits.iter().map(|edit| edit.cause).collect();
        assert_eq!(causes, [Cause::Filled, Cause::Extra, Cause::Ectopic]);
    }
}
