//! The two baselines of section 3.1.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Limits, Splitter, THRESHOLD, push_inputs};
use crate::correct::bounds::MAX_GAP;
use crate::numeric::stats::mean;
use crate::settings::{Invalid, Parameters, between};

/// A gap that hides `n` intervals is cut into `n` equal parts.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::correct) struct EqualDivision {
    threshold: f64,
    max_gap: f64,
}

impl Default for EqualDivision {
    fn default() -> Self {
        Self { threshold: THRESHOLD, max_gap: MAX_GAP }
    }
}

impl Parameters for EqualDivision {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        self.limits().check()
    }
}

impl Splitter for EqualDivision {
    fn limits(&self) -> Limits {
        Limits { threshold: self.threshold, max_gap: self.max_gap }
    }

    fn first_part(&self, _: &[f64], share: f64, _: usize) -> Option<f64> {
        Some(share)
    }
}

/// The first part is the mean of the input vector.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::correct) struct Mean {
    /// L, the number of earlier intervals in the input.
    past: usize,
    /// Whether the input holds the long interval's own share.
    use_current: bool,
    threshold: f64,
    max_gap: f64,
}

impl Default for Mean {
    fn default() -> Self {
        Self { past: 3, use_current: true, threshold: THRESHOLD, max_gap: MAX_GAP }
    }
}

impl Parameters for Mean {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        between("past", self.past, 1..=50)?;
        self.limits().check()
    }
}

impl Splitter for Mean {
    fn limits(&self) -> Limits {
        Limits { threshold: self.threshold, max_gap: self.max_gap }
    }

    fn first_part(&self, history: &[f64], share: f64, _: usize) -> Option<f64> {
        let mut inputs = Vec::new();
        push_inputs(&mut inputs, self.use_current.then_some(share), history, self.past);
        (history.len() >= self.past).then(|| mean(&inputs))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::correct::corrected_ms;
    use crate::testing::{assert_close, series_ms};

    #[test]
    fn the_second_part_is_what_the_first_leaves() {
        let series = series_ms(&[500.0, 800.0, 820.0, 840.0, 1800.0, 1400.0]);
        assert_close(
            &corrected_ms(&EqualDivision::default(), &series)[4..],
            &[900.0, 900.0, 1400.0],
            1e-9,
        );
        assert_close(&corrected_ms(&Mean::default(), &series)[4..], &[840.0, 960.0, 1400.0], 1e-9);
        let without = Mean { use_current: false, ..Mean::default() };
        assert_close(&corrected_ms(&without, &series)[4..6], &[820.0, 980.0], 1e-9);
    }

    #[test]
    fn two_losses_in_a_row_are_split_one_after_the_other() {
        // Equations 24 and 25: mean(900, 800, 800, 800), then mean(937.5, 825, 800, 800).
        let series = series_ms(&[800.0, 800.0, 800.0, 2700.0]);
        assert_close(
            &corrected_ms(&Mean::default(), &series)[3..],
            &[825.0, 840.625, 1034.375],
            1e-9,
        );
    }
}
