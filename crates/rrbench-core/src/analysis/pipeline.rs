//! The options of an analysis, and its run over one recording.

use super::window::Windows;
use super::{Method, Windowing};
use crate::error::Error;
use crate::features::{FeatureSet, SpectrumSettings};
use crate::series::{RrSeries, SHORTFALL, Span};
use crate::settings::{Document, Invalid, Map};
use crate::species::Species;
use crate::wording::{Vocabulary, Worded};

const USUAL: &[&str] =
    &["mean_rr", "mean_hr", "sdnn", "rmssd", "nn50", "pnn50", "sd1", "sd2", "lf", "hf", "lf_hf"];
const USUAL_OF_BEAT_COUNT: &[&str] = &["lf_ipfm", "hf_ipfm", "lf_hf_ipfm"];

/// A month in steps of one second fits.
const MOST_WINDOWS: usize = 5_000_000;

/// Of more empty windows in a row than this, as between two days of a study, none is given.
const MOST_EMPTY: usize = 1000;

/// How recordings are analysed.
///
/// ```
/// # use rrbench_core as rrbench;
/// let series = rrbench::RrSeries::from_durations(&[0.8; 150])?;
/// let mut analysis = rrbench::Analysis::new("textbook", "")?.features(&["mean_hr"])?.windows(60.0, 30.0)?;
/// let starts: Vec<f64> = analysis.run(&series)?.map(|window| window.start).collect();
/// assert_eq!(starts, [0.0, 30.0, 60.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Analysis {
    method: Method,
    seed: u64,
    windowing: Option<Windowing>,
    /// The spectral settings that the user gave. The others follow each recording's species.
    spectrum: Map,
    features: FeatureSet,
    pub(super) keeps_fibrillation: bool,
}

/// Why a recording has no analysis.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{}", self.worded(&Vocabulary::KEYS))]
#[non_exhaustive]
pub enum AnalysisError {
    /// The corrector gave no result.
    #[non_exhaustive]
    MethodFailed {
        /// Its name.
        method: &'static str,
        /// What it said.
        reason: String,
    },
    /// The step is too small for a recording of this length.
    #[non_exhaustive]
    TooManyWindows {
        /// The limit.
        most: usize,
    },
    /// A spectral setting does not suit the species of this recording.
    #[non_exhaustive]
    UnfitSpectrum {
        /// Which, and why.
        reason: String,
    },
}

impl Worded for AnalysisError {
    fn worded(&self, Vocabulary { setting, .. }: &Vocabulary) -> String {
        match self {
            Self::MethodFailed { method, reason } => format!("{method} failed: {reason}"),
            Self::UnfitSpectrum { reason } => format!("{}: {reason}", setting("spectrum")),
            Self::TooManyWindows { most } => {
                format!("needs over {most} windows; raise {}", setting("step"))
            }
        }
    }
}

impl Analysis {
    /// The usual features of each whole recording, after the corrector `method`. Its `parameters`
    /// are TOML, and may be empty. `posterior` is the one that gives intervals.
    pub fn new(method: &str, parameters: &str) -> Result<Self, Error> {
        Ok(Self::after(Method::of_any_output(method, parameters)?)?)
    }

    #[doc(hidden)]
    pub fn after(method: Method) -> Result<Self, Invalid> {
        let names = if method.corrector().gives_intervals() { USUAL } else { USUAL_OF_BEAT_COUNT };
        let features = FeatureSet::new(names, SpectrumSettings::default())?;
        Ok(Self {
            method,
            seed: 1,
            windowing: None,
            spectrum: Map::new(),
            features,
            keeps_fibrillation: false,
        })
    }

    /// These features, in this order, in place of the usual ones.
    pub fn features(self, names: &[impl AsRef<str>]) -> Result<Self, Error> {
        let features = FeatureSet::new(names, self.features.settings().clone())?;
        Ok(self.measuring(features))
    }

