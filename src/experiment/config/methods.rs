//! `[[method]]`

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rrbench_core::correct::{Corrector, REGISTRY};
use rrbench_core::settings::{Entry, Invalid, Map, between, read_label, sweep, unknown_name};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Chain, Config, MOST_REPEATS, build_swept, check_label, entry_for};
use crate::dataset::OtherDetector;
use crate::experiment::{Design, Measure, Role, StudyMethod};

const KEYS: &[&str] = &[
    "name",
    "label",
    "role",
    "positions",
    "repeats",
    "features",
    "except",
    "tune",
    "tuned_as",
    "beats_by",
    "calibrate",
];

const MOST_METHODS: usize = 1000;

/// Rows of the results that are no method's, and the word of a filter.
const RESERVED: [&str; 3] = ["clean", "best", crate::experiment::results::OWN];

/// What a corrector is told about the losses.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(in crate::experiment) enum Positions {
    #[default]
    Blind,
    Known,
}

#[derive(Debug, Clone, Deserialize)]
pub(in crate::experiment) struct MethodEntry {
    name: String,
    label: Option<String>,
    #[serde(default)]
    role: Role,
    positions: Option<Positions>,
    /// A slow method may meet only the first few repeats.
    repeats: Option<usize>,
    /// Scores it on these features alone, or on all except these.
    #[serde(default)]
    features: Vec<String>,
    #[serde(default)]
    except: Vec<String>,
    /// Lists of values to search on the tuning data.
    #[serde(default)]
    tune: Map,
    /// Starts from the values that the search chose for this earlier method.
    tuned_as: Option<String>,
    /// Finds the beats of a device's waveform for this method.
    beats_by: Option<OtherDetector>,
    /// Multiplies each feature by a constant that is fitted on the other subjects.
    #[serde(default)]
    calibrate: bool,
    #[serde(flatten)]
    parameters: Map,
}

#[derive(Clone)]
pub(in crate::experiment) struct PlannedMethod {
    pub method: StudyMethod,
    pub corrector: Arc<dyn Corrector>,
    pub entry: &'static Entry<dyn Corrector>,
    /// Each combination of `tune`; empty if there is no search.
    pub candidates: Vec<(Map, String)>,
    pub tuned_as: Option<usize>,
    pub files: Vec<PathBuf>,
    pub resolved: Value,
}

/// `design` has its measures, and no methods yet. What the user should know goes to `notices`.
pub(in crate::experiment) fn plan_methods(
    config: &Config,
    design: &Design,
    chains: &[Chain],
    folder: &Path,
    notices: &mut Vec<String>,
) -> Result<Vec<PlannedMethod>, Invalid> {
    let mut methods: Vec<PlannedMethod> = Vec::new();
    for (index, entry) in config.method.iter().enumerate() {
        let here = |invalid: Invalid| invalid.under(index).under("method");
        let entry = entry.with_label_read().map_err(here)?;
        for mut planned in entry.plan(config, design, &methods, folder).map_err(here)? {
            let label = &planned.method.label;
            match entry.beats_by.map_or(Ok(None), OtherDetector::version) {
                Ok(None) => {}
                Ok(Some(version)) => planned.resolved["detector_version"] = version.into(),
                Err(remedy) if methods.is_empty() => {
                    return Err(here(Invalid::new("beats_by", remedy)));
                }
                Err(remedy) => {
                    notices.push(format!("skipped: the method {label}: {remedy}"));
                    continue;
                }
            }
            if let Some(key) = planned.corrector.idle_setting() {
                notices.push(format!("method {label}: `{key}` has no effect, and can be left out"));
            }
            if RESERVED.contains(&label.as_str()) {
                return Err(here(Invalid::new(
                    "label",
                    format!("the results use `{label}` themselves; choose another label"),
                )));
            }
            check_label(label, methods.iter().map(|other| other.method.label.as_str()))
                .map_err(here)?;
            if let Some(chain) = chains.iter().find(|chain| {
                planned.method.knows_positions && !chain.all(|model| model.only_loses())
            }) {
                let problem = format!(
                    "`{}` does more than lose beats, so `{label}` cannot be told positions",
                    chain.label
                );
                return Err(here(Invalid::new(
                    "positions",
                    format!("{problem}; write positions = \"blind\""),
                )));
            }
            methods.push(planned);
        }
        between("the number of methods", methods.len(), 1..=MOST_METHODS).map_err(here)?;
    }
    Ok(methods)
}

impl MethodEntry {
    /// `name` may be a label from a report, which carries parameters.
    fn with_label_read(&self) -> Result<Self, Invalid> {
        let mut entry = self.clone();
        let name = read_label(&self.name, &mut entry.parameters);
        name.map_err(|invalid| invalid.under("name"))?.clone_into(&mut entry.name);
        entry.label.get_or_insert_with(|| self.name.clone());
        Ok(entry)
    }

