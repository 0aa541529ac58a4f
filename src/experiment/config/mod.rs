//! A config as it is written. Each list of entries has a file that checks it.

pub(crate) mod answer;
mod datasets;
mod degradations;
mod methods;
pub(super) mod presentation;

use std::collections::BTreeMap;
use std::path::Path;

use rrbench_core::analysis::{Ends, Windowing};
use rrbench_core::features::SpectrumSettings;
use rrbench_core::settings::{Built, Entry, Invalid, Map, between, find, unknown_name};
use serde::{Deserialize, Serialize};

use super::Statistic;
use crate::dataset::Segments;
use answer::AnswerSpec;
pub(super) use datasets::{Dataset, plan_datasets};
pub(super) use degradations::{Chain, plan_degradations};
pub(super) use methods::{PlannedMethod, plan_methods};
use presentation::{FigureSpec, Lead, TableSpec};

pub(super) const MOST_REPEATS: usize = 100_000;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Config {
    pub title: Option<String>,
    /// The report's first line.
    #[serde(default)]
    pub question: String,
    #[serde(default)]
    pub answer: Vec<AnswerSpec>,
    #[serde(default)]
    pub lead: Lead,
    /// Plain words for labels, values and columns, as the report shows them.
    #[serde(default)]
    pub names: BTreeMap<String, String>,
    /// A paragraph of the report, on how the study was made.
    #[serde(default)]
    pub about: String,
    /// A folder of `experiments/`, or the path of a `paper.toml`.
    pub paper: Option<String>,
    /// Its heading in an index of reports; by default the citation of its `paper`.
    pub group: Option<String>,
    /// The degradations are rival readings of the paper's damage, so it is judged under each alone.
    #[serde(default)]
    pub readings: bool,
    #[serde(default)]
    pub seed: u64,
    #[serde(default = "one")]
    pub repeats: usize,
    pub features: Vec<String>,
    #[serde(default)]
    pub rank_by: Statistic,
    /// For every method that can use them, unless it says otherwise.
    #[serde(default)]
    pub positions: methods::Positions,
    /// `keep` for a protocol that gives the methods a loss at the very start or end of a segment.
    #[serde(default)]
    pub ends: Ends,
    /// Without them, each segment is one window.
    pub windows: Option<Windowing>,
    #[serde(default)]
    pub segments: Segments,
    #[serde(default)]
    pub spectrum: SpectrumSettings,
    #[serde(default)]
    pub split: Split,
    #[serde(default)]
    pub tuning: Tuning,
    pub dataset: Vec<datasets::DatasetEntry>,
    pub degradation: Vec<degradations::DegradationEntry>,
    pub method: Vec<methods::MethodEntry>,
    #[serde(default)]
    pub score: Vec<ScoreEntry>,
    #[serde(default)]
    pub figure: Vec<FigureSpec>,
    #[serde(default)]
    pub table: Vec<TableSpec>,
}

fn one() -> usize {
    1
}

/// Intervals at the start of each segment that are not scored.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Split {
    /// Set aside for the search of a method's `tune`, and used for nothing else.
    pub tuning: usize,
    /// Then given undamaged, for a method to learn from.
    pub buffer: usize,
}

impl Split {
    fn check(&self) -> Result<(), Invalid> {
        between("tuning", self.tuning, 0..=10_000_000)?;
        between("buffer", self.buffer, 0..=10_000_000)
    }
}

/// The damage under which `tune` searches.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Tuning {
    /// The first condition with this level. If it is not set, that is the config's first, or on
    /// tuning subjects all of them.
    pub level: Option<f64>,
    pub repeats: usize,
    /// The most segments of the tuning subjects to search on, spread evenly over them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub segments: Option<usize>,
}

impl Default for Tuning {
    fn default() -> Self {
        Self { level: None, repeats: 1, segments: None }
    }
}

#[derive(Debug, Clone, Deserialize)]
pub(crate) struct ScoreEntry {
    pub name: String,
    #[serde(flatten)]
    pub parameters: Map,
}

impl Config {
    /// The values that stand alone; the lists are checked as they are planned.
    pub fn check(&self) -> Result<(), Invalid> {
        let under = |key| move |invalid: Invalid| invalid.under(key);
        between("repeats", self.repeats, 1..=MOST_REPEATS)?;
        between("repeats", self.tuning.repeats, 1..=1000).map_err(under("tuning"))?;
        between("segments", self.tuning.segments.unwrap_or(1), 1..=10_000_000)
            .map_err(under("tuning"))?;
        self.split.check().map_err(under("split"))?;
        self.windows.as_ref().map_or(Ok(()), Windowing::check).map_err(under("windows"))?;
        self.segments.check().map_err(under("segments"))?;
        self.spectrum.check().map_err(under("spectrum"))?;
        let lists = [
            ("features", self.features.len()),
            ("dataset", self.dataset.len()),
            ("degradation", self.degradation.len()),
            ("method", self.method.len()),
        ];
        match lists.into_iter().find(|&(_, length)| length == 0) {
            Some((key, _)) => Err(Invalid::new(
                key,
                format!("`{key}` is empty; add one (`rrbench list` shows them)"),
            )),
            None => Ok(()),
        }
    }
}

/// Looks up an entry's `name`, and refuses a key that is neither its parameter nor one of `own`.
pub(crate) fn entry_for<T: ?Sized>(
    registry: &'static [Entry<T>],
    kind: &str,
    name: &str,
    parameters: &Map,
    own: &[&str],
) -> Result<&'static Entry<T>, Invalid> {
    let entry = find(registry, kind, name).map_err(|invalid| invalid.under("name"))?;
    let defaults = (entry.defaults)();
    match parameters.keys().find(|key| !defaults.contains_key(*key)) {
        Some(key) => {
            let valid = defaults.keys().map(String::as_str).chain(own.iter().copied());
            Err(Invalid::new(key, format!("{kind} `{name}`: {}", unknown_name("key", key, valid))))
        }
        None => Ok(entry),
    }
}

/// One instance for each combination of swept parameters, with the suffix for its label.
fn build_swept<T: ?Sized>(
    entry: &Entry<T>,
    parameters: &Map,
    folder: &Path,
) -> Result<Vec<(Built<T>, String)>, Invalid> {
    let combinations = rrbench_core::settings::sweep(parameters, &(entry.defaults)())?;
    combinations
        .into_iter()
        .map(|(parameters, suffix)| Ok(((entry.build)(&parameters, folder)?, suffix)))
        .collect()
}

/// Labels name rows and seed streams, so each is there, short, and used once.
fn check_label<'a>(label: &str, mut earlier: impl Iterator<Item = &'a str>) -> Result<(), Invalid> {
    let problem = if label.trim().is_empty() || label.chars().count() > 120 {
        "a label takes 1 to 120 characters".to_owned()
    } else if earlier.any(|other| other == label) {
        format!("`{label}` is listed twice; remove one, or give it a `label` of its own")
    } else {
        return Ok(());
    };
    Err(Invalid::new("label", problem))
}