    /// How spectra are taken, as TOML: for example `segment = 128`. The manual's page on features
    /// has the keys.
    pub fn spectrum(self, settings: &str) -> Result<Self, Error> {
        let document = Document::new("spectrum", settings)?;
        self.with_spectrum(document.parse()?, Species::Human)
            .map_err(|invalid| document.error(invalid))
    }

    #[doc(hidden)]
    pub fn with_spectrum(self, spectrum: Map, expected: Species) -> Result<Self, Invalid> {
        let features = self.features.with_settings(SpectrumSettings::of(expected, &spectrum)?);
        Ok(Self { spectrum, ..self.measuring(features) })
    }

    #[doc(hidden)]
    pub fn feature_set(&self) -> &FeatureSet {
        &self.features
    }

    fn measuring(self, features: FeatureSet) -> Self {
        Self { features, ..self }
    }

    /// Windows of `length` seconds, one every `step` seconds, in place of whole recordings.
    pub fn windows(self, length: f64, step: f64) -> Result<Self, Error> {
        let windowing = Windowing { length, step };
        windowing.check()?;
        Ok(Self { windowing: Some(windowing), ..self })
    }

    /// For a method that draws random numbers; 1 unless it is set. Equal seeds give equal results.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Whether a window with [fibrillation](crate::Note::IrregularRhythm) may be rated doubtful. It
    /// is unusable unless this is set. Its values are the same in either case.
    pub fn keep_fibrillation(self, keep: bool) -> Self {
        Self { keeps_fibrillation: keep, ..self }
    }

    #[doc(hidden)]
    pub fn windowing(&self) -> Option<Windowing> {
        self.windowing
    }

    #[doc(hidden)]
    pub fn method(&self) -> &Method {
        &self.method
    }

    /// Corrects `series`, and then gives its windows one at a time. There is none if the recording
    /// is shorter than a window. Drop-outs at its ends are left out, as by [`Method::correct`].
    pub fn run<'a>(&'a mut self, series: &'a RrSeries) -> Result<Windows<'a>, AnalysisError> {
        self.run_in(series, None)
    }

    /// As [`Self::run`], with windows that lie wholly inside one of the `conditions`, if any are given.
    #[doc(hidden)]
    pub fn run_in<'a>(
        &self,
        series: &'a RrSeries,
        conditions: Option<&[Span]>,
    ) -> Result<Windows<'a>, AnalysisError> {
        let mut features = self.features.clone();
        if series.species() != features.settings().species {
            let settings = SpectrumSettings::of(series.species(), &self.spectrum);
            features = features.with_settings(
                settings
                    .map_err(|invalid| AnalysisError::UnfitSpectrum { reason: invalid.message })?,
            );
        }
        let mended = self.method.mend(series, self.seed)?;
        let (whole, mut spans, mut left_out) = ([mended.input.span()], Vec::new(), 0);
        for (condition, &span) in conditions.unwrap_or(&whole).iter().enumerate() {
            let Some(windowing) = self.windowing else {
                spans.push((condition, span));
                continue;
            };
            // A recording's last window may lack a moment, but none may pass the end of a condition.
            let end = if conditions.is_some() { span.end - SHORTFALL + 1e-6 } else { span.end };
            let mut windows = windowing.over(Span { end, ..span });
            while let Some(window) = windows.next() {
                let intervals = mended.input.intervals();
                let next = intervals
                    .get(window.select(intervals, |own| own.end).start)
                    .map_or(span.end, |own| own.end);
                let empty = (((next - window.end) / windowing.step) as usize).min(windows.len());
                if empty > MOST_EMPTY {
                    windows.nth(empty - 1);
                    left_out += empty + 1;
                } else if spans.len() == MOST_WINDOWS {
                    return Err(AnalysisError::TooManyWindows { most: MOST_WINDOWS });
                } else {
                    spans.push((condition, window));
                }
            }
        }
        Ok(Windows::new(self, mended, spans, &features, left_out))
    }
}
