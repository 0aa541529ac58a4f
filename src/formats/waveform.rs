//! Sampled signals: one channel of a WFDB record or of a delimited text file.

use std::path::Path;

use super::fault::shortened;
use super::{waveform_text, wfdb};
use crate::error::{Error, Result};

/// Bounds the memory of one channel: six days at 360 Hz.
pub(super) const MOST_SAMPLES: usize = 200_000_000;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Waveform {
    /// Samples a second.
    pub rate: f64,
    /// NaN where a sample is missing.
    pub samples: Vec<f64>,
    /// Its number and name, for messages.
    pub channel: String,
    pub notes: Vec<String>,
}

/// What the user has said about the file.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Request<'a> {
    /// A name, or a number from 0.
    pub channel: Option<&'a str>,
    pub rate: Option<f64>,
    /// Without `channel`, the first whose name has one of these words, in lower case, is read.
    pub usual_names: &'a [&'a str],
}

/// A WFDB record is named by its header, by its signal file, or without an extension.
pub(crate) fn read(path: &Path, request: Request) -> Result<Waveform> {
    let Some(header) = wfdb::header_of(path) else { return waveform_text::read(path, request) };
    let waveform = wfdb::read_signal(&header, request)?;
    match request.rate {
        Some(rate) if rate != waveform.rate => Err(Error::at(
            header.display(),
            format!("the header gives {} Hz, not {rate}; leave the rate out", waveform.rate),
        )),
        _ => Ok(waveform),
    }
}

impl Request<'_> {
    /// The position of the channel among `names`, and its description. `clock` is no signal.
    pub(super) fn choose(
        &self,
        names: &[String],
        clock: Option<usize>,
    ) -> Result<(usize, String), String> {
        let describe = |index: usize| match shortened(&names[index]) {
            name if name.is_empty() => index.to_string(),
            name => format!("{index} ({name})"),
        };
        let signals = || (0..names.len()).filter(|&index| Some(index) != clock);
        let is_usual = |&index: &usize| {
            let name = names[index].to_lowercase();
            let mut words = name.split(|c: char| !c.is_alphabetic());
            words.any(|word| self.usual_names.contains(&word))
        };
        let found = match self.channel.map(str::trim) {
            Some(wanted) => signals()
                .find(|&index| names[index].to_lowercase() == wanted.to_lowercase())
                .or_else(|| signals().find(|&index| wanted.parse() == Ok(index))),
            None if signals().count() == 1 => signals().next(),
            None => signals().find(is_usual),
        };
        found.map(|index| (index, describe(index))).ok_or_else(|| {
            let choices = signals().take(20).map(describe).collect::<Vec<_>>().join(", ");
            match self.channel {
                _ if choices.is_empty() => "holds no sampled signal".to_owned(),
                Some(wanted) => format!("has no channel `{wanted}`; choose from {choices}"),
                None => format!("has the channels {choices}; choose one with --channel"),
            }
        })
    }
}
