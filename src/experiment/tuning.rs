//! The search behind a method's `tune`: the candidate with the least RMSE of the damaged
//! intervals wins. It sees the tuning part of each segment, and nothing that is scored.

use std::sync::Arc;

use rayon::prelude::*;

use super::Plan;
use super::config::{Config, PlannedMethod};
use super::material::Material;
use super::protocol::Protocol;
use crate::correct::Corrector;
use crate::error::{Error, Result};
use crate::numeric::stats::mean;
use crate::score::{Design, Measure, Method, Outcome, Schema, Tables};
use crate::settings::{Invalid, Map};
use crate::table::row;

pub(super) const TUNING: Schema = Schema { name: "tuning", columns: "method,setting,rmse,chosen" };

/// The position of the condition that the search runs under.
pub(super) fn condition(config: &Config, design: &Design) -> Result<usize, Invalid> {
    design.condition_at(config.tuning.level).map_err(|invalid| invalid.under("tuning"))
}

/// Every method's corrector for one dataset. Where it has no tuning part, nothing is searched.
pub(super) fn tune(
    plan: &Plan,
    material: &Material,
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
        if !planned.candidates.is_empty() && !material.recordings.is_empty() {
            let candidates = planned
                .candidates
                .iter()
                .map(|(candidate, _)| build(candidate))
                .collect::<Result<_>>()?;
            let errors = search(plan, planned, candidates, material)?;
            let scored = (0..errors.len()).filter(|&index| !errors[index].is_nan());
            let winner = scored.min_by(|&a, &b| errors[a].total_cmp(&errors[b])).ok_or_else(|| {
                let problem = format!("no setting of `{}` fills every loss; raise [tuning] level or [split] tuning", planned.method.label);
                Error::at(&material.name, problem)
            })?;
            for (index, ((_, setting), error)) in planned.candidates.iter().zip(errors).enumerate()
            {
                let setting = setting.trim_matches(['(', ')']);
                out.push(
                    &TUNING,
                    row![
                        &planned.method.label,
                        setting,
                        error,
                        if index == winner { "yes" } else { "" }
                    ],
                );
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
    material: &Material,
) -> Result<Vec<f64>> {
    let method = Method { measures: vec![0], most_repeats: None, ..planned.method.clone() };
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
    };
    let trials = (0..plan.config.tuning.repeats * material.recordings.len()).into_par_iter();
    let trials: Vec<_> = trials
        .map(|trial| protocol.run(material, condition, trial..trial + 1))
        .collect::<Result<_>>()?;
    let rmse = |candidate: usize| {
        let outcomes = trials.iter().flat_map(|trial| Outcome::unpack(&trial[candidate].outcomes));
        mean(
            &outcomes
                .filter_map(|outcome| Some(outcome.interval_errors[0].means()?[1]))
                .collect::<Vec<_>>(),
        )
        .sqrt()
    };
    Ok((0..protocol.correctors.len()).map(rmse).collect())
}
