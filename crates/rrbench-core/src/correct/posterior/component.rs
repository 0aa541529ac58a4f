//! An autoregression with heavy tails and a changing variance, and its conditional draws.

use rand_distr::{ChiSquared, Distribution};

use super::volatility::{Belief, Tally, Volatility};
use crate::numeric::banded::Banded;
use crate::numeric::stats::{dot, sum};
use crate::seed::{Stream, normal};

/// Degrees of freedom of the coefficients' prior. Deep breathing needs far larger ones than usual.
const PRIOR_FREEDOM: f64 = 5.0;

/// In seconds. It keeps a paced or constant rhythm from a variance of zero.
const LEAST_SCALE: f64 = 2e-4;

/// One interval of a completed series, apart from its length.
#[derive(Debug, Clone, Copy)]
pub(super) struct IntervalSite {
    pub epoch: usize,
    /// It only leads up to a stretch of the recording, and says nothing about the model.
    pub is_lead_in: bool,
}

/// One component of each row.
#[derive(Debug, Default)]
pub(super) struct Part {
    pub values: Vec<f64>,
    /// The precision of each innovation, relative to its epoch's: what makes the tails heavy.
    pub weights: Vec<f64>,
}

/// Here and below, coefficients start with that of the latest value.
#[derive(Debug)]
pub(super) struct Prior<const ORDER: usize> {
    pub coefficients: [f64; ORDER],
    pub precision: [[f64; ORDER]; ORDER],
    pub mean: Belief,
    /// Degrees of freedom of the innovations.
    pub freedom: f64,
    /// The precision of a lead-in's innovations, relative to its epoch's. It is under 1, so that a
    /// few rows can reach any likely start.
    pub lead_in_weight: f64,
}

/// How minus the log density depends on one value: it is a quadratic.
#[derive(Debug, Clone, Copy)]
pub(super) struct Term<const WIDTH: usize> {
    pub slope: f64,
    /// The precision between the value and itself, the one before, and so on.
    pub precisions: [f64; WIDTH],
}

#[derive(Debug)]
pub(super) struct Component<const ORDER: usize> {
    pub coefficients: [f64; ORDER],
    pub mean: f64,
    pub volatility: Volatility,
    prior: Prior<ORDER>,
    matrix: Banded,
}

impl<const ORDER: usize> Component<ORDER> {
    pub fn new(prior: Prior<ORDER>, volatility: Volatility) -> Self {
        let (coefficients, mean) = (prior.coefficients, prior.mean.centre);
        Self { coefficients, mean, volatility, prior, matrix: Banded::default() }
    }

    /// The standard deviation of the innovations in each epoch, tails included.
    pub fn spreads(&self) -> impl Iterator<Item = f64> {
        let tails = self.prior.freedom / (self.prior.freedom - 2.0);
        self.volatility.precisions().iter().map(move |precision| (tails / precision).sqrt())
    }

    /// The term of each value, and one of zeros after them. `WIDTH` must exceed `ORDER`.
    pub fn terms<const WIDTH: usize>(
        &self,
        rows: &[IntervalSite],
        part: &Part,
    ) -> Vec<Term<WIDTH>> {
        // What one unit more of a value adds to its own innovation, and to each later one.
        let effect = |lag: usize| match lag {
            0 => 1.0,
            _ => self.coefficients.get(lag - 1).map_or(0.0, |coefficient| -coefficient),
        };
        let effects: [f64; WIDTH] = std::array::from_fn(effect);
        let products: [[f64; WIDTH]; WIDTH] =
            std::array::from_fn(|lag| std::array::from_fn(|back| effect(lag) * effect(lag + back)));
        let mut precisions = self.precisions(rows, part, self.prior.lead_in_weight);
        let mut pulls = self.innovations(&self.centred(&part.values));
        pulls.iter_mut().zip(&precisions).for_each(|(pull, precision)| *pull *= precision);
        precisions.extend([0.0; WIDTH]);
        pulls.extend([0.0; WIDTH]);
        let term = |(precisions, pulls): (&[f64; WIDTH], &[f64; WIDTH])| {
            let mut sums = [0.0; WIDTH];
            for (precision, products) in precisions.iter().zip(&products).take(ORDER + 1) {
                sums.iter_mut()
                    .zip(products)
                    .for_each(|(sum, product)| *sum += precision * product);
            }
            Term { slope: dot(pulls, &effects), precisions: sums }
        };
        precisions.array_windows().zip(pulls.array_windows()).map(term).collect()
    }

