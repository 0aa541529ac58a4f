//! A corrector by its name, with checked parameters.

use std::path::Path;

use super::{AnalysisError, Ends, Mended, mend};
use crate::correct::{Corrector, Failure, Input, REGISTRY};
use crate::error::{Error, Result};
use crate::seed::Seed;
use crate::series::RrSeries;
use crate::settings::{Document, Entry, Invalid, Map, find, read_label};
use crate::timing::Timing;

/// Names that figures use, with the registry's own.
const ALIASES: [(&str, &str); 1] = [("no-correction", "none")];

/// A corrector with checked parameters.
///
/// ```
/// # use rrbench_core as rrbench;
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
    /// `parameters` is TOML, and may be empty. The manual's page on methods has the names. `name`
    /// may also be a label from a report, such as `lwpls(buffer=100,past=2)`.
    pub fn new(name: &str, parameters: &str) -> Result<Self> {
        let method = Self::of_any_output(name, parameters)?;
        if !method.corrector.gives_intervals() {
            return Err(Error::at(name, "gives a heart rate and no series; use it in an analysis"));
        }
        Ok(method)
    }

    pub(super) fn of_any_output(label: &str, parameters: &str) -> Result<Self> {
        let document = Document::new(label, parameters)?;
        let mut parameters = document.parse()?;
        let entry = Self::entry(read_label(label, &mut parameters)?)?;
        Self::of_entry(entry, &parameters).map_err(|invalid| document.error(invalid))
    }

    /// By its name, or by the words that a figure has for it.
    #[doc(hidden)]
    pub fn entry(name: &str) -> Result<&'static Entry<dyn Corrector>, Invalid> {
        let name = name.to_lowercase().replace(' ', "-");
        let alias = ALIASES.iter().find(|(alias, _)| *alias == name);
        find(REGISTRY, "method", alias.map_or(&name, |(_, own)| own))
    }

    #[doc(hidden)]
    pub fn of_entry(entry: &Entry<dyn Corrector>, parameters: &Map) -> Result<Self, Invalid> {
        let built = (entry.build)(parameters, Path::new("."))?;
        Ok(Self { name: entry.name, corrector: built.instance })
    }

    #[doc(hidden)]
    pub fn name(&self) -> &'static str {
        self.name
    }

    #[doc(hidden)]
    pub fn corrector(&self) -> &dyn Corrector {
        &*self.corrector
    }

    /// Corrects without being told where beats were lost. Gives one series, or several draws with
    /// the most typical first. Intervals over 3 s at the very start and end are drop-outs, and
    /// every method but `none` leaves them out. An interval that is accepted comes back as it is.
    pub fn correct(&self, series: &RrSeries, seed: u64) -> Result<Vec<RrSeries>> {
        self.retime(&series.clone().timed(Timing::Exact), seed)
    }

    /// As [`Self::correct`], but `posterior` also takes out the timing noise of a series from an
    /// optical sensor or a waveform, which changes every interval. An analysis does this.
    pub fn retime(&self, series: &RrSeries, seed: u64) -> Result<Vec<RrSeries>> {
        let mended =
            self.try_mend(series, seed).map_err(|failure| Error::at(self.name, failure))?;
        Ok(mended.correction.output.draws())
    }

    #[doc(hidden)]
    pub fn mend<'a>(&self, series: &'a RrSeries, seed: u64) -> Result<Mended<'a>, AnalysisError> {
        self.try_mend(series, seed).map_err(|failure| AnalysisError::MethodFailed {
            method: self.name,
            reason: failure.to_string(),
        })
    }

    fn try_mend<'a>(&self, series: &'a RrSeries, seed: u64) -> Result<Mended<'a>, Failure> {
        let mut rng = Seed::new(seed).named(self.name).of_recording(series).stream();
        mend(&*self.corrector, Input::blind(series), Ends::Trim, &mut rng)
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
