//! The next interval is inverse Gaussian, with a mean that is a weighted sum of the latest ones.

use std::f64::consts::TAU;

use crate::correct::bounds::SHORTEST_FILL;
use crate::numeric::banded::Banded;
use crate::numeric::stats::{dot, sum};
use crate::series::DROP_OUT;

pub(super) const ORDER: usize = 5;

/// An example's weight falls by this share a second.
const DECAY: f64 = 0.02;

/// Fewer examples would fit the coefficients to noise, so they give the spread alone.
const FEWEST_EXAMPLES: usize = 3 * ORDER;

/// In seconds: about what rounding to 128 Hz leaves. A steady heart would otherwise have no spread.
const LEAST_SPREAD: f64 = 0.004;

/// As a share of the interval, where there is no example at all.
const USUAL_SPREAD: f64 = 0.05;

/// The fit stops once a step gains less log likelihood than this, or after this many.
const LEAST_GAIN: f64 = 0.01;
const MOST_STEPS: usize = 10;

/// The latest intervals, in seconds, the newest first.
#[derive(Debug, Clone, Copy)]
pub(super) struct History(pub [f64; ORDER]);

impl History {
    pub fn then(self, duration: f64) -> Self {
        Self(std::array::from_fn(|lag| if lag == 0 { duration } else { self.0[lag - 1] }))
    }
}

/// An interval that the model is fitted to.
#[derive(Debug, Clone, Copy)]
pub(super) struct Example {
    pub history: History,
    pub duration: f64,
    pub time: f64,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Model {
    coefficients: [f64; ORDER],
    /// The inverse Gaussian's λ: an interval's variance is the cube of its mean over this.
    shape: f64,
}

impl Model {
    /// The mean of the latest intervals, with a usual spread at this `period`.
    pub fn plain(period: f64) -> Self {
        Self { coefficients: [1.0 / ORDER as f64; ORDER], shape: period / USUAL_SPREAD.powi(2) }
    }

    /// Maximises the weighted likelihood by Gauss-Newton steps from the present coefficients.
    /// The `examples` are in time order.
    pub fn fit(&mut self, examples: &[Example]) {
        let Some(newest) = examples.last() else { return };
        let weights: Vec<f64> =
            examples.iter().map(|own| (DECAY * (own.time - newest.time)).exp()).collect();
        let highest_shape = newest.duration.powi(3) / LEAST_SPREAD.powi(2);
        let mut matrix = Banded::default();
        for _ in 0..MOST_STEPS {
            let (mut curvature, mut step, mut deviance) =
                ([[0.0; ORDER]; ORDER], [0.0; ORDER], 0.0);
            for (&Example { history, duration, .. }, weight) in examples.iter().zip(&weights) {
                let rate = self.mean(history).recip();
                let (miss, scale) = (duration * rate - 1.0, weight * rate * rate);
                deviance += weight * miss * miss / duration;
                for ((row, slope), lagged) in curvature.iter_mut().zip(&mut step).zip(history.0) {
                    *slope += scale * miss * lagged;
                    let factor = scale * duration * rate * rate * lagged;
                    row.iter_mut().zip(history.0).for_each(|(sum, other)| *sum += factor * other);
                }
            }
            self.shape = (sum(&weights) / deviance).min(highest_shape);
            matrix.clear();
            for (index, row) in curvature.iter_mut().enumerate() {
                // A constant series leaves the matrix singular.
                row[index] *= 1.0 + 1e-9;
                matrix.push_row(row[..=index].iter().copied());
            }
            if examples.len() < FEWEST_EXAMPLES || !matrix.whiten(&mut step) {
                return;
            }
            let gain = self.shape * dot(&step, &step) / 2.0;
            matrix.colour(&mut step);
            self.coefficients.iter_mut().zip(step).for_each(|(own, step)| *own += step);
            if gain < LEAST_GAIN {
                return;
            }
        }
    }

    /// For a history in which the intervals that have a 1 in `guessed` are only estimates. Each is
    /// about as unsure as a prediction, and passes that on.
    pub fn widened(&self, guessed: History) -> Self {
        let added = dot(&self.coefficients.map(|own| own * own), &guessed.0);
        Self { shape: self.shape / (1.0 + added), ..*self }
    }

    /// Held to what a heart can do, as a fault in the `history` can throw it anywhere.
    pub fn mean(&self, history: History) -> f64 {
        dot(&self.coefficients, &history.0).clamp(SHORTEST_FILL, DROP_OUT)
    }

