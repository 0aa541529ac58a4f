//! The error of a cell, recomputed for any resample of the subjects, and means of such errors.

use rayon::prelude::*;
use rrbench_core::error::Result;

use super::contest::EXACT;
use crate::experiment::{Statistic, Study};
use crate::record::Bounded;
use crate::score::summary::CellErrors;
use crate::stats::bootstrap::{Bootstrap, interval_of};

/// The errors of a cell's trials, in rising order, each with its subject.
#[derive(Debug)]
pub(in crate::score) struct Resampled {
    statistic: Statistic,
    trials: Vec<(f64, usize)>,
    /// For each subject: its trials, and the sum of their errors.
    totals: Vec<[f64; 2]>,
}

impl Resampled {
    fn new(study: &Study, cell: &CellErrors) -> Result<Self> {
        let (statistic, mut trials) = (study.design.statistic, Vec::new());
        cell.observe(study, |trial| {
            let error = if statistic == Statistic::Rmse { trial.squared } else { trial.relative };
            trials.extend((!error.is_nan()).then_some((error, trial.subject)));
        })?;
        Ok(Self::of(statistic, trials, study.subjects.len()))
    }

    pub fn of(statistic: Statistic, mut trials: Vec<(f64, usize)>, subjects: usize) -> Self {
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

/// The logarithm of an error, or of a ratio of two: over all subjects, and then in each resample.
#[derive(Debug)]
pub(super) struct LogErrors(Vec<f64>);

impl LogErrors {
    /// Of cells whose errors are above zero.
    pub fn of_cells(
        study: &Study,
        bootstrap: &Bootstrap,
        cells: &[&CellErrors],
    ) -> Result<Vec<Self>> {
        let of_cell = |cell: &&CellErrors| {
            let (error, resampled) =
                (cell.errors.get(study.design.statistic), Resampled::new(study, cell)?);
            // A resample may hold exact trials only. NaN, where it holds none, stays NaN.
            let least = match study.design.statistic {
                Statistic::Rmse => 1e-3 * error,
                Statistic::Mape | Statistic::Median => EXACT,
            };
            let errors = bootstrap.each(|weights| resampled.error(weights));
            let errors = errors.map(|error| if error < least { least } else { error });
            Ok(Self(std::iter::once(error).chain(errors).map(f64::ln).collect()))
        };
        cells.par_iter().map(of_cell).collect()
    }

    pub fn over(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(own, other)| own - other).collect())
    }
}

/// Over cells, with its 95% interval over subjects. NaN while it has no cell.
#[derive(Debug, Default)]
pub(super) struct GeometricMean {
    count: usize,
    /// Laid out as [`LogErrors`].
    sums: Vec<f64>,
}

impl GeometricMean {
    pub fn add(&mut self, cell: &LogErrors) {
        self.count += 1;
        self.sums.resize(cell.0.len(), 0.0);
        self.sums.iter_mut().zip(&cell.0).for_each(|(sum, log)| *sum += log);
    }

    pub fn count(&self) -> usize {
        self.count
    }

    fn means(&self) -> impl Iterator<Item = f64> {
        self.sums.iter().map(|sum| (sum / self.count as f64).exp())
    }

    pub fn value(&self) -> f64 {
        self.means().next().unwrap_or(f64::NAN)
    }

    pub fn interval(&self) -> [f64; 2] {
        interval_of(self.means().skip(1))
    }

    /// The value, and the low and high ends of its interval.
    pub fn bounded(&self) -> Bounded {
        Bounded(self.value(), self.interval())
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
