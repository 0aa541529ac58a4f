//! How often a method's 90% intervals hold the truth, and how wide they are.

use rrbench_core::error::Result;
use rrbench_core::numeric::stats::{dot, median, sum};
use rrbench_core::settings::Parameters;
use serde::{Deserialize, Serialize};

use crate::experiment::keys::CellKey;
use crate::experiment::{Observation, StoredColumn, Study, Tables};
use crate::record::{Bounded, Record, Schema, record};
use crate::score::summary::CellErrors;
use crate::score::{Score, Summary};
use crate::stats::bootstrap::Bootstrap;

record! {
    /// All in %. `width` is the median of the interval's width over the truth. A value without an
    /// interval counts as a miss, and a trial without a value does not count.
    struct CoverageRow in "coverage" { key: CellKey, covered: Covered }
}

record! {
    /// Over the trials of all cells.
    struct CoverageOverallRow in "coverage_overall" {
        method: String,
        feature: String,
        covered: Covered,
        lowest_cell: f64,
    }
}

record! { struct Covered { n: f64, coverage: Bounded, width: f64, nominal: f64 } }

const NOMINAL: f64 = 90.0;

/// A beat that is restored exactly gives an interval of no width, off by rounding alone.
const ROUNDING: f64 = 1e-7;

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::score) struct Coverage {}

impl Parameters for Coverage {}

#[derive(Debug)]
struct Hits {
    /// For each subject.
    trials: Vec<f64>,
    covered: Vec<f64>,
    widths: Vec<f64>,
}

impl Hits {
    fn new(subjects: usize) -> Self {
        Self { trials: vec![0.0; subjects], covered: vec![0.0; subjects], widths: Vec::new() }
    }

    fn add(&mut self, subject: usize, truth: f64, [low, high]: [f64; 2]) {
        let slack = ROUNDING * truth.abs();
        self.trials[subject] += 1.0;
        self.covered[subject] += f64::from(low - slack <= truth && truth <= high + slack);
        self.widths
            .extend(Some(100.0 * (high - low) / truth.abs()).filter(|width| width.is_finite()));
    }

    fn percent(&self) -> f64 {
        100.0 * sum(&self.covered) / sum(&self.trials)
    }

    fn covered(&mut self, bootstrap: &Bootstrap) -> Covered {
        let interval = bootstrap.share(100.0, |weights| {
            100.0 * dot(weights, &self.covered) / dot(weights, &self.trials)
        });
        Covered {
            n: sum(&self.trials),
            coverage: Bounded(self.percent(), interval),
            width: median(&mut self.widths),
            nominal: NOMINAL,
        }
    }
}

impl Score for Coverage {
    fn tables(&self) -> &'static [Schema] {
        &[CoverageRow::SCHEMA, CoverageOverallRow::SCHEMA]
    }

    fn score(&self, study: &Study, summary: &Summary, out: &mut Tables) -> Result<()> {
        let (design, bootstrap) = (study.design, &summary.bootstrap);
        for (method, entry) in design.methods.iter().enumerate() {
            for &measure in
                entry.measures.iter().filter(|&&m| design.measures[m].feature().is_some())
            {
                let (mut overall, mut lowest) = (Hits::new(study.subjects.len()), f64::NAN);
                let mut rows = Vec::new();
                for cell in
                    (0..design.conditions.len()).filter_map(|c| summary.cell(c, method, measure))
                {
                    let mut tally = Hits::new(study.subjects.len());
                    for (subject, truth, interval) in intervals(study, cell)? {
                        tally.add(subject, truth, interval);
                        overall.add(subject, truth, interval);
                    }
                    lowest = lowest.min(tally.percent());
                    rows.push((cell, tally));
                }
                if overall.widths.is_empty() {
                    continue;
                }
                for (cell, mut tally) in rows {
                    out.push(CoverageRow {
                        key: cell.key(study),
                        covered: tally.covered(bootstrap),
                    });
                }
                out.push(CoverageOverallRow {
                    method: study.label(method),
                    feature: study.feature_name(measure),
                    covered: overall.covered(bootstrap),
                    lowest_cell: lowest,
                });
            }
        }
        Ok(())
    }
}

/// The subject, the truth and the interval of each trial that has a truth and a value.
fn intervals(study: &Study, cell: &CellErrors) -> Result<Vec<(usize, f64, [f64; 2])>> {
    let read = |column| {
        study.trials.read(cell.condition, cell.method, column, study.repeats_of(cell.method))
    };
    let ends = [read(StoredColumn::Low(cell.measure))?, read(StoredColumn::High(cell.measure))?];
    let (truths, mut all) = (&study.reference[cell.measure], Vec::new());
    cell.observe(study, |Observation { trial, subject, error, .. }| {
        let interval = ends.each_ref().map(|ends| ends[trial]);
        all.extend((!error.is_nan()).then(|| (subject, truths[trial % truths.len()], interval)));
    })?;
    Ok(all)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_exact_result_is_covered_and_a_missing_one_is_not() {
        let mut tally = Hits::new(2);
        tally.add(0, 50.0, [45.0, 55.0]);
        tally.add(0, 50.0, [51.0, 56.0]);
        tally.add(1, 0.3, [0.1 + 0.2; 2]);
        tally.add(1, 50.0, [f64::NAN; 2]);
        assert_eq!((tally.percent(), tally.widths), (50.0, vec![20.0, 10.0, 0.0]));
    }
}
