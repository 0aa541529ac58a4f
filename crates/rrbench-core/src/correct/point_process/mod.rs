//! Each beat is judged by a point-process model of the beats before it.
//!
//! Citi, Brown and Barbieri, IEEE Trans. Biomed. Eng. 59(10):2828, 2012. Neither the paper's full
//! text nor its authors' program was at hand; docs/methods.md says what rests on that.

mod hypotheses;
mod model;
mod tracker;
mod walk;

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::bounds::{MAX_GAP, check_max_gap};
use super::period::local_periods;
use super::pieces::pieces;
use super::{Correction, Corrector, Failure, Input};
use crate::seed::Stream;
use crate::settings::{Invalid, Parameters, between};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct PointProcess {
    /// Multiplies the gain in log likelihood that a repair needs.
    caution: f64,
    max_gap: f64,
}

impl Default for PointProcess {
    fn default() -> Self {
        Self { caution: 1.0, max_gap: MAX_GAP }
    }
}

impl Parameters for PointProcess {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        between("caution", self.caution, 0.0..=100.0)?;
        check_max_gap(self.max_gap)
    }
}

impl Corrector for PointProcess {
    fn tells_ectopic(&self) -> bool {
        true
    }

    fn correct(&self, input: Input, _: &mut Stream) -> Result<Correction, Failure> {
        let pieces = pieces(input);
        let (intervals, edits) =
            walk::walk(&pieces, &local_periods(&pieces)?, self.caution, self.max_gap);
        Correction::of_intervals(intervals, edits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::correct::{Cause, corrected};
    use crate::series::RrSeries;
    use crate::testing::{assert_close, deep_breathing, resting_series};

    fn mended(series: &RrSeries) -> (RrSeries, Vec<Cause>) {
        let result = corrected(&PointProcess::default(), series);
        (result.output.draws().remove(0), result.edits.iter().map(|edit| edit.cause).collect())
    }

    #[test]
    fn a_clean_heart_stays_as_it_is_however_deep_its_breaths() {
        for series in [resting_series(400), deep_breathing(400), resting_series(6)] {
            assert_eq!(mended(&series), (series, Vec::new()));
        }
    }

    #[test]
    fn each_fault_is_told_and_mended_in_the_first_seconds_as_later() {
        type Damage = fn(&mut Vec<f64>, usize);
        let faults: [(Damage, &[Cause]); 6] = [
            (|beats, k| beats.insert(k, beats[k] - 0.3), &[Cause::Extra]),
            (|beats, k| drop(beats.drain(k..=k)), &[Cause::Filled]),
            (|beats, k| drop(beats.drain(k..k + 3)), &[Cause::Filled]),
            (|beats, k| beats[k] -= 0.15, &[Cause::Ectopic]),
            (
                |beats, k| (beats[k], beats[k + 1]) = (beats[k] - 0.25, beats[k + 1] - 0.5),
                &[Cause::Ectopic; 2],
            ),
            (
                |beats, k| [k + 2, k].into_iter().for_each(|k| _ = beats.remove(k)),
                &[Cause::Filled; 2],
            ),
        ];
        let truth = resting_series(200).beats();
        for (place, (damage, causes)) in [1, 100].into_iter().flat_map(|k| faults.map(|f| (k, f))) {
            let mut beats = truth.clone();
            damage(&mut beats, place);
            let (series, found) = mended(&RrSeries::from_beats(&beats).unwrap());
            assert_eq!(found, causes, "at beat {place}");
            let errors: Vec<f64> = series.beats().iter().zip(&truth).map(|(a, b)| a - b).collect();
            assert_close(&errors, &[0.0; 201], 0.05);
        }
    }

    #[test]
    fn a_beat_that_resets_the_rhythm_leaves_a_gap() {
        let mut durations = resting_series(200).durations();
        durations[100] -= 0.25;
        let series = RrSeries::from_durations(&durations).unwrap();
        assert_eq!(mended(&series), (series.keeping(|k| k != 100), vec![Cause::Ectopic]));
    }

    #[test]
    fn a_hole_is_filled_up_to_max_gap() {
        let truth = resting_series(300);
        let holed = truth.keeping(|k| !(50..54).contains(&k) && !(150..200).contains(&k));
        let (series, causes) = mended(&holed);
        assert_eq!((series.len(), series.gaps().count(), causes), (250, 1, vec![Cause::Filled]));
    }
}
