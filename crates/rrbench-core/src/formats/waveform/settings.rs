//! What a user can say of a signal.

use crate::settings::choices;

choices!(Polarity { Auto, Upright, Inverted });
choices!(
    /// The point of a pulse that gives its time.
    Fiducial {
        /// The systolic peak
        Peak,
        /// The maximum of the second derivative on the upstroke
        APoint,
    }
);
choices!(
    /// How beats are found.
    Detector {
        /// By the recording's own beat shape and its rhythm, with a timing error for each beat
        Template,
        /// For ECG: by running thresholds, as in Benchekroun et al. 2022
        PanTompkins,
        /// For PPG: by the same thresholds, on the slope
        Upstroke,
    }
);

#[expect(clippy::derivable_impls, reason = "`choices!` takes no attribute on a value")]
impl Default for Polarity {
    fn default() -> Self {
        Self::Auto
    }
}

impl Polarity {
    pub(crate) fn is_inverted(self, looks_inverted: impl FnOnce() -> bool) -> bool {
        self == Self::Inverted || (self == Self::Auto && looks_inverted())
    }
}
