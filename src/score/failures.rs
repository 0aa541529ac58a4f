//! Why trials failed.

use std::cmp::Reverse;

use super::{FailureCount, Schema, Study, Summary, Tables};
use crate::error::Result;
use crate::table::row;

/// `count` is of windows for one feature, and of recordings where the feature is `all`.
pub(super) const FAILURES: Schema =
    Schema { name: "failures", columns: "degradation,level,method,feature,count,cause" };

/// A program may word every failure differently; the rarer wordings are added up.
const MOST_CAUSES: usize = 50;

pub(super) fn write(study: &Study, summary: &Summary, out: &mut Tables) -> Result<()> {
    let failing = summary.cells().iter().filter(|cell| cell.failed > 0);
    let mut failing: Vec<_> = failing.map(|cell| (cell.condition, cell.method)).collect();
    failing.dedup();
    for (condition, method) in failing {
        let mut counts = study.trials.failures(condition, method)?;
        counts.sort_by_key(|failure| Reverse(failure.count));
        if counts.len() > MOST_CAUSES {
            let count = counts.drain(MOST_CAUSES..).map(|failure| failure.count).sum();
            counts.push(FailureCount {
                feature: String::new(),
                cause: "other causes".into(),
                count,
            });
        }
        for FailureCount { feature, cause, count } in counts {
            let feature = if feature.is_empty() { "all" } else { &feature };
            out.push(
                &FAILURES,
                [study.method_key(condition, method), row![feature, count, cause]].concat(),
            );
        }
    }
    Ok(())
}
