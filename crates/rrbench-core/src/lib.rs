//! The analysis behind rrbench: it reads recordings, finds and
//! corrects beats, and computes heart rate variability features with error bars. It never prints.
//!
//! Depend on `rrbench`, with `default-features = false` if the analysis is all that you need. That
//! crate re-exports everything documented here, and its front page shows the whole path.
//!
//! The hidden modules and items serve the `rrbench` program, which pins this crate's exact
//! version. They may change in any release.

#![warn(missing_docs)]

#[doc(hidden)]
pub mod analysis;
#[doc(hidden)]
pub mod correct;
#[doc(hidden)]
pub mod error;
#[doc(hidden)]
pub mod features;
#[doc(hidden)]
pub mod formats;
#[doc(hidden)]
pub mod numeric;
#[doc(hidden)]
pub mod reading;
#[doc(hidden)]
pub mod seed;
#[doc(hidden)]
pub mod series;
#[doc(hidden)]
pub mod settings;
#[doc(hidden)]
pub mod signal;
#[doc(hidden)]
pub mod species;
#[doc(hidden)]
pub mod stop;
#[cfg(any(test, feature = "testing"))]
#[doc(hidden)]
pub mod testing;
#[doc(hidden)]
pub mod timing;
#[doc(hidden)]
pub mod wording;

#[doc(inline)]
pub use crate::{
    analysis::{
        Analysis, AnalysisError, Estimate, FeatureValue, Features, Method, Missing, PastLimit,
        Quality, Window, Windows,
    },
    correct::Note,
    error::{Error, FileError},
    features::Undefined,
    formats::{Contents, ReadingNote, Recording},
    reading::read,
    series::{Interval, Origin, RrSeries, SeriesError},
};
