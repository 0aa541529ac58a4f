//! Correctors and features for Rust programs, by the names that configs use.

use std::path::Path;

use crate::correct::{Corrector, Input, REGISTRY};
use crate::error::{Error, Result};
use crate::features::{Evaluator, FeatureSet, SpectrumSettings};
use crate::seed::Seed;
use crate::series::{Interval, RrSeries};
use crate::settings::{Document, find, read_label};

/// A corrector with checked parameters.
///
/// ```
/// let series = rrbench::RrSeries::from_durations(&[0.8, 0.8, 1.6, 0.8])?;
/// let draws = rrbench::Method::new("gap-linear", "max_gap = 10")?.correct(&series, 1)?;
/// assert_eq!(draws[0].intervals().len(), 5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Method {
    name: &'static str,
    corrector: Box<dyn Corrector>,
}

impl Method {
    /// `parameters` is TOML, and may be empty. `rrbench list` prints the names and the defaults.
    /// `name` may also be a label from a report, such as `lwpls(buffer=100,past=2)`.
    pub fn new(name: &str, parameters: &str) -> Result<Self> {
        let document = Document::new(name, parameters)?;
        let mut parameters = document.parse()?;
        let entry = find(REGISTRY, "method", read_label(name, &mut parameters)?)?;
        let built = (entry.build)(&parameters, Path::new("."))
            .map_err(|invalid| document.error(invalid))?;
        if !built.instance.gives_intervals() {
            return Err(Error::at(name, "gives a heart rate and no series; use it in a config"));
        }
        Ok(Self { name: entry.name, corrector: built.instance })
    }

    /// Corrects blind. Gives one series, or several draws with the most typical first.
    pub fn correct(&self, series: &RrSeries, seed: u64) -> Result<Vec<RrSeries>> {
        let mut rng = Seed::new(seed).named(self.name).stream();
        let correction = self.corrector.correct(Input::blind(series), &mut rng);
        Ok(correction.map_err(|failure| Error::at(self.name, failure))?.output.draws().to_vec())
    }
}

/// Some features, with the default spectral settings. Keep it: it reuses its plans and buffers.
///
/// ```
/// let series = rrbench::RrSeries::from_durations(&[0.8, 0.82])?;
/// let values = rrbench::Features::new(&["mean_rr", "lf"])?.of(series.intervals());
/// assert_eq!(values, [Some(810.0), None]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Features(Evaluator);

impl Features {
    /// `rrbench list` prints the names and the units.
    pub fn new(names: &[&str]) -> Result<Self> {
        Ok(Self(FeatureSet::new(names, SpectrumSettings::default())?.evaluator()))
    }

    /// One value for each name; None where the intervals do not allow it. `intervals` is all or
    /// part of a series, and anything else gives no value at all.
    pub fn of(&mut self, intervals: &[Interval]) -> Vec<Option<f64>> {
        let intervals = if crate::series::check(intervals).is_ok() { intervals } else { &[] };
        self.0.of_intervals(intervals).iter().map(|value| value.ok()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::series_ms;

    #[test]
    fn a_label_from_a_report_names_a_method_with_its_parameters() {
        let series = series_ms(&[800.0, 800.0, 2400.0, 800.0]);
        let gaps =
            |name| Method::new(name, "").unwrap().correct(&series, 1).unwrap()[0].gaps().count();
        assert_eq!((gaps("textbook"), gaps("textbook(max_gap=2)")), (0, 1));
        let twice = Method::new("textbook(max_gap=2)", "max_gap = 3").unwrap_err();
        assert!(twice.to_string().contains("given twice"));
    }
}
