//! The best method for each feature, at each level and over all levels of a degradation.

use rrbench_core::error::Result;
use rrbench_core::settings::{Invalid, Parameters};
use serde::{Deserialize, Serialize};

use super::paired::compare;
use crate::experiment::keys::FeatureKey;
use crate::experiment::{Design, Role, Study, Tables};
use crate::record::{Record, Schema, record};
use crate::score::summary::CellErrors;
use crate::score::{Score, Summary};

record! {
    /// `margin` is the runner-up's error over the best's; `p` tests the two on subjects, unadjusted.
    /// `best` is `tie` where two methods are level, as when both restore a series exactly.
    struct BestRow in "best" {
        key: FeatureKey,
        best: String,
        error: f64,
        runner_up: String,
        margin: f64,
        p: f64,
    }
}

record! {
    /// By the geometric mean of the error over the levels.
    struct BestOverallRow in "best_overall" {
        degradation: String,
        feature: String,
        best: String,
        error: f64,
        runner_up: String,
        margin: f64,
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::score) struct Best {
    /// Empty for those whose role is `main`.
    methods: Vec<String>,
}

impl Parameters for Best {}

/// The methods in `labels`, or else those that the study itself compares.
pub(in crate::score) fn candidates(
    design: &Design,
    labels: &[String],
) -> Result<Vec<usize>, Invalid> {
    let mut methods = design.methods_named("methods", labels)?;
    methods.retain(|&method| !labels.is_empty() || design.methods[method].role == Role::Main);
    Ok(methods)
}

impl Score for Best {
    fn tables(&self) -> &'static [Schema] {
        &[BestRow::SCHEMA, BestOverallRow::SCHEMA]
    }

    fn check(&self, design: &Design) -> Result<(), Invalid> {
        candidates(design, &self.methods).map(drop)
    }

    fn score(&self, study: &Study, summary: &Summary, out: &mut Tables) -> Result<()> {
        let design = study.design;
        let methods = candidates(design, &self.methods)?;
        let error = |cell: &CellErrors| cell.errors.get(design.statistic);
        for conditions in design.degradations() {
            let degradation = &design.conditions[conditions[0]].degradation;
            for (index, measure) in design.measures.iter().enumerate() {
                let mut log_errors = vec![Vec::new(); design.methods.len()];
                for &condition in &conditions {
                    let ranked =
                        summary.ranked(study, condition, &methods, index, design.statistic)?;
                    ranked
                        .iter()
                        .for_each(|cell| log_errors[cell.method].push(error(cell).max(1e-9).ln()));
                    if let [best, next, ..] = &ranked[..] {
                        let is_tie = error(next) - error(best) < 1e-6;
                        out.push(BestRow {
                            key: study.feature_key(condition, index),
                            best: if is_tie { "tie".to_owned() } else { study.label(best.method) },
                            error: error(best),
                            runner_up: study.label(next.method),
                            margin: error(next) / error(best),
                            p: compare(study, best, next).p,
                        });
                    }
                }
                let complete =
                    methods.iter().filter(|&&method| log_errors[method].len() == conditions.len());
                let mut overall: Vec<(usize, f64)> = complete
                    .map(|&m| (m, rrbench_core::numeric::stats::mean(&log_errors[m]).exp()))
                    .collect();
                overall.sort_by(|a, b| a.1.total_cmp(&b.1));
                if let [(best, least), (next, more), ..] = overall[..] {
                    out.push(BestOverallRow {
                        degradation: degradation.clone(),
                        feature: measure.name.to_owned(),
                        best: study.label(best),
                        error: least,
                        runner_up: study.label(next),
                        margin: more / least,
                    });
                }
            }
        }
        Ok(())
    }
}
