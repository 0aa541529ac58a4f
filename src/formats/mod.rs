//! One reader for each file format.

pub(crate) mod column;
pub(crate) mod encoding;
pub(crate) mod waveform;
mod waveform_text;
pub(crate) mod wfdb;
