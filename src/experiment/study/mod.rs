//! A study as a score sees it: its design, and the stored trials of one dataset.

mod design;
pub(crate) mod keys;
mod outcome;
mod trials;

pub(crate) use design::{Condition, Design, Measure, MeasureKind, Role, Statistic, StudyMethod};
pub(crate) use outcome::{CorrectionTotals, DamagedIntervals};
pub(crate) use trials::{FailureCount, Observation, StoredColumn, Study, TrialWindow, Trials};
