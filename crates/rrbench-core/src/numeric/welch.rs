//! Welch's averaged periodogram, with SciPy's conventions: periodic tapers, half overlap,
//! each segment's mean removed, and a one-sided density.

use std::f64::consts::TAU;
use std::sync::Arc;

use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};
use serde::{Deserialize, Serialize};

use super::spectrum::Spectrum;
use super::stats::{dot, mean, sum};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Taper {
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
    fft: Arc<dyn Fft<f64>>,
    taper_kind: Taper,
    taper: Vec<f64>,
    /// The sum of the taper's squares.
    taper_power: f64,
    buffer: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl Welch {
    /// `segment` is at least 2 samples.
    pub fn new(segment: usize, taper: Taper) -> Self {
        let fft = FftPlanner::new().plan_fft_forward(segment);
        Self {
            taper_kind: taper,
            taper: Vec::new(),
            taper_power: 0.0,
            buffer: vec![Complex64::ZERO; segment],
            scratch: vec![Complex64::ZERO; fft.get_inplace_scratch_len()],
            fft,
        }
    }

    /// The share of the latest estimate that rests on the first 0, 1, ... of its `count` samples.
    pub fn running_weights(&self, count: usize) -> Vec<f64> {
        let (length, mut weights) = (self.taper.len(), vec![0.0; count + 1]);
        for start in (0..=count - length).step_by(length - length / 2) {
            weights[start + 1..]
                .iter_mut()
                .zip(&self.taper)
                .for_each(|(sum, own)| *sum += own * own);
        }
        let (scale, mut running) = (sum(&weights).recip(), 0.0);
        for weight in &mut weights {
            running += *weight * scale;
            *weight = running;
        }
        weights
    }

    /// Estimates the density up to just past `highest` Hz. A `signal` shorter than a segment,
    /// of at least 2 samples, is tapered whole and padded with zeros.
    pub fn estimate(&mut self, signal: &[f64], rate: f64, highest: f64, out: &mut Spectrum) {
        let padded = self.buffer.len();
        let length = padded.min(signal.len());
        if self.taper.len() != length {
            self.taper.clear();
            self.taper.extend((0..length).map(|k| self.taper_kind.at(k as f64 / length as f64)));
            self.taper_power = dot(&self.taper, &self.taper);
        }
        out.reset(rate / padded as f64, highest.min(rate / 2.0), padded / 2 + 1);
        let mut segments = signal.windows(length).step_by(length - length / 2);
        let count = segments.len();
        // Two real segments go through one complex transform. An odd one out is paired with itself.
        while let Some(first) = segments.next() {
            let (second, weight) = segments.next().map_or((first, 0.25), |second| (second, 0.5));
            let (first_mean, second_mean) = (mean(first), mean(second));
            for ((out, taper), (a, b)) in
                self.buffer.iter_mut().zip(&self.taper).zip(first.iter().zip(second))
            {
                *out = Complex64::new((a - first_mean) * taper, (b - second_mean) * taper);
            }
            self.buffer[length..].fill(Complex64::ZERO);
            self.fft.process_with_scratch(&mut self.buffer, &mut self.scratch);
            let mirrored = self.buffer[..1].iter().chain(self.buffer.iter().rev());
            for ((density, bin), mirrored) in out.density.iter_mut().zip(&self.buffer).zip(mirrored)
            {
                *density += weight * (bin.norm_sqr() + mirrored.norm_sqr());
            }
        }
        let scale = 1.0 / (rate * self.taper_power * count as f64);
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
