//! How much damage a feature can take.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::best::candidates;
use super::summary::Cell;
use super::{Schema, Score, Study, Summary, Tables};
use crate::error::Result;
use crate::settings::{Invalid, Parameters, between};
use crate::table::row;

/// `limit` is the greatest tested level up to which the error stays under `bound` %, and 0 if
/// there is none. The method `best` takes the best main method at each level.
const LIMITS: Schema = Schema { name: "limits", columns: "degradation,method,feature,bound,limit" };

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Of {
    Mape,
    Median,
    Q3,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Limits {
    of: Of,
    /// In %.
    bounds: Vec<f64>,
}

impl Default for Limits {
    fn default() -> Self {
        Self { of: Of::Q3, bounds: vec![20.0] }
    }
}

impl Parameters for Limits {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        self.bounds.iter().try_for_each(|&bound| between("bounds", bound, 0.0..=1000.0))
    }
}

impl Limits {
    fn error(&self, cell: &Cell) -> f64 {
        match self.of {
            Of::Mape => cell.errors.get(super::Statistic::Mape),
            Of::Median => cell.quartiles[1],
            Of::Q3 => cell.quartiles[2],
        }
    }
}

impl Score for Limits {
    fn tables(&self) -> &'static [Schema] {
        &[LIMITS]
    }

    fn score(&self, study: &Study, summary: &Summary, out: &mut Tables) -> Result<()> {
        let design = study.design;
        let alone = design
            .compared_methods()
            .into_iter()
            .map(|method| (design.methods[method].label.as_str(), vec![method]));
        let choices: Vec<(&str, Vec<usize>)> =
            alone.chain([("best", candidates(design, &[])?)]).collect();
        for conditions in design.degradations() {
            let degradation = &design.conditions[conditions[0]].degradation;
            for (label, methods) in &choices {
                for (index, measure) in design.measures.iter().enumerate() {
                    let cells = |condition| {
                        methods
                            .iter()
                            .filter_map(move |&method| summary.cell(condition, method, index))
                    };
                    for &bound in
                        self.bounds.iter().filter(|_| cells(conditions[0]).next().is_some())
                    {
                        let holds = |&&condition: &&usize| {
                            cells(condition)
                                .any(|cell| cell.is_rankable() && self.error(cell) < bound)
                        };
                        let limit = conditions
                            .iter()
                            .take_while(holds)
                            .last()
                            .map_or(0.0, |&c| design.conditions[c].level);
                        out.push(&LIMITS, row![degradation, *label, measure.name, bound, limit]);
                    }
                }
            }
        }
        Ok(())
    }
}
