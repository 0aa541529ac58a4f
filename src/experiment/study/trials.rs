//! One dataset's trials, as a score sees them. They stay on disk, and are read a cell at a time.

use std::ops::Range;

use rrbench_core::correct::Correction;
use rrbench_core::error::Result;
use rrbench_core::series::{RrSeries, Span};
use serde::{Deserialize, Serialize};

use crate::dataset::SubjectRecording;
use crate::experiment::{CorrectionTotals, Design, MeasureKind};

/// A stretch on which features are computed.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TrialWindow {
    /// Its position in [`Study::recordings`].
    pub recording: usize,
    pub span: Span,
}

/// What is stored for each method. The numbers are positions in [`Design::measures`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum StoredColumn {
    /// One value for each window of each repeat; NaN where the trial failed.
    Value(usize),
    /// The ends of the 90% interval, laid out as the values; NaN where there is none.
    Low(usize),
    High(usize),
    /// [`CorrectionTotals::WIDTH`] values for each recording of each repeat.
    Outcomes,
}

/// How often a method gave no value for one reason.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct FailureCount {
    /// Empty where the whole correction failed.
    pub feature: String,
    pub cause: String,
    pub count: usize,
    /// If not, the method declined.
    pub is_breakdown: bool,
}

impl FailureCount {
    /// One trial that a method declined.
    pub fn once(feature: &str, cause: impl ToString) -> Self {
        let (feature, cause) = (feature.to_owned(), cause.to_string());
        Self { feature, cause, count: 1, is_breakdown: false }
    }
}

/// The stored work of one dataset. Conditions and methods go by their positions in the design.
pub(crate) trait Trials: Sync {
    fn read(
        &self,
        condition: usize,
        method: usize,
        column: StoredColumn,
        repeats: Range<usize>,
    ) -> Result<Vec<f64>>;

    fn failures(&self, condition: usize, method: usize) -> Result<Vec<FailureCount>>;

    /// Whether every recording reached the methods as its truth, in each of the first `repeats`.
    fn is_undamaged(&self, condition: usize, repeats: usize) -> bool;

    /// One recording as the methods got it. Any repeat will do, also past the study's last.
    fn damaged(&self, recording: usize, condition: usize, repeat: usize) -> Option<RrSeries>;

    /// Runs the first repeat of one recording again: the damaged series, and its correction.
    fn replay(
        &self,
        recording: usize,
        condition: usize,
        method: usize,
    ) -> Option<(RrSeries, Correction)>;
}

pub(crate) struct Study<'a> {
    pub design: &'a Design,
    pub dataset: &'a str,
    pub is_synthetic: bool,
    pub repeats: usize,
    /// As in [`crate::dataset::Cohort::states`].
    pub states: &'a [String],
    pub subjects: &'a [String],
    pub recordings: &'a [SubjectRecording],
    /// For each recording, the position of its subject in `subjects`.
    pub subject_of: &'a [usize],
    /// In the order of the recordings.
    pub windows: &'a [TrialWindow],
    /// For each measure, its value in each clean window; NaN where it has none.
    pub reference: &'a [Vec<f64>],
    pub trials: &'a dyn Trials,
}

/// The error of one trial. All three errors are NaN if it has no value.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Observation {
    /// Its number in the cell, which is the same for all methods.
    pub trial: usize,
    /// The position in [`Study::outcomes`] of the correction that it comes from.
    pub correction: usize,
    pub subject: usize,
    /// Estimate minus truth, in the measure's unit.
    pub error: f64,
    pub squared: f64,
    /// Absolute, in %. NaN too where the truth is zero.
    pub relative: f64,
}

impl Study<'_> {
    pub fn repeats_of(&self, method: usize) -> Range<usize> {
        0..self.design.methods[method].repeats(self.repeats)
    }

    /// A feature in every window, repeat after repeat.
    pub fn values(&self, condition: usize, method: usize, measure: usize) -> Result<Vec<f64>> {
        self.trials.read(condition, method, StoredColumn::Value(measure), self.repeats_of(method))
    }

    /// One for every recording, repeat after repeat.
    pub fn outcomes(&self, condition: usize, method: usize) -> Result<Vec<CorrectionTotals>> {
        Ok(CorrectionTotals::unpack(&self.trials.read(
            condition,
            method,
            StoredColumn::Outcomes,
            self.repeats_of(method),
        )?))
    }

    pub fn subject_of_window(&self, window: usize) -> usize {
        self.subject_of[self.windows[window].recording]
    }

    /// The position in `states` of the state that a window was recorded in.
    pub fn state_of_window(&self, window: usize) -> Option<usize> {
        let state = &self.recordings[self.windows[window].recording].state;
        self.states.iter().position(|known| known == state)
    }

    /// Visits every trial that has a truth, in an order that is the same for all methods.
    pub fn observe(
        &self,
        condition: usize,
        method: usize,
        measure: usize,
        mut visit: impl FnMut(Observation),
    ) -> Result<()> {
        if let MeasureKind::Intervals(which) = self.design.measures[measure].kind {
            for (trial, outcome) in self.outcomes(condition, method)?.iter().enumerate() {
                if let Some([error, squared, relative]) = outcome.interval_errors[which].means() {
                    let subject = self.subject_of[trial % self.recordings.len()];
                    visit(Observation {
                        trial,
                        correction: trial,
                        subject,
                        error,
                        squared,
                        relative,
                    });
                }
            }
            return Ok(());
        }
        let values = self.values(condition, method, measure)?;
        for (repeat, values) in values.chunks(self.windows.len()).enumerate() {
            for (window, (value, &truth)) in values.iter().zip(&self.reference[measure]).enumerate()
            {
                if !truth.is_nan() {
                    let error = value - truth;
                    let relative =
                        if truth.abs() > 1e-9 { 100.0 * (error / truth).abs() } else { f64::NAN };
                    visit(Observation {
                        trial: repeat * self.windows.len() + window,
                        correction: repeat * self.recordings.len() + self.windows[window].recording,
                        subject: self.subject_of_window(window),
                        error,
                        squared: error * error,
                        relative,
                    });
                }
            }
        }
        Ok(())
    }

    /// The relative error of every trial, as [`Self::observe`] orders them.
    pub fn relative_errors(
        &self,
        condition: usize,
        method: usize,
        measure: usize,
    ) -> Result<Vec<f64>> {
        let mut errors = Vec::new();
        self.observe(condition, method, measure, |observation| errors.push(observation.relative))?;
        Ok(errors)
    }
}
