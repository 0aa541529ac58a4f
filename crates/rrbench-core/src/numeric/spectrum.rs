//! A power density on an even grid, and what is read from it.

use serde::{Deserialize, Serialize};

use super::stats::sum;

/// A range of frequencies in Hz.
pub(crate) type Band = [f64; 2];

/// Where the integral over a band starts and stops.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Edges {
    /// At the band's edges, so that neighbouring bands add up.
    Exact,
    /// At the first and last bin of the half-open band, as many toolkits do.
    Bins,
}

/// A one-sided power density at the frequencies `k * step`.
#[derive(Debug, Default)]
pub(crate) struct Spectrum {
    pub step: f64,
    pub density: Vec<f64>,
}

impl Spectrum {
    /// Zeros up to just past `highest` Hz, in at most `most` bins.
    pub fn reset(&mut self, step: f64, highest: f64, most: usize) {
        self.step = step;
        self.density.clear();
        self.density.resize(most.min((highest / step + 2.0) as usize), 0.0);
    }

    /// The trapezoid integral. With [`Edges::Bins`], NaN if the band has under two bins.
    pub fn power(&self, band: Band, edges: Edges) -> f64 {
        let (first, bins) = self.bins(band);
        let [low, high] = band.map(|frequency| frequency / self.step);
        let slice = |from: f64, to: f64| (to - from) * (self.at(from) + self.at(to)) / 2.0;
        let area = match (bins, edges) {
            ([] | [_], Edges::Bins) => f64::NAN,
            ([], Edges::Exact) => slice(low, high),
            (_, _) => {
                let last = first + bins.len() - 1;
                let inner = sum(bins) - (self.density[first] + self.density[last]) / 2.0;
                match edges {
                    Edges::Bins => inner,
                    Edges::Exact => slice(low, first as f64) + inner + slice(last as f64, high),
                }
            }
        };
        area * self.step
    }

    /// The centre of the area under the density in `band`: its frequency and its height.
    pub fn centroid(&self, band: Band) -> (f64, f64) {
        let (first, bins) = self.bins(band);
        let moment: f64 = bins.iter().zip(first..).map(|(p, k)| p * k as f64 * self.step).sum();
        let squares: f64 = bins.iter().map(|p| p * p / 2.0).sum();
        (moment / sum(bins), squares / sum(bins))
    }

    /// The bins of the half-open `band`, and the index of the first.
    fn bins(&self, [low, high]: Band) -> (usize, &[f64]) {
        // The nudge keeps a bin that lies on an edge on the same side on every platform.
        let index = |f: f64| ((f / self.step - 1e-9).ceil() as usize).min(self.density.len());
        (index(low), &self.density[index(low)..index(high).max(index(low))])
    }

    fn at(&self, bin: f64) -> f64 {
        let value = |k: usize| self.density.get(k).or(self.density.last()).copied().unwrap_or(0.0);
        let below = bin as usize;
        value(below) + (bin - below as f64) * (value(below + 1) - value(below))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn integrates_a_ramp() {
        let ramp = Spectrum { step: 0.5, density: (0..10).map(|k| f64::from(k) * 0.5).collect() };
        let exact = |a: f64, b: f64| (b * b - a * a) / 2.0;
        let powers = [
            ramp.power([0.7, 3.2], Edges::Exact),
            ramp.power([0.6, 0.9], Edges::Exact),
            ramp.power([0.7, 3.0], Edges::Bins),
        ];
        assert_close(&powers, &[exact(0.7, 3.2), exact(0.6, 0.9), exact(1.0, 2.5)], 1e-12);
        assert!(ramp.power([0.7, 1.2], Edges::Bins).is_nan());
    }

    #[test]
    fn the_centroid_of_a_rectangle_is_its_middle() {
        let flat = Spectrum { step: 1.0, density: vec![6.0; 9] };
        assert_eq!(flat.centroid([2.0, 7.0]), (4.0, 3.0));
    }
}
