//! `[[dataset]]`

use std::path::{Path, PathBuf};

use rrbench_core::analysis::Windowing;
use rrbench_core::features::SpectrumSettings;
use rrbench_core::settings::{Invalid, Map, between, parse, unknown_name};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Config, MOST_REPEATS, Split, build_swept, check_label, entry_for};
use crate::dataset::{REGISTRY, Segments, Source};
use crate::experiment::Request;

const KEYS: &[&str] = &[
    "name",
    "path",
    "label",
    "windows",
    "segments",
    "spectrum",
    "split",
    "subjects",
    "repeats",
    "unless",
    "tuning_subjects",
];

/// The source that a bare `path` stands for.
const FOLDER: &str = "folder";

#[derive(Debug, Clone, Default, Deserialize)]
pub(in crate::experiment) struct DatasetEntry {
    name: Option<String>,
    label: Option<String>,
    windows: Option<Windowing>,
    /// Replaces single keys of the config's `[segments]`.
    #[serde(default)]
    segments: Map,
    /// Each replaces the config's own as a whole.
    spectrum: Option<SpectrumSettings>,
    split: Option<Split>,
    /// Keeps these subjects alone. `*` stands for any text, and `?` for one character.
    #[serde(default)]
    subjects: Vec<String>,
    /// Patterns likewise. These subjects serve the search of `tune`, and are not scored.
    #[serde(default)]
    pub tuning_subjects: Vec<String>,
    repeats: Option<usize>,
    /// Left out if this earlier dataset is there.
    unless: Option<String>,
    #[serde(flatten)]
    parameters: Map,
}

#[derive(Debug)]
pub(in crate::experiment) struct Dataset {
    pub label: String,
    pub name: &'static str,
    pub source: Box<dyn Source>,
    /// How many times as large the real cohort is, where `source` is a sample of it.
    pub stands_for: f64,
    pub windows: Option<Windowing>,
    pub segments: Segments,
    pub spectrum: SpectrumSettings,
    pub split: Split,
    pub subjects: Vec<String>,
    pub tuning_subjects: Vec<String>,
    pub tuning_segments: Option<usize>,
    pub repeats: usize,
    pub unless: Option<String>,
    pub files: Vec<PathBuf>,
    pub resolved: Value,
}

/// The config's datasets, or the one that `--dataset` asks for.
pub(in crate::experiment) fn plan_datasets(
    config: &Config,
    request: &Request,
) -> Result<Vec<Dataset>, Invalid> {
    let mut datasets: Vec<Dataset> = Vec::new();
    for (index, entry) in config.dataset.iter().enumerate() {
        let here = |invalid: Invalid| invalid.under(index).under("dataset");
        let earlier =
            |datasets: &[Dataset]| datasets.iter().map(|d| d.label.clone()).collect::<Vec<_>>();
        if let Some(other) =
            entry.unless.as_ref().filter(|other| !earlier(&datasets).contains(other))
        {
            let unknown = unknown_name(
                "earlier dataset",
                other,
                earlier(&datasets).iter().map(String::as_str),
            );
            return Err(here(Invalid::new("unless", unknown)));
        }
        for dataset in entry.plan(config, request, &request.folder()).map_err(here)? {
            check_label(&dataset.label, datasets.iter().map(|d| d.label.as_str())).map_err(here)?;
            datasets.push(dataset);
        }
    }
    let Some(wanted) = &request.dataset else { return Ok(datasets) };
    let known: Vec<String> = datasets
        .iter()
        .map(|d| d.label.clone())
        .chain(REGISTRY.iter().map(|e| e.name.to_owned()))
        .collect();
    let by_label = datasets.iter().any(|dataset| dataset.label == *wanted);
    datasets.retain(|dataset| if by_label { &dataset.label } else { dataset.name } == wanted);
    if !datasets.is_empty() {
        return Ok(datasets);
    }
    let mut entry = DatasetEntry::default();
    if known.contains(wanted) {
        entry.name = Some(wanted.clone());
    } else if request.locate(Path::new(wanted)).exists() {
        entry.parameters.insert("path".into(), wanted.as_str().into());
    } else {
        let unknown = unknown_name("dataset", wanted, known.iter().map(String::as_str));
        return Err(Invalid::whole(format!("--dataset is no folder, and an {unknown}")));
    }
    entry
        .plan(config, request, &request.locate(Path::new("")))
        .map_err(|invalid| Invalid::whole(format!("--dataset: {}", invalid.message)))
}

impl DatasetEntry {
    fn plan(
        &self,
        config: &Config,
        request: &Request,
        folder: &Path,
    ) -> Result<Vec<Dataset>, Invalid> {
        let path = self.parameters.get("path").and_then(Value::as_str);
        let name = self.name.as_deref().or(path.map(|_| FOLDER));
        let name =
            name.ok_or_else(|| Invalid::whole("a dataset needs a `name` or a `path`; add one"))?;
        let entry = entry_for(REGISTRY, "dataset", name, &self.parameters, KEYS)?;
        let of_path = path.and_then(|path| {
            Some(folder.join(path).canonicalize().ok()?.file_name()?.to_string_lossy().into_owned())
        });
        let label = self.label.clone().or(of_path).unwrap_or_else(|| name.to_owned());

        let windows = self.windows.or(config.windows);
        windows
            .as_ref()
            .map_or(Ok(()), Windowing::check)
            .map_err(|invalid| invalid.under("windows"))?;
        let segments =
            self.segments(&config.segments).map_err(|invalid| invalid.under("segments"))?;
        let spectrum = self.spectrum.as_ref().unwrap_or(&config.spectrum);
        spectrum.check().map_err(|invalid| invalid.under("spectrum"))?;
        let split = self.split.unwrap_or(config.split);
        split.check().map_err(|invalid| invalid.under("split"))?;
        if split.tuning > 0 && !self.tuning_subjects.is_empty() {
            let problem = "[split] tuning sets other data aside for the search; remove one of them";
            return Err(Invalid::new("tuning_subjects", problem));
        }
        between("repeats", self.repeats.unwrap_or(1), 1..=MOST_REPEATS)?;
        let repeats = request.repeats.or(self.repeats).unwrap_or(config.repeats);

        let datasets = build_swept(entry, &self.parameters, folder)?.into_iter().map(|(built, suffix)| {
            let label = format!("{label}{suffix}");
            Dataset {
                resolved: json!({
                    "name": name, "label": label, "parameters": built.resolved, "windows": windows,
                    "segments": segments, "subjects": self.subjects, "repeats": repeats, "unless": self.unless,
                    "spectrum": self.spectrum, "split": self.split, "tuning_subjects": self.tuning_subjects,
                }),
                label,
                name: entry.name,
                source: built.instance, stands_for: 1.0,
                windows,
                segments: segments.clone(),
                spectrum: spectrum.clone(),
                split,
                subjects: self.subjects.clone(),
                tuning_subjects: self.tuning_subjects.clone(),
                tuning_segments: config.tuning.segments,
                repeats,
                unless: self.unless.clone(),
                files: built.files,
            }
        });
        Ok(datasets.collect())
    }

    fn segments(&self, shared: &Segments) -> Result<Segments, Invalid> {
        let mut merged = json!(shared);
        if self.segments.contains_key("seconds") || self.segments.contains_key("intervals") {
            (merged["seconds"], merged["intervals"]) = (Value::Null, Value::Null);
        }
        self.segments.iter().for_each(|(key, value)| merged[key] = value.clone());
        let segments: Segments = parse(&merged)?;
        segments.check().map(|()| segments)
    }
}
