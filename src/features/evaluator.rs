//! Computes a chosen set of features, window after window, on reused buffers.

use super::registry::Formula;
use super::spectral::{Beats, Spectra};
use super::time::Tachogram;
use super::{Feature, REGISTRY, SpectrumSettings, Undefined, Value};
use crate::correct::Output;
use crate::numeric::stats::{median, quantile};
use crate::series::{Interval, Span};
use crate::settings::{Invalid, unknown_name};

/// Checked feature names, with the settings of their spectra.
#[derive(Debug, Clone)]
pub(crate) struct FeatureSet {
    features: Vec<&'static Feature>,
    settings: SpectrumSettings,
}

impl FeatureSet {
    /// `settings` has passed its `check`. An error's path is the position in `names`.
    pub fn new(names: &[impl AsRef<str>], settings: SpectrumSettings) -> Result<Self, Invalid> {
        let find = |(index, name): (usize, &str)| {
            Feature::named(name).ok_or_else(|| {
                let valid = REGISTRY.iter().map(|feature| feature.name.as_str());
                Invalid::new(index, unknown_name("feature", name, valid))
            })
        };
        let features = names.iter().map(AsRef::as_ref).enumerate().map(find);
        Ok(Self { features: features.collect::<Result<_, _>>()?, settings })
    }

    pub fn features(&self) -> &[&'static Feature] {
        &self.features
    }

    /// Make one for each thread, and keep it: it holds FFT plans.
    pub fn evaluator(&self) -> Evaluator {
        Evaluator {
            features: self.features.clone(),
            tachogram: Tachogram::default(),
            spectra: Spectra::new(self.settings.clone()),
            values: Vec::new(),
            draws: vec![Vec::new(); self.features.len()],
            estimates: Vec::new(),
        }
    }
}

/// A feature's value after a correction.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Estimate {
    pub value: f64,
    /// The 90% interval, where the method gives draws.
    pub interval: Option<[f64; 2]>,
}

pub(crate) struct Evaluator {
    features: Vec<&'static Feature>,
    tachogram: Tachogram,
    spectra: Spectra,
    values: Vec<Value>,
    draws: Vec<Vec<f64>>,
    estimates: Vec<Result<Estimate, Undefined>>,
}

impl Evaluator {
    /// One value for each feature of the set.
    pub fn of_intervals(&mut self, intervals: &[Interval]) -> &[Value] {
        self.tachogram.load(intervals);
        self.evaluate(Beats::Intervals(intervals));
        &self.values
    }

    /// One estimate for each feature of the set: over several draws, their median.
    pub fn of_output(&mut self, output: &Output, window: Span) -> &[Result<Estimate, Undefined>] {
        match output {
            Output::Draws(_) => return self.of_draws(output, window),
            Output::Series(series) | Output::Retimed { series, .. } => {
                self.of_intervals(output.within(series, window));
            }
            Output::BeatCount { times, counts } => {
                // The beat before the window opens its first interval.
                let inside = window.select(times, |&time| time);
                let range = inside.start.saturating_sub(1)..inside.end;
                self.evaluate(Beats::Counted {
                    times: &times[range.clone()],
                    counts: &counts[range],
                });
            }
        }
        self.estimates.clear();
        let exact = |value| Estimate { value, interval: None };
        self.estimates.extend(self.values.iter().map(|value| value.map(exact)));
        &self.estimates
    }

    fn of_draws(&mut self, output: &Output, window: Span) -> &[Result<Estimate, Undefined>] {
        self.draws.iter_mut().for_each(Vec::clear);
        self.estimates.clear();
        self.estimates.resize(self.features.len(), Err(Undefined::TooFewIntervals));
        let mut previous = None;
        for draw in output.draws() {
            let intervals = output.within(draw, window);
            // Draws differ only where beats were lost, so many windows need one evaluation.
            if previous.replace(intervals) != Some(intervals) {
                self.of_intervals(intervals);
            }
            for (index, value) in self.values.iter().enumerate() {
                match *value {
                    Ok(value) => self.draws[index].push(value),
                    Err(reason) => self.estimates[index] = Err(reason),
                }
            }
        }
        for (estimate, draws) in self.estimates.iter_mut().zip(&mut self.draws) {
            if 2 * draws.len() > output.draws().len() {
                *estimate = Ok(Estimate { value: median(draws), interval: central_90(draws) });
            }
        }
        &self.estimates
    }

