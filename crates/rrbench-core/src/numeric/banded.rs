//! Gaussian draws from a banded precision matrix (Rue, J. R. Stat. Soc. B 63:325, 2001).

use std::ops::Range;

use super::stats::dot;

/// Entries that are updated together. As many zeros precede each row, so none needs a special end.
const LANES: usize = 8;

/// The lower triangle of a symmetric matrix. Each row holds only its last few columns, up to the
/// diagonal, and starts no further left than the row above.
#[derive(Debug, Default)]
pub(crate) struct Banded {
    entries: Vec<f64>,
    /// Where each row lies in `entries`.
    rows: Vec<Range<usize>>,
}

impl Banded {
    pub fn clear(&mut self) {
        self.entries.clear();
        self.rows.clear();
    }

    /// The last of `entries` is on the diagonal.
    pub fn push_row(&mut self, entries: impl IntoIterator<Item = f64>) {
        self.entries.extend([0.0; LANES]);
        let start = self.entries.len();
        self.entries.extend(entries);
        self.rows.push(start..self.entries.len());
    }

    /// Replaces `b` by a draw from N(Q⁻¹b, Q⁻¹), where Q is this matrix and `noise` is standard
    /// normal. The matrix is used up. False if it is not positive definite.
    #[must_use]
    pub fn draw(&mut self, b: &mut [f64], mut noise: impl FnMut() -> f64) -> bool {
        if !self.whiten(b) {
            return false;
        }
        b.iter_mut().rev().for_each(|value| *value += noise());
        self.colour(b);
        true
    }

    /// Factors the matrix in place as Q = LᵀL, and replaces `b` by L⁻ᵀb: the mean Q⁻¹b in units
    /// of standard normal noise. False if Q is not positive definite.
    #[must_use]
    pub fn whiten(&mut self, b: &mut [f64]) -> bool {
        if !self.factor() {
            return false;
        }
        for index in (0..b.len()).rev() {
            let (left, inverse) = self.row(index);
            let solved = b[index] * inverse;
            b[index] = solved;
            for (value, entry) in b[index - left.len()..index].iter_mut().zip(left) {
                *value -= entry * solved;
            }
        }
        true
    }

    /// Once factored: replaces `z` by L⁻¹z, which gives standard normal noise the covariance Q⁻¹.
    pub fn colour(&self, z: &mut [f64]) {
        for index in 0..z.len() {
            let (left, inverse) = self.row(index);
            z[index] = (z[index] - dot(left, &z[index - left.len()..index])) * inverse;
        }
    }

    fn row(&self, index: usize) -> (&[f64], f64) {
        let Range { start, end } = self.rows[index];
        (&self.entries[start..end - 1], self.entries[end - 1])
    }

    /// Cholesky's factorisation Q = LᵀL, in place and from the last row up, which keeps the inner
    /// loop within rows. The diagonal of L is left inverted.
    fn factor(&mut self) -> bool {
        for index in (0..self.rows.len()).rev() {
            let row = self.rows[index].clone();
            let mut inverse = 0.0;
            for done in (0..row.len()).step_by(LANES) {
                let place = row.end - done - LANES..row.end - done;
                let mut lanes = [0.0; LANES];
                for (below, distance) in self.rows[index + 1..].iter().zip(1..) {
                    if distance + done >= below.end - below.start {
                        break;
                    }
                    let end = below.end - distance;
                    let (factor, part) =
                        (self.entries[end - 1], &self.entries[end - done - LANES..end - done]);
                    lanes.iter_mut().zip(part).for_each(|(sum, entry)| *sum += factor * entry);
                }
                if done == 0 {
                    let pivot = self.entries[row.end - 1] - lanes[LANES - 1];
                    if !(pivot.is_finite() && pivot > 0.0) {
                        return false;
                    }
                    inverse = pivot.sqrt().recip();
                }
                for (entry, sum) in self.entries[place].iter_mut().zip(lanes) {
                    *entry = (*entry - sum) * inverse;
                }
            }
            self.entries[row.end - 1] = inverse;
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    /// The precision of a random walk of 5 unit steps that is tied down at both ends.
    fn bridge() -> Banded {
        let mut matrix = Banded::default();
        matrix.push_row([2.0]);
        (0..3).for_each(|_| matrix.push_row([-1.0, 2.0]));
        matrix
    }

    #[test]
    fn without_noise_it_solves_the_system() {
        let mut matrix = Banded::default();
        for row in [&[4.0][..], &[1.0, 5.0], &[2.0, -1.0, 6.0], &[3.0, 7.0], &[2.0]] {
            matrix.push_row(row.iter().copied());
        }
        let mut b = [12.0, 8.0, 30.0, 37.0, 10.0];
        assert!(matrix.draw(&mut b, || 0.0));
        assert_close(&b, &[1.0, 2.0, 3.0, 4.0, 5.0], 1e-12);
    }

    #[test]
    fn draws_have_the_variance_of_a_brownian_bridge() {
        let mut variances = [0.0; 4];
        for unit in 0..4 {
            let (mut b, mut noise) = ([0.0; 4], (0..).map(|k| f64::from(k == unit)));
            assert!(bridge().draw(&mut b, || noise.next().unwrap()));
            variances.iter_mut().zip(b).for_each(|(variance, value)| *variance += value * value);
        }
        assert_close(&variances, &[0.8, 1.2, 1.2, 0.8], 1e-12);
    }

    #[test]
    fn an_indefinite_matrix_is_refused() {
        let mut matrix = bridge();
        matrix.push_row([3.0, 1.0]);
        assert!(!matrix.draw(&mut [0.0; 5], || 0.0));
    }
}
