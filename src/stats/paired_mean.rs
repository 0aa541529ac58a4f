//! The mean of differences within subjects, each of which is itself uncertain.
//!
//! Errors that are independent between subjects already show in the scatter of their differences.
//! An error that they share, such as a sensor being noisier than was thought, does not. The draws
//! show it, since a draw makes the same guess at the sensor for everyone, and it is added.

use rrbench_core::numeric::stats::{mean, variance};
use statrs::distribution::{ContinuousCDF, StudentsT};

/// One subject's value.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Uncertain {
    pub value: f64,
    /// Equally likely values; none if it is exact.
    pub draws: Vec<f64>,
}

impl Uncertain {
    /// The sum of the `terms`, each with its weight, draw by draw.
    pub fn sum(terms: &[(f64, &Self)]) -> Self {
        let count = terms.iter().map(|(_, own)| own.draws.len()).max().unwrap_or(0);
        let at = |own: &Self, draw: usize| {
            if own.draws.is_empty() { own.value } else { own.draws[draw % own.draws.len()] }
        };
        Self {
            value: terms.iter().map(|(weight, own)| weight * own.value).sum(),
            draws: (0..count)
                .map(|draw| terms.iter().map(|(weight, own)| weight * at(own, draw)).sum())
                .collect(),
        }
    }

    pub fn mean(all: &[Self]) -> Self {
        Self::sum(&all.iter().map(|own| (1.0 / all.len() as f64, own)).collect::<Vec<_>>())
    }

    fn variance(&self) -> f64 {
        if self.draws.len() < 2 { 0.0 } else { variance(&self.draws) }
    }
}

/// What needs two subjects, or any, is NaN with fewer.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct PairedMean {
    pub n: usize,
    pub mean: f64,
    /// Of 95%.
    pub interval: [f64; 2],
    pub p: f64,
}

/// With exact `differences`, this is Student's paired t test.
pub(crate) fn paired_mean(differences: &[Uncertain]) -> PairedMean {
    let values: Vec<f64> = differences.iter().map(|own| own.value).collect();
    let (n, centre) = (values.len() as f64, mean(&values));
    let untested =
        PairedMean { n: values.len(), mean: centre, interval: [f64::NAN; 2], p: f64::NAN };
    let own_errors = mean(&differences.iter().map(Uncertain::variance).collect::<Vec<_>>()) / n;
    // Subjects that agree better than their own errors allow do so by luck.
    let scatter = if n < 2.0 { return untested } else { (variance(&values) / n).max(own_errors) };
    let shared = (Uncertain::mean(differences).variance() - own_errors).max(0.0);
    // Satterthwaite's rule; the shared part is known, and not estimated from the subjects.
    let freedom = ((n - 1.0) * (1.0 + shared / scatter).powi(2)).min(1e6);
    let error = (scatter + shared).sqrt();
    let Some(student) = StudentsT::new(0.0, 1.0, freedom)
        .ok()
        .filter(|_| error > 1e-12 * centre.abs() && error.is_finite())
    else {
        return untested;
    };
    let reach = student.inverse_cdf(0.975) * error;
    PairedMean {
        interval: [centre - reach, centre + reach],
        p: 2.0 * student.sf(centre.abs() / error),
        ..untested
    }
}

#[cfg(test)]
mod tests {
    use rrbench_core::testing::assert_close;

    use super::*;

    /// The hours of sleep gained in Student's own example (Biometrika 6:1, 1908).
    const GAINS: [f64; 10] = [1.2, 2.4, 1.3, 1.3, 0.0, 1.0, 1.8, 0.8, 4.6, 1.4];

    #[test]
    fn exact_values_give_students_test() {
        let test = paired_mean(&GAINS.map(|value| Uncertain { value, draws: Vec::new() }));
        // scipy.stats.ttest_1samp
        assert_close(
            &[test.mean, test.interval[0], test.interval[1], test.p],
            &[1.58, 0.700_114, 2.459_886, 0.002_833],
            1e-5,
        );
    }

    #[test]
    fn an_error_that_all_subjects_share_widens_the_interval_and_their_own_errors_do_not() {
        let width = |error: fn(usize, usize) -> f64| {
            let one = |subject: usize| {
                let value = GAINS[subject];
                Uncertain {
                    value,
                    draws: (0..100).map(|draw| value + error(subject, draw)).collect(),
                }
            };
            let [low, high] = paired_mean(&(0..10).map(one).collect::<Vec<_>>()).interval;
            high - low
        };
        assert_close(
            &[width(|subject, draw| ((subject + draw) % 2) as f64 - 0.5)],
            &[width(|_, _| 0.0)],
            1e-9,
        );
        assert!(width(|_, draw| (draw % 2) as f64 - 0.5) > 1.3 * width(|_, _| 0.0));
    }
}
