//! The threshold correction that Kubios HRV offers: an interval too far from the local median is
//! replaced by a cubic spline.
//!
//! Tarvainen et al., Comput. Methods Programs Biomed. 113(1):210, 2014, and the Kubios HRV user's
//! guide. The rule is taken from descriptions, and was not compared with the program.

use serde::{Deserialize, Serialize};

use super::Rule;
use crate::correct::bounds::MAX_GAP;
use crate::correct::pieces::Piece;
use crate::settings::Parameters;

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Strength {
    VeryLow,
    Low,
    Medium,
    Strong,
    VeryStrong,
}

impl Strength {
    /// In seconds at 60 bpm. It scales with the period, so it is also a share of the period.
    fn threshold(self) -> f64 {
        match self {
            Self::VeryLow => 0.45,
            Self::Low => 0.35,
            Self::Medium => 0.25,
            Self::Strong => 0.15,
            Self::VeryStrong => 0.05,
        }
    }
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::correct) struct KubiosThreshold {
    level: Strength,
    max_gap: f64,
}

impl Default for KubiosThreshold {
    fn default() -> Self {
        Self { level: Strength::Medium, max_gap: MAX_GAP }
    }
}

impl Parameters for KubiosThreshold {}

impl Rule for KubiosThreshold {
    fn flag(&self, pieces: &[Piece], periods: &[f64]) -> Vec<bool> {
        let is_far = |(piece, period): (&Piece, &f64)| {
            (piece.interval.duration - period).abs() > self.level.threshold() * period
        };
        pieces.iter().zip(periods).map(is_far).collect()
    }

    fn max_gap(&self) -> f64 {
        self.max_gap
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::correct::rules::flagged;

    #[test]
    fn each_level_has_its_threshold_and_it_halves_at_120_bpm() {
        use Strength::*;
        for (level, ms) in
            [(VeryLow, 450.0), (Low, 350.0), (Medium, 250.0), (Strong, 150.0), (VeryStrong, 50.0)]
        {
            let rule = KubiosThreshold { level, ..Default::default() };
            let rr = [ms - 2.0, ms + 2.0, 2.0 - ms, -2.0 - ms].map(|offset| 1000.0 + offset);
            assert_eq!(flagged(&rule, 1000.0, &rr), [1, 3]);
            assert_eq!(flagged(&rule, 500.0, &rr.map(|ms| ms / 2.0)), [1, 3]);
        }
    }
}
