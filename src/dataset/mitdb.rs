//! The MIT-BIH Arrhythmia Database: real ectopic beats, with their labels.
//!
//! A corrector gets every beat, and the truth is the intervals between normal beats.

use std::path::Path;

use rrbench_core::error::Result;
use rrbench_core::formats::wfdb::{Annotation, read_annotations};
use rrbench_core::series::{RrSeries, SAME_TIME};
use rrbench_core::settings::Parameters;
use serde::{Deserialize, Serialize};

use super::files::{damaged, ending_in, normal_intervals, physionet};
use super::{Cohort, Source, SubjectRecording};

/// The annotation that starts a rhythm, and the notes of those that come from the sinus node:
/// normal, slow, and with pre-excitation.
const RHYTHM_CHANGE: u8 = 28;
const SINUS_RHYTHMS: [&str; 3] = ["(N", "(SBR", "(PREX"];

/// A record is in sinus rhythm if at least this share of its beats lie in it.
const SINUS_SHARE: f64 = 0.9;

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum RecordRhythm {
    #[default]
    Sinus,
    Other,
    Any,
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Mitdb {
    /// Which records to take.
    rhythm: RecordRhythm,
}

impl Parameters for Mitdb {}

impl Source for Mitdb {
    fn load(&self, data: &Path) -> Result<Option<Cohort>> {
        let mut recordings = Vec::new();
        for (name, path) in ending_in(&data.join("mitdb"), ".atr")? {
            let annotations = read_annotations(&path)?;
            let rhythm = if sinus_share(&annotations) >= SINUS_SHARE {
                RecordRhythm::Sinus
            } else {
                RecordRhythm::Other
            };
            if self.rhythm == rhythm || self.rhythm == RecordRhythm::Any {
                recordings.push(recording(&name, &annotations, &path)?);
            }
        }
        let mut cohort = Cohort::if_any(recordings, &[]);
        if let Some(cohort) = cohort.as_mut().filter(|_| self.rhythm != RecordRhythm::Any) {
            cohort.notes.push(format!(
                "Only records with {} {:.0}% of their beats in sinus rhythm, by the database's rhythm labels.",
                if self.rhythm == RecordRhythm::Sinus { "at least" } else { "under" },
                100.0 * SINUS_SHARE
            ));
        }
        Ok(cohort)
    }

    fn credit(&self) -> &str {
        physionet!(
            "MIT-BIH Arrhythmia Database (mitdb 1.0.0): Moody and Mark, IEEE Eng. Med. Biol. 20(3):45, 2001."
        )
    }
}

fn recording(name: &str, annotations: &[Annotation], path: &Path) -> Result<SubjectRecording> {
    let beats = || annotations.iter().filter(|annotation| annotation.is_beat());
    let mut times: Vec<f64> = beats().map(|beat| beat.time).collect();
    times.dedup_by(|later, earlier| (*later - *earlier).abs() <= SAME_TIME);
    // These two records come from one tape.
    let subject = if name == "202" { "201" } else { name };
    Ok(SubjectRecording {
        observed: Some(RrSeries::from_beats(&times).map_err(damaged(path))?),
        ectopic: beats().filter(|beat| !beat.is_normal_beat()).map(|beat| beat.time).collect(),
        ..SubjectRecording::new(name, subject, "", normal_intervals(annotations, path)?)
    })
}

fn sinus_share(annotations: &[Annotation]) -> f64 {
    let (mut is_sinus, mut in_sinus, mut beats) = (true, 0.0, 0.0);
    for annotation in annotations {
        if annotation.code == RHYTHM_CHANGE {
            is_sinus = SINUS_RHYTHMS.contains(&annotation.note.as_str());
        } else if annotation.is_beat() {
            (in_sinus, beats) = (in_sinus + f64::from(is_sinus), beats + 1.0);
        }
    }
    in_sinus / beats
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_give_the_rhythm_the_truth_and_the_ectopic_beats() {
        let annotations = [
            (0.0, 28, "(N"),
            (1.0, 1, ""),
            (2.0, 1, ""),
            (2.5, 5, ""),
            (4.0, 1, ""),
            (4.5, 28, "(AFIB"),
            (5.0, 1, ""),
        ]
        .map(|(time, code, note)| Annotation {
            time,
            code,
            lead: 0,
            note: note.to_owned(),
        });
        assert_eq!(sinus_share(&annotations), 0.8);
        let recording = recording("100", &annotations, Path::new("x")).unwrap();
        assert_eq!(recording.observed.unwrap().durations(), [1.0, 0.5, 1.5, 1.0]);
        assert_eq!((recording.series.durations(), recording.ectopic), (vec![1.0; 2], vec![2.5]));
    }
}
