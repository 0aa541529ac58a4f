//! One-dimensional interpolants, with SciPy's definitions.

/// How to join points.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Halfway between two points, the earlier one.
    Nearest,
    Linear,
    /// Shape-preserving cubic Hermite (Fritsch and Butland).
    Pchip,
    /// The not-a-knot cubic spline.
    Spline,
    /// Modified Akima.
    Makima,
}

/// A piecewise polynomial through points. Refitting reuses its buffers.
#[derive(Debug, Default)]
pub struct Interpolant {
    nearest: bool,
    x: Vec<f64>,
    /// Coefficients of each piece in powers of the distance from its left knot.
    pieces: Vec<[f64; 4]>,
    widths: Vec<f64>,
    secants: Vec<f64>,
    slopes: Vec<f64>,
    scratch: Vec<f64>,
}

impl Interpolant {
    pub fn new(kind: Kind, x: &[f64], y: &[f64]) -> Self {
        let mut interpolant = Self::default();
        interpolant.fit(kind, x, y);
        interpolant
    }

    /// `x` increases strictly and is as long as `y`. One point gives a constant, and none NaN.
    pub fn fit(&mut self, kind: Kind, x: &[f64], y: &[f64]) {
        self.nearest = kind == Kind::Nearest && x.len() > 1;
        self.x.clear();
        self.pieces.clear();
        if x.len() < 2 {
            self.x.extend([x.first().copied().unwrap_or(0.0); 2]);
            self.pieces.push([y.first().copied().unwrap_or(f64::NAN), 0.0, 0.0, 0.0]);
            return;
        }
        self.x.extend_from_slice(x);
        if self.nearest {
            // The second coefficient holds the right-hand value, so that it is returned exactly.
            self.pieces.extend(y.windows(2).map(|y| [y[0], y[1], 0.0, 0.0]));
            return;
        }
        self.widths.clear();
        self.widths.extend(x[1..].iter().zip(x).map(|(right, left)| right - left));
        self.secants.clear();
        let rises = y[1..].iter().zip(y).map(|(right, left)| right - left);
        self.secants.extend(rises.zip(&self.widths).map(|(rise, width)| rise / width));
        let (widths, secants, slopes) = (&self.widths, &self.secants, &mut self.slopes);
        slopes.clear();
        match kind {
            Kind::Pchip if x.len() > 2 => pchip_slopes(widths, secants, slopes),
            Kind::Spline if x.len() > 2 => {
                spline_slopes(widths, secants, slopes, &mut self.scratch)
            }
            Kind::Makima if x.len() > 2 => makima_slopes(secants, slopes, &mut self.scratch),
            _ => {
                self.pieces.extend(y.iter().zip(secants).map(|(&y, &m)| [y, m, 0.0, 0.0]));
                return;
            }
        }
        let n = widths.len();
        let (y, secants, left, right) = (&y[..n], &secants[..n], &slopes[..n], &slopes[1..=n]);
        self.pieces.extend((0..n).map(|i| {
            let per_width = 1.0 / widths[i];
            let bend = (left[i] + right[i] - 2.0 * secants[i]) * per_width;
            [y[i], left[i], (secants[i] - left[i]) * per_width - bend, bend * per_width]
        }));
    }

    /// Outside the points, the first or last piece carries on.
    pub fn at(&self, x: f64) -> f64 {
        self.on_piece(self.piece_of(x), x)
    }

    /// The first derivative.
    pub fn slope_at(&self, x: f64) -> f64 {
        let piece = self.piece_of(x);
        let ([_, b, c, d], dx) = (self.pieces[piece], x - self.x[piece]);
        if self.nearest { 0.0 } else { b + dx * (2.0 * c + dx * 3.0 * d) }
    }

