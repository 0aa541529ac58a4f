//! Confidence intervals by resampling subjects.

use rand::RngExt;
use rrbench_core::numeric::stats::{dot, quantile};
use rrbench_core::seed::Stream;

const RESAMPLES: usize = 1000;

/// With fewer subjects than this, a bootstrap interval is far too narrow, and none is given.
const FEWEST_SUBJECTS: usize = 5;

#[derive(Debug)]
pub(crate) struct Bootstrap {
    /// How often each subject is drawn in each resample.
    weights: Vec<Vec<f64>>,
}

impl Bootstrap {
    pub fn new(subjects: usize, rng: &mut Stream) -> Self {
        let resample = |_| {
            let mut weights = vec![0.0; subjects];
            (0..subjects).for_each(|_| weights[rng.random_range(0..subjects)] += 1.0);
            weights
        };
        Self {
            weights: (0..if subjects < FEWEST_SUBJECTS { 0 } else { RESAMPLES })
                .map(resample)
                .collect(),
        }
    }

    /// `statistic` in each resample. It gets each subject's weight.
    pub fn each(&self, statistic: impl Fn(&[f64]) -> f64) -> impl Iterator<Item = f64> {
        self.weights.iter().map(move |weights| statistic(weights))
    }

    pub fn interval(&self, statistic: impl Fn(&[f64]) -> f64) -> [f64; 2] {
        interval_of(self.each(statistic))
    }

    /// The interval of one sum over subjects divided by another.
    pub fn ratio(&self, above: &[f64], below: &[f64]) -> [f64; 2] {
        self.interval(|weights| dot(weights, above) / dot(weights, below))
    }
}

/// The 95% percentile interval of a statistic's values in the resamples.
pub(crate) fn interval_of(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    [quantile(&mut values, 0.025), quantile(&mut values, 0.975)]
}

#[cfg(test)]
mod tests {
    use rrbench_core::seed::Seed;
    use rrbench_core::testing::assert_close;

    use super::*;

    #[test]
    fn the_interval_of_a_mean_is_the_normal_one() {
        // Values of 0 and 2 have an SD of 1, so 400 of them give a standard error of 0.05.
        let values: Vec<f64> = (0..400).map(|k| f64::from(2 * (k % 2))).collect();
        let interval = Bootstrap::new(400, &mut Seed::new(1).stream()).ratio(&values, &[1.0; 400]);
        assert_close(&interval, &[1.0 - 0.098, 1.0 + 0.098], 0.012);
        assert!(
            Bootstrap::new(3, &mut Seed::new(1).stream()).ratio(&[1.0; 3], &[1.0; 3])[0].is_nan()
        );
    }
}
