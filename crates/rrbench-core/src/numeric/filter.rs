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
pub enum Pass {
    Below(f64),
    Above(f64),
    Between(f64, f64),
}

#[derive(Debug, Clone)]
pub struct Filter {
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

    /// This filter and `next` as one, which takes about as long as either.
    pub fn then(mut self, next: Self) -> Self {
        self.sections.extend(next.sections);
        // Each counts three samples for each pole, and three more.
        Self { padding: self.padding + next.padding - 3, ..self }
    }

    /// As `scipy.signal.sosfiltfilt`; a very short signal gets less padding.
    pub fn zero_phase(&self, signal: &mut [f64]) {
        let Some(last) = signal.len().checked_sub(1) else { return };
        let steps = 1..=self.padding.min(last);
        let mut head: Vec<f64> = steps.clone().rev().map(|k| 2.0 * signal[0] - signal[k]).collect();
        let mut tail: Vec<f64> = steps.map(|k| 2.0 * signal[last] - signal[last - k]).collect();
        for is_backwards in [false, true] {
            for sections in self.sections.chunks(3) {
                let parts = [&mut head[..], &mut *signal, &mut tail[..]];
                // With a fixed count, the states stay in registers.
                match *sections {
                    [a] => run([a], parts, is_backwards),
                    [a, b] => run([a, b], parts, is_backwards),
                    _ => run([sections[0], sections[1], sections[2]], parts, is_backwards),
                }
            }
        }
    }
}

/// Filters the `parts` as one signal, as though its first sample had always been there.
fn run<const N: usize>(sections: [Section; N], parts: [&mut [f64]; 3], is_backwards: bool) {
    let mut values = parts.iter().flat_map(|part| part.iter());
    let mut level = *if is_backwards { values.next_back() } else { values.next() }.unwrap_or(&0.0);
    // The last two inputs and the last two outputs of each section.
    let mut states = sections.map(|section| {
        let input = level;
        level *= section.response(Complex64::ONE).re;
        [input, input, level, level]
    });
    let step = |value: &mut f64| {
        for (Section { b, a }, state) in sections.iter().zip(&mut states) {
            let (x, [x1, x2, y1, y2]) = (*value, *state);
            // The last output comes in last, so that the rest need not wait for it.
            *value = (b[0] * x + (b[1] * x1 + b[2] * x2 - a[1] * y2)) - a[0] * y1;
            *state = [x, x1, *value, y1];
        }
    };
    let values = parts.into_iter().flatten();
    if is_backwards { values.rev().for_each(step) } else { values.for_each(step) }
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
