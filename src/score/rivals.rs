//! One method against whichever other is best, cell by cell.

use serde::{Deserialize, Serialize};

use super::bootstrap::Bootstrap;
use super::contest::{Apart, Contest};
use super::resampled::{GeometricMean, LogErrors};
use super::{Design, Schema, Score, Study, Summary, Tables, wording};
use crate::error::Result;
use crate::settings::{Invalid, Parameters};
use crate::table::row;

/// A cell that is set `apart` has its reason there, and no ratio.
const RIVALS: Schema = Schema {
    name: "rivals",
    columns: "degradation,level,method,feature,own_error,rival,rival_error,times_rival,apart",
};

/// The geometric mean over the cells that count. Its interval keeps each cell's rival.
const RIVALS_OVERALL: Schema = Schema {
    name: "rivals_overall",
    columns: "method,cells,wins,times_rival,times_rival_low,times_rival_high,worst_cell,cells_apart",
};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Rivals {
    method: String,
    /// Empty for every other method that is no variant.
    against: Vec<String>,
}

impl Default for Rivals {
    fn default() -> Self {
        Self { method: "posterior".to_owned(), against: Vec::new() }
    }
}

impl Parameters for Rivals {}

impl Rivals {
    fn sides(&self, design: &Design) -> Result<(usize, Vec<usize>), Invalid> {
        let method = design.methods_named("method", std::slice::from_ref(&self.method))?[0];
        let mut rivals = design.methods_named("against", &self.against)?;
        rivals.retain(|&rival| rival != method);
        Ok((method, rivals))
    }
}

impl Score for Rivals {
    fn tables(&self) -> &'static [Schema] {
        &[RIVALS, RIVALS_OVERALL]
    }

    fn check(&self, design: &Design) -> Result<(), Invalid> {
        self.sides(design).map(drop)
    }

    fn score(&self, study: &Study, summary: &Summary, out: &mut Tables) -> Result<()> {
        let (design, bootstrap) = (study.design, Bootstrap::new(study));
        let (method, rivals) = self.sides(design)?;
        let (mut overall, mut ratios, mut apart) = (GeometricMean::default(), Vec::new(), 0usize);
        for contest in Contest::all(study, summary, &[rivals, vec![method]].concat()) {
            let Some(rival) = contest.rival(method) else { continue };
            let Some(own) = summary.cell(rival.condition, method, rival.measure) else { continue };
            let [own_error, rival_error] = [own, rival].map(|cell| contest.error(cell));
            let mut ratio = f64::NAN;
            if contest.counts() {
                // A method that mostly fails has not won, however good its few results are.
                ratio = contest.entry(method).map_or(f64::INFINITY, |_| own_error / rival_error);
                let errors = LogErrors::of_cells(study, &bootstrap, &[own, rival])?;
                overall.add(&errors[0].over(&errors[1]));
                ratios.push(ratio);
            } else {
                apart += 1;
            }
            let label = &design.methods[rival.method].label;
            let reason = contest.apart.map_or("", Apart::name);
            out.push(
                &RIVALS,
                [study.key(own), row![own_error, label, rival_error, ratio, reason]].concat(),
            );
        }
        let worst = ratios.iter().copied().fold(f64::NAN, f64::max);
        if worst.is_infinite() {
            out.finding(format!(
                "{} failed too often in some cells to be compared with its rivals overall.",
                self.method
            ));
            return Ok(());
        }
        let wins = ratios.iter().filter(|&&ratio| ratio < 1.0).count();
        out.push(
            &RIVALS_OVERALL,
            [row![&self.method, ratios.len(), wins], overall.cells(), row![worst, apart]].concat(),
        );
        if !ratios.is_empty() {
            out.finding(format!(
                "{} beats every rival in {wins} of {}. {} In its worst cell, the ratio is {worst:.2}.",
                self.method,
                wording::cells(ratios.len()),
                wording::against_rivals(design.statistic, &overall)
            ));
        }
        Ok(())
    }
}