    /// Draws every parameter once. `slowness` has a value for each epoch.
    pub fn update(
        &mut self,
        rows: &[IntervalSite],
        part: &mut Part,
        slowness: &[f64],
        rng: &mut Stream,
    ) {
        let (centred, precisions) = (self.centred(&part.values), self.precisions(rows, part, 0.0));
        self.draw_coefficients(&centred, &precisions, rng);
        let mut innovations = self.innovations(&centred);
        if !self.prior.mean.is_fixed() {
            self.draw_mean(&precisions, &mut innovations, rng);
        }
        let mut tallies = vec![Tally::default(); slowness.len()];
        for ((row, weight), innovation) in rows.iter().zip(&part.weights).zip(&innovations) {
            if !row.is_lead_in {
                tallies[row.epoch].count += 1.0;
                tallies[row.epoch].squares += weight * (innovation.powi(2) + LEAST_SCALE.powi(2));
            }
        }
        self.volatility.update(&tallies, slowness, rng);
        let Ok(chi_squared) = ChiSquared::new(self.prior.freedom + 1.0) else { return };
        for ((row, weight), innovation) in rows.iter().zip(&mut part.weights).zip(innovations) {
            let surprise = innovation.powi(2) * self.volatility.precisions()[row.epoch];
            *weight = chi_squared.sample(rng) / (self.prior.freedom + surprise);
        }
    }

    /// `ORDER` zeros, then `values` less the mean.
    fn centred(&self, values: &[f64]) -> Vec<f64> {
        [0.0; ORDER].into_iter().chain(values.iter().map(|value| value - self.mean)).collect()
    }

    fn innovations(&self, centred: &[f64]) -> Vec<f64> {
        let mut oldest_first = self.coefficients;
        oldest_first.reverse();
        let innovation = |(value, past): (&f64, &[f64; ORDER])| value - dot(past, &oldest_first);
        centred[ORDER..].iter().zip(centred.array_windows()).map(innovation).collect()
    }

    fn precisions(&self, rows: &[IntervalSite], part: &Part, lead_in_weight: f64) -> Vec<f64> {
        let of_epochs = self.volatility.precisions();
        let precision = |(row, &weight): (&IntervalSite, &f64)| {
            of_epochs[row.epoch] * if row.is_lead_in { lead_in_weight } else { weight }
        };
        rows.iter().zip(&part.weights).map(precision).collect()
    }

    fn draw_coefficients(&mut self, centred: &[f64], precisions: &[f64], rng: &mut Stream) {
        // Student's prior is a Gaussian one whose precision has a random factor.
        let Ok(chi_squared) = ChiSquared::new(PRIOR_FREEDOM + ORDER as f64) else { return };
        let Prior { coefficients: centre, precision: prior, .. } = &self.prior;
        let offsets: [f64; ORDER] = std::array::from_fn(|k| self.coefficients[k] - centre[k]);
        let distance = dot(&offsets, &prior.map(|row| dot(&row, &offsets)));
        let trust = chi_squared.sample(rng) / (PRIOR_FREEDOM + distance);

        let lagged = |lag: usize| &centred[ORDER - lag..][..precisions.len()];
        let (mut drawn, mut weighted) = ([0.0; ORDER], Vec::new());
        self.matrix.clear();
        for (k, prior) in prior.iter().enumerate() {
            weighted.clear();
            weighted
                .extend(precisions.iter().zip(lagged(k + 1)).map(|(weight, value)| weight * value));
            drawn[k] = dot(&weighted, lagged(0)) + trust * dot(prior, centre);
            self.matrix.push_row((0..=k).map(|j| dot(&weighted, lagged(j + 1)) + trust * prior[j]));
        }
        if self.matrix.draw(&mut drawn, || normal(rng)) && is_stationary(&drawn) {
            self.coefficients = drawn;
        }
    }

    fn draw_mean(&mut self, precisions: &[f64], innovations: &mut [f64], rng: &mut Stream) {
        let (Belief { centre, doubt }, pull) = (self.prior.mean, 1.0 - sum(&self.coefficients));
        let precision = doubt.powi(-2) + pull * pull * sum(precisions);
        let target = (centre - self.mean) / doubt.powi(2) + pull * dot(precisions, innovations);
        let shift = target / precision + normal(rng) / precision.sqrt();
        self.mean += shift;
        innovations.iter_mut().for_each(|innovation| *innovation -= pull * shift);
    }
}

/// By Levinson's recursion, run backwards.
pub(super) fn is_stationary<const ORDER: usize>(coefficients: &[f64; ORDER]) -> bool {
    let mut a = *coefficients;
    for order in (0..ORDER).rev() {
        let (reflection, longer) = (a[order], a);
        if reflection.abs() >= 1.0 {
            return false;
        }
        for lag in 0..order {
            a[lag] = (longer[lag] + reflection * longer[order - 1 - lag])
                / (1.0 - reflection * reflection);
        }
    }
    true
}
