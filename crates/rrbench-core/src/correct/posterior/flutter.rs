//! The flutter of a Holter tape: a steady wobble in the recorded beat times, of a few milliseconds.
//!
//! It keeps its phase in seconds and not in beats, so the autoregressions cannot follow it.

use rand::RngExt;
use realfft::num_complex::Complex64;

use super::component::{Component, IntervalSite, Part};
use super::model::FAST;
use super::volatility::Belief;
use crate::numeric::banded::Banded;
use crate::numeric::stats::dot;
use crate::seed::{Stream, normal};

/// The base frequency, as in the tapes of `nsr2db`, about half of which flutter.
const HERTZ: Belief = Belief { centre: 0.3705, doubt: 0.0015 };

/// The prior standard deviation of the cosine and sine amplitudes at two, three and four times
/// that frequency, in seconds.
const SCALES: [f64; 3] = [0.0015, 0.0006, 0.0007];
const WAVES: usize = 2 * SCALES.len();

/// The times of the beats that open and close a row, in seconds.
pub(super) type EndBeats = [f64; 2];

#[derive(Debug)]
pub(super) struct Flutter {
    hertz: f64,
    /// Of each wave, over its scale; none where the tape runs true.
    amplitudes: Option<[f64; WAVES]>,
}

impl Default for Flutter {
    fn default() -> Self {
        Self { hertz: HERTZ.centre, amplitudes: None }
    }
}

impl Flutter {
    /// What it adds to the length of each row.
    pub fn along(&self, ends: &[EndBeats]) -> Vec<f64> {
        match self.amplitudes {
            Some(amplitudes) => waves(self.hertz, ends).map(|row| dot(&row, &amplitudes)).collect(),
            None => vec![0.0; ends.len()],
        }
    }

    /// Draws it afresh, given that `part` is the sum of the `fast` component and the flutter.
    pub fn update(
        &mut self,
        fast: &Component<FAST>,
        rows: &[IntervalSite],
        ends: &[EndBeats],
        part: &Part,
        rng: &mut Stream,
    ) {
        let whiten = fast.whitener(rows, part);
        let seen = whiten(&part.values);
        let fit = |hertz| {
            let rows: Vec<_> = waves(hertz, ends).collect();
            let column = |wave| whiten(&rows.iter().map(|row| row[wave]).collect::<Vec<_>>());
            Some((hertz, Fit::new(&std::array::from_fn(column), &seen)?))
        };
        let proposal = HERTZ.centre + HERTZ.doubt * normal(rng);
        let (Some(old), Some(new)) = (fit(self.hertz), fit(proposal)) else { return };
        // The proposal comes from the prior, so only the evidence decides.
        let is_taken = rng.random::<f64>().ln() < new.1.log_evidence() - old.1.log_evidence();
        let (hertz, fit) = if is_taken { new } else { old };
        let is_there = rng.random::<f64>().ln() < fit.log_odds - fit.log_evidence();
        *self = Self { hertz, amplitudes: is_there.then(|| fit.amplitudes(|| normal(rng))) };
    }
}

/// What each cosine and sine in the beat times, at its scale, adds to each row.
fn waves(hertz: f64, ends: &[EndBeats]) -> impl Iterator<Item = [f64; WAVES]> {
    let at = move |time: f64| {
        let base = Complex64::cis(std::f64::consts::TAU * hertz * time);
        let (mut wave, mut values) = (base, [0.0; WAVES]);
        for (pair, scale) in values.chunks_mut(2).zip(SCALES) {
            wave *= base;
            pair.copy_from_slice(&[scale * wave.re, scale * wave.im]);
        }
        values
    };
    // Most rows open where the one before closed.
    let mut last = (f64::NAN, [0.0; WAVES]);
    ends.iter().map(move |&[start, end]| {
        let before = if start == last.0 { last.1 } else { at(start) };
        last = (end, at(end));
        std::array::from_fn(|wave| last.1[wave] - before[wave])
    })
}

/// The Gaussian posterior of the amplitudes at one frequency.
struct Fit {
    precision: Banded,
    whitened_mean: [f64; WAVES],
    /// Of flutter against none.
    log_odds: f64,
}

