//! Benchmarks heart rate variability correctors on controlled damage.
//!
//! Studies are run by the `rrbench` program. The library offers its series type, its correctors
//! ([`Method`]) and its features ([`Features`]).

mod api;
mod builtin;
mod correct;
mod dataset;
mod degrade;
mod error;
mod experiment;
mod features;
mod formats;
mod missing;
mod numeric;
mod report;
mod score;
mod seed;
mod series;
mod settings;
mod signal;
mod table;
#[cfg(test)]
mod testing;

#[doc(hidden)]
pub mod cli;

pub use api::{Features, Method};
pub use error::Error;
pub use series::{Interval, Origin, RrSeries, SeriesError};
