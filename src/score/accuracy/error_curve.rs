//! Coverage curves: the share of trials whose error is under a threshold, as it rises.
//!
//! Cajal et al., Sensors 22(15):5774, 2022, section 2.6.

use std::path::Path;

use rrbench_core::error::Result;
use rrbench_core::settings::{Invalid, Parameters, between};
use serde::{Deserialize, Serialize};

use crate::experiment::keys::CellKey;
use crate::experiment::{Role, Study, Tables};
use crate::record::{Record, Schema, record};
use crate::score::{Score, Summary};

record! {
    /// Both `threshold` and `covered` are in %. A failed trial is under no threshold.
    struct ErrorCurveRow in "error_curve" { key: CellKey, threshold: usize, covered: f64 }
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::score) struct ErrorCurve {
    /// The thresholds are the whole percentages up to this.
    up_to: usize,
}

impl Default for ErrorCurve {
    fn default() -> Self {
        Self { up_to: 50 }
    }
}

impl Parameters for ErrorCurve {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        between("up_to", self.up_to, 1..=200)
    }
}

impl Score for ErrorCurve {
    fn tables(&self) -> &'static [Schema] {
        &[ErrorCurveRow::SCHEMA]
    }

    fn score(&self, study: &Study, summary: &Summary, out: &mut Tables) -> Result<()> {
        for cell in summary
            .cells()
            .iter()
            .filter(|cell| study.design.methods[cell.method].role != Role::Variant)
        {
            let mut errors = study.relative_errors(cell.condition, cell.method, cell.measure)?;
            errors.retain(|error| !error.is_nan());
            errors.sort_unstable_by(f64::total_cmp);
            for threshold in 0..=self.up_to {
                let under = errors.partition_point(|&error| error <= threshold as f64);
                let covered = 100.0 * under as f64 / (errors.len() + cell.failed) as f64;
                out.push(ErrorCurveRow { key: cell.key(study), threshold, covered });
            }
        }
        Ok(())
    }
}
