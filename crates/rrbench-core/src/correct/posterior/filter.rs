//! A Kalman filter of both components of the latest intervals, of which only sums are seen.

use super::model::{FAST, SLOW};
use crate::numeric::stats::dot;

/// One value for each lag of the fast component and then of the slow one, the latest first.
type Lags = [f64; LAGS];
const LAGS: usize = FAST + SLOW;

/// Degrees of freedom of a forecast's error, for each interval in the sum and at most. The tails
/// stand for the doubt about the variances, which the filter takes as known.
const FREEDOM: f64 = 4.0;
const MOST_FREEDOM: f64 = 10.0;

/// The lighter tail starts this many standard deviations and this share below the forecast. The
/// last number says how quickly it then falls away.
const SHORT_TAIL: f64 = 3.0;
const SHORT_SHARE: f64 = 0.06;
const SHORT_DAMPING: f64 = 3.0;

/// How far the first interval after a gap may lie from the local period, as a share of it.
const START_SPREAD: f64 = 0.08;

/// The share of the variance from beat to beat that is the slow component's, at the start.
const START_SLOW_SHARE: f64 = 0.1;

/// The sum of some coming intervals.
#[derive(Debug)]
struct Sum {
    /// Its weights on the past.
    weights: Lags,
    /// The variance that unit innovations of each component add.
    slow: f64,
    fast: f64,
}

/// Both autoregressions, unrolled for the sums of the next 1, 2, ... intervals.
#[derive(Debug)]
pub(super) struct Dynamics {
    slow: [f64; SLOW],
    fast: [f64; FAST],
    sums: Vec<Sum>,
}

impl Dynamics {
    pub fn new(slow: [f64; SLOW], fast: [f64; FAST], longest_sum: usize) -> Self {
        let sums = unrolled(slow).zip(unrolled(fast)).map(|((on_slow, slow), (on_fast, fast))| {
            let weight = |lag: usize| if lag < FAST { on_fast[lag] } else { on_slow[lag - FAST] };
            Sum { weights: std::array::from_fn(weight), slow, fast }
        });
        Self { slow, fast, sums: sums.take(longest_sum).collect() }
    }

    pub fn longest_sum(&self) -> usize {
        self.sums.len()
    }

    /// What is expected of centred `lags` one interval later.
    fn next(&self, lags: &Lags) -> Lags {
        let mut next = [0.0; LAGS];
        next[1..].copy_from_slice(&lags[..LAGS - 1]);
        (next[0], next[FAST]) = (dot(&self.fast, &lags[..FAST]), dot(&self.slow, &lags[FAST..]));
        next
    }
}

/// For ever longer sums of an autoregression: their weights on the past, and their variance.
fn unrolled<const ORDER: usize>(
    coefficients: [f64; ORDER],
) -> impl Iterator<Item = ([f64; ORDER], f64)> {
    let (mut weights, mut total) = (coefficients, [0.0; ORDER]);
    let (mut response, mut variance) = (1.0, 0.0);
    std::iter::repeat_with(move || {
        total = std::array::from_fn(|lag| total[lag] + weights[lag]);
        variance += response * response;
        response += weights[0];
        weights = std::array::from_fn(|lag| {
            weights[0] * coefficients[lag] + weights.get(lag + 1).unwrap_or(&0.0)
        });
        (total, variance)
    })
}

/// The process around one beat, in seconds.
#[derive(Debug, Clone, Copy)]
pub(super) struct Local {
    pub mean: f64,
    /// The variance of each component's innovations.
    pub slow: f64,
    pub fast: f64,
}

/// The distribution of a sum of intervals.
#[derive(Debug, Clone, Copy)]
pub(super) struct Forecast {
    pub mean: f64,
    pub variance: f64,
    freedom: f64,
}

impl Forecast {
    /// Of the sum of `count` intervals.
    pub fn new(mean: f64, variance: f64, count: usize) -> Self {
        Self { mean, variance, freedom: (FREEDOM * count as f64).min(MOST_FREEDOM) }
    }

    pub fn widened(self, variance: f64) -> Self {
        Self { variance: self.variance + variance, ..self }
    }

    /// Of a single sinus interval, whose tail is lighter on the short side: nothing speeds the node up
    /// within one beat.
    pub fn density_of_one(self, interval: f64) -> f64 {
        let beyond = (self.mean - interval)
            - (SHORT_TAIL * self.variance.sqrt()).max(SHORT_SHARE * self.mean);
        let damping =
            if beyond > 0.0 { 1.0 + SHORT_DAMPING * beyond * beyond / self.variance } else { 1.0 };
        self.density(interval) / damping
    }