    fn plan(
        &self,
        config: &Config,
        design: &Design,
        earlier: &[PlannedMethod],
        folder: &Path,
    ) -> Result<Vec<PlannedMethod>, Invalid> {
        let entry = entry_for(REGISTRY, "method", &self.name, &self.parameters, KEYS)?;
        let (candidates, tuned_as) = (self.candidates(config, entry)?, self.tuned_as(earlier)?);
        between("repeats", self.repeats.unwrap_or(1), 1..=MOST_REPEATS)?;
        let mut planned = Vec::new();
        for (built, suffix) in build_swept(entry, &self.parameters, folder)? {
            for (candidate, _) in &candidates {
                let parameters =
                    built.resolved.clone().into_iter().chain(candidate.clone()).collect();
                (entry.build)(&parameters, folder).map_err(|invalid| invalid.under("tune"))?;
            }
            let corrector: Arc<dyn Corrector> = built.instance.into();
            if self.positions == Some(Positions::Known) && !corrector.uses_known_losses() {
                return Err(Invalid::new(
                    "positions",
                    format!("`{}` always works blind; remove `positions`", self.name),
                ));
            }
            let method = StudyMethod {
                label: format!("{}{suffix}", self.label.as_ref().unwrap_or(&self.name)),
                name: self.name.clone(),
                role: self.role,
                knows_positions: corrector.uses_known_losses()
                    && self.positions.unwrap_or(config.positions) == Positions::Known,
                is_causal: corrector.is_causal(),
                parameters: built.resolved,
                most_repeats: self.repeats,
                detector: self.beats_by,
                is_calibrated: self.calibrate,
                measures: self.measures(design, &*corrector)?,
            };
            let mut resolved = json!(method);
            resolved["features"] =
                method.measures.iter().map(|&measure| design.measures[measure].name).collect();
            (resolved["tune"], resolved["tuned_as"]) = (json!(self.tune), json!(self.tuned_as));
            planned.push(PlannedMethod {
                method,
                corrector,
                entry,
                candidates: candidates.clone(),
                tuned_as,
                files: built.files,
                resolved,
            });
        }
        Ok(planned)
    }

    fn measures(&self, design: &Design, corrector: &dyn Corrector) -> Result<Vec<usize>, Invalid> {
        let wanted = design.measures_named("features", &self.features)?;
        let unwanted = if self.except.is_empty() {
            Vec::new()
        } else {
            design.measures_named("except", &self.except)?
        };
        let can_give = |measure: usize| {
            corrector.gives_intervals()
                || design.measures[measure].feature().is_some_and(|f| f.is_of_beat_count())
        };
        let measures: Vec<usize> = (0..design.measures.len())
            .filter(|m| wanted.contains(m) && !unwanted.contains(m) && can_give(*m))
            .collect();
        let of_intervals =
            measures.iter().map(|&m| design.measures[m]).find(|m| m.feature().is_none());
        if let Some(Measure { name, .. }) = of_intervals.filter(|_| self.calibrate) {
            let problem = format!("`{name}` is no feature of a window, so it cannot be calibrated");
            return Err(Invalid::new("calibrate", format!("{problem}; add it to `except`")));
        }
        match (measures.is_empty(), corrector.gives_intervals()) {
            (true, true) => {
                Err(Invalid::new("except", "this leaves the method no feature; except fewer"))
            }
            (true, false) => Err(Invalid::new(
                "name",
                format!("`{}` gives a heart rate alone; add a feature such as lf_ipfm", self.name),
            )),
            (false, _) => Ok(measures),
        }
    }

    fn candidates(
        &self,
        config: &Config,
        entry: &Entry<dyn Corrector>,
    ) -> Result<Vec<(Map, String)>, Invalid> {
        if self.tune.is_empty() {
            return Ok(Vec::new());
        }
        let has_subjects = config.dataset.iter().any(|own| !own.tuning_subjects.is_empty());
        if config.split.tuning <= config.split.buffer && !has_subjects {
            return Err(Invalid::new(
                "tune",
                "a search needs data of its own; give a dataset `tuning_subjects`, or set [split] \
                 tuning above buffer",
            ));
        }
        if let Some(key) = self.tune.keys().find(|key| self.parameters.contains_key(*key)) {
            return Err(Invalid::new(key, format!("{key} is both set and tuned; remove one")));
        }
        sweep(&self.tune, &(entry.defaults)()).map_err(|invalid| invalid.under("tune"))
    }

    fn tuned_as(&self, earlier: &[PlannedMethod]) -> Result<Option<usize>, Invalid> {
        let Some(label) = &self.tuned_as else { return Ok(None) };
        let is_tuned =
            |other: &PlannedMethod| !other.candidates.is_empty() && other.method.name == self.name;
        let Some(position) =
            earlier.iter().position(|other| is_tuned(other) && other.method.label == *label)
        else {
            let valid = earlier
                .iter()
                .filter(|other| is_tuned(other))
                .map(|other| other.method.label.as_str());
            return Err(Invalid::new(
                "tuned_as",
                unknown_name("earlier tuned method of this name", label, valid),
            ));
        };
        match earlier[position].candidates[0]
            .0
            .keys()
            .find(|key| self.parameters.contains_key(*key))
        {
            Some(key) => Err(Invalid::new(
                key,
                format!("{key} is both set and taken from `{label}`; remove one"),
            )),
            None => Ok(Some(position)),
        }
    }
}
