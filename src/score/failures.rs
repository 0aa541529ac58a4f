//! Why trials failed.

use std::cmp::Reverse;

use rrbench_core::error::Result;

use super::Summary;
use crate::experiment::keys::CellKey;
use crate::experiment::{FailureCount, Study, Tables};
use crate::record::record;

record! {
    /// `count` is of windows for one feature, and of recordings where the feature is `all`.
    pub(crate) struct FailureRow in "failures" { key: CellKey, count: usize, cause: String }
}

const ALL_FEATURES: &str = "all";

impl FailureRow {
    /// Whether the corrector itself failed, and not just one feature.
    pub fn is_of_recordings(&self) -> bool {
        self.key.feature == ALL_FEATURES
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
        if counts.len() > MOST_CAUSES {
            let count = counts.drain(MOST_CAUSES..).map(|failure| failure.count).sum();
            counts.push(FailureCount {
                feature: String::new(),
                cause: "other causes".into(),
                count,
            });
        }
        for FailureCount { feature, cause, count } in counts {
            let feature = if feature.is_empty() { ALL_FEATURES.to_owned() } else { feature };
            let key = CellKey { of: study.method_key(condition, method), feature };
            out.push(FailureRow { key, count, cause });
        }
    }
    Ok(())
}
