//! `manifest.json`: what was run, on what, by which program. With the tables, it is all that a
//! report needs. It holds no time and no path, so that equal runs give equal bytes.

use std::collections::BTreeMap;
use std::path::Path;

use rrbench_core::analysis::Windowing;
use rrbench_core::error::Result;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::config::answer::AnswerSpec;
use super::config::presentation::{FigureSpec, Lead, TableSpec};
use super::{Results, Statistic, StudyMethod};
use crate::dataset::Caveat;
use crate::degrade::Level;
use crate::folder::{self, Contents, Kind, Program, read_table};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub format: u64,
    pub program: Program,
    /// A hash of all the rest, except `files`. Stored work is reused only under the same one.
    pub fingerprint: String,
    pub name: String,
    pub title: String,
    #[serde(default)]
    pub question: String,
    #[serde(default)]
    pub answers: Vec<AnswerSpec>,
    #[serde(default)]
    pub lead: Lead,
    #[serde(default)]
    pub names: BTreeMap<String, String>,
    pub about: String,
    pub rank_by: Statistic,
    pub datasets: Vec<DatasetInfo>,
    /// The config's datasets that were not on disk.
    pub skipped: Vec<String>,
    pub methods: Vec<StudyMethod>,
    pub levels: BTreeMap<String, LevelAxis>,
    pub paper: Option<PaperInfo>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
    pub figures: Vec<FigureSpec>,
    pub tables: Vec<TableSpec>,
    /// The resolved config.
    pub config: Value,
    /// Other files that the config points to, each with its SHA-256.
    pub inputs: Vec<[String; 2]>,
    /// What the run wrote, with sizes. A later run removes these and nothing else.
    pub files: BTreeMap<String, u64>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct DatasetInfo {
    pub name: String,
    pub synthetic: bool,
    pub credit: String,
    pub notes: Vec<String>,
    /// The clean-segment rules, and what they kept.
    pub selection: String,
    pub subjects: usize,
    pub segments: usize,
    pub windows: usize,
    pub window: Option<Windowing>,
    pub repeats: usize,
    pub sha256: String,
    /// Of the methods that were developed on its subjects. They are among the `notes` too.
    #[serde(default)]
    pub caveats: Vec<Caveat>,
}

impl DatasetInfo {
    /// Its name, saying so if it is synthetic.
    pub fn caption(&self) -> String {
        if self.synthetic && !self.name.contains("synthetic") {
            format!("{} (synthetic)", self.name)
        } else {
            self.name.clone()
        }
    }
}

/// How a degradation's levels are shown. An empty label means that it has none.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct LevelAxis {
    pub label: String,
    pub unit: String,
    /// From a stored level to a shown one.
    pub scale: f64,
}

impl From<Level> for LevelAxis {
    fn from(level: Level) -> Self {
        let (label, unit, scale) = match level {
            Level::None => ("", "", 1.0),
            Level::Fraction { of, .. } => (of, "%", 100.0),
            Level::Quantity { of, unit, .. } => (of, unit, 1.0),
        };
        Self { label: label.to_owned(), unit: unit.to_owned(), scale }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct PaperInfo {
    pub citation: String,
    pub simulated: bool,
    pub differences: Vec<String>,
    /// Of the published figures and the rules.
    pub sha256: String,
}

impl Contents for Manifest {
    const KIND: Kind = Kind::Run;
}

impl Manifest {
    pub fn read(folder: &Path) -> Result<Self> {
        folder::read(folder)
    }

    /// The names of the run's tables: every CSV file at the top of its folder.
    pub fn table_names(&self) -> impl Iterator<Item = &str> {
        self.files
            .keys()
            .filter(|file| !file.contains(['/', '\\']))
            .filter_map(|file| file.strip_suffix(".csv"))
    }

    pub fn results(&self, folder: &Path) -> Result<Results> {
        let read = |name: &str| {
            Ok((name.to_owned(), read_table(folder, &format!("{name}.csv"), Kind::Run)?))
        };
        Ok(Results::new(self.table_names().map(read).collect::<Result<Vec<_>>>()?, &self.methods))
    }

    /// Whether every file is still in `folder`, at its size.
    pub fn is_whole_in(&self, folder: &Path) -> bool {
        self.files.iter().all(|(file, &size)| {
            folder.join(file).metadata().is_ok_and(|found| found.len() == size)
        })
    }
}

pub(super) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