    /// Replaces `out` with `count` values, `rate` to the unit of x, from `origin`, which lies
    /// before the second point. Not for [`Kind::Nearest`].
    pub fn resample(&self, origin: f64, rate: f64, count: usize, out: &mut Vec<f64>) {
        const LANES: usize = 4;
        let step = rate.recip();
        let offsets: [f64; LANES] = std::array::from_fn(|lane| lane as f64 * step);
        // Each piece writes whole groups of samples, and the next overwrites the surplus. Stopping
        // at the exact sample would be a branch that the processor cannot predict.
        out.resize(count + LANES, 0.0);
        let samples = out.as_mut_slice();
        let mut write = |from: usize, to: usize, knot: f64, [a, b, c, d]: [f64; 4]| {
            let mut next = from;
            loop {
                let first = f64::from(next as u32) * step - (knot - origin);
                for (sample, offset) in samples[next..next + LANES].iter_mut().zip(&offsets) {
                    let dx = first + offset;
                    *sample = (a + dx * b) + dx * dx * (c + dx * d);
                }
                next += LANES;
                if next >= to {
                    break;
                }
            }
        };
        let (mut next, last) = (0, self.pieces.len() - 1);
        for (knots, &piece) in self.x.windows(2).zip(&self.pieces[..last]) {
            let end = count.min(((knots[1] - origin) * rate) as u32 as usize + 1);
            write(next, end, knots[0], piece);
            next = end;
        }
        write(next, count, self.x[last], self.pieces[last]);
        out.truncate(count);
    }

    fn piece_of(&self, x: f64) -> usize {
        self.x[1..self.pieces.len()].partition_point(|&knot| knot <= x)
    }

    /// The value at `x`, for a caller who knows that it lies after point `piece`.
    #[inline]
    pub fn on_piece(&self, piece: usize, x: f64) -> f64 {
        let ([a, b, c, d], dx) = (self.pieces[piece], x - self.x[piece]);
        if self.nearest {
            return if dx <= self.x[piece + 1] - x { a } else { b };
        }
        a + dx * (b + dx * (c + dx * d))
    }
}

fn pchip_slopes(widths: &[f64], secants: &[f64], slopes: &mut Vec<f64>) {
    let edge = |h0: f64, h1: f64, m0: f64, m1: f64| {
        let slope = ((2.0 * h0 + h1) * m0 - h0 * m1) / (h0 + h1);
        if slope * m0 <= 0.0 {
            0.0
        } else if m0 * m1 <= 0.0 && slope.abs() > 3.0 * m0.abs() {
            3.0 * m0
        } else {
            slope
        }
    };
    let last = widths.len() - 1;
    slopes.push(edge(widths[0], widths[1], secants[0], secants[1]));
    slopes.extend(widths.windows(2).zip(secants.windows(2)).map(|(h, m)| {
        let (w0, w1, product) = (2.0 * h[1] + h[0], h[1] + 2.0 * h[0], m[0] * m[1]);
        let harmonic_mean = (w0 + w1) * product / (w0 * m[1] + w1 * m[0]);
        if product > 0.0 { harmonic_mean } else { 0.0 }
    }));
    slopes.push(edge(widths[last], widths[last - 1], secants[last], secants[last - 1]));
}

fn makima_slopes(secants: &[f64], slopes: &mut Vec<f64>, padded: &mut Vec<f64>) {
    let last = secants.len() - 1;
    let before = 2.0 * secants[0] - secants[1];
    let after = 2.0 * secants[last] - secants[last - 1];
    padded.clear();
    padded.extend([2.0 * before - secants[0], before]);
    padded.extend_from_slice(secants);
    padded.extend([after, 2.0 * after - secants[last]]);
    let weight = |a: f64, b: f64| (a - b).abs() + (a + b).abs() / 2.0;
    slopes.extend(padded.windows(4).map(|m| {
        let (left, right) = (weight(m[3], m[2]), weight(m[1], m[0]));
        if left + right > 0.0 { (left * m[1] + right * m[2]) / (left + right) } else { 0.0 }
    }));
}

