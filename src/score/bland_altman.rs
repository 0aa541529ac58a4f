//! Agreement with the truth, for a baseline and for the method chosen to beat it, on the
//! subjects that had no part in the choice.
//!
//! Bland and Altman, Lancet 1(8476):307, 1986.

use serde::{Deserialize, Serialize};

use super::held_out::{Contest, Halves};
use super::summary::Cell;
use super::{Design, Schema, Score, Study, Summary, Tables};
use crate::error::Result;
use crate::numeric::stats::{mean, standard_deviation};
use crate::settings::{Invalid, Parameters};
use crate::table::row;

/// `side` is `baseline` or `chosen`. `low` and `high` are the 95% limits of agreement.
const AGREEMENT: Schema =
    Schema { name: "agreement", columns: "degradation,level,feature,side,chosen,n,bias,low,high" };

/// Each trial, with the lines that a plot draws through it.
const POINTS: Schema = Schema {
    name: "agreement_points",
    columns: "degradation,level,feature,side,mean,difference,bias,low,high",
};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct BlandAltman {
    /// The baseline's label.
    against: String,
    /// Empty for those whose role is `main`.
    methods: Vec<String>,
    /// The features whose trials are listed for plots. The limits are given for all.
    plot: Vec<String>,
}

impl Default for BlandAltman {
    fn default() -> Self {
        Self { against: "none".to_owned(), methods: Vec::new(), plot: Vec::new() }
    }
}

impl Parameters for BlandAltman {}

impl Score for BlandAltman {
    fn tables(&self) -> &'static [Schema] {
        &[AGREEMENT, POINTS]
    }

    fn check(&self, design: &Design) -> Result<(), Invalid> {
        design.measures_named("plot", &self.plot)?;
        Contest::new(design, &self.against, &self.methods).map(drop)
    }

    fn score(&self, study: &Study, summary: &Summary, out: &mut Tables) -> Result<()> {
        let (design, halves) = (study.design, Halves::new(study));
        let contest = Contest::new(design, &self.against, &self.methods)?;
        for (condition, damage) in design.conditions.iter().enumerate() {
            for (index, measure) in
                design.measures.iter().enumerate().filter(|(_, m)| m.feature().is_some())
            {
                let cells = halves.choose(study, summary, &contest, [condition, index]);
                for (side, cell) in
                    ["baseline", "chosen"].into_iter().zip(cells.into_iter().flatten())
                {
                    let (means, differences) = points(study, &halves, cell)?;
                    let [bias, low, high] = limits(&differences);
                    let key = row![&damage.degradation, damage.level, measure.name, side];
                    let label = &design.methods[cell.method].label;
                    out.push(
                        &AGREEMENT,
                        [key.clone(), row![label, means.len(), bias, low, high]].concat(),
                    );
                    if self.plot.iter().any(|name| name == measure.name) {
                        for (mean, difference) in means.into_iter().zip(differences) {
                            out.push(
                                &POINTS,
                                [key.clone(), row![mean, difference, bias, low, high]].concat(),
                            );
                        }
                    }
                }
            }
        }
        Ok(())
    }
}

/// The mean and the difference of estimate and truth, in the first repeat of each judging window.
fn points(study: &Study, halves: &Halves, cell: &Cell) -> Result<(Vec<f64>, Vec<f64>)> {
    let values = study.values(cell.condition, cell.method, cell.measure)?;
    let trials = values.iter().zip(&study.reference[cell.measure]).enumerate();
    let judged =
        trials.filter(|(window, _)| halves.judging.contains(&study.subject_of_window(*window)));
    let points = judged.map(|(_, (value, truth))| (value.midpoint(*truth), value - truth));
    Ok(points.filter(|(_, difference)| !difference.is_nan()).unzip())
}

fn limits(differences: &[f64]) -> [f64; 3] {
    let (bias, reach) = (mean(differences), 1.96 * standard_deviation(differences));
    [bias, bias - reach, bias + reach]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn the_limits_lie_1_96_sd_from_the_bias() {
        assert_close(&limits(&[1.0, 3.0, 5.0]), &[3.0, -0.92, 6.92], 1e-12);
    }
}
