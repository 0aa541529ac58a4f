//! Kamath's rule: an interval is faulty if it is over 32.5% longer, or over 24.5% shorter, than
//! the one before.
//!
//! Kamath and Fallen, in Malik and Camm (eds), Heart Rate Variability, Futura, 1995, pp. 75-85.
//! The rule is taken from later descriptions.

use super::percentage::Comparison;
use super::trailing;
use crate::correct::pieces::Piece;

#[derive(Debug)]
pub(in crate::correct) struct Kamath;

impl Comparison for Kamath {
    const LONGER: f64 = 0.325;
    const SHORTER: f64 = 0.245;

    fn flag(pieces: &[Piece], periods: &[f64], allows: impl Fn(f64, f64) -> bool) -> Vec<bool> {
        trailing::flag::<1>(pieces, periods, |k, last| allows(pieces[k].interval.duration, last))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::correct::rules::{Percentage, flagged};

    #[test]
    fn an_interval_may_grow_by_more_than_it_may_shrink() {
        let rr = [1320.0, 1000.0, 1330.0, 1000.0, 760.0, 1000.0, 750.0];
        assert_eq!(flagged(&Percentage::<Kamath>::default(), 1000.0, &rr), [2, 6]);
    }
}
