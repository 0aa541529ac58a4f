//! The errors of each cell: one degradation, level, method and feature.

use std::borrow::Cow;
use std::collections::HashMap;

use rayon::prelude::*;
use rrbench_core::error::Result;
use rrbench_core::numeric::stats::{median, quantile, standard_deviation, sum};

use super::shared::{Answers, TrialMask, comparable};
use crate::experiment::keys::CellKey;
use crate::experiment::{Observation, Statistic, Study, Tables};
use crate::record::{Bounded, record};
use crate::stats::bootstrap::Bootstrap;

record! {
    /// `failed` counts every trial without a value: those `declined`, and the `breakdowns`.
    /// `shared_error` is the study's statistic on the `shared` % of the trials, with its spread.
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
        declined: usize,
        breakdowns: usize,
        answered: f64,
        shared: f64,
        shared_error: Bounded,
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

#[derive(Debug, Clone)]
pub(crate) struct CellErrors {
    pub condition: usize,
    pub method: usize,
    pub measure: usize,
    /// Trials, and those among them without a value.
    pub n: usize,
    pub failed: usize,
    /// Those of the `failed` in which the corrector broke down. It declined the others.
    pub breakdowns: usize,
    pub errors: Errors,
    pub by_subject: Vec<Errors>,
    pub quartiles: [f64; 3],
    bias: f64,
    mape_sd: f64,
    mape_interval: [f64; 2],
    rmse_interval: [f64; 2],
    /// Trials that have no relative error, because their truth is zero.
    zero_truth: usize,
    answers: Answers,
    /// Trials that are in none of these figures, because another method has no value there.
    left_out: TrialMask,
}

impl CellErrors {
    fn new(
        study: &Study,
        bootstrap: &Bootstrap,
        [condition, method, measure]: [usize; 3],
        left_out: TrialMask,
    ) -> Result<Self> {
        let subjects = study.subjects.len();
        let (mut counts, mut squares) = (vec![0.0; subjects], vec![0.0; subjects]);
        let mut relative = vec![Vec::new(); subjects];
        let (mut answers, mut without_value, mut error_sum) = (Answers::default(), Vec::new(), 0.0);
        study.observe(condition, method, measure, |trial| {
            if left_out.contains(trial.trial) {
                return;
            }
            (answers.count, answers.end) = (answers.count + 1, trial.trial + 1);
            if trial.error.is_nan() {
                answers.missing.insert(trial.trial);
                without_value.push(trial.correction);
                return;
            }
            error_sum += trial.error;
            counts[trial.subject] += 1.0;
            squares[trial.subject] += trial.squared;
            if !trial.relative.is_nan() {
                relative[trial.subject].push(trial.relative);
            }
        })?;
        let (n, failed) = (answers.count, without_value.len());
        if failed > 0 {
            let outcomes = study.outcomes(condition, method)?;
            without_value.retain(|&correction| outcomes[correction].broke_down > 0.0);
        }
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
            breakdowns: without_value.len(),
            errors: Errors([mape, quartiles[1], (sum(&squares) / sum(&counts)).sqrt()]),
            by_subject,
            quartiles,
            bias: error_sum / sum(&counts),
            mape_sd,
            mape_interval: bootstrap.ratio(&relative_sums, &relative_counts),
            rmse_interval: bootstrap.ratio(&squares, &counts).map(f64::sqrt),
            zero_truth: n - failed - pooled.len(),
            answers,
            left_out,
        })
    }

    pub fn key(&self, study: &Study) -> CellKey {
        study.cell_key(self.condition, self.method, self.measure)
    }

    /// The share of its trials that have a value, in %.
    pub fn answered(&self) -> f64 {
        100.0 * (self.n - self.failed) as f64 / self.n as f64
    }

    /// Whether the corrector broke down so seldom that its other trials can stand for it.
    fn is_sound(&self) -> bool {
        20 * self.breakdowns <= self.n
    }

    /// Whether its errors describe the method, with no other beside it.
    pub fn is_representative(&self) -> bool {
        self.is_sound() && 2 * self.failed <= self.n
    }

    /// Whether these figures leave out a trial, since another method has no value there.
    pub fn leaves_out(&self, trial: usize) -> bool {
        self.left_out.contains(trial)
    }

    /// Visits the trials behind these figures.
    pub fn observe(&self, study: &Study, mut visit: impl FnMut(Observation)) -> Result<()> {
        study.observe(self.condition, self.method, self.measure, |trial| {
            if !self.leaves_out(trial.trial) {
                visit(trial);
            }
        })
    }

    /// With the quartiles of a median, and the 95% interval of a mean.
    fn with_spread(&self, statistic: Statistic) -> Bounded {
        let spread = match statistic {
            Statistic::Mape => self.mape_interval,
            Statistic::Median => [self.quartiles[0], self.quartiles[2]],
            Statistic::Rmse => self.rmse_interval,
        };
        Bounded(self.errors.get(statistic), spread)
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
        Self::with(study, Bootstrap::new(study.subjects.len(), &mut seed.stream()))
    }

    /// Much quicker, where only the order of the methods matters.
    pub(super) fn without_intervals(study: &Study) -> Result<Self> {
        Self::with(study, Bootstrap::new(0, &mut study.design.seed.stream()))
    }

    fn with(study: &Study, bootstrap: Bootstrap) -> Result<Self> {
        let (design, mut keys) = (study.design, Vec::new());
        for condition in 0..design.conditions.len() {
            for (index, method) in design.methods.iter().enumerate() {
                keys.extend(method.measures.iter().map(|&measure| [condition, index, measure]));
            }
        }
        let cells = keys
            .par_iter()
            .map(|&key| CellErrors::new(study, &bootstrap, key, TrialMask::default()))
            .collect::<Result<_>>()?;
        let conditions = 0..design.conditions.len();
        let undamaged = conditions.map(|c| study.trials.is_undamaged(c, study.repeats)).collect();
        Ok(Self { cells, positions: keys.into_iter().zip(0..).collect(), undamaged, bootstrap })
    }

    /// By condition, then method, then measure.
    pub fn cells(&self) -> &[CellErrors] {
        &self.cells
    }

    /// Over the trials that the method itself answered. None if it is not scored on that measure.
    pub fn cell(&self, condition: usize, method: usize, measure: usize) -> Option<&CellErrors> {
        self.positions.get(&[condition, method, measure]).map(|&index| &self.cells[index])
    }

    /// Each of `cells`, over the trials that all of them answered.
    pub fn on_shared_trials<'a>(
        &self,
        study: &Study,
        cells: &[&'a CellErrors],
    ) -> Result<Vec<Cow<'a, CellErrors>>> {
        let left_out = TrialMask::union(cells.iter().map(|cell| &cell.answers.missing));
        let narrow = |&cell: &&'a CellErrors| {
            if left_out == TrialMask::default() {
                return Ok(Cow::Borrowed(cell));
            }
            let key = [cell.condition, cell.method, cell.measure];
            CellErrors::new(study, &self.bootstrap, key, left_out.clone()).map(Cow::Owned)
        };
        cells.par_iter().map(narrow).collect()
    }

    /// The cells of those of `methods` that can be compared, over the trials that they share.
    pub fn compared(
        &self,
        study: &Study,
        condition: usize,
        methods: &[usize],
        measure: usize,
    ) -> Result<Vec<Cow<'_, CellErrors>>> {
        let cells = methods.iter().filter_map(|&method| self.cell(condition, method, measure));
        let cells: Vec<_> = cells.filter(|cell| cell.is_sound() && cell.failed < cell.n).collect();
        let kept = comparable(&cells.iter().map(|cell| &cell.answers).collect::<Vec<_>>());
        self.on_shared_trials(study, &kept.into_iter().map(|own| cells[own]).collect::<Vec<_>>())
    }

    /// Those of [`Self::compared`] that can be ranked by `statistic`, the best first.
    pub fn ranked(
        &self,
        study: &Study,
        condition: usize,
        methods: &[usize],
        measure: usize,
        statistic: Statistic,
    ) -> Result<Vec<Cow<'_, CellErrors>>> {
        let mut cells = self.compared(study, condition, methods, measure)?;
        // Where most truths are zero, a relative error describes the few that are not.
        cells.retain(|cell| {
            let is_typical = statistic == Statistic::Rmse || 2 * cell.zero_truth <= cell.n;
            is_typical && cell.errors.get(statistic).is_finite()
        });
        cells.sort_by(|a, b| a.errors.get(statistic).total_cmp(&b.errors.get(statistic)));
        Ok(cells)
    }

    /// Whether the methods were given the true series in every trial of a condition.
    pub fn is_undamaged(&self, condition: usize) -> bool {
        self.undamaged[condition]
    }

    pub(super) fn write(&self, study: &Study, out: &mut Tables) -> Result<()> {
        let (design, mut shared) = (study.design, HashMap::new());
        let methods = design.compared_methods();
        for condition in 0..design.conditions.len() {
            for measure in 0..design.measures.len() {
                for cell in self.compared(study, condition, &methods, measure)? {
                    let figures = (cell.n, cell.with_spread(design.statistic));
                    shared.insert([condition, cell.method, measure], figures);
                }
            }
        }
        for cell in &self.cells {
            let figures = shared.remove(&[cell.condition, cell.method, cell.measure]);
            let (shared, shared_error) = figures.map_or((f64::NAN, Bounded::NONE), |(n, error)| {
                (100.0 * n as f64 / cell.n as f64, error)
            });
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
            let &CellErrors { n, failed, breakdowns, mape_sd, bias, zero_truth, .. } = cell;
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
                declined: failed - breakdowns,
                breakdowns,
                answered: cell.answered(),
                shared,
                shared_error,
            });
        }
        Ok(())
    }
}
