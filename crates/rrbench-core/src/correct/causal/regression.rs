//! PLS-RI and LWPLS-RI (section 2.3): a regression, built for each loss from the buffer of the
//! latest intervals and then thrown away.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Limits, Splitter, THRESHOLD, push_inputs};
use crate::correct::bounds::MAX_GAP;
use crate::numeric::pls::WeightedPls;
use crate::numeric::stats::{mean, standard_deviation};
use crate::settings::{Invalid, Parameters, between};

/// With fewer training pairs than this, the parts are equal.
const FEWEST_PAIRS: usize = 20;

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::correct) struct Pls {
    /// K, the number of latent variables. More than there are inputs add nothing.
    components: usize,
    /// L, the number of earlier intervals in the input.
    past: usize,
    /// W, the length of the first-in first-out buffer.
    buffer: usize,
    use_current: bool,
    threshold: f64,
    max_gap: f64,
}

impl Default for Pls {
    fn default() -> Self {
        Self {
            components: 3,
            past: 3,
            buffer: 500,
            use_current: true,
            threshold: THRESHOLD,
            max_gap: MAX_GAP,
        }
    }
}

impl Parameters for Pls {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        between("components", self.components, 1..=51)?;
        between("past", self.past, 1..=50)?;
        between("buffer", self.buffer, self.past + FEWEST_PAIRS + 1..=100_000)?;
        self.limits().check()
    }
}

impl Pls {
    /// Without `phi`, every training pair has the same weight.
    fn predict(&self, history: &[f64], share: f64, parts: usize, phi: Option<f64>) -> Option<f64> {
        let buffer = &history[history.len().saturating_sub(self.buffer)..];
        let pairs = (buffer.len() + 1)
            .checked_sub(self.past + parts)
            .filter(|&pairs| pairs >= FEWEST_PAIRS)?;
        let mut query = Vec::new();
        push_inputs(&mut query, self.use_current.then_some(share), buffer, self.past);

        // Each pair pretends that the beats after one buffered interval were lost too.
        let shares = || buffer[self.past..].windows(parts).map(mean).collect();
        let mut inputs: Vec<Vec<f64>> = self.use_current.then(shares).into_iter().collect();
        inputs.extend((1..=self.past).map(|lag| buffer[self.past - lag..][..pairs].to_vec()));
        let weights =
            phi.map_or_else(|| vec![1.0; pairs], |phi| similarities(&inputs, &query, phi));
        let output = buffer[self.past..][..pairs].to_vec();
        Some(WeightedPls { inputs, output, weights }.predict(&query, self.components))
    }
}

/// `exp(-d / (phi sd(d)))`. Measuring from the nearest pair scales all weights alike, which
/// changes no estimate and keeps them from underflowing.
fn similarities(inputs: &[Vec<f64>], query: &[f64], phi: f64) -> Vec<f64> {
    let mut distances = vec![0.0; inputs[0].len()];
    for (column, target) in inputs.iter().zip(query) {
        distances.iter_mut().zip(column).for_each(|(sum, value)| *sum += (value - target).powi(2));
    }
    distances.iter_mut().for_each(|distance| *distance = distance.sqrt());
    let nearest = distances.iter().copied().fold(f64::INFINITY, f64::min);
    let scale = (phi * standard_deviation(&distances)).max(1e-12);
    distances.iter().map(|distance| ((nearest - distance) / scale).exp()).collect()
}

impl Splitter for Pls {
    fn limits(&self) -> Limits {
        Limits { threshold: self.threshold, max_gap: self.max_gap }
    }

    fn first_part(&self, history: &[f64], share: f64, parts: usize) -> Option<f64> {
        self.predict(history, share, parts, None)
    }
}

/// [`Pls`] with weights. The fields are spelt out because serde cannot refuse unknown keys in a
/// flattened struct.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::correct) struct Lwpls {
    /// The smaller, the more local the model.
    phi: f64,
    components: usize,
    past: usize,
    buffer: usize,
    use_current: bool,
    threshold: f64,
    max_gap: f64,
}

impl Default for Lwpls {
    fn default() -> Self {
        let Pls { components, past, buffer, use_current, threshold, max_gap } = Pls::default();
        Self { phi: 1.3, components, past, buffer, use_current, threshold, max_gap }
    }
}

impl Lwpls {
    fn unweighted(&self) -> Pls {
        let &Self { components, past, buffer, use_current, threshold, max_gap, .. } = self;
        Pls { components, past, buffer, use_current, threshold, max_gap }
    }
}

impl Parameters for Lwpls {
    fn prepare(&mut self, folder: &Path) -> Result<(), Invalid> {
        between("phi", self.phi, 0.01..=1000.0)?;
        self.unweighted().prepare(folder)
    }
}

impl Splitter for Lwpls {
    fn limits(&self) -> Limits {
        self.unweighted().limits()
    }

    fn first_part(&self, history: &[f64], share: f64, parts: usize) -> Option<f64> {
        self.unweighted().predict(history, share, parts, Some(self.phi))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::correct::corrected_ms;
    use crate::testing::{Expected, assert_close, resting_series, series_ms};

    #[test]
    fn agrees_with_scikit_learn() {
        for case in Expected::load("pls") {
            let series = series_ms(&case.list("rr_ms"));
            let estimate = |corrected: Vec<f64>| corrected[series.len() - 1];
            let components = case.number("components") as usize;
            let pls = Pls { components, buffer: 100, ..Pls::default() };
            // With as many components as inputs, LWPLS is weighted least squares.
            let lwpls = Lwpls { components: 4, buffer: 100, ..Lwpls::default() };
            assert_close(
                &[estimate(corrected_ms(&pls, &series)), estimate(corrected_ms(&lwpls, &series))],
                &[case.number("pls"), case.number("weighted_least_squares")],
                1e-9,
            );
        }
    }

    #[test]
    fn what_comes_later_changes_nothing() {
        let mut intervals: Vec<f64> =
            resting_series(200).durations().iter().map(|s| 1e3 * s).collect();
        intervals[100] = 1650.0;
        let whole = corrected_ms(&Lwpls::default(), &series_ms(&intervals));
        assert_eq!(corrected_ms(&Lwpls::default(), &series_ms(&intervals[..=100])), whole[..102]);
        assert!((whole[100] - 825.0).abs() > 1.0, "the split is not the equal one");
    }
}
