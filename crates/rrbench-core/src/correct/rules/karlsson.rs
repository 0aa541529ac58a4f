//! Karlsson's rule: an interval is faulty if it differs from the mean of its two neighbours by
//! over 20%. It is applied again to what is left, until it finds nothing.
//!
//! Karlsson et al., Biomed. Eng. Online 11:2, 2012. The rule is taken from later descriptions.

use super::STALE_AFTER;
use super::percentage::Comparison;
use crate::correct::pieces::Piece;

#[derive(Debug)]
pub(in crate::correct) struct Karlsson;

impl Comparison for Karlsson {
    fn flag(pieces: &[Piece], periods: &[f64], allows: impl Fn(f64, f64) -> bool) -> Vec<bool> {
        let mut faulty: Vec<bool> = pieces.iter().map(|piece| piece.is_hole).collect();
        loop {
            let kept: Vec<usize> = (0..pieces.len()).filter(|&k| !faulty[k]).collect();
            // How far an interval that breaks the rule lies from the local period.
            let offence = |place: usize| {
                let (own, period) = (pieces[kept[place]].interval, periods[kept[place]]);
                let neighbour = |place: Option<usize>| {
                    let other = pieces[*kept.get(place?)?].interval;
                    let apart = (other.start() - own.end).max(own.start() - other.end);
                    (apart <= STALE_AFTER * period).then_some(other.duration)
                };
                let [before, after] = [place.checked_sub(1), Some(place + 1)]
                    .map(|place| neighbour(place).unwrap_or(period));
                (!allows(own.duration, before.midpoint(after)))
                    .then(|| (own.duration - period).abs())
            };
            let offences: Vec<Option<f64>> = (0..kept.len()).map(offence).collect();
            if offences.iter().all(Option::is_none) {
                return faulty;
            }
            // A fault makes its sound neighbours break the rule too, so the worst goes first.
            for (place, own) in offences.iter().enumerate() {
                let around = &offences[place.saturating_sub(1)..kept.len().min(place + 2)];
                faulty[kept[place]] = own.is_some() && around.iter().all(|other| other <= own);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::correct::rules::{Percentage, flagged};

    fn karlsson(middle: &[f64]) -> Vec<isize> {
        flagged(&Percentage::<Karlsson>::default(), 1000.0, middle)
    }

    #[test]
    fn the_limit_is_a_fifth_of_the_mean_of_the_neighbours() {
        assert_eq!(karlsson(&[1100.0, 1259.0]), [0; 0]);
        assert_eq!(karlsson(&[1100.0, 1261.0]), [1]);
    }

    #[test]
    fn it_finds_lost_beats_in_a_row_and_spares_their_neighbours() {
        assert_eq!(karlsson(&[2000.0, 2000.0, 2000.0, 1000.0, 700.0, 1300.0]), [0, 1, 2, 4, 5]);
    }
}
