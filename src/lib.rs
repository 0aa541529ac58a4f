//! Benchmarks heart rate variability correctors on controlled damage.
#![allow(dead_code, unused_imports)]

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

pub mod cli;

pub use error::Error;
pub use series::{Interval, Origin, RrSeries, SeriesError};
