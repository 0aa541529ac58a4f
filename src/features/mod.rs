//! HRV features of a window: time domain, Poincaré and spectral.

mod evaluator;
mod poincare;
mod registry;
mod spectral;
mod time;
mod windows;

pub(crate) use evaluator::{Evaluator, FeatureSet};
pub(crate) use registry::{Feature, REGISTRY};
pub(crate) use spectral::SpectrumSettings;
pub(crate) use windows::Windows;

/// Why a feature has no value in a window.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Undefined {
    #[error("too few intervals")]
    TooFewIntervals,
    #[error("too few successive intervals")]
    TooFewPairs,
    #[error("too short for the lowest frequency of the band")]
    TooShort,
    #[error("too long for one spectrum; use windows")]
    TooLong,
    #[error("the beats cannot be counted across a gap")]
    HasGap,
    #[error("the method gives a heart rate and no intervals")]
    NoIntervals,
    #[error("the band holds under two frequency bins")]
    TooCoarse,
    #[error("there is no variability to divide by")]
    NoVariability,
}

pub(crate) type Value = Result<f64, Undefined>;

/// Refuses a denominator that is rounding noise, which a constant series leaves.
fn ratio(numerator: f64, denominator: f64) -> Value {
    if denominator > 1e-6 { Ok(numerator / denominator) } else { Err(Undefined::NoVariability) }
}
