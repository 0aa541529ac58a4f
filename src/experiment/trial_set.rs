//! A dataset made ready for trials: its clean segments, their windows and their true features.

use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;
use rrbench_core::analysis::Windowing;
use rrbench_core::error::{Error, Result};
use rrbench_core::features::{FeatureSet, SpectrumSettings};
use rrbench_core::series::{RrSeries, Span};
use sha2::{Digest, Sha256};

use super::config::Dataset;
use super::{Design, Study, Tables, TrialWindow, Trials};
use crate::dataset::{Cohort, Selection, SubjectRecording};
use crate::record::record;

record! {
    pub(super) struct SegmentsRow in "segments" {
        recording: String,
        intervals: usize,
        out_of_range: usize,
        abrupt: usize,
        segments: usize,
        kept_intervals: usize,
        left_out: String,
    }
}

const MOST_WINDOWS: usize = 10_000_000;

/// The recordings that trials run on.
#[derive(Debug, Default)]
pub(super) struct TrialSet {
    /// Seeds derive from it.
    pub name: String,
    pub recordings: Vec<SubjectRecording>,
    /// Intervals at the start of each recording that are neither damaged nor scored.
    pub lead_in: usize,
    pub windows: Vec<TrialWindow>,
    /// Where each recording's windows start, and at the end their number.
    first_window: Vec<usize>,
    pub subjects: Vec<String>,
    pub subject_of: Vec<usize>,
}

impl TrialSet {
    pub fn new(
        name: String,
        recordings: Vec<SubjectRecording>,
        lead_in: usize,
        windows: Option<Windowing>,
    ) -> Result<Self> {
        let mut trial_set = Self { name, lead_in, first_window: vec![0], ..Self::default() };
        let mut subjects = BTreeMap::new();
        for recording in recordings {
            let (index, span) =
                (trial_set.recordings.len(), trial_set.scored_span(&recording.series));
            // Damage can move the last beat a little later, and it still belongs to the recording.
            let whole = windows.is_none().then_some(Span { end: span.end + 1.0, ..span });
            let spans = windows.into_iter().flat_map(|windows| windows.over(span)).chain(whole);
            trial_set.windows.extend(
                spans.take(MOST_WINDOWS).map(|span| TrialWindow { recording: index, span }),
            );
            if trial_set.windows.len() >= MOST_WINDOWS {
                return Err(Error::at(
                    &trial_set.name,
                    format!("the limit is {MOST_WINDOWS} windows; use a longer step"),
                ));
            }
            if trial_set.windows.len() > trial_set.first_window[index] {
                trial_set.first_window.push(trial_set.windows.len());
                subjects.insert(recording.subject.clone(), 0);
                trial_set.recordings.push(recording);
            }
        }
        subjects.values_mut().zip(0..).for_each(|(position, index)| *position = index);
        trial_set.subject_of =
            trial_set.recordings.iter().map(|recording| subjects[&recording.subject]).collect();
        trial_set.subjects = subjects.into_keys().collect();
        Ok(trial_set)
    }

    pub fn scored_span(&self, series: &RrSeries) -> Span {
        let whole = series.span();
        Span {
            start: series.intervals().get(self.lead_in).map_or(whole.end, |first| first.start()),
            ..whole
        }
    }

    pub fn windows_of(&self, recording: usize) -> &[TrialWindow] {
        &self.windows[self.first_window[recording]..self.first_window[recording + 1]]
    }

    /// Trials go through every recording, repeat after repeat. This is the number of windows in
    /// the trials before `trial`.
    pub fn windows_before(&self, trial: usize) -> usize {
        let recordings = self.recordings.len();
        trial / recordings * self.windows.len() + self.first_window[trial % recordings]
    }

