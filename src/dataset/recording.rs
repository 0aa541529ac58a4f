//! What a dataset holds.

use rrbench_core::series::RrSeries;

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
    /// Times of the beats in `observed` that the dataset labels as ectopic.
    pub ectopic: Vec<f64>,
}

impl SubjectRecording {
    pub fn new(name: &str, subject: &str, state: &str, series: RrSeries) -> Self {
        Self {
            name: name.to_owned(),
            subject: subject.to_owned(),
            state: state.to_owned(),
            series,
            observed: None,
            ectopic: Vec::new(),
        }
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