/// Solves the tridiagonal system of the not-a-knot spline. Elimination is a chain of divisions,
/// each waiting for the last, so two chains run at once: from both ends to the middle.
fn spline_slopes(h: &[f64], m: &[f64], slopes: &mut Vec<f64>, factors: &mut Vec<f64>) {
    let n = h.len();
    if n == 2 {
        // Three points: both conditions fall on one knot, and the spline is the parabola.
        let bend = (m[1] - m[0]) / (h[0] + h[1]);
        slopes.extend([m[0] - bend * h[0], m[0] + bend * h[0], m[1] + bend * h[1]]);
        return;
    }
    slopes.resize(n + 1, 0.0);
    factors.resize(n + 1, 0.0);
    let (m, slopes, factors) = (&m[..n], &mut slopes[..=n], &mut factors[..=n]);
    // A knot's slope is `value - factor * s`, where s is the slope at the next knot inwards.
    let at_end = |outer: usize, inner: usize| {
        let both = h[outer] + h[inner];
        let sum = (h[outer] + 2.0 * both) * h[inner] * m[outer] + h[outer].powi(2) * m[inner];
        (both / h[inner], sum / (both * h[inner]))
    };
    let inwards = |(factor, value): (f64, f64), outer: usize, inner: usize| {
        let per_pivot = 1.0 / (2.0 * (h[outer] + h[inner]) - h[inner] * factor);
        let sum = 3.0 * (h[inner] * m[outer] + h[outer] * m[inner]);
        (h[outer] * per_pivot, (sum - h[inner] * value) * per_pivot)
    };
    let (mut left, mut right) = (at_end(0, 1), at_end(n - 1, n - 2));
    ((factors[0], slopes[0]), (factors[n], slopes[n])) = (left, right);
    let half = (n - 1) / 2;
    for k in 1..=half {
        (left, right) = (inwards(left, k - 1, k), inwards(right, n - k, n - k - 1));
        ((factors[k], slopes[k]), (factors[n - k], slopes[n - k])) = (left, right);
    }
    if n.is_multiple_of(2) {
        left = inwards(left, half, half + 1);
    }
    let mut low = (left.1 - left.0 * right.1) / (1.0 - left.0 * right.0);
    let mut high = low;
    slopes[n / 2] = low;
    for k in (0..=half).rev() {
        high = slopes[n - k] - factors[n - k] * high;
        slopes[n - k] = high;
        if k < n / 2 {
            low = slopes[k] - factors[k] * low;
            slopes[k] = low;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Expected, assert_close};

    #[test]
    fn agrees_with_scipy() {
        for case in Expected::load("interpolate") {
            let (x, y, at) = (case.list("x"), case.list("y"), case.list("at"));
            for (name, kind) in [
                ("nearest", Kind::Nearest),
                ("linear", Kind::Linear),
                ("pchip", Kind::Pchip),
                ("spline", Kind::Spline),
                ("makima", Kind::Makima),
            ] {
                let curve = Interpolant::new(kind, &x, &y);
                let one_by_one: Vec<f64> = at.iter().map(|&x| curve.at(x)).collect();
                assert_close(&one_by_one, &case.list(name), 1e-10);
            }
            let spline = Interpolant::new(Kind::Spline, &x, &y);
            let slopes: Vec<f64> = at.iter().map(|&x| spline.slope_at(x)).collect();
            assert_close(&slopes, &case.list("spline_slope"), 1e-10);
            let mut grid = Vec::new();
            spline.resample(x[0], 4.0, case.list("spline_4_hz").len(), &mut grid);
            assert_close(&grid, &case.list("spline_4_hz"), 1e-10);
        }
    }

    #[test]
    fn one_point_is_a_constant() {
        for kind in [Kind::Nearest, Kind::Spline] {
            assert_eq!(Interpolant::new(kind, &[1.0], &[5.0]).at(9.0), 5.0);
        }
    }
}
