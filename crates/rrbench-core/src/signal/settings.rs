//! What a user can say of a signal.

use std::fmt::{self, Display};

use crate::settings::choices;

choices!(SignalKind { Ecg, Ppg });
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

#[expect(clippy::derivable_impls, reason = "`choices!` takes no attribute on a value")]
impl Default for Polarity {
    fn default() -> Self {
        Self::Auto
    }
}

impl Display for SignalKind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Ecg => "ECG",
            Self::Ppg => "PPG",
        })
    }
}

impl SignalKind {
    pub(super) fn usual_names(self) -> &'static [&'static str] {
        match self {
            Self::Ecg => &["ecg", "ekg", "i", "ii", "iii", "mlii", "v", "mcl", "avr", "avl", "avf"],
            Self::Ppg => &["ppg", "pleth", "bvp"],
        }
    }
}

impl Polarity {
    pub(super) fn is_inverted(self, looks_inverted: impl FnOnce() -> bool) -> bool {
        self == Self::Inverted || (self == Self::Auto && looks_inverted())
    }
}
