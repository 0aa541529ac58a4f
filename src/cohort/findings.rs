//! An analysis as its folder holds it, which is all that its report is drawn from.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use rrbench_core::Quality;
use rrbench_core::error::{Error, Result};
use rrbench_core::features::Feature;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::{Comparison, Fibrillation, SubjectValue, first_release, is_share};
use crate::experiment::hash_json;
use crate::folder::{self, Contents, Kind, Listing, damaged, read_table};
use crate::record::{Columns, record};
use crate::table::Table;

pub(crate) const FEATURES: &str = "features.csv";
pub(crate) const COMPARISONS: &str = "comparisons.csv";
pub(crate) const SUBJECT_VALUES: &str = "subject_values.csv";
pub(crate) const CORRECTORS: &str = "correctors.csv";

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct AnalysisManifest {
    /// The program, the settings and the inputs, which a redraw passes on as they are.
    #[serde(flatten)]
    pub provenance: Map<String, Value>,
    pub method: String,
    /// The error of each file that could not be analysed.
    pub failed: Vec<String>,
    /// The hash of each table, by which a redraw knows that it is the analysis's own.
    #[serde(default)]
    pub tables: BTreeMap<String, String>,
    /// The first release kept these on its page alone.
    pub remarks: Option<Remarks>,
}

impl Contents for AnalysisManifest {
    const KIND: Kind = Kind::Analysis;
}

/// What a report says that no table holds.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Remarks {
    /// In the order of the events.
    pub conditions: Vec<String>,
    /// These three are in the words of the version that made the numbers, so that a later one,
    /// with other rules, does not claim them.
    pub quality_rule: String,
    pub methods: String,
    pub sources: Vec<String>,
    /// Whether a sensor's timing was known to be noisy.
    pub has_noise: bool,
    /// What failed, matched nothing or was passed over.
    pub problems: Vec<String>,
    /// How the files were read.
    pub notes: Vec<String>,
    /// The page of each recording, by its name.
    pub pages: BTreeMap<String, String>,
    /// Stands in for the table of the other correctors, in a folder that has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub under_rivals: Option<String>,
    /// None in a folder from before such windows were counted, or if the method cannot tell them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fibrillation: Option<Fibrillation>,
}

record! {
    /// What a line of `features.csv` says of its window. Shares are in %, and NaN if there is none.
    pub(crate) struct WindowRow {
        subject: String,
        file: String,
        condition: String,
        start_s: f64,
        end_s: f64,
        missing_share: f64,
        quality: String,
        corrected_share: f64,
        ectopic_share: f64,
    }
}

impl WindowRow {
    pub fn quality(&self) -> Quality {
        let mut usable = [Quality::Good, Quality::Doubtful].into_iter();
        usable.find(|own| own.to_string() == self.quality).unwrap_or(Quality::Unusable)
    }
}

record! {
    /// The same windows compared after another corrector.
    pub(crate) struct RivalComparison { method: String, comparison: Comparison }
}

pub(crate) struct Findings {
    pub folder: PathBuf,
    pub method: String,
    pub failed: usize,
    pub features: Vec<&'static Feature>,
    /// In the order of the files.
    pub subjects: Vec<String>,
    pub windows: Vec<WindowRow>,
    /// None where the folder lacks what their intervals come from.
    pub values: Option<Vec<SubjectValue>>,
    pub comparisons: Vec<Comparison>,
    pub rivals: Vec<RivalComparison>,
    pub remarks: Remarks,
}

/// The same for any line ends.
pub(crate) fn table_hash(table: &Table) -> String {
    hash_json(&String::from_utf8_lossy(&table.to_csv()))
}

pub(crate) fn distinct<'a>(names: impl Iterator<Item = &'a String>) -> Vec<String> {
    let mut seen = HashSet::new();
    names.filter(|name| seen.insert(*name)).cloned().collect()
}

impl Findings {
    pub fn read(folder: &Path) -> Result<Self> {
        Self::of(&folder::read(folder)?, folder)
    }

    /// From the tables in `folder`.
    pub fn of(manifest: &AnalysisManifest, folder: &Path) -> Result<Self> {
        let table = |name: &str| {
            let table = read_table(folder, name, Kind::Analysis)?;
            match manifest.tables.get(name).is_some_and(|hash| *hash != table_hash(&table)) {
                true => Err(Error::at(
                    folder.join(name).display(),
                    format!(
                        "was changed after the analysis, and would not fit its other results; {}",
                        Kind::Analysis.remedy()
                    ),
                )),
                false => Ok(table),
            }
        };
        let has = |name: &str| manifest.tables.contains_key(name);
        let wide = table(FEATURES)?;
        let windows: Vec<WindowRow> = records(&wide, &folder.join(FEATURES))?;
        let with_intervals = wide.columns().iter().filter(|name| wide.has(&format!("{name}_low")));
        let features: Vec<_> = with_intervals.filter_map(|name| Feature::named(name)).collect();
        if windows.is_empty() || features.is_empty() {
            return Err(damaged(&folder.join(FEATURES), Kind::Analysis));
        }
        let comparisons = records(&table(COMPARISONS)?, &folder.join(COMPARISONS))?;
        let values = match has(SUBJECT_VALUES) {
            true => Some(records(&table(SUBJECT_VALUES)?, &folder.join(SUBJECT_VALUES))?),
            false => first_release::values(&wide, &features),
        };
        let rivals = match has(CORRECTORS) {
            true => records(&table(CORRECTORS)?, &folder.join(CORRECTORS))?,
            false => Vec::new(),
        };
        let remarks = match &manifest.remarks {
            Some(remarks) => remarks.clone(),
            None => {
                let files = Listing::of(folder)?.map(|own| own.files).unwrap_or_default();
                first_release::remarks(folder, &files, &manifest.failed, &windows, &comparisons)
            }
        };
        Ok(Self {
            folder: folder.to_owned(),
            method: manifest.method.clone(),
            failed: manifest.failed.len(),
            features,
            subjects: distinct(windows.iter().map(|row| &row.subject)),
            windows,
            values,
            comparisons,
            rivals,
            remarks,
        })
    }

    /// Each rival's name, with its version of the comparison `own`.
    pub fn rivals_on<'a>(
        &'a self,
        own: &'a Comparison,
    ) -> impl Iterator<Item = (&'a str, &'a Comparison)> + Clone {
        let all = self.rivals.iter().map(|rival| (&*rival.method, &rival.comparison));
        all.filter(|(_, other)| other.key() == own.key())
    }
}

fn records<R: Columns>(table: &Table, path: &Path) -> Result<Vec<R>> {
    let mut names = Vec::new();
    R::names("", &mut names);
    // Older folders lack the shares.
    match names.iter().all(|name| table.has(name) || is_share(name)) {
        true => Ok(table.rows().map(|row| R::read("", row)).collect()),
        false => Err(damaged(path, Kind::Analysis)),
    }
}
