//! The search behind a method's `tune`. It sees a dataset's tuning data, and nothing that is scored.

mod by_features;
mod by_intervals;

use std::sync::Arc;

use rrbench_core::correct::Corrector;
use rrbench_core::error::{Error, Result};
use rrbench_core::settings::{Invalid, Map};
use rrbench_core::wording::counted;

use super::config::{Config, PlannedMethod};
use super::protocol::Protocol;
use super::trial_set::SegmentedDataset;
use super::{Design, Plan, Role, StudyMethod, Tables};
use crate::record::record;

record! {
    /// A search on the start of each segment has `rmse`. One on other `subjects` has `error`, which
    /// is the ranking's, and that of the method's defaults if they are a candidate.
    pub(super) struct TuningRow in "tuning" {
        method: String,
        setting: String,
        rmse: f64,
        chosen: String,
        error: f64,
        default_error: f64,
        subjects: usize,
    }
}

/// What a search found.
struct Outcome {
    winner: usize,
    /// One for each candidate; NaN where it has none.
    errors: Vec<f64>,
}

/// The position of the condition that `[tuning] level` names, or the first.
pub(super) fn condition(config: &Config, design: &Design) -> Result<usize, Invalid> {
    design.condition_at(config.tuning.level).map_err(|invalid| invalid.under("tuning"))
}

/// Every method's corrector for one dataset. Where it has no tuning data, nothing is searched.
pub(super) fn tune(
    plan: &Plan,
    dataset: &SegmentedDataset,
    out: &mut Tables,
) -> Result<Vec<Arc<dyn Corrector>>> {
    let (mut chosen, mut correctors): (Vec<Map>, _) = (Vec::new(), Vec::new());
    let mut in_words = Vec::new();
    for planned in &plan.methods {
        let inherited = planned.tuned_as.map(|earlier| chosen[earlier].clone()).unwrap_or_default();
        let build = |candidate: &Map| {
            let mut parameters = planned.method.parameters.clone();
            parameters.extend(inherited.clone().into_iter().chain(candidate.clone()));
            (planned.entry.build)(&parameters, &plan.request.folder())
        };
        let mut best = Map::new();
        if !planned.candidates.is_empty() && !dataset.tuning.recordings.is_empty() {
            let built = planned.candidates.iter().map(|(candidate, _)| build(candidate));
            let built = built.collect::<Result<Vec<_>, _>>()?;
            let defaults = build(&Map::new())?.resolved;
            let default = built.iter().position(|own| own.resolved == defaults);
            let candidates = built.into_iter().map(|own| own.instance.into()).collect();
            let rows = search(
                plan,
                planned,
                protocol(plan, planned, dataset, candidates),
                dataset,
                default,
            )?;
            for (row, (candidate, _)) in rows.into_iter().zip(&planned.candidates) {
                if !row.chosen.is_empty() {
                    in_words.push(format!("{}({})", row.method, row.setting));
                    best.clone_from(candidate);
                }
                out.push(row);
            }
        }
        correctors.push(match best.is_empty() && inherited.is_empty() {
            true => planned.corrector.clone(),
            false => build(&best)?.instance.into(),
        });
        chosen.push(best);
    }
    if !in_words.is_empty() {
        let data = match dataset.tunes_on_subjects {
            true => counted(dataset.tuning.subjects.len(), "other subject"),
            false => "the start of each segment".to_owned(),
        };
        out.finding(format!("A search on {data} chose these settings: {}.", in_words.join(", ")));
    }
    Ok(correctors)
}

/// The study, with the candidates in place of its methods. They share a label, and so their seeds.
fn protocol(
    plan: &Plan,
    planned: &PlannedMethod,
    dataset: &SegmentedDataset,
    correctors: Vec<Arc<dyn Corrector>>,
) -> Protocol {
    let method = StudyMethod { role: Role::Main, most_repeats: None, ..planned.method.clone() };
    Protocol {
        design: Design { methods: vec![method; correctors.len()], ..plan.design.clone() },
        damages: plan.damages(),
        correctors,
        spectrum: dataset.spectrum.clone(),
        ends: plan.config.ends,
    }
}

/// One row for each candidate. `default` is the one that changes nothing.
fn search(
    plan: &Plan,
    planned: &PlannedMethod,
    protocol: Protocol,
    dataset: &SegmentedDataset,
    default: Option<usize>,
) -> Result<Vec<TuningRow>> {
    let (trial_set, label) = (&dataset.tuning, &planned.method.label);
    let (outcome, problem) = match dataset.tunes_on_subjects {
        true => (
            by_features::search(plan, protocol, trial_set, default)?,
            "gives enough values to be compared; widen `tune`, or remove it",
        ),
        false => (
            by_intervals::search(plan, protocol, trial_set)?,
            "fills every loss; raise [tuning] level or [split] tuning",
        ),
    };
    let Outcome { winner, errors } = outcome
        .ok_or_else(|| Error::at(&trial_set.name, format!("no setting of `{label}` {problem}")))?;
    let error = |on_subjects: bool, index: Option<usize>| {
        let index = index.filter(|_| on_subjects == dataset.tunes_on_subjects);
        index.map_or(f64::NAN, |index| errors[index])
    };
    let row = |(index, (_, setting)): (usize, &(Map, String))| TuningRow {
        method: label.clone(),
        setting: setting.trim_matches(['(', ')']).to_owned(),
        rmse: error(false, Some(index)),
        chosen: if index == winner { "yes" } else { "" }.to_owned(),
        error: error(true, Some(index)),
        default_error: error(true, default),
        subjects: trial_set.subjects.len(),
    };
    Ok(planned.candidates.iter().enumerate().map(row).collect())
}
