//! One method against whichever other is best, cell by cell.

use serde::{Deserialize, Serialize};

use super::bootstrap::Bootstrap;
use super::ranking::NEGLIGIBLE;
use super::resampled::{Resampled, geometric_mean};
use super::{Design, Schema, Score, Study, Summary, Tables};
use crate::error::Result;
use crate::settings::{Invalid, Parameters};
use crate::table::row;

const RIVALS: Schema = Schema {
    name: "rivals",
    columns: "degradation,level,method,feature,own_error,rival,rival_error,times_rival",
};

/// The geometric mean over the cells. Its interval keeps each cell's rival.
const RIVALS_OVERALL: Schema = Schema {
    name: "rivals_overall",
    columns: "method,cells,wins,times_rival,times_rival_low,times_rival_high,worst_cell",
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
        let design = study.design;
        let (method, rivals) = self.sides(design)?;
        let times = |own: f64, rival: f64| own.max(NEGLIGIBLE) / rival.max(NEGLIGIBLE);
        let (mut pairs, mut ratios) = (Vec::new(), Vec::new());
        for rival in summary.contests(design, &rivals).iter().map(|ranked| ranked[0]) {
            let Some(own) = summary.cell(rival.condition, method, rival.measure) else { continue };
            let [own_error, rival_error] =
                [own, rival].map(|cell| cell.errors.get(design.statistic));
            // A method that mostly fails has not won, however good its few results are.
            let ratio =
                if own.is_rankable() { times(own_error, rival_error) } else { f64::INFINITY };
            let label = &design.methods[rival.method].label;
            out.push(
                &RIVALS,
                [study.key(own), row![own_error, label, rival_error, ratio]].concat(),
            );
            pairs.push([Resampled::new(study, own)?, Resampled::new(study, rival)?]);
            ratios.push(ratio);
        }
        let overall = geometric_mean(ratios.iter().copied());
        if !overall.is_finite() {
            return Ok(());
        }
        let [low, high] = Bootstrap::new(study).interval(|weights| {
            geometric_mean(
                pairs.iter().map(|[own, rival]| times(own.error(weights), rival.error(weights))),
            )
        });
        let (cells, wins) = (ratios.len(), ratios.iter().filter(|&&ratio| ratio < 1.0).count());
        let worst = ratios.into_iter().fold(0.0, f64::max);
        out.push(&RIVALS_OVERALL, row![&self.method, cells, wins, overall, low, high, worst]);
        out.finding(format!(
            "Against the best rival of each cell, {} has on average {overall:.2} times the {}, and at worst {worst:.2} times.",
            self.method,
            design.statistic.words()
        ));
        Ok(())
    }
}
