//! Whose heart it is.
//!
//! The bands of dog, rabbit and mouse are those of Behar et al., Front. Physiol. 9:1390, 2018,
//! Table 3. The rat's follow the scaling law of Behar et al., Front. Physiol. 9:1001, 2018, at 350 bpm.

use std::fmt::{self, Display};
use std::ops::RangeInclusive;

use crate::settings::{Choice, choices};

choices!(Species { Human, Dog, Rabbit, Rat, Mouse });

#[expect(clippy::derivable_impls, reason = "`choices!` takes no attribute on a value")]
impl Default for Species {
    fn default() -> Self {
        Self::Human
    }
}

impl Species {
    /// The median intervals, in seconds, that it could have from sleep or anaesthesia to full effort.
    pub(crate) fn typical_intervals(self) -> RangeInclusive<f64> {
        match self {
            Self::Human => 0.27..=3.0,
            Self::Dog => 0.2..=2.0,
            Self::Rabbit => 0.14..=0.6,
            Self::Rat => 0.1..=0.4,
            Self::Mouse => 0.07..=0.3,
        }
    }

    /// Detectors and correctors are made for human beats, so they get a clock that is slowed by
    /// this factor. A power of two changes no digit on the way there and back.
    pub(crate) fn slowing(self) -> f64 {
        match self {
            Self::Human | Self::Dog => 1.0,
            Self::Rabbit | Self::Rat => 4.0,
            Self::Mouse => 8.0,
        }
    }

    /// In Hz: where LF starts, where it meets HF, and where HF ends.
    pub(crate) fn band_edges(self) -> [f64; 3] {
        match self {
            Self::Human => [0.04, 0.15, 0.4],
            Self::Dog => [0.067, 0.235, 0.877],
            Self::Rabbit => [0.088, 0.341, 1.155],
            Self::Rat => [0.111, 0.631, 1.97],
            Self::Mouse => [0.152, 1.24, 5.0],
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        let mut all = Self::ALL.iter().map(|&(species, _)| species);
        all.find(|species| species.word().eq_ignore_ascii_case(name.trim()))
    }
}

impl Display for Species {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.word())
    }
}
