//! The model of the intervals, and its conditional draws given a complete series.
//!
//! An interval is the mean plus an autoregression. The innovations have heavy tails, and a
//! variance that drifts.

use rand::RngExt;
use rand_distr::{Distribution, Gamma, StandardNormal};
use statrs::function::gamma::ln_gamma;

use super::filter::{Lags, ORDER};
use crate::numeric::banded::Banded;
use crate::numeric::stats::dot;
use crate::seed::Stream;

/// The prior of the coefficients is on their sums from each lag to the last. The whole sum is
/// near 1, as a heart's power lies at low frequencies; the others shrink to 0 by a power of the lag.
const PERSISTENCE: f64 = 0.9;
const PERSISTENCE_SPREAD: f64 = 0.1;
const TAIL_SPREAD: f64 = 0.3;
const SHRINKAGE: f64 = 0.6;

/// Degrees of freedom of the innovations: the prior's median, and its least value. The excess
/// over that is log-normal. Here and below, a `_DOUBT` is the standard deviation of a prior.
const TAIL_FREEDOM: f64 = 20.0;
const LEAST_FREEDOM: f64 = 3.0;
const TAIL_DOUBT: f64 = 1.2;

/// The log variance is constant over an epoch of this many periods, and drifts between epochs as
/// an autoregression of order one. The drift's standard deviation is log-normal.
pub(super) const EPOCH: f64 = 5.0;
const VOLATILITY: f64 = 0.35;
const VOLATILITY_DOUBT: f64 = 0.7;
const VOLATILITY_MEMORY: f64 = 0.7;

/// A slower heart varies more: the variance goes with a power of the epoch's mean interval.
const RATE_POWER: f64 = 2.5;
const RATE_POWER_DOUBT: f64 = 2.0;

/// In seconds. It keeps a paced or constant rhythm from a variance of zero.
const LEAST_SCALE: f64 = 2e-4;

/// One interval of a completed series, apart from its length.
#[derive(Debug, Clone, Copy)]
pub(super) struct Row {
    pub epoch: usize,
    /// The precision of its innovation, relative to the epoch's: what makes the tails heavy.
    pub weight: f64,
    /// It only leads up to a stretch of the recording, and says nothing about the model.
    pub is_lead_in: bool,
}

#[derive(Debug, Clone, Copy, Default)]
struct Epoch {
    drift: f64,
    /// The inverse of the innovations' variance.
    precision: f64,
}

/// What the intervals of an epoch say about its variance.
#[derive(Debug, Clone, Copy, Default)]
struct Tally {
    count: f64,
    /// The logarithm of their mean over the period.
    slowness: f64,
    /// Their squared innovations, weighted, over the model's variance.
    squares: f64,
}

impl Tally {
    fn fit(&self, log_factor: f64) -> f64 {
        -0.5 * (self.count * log_factor + self.squares * (-log_factor).exp())
    }
}

/// How the variance differs between epochs.
#[derive(Debug, Clone, Copy)]
struct Unevenness {
    volatility: f64,
    rate_power: f64,
}

impl Unevenness {
    fn log_factor(self, drift: f64, tally: &Tally) -> f64 {
        self.volatility * drift + self.rate_power * tally.slowness
    }
}

#[derive(Debug)]
pub(super) struct Model {
    /// The oldest lag first, as the intervals lie in memory.
    pub coefficients: Lags,
    pub mean: f64,
    /// The centre of the mean's prior.
    period: f64,
    variance: f64,
    epochs: Vec<Epoch>,
    /// The prior precision between each coefficient and any older one.
    prior: Lags,
    freedom: f64,
    unevenness: Unevenness,
    matrix: Banded,
}

impl Model {
    pub fn new(period: f64, scale: f64, epochs: usize) -> Self {
        let mut coefficients = [0.0; ORDER];
        coefficients[ORDER - 1] = PERSISTENCE;
        let of_tail = |lag: usize| ((lag as f64).powf(SHRINKAGE) / TAIL_SPREAD).powi(2);
        let prior = std::array::from_fn(|k| {
            PERSISTENCE_SPREAD.powi(-2) + (1..ORDER - k).map(of_tail).sum::<f64>()
        });
        Self {
            coefficients,
            mean: period,
            period,
            variance: scale * scale,
            epochs: vec![Epoch { drift: 0.0, precision: scale.powi(-2) }; epochs],
            prior,
            freedom: TAIL_FREEDOM,
            unevenness: Unevenness { volatility: VOLATILITY, rate_power: RATE_POWER },
            matrix: Banded::default(),
        }
    }

