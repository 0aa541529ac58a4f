//! A search on other subjects: the study is run on them with the candidates as its methods, and
//! the first of its ranking wins. A method is thus tuned for the very measure that judges it.

use std::ops::Range;

use rayon::prelude::*;
use rrbench_core::correct::Correction;
use rrbench_core::error::{Error, Result};
use rrbench_core::series::RrSeries;

use super::{Outcome, condition};
use crate::experiment::protocol::{MethodResults, Protocol, tally};
use crate::experiment::trial_set::TrialSet;
use crate::experiment::{FailureCount, Plan, StoredColumn, Trials};

/// Enough trials to pay for setting up the features, and few enough to share among threads.
const TRIALS_AT_ONCE: usize = 8;

/// The `default` wins where it is level with the best. None if no candidate can be ranked.
pub(super) fn search(
    plan: &Plan,
    mut protocol: Protocol,
    trial_set: &TrialSet,
    default: Option<usize>,
) -> Result<Option<Outcome>> {
    if plan.config.tuning.level.is_some() {
        let only = condition(&plan.config, &protocol.design)?;
        protocol.design.conditions = vec![protocol.design.conditions.swap_remove(only)];
        protocol.damages = vec![protocol.damages.swap_remove(only)];
    }
    let mut order: Vec<usize> = (0..protocol.correctors.len()).collect();
    order.swap(0, default.unwrap_or(0));
    protocol.correctors.swap(0, default.unwrap_or(0));

    let (design, repeats) = (&protocol.design, plan.config.tuning.repeats);
    let trials = HeldTrials::run(&protocol, trial_set, repeats)?;
    let reference = trial_set.reference(design, &protocol.spectrum)?;
    let ranked = (plan.scoring.rank)(&trial_set.study(design, repeats, &reference, &trials))?;
    let mut errors = vec![f64::NAN; order.len()];
    ranked.iter().for_each(|&(method, error)| errors[order[method]] = error);
    Ok(ranked.first().map(|&(best, _)| Outcome { winner: order[best], errors }))
}

/// Trials that are few enough to stay in memory.
struct HeldTrials<'a> {
    protocol: &'a Protocol,
    trial_set: &'a TrialSet,
    repeats: usize,
    /// By condition, then batch of trials, then method.
    results: Vec<Vec<Vec<MethodResults>>>,
}

impl<'a> HeldTrials<'a> {
    fn run(protocol: &'a Protocol, trial_set: &'a TrialSet, repeats: usize) -> Result<Self> {
        let count = repeats * trial_set.recordings.len();
        let of_condition = |condition: usize| {
            let batch = |first: usize| match rrbench_core::stop::is_asked() {
                true => Err(Error::new("stopped")),
                false => {
                    protocol.run(trial_set, condition, first..count.min(first + TRIALS_AT_ONCE))
                }
            };
            (0..count).into_par_iter().step_by(TRIALS_AT_ONCE).map(batch).collect()
        };
        let conditions = (0..protocol.design.conditions.len()).into_par_iter();
        let results = conditions.map(of_condition).collect::<Result<_>>()?;
        Ok(Self { protocol, trial_set, repeats, results })
    }
}

impl Trials for HeldTrials<'_> {
    fn read(
        &self,
        condition: usize,
        method: usize,
        column: StoredColumn,
        repeats: Range<usize>,
    ) -> Result<Vec<f64>> {
        let mut all: Vec<f64> = Vec::new();
        for own in self.results[condition].iter().map(|batch| &batch[method]) {
            let (values, length) = match column {
                StoredColumn::Outcomes => (&own.outcomes, own.outcomes.len()),
                StoredColumn::Value(measure) => {
                    (&own.columns[measure][0], own.columns[measure][0].len())
                }
                StoredColumn::Low(measure) => {
                    (&own.columns[measure][1], own.columns[measure][0].len())
                }
                StoredColumn::High(measure) => {
                    (&own.columns[measure][2], own.columns[measure][0].len())
                }
            };
            all.extend(values.iter().copied().chain(std::iter::repeat(f64::NAN)).take(length));
        }
        let of_one = all.len() / self.repeats;
        Ok(all[repeats.start * of_one..repeats.end * of_one].to_vec())
    }

    fn failures(&self, condition: usize, method: usize) -> Result<Vec<FailureCount>> {
        let mut all = Vec::new();
        for failure in self.results[condition].iter().flat_map(|batch| &batch[method].failures) {
            tally(&mut all, failure.clone());
        }
        Ok(all)
    }

    fn is_undamaged(&self, condition: usize, repeats: usize) -> bool {
        (0..repeats).all(|repeat| self.protocol.is_undamaged(self.trial_set, condition, repeat))
    }

    fn damaged(&self, recording: usize, condition: usize, repeat: usize) -> Option<RrSeries> {
        self.protocol.damaged(self.trial_set, recording, condition, repeat)
    }

    fn replay(
        &self,
        recording: usize,
        condition: usize,
        method: usize,
    ) -> Option<(RrSeries, Correction)> {
        self.protocol.replay(self.trial_set, recording, condition, method)
    }
}
