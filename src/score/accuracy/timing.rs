//! The time that each corrector takes. It is the one result that differs from run to run.

use rrbench_core::error::Result;
use rrbench_core::numeric::stats::{mean, median};
use rrbench_core::settings::Parameters;
use serde::{Deserialize, Serialize};

use crate::experiment::{Study, Tables};
use crate::record::{Record, Schema, record};
use crate::score::{Score, Summary};

record! {
    /// The mean over conditions of the median over recordings, which a busy machine disturbs little.
    struct TimingRow in "timing" { method: String, ms_per_window: f64 }
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::score) struct Timing {}

impl Parameters for Timing {}

impl Score for Timing {
    fn tables(&self) -> &'static [Schema] {
        &[TimingRow::SCHEMA]
    }

    fn score(&self, study: &Study, _: &Summary, out: &mut Tables) -> Result<()> {
        for method in 0..study.design.methods.len() {
            out.push(TimingRow {
                method: study.label(method),
                ms_per_window: ms_per_window(study, method)?,
            });
        }
        Ok(())
    }
}

pub(in crate::score) fn ms_per_window(study: &Study, method: usize) -> Result<f64> {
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