    /// The standard deviation of an innovation, tails included.
    pub fn spread(&self, epoch: usize) -> f64 {
        (self.freedom / (self.freedom - 2.0) / self.epochs[epoch].precision).sqrt()
    }

    pub fn precision(&self, row: &Row) -> f64 {
        row.weight * self.epochs[row.epoch].precision
    }

    /// The innovation of each interval of `series` after the first `ORDER`.
    pub fn innovations(&self, series: &[f64], innovations: &mut Vec<f64>) {
        let intercept = self.mean * (1.0 - self.coefficients.iter().sum::<f64>());
        innovations.clear();
        innovations.extend(
            series.array_windows::<{ ORDER + 1 }>().map(|window| {
                window[ORDER] - intercept - dot(&window[..ORDER], &self.coefficients)
            }),
        );
    }

    /// Draws every parameter once. `series` has `ORDER` values before those of `rows`.
    pub fn update(
        &mut self,
        series: &[f64],
        rows: &mut [Row],
        innovations: &mut Vec<f64>,
        rng: &mut Stream,
    ) {
        self.draw_coefficients(series, rows, rng);
        self.innovations(series, innovations);
        self.draw_mean(rows, innovations, rng);
        self.draw_variances(&series[ORDER..], rows, innovations, rng);
        self.draw_tails(rows, innovations, rng);
    }

    /// The degrees of freedom with the weights integrated out, and then the weights.
    fn draw_tails(&mut self, rows: &mut [Row], innovations: &[f64], rng: &mut Stream) {
        let surprise =
            |row: &Row, innovation: f64| innovation * innovation * self.epochs[row.epoch].precision;
        let counted = rows.iter().zip(innovations).filter(|(row, _)| !row.is_lead_in);
        let surprises: Vec<f64> =
            counted.map(|(row, &innovation)| surprise(row, innovation)).collect();
        let fit = |freedom: f64| {
            let constant =
                ln_gamma((freedom + 1.0) / 2.0) - ln_gamma(freedom / 2.0) - 0.5 * freedom.ln();
            // One logarithm serves several factors.
            let of_chunk =
                |chunk: &[f64]| chunk.iter().map(|s| 1.0 + s / freedom).product::<f64>().ln();
            surprises.len() as f64 * constant
                - 0.5 * (freedom + 1.0) * surprises.chunks(8).map(of_chunk).sum::<f64>()
        };
        let proposed = LEAST_FREEDOM
            + (TAIL_FREEDOM - LEAST_FREEDOM)
                * (TAIL_DOUBT * rng.sample::<f64, _>(StandardNormal)).exp();
        self.freedom = metropolis(self.freedom, proposed, fit, rng);
        let Ok(tails) = Gamma::new((self.freedom + 1.0) / 2.0, 2.0) else { return };
        for (row, surprise) in rows.iter_mut().filter(|row| !row.is_lead_in).zip(surprises) {
            row.weight = tails.sample(rng) / (self.freedom + surprise);
        }
    }

    fn draw_coefficients(&mut self, series: &[f64], rows: &[Row], rng: &mut Stream) {
        let (mut products, mut target) = ([[0.0; ORDER]; ORDER], [0.0; ORDER]);
        for (window, row) in
            series.array_windows::<{ ORDER + 1 }>().zip(rows).filter(|(_, row)| !row.is_lead_in)
        {
            let past: Lags = std::array::from_fn(|k| window[k] - self.mean);
            let precision = self.precision(row);
            for k in 0..ORDER {
                let weighted = precision * past[k];
                target[k] += weighted * (window[ORDER] - self.mean);
                products[k].iter_mut().zip(past).for_each(|(sum, other)| *sum += weighted * other);
            }
        }
        self.matrix.clear();
        for (k, row) in products.iter().enumerate() {
            target[k] += PERSISTENCE / PERSISTENCE_SPREAD.powi(2);
            self.matrix.push_row(row[..=k].iter().map(|product| product + self.prior[k]));
        }
        if self.matrix.draw(&mut target, || rng.sample(StandardNormal)) {
            self.coefficients = target;
        }
    }

