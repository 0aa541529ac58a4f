//! The flutter of a Holter tape: a steady wobble in the recorded beat times, of a few milliseconds.
//!
//! It keeps its phase in seconds and not in beats, so the autoregressions cannot follow it.

use rand::RngExt;

use super::component::{Component, Part, Row};
use super::model::FAST;
use super::volatility::Belief;
use crate::numeric::stats::dot;
use crate::seed::{Stream, normal};

/// As in the tapes of `nsr2db`, about half of which have it.
const HERTZ: Belief = Belief { centre: 0.741, doubt: 0.003 };

/// The prior standard deviation of its cosine and sine amplitudes, in seconds.
const AMPLITUDE: f64 = 0.0015;

/// The times of the beats that open and close a row, in seconds.
pub(super) type Ends = [f64; 2];

#[derive(Debug)]
pub(super) struct Flutter {
    hertz: f64,
    /// Of the cosine and the sine; zero where the tape runs true.
    amplitudes: [f64; 2],
}

impl Default for Flutter {
    fn default() -> Self {
        Self { hertz: HERTZ.centre, amplitudes: [0.0; 2] }
    }
}

impl Flutter {
    /// What it adds to the length of each row.
    pub fn along(&self, ends: &[Ends]) -> Vec<f64> {
        if self.amplitudes == [0.0; 2] {
            return vec![0.0; ends.len()];
        }
        let [cosines, sines] = waves(self.hertz, ends);
        cosines
            .into_iter()
            .zip(sines)
            .map(|wave| dot(&<[f64; 2]>::from(wave), &self.amplitudes))
            .collect()
    }

    /// Draws it afresh, given that `part` is the sum of the `fast` component and the flutter.
    pub fn update(
        &mut self,
        fast: &Component<FAST>,
        rows: &[Row],
        ends: &[Ends],
        part: &Part,
        rng: &mut Stream,
    ) {
        let whiten = fast.whitener(rows, part);
        let seen = whiten(&part.values);
        let fit = |hertz| Fit::new(hertz, &waves(hertz, ends).map(|wave| whiten(&wave)), &seen);
        // The proposal is the prior, so only the evidence decides.
        let (old, new) = (fit(self.hertz), fit(HERTZ.centre + HERTZ.doubt * normal(rng)));
        let fit = if rng.random::<f64>().ln() < new.log_evidence() - old.log_evidence() {
            new
        } else {
            old
        };
        let is_there = rng.random::<f64>().ln() < fit.log_odds - fit.log_evidence();
        self.hertz = fit.hertz;
        self.amplitudes =
            if is_there { fit.amplitudes([normal(rng), normal(rng)]) } else { [0.0; 2] };
    }
}

/// What a unit cosine and a unit sine in the beat times add to each row.
fn waves(hertz: f64, ends: &[Ends]) -> [Vec<f64>; 2] {
    // Most rows open where the one before closed.
    let mut last = (f64::NAN, (0.0, 0.0));
    let mut at = |time: f64| {
        if time != last.0 {
            last = (time, (std::f64::consts::TAU * hertz * time).sin_cos());
        }
        last.1
    };
    let change = |&[start, end]: &Ends| {
        let (start, end) = (at(start), at(end));
        (end.1 - start.1, end.0 - start.0)
    };
    <(Vec<_>, Vec<_>)>::into(ends.iter().map(change).unzip())
}

/// The Gaussian posterior of the amplitudes at one frequency.
struct Fit {
    hertz: f64,
    /// The Cholesky factor of its precision, row by row, and the mean times its transpose.
    factor: [f64; 3],
    scaled_mean: [f64; 2],
    /// Of flutter against none.
    log_odds: f64,
}

impl Fit {
    /// `waves` and `seen` are whitened, so the noise is standard normal.
    fn new(hertz: f64, [cosines, sines]: &[Vec<f64>; 2], seen: &[f64]) -> Self {
        let prior = AMPLITUDE.powi(-2);
        let first = (dot(cosines, cosines) + prior).sqrt();
        let cross = dot(cosines, sines) / first;
        let second = (dot(sines, sines) + prior - cross * cross).sqrt();
        let of_cosine = dot(cosines, seen) / first;
        let scaled_mean = [of_cosine, (dot(sines, seen) - cross * of_cosine) / second];
        let log_odds = 0.5 * dot(&scaled_mean, &scaled_mean) - (first * second / prior).ln();
        Self { hertz, factor: [first, cross, second], scaled_mean, log_odds }
    }

    /// With flutter or without, which are equally likely beforehand: log(1 + odds).
    fn log_evidence(&self) -> f64 {
        self.log_odds.max(0.0) + (-self.log_odds.abs()).exp().ln_1p()
    }

    /// `noise` is standard normal.
    fn amplitudes(&self, noise: [f64; 2]) -> [f64; 2] {
        let [first, cross, second] = self.factor;
        let of_sine = (self.scaled_mean[1] + noise[1]) / second;
        [(self.scaled_mean[0] + noise[0] - cross * of_sine) / first, of_sine]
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
        let waves = [vec![400.0f64, -900.0, 100.0, 700.0], vec![800.0, -500.0, -600.0, 200.0]];
        let seen = [1.5f64, -2.0, 0.3, 0.4];
        // The integrals of 1, a, b, a², ab and b² over the prior times the likelihood ratio.
        let (mut sums, width) = ([0.0f64; 6], AMPLITUDE / 20.0);
        let grid = || (-160..=160).map(|k| f64::from(k) * width);
        for (a, b) in grid().flat_map(|a| grid().map(move |b| (a, b))) {
            let gain =
                |k: usize| seen[k].powi(2) - (seen[k] - a * waves[0][k] - b * waves[1][k]).powi(2);
            let exponent = (0..4).map(gain).sum::<f64>() - (a * a + b * b) / AMPLITUDE.powi(2);
            let mass = (0.5 * exponent).exp() * (width / AMPLITUDE).powi(2) / TAU;
            let (a, b) = (1e3 * a, 1e3 * b);
            sums.iter_mut()
                .zip([1.0, a, b, a * a, a * b, b * b])
                .for_each(|(sum, of)| *sum += mass * of);
        }
        let fit = Fit::new(HERTZ.centre, &waves, &seen);
        assert_close(&[fit.log_odds, fit.log_evidence()], &[sums[0].ln(), sums[0].ln_1p()], 1e-9);
        // These four draws have the mean and covariance of standard normal noise.
        let draws = [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]]
            .map(|noise| fit.amplitudes(noise).map(|seconds| 1e3 * seconds));
        let mean = |of: fn([f64; 2]) -> f64| draws.map(of).iter().sum::<f64>() / 4.0 * sums[0];
        let moments = [
            mean(|[a, _]| a),
            mean(|[_, b]| b),
            mean(|[a, _]| a * a),
            mean(|[a, b]| a * b),
            mean(|[_, b]| b * b),
        ];
        assert_close(&moments, &sums[1..], 1e-9);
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
