//! HRV features of a window: time domain, geometric, Poincaré, nonlinear and spectral.

mod entropy;
mod evaluator;
mod fluctuation;
mod geometric;
mod poincare;
mod registry;
mod spectral;
mod time;
mod turbulence;

pub use evaluator::{Evaluator, FeatureSet};
pub(crate) use registry::OfCorrection;
pub use registry::{Feature, REGISTRY};
pub use spectral::SpectrumSettings;
pub(crate) use turbulence::{Turbulence, Verdict};

/// Why a feature has no value in a window. It displays as a few words.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Undefined {
    /// Too few intervals.
    #[error("too few intervals")]
    TooFewIntervals,
    /// Too few successive intervals.
    #[error("too few successive intervals")]
    TooFewPairs,
    /// Too short for the lowest frequency of the band.
    #[error("too short for the lowest frequency of the band")]
    TooShort,
    /// Too long for one spectrum; use windows.
    #[error("too long for one spectrum; use windows")]
    TooLong,
    /// The beats cannot be counted across a gap.
    #[error("the beats cannot be counted across a gap")]
    HasGap,
    /// The method gives a heart rate and no intervals.
    #[error("the method gives a heart rate and no intervals")]
    NoIntervals,
    /// The band holds under two frequency bins.
    #[error("the band holds under two frequency bins")]
    TooCoarse,
    /// There is no variability to divide by.
    #[error("there is no variability to divide by")]
    NoVariability,
    /// Most of the window was not recorded, and the rest is too little to stand for it.
    #[error("too little of the window was recorded")]
    TooLittleKnown,
    /// The wavelet's bands are fixed, and fit humans only.
    #[error("the wavelet's bands fit humans only")]
    HumanBands,
    /// Under two whole stretches of five minutes.
    #[error("too short; it needs ten minutes")]
    UnderTenMinutes,
    /// No two runs of three intervals are alike.
    #[error("no run of three intervals comes again")]
    NoMatches,
    /// It compares a recording with its correction, and was given intervals alone.
    #[error("it needs a recording and its correction, and not just intervals")]
    NeedsCorrection,
    /// The method does not tell ectopic beats from other faults.
    #[error("the method does not tell ectopic beats from other faults")]
    EctopyNotTold,
    /// Ectopic beats were not sought in a stretch that was left uncorrected, such as fibrillation.
    #[error("ectopic beats cannot be told in a stretch that was left uncorrected")]
    LeftUncorrected,
    /// The beats that the file labels as not normal were left out before the method saw it.
    #[error(
        "the beats labelled as not normal were left out when the file was read; read all beats to count them"
    )]
    LabelledBeatsLeftOut,
    /// Under five premature beats pass the filters of heart rate turbulence.
    #[error(
        "too few premature beats with a full pause and steady sinus rhythm around them; it needs five"
    )]
    TooFewPrematureBeats,
    /// The filters of heart rate turbulence fit humans only.
    #[error("the limits of turbulence fit humans only")]
    HumanLimits,
}

pub type Value = Result<f64, Undefined>;

/// Refuses a denominator that is rounding noise, which a constant series leaves.
fn ratio(numerator: f64, denominator: f64) -> Value {
    if denominator > 1e-6 { Ok(numerator / denominator) } else { Err(Undefined::NoVariability) }
}
