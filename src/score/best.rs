//! The best method for each feature, at each level and over all levels of a degradation.

use serde::{Deserialize, Serialize};

use super::paired::compare;
use super::summary::Cell;
use super::{Design, Role, Schema, Score, Study, Summary, Tables};
use crate::error::Result;
use crate::settings::{Invalid, Parameters};
use crate::table::row;

/// `margin` is the runner-up's error over the best's; `p` tests the two on subjects, unadjusted.
/// `best` is `tie` where two methods are level, as when both restore a series exactly.
const BEST: Schema =
    Schema { name: "best", columns: "degradation,level,feature,best,error,runner_up,margin,p" };

/// By the geometric mean of the error over the levels.
const BEST_OVERALL: Schema =
    Schema { name: "best_overall", columns: "degradation,feature,best,error,runner_up,margin" };

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Best {
    /// Empty for those whose role is `main`.
    methods: Vec<String>,
}

impl Parameters for Best {}

/// The methods in `labels`, or else those that the study itself compares.
pub(super) fn candidates(design: &Design, labels: &[String]) -> Result<Vec<usize>, Invalid> {
    let mut methods = design.methods_named("methods", labels)?;
    methods.retain(|&method| !labels.is_empty() || design.methods[method].role == Role::Main);
    Ok(methods)
}

impl Score for Best {
    fn tables(&self) -> &'static [Schema] {
        &[BEST, BEST_OVERALL]
    }

    fn check(&self, design: &Design) -> Result<(), Invalid> {
        candidates(design, &self.methods).map(drop)
    }

    fn score(&self, study: &Study, summary: &Summary, out: &mut Tables) -> Result<()> {
        let design = study.design;
        let methods = candidates(design, &self.methods)?;
        let (label, error) = (
            |method: usize| &design.methods[method].label,
            |cell: &Cell| cell.errors.get(design.statistic),
        );
        for conditions in design.degradations() {
            let degradation = &design.conditions[conditions[0]].degradation;
            for (index, measure) in design.measures.iter().enumerate() {
                let mut log_errors = vec![Vec::new(); design.methods.len()];
                for &condition in &conditions {
                    let ranked = summary.ranked(condition, &methods, index, design.statistic);
                    ranked
                        .iter()
                        .for_each(|cell| log_errors[cell.method].push(error(cell).max(1e-9).ln()));
                    if let [best, next, ..] = ranked[..] {
                        let key =
                            row![degradation, design.conditions[condition].level, measure.name];
                        let p = compare(study, best, next).p;
                        let is_tie = error(next) - error(best) < 1e-6;
                        let winner = if is_tie { "tie" } else { label(best.method) };
                        let rest = row![
                            winner,
                            error(best),
                            label(next.method),
                            error(next) / error(best),
                            p
                        ];
                        out.push(&BEST, [key, rest].concat());
                    }
                }
                let complete =
                    methods.iter().filter(|&&method| log_errors[method].len() == conditions.len());
                let mut overall: Vec<(usize, f64)> = complete
                    .map(|&m| (m, crate::numeric::stats::mean(&log_errors[m]).exp()))
                    .collect();
                overall.sort_by(|a, b| a.1.total_cmp(&b.1));
                if let [(best, least), (next, more), ..] = overall[..] {
                    out.push(
                        &BEST_OVERALL,
                        row![
                            degradation,
                            measure.name,
                            label(best),
                            least,
                            label(next),
                            more / least
                        ],
                    );
                }
            }
        }
        Ok(())
    }
}
