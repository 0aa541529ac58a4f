//! One reader for each file format.

mod apple;
mod clock;
pub(crate) mod column;
mod detect;
pub(crate) mod encoding;
mod fault;
mod files;
mod fit;
mod grid;
mod hrm;
mod options;
mod reading;
mod stamp;
mod suunto;
#[cfg(test)]
mod tests;
mod text;
pub(crate) mod waveform;
mod waveform_text;
pub(crate) mod wfdb;
mod xml;

pub(crate) use fault::{counted, quoted};
pub(crate) use files::{SUBJECTS_TABLE, files_in};
pub(crate) use grid::Grid;
pub(crate) use options::ReadOptions;
use reading::MOST_INTERVALS;
pub(crate) use reading::{DROP_OUT, Track, name_of, read, read_each};
pub(crate) use text::number;
