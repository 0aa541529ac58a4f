//! What a dataset holds.

use std::collections::BTreeMap;

use rrbench_core::series::RrSeries;
use rrbench_core::timing::Timing;

use super::device::{OtherDetector, SignalPart};

/// One stretch of one subject, in one state.
#[derive(Debug, Clone)]
pub(crate) struct SubjectRecording {
    /// Unique in its dataset. Seeds derive from it.
    pub name: String,
    pub subject: String,
    /// Empty where the dataset has no states.
    pub state: String,
    /// The truth. Clean-segment selection runs on it.
    pub series: RrSeries,
    /// What a device or an arrhythmia made of the truth, on the same clock. Where there is one,
    /// degradations start from it.
    pub observed: Option<RrSeries>,
    /// The waveform behind `observed`, and then what other detectors found in it.
    pub signal: Option<SignalPart>,
    pub detected: BTreeMap<OtherDetector, RrSeries>,
    /// Times of the beats in `observed` that the dataset labels as ectopic.
    pub ectopic: Vec<f64>,
}

impl SubjectRecording {
    pub fn new(name: &str, subject: &str, state: &str, series: RrSeries) -> Self {
        Self {
            name: name.to_owned(),
            subject: subject.to_owned(),
            state: state.to_owned(),
            // The truth has no timing noise to take out, whatever recorded it.
            series: series.timed(Timing::Exact),
            observed: None,
            signal: None,
            detected: BTreeMap::new(),
            ectopic: Vec::new(),
        }
    }

    /// What degradations start from, for a method with this `detector`.
    pub fn given_to(&self, detector: Option<OtherDetector>) -> &RrSeries {
        let detected = detector.and_then(|detector| self.detected.get(&detector));
        detected.or(self.observed.as_ref()).unwrap_or(&self.series)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Cohort {
    pub recordings: Vec<SubjectRecording>,
    /// With two states, the calm one first: the second is the classifier's positive class.
    pub states: Vec<String>,
    /// What the report should say about how they were read or made.
    pub notes: Vec<String>,
}

impl Cohort {
    /// None if no recording was found.
    pub(super) fn if_any(recordings: Vec<SubjectRecording>, states: &[&str]) -> Option<Self> {
        let states = states.iter().map(|&state| state.to_owned()).collect();
        (!recordings.is_empty()).then(|| Self { recordings, states, notes: Vec::new() })
    }
}
