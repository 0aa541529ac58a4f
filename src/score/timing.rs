//! The time that each corrector takes. It is the one result that differs from run to run.

use serde::{Deserialize, Serialize};

use super::{Schema, Score, Study, Summary, Tables};
use crate::error::Result;
use crate::numeric::stats::{mean, median};
use crate::settings::Parameters;
use crate::table::row;

/// The mean over conditions of the median over recordings, which a busy machine disturbs little.
const TIMING: Schema = Schema { name: "timing", columns: "method,ms_per_window" };

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Timing {}

impl Parameters for Timing {}

impl Score for Timing {
    fn tables(&self) -> &'static [Schema] {
        &[TIMING]
    }

    fn score(&self, study: &Study, _: &Summary, out: &mut Tables) -> Result<()> {
        for (index, method) in study.design.methods.iter().enumerate() {
            out.push(&TIMING, row![&method.label, ms_per_window(study, index)?]);
        }
        Ok(())
    }
}

pub(super) fn ms_per_window(study: &Study, method: usize) -> Result<f64> {
    let typical = |condition| {
        Ok(median(
            &mut study
                .outcomes(condition, method)?
                .iter()
                .map(|outcome| outcome.seconds)
                .collect::<Vec<_>>(),
        ))
    };
    let seconds: Vec<f64> =
        (0..study.design.conditions.len()).map(typical).collect::<Result<_>>()?;
    Ok(1e3 * mean(&seconds) * study.recordings.len() as f64 / study.windows.len() as f64)
}
