//! How much of what it was given each method changed. Without damage, this is the harm it does.

use serde::{Deserialize, Serialize};

use super::{Schema, Score, Study, Summary, Tables};
use crate::error::Result;
use crate::settings::Parameters;
use crate::table::row;

const CHANGES: Schema = Schema {
    name: "changes",
    columns: "degradation,level,method,intervals,changed,changed_percent",
};

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Changes {}

impl Parameters for Changes {}

impl Score for Changes {
    fn tables(&self) -> &'static [Schema] {
        &[CHANGES]
    }

    fn score(&self, study: &Study, _: &Summary, out: &mut Tables) -> Result<()> {
        for condition in 0..study.design.conditions.len() {
            for method in 0..study.design.methods.len() {
                let outcomes = study.outcomes(condition, method)?;
                let done = outcomes.iter().filter(|outcome| outcome.failed == 0.0);
                let (given, changed) = done.fold((0.0, 0.0), |sums, outcome| {
                    (sums.0 + outcome.given, sums.1 + outcome.changed)
                });
                out.push(
                    &CHANGES,
                    [
                        study.method_key(condition, method),
                        row![given, changed, 100.0 * changed / given],
                    ]
                    .concat(),
                );
            }
        }
        Ok(())
    }
}
