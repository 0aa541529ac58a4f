//! A Kalman filter of the latest intervals, of which often only a sum is known.

use crate::numeric::stats::dot;

/// Past intervals that predict the next one.
pub(super) const ORDER: usize = 12;

/// One value for each lag, the latest first.
pub(super) type Lags = [f64; ORDER];

/// Degrees of freedom of a forecast's error, for each interval in the sum and at most: a longer
/// sum is nearer to Gaussian.
const FREEDOM: f64 = 4.0;
const MOST_FREEDOM: f64 = 20.0;

/// How far the first interval after a gap may lie from the local period, as a share of it.
const START_SPREAD: f64 = 0.08;

/// An autoregression, unrolled for sums of intervals.
#[derive(Debug)]
pub(super) struct Dynamics {
    coefficients: Lags,
    /// For the sum of the next 1, 2, ... intervals: its weights on the past, and the variance
    /// that unit innovations add.
    sums: Vec<(Lags, f64)>,
}

impl Dynamics {
    pub fn new(coefficients: Lags, longest_sum: usize) -> Self {
        let (mut weights, mut total) = (coefficients, [0.0; ORDER]);
        let (mut response, mut variance) = (1.0, 0.0);
        let next = |_| {
            total = std::array::from_fn(|lag| total[lag] + weights[lag]);
            variance += response * response;
            response += weights[0];
            weights = std::array::from_fn(|lag| {
                weights[0] * coefficients[lag] + weights.get(lag + 1).unwrap_or(&0.0)
            });
            (total, variance)
        };
        Self { coefficients, sums: (0..longest_sum).map(next).collect() }
    }

    pub fn longest_sum(&self) -> usize {
        self.sums.len()
    }
}

/// The process around one beat, in seconds.
#[derive(Debug, Clone, Copy)]
pub(super) struct Local {
    pub mean: f64,
    /// The scale of the innovations.
    pub scale: f64,
}

/// The distribution of a sum of intervals.
#[derive(Debug, Clone, Copy)]
pub(super) struct Forecast {
    pub mean: f64,
    pub variance: f64,
    freedom: f64,
}

impl Forecast {
    /// Student's density, with a constant that is right to 0.2%.
    pub fn density(self, sum: f64) -> f64 {
        let base = 1.0 + (sum - self.mean).powi(2) / (self.freedom * self.variance);
        let constant =
            (1.0 - 0.24 / self.freedom) / (std::f64::consts::TAU * base * self.variance).sqrt();
        constant / base.powi(self.freedom as i32 / 2)
    }
}

#[derive(Debug, Clone)]
pub(super) struct State {
    mean: Lags,
    covariance: [Lags; ORDER],
    /// How many of the latest intervals are known. Once all are, the covariance needs no work.
    known: usize,
}

impl State {
    pub fn unknown(period: f64, scale: f64) -> Self {
        let mut covariance = [[(START_SPREAD * period).powi(2); ORDER]; ORDER];
        (0..ORDER).for_each(|lag| covariance[lag][lag] += scale * scale);
        Self { mean: [period; ORDER], covariance, known: 0 }
    }

    /// Of the sum of the next `count` intervals.
    pub fn forecast(&self, dynamics: &Dynamics, local: Local, count: usize) -> Forecast {
        let (weights, added) = &dynamics.sums[count - 1];
        let past: f64 = (self.covariance.iter().zip(weights).skip(self.known))
            .map(|(row, weight)| weight * dot(row, weights))
            .sum();
        Forecast {
            mean: count as f64 * local.mean + dot(weights, &self.mean.map(|x| x - local.mean)),
            variance: past.max(0.0) + added * local.scale * local.scale,
            freedom: (FREEDOM * count as f64).min(MOST_FREEDOM),
        }
    }

    /// Moves on by `count` intervals, which add up to `sum` if that is known.
    pub fn advance(&mut self, dynamics: &Dynamics, local: Local, count: usize, sum: Option<f64>) {
        let forecast = self.forecast(dynamics, local, count);
        // A surprise is put down to a large innovation, not to the intervals before it.
        let surprise = sum.map_or(0.0, |sum| (sum - forecast.mean).powi(2) / forecast.variance);
        let innovation = local.scale.powi(2)
            * ((forecast.freedom + surprise) / (forecast.freedom + 1.0)).max(1.0);
        let a = &dynamics.coefficients;
        if let (ORDER, 1, Some(sum)) = (self.known, count, sum) {
            return push(&mut self.mean, sum);
        }
        // The covariance of the running sum with each lag, and its own variance.
        let (mut with_sum, mut sum_variance) = ([0.0; ORDER], 0.0);
        for _ in 0..count {
            let mut with_next = self.covariance.map(|row| dot(&row, a));
            let variance = dot(&with_next, a) + innovation;
            let sum_with_next = dot(&with_sum, a);
            let next = local.mean + dot(a, &self.mean.map(|x| x - local.mean));
            push(&mut self.mean, next);
            push(&mut with_next, variance);
            push(&mut with_sum, sum_with_next);
            sum_variance += 2.0 * sum_with_next + variance;
            for lag in (1..ORDER).rev() {
                self.covariance[lag] = self.covariance[lag - 1];
                push(&mut self.covariance[lag], with_next[lag]);
            }
            self.covariance[0] = with_next;
            with_sum = std::array::from_fn(|lag| with_sum[lag] + with_next[lag]);
        }
        self.known = if count == 1 && sum.is_some() { self.known + 1 } else { 0 };
        let Some(sum) = sum else { return };
        for lag in 0..ORDER {
            let gain = with_sum[lag] / sum_variance;
            self.mean[lag] += gain * (sum - forecast.mean);
            for (entry, other) in self.covariance[lag].iter_mut().zip(with_sum) {
                *entry -= gain * other;
            }
        }
    }
}

fn push(lags: &mut Lags, latest: f64) {
    lags.copy_within(..ORDER - 1, 1);
    lags[0] = latest;
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Expected, assert_close};

    #[test]
    fn forecasts_agree_with_dense_gaussian_conditioning() {
        for case in Expected::load("posterior") {
            let dynamics = Dynamics::new(case.list("coefficients").try_into().unwrap(), 10);
            let local = Local { mean: case.number("mean"), scale: case.number("scale") };
            let mut state = State::unknown(local.mean, local.scale);
            case.list("past")
                .iter()
                .for_each(|&known| state.advance(&dynamics, local, 1, Some(known)));
            let mut forecasts = Vec::new();
            for (count, sum) in case.list("counts").into_iter().zip(case.list("sums")) {
                let forecast = state.forecast(&dynamics, local, count as usize);
                forecasts.extend([forecast.mean, 1e4 * forecast.variance]);
                state.advance(&dynamics, local, count as usize, Some(sum));
            }
            assert_close(&forecasts, &case.list("forecasts"), 1e-8);
        }
    }
}
