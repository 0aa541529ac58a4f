//! Outlier removal: an interval that hides lost beats becomes a gap.
//!
//! Cajal et al., Sensors 22(15):5774, 2022, section 2.4 (OR).

use serde::{Deserialize, Serialize};

use super::gap_detector::Preset;
use super::{Cause, Correction, Corrector, Edit, Failure, Input};
use crate::seed::Stream;
use crate::settings::Parameters;

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Remove {
    preset: Preset,
}

impl Parameters for Remove {}

impl Corrector for Remove {
    fn correct(&self, input: Input, _: &mut Stream) -> Result<Correction, Failure> {
        let (mut kept, mut edits) = (Vec::with_capacity(input.series.len()), Vec::new());
        for (piece, is_gap) in self.preset.find_gaps(input) {
            if !is_gap {
                kept.push(piece.interval);
            } else if !piece.is_hole {
                edits.push(Edit { time: piece.interval.end, cause: Cause::Dropped });
            }
        }
        Correction::of_intervals(kept, edits)
    }

    fn uses_known_losses(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::correct::corrected;
    use crate::testing::series_ms;

    #[test]
    fn the_threshold_is_one_and_a_half_medians() {
        let series = series_ms(&[800.0, 800.0, 1190.0, 800.0, 1210.0, 800.0, 800.0]);
        for preset in [Preset::Text, Preset::Authors] {
            assert_eq!(
                corrected(&Remove { preset }, &series).output.draws(),
                [series.keeping(|i| i != 4)]
            );
        }
    }

    #[test]
    fn the_authors_cap_the_median() {
        let slow = series_ms(&[2300.0; 5]);
        assert_eq!(corrected(&Remove { preset: Preset::Text }, &slow).edits.len(), 0);
        assert_eq!(corrected(&Remove { preset: Preset::Authors }, &slow).edits.len(), 5);
    }
}
