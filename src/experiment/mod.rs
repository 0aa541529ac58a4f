//! The one engine: config -> checked plan -> parallel run -> stored results.

mod calibration;
mod config;
mod manifest;
mod plan;
mod protocol;
mod provenance;
mod request;
mod results;
mod run;
mod scoring;
mod shard;
mod store;
mod study;
mod trial_set;
mod tuning;

pub(crate) use config::presentation::{Bold, FigureKind, FigureSpec, TableSpec};
pub(crate) use config::{ScoreEntry, answer, entry_for};
pub(crate) use manifest::{DatasetInfo, LevelAxis, Manifest, PaperInfo};
pub(crate) use plan::Plan;
pub(crate) use provenance::{hash_file, hash_json};
pub(crate) use request::{Request, TOML_LIMIT};
pub(crate) use results::{Finding, Results, RowFilter, Tables};
pub(crate) use run::{Run, StartedRun};
pub(crate) use scoring::{Judge, Scorer, Scoring};
pub(crate) use shard::Shard;
pub(crate) use store::{RunFolder, Work};
pub(crate) use study::{
    Condition, CorrectionTotals, DamagedIntervals, Design, FailureCount, Measure, MeasureKind,
    Observation, Role, Statistic, StoredColumn, Study, StudyMethod, TrialWindow, Trials, keys,
};
