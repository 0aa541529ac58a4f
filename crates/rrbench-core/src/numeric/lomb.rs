//! The Lomb-Scargle periodogram of unevenly spaced samples.

use std::f64::consts::TAU;

use super::stats::dot;

/// The estimator, with its buffers.
#[derive(Debug, Default)]
pub(crate) struct Lomb {
    cos: Vec<f64>,
    sin: Vec<f64>,
    turn: Vec<(f64, f64)>,
}

impl Lomb {
    /// Adds `weight` times the periodogram at the frequencies `k * step` to `out`, from k = 1.
    /// As in SciPy, a sine of amplitude A in n samples peaks at A² n / 4.
    pub fn accumulate(&mut self, t: &[f64], y: &[f64], step: f64, weight: f64, out: &mut [f64]) {
        let n = t.len();
        self.turn.clear();
        self.turn.extend(t.iter().map(|time| (TAU * step * (time - t[0])).sin_cos()));
        self.cos.clear();
        self.cos.resize(n, 1.0);
        self.sin.clear();
        self.sin.resize(n, 0.0);
        for power in out.iter_mut().skip(1) {
            // Turning each sample's phasor by one step costs far less than a sine and a cosine.
            for ((cos, sin), (by_sin, by_cos)) in
                self.cos.iter_mut().zip(&mut self.sin).zip(&self.turn)
            {
                (*cos, *sin) = (*cos * by_cos - *sin * by_sin, *sin * by_cos + *cos * by_sin);
            }
            let (yc, ys) = (dot(y, &self.cos), dot(y, &self.sin));
            let (cc, cs) = (dot(&self.cos, &self.cos), dot(&self.cos, &self.sin));
            let ss = n as f64 - cc;
            // Half the sum of squares that a cosine and a sine explain together.
            let determinant = cc * ss - cs * cs;
            if determinant > 1e-9 {
                *power += weight * (ss * yc * yc - 2.0 * cs * yc * ys + cc * ys * ys)
                    / (2.0 * determinant);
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
        for case in Expected::load("lomb") {
            let expected = case.list("power");
            let mut power = vec![0.0; expected.len() + 1];
            let (t, y) = (case.list("t"), case.list("y"));
            Lomb::default().accumulate(&t, &y, case.number("step"), 1.0, &mut power);
            assert_close(&power[1..], &expected, 1e-9);
        }
    }
}
