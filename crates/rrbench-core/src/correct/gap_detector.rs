//! The moving-median detector of intervals that hide lost beats.
//!
//! Cajal et al., Sensors 22(15):5774, 2022, section 2.3.

use serde::{Deserialize, Serialize};

use super::Input;
use super::pieces::{Piece, pieces};
use crate::numeric::moving::moving_median;

/// The paper's text and its authors' code differ in their constants.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Preset {
    #[default]
    Text,
    Authors,
}

/// An interval above this many times the expected one is a gap.
pub(super) const GAP_FACTOR: f64 = 1.5;

impl Preset {
    /// The expected interval at each piece (equation 2).
    pub fn expected(self, pieces: &[Piece]) -> Vec<f64> {
        let durations: Vec<f64> = pieces.iter().map(|piece| piece.interval.duration).collect();
        match self {
            Self::Text => moving_median(&durations, 24, 25),
            Self::Authors => {
                let pad = durations.len().min(24);
                let (head, tail) = (&durations[..pad], &durations[durations.len() - pad..]);
                let mirrored: Vec<f64> =
                    head.iter().rev().chain(&durations).chain(tail.iter().rev()).copied().collect();
                let medians = moving_median(&mirrored, 24, 24);
                medians[pad..][..durations.len()].iter().map(|median| median.min(1.5)).collect()
            }
        }
    }

    /// The pieces of the input, each with whether it is a gap (equation 3).
    pub fn find_gaps(self, input: Input) -> Vec<(Piece, bool)> {
        let pieces = pieces(input);
        let expected = self.expected(&pieces);
        let judge = |(piece, expected): (Piece, f64)| {
            let is_long = input.losses.is_none() && piece.interval.duration > GAP_FACTOR * expected;
            (piece, piece.is_hole || piece.known.is_some() || is_long)
        };
        pieces.into_iter().zip(expected).map(judge).collect()
    }
}
