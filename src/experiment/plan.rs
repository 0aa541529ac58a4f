//! A config with every name looked up and every value checked. No data is read yet.

use std::path::{Path, PathBuf};

use rrbench_core::error::Result;
use rrbench_core::formats::encoding::read_text;
use rrbench_core::seed::Seed;
use rrbench_core::settings::{Document, Invalid, between, unknown_name};
use serde_json::{Value, json};

use super::calibration::CalibrationRow;
use super::config::{
    Chain, Config, Dataset, PlannedMethod, plan_datasets, plan_degradations, plan_methods,
};
use super::request::{Request, TOML_LIMIT};
use super::scoring::{Judge, Scorer, Scoring};
use super::trial_set::SegmentsRow;
use super::tuning::{self, TuningRow};
use super::{Condition, Design, Finding, Measure, Results};
use crate::builtin;
use crate::record::{Record, Schema};

pub(crate) struct Plan {
    pub(super) request: Request,
    pub(super) config: Config,
    pub(super) design: Design,
    pub(super) datasets: Vec<Dataset>,
    pub(super) chains: Vec<Chain>,
    pub(super) methods: Vec<PlannedMethod>,
    pub(super) scorer: Box<dyn Scorer>,
    pub(super) paper: Option<Box<dyn Judge>>,
    /// Settings without effect, and methods that cannot run here.
    pub notices: Vec<String>,
    pub(super) scoring: &'static Scoring,
}

impl Plan {
    pub fn new(request: Request, scoring: &'static Scoring) -> Result<Self> {
        between("--repeats", request.repeats.unwrap_or(1), 1..=super::config::MOST_REPEATS)?;
        let document = Document::new(&request.config.display().to_string(), &request.text)?;
        let mut config: Config = document.parse()?;
        for [label, key] in &request.functions {
            let entry =
                serde_json::from_value(json!({"name": "function", "label": label, "key": key}));
            config.method.push(entry.map_err(rrbench_core::error::Error::new)?);
        }
        let mut plan =
            Self::check(request, config, scoring).map_err(|invalid| document.error(invalid))?;
        if let Some(name) = &plan.config.paper {
            let file = paper_file(name, &plan.request.folder(), &document)?;
            plan.paper = Some((scoring.judge)(&file, &plan.empty_results())?);
        }
        Ok(plan)
    }

    fn check(request: Request, config: Config, scoring: &'static Scoring) -> Result<Self, Invalid> {
        config.check()?;
        let folder = request.folder();
        let chains = plan_degradations(&config, &folder)?;
        let conditions = chains.iter().flat_map(|chain| {
            chain.levels.iter().map(|&level| Condition { degradation: chain.label.clone(), level })
        });
        let mut design = Design {
            seed: Seed::new(config.seed),
            statistic: config.rank_by,
            conditions: conditions.collect(),
            methods: Vec::new(),
            measures: measures(&config.features, &chains)
                .map_err(|invalid| invalid.under("features"))?,
        };
        let mut notices = Vec::new();
        let methods = plan_methods(&config, &design, &chains, &folder, &mut notices)?;
        design.methods = methods.iter().map(|planned| planned.method.clone()).collect();
        tuning::condition(&config, &design)?;
        let datasets = plan_datasets(&config, &request)?;

        let scorer = (scoring.scorer)(&config.score, &design, &folder)
            .map_err(|invalid| invalid.under("score"))?;
        let plan = Self {
            request,
            config,
            design,
            datasets,
            chains,
            methods,
            scorer,
            paper: None,
            notices,
            scoring,
        };
        let results = plan.empty_results();
        for (index, figure) in plan.config.figure.iter().enumerate() {
            figure.check(&results).map_err(|invalid| invalid.under(index).under("figure"))?;
        }
        for (index, table) in plan.config.table.iter().enumerate() {
            table.check(&results).map_err(|invalid| invalid.under(index).under("table"))?;
        }
        for (index, answer) in plan.config.answer.iter().enumerate() {
            answer.check(&results).map_err(|invalid| invalid.under(index).under("answer"))?;
        }
        let labels = plan.datasets.iter().map(|dataset| dataset.label.as_str()).collect();
        let labels = plan.request.dataset.is_none().then_some(labels);
        let lead = plan.config.lead.check(&plan.config.figure, labels);
        lead.map_err(|invalid| invalid.under("lead"))?;
        Ok(plan)
    }