    /// Student's density, with a constant that is right to 0.2%.
    pub fn density(self, sum: f64) -> f64 {
        let base = 1.0 + (sum - self.mean).powi(2) / (self.freedom * self.variance);
        let shrink = base.recip();
        let constant =
            (1.0 - 0.24 / self.freedom) / (std::f64::consts::TAU * base * self.variance).sqrt();
        (0..self.freedom as u32 / 2).fold(constant, |density, _| density * shrink)
    }
}

#[derive(Debug, Clone)]
pub(super) struct KalmanState {
    mean: Lags,
    covariance: [Lags; LAGS],
}

impl KalmanState {
    /// `spread` is the standard deviation from beat to beat.
    pub fn unknown(period: f64, spread: f64) -> Self {
        let mut covariance = [[0.0; LAGS]; LAGS];
        for (lag, row) in covariance.iter_mut().enumerate() {
            if lag < FAST {
                row[lag] = spread * spread;
            } else {
                row[FAST..].fill((START_SPREAD * period).powi(2));
                row[lag] += START_SLOW_SHARE * spread * spread;
            }
        }
        Self { mean: raised([0.0; LAGS], period), covariance }
    }

    /// Of the sum of the next `count` intervals.
    pub fn forecast(&self, dynamics: &Dynamics, local: Local, count: usize) -> Forecast {
        let Sum { weights, slow, fast } = &dynamics.sums[count - 1];
        let past = dot(weights, &combined(&self.covariance, weights));
        let mean = count as f64 * local.mean + dot(weights, &raised(self.mean, -local.mean));
        Forecast::new(mean, past.max(0.0) + slow * local.slow + fast * local.fast, count)
    }

    /// Moves on by `count` intervals, which add up to `sum` if that is known.
    pub fn advance(&mut self, dynamics: &Dynamics, local: Local, count: usize, sum: Option<f64>) {
        let forecast = self.forecast(dynamics, local, count);
        // A surprise is put down to large innovations, not to the intervals before it.
        let surprise = sum.map_or(0.0, |sum| (sum - forecast.mean).powi(2) / forecast.variance);
        let inflation = ((forecast.freedom + surprise) / (forecast.freedom + 1.0)).max(1.0);
        // The covariance of the running sum with each lag, and its own variance.
        let (mut with_sum, mut sum_variance) = ([0.0; LAGS], 0.0);
        for _ in 0..count {
            self.mean = raised(dynamics.next(&raised(self.mean, -local.mean)), local.mean);
            self.covariance.iter_mut().for_each(|row| *row = dynamics.next(row));
            let mut with_fast = combined(&self.covariance[..FAST], &dynamics.fast);
            let mut with_slow = combined(&self.covariance[FAST..], &dynamics.slow);
            with_fast[0] += inflation * local.fast;
            with_slow[FAST] += inflation * local.slow;
            self.covariance.copy_within(..LAGS - 1, 1);
            (self.covariance[0], self.covariance[FAST]) = (with_fast, with_slow);
            let earlier = dynamics.next(&with_sum);
            with_sum = std::array::from_fn(|lag| earlier[lag] + with_fast[lag] + with_slow[lag]);
            sum_variance += earlier[0] + earlier[FAST] + with_sum[0] + with_sum[FAST];
        }
        let Some(sum) = sum else { return };
        for lag in 0..LAGS {
            let gain = with_sum[lag] / sum_variance;
            self.mean[lag] += gain * (sum - forecast.mean);
            for (entry, other) in self.covariance[lag].iter_mut().zip(with_sum) {
                *entry -= gain * other;
            }
        }
    }
}

/// `lags` with `level` added to the slow component.
fn raised(mut lags: Lags, level: f64) -> Lags {
    lags[FAST..].iter_mut().for_each(|value| *value += level);
    lags
}

fn combined(rows: &[Lags], weights: &[f64]) -> Lags {
    let mut sums = [0.0; LAGS];
    for (row, weight) in rows.iter().zip(weights) {
        sums.iter_mut().zip(row).for_each(|(sum, entry)| *sum += weight * entry);
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Expected, assert_close};

    #[test]
    fn forecasts_agree_with_dense_gaussian_conditioning() {
        for case in Expected::load("posterior") {
            let (slow, fast) = (case.list("slow"), case.list("fast"));
            let dynamics = Dynamics::new(slow.try_into().unwrap(), fast.try_into().unwrap(), 10);
            let [slow, fast] = ["slow_scale", "fast_scale"].map(|key| case.number(key).powi(2));
            let local = Local { mean: case.number("mean"), slow, fast };
            let mut state = KalmanState {
                mean: raised([0.0; LAGS], local.mean),
                covariance: [[0.0; LAGS]; LAGS],
            };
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
