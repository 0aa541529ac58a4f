//! The search behind a method's `tune`: the candidate with the least RMSE of the damaged
//! intervals wins. It sees the tuning part of each segment, and nothing that is scored.

use std::sync::Arc;

use rayon::prelude::*;
use rrbench_core::correct::Corrector;
use rrbench_core::error::{Error, Result};
use rrbench_core::numeric::stats::mean;
use rrbench_core::settings::{Invalid, Map};

use super::config::{Config, PlannedMethod};
use super::protocol::Protocol;
use super::trial_set::TrialSet;
use super::{CorrectionTotals, Design, Measure, Plan, StudyMethod, Tables};
use crate::record::record;

record! {
    pub(super) struct TuningRow in "tuning" {
        method: String,
        setting: String,
        rmse: f64,
        chosen: String,
    }
}

/// The position of the condition that the search runs under.
pub(super) fn condition(config: &Config, design: &Design) -> Result<usize, Invalid> {
    design.condition_at(config.tuning.level).map_err(|invalid| invalid.under("tuning"))
}

/// Every method's corrector for one dataset. Where it has no tuning part, nothing is searched.
pub(super) fn tune(
    plan: &Plan,
    trial_set: &TrialSet,
    out: &mut Tables,
) -> Result<Vec<Arc<dyn Corrector>>> {
    let (mut chosen, mut correctors): (Vec<Map>, _) = (Vec::new(), Vec::new());
    for planned in &plan.methods {
        let inherited = planned.tuned_as.map(|earlier| chosen[earlier].clone()).unwrap_or_default();
        let build = |candidate: &Map| -> Result<Arc<dyn Corrector>> {
            let parameters = planned
                .method
                .parameters
                .clone()
                .into_iter()
                .chain(inherited.clone())
                .chain(candidate.clone());
            Ok((planned.entry.build)(&parameters.collect(), &plan.request.folder())?
                .instance
                .into())
        };
        let mut best = Map::new();
        if !planned.candidates.is_empty() && !trial_set.recordings.is_empty() {
            let candidates = planned
                .candidates
                .iter()
                .map(|(candidate, _)| build(candidate))
                .collect::<Result<_>>()?;
            let errors = search(plan, planned, candidates, trial_set)?;
            let scored = (0..errors.len()).filter(|&index| !errors[index].is_nan());
            let winner = scored.min_by(|&a, &b| errors[a].total_cmp(&errors[b])).ok_or_else(|| {
                let problem = format!("no setting of `{}` fills every loss; raise [tuning] level or [split] tuning", planned.method.label);
                Error::at(&trial_set.name, problem)
            })?;
            for (index, ((_, setting), error)) in planned.candidates.iter().zip(errors).enumerate()
            {
                out.push(TuningRow {
                    method: planned.method.label.clone(),
                    setting: setting.trim_matches(['(', ')']).to_owned(),
                    rmse: error,
                    chosen: if index == winner { "yes" } else { "" }.to_owned(),
                });
            }
            best.clone_from(&planned.candidates[winner].0);
        }
        correctors.push(if best.is_empty() && inherited.is_empty() {
            planned.corrector.clone()
        } else {
            build(&best)?
        });
        chosen.push(best);
    }
    Ok(correctors)
}

/// The RMSE of each candidate, in ms.
fn search(
    plan: &Plan,
    planned: &PlannedMethod,
    correctors: Vec<Arc<dyn Corrector>>,
    trial_set: &TrialSet,
) -> Result<Vec<f64>> {
    let method = StudyMethod { measures: vec![0], most_repeats: None, ..planned.method.clone() };
    let design = Design {
        methods: vec![method; correctors.len()],
        measures: Measure::named("rr").into_iter().collect(),
        ..plan.design.clone()
    };
    let condition = condition(&plan.config, &design)?;
    let protocol = Protocol {
        design,
        damages: plan.damages(),
        correctors,
        spectrum: plan.config.spectrum.clone(),
        ends: plan.config.ends,
    };
    let trials = (0..plan.config.tuning.repeats * trial_set.recordings.len()).into_par_iter();
    let trials: Vec<_> = trials
        .map(|trial| protocol.run(trial_set, condition, trial..trial + 1))
        .collect::<Result<_>>()?;
    let rmse = |candidate: usize| {
        let outcomes =
            trials.iter().flat_map(|trial| CorrectionTotals::unpack(&trial[candidate].outcomes));
        mean(
            &outcomes
                .filter_map(|outcome| Some(outcome.interval_errors[0].means()?[1]))
                .collect::<Vec<_>>(),
        )
        .sqrt()
    };
    Ok((0..protocol.correctors.len()).map(rmse).collect())
}