    /// Of `durations` that follow the `history`, one after another.
    pub fn log_likelihood(&self, mut history: History, durations: &[f64]) -> f64 {
        let each = durations.iter().map(|&duration| {
            let mean = self.mean(history);
            history = history.then(duration);
            log_density(duration, mean, self.shape)
        });
        each.sum()
    }

    /// The expected intervals after the `history`, without end.
    pub fn expected(&self, mut history: History) -> impl Iterator<Item = f64> {
        std::iter::repeat_with(move || {
            history = history.then(self.mean(history));
            history.0[0]
        })
    }

    /// How many intervals fit best in `seconds`; 0 for under half of one.
    pub fn count(&self, history: History, mut seconds: f64) -> usize {
        let fits = |mean: &f64| {
            seconds -= mean;
            seconds > -mean / 2.0
        };
        self.expected(history).take_while(fits).count()
    }

    /// Of the next `count` intervals, one or more.
    pub fn forecast(&self, history: History, count: usize) -> Forecast {
        let means: Vec<f64> = self.expected(history).take(count).collect();
        // What a surprise in one interval adds to that interval, and to each later one.
        let mut past = History([0.0; ORDER]).then(1.0);
        let respond = |_| {
            let now = past.0[0];
            past = past.then(dot(&self.coefficients, &past.0));
            now
        };
        let response: Vec<f64> = (0..count).map(respond).collect();
        let mut covariances = vec![0.0; count];
        for (index, mean) in means.iter().enumerate() {
            let with_total = sum(&response[..count - index]) * mean.powi(3) / self.shape;
            let later = covariances[index..].iter_mut().zip(&response);
            later.for_each(|(covariance, response)| *covariance += response * with_total);
        }
        Forecast { means, covariances }
    }
}

/// Some intervals to come. Their total is taken as inverse Gaussian, with its true mean and variance.
pub(super) struct Forecast {
    means: Vec<f64>,
    /// Of each with the total.
    covariances: Vec<f64>,
}

impl Forecast {
    pub fn log_density(&self, total: f64) -> f64 {
        let mean = sum(&self.means);
        log_density(total, mean, mean.powi(3) / sum(&self.covariances))
    }

    /// How far `total` lies from the expected one, in standard deviations.
    pub fn surprise(&self, total: f64) -> f64 {
        (total - sum(&self.means)).abs() / sum(&self.covariances).sqrt()
    }

    /// The likeliest intervals that add up to `total`, if a heart could have them.
    pub fn parts(&self, total: f64) -> Option<Vec<f64>> {
        let share = (total - sum(&self.means)) / sum(&self.covariances);
        let each = self.means.iter().zip(&self.covariances);
        let parts: Vec<f64> = each.map(|(mean, covariance)| mean + share * covariance).collect();
        // An unstable model loses the total to rounding.
        let adds_up = (sum(&parts) - total).abs() < 1e-9;
        let is_possible = |part: &f64| (SHORTEST_FILL..=DROP_OUT).contains(part);
        (adds_up && parts.iter().all(is_possible)).then_some(parts)
    }
}

fn log_density(duration: f64, mean: f64, shape: f64) -> f64 {
    let miss = duration / mean - 1.0;
    ((shape / (TAU * duration.powi(3))).ln() - shape * miss * miss / duration) / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Expected, assert_close};

    #[test]
    fn the_fit_the_densities_and_the_placed_beat_are_scipys() {
        for case in Expected::load("point_process") {
            let (mut history, mut time, mut examples) = (History([0.0; ORDER]), 0.0, Vec::new());
            for duration in case.list("rr_s") {
                time += duration;
                examples.push(Example { history, duration, time });
                history = history.then(duration);
            }
            let mut model = Model::plain(1.0);
            model.fit(&examples[ORDER..]);
            assert_close(&model.coefficients, &case.list("coefficients"), 1e-3);
            assert_close(&[model.shape], &[case.number("shape")], 1e-3);

            let next = case.list("next_s");
            let likelihood = model.log_likelihood(history, &next);
            assert_close(&[likelihood], &[case.number("log_likelihood")], 1e-3);
            let of_total = |count| model.forecast(history, count).log_density(sum(&next[..count]));
            assert_close(&[1, 2, 3].map(of_total), &case.list("log_densities"), 2e-3);
            let parts = model.forecast(history, 2).parts(next[0] + next[1]).unwrap();
            assert_close(&parts[..1], &[case.number("first_part")], 1e-3);
        }
    }
}