    /// Makes each large simulated cohort small, for a plan that is only to be sized.
    pub fn sample(&mut self) {
        for dataset in &mut self.datasets {
            if let Some((source, times)) = dataset.source.sample() {
                self.notices.push(format!(
                    "{}: its size is estimated from 1 subject in {times:.0}",
                    dataset.label
                ));
                (dataset.source, dataset.stands_for) = (source, times);
            }
        }
    }

    pub fn name(&self) -> String {
        self.request.name()
    }

    /// The tables that every run of this plan has, even without rows.
    pub(super) fn fixed_tables(&self) -> impl Iterator<Item = Schema> {
        self.scoring.always.concat().into_iter().chain([Finding::SCHEMA, SegmentsRow::SCHEMA])
    }

    pub fn empty_results(&self) -> Results {
        let optional = [
            self.scoring.of_papers,
            &[TuningRow::SCHEMA, CalibrationRow::SCHEMA],
            &self.scorer.tables(),
        ]
        .concat();
        let schemas = self.fixed_tables().chain(optional);
        Results::new(
            schemas.map(|schema| (schema.name.to_owned(), schema.empty())),
            &self.design.methods,
        )
    }

    /// The chain of each condition, in the design's order.
    pub(super) fn damages(&self) -> Vec<Chain> {
        self.chains.iter().flat_map(|chain| chain.levels.iter().map(|_| chain.clone())).collect()
    }

    /// Scripts, tables and recordings that the config points to.
    pub(super) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        let of_datasets = self.datasets.iter().flat_map(|dataset| &dataset.files);
        let of_chains = self.chains.iter().flat_map(|chain| &chain.files);
        of_datasets.chain(of_chains).chain(self.methods.iter().flat_map(|method| &method.files))
    }

    /// Every setting that the numbers depend on, with the defaults filled in.
    pub(super) fn resolved(&self) -> Value {
        let config = &self.config;
        json!({
            "seed": config.seed,
            "features": config.features,
            "rank_by": config.rank_by,
            "spectrum": config.spectrum,
            "split": config.split,
            "tuning": config.tuning,
            "ends": config.ends,
            "readings": config.readings,
            "dataset": self.datasets.iter().map(|dataset| &dataset.resolved).collect::<Vec<_>>(),
            "degradation": self.chains.iter().map(Chain::resolved).collect::<Vec<_>>(),
            "method": self.methods.iter().map(|method| &method.resolved).collect::<Vec<_>>(),
            "score": self.scorer.resolved(),
        })
    }
}

fn measures(names: &[String], chains: &[Chain]) -> Result<Vec<Measure>, Invalid> {
    let shifting = chains.iter().find(|chain| !chain.all(|model| model.keeps_clock()));
    let find = |(index, name): (usize, &String)| {
        let refuse = |problem: String| Err(Invalid::new(index, problem));
        match (Measure::named(name), shifting) {
            (None, _) => {
                refuse(unknown_name("feature", name, Measure::all().map(|measure| measure.name)))
            }
            _ if names[..index].contains(name) => {
                refuse(format!("`{name}` is listed twice; remove one"))
            }
            (Some(measure), _) if measure.feature().is_some_and(|own| own.needs_correction()) => {
                refuse(format!(
                    "`{name}` describes a correction, so a clean recording has no true value of it; \
                     remove it, or use `rrbench features`"
                ))
            }
            (Some(measure), Some(chain)) if measure.feature().is_none() => refuse(format!(
                "`{}` moves all later beats, so `{name}` has no truth; remove one of them",
                chain.label
            )),
            (Some(measure), _) => Ok(measure),
        }
    };
    names.iter().enumerate().map(find).collect()
}

/// A path ends in `.toml`; anything else names a built-in paper.
fn paper_file(name: &str, folder: &Path, config: &Document) -> Result<Document> {
    if name.ends_with(".toml") {
        let path = folder.join(name);
        return Document::new(&path.display().to_string(), &read_text(&path, TOML_LIMIT)?);
    }
    match builtin::papers().find(|(known, _)| *known == name) {
        Some((_, text)) => Document::new(&format!("experiments/{name}/paper.toml"), text),
        None => Err(config.error(Invalid::new(
            "paper",
            unknown_name("paper", name, builtin::papers().map(|(name, _)| name)),
        ))),
    }
}
