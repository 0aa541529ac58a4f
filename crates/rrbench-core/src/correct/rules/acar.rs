//! Acar's rule: an interval is faulty if it differs from the mean of the last nine by over 20%.
//!
//! Acar et al., Comput. Methods Programs Biomed. 63(2):123, 2000. This is the rule that later
//! software gives that name; the paper itself was not at hand.

use super::percentage::Comparison;
use super::trailing;
use crate::correct::pieces::Piece;

#[derive(Debug)]
pub(in crate::correct) struct Acar;

impl Comparison for Acar {
    fn flag(pieces: &[Piece], periods: &[f64], allows: impl Fn(f64, f64) -> bool) -> Vec<bool> {
        trailing::flag::<9>(pieces, periods, |k, mean| allows(pieces[k].interval.duration, mean))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::correct::rules::{Percentage, flagged};

    #[test]
    fn the_reference_is_the_mean_of_nine_accepted_intervals() {
        let acar = |middle: &[f64]| flagged(&Percentage::<Acar>::default(), 1000.0, middle);
        // After 1180 the mean is 1020, which allows 1224. The lost beat does not count.
        assert_eq!(acar(&[1180.0, 2000.0, 1223.0]), [1]);
        assert_eq!(acar(&[1180.0, 2000.0, 1225.0]), [1, 2]);
    }
}
