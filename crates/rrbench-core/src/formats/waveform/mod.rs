//! Sampled signals: the channels of a WFDB record or of a delimited text file.

mod channel;
mod clock;
mod settings;
mod text;
mod wfdb;

use std::path::Path;

pub use super::messages::WaveformNote;
use super::messages::WaveformProblem;
use crate::error::{Error, Result};
pub(crate) use channel::ChannelRequest;
pub use channel::Waveform;
pub use settings::{Detector, Fiducial, Polarity};

/// A WFDB record is named by its header, by its signal file, or without an extension.
pub(crate) fn read(path: &Path, request: ChannelRequest) -> Result<Waveform> {
    let Some(header) = wfdb::header_of(path) else { return text::read(path, request) };
    let waveform = wfdb::read(&header, request)?;
    match request.rate {
        Some(given) if given != waveform.rate => {
            let problem = WaveformProblem::HeaderHasAnotherRate { own: waveform.rate, given };
            Err(Error::in_file(header.display(), None, problem))
        }
        _ => Ok(waveform),
    }
}
