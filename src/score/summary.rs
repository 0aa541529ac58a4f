//! The errors of each cell: one degradation, level, method and feature.

use std::collections::HashMap;

use rayon::prelude::*;
use rrbench_core::error::Result;
use rrbench_core::numeric::stats::{median, quantile, standard_deviation, sum};

use crate::experiment::keys::CellKey;
use crate::experiment::{Statistic, Study, Tables};
use crate::record::record;
use crate::stats::bootstrap::Bootstrap;

record! {
    pub(super) struct SummaryRow in "summary" {
        key: CellKey,
        n: usize,
        failed: usize,
        mape: f64,
        mape_sd: f64,
        rmse: f64,
        bias: f64,
        q1: f64,
        median: f64,
        q3: f64,
        mape_low: f64,
        mape_high: f64,
        rmse_low: f64,
        rmse_high: f64,
        subject_mape_sd: f64,
        zero_truth: usize,
        subjects: usize,
    }
}

/// MAPE, median error and RMSE, in the order of [`Statistic`]. NaN where there is no trial.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Errors([f64; 3]);

impl Errors {
    pub fn get(self, statistic: Statistic) -> f64 {
        self.0[statistic as usize]
    }
}

#[derive(Debug)]
pub(crate) struct CellErrors {
    pub condition: usize,
    pub method: usize,
    pub measure: usize,
    /// Trials, the failed ones included.
    pub n: usize,
    pub failed: usize,
    pub errors: Errors,
    pub by_subject: Vec<Errors>,
    pub quartiles: [f64; 3],
    bias: f64,
    mape_sd: f64,
    mape_interval: [f64; 2],
    rmse_interval: [f64; 2],
    /// Trials that have no relative error, because their truth is zero.
    zero_truth: usize,
}

impl CellErrors {
    fn new(
        study: &Study,
        bootstrap: &Bootstrap,
        [condition, method, measure]: [usize; 3],
    ) -> Result<Self> {
        let subjects = study.subjects.len();
        let (mut counts, mut squares) = (vec![0.0; subjects], vec![0.0; subjects]);
        let mut relative = vec![Vec::new(); subjects];
        let (mut n, mut failed, mut error_sum) = (0, 0, 0.0);
        study.observe(condition, method, measure, |trial| {
            n += 1;
            if trial.error.is_nan() {
                failed += 1;
                return;
            }
            error_sum += trial.error;
            counts[trial.subject] += 1.0;
            squares[trial.subject] += trial.squared;
            if !trial.relative.is_nan() {
                relative[trial.subject].push(trial.relative);
            }
        })?;
        let relative_sums: Vec<f64> = relative.iter().map(|errors| sum(errors)).collect();
        let relative_counts: Vec<f64> = relative.iter().map(|errors| errors.len() as f64).collect();
        let of_subject = |s: usize| {
            Errors([
                relative_sums[s] / relative_counts[s],
                median(&mut relative[s]),
                (squares[s] / counts[s]).sqrt(),
            ])
        };
        let by_subject = (0..subjects).map(of_subject).collect();
        let mut pooled: Vec<f64> = relative.into_iter().flatten().collect();
        let mape_sd = standard_deviation(&pooled);
        let quartiles = [0.25, 0.5, 0.75].map(|share| quantile(&mut pooled, share));
        let mape = sum(&relative_sums) / pooled.len() as f64;
        Ok(Self {
            condition,
            method,
            measure,
            n,
            failed,
            errors: Errors([mape, quartiles[1], (sum(&squares) / sum(&counts)).sqrt()]),
            by_subject,
            quartiles,
            bias: error_sum / sum(&counts),
            mape_sd,
            mape_interval: bootstrap.ratio(&relative_sums, &relative_counts),
            rmse_interval: bootstrap.ratio(&squares, &counts).map(f64::sqrt),
            zero_truth: n - failed - pooled.len(),
        })
    }

    pub fn key(&self, study: &Study) -> CellKey {
        study.cell_key(self.condition, self.method, self.measure)
    }