    fn draw_mean(&mut self, rows: &[Row], innovations: &mut [f64], rng: &mut Stream) {
        let pull = 1.0 - self.coefficients.iter().sum::<f64>();
        let mut precision = (0.1 * self.period).powi(-2);
        let mut target = precision * (self.period - self.mean);
        for (row, innovation) in rows.iter().zip(&*innovations).filter(|(row, _)| !row.is_lead_in) {
            precision += self.precision(row) * pull * pull;
            target += self.precision(row) * pull * innovation;
        }
        let shift = target / precision + rng.sample::<f64, _>(StandardNormal) / precision.sqrt();
        self.mean += shift;
        innovations.iter_mut().for_each(|innovation| *innovation -= pull * shift);
    }

    fn draw_variances(
        &mut self,
        intervals: &[f64],
        rows: &[Row],
        innovations: &[f64],
        rng: &mut Stream,
    ) {
        let mut tallies = vec![Tally::default(); self.epochs.len()];
        for ((row, interval), innovation) in rows.iter().zip(intervals).zip(innovations) {
            if !row.is_lead_in {
                let tally = &mut tallies[row.epoch];
                tally.count += 1.0;
                tally.slowness += interval / self.period - 1.0;
                tally.squares +=
                    row.weight * (innovation.powi(2) + LEAST_SCALE.powi(2)) / self.variance;
            }
        }
        for tally in &mut tallies {
            tally.slowness = (1.0 + tally.slowness / (tally.count + 1.0)).max(0.3).ln();
        }
        for (index, tally) in tallies.iter().enumerate() {
            let (current, proposed) = (self.epochs[index].drift, self.propose_drift(index, rng));
            let fit = |drift| tally.fit(self.unevenness.log_factor(drift, tally));
            self.epochs[index].drift = metropolis(current, proposed, fit, rng);
        }
        let [by_drift, by_rate]: [f64; 2] =
            [rng.sample(StandardNormal), rng.sample(StandardNormal)];
        let mut proposed = self.unevenness;
        if rng.random() {
            proposed.volatility = VOLATILITY * (VOLATILITY_DOUBT * by_drift).exp();
        } else {
            proposed.rate_power = RATE_POWER + RATE_POWER_DOUBT * by_rate;
        }
        let fit = |unevenness: Unevenness| {
            let epochs = self.epochs.iter().zip(&tallies);
            epochs.map(|(epoch, tally)| tally.fit(unevenness.log_factor(epoch.drift, tally))).sum()
        };
        self.unevenness = metropolis(self.unevenness, proposed, fit, rng);
        let (mut count, mut squares) = (0.0, 0.0);
        for (epoch, tally) in self.epochs.iter_mut().zip(&tallies) {
            epoch.precision = (-self.unevenness.log_factor(epoch.drift, tally)).exp();
            count += tally.count;
            squares += tally.squares * epoch.precision;
        }
        if let Ok(chi_squared) = Gamma::new(count / 2.0, 2.0) {
            self.variance *= squares / chi_squared.sample(rng);
        }
        self.epochs.iter_mut().for_each(|epoch| epoch.precision /= self.variance);
    }

    /// A draw from the prior, given the epochs on both sides.
    fn propose_drift(&self, index: usize, rng: &mut Stream) -> f64 {
        let sides = [index.wrapping_sub(1), index + 1].map(|side| self.epochs.get(side));
        let memory = VOLATILITY_MEMORY;
        let narrowing = if sides.iter().all(Option::is_some) { 1.0 + memory * memory } else { 1.0 };
        let centre =
            memory * sides.iter().flatten().map(|side| side.drift).sum::<f64>() / narrowing;
        centre + ((1.0 - memory * memory) / narrowing).sqrt() * rng.sample::<f64, _>(StandardNormal)
    }
}

/// One Metropolis step, where `proposed` is a draw from the prior and `fit` the log-likelihood.
fn metropolis<T: Copy>(current: T, proposed: T, fit: impl Fn(T) -> f64, rng: &mut Stream) -> T {
    if rng.random::<f64>().ln() < fit(proposed) - fit(current) { proposed } else { current }
}
