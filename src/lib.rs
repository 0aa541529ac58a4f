//! Heart rate variability (HRV) features with error bars, from recordings that have lost, false or
//! premature beats. This is the analysis that the `rrbench` program runs, with the same numbers.
//!
//! The whole path is: [`read`] a file, set up an [`Analysis`], and run it on each [`Recording`].
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("recording.txt");
//! # let interval = |k: u32| 800 + k * 37 % 61 + if k % 50 == 25 { 830 } else { 0 };
//! # std::fs::write(&path, (0..400).map(|k| format!("{}\n", interval(k))).collect::<String>())?;
//! let contents = rrbench::read(&path, "")?;
//! for note in &contents.notes {
//!     println!("{note}"); // what was assumed, such as the unit
//! }
//!
//! let mut analysis =
//!     rrbench::Analysis::new("posterior", "")?.features(&["rmssd", "hf"])?.windows(120.0, 60.0)?;
//! for recording in &contents.recordings {
//!     for window in analysis.run(&recording.series)? {
//!         println!("from {} s, {:.0}% missing", window.start, 100.0 * window.missing.share);
//!         for feature in &window.features {
//!             match feature.estimate {
//!                 Ok(own) => println!("{}: {} {}, {:?}", feature.name, own.value, feature.unit, own.interval),
//!                 Err(reason) => println!("{}: {reason}", feature.name),
//!             }
//! #           let own = feature.estimate?;
//! #           assert!(own.interval.is_some_and(|[low, high]| low < own.value && own.value < high));
//!         }
//!         window.notes.iter().for_each(|note| println!("{note}"));
//!     }
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The intervals cover lost and false beats, and what was not seen. They also cover timing error
//! where the sensor is known: for a waveform (`signal = "ppg"`), for a format that only optical
//! devices write, and for `sensor = "ppg"` or [`RrSeries::optical`].
//!
//! The steps can also be taken one by one: [`RrSeries`] holds intervals from any source, a
//! [`Method`] corrects them, and [`Features`] measures them as they stand.
//!
//! The default feature `harness` builds the program, which also runs studies and draws reports.
//! With `default-features = false`, only the analysis is built.

#[doc(inline)]
pub use rrbench_core::{
    Analysis, AnalysisError, Contents, Error, Estimate, FeatureValue, Features, FileError,
    Interval, Method, Missing, Note, Origin, PastLimit, Quality, ReadingNote, Recording, RrSeries,
    SeriesError, Undefined, Window, Windows, read,
};

#[cfg(feature = "harness")]
mod builtin;
#[cfg(feature = "harness")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "harness")]
mod cohort;
#[cfg(feature = "harness")]
mod dataset;
#[cfg(feature = "harness")]
mod degrade;
#[cfg(feature = "harness")]
mod experiment;
#[cfg(feature = "harness")]
mod flags;
#[cfg(feature = "harness")]
mod folder;
#[cfg(feature = "harness")]
#[doc(hidden)]
pub mod jobs;
#[cfg(feature = "harness")]
mod paper;
#[cfg(feature = "harness")]
mod record;
#[cfg(feature = "harness")]
mod report;
#[cfg(feature = "harness")]
mod score;
#[cfg(feature = "harness")]
mod stats;
#[cfg(feature = "harness")]
mod table;
