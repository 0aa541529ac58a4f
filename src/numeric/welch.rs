//! Welch's averaged periodogram, with SciPy's conventions: periodic tapers, half overlap,
//! each segment's mean removed, and a one-sided density.

use std::f64::consts::TAU;
use std::sync::Arc;

use realfft::num_complex::Complex64;
use realfft::{RealFftPlanner, RealToComplex};
use serde::{Deserialize, Serialize};

use super::spectrum::Spectrum;
use super::stats::{dot, mean};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Taper {
    Hann,
    Hamming,
    None,
}

impl Taper {
    /// The weight at `position`, which runs from 0 to 1 over a segment.
    pub fn at(self, position: f64) -> f64 {
        match self {
            Self::Hann => 0.5 - 0.5 * (TAU * position).cos(),
            Self::Hamming => 0.54 - 0.46 * (TAU * position).cos(),
            Self::None => 1.0,
        }
    }
}

/// The estimator for one segment length, with its FFT plan and buffers.
pub(crate) struct Welch {
    fft: Arc<dyn RealToComplex<f64>>,
    taper_kind: Taper,
    taper: Vec<f64>,
    input: Vec<f64>,
    output: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl Welch {
    /// `segment` is at least 2 samples.
    pub fn new(segment: usize, taper: Taper) -> Self {
        let fft = RealFftPlanner::new().plan_fft_forward(segment);
        Self {
            taper_kind: taper,
            taper: Vec::new(),
            input: fft.make_input_vec(),
            output: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            fft,
        }
    }

    /// Estimates the density up to just past `highest` Hz. A `signal` shorter than a segment,
    /// of at least 2 samples, is tapered whole and padded with zeros.
    pub fn estimate(&mut self, signal: &[f64], rate: f64, highest: f64, out: &mut Spectrum) {
        let padded = self.input.len();
        let length = padded.min(signal.len());
        if self.taper.len() != length {
            self.taper.clear();
            self.taper.extend((0..length).map(|k| self.taper_kind.at(k as f64 / length as f64)));
        }
        out.reset(rate / padded as f64, highest.min(rate / 2.0), self.output.len());
        let mut segments = 0.0;
        for segment in signal.windows(length).step_by(length - length / 2) {
            let level = mean(segment);
            for ((input, value), weight) in self.input.iter_mut().zip(segment).zip(&self.taper) {
                *input = (value - level) * weight;
            }
            self.input[length..].fill(0.0);
            self.fft
                .process_with_scratch(&mut self.input, &mut self.output, &mut self.scratch)
                .expect("the buffers come from the plan");
            for (density, bin) in out.density.iter_mut().zip(&self.output) {
                *density += bin.norm_sqr();
            }
            segments += 1.0;
        }
        let scale = 1.0 / (rate * dot(&self.taper, &self.taper) * segments);
        for (k, density) in out.density.iter_mut().enumerate() {
            *density *= if k == 0 || 2 * k == padded { scale } else { 2.0 * scale };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Expected, assert_close};

    #[test]
    fn agrees_with_scipy() {
        for case in Expected::load("welch") {
            let taper = serde_json::from_value(case.text("taper").into()).unwrap();
            let mut spectrum = Spectrum::default();
            Welch::new(case.number("segment") as usize, taper).estimate(
                &case.list("signal"),
                case.number("rate"),
                f64::INFINITY,
                &mut spectrum,
            );
            assert_close(&spectrum.density, &case.list("density"), 1e-10);
        }
    }
}