    /// As a study of real recordings without states.
    pub fn study<'a>(
        &'a self,
        design: &'a Design,
        repeats: usize,
        reference: &'a [Vec<f64>],
        trials: &'a dyn Trials,
    ) -> Study<'a> {
        Study {
            design,
            dataset: &self.name,
            is_synthetic: false,
            repeats,
            states: &[],
            subjects: &self.subjects,
            recordings: &self.recordings,
            subject_of: &self.subject_of,
            windows: &self.windows,
            reference,
            trials,
        }
    }

    /// For each measure, its value in each clean window. Those that are no features have none.
    pub fn reference(&self, design: &Design, spectrum: &SpectrumSettings) -> Result<Vec<Vec<f64>>> {
        let names: Vec<&str> = design
            .measures
            .iter()
            .filter_map(|measure| measure.feature().map(|_| measure.name))
            .collect();
        let set = FeatureSet::new(&names, spectrum.clone())?;
        let of_chunk = |windows: &[TrialWindow]| {
            let (mut evaluator, mut values) = (set.evaluator(), Vec::new());
            for window in windows {
                let intervals = self.recordings[window.recording].series.within(window.span);
                values.extend(
                    evaluator.of_intervals(intervals).iter().map(|value| value.unwrap_or(f64::NAN)),
                );
            }
            values
        };
        let by_window: Vec<f64> = self.windows.par_chunks(64).flat_map_iter(of_chunk).collect();
        let column = |name| match names.iter().position(|&known| known == name) {
            Some(index) => by_window[index..].iter().step_by(names.len()).copied().collect(),
            None => Vec::new(),
        };
        Ok(design.measures.iter().map(|measure| column(measure.name)).collect())
    }
}

/// The parts of a dataset that a config uses.
pub(super) struct SegmentedDataset {
    pub validation: TrialSet,
    /// Empty without `tuning_subjects`, or a `[split]` for it.
    pub tuning: TrialSet,
    /// Whether that is of other subjects, and not the start of each segment.
    pub tunes_on_subjects: bool,
    pub spectrum: SpectrumSettings,
    pub selections: Vec<Selection>,
    /// Of the chosen segments: their names, states and every time in them.
    pub sha256: String,
}

impl SegmentedDataset {
    pub fn new(dataset: &Dataset, mut cohort: Cohort) -> Result<Self> {
        let split = dataset.split;
        let refuse = |problem: String| Error::at(format!("dataset {}", dataset.label), problem);
        let is_among = |patterns: &[String], recording: &SubjectRecording| {
            patterns.iter().any(|pattern| matches(pattern, &recording.subject))
        };
        let set_aside: Vec<SubjectRecording> = cohort
            .recordings
            .extract_if(.., |own| is_among(&dataset.tuning_subjects, own))
            .collect();
        if cohort.recordings.is_empty() && !set_aside.is_empty() {
            return Err(refuse(
                "every subject matches `tuning_subjects`; leave some to score".into(),
            ));
        }
        if let Some(example) = cohort.recordings.first().map(|recording| recording.subject.clone())
            && !dataset.subjects.is_empty()
        {
            cohort.recordings.retain(|own| is_among(&dataset.subjects, own));
            if cohort.recordings.is_empty() {
                return Err(refuse(format!(
                    "no subject matches `subjects`; they have names such as `{example}`"
                )));
            }
        }
        let shortest = dataset
            .windows
            .map(|windows| windows.length)
            .or(dataset.segments.seconds)
            .unwrap_or(60.0);
        let (mut segments, selections) = dataset.segments.select(&cohort.recordings, shortest);
        let of_others = dataset.segments.select(&set_aside, shortest).0;
        let of_others = spread_evenly(of_others, dataset.tuning_segments.unwrap_or(usize::MAX));
        drop((cohort, set_aside));
        if split.tuning + split.buffer > 0
            && segments.iter().any(|segment| segment.observed.is_some())
        {
            return Err(refuse("paired recordings cannot be split; remove [split]".into()));
        }
        let sha256 = hash(segments.iter().chain(&of_others));
        segments.retain(|segment| segment.series.len() > split.tuning + split.buffer);
        let part = |range: fn(usize, usize) -> Range<usize>| {
            let cut = |segment: &SubjectRecording| SubjectRecording {
                series: segment.series.part(range(split.tuning, segment.series.len())),
                ..segment.clone()
            };
            segments.iter().map(cut).collect::<Vec<_>>()
        };
        let (tuning, segments) = if split.tuning > 0 {
            (part(|at, _| 0..at), part(|at, end| at..end))
        } else {
            (of_others, segments)
        };
        let tunes_on_subjects = !dataset.tuning_subjects.is_empty();
        let windows = dataset.windows.filter(|_| tunes_on_subjects);
        let tuning =
            TrialSet::new(format!("{} (tuning)", dataset.label), tuning, split.buffer, windows)?;
        let validation =
            TrialSet::new(dataset.label.clone(), segments, split.buffer, dataset.windows)?;
        if validation.windows.is_empty() {
            return Err(refuse(format!(
                "none of its {} recordings has a usable segment of {shortest} s or more. The rule is: {} Shorten [windows] or loosen [segments]",
                selections.len(),
                dataset.segments.describe()
            )));
        }
        Ok(Self {
            validation,
            tuning,
            tunes_on_subjects,
            spectrum: dataset.spectrum.clone(),
            selections,
            sha256,
        })
    }

