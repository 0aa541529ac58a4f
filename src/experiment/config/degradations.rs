//! `[[degradation]]`

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rrbench_core::seed::Seed;
use rrbench_core::series::{RrSeries, SeriesError};
use rrbench_core::settings::{Invalid, Map, between, fraction};
use rrbench_core::timing::Timing;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Config, build_swept, check_label, entry_for};
use crate::degrade::{Degradation, Dose, Level, REGISTRY};

const MOST_CONDITIONS: usize = 1000;

#[derive(Debug, Clone, Deserialize)]
pub(in crate::experiment) struct DegradationEntry {
    name: Option<String>,
    label: Option<String>,
    #[serde(default)]
    levels: Vec<f64>,
    /// In place of `name`: several degradations, applied in order.
    #[serde(default)]
    chain: Vec<StepEntry>,
    #[serde(flatten)]
    parameters: Map,
}

#[derive(Debug, Clone, Deserialize)]
struct StepEntry {
    name: String,
    /// Without one, the step takes each of the entry's `levels`.
    level: Option<f64>,
    #[serde(flatten)]
    parameters: Map,
}

#[derive(Debug, Clone)]
struct ChainStep {
    model: Arc<dyn Degradation>,
    fixed_level: Option<f64>,
    resolved: Value,
}

/// One degradation of a config, with all its levels.
#[derive(Debug, Clone, Default)]
pub(in crate::experiment) struct Chain {
    pub label: String,
    /// Rising.
    pub levels: Vec<f64>,
    pub files: Vec<PathBuf>,
    steps: Vec<ChainStep>,
}

impl Chain {
    pub fn degrade(
        &self,
        series: &RrSeries,
        dose: Dose,
        seed: Seed,
    ) -> Result<RrSeries, SeriesError> {
        let mut damaged = None;
        for (index, step) in self.steps.iter().enumerate() {
            let dose = Dose { level: step.fixed_level.unwrap_or(dose.level), ..dose };
            let given = damaged.as_ref().unwrap_or(series);
            let result = step.model.degrade(given, dose, &mut seed.named(index).stream())?;
            // Further damage does not make a noisy sensor exact.
            let timing =
                if result.timing() == Timing::Exact { given.timing() } else { result.timing() };
            damaged = Some(result.timed(timing));
        }
        Ok(damaged.unwrap_or_else(|| series.clone()))
    }

    /// What the levels measure.
    pub fn level(&self) -> Level {
        self.swept().next().map_or(Level::None, |model| model.level())
    }

    pub fn all(&self, holds: impl Fn(&dyn Degradation) -> bool) -> bool {
        self.steps.iter().all(|step| holds(&*step.model))
    }

    pub fn resolved(&self) -> Value {
        json!({"label": self.label, "levels": self.levels, "chain": self.steps.iter().map(|step| &step.resolved).collect::<Vec<_>>()})
    }

    fn swept(&self) -> impl Iterator<Item = &dyn Degradation> {
        let swept = self
            .steps
            .iter()
            .filter(|step| step.fixed_level.is_none() && step.model.level() != Level::None);
        swept.map(|step| &*step.model)
    }

    fn set_levels(&mut self, levels: &[f64]) -> Result<(), Invalid> {
        match (self.level(), levels) {
            (Level::None, []) => self.levels = vec![0.0],
            (Level::None, _) => {
                return Err(Invalid::new("levels", "nothing here takes a level; remove `levels`"));
            }
            (_, []) => {
                return Err(Invalid::whole("`levels` is missing; add a list such as [0.05, 0.1]"));
            }
            (_, levels) => self.levels = levels.iter().map(|level| level + 0.0).collect(),
        }
        for (index, &level) in levels.iter().enumerate() {
            let here = |invalid: Invalid| Invalid::new(index, invalid.message).under("levels");
            self.swept().try_for_each(|model| check_level(model, level)).map_err(here)?;
            if levels[..index].contains(&level) {
                return Err(here(Invalid::whole(format!(
                    "level {level} is listed twice; remove one"
                ))));
            }
        }
        self.levels.sort_by(f64::total_cmp);
        Ok(())
    }
}

