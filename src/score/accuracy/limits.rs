//! How much damage a feature can take.

use std::path::Path;

use rrbench_core::error::Result;
use rrbench_core::settings::{Invalid, Parameters, between};
use serde::{Deserialize, Serialize};

use crate::experiment::{Statistic, Study, Tables};
use crate::record::{Record, Schema, record};
use crate::score::compare::best::candidates;
use crate::score::summary::CellErrors;
use crate::score::{Score, Summary};

record! {
    /// `limit` is the greatest tested level up to which the error stays under `bound` %, and 0 if
    /// there is none. The method `best` takes the best main method at each level. The errors are
    /// of the trials with a value, and `answered` is the least share of those up to the limit, in %.
    struct LimitRow in "limits" {
        degradation: String,
        method: String,
        feature: String,
        bound: f64,
        limit: f64,
        answered: f64,
    }
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Of {
    Mape,
    Median,
    Q3,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::score) struct Tolerances {
    of: Of,
    /// In %.
    bounds: Vec<f64>,
}

impl Default for Tolerances {
    fn default() -> Self {
        Self { of: Of::Q3, bounds: vec![20.0] }
    }
}

impl Parameters for Tolerances {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        self.bounds.iter().try_for_each(|&bound| between("bounds", bound, 0.0..=1000.0))
    }
}

impl Tolerances {
    fn error(&self, cell: &CellErrors) -> f64 {
        match self.of {
            Of::Mape => cell.errors.get(Statistic::Mape),
            Of::Median => cell.quartiles[1],
            Of::Q3 => cell.quartiles[2],
        }
    }
}

impl Score for Tolerances {
    fn tables(&self) -> &'static [Schema] {
        &[LimitRow::SCHEMA]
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
                        let passed = conditions.iter().map_while(|&condition| {
                            let within = cells(condition).filter(|cell| {
                                cell.is_representative() && self.error(cell) < bound
                            });
                            let answered = within.map(CellErrors::answered).reduce(f64::max)?;
                            Some((design.conditions[condition].level, answered))
                        });
                        let (limit, answered) = passed
                            .fold((0.0, f64::NAN), |(_, least), (level, own)| {
                                (level, own.min(least))
                            });
                        out.push(LimitRow {
                            degradation: degradation.clone(),
                            method: (*label).to_owned(),
                            feature: measure.name.to_owned(),
                            bound,
                            limit,
                            answered,
                        });
                    }
                }
            }
        }
        Ok(())
    }
}
