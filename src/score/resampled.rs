//! The error of a cell, recomputed for any resample of the subjects.

use super::summary::Cell;
use super::{Statistic, Study};
use crate::error::Result;

/// The errors of a cell's trials, in rising order, each with its subject.
#[derive(Debug)]
pub(super) struct Resampled {
    statistic: Statistic,
    trials: Vec<(f64, usize)>,
    /// For each subject: its trials, and the sum of their errors.
    totals: Vec<[f64; 2]>,
}

impl Resampled {
    pub fn new(study: &Study, cell: &Cell) -> Result<Self> {
        let (statistic, mut trials) = (study.design.statistic, Vec::new());
        study.observe(cell.condition, cell.method, cell.measure, |trial| {
            let error = if statistic == Statistic::Rmse { trial.squared } else { trial.relative };
            trials.extend((!error.is_nan()).then_some((error, trial.subject)));
        })?;
        Ok(Self::of(statistic, trials, study.subjects.len()))
    }

    fn of(statistic: Statistic, mut trials: Vec<(f64, usize)>, subjects: usize) -> Self {
        trials.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut totals = vec![[0.0; 2]; subjects];
        for &(error, subject) in &trials {
            totals[subject] = [totals[subject][0] + 1.0, totals[subject][1] + error];
        }
        Self { statistic, trials, totals }
    }

    /// The study's statistic, where each subject counts `weights` times.
    pub fn error(&self, weights: &[f64]) -> f64 {
        let total = |part: usize| -> f64 {
            self.totals.iter().zip(weights).map(|(totals, weight)| totals[part] * weight).sum()
        };
        match self.statistic {
            Statistic::Mape => total(1) / total(0),
            Statistic::Rmse => (total(1) / total(0)).sqrt(),
            Statistic::Median => {
                let (half, mut passed, mut below) = (total(0) / 2.0, 0.0, None);
                for &(error, subject) in &self.trials {
                    passed += weights[subject];
                    if passed > half {
                        return (below.unwrap_or(error) + error) / 2.0;
                    } else if passed == half {
                        below.get_or_insert(error);
                    }
                }
                f64::NAN
            }
        }
    }
}

pub(super) fn geometric_mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(f64::ln).sum::<f64>() / count).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_weight_repeats_a_subjects_trials() {
        let trials = vec![(9.0, 0), (1.0, 0), (4.0, 1), (2.0, 2)];
        let error = |statistic, weights: [f64; 3]| {
            Resampled::of(statistic, trials.clone(), 3).error(&weights)
        };
        assert_eq!(error(Statistic::Median, [1.0; 3]), 3.0);
        assert_eq!(error(Statistic::Median, [1.0, 0.0, 0.0]), 5.0);
        assert_eq!(error(Statistic::Median, [1.0, 1.0, 2.0]), 2.0);
        assert_eq!(error(Statistic::Mape, [2.0, 0.0, 1.0]), 4.4);
        assert_eq!(error(Statistic::Rmse, [0.0, 3.0, 0.0]), 2.0);
    }
}