impl Fit {
    /// The amplitudes are standard normal beforehand, and so is the noise in `seen`.
    fn new(waves: &[Vec<f64>; WAVES], seen: &[f64]) -> Option<Self> {
        let mut precision = Banded::default();
        for (row, wave) in waves.iter().enumerate() {
            precision.push_row((0..=row).map(|k| dot(wave, &waves[k]) + f64::from(k == row)));
        }
        let mut whitened_mean = waves.each_ref().map(|wave| dot(wave, seen));
        precision.whiten(&mut whitened_mean).then(|| {
            let log_odds =
                0.5 * (dot(&whitened_mean, &whitened_mean) - precision.log_determinant());
            Self { precision, whitened_mean, log_odds }
        })
    }

    /// With flutter or without, which are equally likely beforehand: log(1 + odds).
    fn log_evidence(&self) -> f64 {
        self.log_odds.max(0.0) + (-self.log_odds.abs()).exp().ln_1p()
    }

    /// `noise` is standard normal.
    fn amplitudes(&self, mut noise: impl FnMut() -> f64) -> [f64; WAVES] {
        let mut amplitudes = self.whitened_mean.map(|mean| mean + noise());
        self.precision.colour(&mut amplitudes);
        amplitudes
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::super::tests::{heart, losing, squared_error};
    use super::*;
    use crate::series::RrSeries;
    use crate::testing::assert_close;

    #[test]
    fn the_odds_and_amplitudes_agree_with_numerical_integration() {
        let (first, last) = ([0.6, -1.3, 0.2, 1.0], [1.2, -0.8, -0.9, 0.3]);
        let seen = [1.5f64, -2.0, 0.3, 0.4];
        // Integrals over two amplitudes, of the prior times the likelihood ratio.
        let moments = |a: f64, b: f64| [1.0, a, b, a * a, a * b, b * b];
        let mut integrals = [0.0; 6];
        let grid = || (-160..=160).map(|k| f64::from(k) / 20.0);
        for (a, b) in grid().flat_map(|a| grid().map(move |b| (a, b))) {
            let gain = |k: usize| seen[k].powi(2) - (seen[k] - a * first[k] - b * last[k]).powi(2);
            let exponent = (0..4).map(gain).sum::<f64>() - a * a - b * b;
            let mass = (0.5 * exponent).exp() / 400.0 / TAU;
            integrals.iter_mut().zip(moments(a, b)).for_each(|(sum, of)| *sum += mass * of);
        }
        let mut waves = [[0.0; 4]; WAVES];
        (waves[0], waves[WAVES - 1]) = (first, last);
        let fit = Fit::new(&waves.map(Vec::from), &seen).unwrap();
        let odds = integrals[0];
        assert_close(&[fit.log_odds, fit.log_evidence()], &[odds.ln(), odds.ln_1p()], 1e-9);

        // All patterns of signs together have the mean and covariance of standard normal noise.
        let mut means = [0.0; 6];
        for signs in 0..1 << WAVES {
            let mut noise = (0..WAVES).map(|bit| f64::from(2 * (signs >> bit & 1) - 1));
            let [a, .., b] = fit.amplitudes(|| noise.next().unwrap());
            means
                .iter_mut()
                .zip(moments(a, b))
                .for_each(|(mean, of)| *mean += of / f64::from(1 << WAVES));
        }
        assert_close(&means, &integrals.map(|integral| integral / odds), 1e-9);
    }

    #[test]
    fn lost_beats_are_placed_better_on_a_tape_that_flutters() {
        // The rate wanders, so that the wobble has no steady period in beats.
        let heart = heart(500, 1, |_, time, noise| 0.8 + 0.1 * (0.1 * time).sin() + 0.002 * noise);
        let on_tape =
            |time: f64| ((time + 0.005 * (TAU * 0.742 * time).sin()) * 128.0).round() / 128.0;
        let truth: Vec<f64> = heart.beats().into_iter().map(on_tape).collect();
        let damaged = losing(&RrSeries::from_beats(&truth).unwrap(), 0.25, 1);
        let [with, without] = [true, false].map(|holter| squared_error(holter, &damaged, &truth));
        assert!(with < 0.7 * without, "{with} against {without}");
    }
}