    /// Whether so few trials failed that the errors of the others can stand for the method.
    pub fn is_rankable(&self) -> bool {
        20 * self.failed <= self.n
    }
}

#[derive(Debug)]
pub(crate) struct Summary {
    cells: Vec<CellErrors>,
    positions: HashMap<[usize; 3], usize>,
    undamaged: Vec<bool>,
    /// One set of resamples serves every score, so that differences between cells are paired.
    pub bootstrap: Bootstrap,
}

impl Summary {
    pub(super) fn new(study: &Study) -> Result<Self> {
        let seed = study.design.seed.named(study.dataset).named("bootstrap");
        let (design, bootstrap) =
            (study.design, Bootstrap::new(study.subjects.len(), &mut seed.stream()));
        let mut keys = Vec::new();
        for condition in 0..design.conditions.len() {
            for (index, method) in design.methods.iter().enumerate() {
                keys.extend(method.measures.iter().map(|&measure| [condition, index, measure]));
            }
        }
        let cells = keys
            .par_iter()
            .map(|&key| CellErrors::new(study, &bootstrap, key))
            .collect::<Result<_>>()?;
        let conditions = 0..design.conditions.len();
        let undamaged = conditions.map(|c| study.trials.is_undamaged(c, study.repeats)).collect();
        Ok(Self { cells, positions: keys.into_iter().zip(0..).collect(), undamaged, bootstrap })
    }

    /// By condition, then method, then measure.
    pub fn cells(&self) -> &[CellErrors] {
        &self.cells
    }

    /// None if the method is not scored on that measure.
    pub fn cell(&self, condition: usize, method: usize, measure: usize) -> Option<&CellErrors> {
        self.positions.get(&[condition, method, measure]).map(|&index| &self.cells[index])
    }

    /// The cells of `methods` that can be ranked by `statistic`, the best first.
    pub fn ranked(
        &self,
        condition: usize,
        methods: &[usize],
        measure: usize,
        statistic: Statistic,
    ) -> Vec<&CellErrors> {
        // Where most truths are zero, a relative error describes the few that are not.
        let is_fit = |cell: &&CellErrors| {
            let is_typical = statistic == Statistic::Rmse || 2 * cell.zero_truth <= cell.n;
            is_typical && cell.is_rankable() && cell.errors.get(statistic).is_finite()
        };
        let cells = methods.iter().filter_map(|&method| self.cell(condition, method, measure));
        let mut cells: Vec<&CellErrors> = cells.filter(is_fit).collect();
        cells.sort_by(|a, b| a.errors.get(statistic).total_cmp(&b.errors.get(statistic)));
        cells
    }

    /// Whether the methods were given the true series in every trial of a condition.
    pub fn is_undamaged(&self, condition: usize) -> bool {
        self.undamaged[condition]
    }

    pub(super) fn write(&self, study: &Study, out: &mut Tables) {
        for cell in &self.cells {
            let ([mape, _, rmse], [q1, median, q3]) = (cell.errors.0, cell.quartiles);
            let ([mape_low, mape_high], [rmse_low, rmse_high]) =
                (cell.mape_interval, cell.rmse_interval);
            let mapes: Vec<f64> = cell
                .by_subject
                .iter()
                .map(|e| e.get(Statistic::Mape))
                .filter(|e| !e.is_nan())
                .collect();
            let subjects = cell
                .by_subject
                .iter()
                .filter(|errors| !errors.get(Statistic::Rmse).is_nan())
                .count();
            let &CellErrors { n, failed, mape_sd, bias, zero_truth, .. } = cell;
            out.push(SummaryRow {
                key: cell.key(study),
                n,
                failed,
                mape,
                mape_sd,
                rmse,
                bias,
                q1,
                median,
                q3,
                mape_low,
                mape_high,
                rmse_low,
                rmse_high,
                subject_mape_sd: standard_deviation(&mapes),
                zero_truth,
                subjects,
            });
        }
    }
}
