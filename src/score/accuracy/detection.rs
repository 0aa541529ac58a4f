//! How well each method finds the beats that a dataset labels as ectopic.
//!
//! An ectopic beat spoils the interval that it closes and the one that it opens, and methods mark
//! either. So an edit on that beat or on the next one finds it, and a normal beat that follows an
//! ectopic one is not counted.

use rayon::prelude::*;
use rrbench_core::error::Result;
use rrbench_core::numeric::moving::moving_median;
use rrbench_core::settings::Parameters;
use serde::{Deserialize, Serialize};

use crate::experiment::keys::MethodKey;
use crate::experiment::{Study, Tables};
use crate::record::{Bounded, Record, Schema, record};
use crate::score::{Score, Summary};

/// A beat is early if its interval is at most this share of the median of the 11 around it.
const EARLY: f64 = 0.9;

record! {
    /// Sensitivity, specificity and precision are in %. The intervals resample subjects.
    /// `rank` is by F1, and `behind` is the F1 of the first less this one. `early` counts the
    /// ectopic beats that their timing gives away, and `early_found` those of them that were found.
    struct DetectionRow in "detection" {
        key: MethodKey,
        counts: Counts,
        sensitivity: Bounded,
        specificity: Bounded,
        precision: f64,
        f1: Bounded,
        rank: usize,
        behind: Bounded,
        early: f64,
        early_found: f64,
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

    /// Each of `subjects` counts `weights` times.
    fn total(subjects: &[Self], weights: &[f64]) -> Self {
        subjects
            .iter()
            .zip(weights)
            .fold(Self::default(), |sum, (&own, &weight)| sum.plus(own, weight))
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
        let everyone = vec![1.0; study.subjects.len()];
        for condition in 0..study.design.conditions.len() {
            let methods = study.design.compared_methods();
            let (counts, early): (Vec<Vec<Counts>>, Vec<Counts>) =
                methods.iter().map(|&method| by_subject(study, condition, method)).unzip();
            let f1_of = |own: usize, weights: &[f64]| Counts::total(&counts[own], weights).f1();
            let mut order: Vec<usize> = (0..methods.len()).collect();
            order.sort_by(|&a, &b| f1_of(b, &everyone).total_cmp(&f1_of(a, &everyone)));
            let behind = |own| {
                let gap = |weights: &[f64]| f1_of(order[0], weights) - f1_of(own, weights);
                Bounded(gap(&everyone), summary.bootstrap.interval(gap))
            };
            for (own, subjects) in counts.iter().enumerate() {
                let key = study.method_key(condition, methods[own]);
                for (subject, &counts) in study.subjects.iter().zip(subjects) {
                    let (key, subject) = (key.clone(), subject.clone());
                    out.push(SubjectDetectionRow { key, subject, counts, f1: counts.f1() });
                }
                let all = Counts::total(subjects, &everyone);
                let with_interval = |whole, rate: fn(Counts) -> f64| {
                    let resampled = |weights: &[f64]| rate(Counts::total(subjects, weights));
                    Bounded(rate(all), summary.bootstrap.share(whole, resampled))
                };
                let [sensitivity, specificity] = [Counts::sensitivity, Counts::specificity]
                    .map(|rate| with_interval(100.0, rate));
                let f1 = with_interval(1.0, Counts::f1);
                out.push(DetectionRow {
                    key,
                    counts: all,
                    sensitivity,
                    specificity,
                    precision: all.precision(),
                    f1,
                    rank: 1 + order.iter().take_while(|&&other| other != own).count(),
                    behind: behind(own),
                    early: early[own].ectopic,
                    early_found: early[own].found,
                });
            }
            if let (0, &[first, second, ..]) = (condition, &order[..]) {
                let is_clear = behind(second).1[0] > 0.0;
                out.finding(format!(
                    "{} has the highest F1, {:.3}, where 1 means that it finds every ectopic beat and \
                     raises no false alarm. {} has {:.3}{}.",
                    study.label(methods[first]),
                    f1_of(first, &everyone),
                    study.label(methods[second]),
                    f1_of(second, &everyone),
                    if is_clear { "" } else { ", and these subjects cannot tell the two apart" }
                ));
            }
        }
        Ok(())
    }
}

/// Of the first repeat. A method that fails on a recording has found nothing in it. With the
/// counts of each subject come those of everyone's early beats.
fn by_subject(study: &Study, condition: usize, method: usize) -> (Vec<Counts>, Counts) {
    let count = |(index, recording): (usize, &crate::dataset::SubjectRecording)| {
        let beats = recording.observed.as_ref().unwrap_or(&recording.series).beats();
        let edits = study
            .trials
            .replay(index, condition, method)
            .map_or(Vec::new(), |(_, result)| result.edits);
        [&recording.ectopic, &early_among(&beats, &recording.ectopic)]
            .map(|ectopic| Counts::new(&beats, ectopic, edits.iter().map(|edit| edit.time)))
    };
    let counts: Vec<[Counts; 2]> = study.recordings.par_iter().enumerate().map(count).collect();
    let mut subjects = vec![Counts::default(); study.subjects.len()];
    let mut early = Counts::default();
    for ([of_all, of_early], &subject) in counts.into_iter().zip(study.subject_of) {
        subjects[subject] = subjects[subject].plus(of_all, 1.0);
        early = early.plus(of_early, 1.0);
    }
    (subjects, early)
}

fn early_among(beats: &[f64], ectopic: &[f64]) -> Vec<f64> {
    let intervals: Vec<f64> = beats.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let (usual, is_ectopic) =
        (moving_median(&intervals, 5, 5), marks(beats, ectopic.iter().copied()));
    let early =
        (0..intervals.len()).filter(|&k| is_ectopic[k + 1] && intervals[k] <= EARLY * usual[k]);
    early.map(|k| beats[k + 1]).collect()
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

    #[test]
    fn an_ectopic_beat_that_is_nearly_on_time_is_not_early() {
        let beats = [0.0, 1.0, 1.7, 3.0, 4.0, 4.95, 6.0, 6.7, 8.0];
        assert_eq!(early_among(&beats, &[1.7, 4.95]), [1.7]);
    }
}
