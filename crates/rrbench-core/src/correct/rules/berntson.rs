//! Berntson's criterion beat difference: an interval is faulty if it differs from the one before
//! by more than a limit midway between what a heart does and what a missed or false beat does.
//!
//! Berntson et al., Psychophysiology 27(5):586, 1990. The constants and the checks for false
//! alarms are taken from later implementations.

use serde::{Deserialize, Serialize};

use super::{Rule, trailing};
use crate::correct::bounds::MAX_GAP;
use crate::correct::period::nearby;
use crate::correct::pieces::Piece;
use crate::numeric::moving::{quartile_deviation, sorted_quantile};
use crate::settings::Parameters;

/// Intervals on each side that set the criterion. The rule is meant for epochs of minutes.
const REACH: usize = 60;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::correct) struct Berntson {
    max_gap: f64,
}

impl Default for Berntson {
    fn default() -> Self {
        Self { max_gap: MAX_GAP }
    }
}

impl Parameters for Berntson {}

impl Rule for Berntson {
    fn flag(&self, pieces: &[Piece], periods: &[f64]) -> Vec<bool> {
        let recorded: Vec<Option<f64>> = pieces.iter().map(Piece::recorded).collect();
        // Intervals that hide a beat would widen the quartiles until none of them is found.
        let single = |(rr, period): (&Option<f64>, &f64)| rr.filter(|&rr| rr < 1.5 * period);
        let singles: Vec<Option<f64>> = recorded.iter().zip(periods).map(single).collect();
        let Some(criteria) = nearby(&singles, REACH, criterion) else {
            return vec![true; pieces.len()];
        };
        let alarms = trailing::flag::<1>(pieces, periods, |k, last| {
            (pieces[k].interval.duration - last).abs() <= criteria[k]
        });
        let is_spared = |k: usize| is_false_alarm(&recorded, k, criteria[k]) && !alarms[k - 1];
        (0..pieces.len()).map(|k| alarms[k] && !is_spared(k)).collect()
    }

    fn max_gap(&self) -> f64 {
        self.max_gap
    }
}

/// Midway between the maximum expected difference (MED) and the minimal artefact difference (MAD).
fn criterion(sorted: &[f64]) -> f64 {
    let deviation = quartile_deviation(sorted);
    let expected = 3.32 * deviation;
    let artefact = (sorted_quantile(sorted, 0.5) - 2.9 * deviation) / 3.0;
    expected.midpoint(artefact)
}

/// Whether the interval at `k` lies among steady ones, and neither a missed nor a false beat would
/// explain it: its halves are too short, or its sum with the shorter neighbour is too long.
fn is_false_alarm(recorded: &[Option<f64>], k: usize, criterion: f64) -> bool {
    let around = k.checked_sub(2).and_then(|first| recorded.get(first..k + 3));
    let Some(&[Some(earlier), Some(before), Some(own), Some(after), Some(later)]) = around else {
        return false;
    };
    if (before - earlier).abs().max((later - after).abs()) > criterion {
        false
    } else if own > before {
        own / 2.0 < before.min(after) - criterion
    } else if before < after {
        own + before > earlier.max(after) + criterion
    } else {
        own + after > before.max(later) + criterion
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::correct::rules::flagged;
    use crate::testing::assert_close;

    #[test]
    fn the_criterion_by_hand() {
        // The quartile deviation is 30, so MED is 99.6 and MAD is (900 - 87) / 3 = 271.
        assert_close(&[criterion(&[800.0, 870.0, 900.0, 930.0, 2000.0])], &[185.3], 1e-9);
    }

    #[test]
    fn it_flags_what_a_detector_does_and_spares_a_lone_pause() {
        // In a steady rhythm of 900 ms the criterion is 150 ms.
        let berntson = |middle: &[f64]| flagged(&Berntson::default(), 900.0, middle);
        assert_eq!(berntson(&[1800.0]), [0]);
        assert_eq!(berntson(&[1800.0; 5]), [0, 1, 2, 3, 4]);
        assert_eq!(berntson(&[300.0, 600.0]), [0, 1]);
        assert_eq!(berntson(&[700.0, 1100.0]), [0, 1]);
        assert_eq!(berntson(&[1510.0]), [0]);
        assert_eq!(berntson(&[1490.0]), [0; 0]);
        assert_eq!(berntson(&[700.0]), [0; 0]);
    }
}
