//! Computes a chosen set of features, window after window, on reused buffers.

use super::registry::Formula;
use super::spectral::{Beats, Spectra};
use super::time::Tachogram;
use super::{Feature, REGISTRY, SpectrumSettings, Undefined, Value};
use crate::series::Interval;
use crate::settings::{Invalid, unknown_name};

/// Checked feature names, with the settings of their spectra.
#[derive(Debug, Clone)]
pub struct FeatureSet {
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

    pub fn settings(&self) -> &SpectrumSettings {
        &self.settings
    }

    /// The same features. `settings` has passed its `check`.
    pub fn with_settings(&self, settings: SpectrumSettings) -> Self {
        Self { features: self.features.clone(), settings }
    }

    /// The same features, and RMSSD after them.
    pub(crate) fn and_rmssd(&self) -> Self {
        let features = self.features.iter().copied().chain(Feature::named("rmssd")).collect();
        Self { features, settings: self.settings.clone() }
    }

    /// Make one for each thread, and keep it: it holds FFT plans.
    pub fn evaluator(&self) -> Evaluator {
        Evaluator {
            features: self.features.clone(),
            tachogram: Tachogram::default(),
            rounded: Tachogram::default(),
            spectra: Spectra::new(self.settings.clone()),
            values: Vec::new(),
        }
    }
}

pub struct Evaluator {
    features: Vec<&'static Feature>,
    tachogram: Tachogram,
    rounded: Tachogram,
    spectra: Spectra,
    values: Vec<Value>,
}

impl Evaluator {
    /// One value for each feature of the set.
    pub fn of_intervals(&mut self, intervals: &[Interval]) -> &[Value] {
        self.spectra.forget();
        match self.spectra.detrend(intervals) {
            Ok(trend) => {
                self.tachogram.load(intervals, trend);
                if self.features.iter().any(|own| matches!(own.formula, Formula::Rounded(_))) {
                    self.rounded.load_rounded(intervals, trend);
                }
                self.evaluate(Beats::Intervals(intervals));
            }
            Err(reason) => self.values = vec![Err(reason); self.features.len()],
        }
        &self.values
    }

    /// Follows [`Self::of_intervals`] of the same `intervals`. A feature that can do without the
    /// sinus beats under ectopic ones is now that of the normal intervals alone.
    pub(crate) fn of_normal(&mut self, intervals: &[Interval]) -> &[Value] {
        if self.tachogram.keep_normal(intervals) {
            for (feature, value) in self.features.iter().zip(&mut self.values) {
                if let (Formula::Intervals(formula), Ok(_)) = (feature.formula, *value) {
                    *value = formula(&self.tachogram);
                }
            }
        }
        &self.values
    }

    /// Welch's spectrum, as Hz and ms²/Hz.
    pub fn density(&mut self, intervals: &[Interval]) -> Option<Vec<(f64, f64)>> {
        self.spectra.forget();
        self.spectra.detrend(intervals).ok()?;
        self.spectra.density(intervals)
    }

    /// As [`Self::of_intervals`], from the number of beats so far at each of `times`.
    pub fn of_beat_count(&mut self, times: &[f64], counts: &[f64]) -> &[Value] {
        self.spectra.forget();
        self.evaluate(Beats::Counted { times, counts });
        &self.values
    }

    fn evaluate(&mut self, beats: Beats) {
        self.values.clear();
        self.values.extend(self.features.iter().map(|feature| match (feature.formula, beats) {
            (Formula::Intervals(formula) | Formula::Runs(formula), Beats::Intervals(_)) => {
                formula(&self.tachogram)
            }
            (Formula::Rounded(formula), Beats::Intervals(_)) => formula(&self.rounded),
            (
                Formula::Intervals(_) | Formula::Runs(_) | Formula::Rounded(_),
                Beats::Counted { .. },
            ) => Err(Undefined::NoIntervals),
            (Formula::OfCorrection(_), _) => Err(Undefined::NeedsCorrection),
            (Formula::Spectral(estimator, reading), _) => {
                self.spectra.read(estimator, reading, beats)
            }
        }));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::series::RrSeries;
    use crate::testing::{Expected, assert_close, resting_series, series_ms};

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
    fn the_geometric_and_nonlinear_features_and_detrending_agree_with_neurokit_and_scipy() {
        for case in Expected::load("nonlinear") {
            let settings = serde_json::from_str(case.text("spectrum")).unwrap();
            let names: Vec<&str> = case.text("names").split(' ').collect();
            let mut evaluator = FeatureSet::new(&names, settings).unwrap().evaluator();
            let ours = evaluator.of_intervals(series_ms(&case.list("rr_ms")).intervals());
            assert_close(
                &ours.iter().map(|value| value.unwrap()).collect::<Vec<_>>(),
                &case.list("values"),
                1e-6,
            );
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
    fn entropies_round_estimates_to_the_recorded_clock_and_other_features_do_not() {
        let on_ticks = |own: &Interval| (128.0 * own.duration).round() / 0.128;
        let ms: Vec<f64> = resting_series(300).intervals().iter().map(on_ticks).collect();
        let nudged = |(index, ms): (usize, &f64)| ms + if index % 3 == 0 { 3.0 } else { 0.0 };
        let between: Vec<f64> = ms.iter().enumerate().map(nudged).collect();
        let mut estimated = series_ms(&between).intervals().to_vec();
        for own in estimated.iter_mut().step_by(3) {
            *own = Interval::estimated(own.end, own.duration);
        }
        let set = FeatureSet::new(&["sampen", "apen", "mean_rr"], SpectrumSettings::default());
        let mut evaluator = set.unwrap().evaluator();
        let mut of = |intervals: &[Interval]| -> Vec<f64> {
            evaluator.of_intervals(intervals).iter().map(|value| value.unwrap()).collect()
        };
        let clean = of(series_ms(&ms).intervals());
        assert_close(&of(&estimated), &[clean[0], clean[1], clean[2] + 1.0], 1e-9);
        assert!((of(series_ms(&between).intervals())[0] - clean[0]).abs() > 0.01);
    }
}