    fn evaluate(&mut self, beats: Beats) {
        self.spectra.forget();
        self.values.clear();
        self.values.extend(self.features.iter().map(|feature| match (feature.formula, beats) {
            (Formula::Intervals(formula), Beats::Intervals(_)) => formula(&self.tachogram),
            (Formula::Intervals(_), Beats::Counted { .. }) => Err(Undefined::NoIntervals),
            (Formula::Spectral(estimator, reading), _) => {
                self.spectra.read(estimator, reading, beats)
            }
        }));
    }
}

/// One more draw falls below the k-th smallest of n with probability k / (n + 1), so the bounds
/// sit at those ranks. Under 19 draws cannot bound 90%.
fn central_90(draws: &mut [f64]) -> Option<[f64; 2]> {
    let n = draws.len() as f64;
    let tail = ((n + 1.0) / 20.0 - 1.0) / (n - 1.0);
    (n >= 19.0).then(|| [quantile(draws, tail), quantile(draws, 1.0 - tail)])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::series::RrSeries;
    use crate::testing::{Expected, assert_close, series_ms};

    fn values(names: &[&str], series: &RrSeries) -> Vec<Value> {
        let set = FeatureSet::new(names, SpectrumSettings::default()).unwrap();
        set.evaluator().of_intervals(series.intervals()).to_vec()
    }

    #[test]
    fn agrees_with_numpy_scipy_and_pywavelets() {
        for case in Expected::load("features") {
            let settings = serde_json::from_str(case.text("spectrum")).unwrap();
            let names: Vec<&str> = case.text("names").split(' ').collect();
            let mut evaluator = FeatureSet::new(&names, settings).unwrap().evaluator();
            let ours = evaluator.of_intervals(series_ms(&case.list("rr_ms")).intervals());
            let ours: Vec<f64> = ours.iter().map(|value| value.unwrap()).collect();
            assert_close(&ours, &case.list("values"), 1e-8);
        }
    }

    #[test]
    fn no_difference_is_taken_across_a_gap() {
        let series = series_ms(&[800.0, 810.0, 27_000.0, 1000.0, 1010.0]).keeping(|i| i != 2);
        assert_close(&[values(&["rmssd"], &series)[0].unwrap()], &[10.0], 1e-12);
        assert_eq!(
            values(&["rmssd"], &series.keeping(|i| i % 2 == 0)),
            [Err(Undefined::TooFewPairs)]
        );
    }

    #[test]
    fn a_difference_of_exactly_50_ms_is_not_counted() {
        assert_eq!(values(&["nn50"], &series_ms(&[800.0, 860.0, 920.0, 980.0, 1040.0])), [Ok(4.0)]);
        assert_eq!(values(&["nn50"], &RrSeries::from_durations(&[1.0, 1.05]).unwrap()), [Ok(0.0)]);
    }

    #[test]
    fn every_feature_is_finite_or_has_a_reason() {
        let names: Vec<&str> = REGISTRY.iter().map(|feature| feature.name.as_str()).collect();
        let far_apart = series_ms(&[[800.0; 20].as_slice(), &[9e10], &[800.0; 20]].concat());
        for series in [series_ms(&[]), series_ms(&[800.0]), series_ms(&[800.0; 200]), far_apart] {
            for (name, value) in names.iter().zip(values(&names, &series)) {
                assert!(value.is_err() || value.is_ok_and(f64::is_finite), "{name}: {value:?}");
            }
        }
    }

    #[test]
    fn draws_give_their_median_and_the_ranks_that_bound_90_percent() {
        let draws = (1..=39).map(|k| series_ms(&[800.0 + f64::from(k)])).collect();
        let set = FeatureSet::new(&["mean_rr"], SpectrumSettings::default()).unwrap();
        let estimate = set.evaluator().of_output(&Output::Draws(draws), Span::ALL)[0].unwrap();
        let [low, high] = estimate.interval.unwrap();
        assert_close(&[low, estimate.value, high], &[802.0, 820.0, 838.0], 1e-12);
    }
}
