//! How well each method finds the beats that a dataset labels as ectopic.
//!
//! An ectopic beat spoils the interval that it closes and the one that it opens, and methods mark
//! either. So an edit on that beat or on the next one finds it, and a normal beat that follows an
//! ectopic one is not counted.

use rayon::prelude::*;
use rrbench_core::error::Result;
use rrbench_core::settings::Parameters;
use serde::{Deserialize, Serialize};

use crate::experiment::keys::MethodKey;
use crate::experiment::{Study, Tables};
use crate::record::{Bounded, Record, Schema, record};
use crate::score::{Score, Summary};

record! {
    /// Sensitivity, specificity and precision are in %. The intervals resample subjects.
    struct DetectionRow in "detection" {
        key: MethodKey,
        counts: Counts,
        sensitivity: Bounded,
        specificity: Bounded,
        precision: f64,
        f1: Bounded,
    }
}

record! {
    struct SubjectDetectionRow in "detection_subjects" {
        key: MethodKey,
        subject: String,
        counts: Counts,
        f1: f64,
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::score) struct EctopicDetection {}

impl Parameters for EctopicDetection {}

record! {
    #[derive(Copy, Default, PartialEq)]
    struct Counts { ectopic: f64, found: f64, normal: f64, false_alarms: f64 }
}

impl Counts {
    /// Each time belongs to the nearest of `beats`.
    fn new(beats: &[f64], ectopic: &[f64], edits: impl Iterator<Item = f64>) -> Self {
        let (is_ectopic, is_edited) = (marks(beats, ectopic.iter().copied()), marks(beats, edits));
        let mut counts = Self::default();
        for beat in 0..beats.len() {
            if is_ectopic[beat] {
                counts.ectopic += 1.0;
                counts.found += f64::from(is_edited[beat..].iter().take(2).any(|&edited| edited));
            } else if beat == 0 || !is_ectopic[beat - 1] {
                counts.normal += 1.0;
                counts.false_alarms += f64::from(is_edited[beat]);
            }
        }
        counts
    }

    fn plus(self, other: Self, times: f64) -> Self {
        Self {
            ectopic: self.ectopic + times * other.ectopic,
            found: self.found + times * other.found,
            normal: self.normal + times * other.normal,
            false_alarms: self.false_alarms + times * other.false_alarms,
        }
    }

    fn sensitivity(self) -> f64 {
        100.0 * self.found / self.ectopic
    }

    fn specificity(self) -> f64 {
        100.0 - 100.0 * self.false_alarms / self.normal
    }

    fn precision(self) -> f64 {
        100.0 * self.found / (self.found + self.false_alarms)
    }

    fn f1(self) -> f64 {
        2.0 * self.found / (self.found + self.ectopic + self.false_alarms)
    }
}

fn marks(beats: &[f64], times: impl Iterator<Item = f64>) -> Vec<bool> {
    let borders: Vec<f64> = beats.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect();
    let mut marks = vec![false; borders.len() + 1];
    times.for_each(|time| marks[borders.partition_point(|&border| border < time)] = true);
    marks
}

impl Score for EctopicDetection {
    fn tables(&self) -> &'static [Schema] {
        &[DetectionRow::SCHEMA, SubjectDetectionRow::SCHEMA]
    }

    fn score(&self, study: &Study, summary: &Summary, out: &mut Tables) -> Result<()> {
        if study.recordings.iter().all(|recording| recording.ectopic.is_empty()) {
            out.finding(
                "No beat of this dataset is labelled as ectopic, so detection is not scored."
                    .into(),
            );
            return Ok(());
        }
        let (bootstrap, mut standings) = (&summary.bootstrap, Vec::new());
        for condition in 0..study.design.conditions.len() {
            for method in study.design.compared_methods() {
                let (key, subjects) =
                    (study.method_key(condition, method), by_subject(study, condition, method));
                for (subject, &counts) in study.subjects.iter().zip(&subjects) {
                    let (key, subject) = (key.clone(), subject.clone());
                    out.push(SubjectDetectionRow { key, subject, counts, f1: counts.f1() });
                }
                let total = |weights: &[f64]| {
                    subjects
                        .iter()
                        .zip(weights)
                        .fold(Counts::default(), |sum, (&counts, &weight)| sum.plus(counts, weight))
                };
                let all = total(&vec![1.0; subjects.len()]);
                let with_interval = |whole, rate: fn(Counts) -> f64| {
                    Bounded(rate(all), bootstrap.share(whole, |weights| rate(total(weights))))
                };
                let [sensitivity, specificity] = [Counts::sensitivity, Counts::specificity]
                    .map(|rate| with_interval(100.0, rate));
                let f1 = with_interval(1.0, Counts::f1);
                let precision = all.precision();
                out.push(DetectionRow {
                    key,
                    counts: all,
                    sensitivity,
                    specificity,
                    precision,
                    f1,
                });
                standings.extend(
                    (condition == 0).then_some((all.f1(), &study.design.methods[method].label)),
                );
            }
        }
        standings.sort_by(|a, b| b.0.total_cmp(&a.0));
        if let [(best, first), (next, second), ..] = standings[..] {
            out.finding(format!("{first} finds ectopic beats best, with an F1 of {best:.2}, where 1 means that it finds them all and raises no false alarm. {second} comes second, with {next:.2}."));
        }
        Ok(())
    }
}

/// Of the first repeat. A method that fails on a recording has found nothing in it.
fn by_subject(study: &Study, condition: usize, method: usize) -> Vec<Counts> {
    let count = |(index, recording): (usize, &crate::dataset::SubjectRecording)| {
        let beats = recording.observed.as_ref().unwrap_or(&recording.series).beats();
        let edits = study
            .trials
            .replay(index, condition, method)
            .map_or(Vec::new(), |(_, result)| result.edits);
        Counts::new(&beats, &recording.ectopic, edits.iter().map(|edit| edit.time))
    };
    let counts: Vec<Counts> = study.recordings.par_iter().enumerate().map(count).collect();
    let mut subjects = vec![Counts::default(); study.subjects.len()];
    for (counts, &subject) in counts.into_iter().zip(study.subject_of) {
        subjects[subject] = subjects[subject].plus(counts, 1.0);
    }
    subjects
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edit_on_the_pause_finds_the_beat_before_it() {
        let beats: Vec<f64> = (0..12).map(f64::from).collect();
        let counts = Counts::new(&beats, &[2.0, 5.0, 8.0], [2.0, 3.0, 6.1, 11.0].into_iter());
        assert_eq!(counts, Counts { ectopic: 3.0, found: 2.0, normal: 6.0, false_alarms: 1.0 });
        assert_eq!(counts.f1(), 2.0 / 3.0);
    }
}
