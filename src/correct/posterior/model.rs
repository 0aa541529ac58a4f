//! The model of the intervals, and its conditional draws given a complete series.
//!
//! An interval is the mean plus an autoregression. The innovations have heavy tails, and a
//! variance that drifts.

use rand::RngExt;
use rand_distr::{Distribution, Gamma, StandardNormal};

use super::filter::{Lags, ORDER};
use crate::numeric::banded::Banded;
use crate::numeric::stats::dot;
use crate::seed::Stream;

/// The prior of the coefficients: the mean of the first, and a standard deviation that falls
/// with the lag by a power.
const FIRST_COEFFICIENT: f64 = 0.6;
const COEFFICIENT_SPREAD: f64 = 0.4;
const SHRINKAGE: f64 = 0.8;

/// Degrees of freedom of the innovations.
const TAIL_FREEDOM: f64 = 10.0;

/// The log variance is constant over an epoch of this many periods, and an autoregression of
/// order one from epoch to epoch.
pub(super) const EPOCH: f64 = 6.0;
const VOLATILITY_SPREAD: f64 = 0.5;
const VOLATILITY_MEMORY: f64 = 0.7;

/// A slower heart varies more: the variance goes with this power of the epoch's mean interval.
const RATE_POWER: f64 = 3.0;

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

#[derive(Debug)]
pub(super) struct Model {
    /// The oldest lag first, as the intervals lie in memory.
    pub coefficients: Lags,
    pub mean: f64,
    /// The centre of the mean's prior.
    period: f64,
    variance: f64,
    epochs: Vec<Epoch>,
    tails: Option<Gamma<f64>>,
    matrix: Banded,
}

impl Model {
    pub fn new(period: f64, scale: f64, epochs: usize) -> Self {
        let mut coefficients = [0.0; ORDER];
        coefficients[ORDER - 1] = FIRST_COEFFICIENT;
        Self {
            coefficients,
            mean: period,
            period,
            variance: scale * scale,
            epochs: vec![Epoch { drift: 0.0, precision: scale.powi(-2) }; epochs],
            tails: Gamma::new((TAIL_FREEDOM + 1.0) / 2.0, 2.0).ok(),
            matrix: Banded::default(),
        }
    }

    pub fn scale(&self, epoch: usize) -> f64 {
        self.epochs[epoch].precision.powf(-0.5)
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
        let Some(tails) = self.tails else { return };
        for (row, innovation) in rows.iter_mut().zip(innovations).filter(|(row, _)| !row.is_lead_in)
        {
            let surprise = *innovation * *innovation * self.epochs[row.epoch].precision;
            row.weight = tails.sample(rng) / (TAIL_FREEDOM + surprise);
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
        target[ORDER - 1] += FIRST_COEFFICIENT / COEFFICIENT_SPREAD.powi(2);
        self.matrix.clear();
        for (k, row) in products.iter_mut().enumerate() {
            row[k] += (((ORDER - k) as f64).powf(SHRINKAGE) / COEFFICIENT_SPREAD).powi(2);
            self.matrix.push_row(row[..=k].iter().copied());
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
        // For each epoch: its intervals, their sum, and their weighted squared innovations.
        let mut totals = vec![[0.0; 3]; self.epochs.len()];
        for ((row, interval), innovation) in rows.iter().zip(intervals).zip(innovations) {
            if !row.is_lead_in {
                let [count, sum, squares] = &mut totals[row.epoch];
                (*count, *sum) = (*count + 1.0, *sum + interval);
                *squares += row.weight * (innovation * innovation + LEAST_SCALE * LEAST_SCALE);
            }
        }
        let (mut all_count, mut all_squares) = (0.0, 0.0);
        for (index, [count, sum, squares]) in totals.into_iter().enumerate() {
            let by_rate =
                ((sum + self.period) / (count + 1.0) / self.period).max(0.3).powf(-RATE_POWER);
            let drift = self.draw_drift(index, count, squares * by_rate / self.variance, rng);
            self.epochs[index] = Epoch { drift, precision: by_rate * (-drift).exp() };
            all_count += count;
            all_squares += squares * self.epochs[index].precision;
        }
        if let Ok(chi_squared) = Gamma::new(all_count / 2.0, 2.0) {
            self.variance = all_squares / chi_squared.sample(rng);
        }
        self.epochs.iter_mut().for_each(|epoch| epoch.precision /= self.variance);
    }

    /// Metropolis steps that propose from the prior, given the epochs on both sides.
    fn draw_drift(&self, index: usize, count: f64, squares: f64, rng: &mut Stream) -> f64 {
        let sides = [index.wrapping_sub(1), index + 1].map(|side| self.epochs.get(side));
        let memory = VOLATILITY_MEMORY;
        let narrowing = if sides.iter().all(Option::is_some) { 1.0 + memory * memory } else { 1.0 };
        let centre =
            memory * sides.iter().flatten().map(|side| side.drift).sum::<f64>() / narrowing;
        let spread = VOLATILITY_SPREAD * ((1.0 - memory * memory) / narrowing).sqrt();
        let fit = |drift: f64| -0.5 * (count * drift + squares * (-drift).exp());
        let (current, proposed) =
            (self.epochs[index].drift, centre + spread * rng.sample::<f64, _>(StandardNormal));
        if rng.random::<f64>().ln() < fit(proposed) - fit(current) { proposed } else { current }
    }
}
