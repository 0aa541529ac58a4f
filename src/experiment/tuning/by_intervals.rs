//! A search on the start of each segment: the least RMSE of the damaged intervals wins.

use rayon::prelude::*;
use rrbench_core::error::Result;
use rrbench_core::numeric::stats::mean;

use super::{Outcome, condition};
use crate::experiment::protocol::Protocol;
use crate::experiment::trial_set::TrialSet;
use crate::experiment::{CorrectionTotals, Measure, Plan};

/// The errors are in ms. None if every candidate leaves a gap.
pub(super) fn search(
    plan: &Plan,
    mut protocol: Protocol,
    trial_set: &TrialSet,
) -> Result<Option<Outcome>> {
    protocol.design.measures = Measure::named("rr").into_iter().collect();
    protocol.design.methods.iter_mut().for_each(|method| method.measures = vec![0]);
    let condition = condition(&plan.config, &protocol.design)?;
    let trials = (0..plan.config.tuning.repeats * trial_set.recordings.len()).into_par_iter();
    let trials: Vec<_> = trials
        .map(|trial| protocol.run(trial_set, condition, trial..trial + 1))
        .collect::<Result<_>>()?;
    let rmse = |candidate: usize| {
        let outcomes =
            trials.iter().flat_map(|trial| CorrectionTotals::unpack(&trial[candidate].outcomes));
        let squares = outcomes.filter_map(|outcome| Some(outcome.interval_errors[0].means()?[1]));
        mean(&squares.collect::<Vec<_>>()).sqrt()
    };
    let errors: Vec<f64> = (0..protocol.correctors.len()).map(rmse).collect();
    let scored = (0..errors.len()).filter(|&index| !errors[index].is_nan());
    let winner = scored.min_by(|&a, &b| errors[a].total_cmp(&errors[b]));
    Ok(winner.map(|winner| Outcome { winner, errors }))
}
