//! Why trials have no value.

use std::cmp::Reverse;

use rrbench_core::error::Result;

use super::Summary;
use crate::experiment::keys::CellKey;
use crate::experiment::{FailureCount, Study, Tables};
use crate::record::record;

record! {
    /// `count` is of windows for one feature, and of recordings where the feature is `all`.
    /// `kind` says whether the method declined them or broke down.
    pub(crate) struct FailureRow in "failures" { key: CellKey, count: usize, cause: String, kind: String }
}

const ALL_FEATURES: &str = "all";
const DECLINED: &str = "declined";
const BREAKDOWN: &str = "breakdown";

impl FailureRow {
    pub fn is_breakdown(&self) -> bool {
        self.kind == BREAKDOWN
    }
}

/// A program may word every failure differently; the rarer wordings are added up.
const MOST_CAUSES: usize = 50;

pub(super) fn write(study: &Study, summary: &Summary, out: &mut Tables) -> Result<()> {
    let failing = summary.cells().iter().filter(|cell| cell.failed > 0);
    let mut failing: Vec<_> = failing.map(|cell| (cell.condition, cell.method)).collect();
    failing.dedup();
    for (condition, method) in failing {
        let mut counts = study.trials.failures(condition, method)?;
        counts.sort_by_key(|failure| Reverse(failure.count));
        let rare = counts.split_off(counts.len().min(MOST_CAUSES));
        for is_breakdown in [false, true] {
            let of_kind = rare.iter().filter(|failure| failure.is_breakdown == is_breakdown);
            let count = of_kind.map(|failure| failure.count).sum();
            let other =
                FailureCount { count, is_breakdown, ..FailureCount::once("", "other causes") };
            counts.extend((count > 0).then_some(other));
        }
        for FailureCount { feature, cause, count, is_breakdown } in counts {
            let kind = if is_breakdown { BREAKDOWN } else { DECLINED }.to_owned();
            let feature = if feature.is_empty() { ALL_FEATURES.to_owned() } else { feature };
            let key = CellKey { of: study.method_key(condition, method), feature };
            out.push(FailureRow { key, count, cause, kind });
        }
    }
    Ok(())
}