    pub fn write_selections(&self, out: &mut Tables) {
        for one in &self.selections {
            out.push(SegmentsRow {
                recording: one.recording.clone(),
                intervals: one.intervals,
                out_of_range: one.out_of_range,
                abrupt: one.abrupt,
                segments: one.segments,
                kept_intervals: one.kept_intervals,
                left_out: one.left_out.into(),
            });
        }
    }
}

/// At most `most` of them, in their order.
fn spread_evenly<T>(all: Vec<T>, most: usize) -> Vec<T> {
    let (count, kept) = (all.len(), most.min(all.len()));
    let is_kept = |index: usize| index * kept % count < kept;
    all.into_iter().enumerate().filter_map(|(index, own)| is_kept(index).then_some(own)).collect()
}

fn hash<'a>(recordings: impl Iterator<Item = &'a SubjectRecording>) -> String {
    let (mut hasher, mut bytes) = (Sha256::new(), Vec::new());
    for SubjectRecording { name, subject, state, series, observed, detected, ectopic, .. } in
        recordings
    {
        hasher.update(format!("{name:?} {subject:?} {state:?} {} {}", series.len(), ectopic.len()));
        let intervals = series
            .intervals()
            .iter()
            .chain(observed.iter().chain(detected.values()).flat_map(RrSeries::intervals));
        let times = intervals
            .flat_map(|interval| [interval.end, interval.duration])
            .chain(ectopic.iter().copied());
        bytes.clear();
        times.for_each(|time| bytes.extend(time.to_le_bytes()));
        hasher.update(&bytes);
    }
    super::manifest::hex(&hasher.finalize())
}

/// `*` stands for any text, and `?` for one character.
fn matches(pattern: &str, name: &str) -> bool {
    let name: Vec<char> = name.chars().collect();
    // Whether the pattern so far can end before each character of the name.
    let mut reachable: Vec<bool> = (0..=name.len()).map(|position| position == 0).collect();
    for symbol in pattern.chars() {
        let step = |k: usize| match symbol {
            '*' => reachable[..=k].contains(&true),
            _ => k > 0 && reachable[k - 1] && (symbol == '?' || symbol == name[k - 1]),
        };
        reachable = (0..=name.len()).map(step).collect();
    }
    reachable[name.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_few_are_taken_from_all_over() {
        assert_eq!(spread_evenly((0..10).collect(), 4), [0, 3, 5, 8]);
        assert_eq!(spread_evenly(vec![1, 2], 9), [1, 2]);
    }

    #[test]
    fn subject_patterns() {
        let matching = ["nsr012", "*2", "nsr0?2", "*", "n*1*"];
        assert!(matching.iter().all(|pattern| matches(pattern, "nsr012")));
        assert!(!["nsr01", "*1", "?", ""].iter().any(|pattern| matches(pattern, "nsr012")));
    }
}
