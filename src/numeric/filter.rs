//! Butterworth and notch filters as second-order sections, run forwards and backwards.

use std::f64::consts::PI;

use realfft::num_complex::Complex64;

/// `(b0 + b1/z + b2/z²) / (1 + a1/z + a2/z²)`
#[derive(Debug, Clone, Copy)]
struct Section {
    b: [f64; 3],
    a: [f64; 2],
}

impl Section {
    fn response(&self, z: Complex64) -> Complex64 {
        ((self.b[0] * z + self.b[1]) * z + self.b[2]) / ((z + self.a[0]) * z + self.a[1])
    }
}

/// Which frequencies pass, in Hz. Every edge lies strictly between 0 and half the rate.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Pass {
    Below(f64),
    Above(f64),
    Between(f64, f64),
}

#[derive(Debug, Clone)]
pub(crate) struct Filter {
    sections: Vec<Section>,
    /// Samples added at each end by [`Filter::zero_phase`]: SciPy's default.
    padding: usize,
}

impl Filter {
    /// As `scipy.signal.butter`: a band-pass of order n has 2n poles.
    pub fn butterworth(order: usize, pass: Pass, rate: f64) -> Self {
        let warp = |hz: f64| (PI * hz / rate).tan();
        let bilinear = |s: Complex64| (1.0 + s) / (1.0 - s);
        let pair = |b, p: Complex64, q: Complex64| {
            let (p, q) = (bilinear(p), bilinear(q));
            Section { b, a: [-(p + q).re, (p * q).re] }
        };
        let mut sections = Vec::new();
        // One pole of each conjugate pair of the analogue prototype; an odd order ends at -1.
        for k in 0..order.div_ceil(2) {
            let pole = Complex64::cis(PI * (order + 1 + 2 * k) as f64 / (2 * order) as f64);
            let is_real = 2 * k + 1 == order;
            match pass {
                Pass::Below(hz) | Pass::Above(hz) => {
                    let sign = if matches!(pass, Pass::Below(_)) { 1.0 } else { -1.0 };
                    let s = pole * warp(hz);
                    sections.push(if is_real {
                        Section { b: [1.0, sign, 0.0], a: [-bilinear(s).re, 0.0] }
                    } else {
                        pair([1.0, 2.0 * sign, 1.0], s, s.conj())
                    });
                }
                Pass::Between(low, high) => {
                    let middle = pole * (warp(high) - warp(low)) / 2.0;
                    let spread = (middle * middle - warp(low) * warp(high)).sqrt();
                    let (p, q, b) = (middle + spread, middle - spread, [1.0, 0.0, -1.0]);
                    if is_real {
                        sections.push(pair(b, p, q));
                    } else {
                        sections.extend([pair(b, p, p.conj()), pair(b, q, q.conj())]);
                    }
                }
            }
        }
        let (unit_gain_at, poles) = match pass {
            Pass::Below(_) => (Complex64::ONE, order),
            Pass::Above(_) => (-Complex64::ONE, order),
            Pass::Between(low, high) => {
                (bilinear(Complex64::I * (warp(low) * warp(high)).sqrt()), 2 * order)
            }
        };
        for section in &mut sections {
            let gain = section.response(unit_gain_at).norm();
            section.b = section.b.map(|b| b / gain);
        }
        Self { sections, padding: 3 * (poles + 1) }
    }

    /// As `scipy.signal.iirnotch`.
    pub fn notch(hz: f64, quality: f64, rate: f64) -> Self {
        let angle = 2.0 * PI * hz / rate;
        let gain = 1.0 / (1.0 + (angle / quality / 2.0).tan());
        let middle = -2.0 * gain * angle.cos();
        let section = Section { b: [gain, middle, gain], a: [middle, 2.0 * gain - 1.0] };
        Self { sections: vec![section], padding: 9 }
    }

    /// As `scipy.signal.sosfiltfilt`; a very short signal gets less padding.
    pub fn zero_phase(&self, signal: &mut Vec<f64>) {
        let Some(last) = signal.len().checked_sub(1) else { return };
        let padding = self.padding.min(last);
        let head: Vec<f64> = (1..=padding).rev().map(|k| 2.0 * signal[0] - signal[k]).collect();
        for k in 1..=padding {
            signal.push(2.0 * signal[last] - signal[last - k]);
        }
        signal.splice(..0, head);
        for _ in 0..2 {
            self.run_from_rest(signal);
            signal.reverse();
        }
        signal.drain(..padding);
        signal.truncate(last + 1);
    }

    /// Starts as though the first sample had always been there.
    fn run_from_rest(&self, signal: &mut [f64]) {
        let mut level = signal[0];
        let at_rest = |section: &Section| {
            let input = level;
            level *= section.response(Complex64::ONE).re;
            [level - section.b[0] * input, section.b[2] * input - section.a[1] * level]
        };
        let mut states: Vec<[f64; 2]> = self.sections.iter().map(at_rest).collect();
        for value in signal {
            for (Section { b, a }, state) in self.sections.iter().zip(&mut states) {
                let output = b[0] * *value + state[0];
                *state = [b[1] * *value + state[1] - a[0] * output, b[2] * *value - a[1] * output];
                *value = output;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Expected, assert_close};

    #[test]
    fn agrees_with_scipy() {
        for case in Expected::load("filter") {
            let (edges, rate) = (case.list("edges"), case.number("rate"));
            let butterworth = |pass| Filter::butterworth(case.number("order") as usize, pass, rate);
            let filter = match case.text("kind") {
                "lowpass" => butterworth(Pass::Below(edges[0])),
                "highpass" => butterworth(Pass::Above(edges[0])),
                "bandpass" => butterworth(Pass::Between(edges[0], edges[1])),
                _ => Filter::notch(edges[0], 30.0, rate),
            };
            let mut signal = case.list("signal");
            filter.zero_phase(&mut signal);
            assert_close(&signal, &case.list("filtered"), 1e-8);
        }
    }
}
