//! How much of what it was given each method changed. Without damage, this is the harm it does.

use rrbench_core::error::Result;
use rrbench_core::settings::Parameters;
use serde::{Deserialize, Serialize};

use crate::experiment::keys::MethodKey;
use crate::experiment::{Study, Tables};
use crate::record::{Record, Schema, record};
use crate::score::{Score, Summary};

record! {
    struct ChangesRow in "changes" {
        key: MethodKey,
        intervals: f64,
        changed: f64,
        changed_percent: f64,
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::score) struct Harm {}

impl Parameters for Harm {}

impl Score for Harm {
    fn tables(&self) -> &'static [Schema] {
        &[ChangesRow::SCHEMA]
    }

    fn score(&self, study: &Study, _: &Summary, out: &mut Tables) -> Result<()> {
        for condition in 0..study.design.conditions.len() {
            for method in 0..study.design.methods.len() {
                let outcomes = study.outcomes(condition, method)?;
                let done = outcomes.iter().filter(|outcome| outcome.failed == 0.0);
                let (given, changed) = done.fold((0.0, 0.0), |sums, outcome| {
                    (sums.0 + outcome.given, sums.1 + outcome.changed)
                });
                out.push(ChangesRow {
                    key: study.method_key(condition, method),
                    intervals: given,
                    changed,
                    changed_percent: 100.0 * changed / given,
                });
            }
        }
        Ok(())
    }
}
