//! One method against whichever other is best, cell by cell.

use rrbench_core::error::Result;
use rrbench_core::settings::{Invalid, Parameters};
use serde::{Deserialize, Serialize};

use super::contest::{Apart, Contest};
use super::resampled::{GeometricMean, LogErrors};
use super::wording;
use crate::experiment::keys::CellKey;
use crate::experiment::{Design, Study, Tables};
use crate::record::{Bounded, Record, Schema, record};
use crate::score::{Score, Summary};

record! {
    /// A cell that is set `apart` has its reason there, and no ratio.
    struct RivalRow in "rivals" {
        key: CellKey,
        own_error: f64,
        rival: String,
        rival_error: f64,
        times_rival: f64,
        apart: String,
    }
}

record! {
    /// The geometric mean over the cells that count. Its interval keeps each cell's rival.
    struct RivalsOverallRow in "rivals_overall" {
        method: String,
        cells: usize,
        wins: usize,
        times_rival: Bounded,
        worst_cell: f64,
        cells_apart: usize,
    }
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::score) struct Rivals {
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
        &[RivalRow::SCHEMA, RivalsOverallRow::SCHEMA]
    }

    fn check(&self, design: &Design) -> Result<(), Invalid> {
        self.sides(design).map(drop)
    }

    fn score(&self, study: &Study, summary: &Summary, out: &mut Tables) -> Result<()> {
        let (design, bootstrap) = (study.design, &summary.bootstrap);
        let (method, rivals) = self.sides(design)?;
        let (mut overall, mut ratios, mut apart) = (GeometricMean::default(), Vec::new(), 0usize);
        for contest in Contest::all(study, summary, &[rivals, vec![method]].concat())? {
            let Some(rival) = contest.rival(method) else { continue };
            let alone = summary.cell(rival.condition, method, rival.measure);
            let Some(own) = contest.entry(method).or(alone) else { continue };
            let [own_error, rival_error] = [own, rival].map(|cell| contest.error(cell));
            let mut ratio = f64::NAN;
            if contest.counts() {
                // A method that gives few answers has not won, however good its few results are.
                ratio = contest.entry(method).map_or(f64::INFINITY, |_| own_error / rival_error);
                let errors = LogErrors::of_cells(study, bootstrap, &[own, rival])?;
                overall.add(&errors[0].over(&errors[1]));
                ratios.push(ratio);
            } else {
                apart += 1;
            }
            out.push(RivalRow {
                key: own.key(study),
                own_error,
                rival: study.label(rival.method),
                rival_error,
                times_rival: ratio,
                apart: contest.apart.map_or("", Apart::name).to_owned(),
            });
        }
        let worst = ratios.iter().copied().fold(f64::NAN, f64::max);
        if worst.is_infinite() {
            out.finding(format!(
                "{} gave too few values in some cells to be compared with its rivals overall.",
                self.method
            ));
            return Ok(());
        }
        let wins = ratios.iter().filter(|&&ratio| ratio < 1.0).count();
        out.push(RivalsOverallRow {
            method: self.method.clone(),
            cells: ratios.len(),
            wins,
            times_rival: overall.bounded(),
            worst_cell: worst,
            cells_apart: apart,
        });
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
