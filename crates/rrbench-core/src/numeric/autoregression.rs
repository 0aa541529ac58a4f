//! The spectrum of an autoregressive model, fitted by the Yule-Walker equations.

use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

use super::spectrum::Spectrum;
use super::stats::dot;

/// The prediction-error filter `1, -a1, -a2, ...` of a centred signal, and its error variance,
/// by Levinson's recursion. The biased autocovariance keeps the model stable.
fn yule_walker(signal: &[f64], order: usize) -> (Vec<f64>, f64) {
    let lagged = |lag: usize| dot(signal, signal.get(lag..).unwrap_or_default());
    let covariance: Vec<f64> = (0..=order).map(|lag| lagged(lag) / signal.len() as f64).collect();
    let (mut filter, mut previous, mut variance) = (vec![1.0], Vec::new(), covariance[0]);
    for lag in 1..=order {
        if variance <= 0.0 {
            break;
        }
        let error: f64 =
            filter.iter().zip(covariance[..=lag].iter().rev()).map(|(a, c)| a * c).sum();
        let reflection = -error / variance;
        filter.push(0.0);
        previous.clone_from(&filter);
        for (tap, mirrored) in filter.iter_mut().zip(previous.iter().rev()) {
            *tap += reflection * mirrored;
        }
        variance *= 1.0 - reflection * reflection;
    }
    (filter, variance.max(0.0))
}

/// The estimator, with its FFT plans and buffers.
#[derive(Default)]
pub(crate) struct Autoregression {
    planner: RealFftPlanner<f64>,
    input: Vec<f64>,
    output: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl Autoregression {
    /// The density of the centred `signal`, up to just past `highest` Hz.
    pub fn estimate(
        &mut self,
        signal: &[f64],
        rate: f64,
        order: usize,
        highest: f64,
        out: &mut Spectrum,
    ) {
        let (filter, variance) = yule_walker(signal, order);
        // A pure tone gives a peak about 1 / (2 pi n) cycles a sample wide: the grid must resolve it.
        let size = (5 * signal.len()).clamp(4096, 1 << 16).max(order + 1).next_power_of_two();
        let fft = self.planner.plan_fft_forward(size);
        self.input.clone_from(&filter);
        self.input.resize(size, 0.0);
        self.output.resize(size / 2 + 1, Complex64::ZERO);
        self.scratch.resize(fft.get_scratch_len(), Complex64::ZERO);
        fft.process_with_scratch(&mut self.input, &mut self.output, &mut self.scratch)
            .expect("the buffers are sized by the plan");
        out.reset(rate / size as f64, highest, self.output.len());
        for (density, response) in out.density.iter_mut().zip(&self.output) {
            *density = 2.0 * variance / (rate * response.norm_sqr());
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use rand::RngExt;

    use super::*;
    use crate::seed::Seed;
    use crate::testing::{Expected, assert_close};

    #[test]
    fn the_fit_agrees_with_statsmodels() {
        for case in Expected::load("yule_walker") {
            let expected = case.list("filter");
            let (filter, variance) = yule_walker(&case.list("signal"), expected.len() - 1);
            assert_close(&filter, &expected, 1e-9);
            assert_close(&[variance], &[case.number("variance")], 1e-9);
        }
    }

    #[test]
    fn recovers_the_spectrum_of_a_known_process() {
        let (a1, a2, rate) = (1.2, -0.6, 4.0);
        let mut rng = Seed::new(1).stream();
        let mut signal = vec![0.0; 200_000];
        for k in 2..signal.len() {
            let noise: f64 = rng.sample(rand_distr::StandardNormal);
            signal[k] = a1 * signal[k - 1] + a2 * signal[k - 2] + noise;
        }
        let mut spectrum = Spectrum::default();
        Autoregression::default().estimate(&signal, rate, 40, 1.9, &mut spectrum);
        for (k, density) in spectrum.density.iter().enumerate() {
            let z = Complex64::cis(-TAU * k as f64 * spectrum.step / rate);
            let known = 2.0 / rate / (1.0 - a1 * z - a2 * z * z).norm_sqr();
            assert!((density / known - 1.0).abs() < 0.08, "bin {k}: {density} against {known}");
        }
    }
}
