//! Beat classification by time-varying thresholds.
//!
//! Lipponen and Tarvainen, J. Med. Eng. Technol. 43(3):173, 2019. The method is taken from later
//! descriptions and from NeuroKit2's behaviour, and was not compared with Kubios, which uses it.

mod classes;
mod interpolating;
mod moving;

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::bounds::{MAX_GAP, check_max_gap};
use super::{Correction, Corrector, Failure, Input};
use crate::seed::Stream;
use crate::settings::{Invalid, Parameters, between};
use classes::{Artefact, classify};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Implementation {
    /// Thresholds from signed values, and interpolated repairs.
    Interpolating,
    /// Thresholds from absolute values, and beats moved. It fills no gap, so it has no `max_gap`.
    Neurokit,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Lipponen {
    preset: Implementation,
    /// The thresholds, in quartile deviations.
    alpha: f64,
    /// The most passes. They stop sooner, once one finds no fewer artefacts than the last.
    passes: usize,
    max_gap: f64,
}

impl Default for Lipponen {
    fn default() -> Self {
        Self { preset: Implementation::Interpolating, alpha: 5.2, passes: 20, max_gap: MAX_GAP }
    }
}

impl Parameters for Lipponen {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        between("alpha", self.alpha, 1.0..=100.0)?;
        between("passes", self.passes, 1..=100)?;
        if self.preset == Implementation::Neurokit && self.max_gap != MAX_GAP {
            return Err(Invalid::new("max_gap", "the neurokit preset has no max_gap; remove it"));
        }
        check_max_gap(self.max_gap)
    }
}

impl Corrector for Lipponen {
    fn tells_ectopic(&self) -> bool {
        true
    }

    fn correct(&self, input: Input, _: &mut Stream) -> Result<Correction, Failure> {
        match self.preset {
            Implementation::Interpolating => interpolating::correct(self, input),
            Implementation::Neurokit => moving::correct(self, input),
        }
    }
}

impl Lipponen {
    /// Each call classifies the intervals that it is given, or gives None when it is time to stop.
    fn passes(&self) -> impl FnMut(Vec<f64>) -> Option<Vec<Option<Artefact>>> {
        let (mut passes, mut found_before) = (0..self.passes, usize::MAX);
        move |durations| {
            passes.next()?;
            let artefacts = classify(&durations, self.alpha, self.preset);
            let found = artefacts.iter().flatten().count();
            (1..std::mem::replace(&mut found_before, found)).contains(&found).then_some(artefacts)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::correct::{Cause, corrected, corrected_ms};
    use crate::series::RrSeries;
    use crate::testing::{assert_close, resting_series, series_ms};

    #[test]
    fn mends_a_missed_a_false_and_a_premature_beat() {
        let truth = resting_series(200).beats();
        let mut beats = truth.clone();
        beats[150] -= 0.25;
        beats.insert(100, truth[99] + 0.3);
        beats.remove(50);
        let mut expected = truth.clone();
        for beat in [50, 150] {
            expected[beat] = (truth[beat - 1] + truth[beat + 1]) / 2.0;
        }
        for preset in [Implementation::Neurokit, Implementation::Interpolating] {
            let method = Lipponen { preset, ..Default::default() };
            let result = corrected(&method, &RrSeries::from_beats(&beats).unwrap());
            let mended = result.output.draws()[0].beats();
            if preset == Implementation::Interpolating {
                assert!((mended[150] - truth[150]).abs() < 0.02);
                expected[150] = mended[150];
            }
            assert_close(&mended, &expected, 1e-9);
            let causes: Vec<Cause> = result.edits.iter().map(|edit| edit.cause).collect();
            assert_eq!(causes, [Cause::Filled, Cause::Extra, Cause::Ectopic]);
        }
    }

    #[test]
    fn by_default_it_fills_holes_and_several_lost_beats_even_at_the_ends() {
        let rr = [&[1600.0][..], &[800.0; 30], &[2400.0], &[800.0; 30], &[3200.0]].concat();
        let series = series_ms(&rr).keeping(|index| index != 15);
        assert_close(&corrected_ms(&Lipponen::default(), &series), &[800.0; 69], 1e-9);
    }
}
