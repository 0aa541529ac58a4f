//! Malik's rule: an interval is faulty if it differs from the one before by over 20%.
//!
//! Malik et al., Eur. Heart J. 10(12):1060, 1989. The rule is taken from later descriptions.

use super::percentage::Comparison;
use super::trailing;
use crate::correct::pieces::Piece;

#[derive(Debug)]
pub(in crate::correct) struct Malik;

impl Comparison for Malik {
    fn flag(pieces: &[Piece], periods: &[f64], allows: impl Fn(f64, f64) -> bool) -> Vec<bool> {
        trailing::flag::<1>(pieces, periods, |k, last| allows(pieces[k].interval.duration, last))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::correct::rules::{Percentage, flagged};

    fn malik(middle: &[f64]) -> Vec<isize> {
        flagged(&Percentage::<Malik>::default(), 1000.0, middle)
    }

    #[test]
    fn the_limit_is_a_fifth_of_the_interval_before() {
        assert_eq!(malik(&[1200.0, 1000.0, 1201.0, 1000.0, 799.0]), [2, 4]);
        assert_eq!(malik(&[1150.0, 1300.0, 1150.0]), [0; 0]);
    }

    #[test]
    fn a_rejected_interval_is_no_reference() {
        assert_eq!(malik(&[2000.0, 2000.0, 1000.0, 700.0, 1300.0]), [0, 1, 3, 4]);
    }

    #[test]
    fn a_true_change_of_rate_costs_three_periods() {
        // Three periods at the new rate are 2.1 s on the way in, and 3 s on the way out.
        let step = [&[690.0, 690.0, 740.0][..], &[700.0; 40], &[1020.0]].concat();
        assert_eq!(malik(&step), [0, 1, 2, 43, 44, 45]);
    }
}
