//! Agreement with the truth, for a baseline and for the method chosen to beat it, on the
//! subjects that had no part in the choice.

use rrbench_core::error::Result;
use rrbench_core::settings::{Invalid, Parameters};
use serde::{Deserialize, Serialize};

use super::held_out::{Challenge, Halves};
use crate::experiment::keys::FeatureKey;
use crate::experiment::{Design, Study, Tables};
use crate::record::{Record, Schema, record};
use crate::score::agreement::AgreementLimits;
use crate::score::summary::CellErrors;
use crate::score::{Score, Summary};

record! {
    /// `side` is `baseline`, `chosen`, or the label of a user's own corrector.
    /// `low` and `high` are the 95% limits of agreement.
    struct AgreementRow in "agreement" {
        key: FeatureKey,
        side: String,
        chosen: String,
        n: usize,
        limits: AgreementLimits,
    }
}

record! {
    /// Each trial, with the lines that a plot draws through it.
    struct PointRow in "agreement_points" {
        key: FeatureKey,
        side: String,
        mean: f64,
        difference: f64,
        limits: AgreementLimits,
    }
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::score) struct BlandAltman {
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
        &[AgreementRow::SCHEMA, PointRow::SCHEMA]
    }

    fn check(&self, design: &Design) -> Result<(), Invalid> {
        design.measures_named("plot", &self.plot)?;
        Challenge::new(design, &self.against, &self.methods).map(drop)
    }

    fn score(&self, study: &Study, summary: &Summary, out: &mut Tables) -> Result<()> {
        let (design, halves) = (study.design, Halves::new(study));
        let contest = Challenge::new(design, &self.against, &self.methods)?;
        for condition in 0..design.conditions.len() {
            for (index, measure) in
                design.measures.iter().enumerate().filter(|(_, m)| m.feature().is_some())
            {
                let cells = halves.choose(study, summary, &contest, [condition, index])?;
                let pair = cells.iter().flatten().map(|cell| &**cell);
                let pair = ["baseline", "chosen"].map(str::to_owned).into_iter().zip(pair);
                let own = (0..design.methods.len())
                    .filter(|&method| design.methods[method].is_users_own())
                    .filter_map(|method| summary.cell(condition, method, index));
                for (side, cell) in pair.chain(own.map(|cell| (study.label(cell.method), cell))) {
                    let (means, differences) = points(study, &halves, cell)?;
                    let key = study.feature_key(condition, index);
                    let limits = AgreementLimits::of(&differences);
                    out.push(AgreementRow {
                        key: key.clone(),
                        side: side.clone(),
                        chosen: study.label(cell.method),
                        n: means.len(),
                        limits: limits.clone(),
                    });
                    if self.plot.iter().any(|name| name == measure.name) {
                        for (mean, difference) in means.into_iter().zip(differences) {
                            let (key, side, limits) = (key.clone(), side.clone(), limits.clone());
                            out.push(PointRow { key, side, mean, difference, limits });
                        }
                    }
                }
            }
        }
        Ok(())
    }
}

/// The mean and the difference of estimate and truth, in the first repeat of each judging window.
fn points(study: &Study, halves: &Halves, cell: &CellErrors) -> Result<(Vec<f64>, Vec<f64>)> {
    let values = study.values(cell.condition, cell.method, cell.measure)?;
    let trials = values.iter().zip(&study.reference[cell.measure]).enumerate();
    let judged = trials.filter(|&(window, _)| {
        halves.judging.contains(&study.subject_of_window(window)) && !cell.leaves_out(window)
    });
    let points = judged.map(|(_, (value, truth))| (value.midpoint(*truth), value - truth));
    Ok(points.filter(|(_, difference)| !difference.is_nan()).unzip())
}
