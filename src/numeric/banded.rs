//! Gaussian draws from a banded precision matrix (Rue, J. R. Stat. Soc. B 63:325, 2001).

use super::stats::dot;

/// The lower triangle of a symmetric matrix. Each row holds only its last few columns, up to the
/// diagonal, and starts no further left than the row above.
#[derive(Debug, Default)]
pub(crate) struct Banded {
    entries: Vec<f64>,
    /// Where each row ends in `entries`.
    ends: Vec<usize>,
}

impl Banded {
    pub fn clear(&mut self) {
        self.entries.clear();
        self.ends.clear();
    }

    /// The last of `entries` is on the diagonal.
    pub fn push_row(&mut self, entries: impl IntoIterator<Item = f64>) {
        self.entries.extend(entries);
        self.ends.push(self.entries.len());
    }

    fn start(&self, row: usize) -> usize {
        row.checked_sub(1).map_or(0, |above| self.ends[above])
    }

    /// Replaces `b` by a draw from N(Q⁻¹b, Q⁻¹), where Q is this matrix and `noise` is standard
    /// normal. The matrix is used up. False if it is not positive definite.
    #[must_use]
    pub fn draw(&mut self, b: &mut [f64], mut noise: impl FnMut() -> f64) -> bool {
        if !self.factor() {
            return false;
        }
        for index in 0..b.len() {
            let (left, diagonal) = self.row(index);
            b[index] = (b[index] - dot(left, &b[index - left.len()..index])) / diagonal;
        }
        b.iter_mut().for_each(|value| *value += noise());
        for index in (0..b.len()).rev() {
            let (left, diagonal) = self.row(index);
            b[index] /= diagonal;
            let solved = b[index];
            for (value, entry) in b[index - left.len()..index].iter_mut().zip(left) {
                *value -= entry * solved;
            }
        }
        true
    }

    fn row(&self, index: usize) -> (&[f64], f64) {
        let diagonal = self.ends[index] - 1;
        (&self.entries[self.start(index)..diagonal], self.entries[diagonal])
    }

    /// Cholesky's factorisation, in place.
    fn factor(&mut self) -> bool {
        for index in 0..self.ends.len() {
            let (start, end) = (self.start(index), self.ends[index]);
            let (above, row) = self.entries[..end].split_at_mut(start);
            let width = row.len() - 1;
            for k in 0..width {
                let diagonal = self.ends[index - width + k] - 1;
                row[k] =
                    (row[k] - dot(&row[..k], &above[diagonal - k..diagonal])) / above[diagonal];
            }
            let pivot = row[width] - dot(&row[..width], &row[..width]);
            if !(pivot.is_finite() && pivot > 0.0) {
                return false;
            }
            row[width] = pivot.sqrt();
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
