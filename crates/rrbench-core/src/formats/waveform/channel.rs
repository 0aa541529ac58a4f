//! One channel of a sampled signal, and how it is chosen.

use crate::formats::messages::{WaveformNote, WaveformProblem};
use crate::wording::shortened;

/// Bounds the memory of one channel: six days at 360 Hz.
pub(super) const MOST_SAMPLES: usize = 200_000_000;

#[derive(Debug, Clone, PartialEq)]
pub struct Waveform {
    /// Samples a second.
    pub rate: f64,
    /// NaN where a sample is missing.
    pub samples: Vec<f64>,
    /// Its number and name, for messages.
    pub channel: String,
    pub notes: Vec<WaveformNote>,
}

/// What the user has said about the file.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct ChannelRequest<'a> {
    /// A name, or a number from 0.
    pub channel: Option<&'a str>,
    pub rate: Option<f64>,
    /// Without `channel`, the first whose name has one of these words, in lower case, is read.
    pub usual_names: &'a [&'a str],
}

impl ChannelRequest<'_> {
    /// The position of the channel among `names`, and its description. `clock` is no signal.
    pub(super) fn choose(
        &self,
        names: &[String],
        clock: Option<usize>,
    ) -> Result<(usize, String), WaveformProblem> {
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
            let channels: Vec<String> = signals().map(describe).collect();
            match self.channel.map(str::to_owned) {
                _ if channels.is_empty() => WaveformProblem::NoChannels,
                Some(wanted) => WaveformProblem::NoSuchChannel { wanted, channels },
                None => WaveformProblem::SeveralChannels(channels),
            }
        })
    }
}