fn check_level(model: &dyn Degradation, level: f64) -> Result<(), Invalid> {
    match model.level() {
        Level::None => {
            return Err(Invalid::new("level", "this degradation takes no level; remove it"));
        }
        Level::Fraction { most, .. } => fraction("level", level, most)?,
        Level::Quantity { unit, least, most, .. } => between("level", level, least..=most)
            .map_err(|mut invalid| {
                invalid.message = format!("{} {unit}", invalid.message).trim_end().to_owned();
                invalid
            })?,
    }
    model.check_level(level)
}

pub(in crate::experiment) fn plan_degradations(
    config: &Config,
    folder: &Path,
) -> Result<Vec<Chain>, Invalid> {
    let mut chains: Vec<Chain> = Vec::new();
    for (index, entry) in config.degradation.iter().enumerate() {
        let here = |invalid: Invalid| invalid.under(index).under("degradation");
        for chain in entry.plan(folder).map_err(here)? {
            check_label(&chain.label, chains.iter().map(|chain| chain.label.as_str()))
                .map_err(here)?;
            chains.push(chain);
            let conditions = chains.iter().map(|chain| chain.levels.len()).sum();
            between("the number of levels over all degradations", conditions, 1..=MOST_CONDITIONS)
                .map_err(here)?;
        }
    }
    Ok(chains)
}

impl DegradationEntry {
    fn plan(&self, folder: &Path) -> Result<Vec<Chain>, Invalid> {
        between("the number of levels", self.levels.len(), 0..=MOST_CONDITIONS)?;
        let names: Vec<&str> = self
            .name
            .iter()
            .chain(self.chain.iter().map(|step| &step.name))
            .map(String::as_str)
            .collect();
        let mut chains = vec![Chain {
            label: self.label.clone().unwrap_or_else(|| names.join("+")),
            ..Chain::default()
        }];
        match (&self.name, self.chain.is_empty(), self.parameters.keys().next()) {
            (Some(name), true, _) => {
                let step = StepEntry {
                    name: name.clone(),
                    level: None,
                    parameters: self.parameters.clone(),
                };
                chains = step.extend(&chains, &["label", "levels"], folder)?;
            }
            (None, false, None) => {
                for (index, step) in self.chain.iter().enumerate() {
                    chains = step
                        .extend(&chains, &["level"], folder)
                        .map_err(|invalid| invalid.under(index).under("chain"))?;
                }
            }
            (None, _, Some(key)) => {
                return Err(Invalid::new(
                    key,
                    rrbench_core::settings::unknown_name(
                        "key",
                        key,
                        ["name", "label", "levels", "chain"],
                    ),
                ));
            }
            _ => {
                return Err(Invalid::whole(
                    "a degradation needs a `name` or a `chain`, and not both",
                ));
            }
        }
        chains.iter_mut().try_for_each(|chain| chain.set_levels(&self.levels))?;
        Ok(chains)
    }
}

impl StepEntry {
    /// Each of `chains`, followed by each swept form of this step.
    fn extend(
        &self,
        chains: &[Chain],
        keys: &[&str],
        folder: &Path,
    ) -> Result<Vec<Chain>, Invalid> {
        let entry = entry_for(REGISTRY, "degradation", &self.name, &self.parameters, keys)?;
        let mut longer = Vec::new();
        for (built, suffix) in build_swept(entry, &self.parameters, folder)? {
            self.level.map_or(Ok(()), |level| check_level(&*built.instance, level))?;
            let resolved =
                json!({"name": self.name, "level": self.level, "parameters": built.resolved});
            let step =
                ChainStep { model: built.instance.into(), fixed_level: self.level, resolved };
            for mut chain in chains.iter().cloned() {
                chain.label += &suffix;
                chain.steps.push(step.clone());
                chain.files.extend_from_slice(&built.files);
                longer.push(chain);
            }
            between("the number of combinations", longer.len(), 1..=MOST_CONDITIONS)?;
        }
        Ok(longer)
    }
}
