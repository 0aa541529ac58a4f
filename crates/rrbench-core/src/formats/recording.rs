//! What a reader gives.

use super::calendar::Epoch;
use super::messages::{Problem, ReadingNote};
use super::waveform::Sketch;
use crate::error::{Error, Result};
use crate::series::RrSeries;

/// Three months of beats at 75 bpm.
pub(super) const MOST_INTERVALS: usize = 10_000_000;

/// One recording. A file may hold several, which are never joined.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Recording {
    /// What tells it from the others in its file; `None` if it is alone.
    pub label: Option<String>,
    /// Its intervals, with a gap wherever the file shows one.
    pub series: RrSeries,
    #[doc(hidden)]
    pub context: Context,
}

/// What a file says about a recording, apart from its beats.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Context {
    pub epoch: Epoch,
    pub subject: Option<String>,
    pub condition: Option<String>,
    pub marks: Vec<Mark>,
    pub sketch: Option<Sketch>,
}

/// An annotation of an EDF+ file. Times are in seconds, on the recording's clock.
#[derive(Debug, Clone, PartialEq)]
pub struct Mark {
    pub start: f64,
    pub duration: Option<f64>,
    pub text: String,
}

impl Recording {
    pub(crate) fn new(series: RrSeries) -> Self {
        Self { series, ..Self::default() }
    }

    pub(crate) fn starting(series: RrSeries, epoch: Epoch) -> Self {
        Self { context: Context { epoch, ..Context::default() }, ..Self::new(series) }
    }
}

/// What a file holds.
#[derive(Debug)]
#[non_exhaustive]
pub struct Contents {
    name: String,
    /// At least one, and none of them is empty.
    pub recordings: Vec<Recording>,
    /// What was assumed and left out. The first names the format.
    pub notes: Vec<ReadingNote>,
}

impl Contents {
    pub(crate) fn new(name: String, recordings: Vec<Recording>, notes: Vec<ReadingNote>) -> Self {
        Self { name, recordings, notes }
    }

    /// The recording of a file that must hold just one.
    pub fn only(mut self) -> Result<Recording> {
        match self.recordings.len() {
            1 => Ok(self.recordings.remove(0)),
            count => Err(Error::in_file(self.name, None, Problem::SeveralRecordings(count))),
        }
    }
}
