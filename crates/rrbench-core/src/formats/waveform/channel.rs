//! The channels of a sampled signal, and how they are chosen.

use crate::formats::messages::{WaveformNote, WaveformProblem};
use crate::timing::Sensor;
use crate::wording::shortened;

/// Bounds the memory of one channel: six days at 360 Hz.
pub(super) const MOST_SAMPLES: usize = 200_000_000;

const MOST_COMBINED: usize = 8;

const ECG_NAMES: &[&str] =
    &["ecg", "ekg", "i", "ii", "iii", "mlii", "v", "mcl", "avr", "avl", "avf"];
const PPG_NAMES: &[&str] = &["ppg", "pleth", "bvp"];

/// These count as a PPG only where no channel is named as one.
const LIGHT_NAMES: &[&str] =
    &["red", "green", "blue", "ir", "infrared", "r", "g", "b", "channel", "led"];

/// A channel with one of these words only describes the signal.
const COMPANIONS: &[&str] = &["ambient", "status", "quality", "peaks", "rate", "sqi"];

#[derive(Debug, Clone, PartialEq)]
pub struct Waveform {
    /// Samples a second.
    pub rate: f64,
    /// One for an ECG, and one or more for a PPG, equally long. NaN where a sample is missing.
    pub channels: Vec<Vec<f64>>,
    /// Their numbers and names, for messages.
    pub title: String,
    /// Whether these are the device's own samples, and not a curve through uneven ones.
    pub is_as_sampled: bool,
    /// What the file's own clock reads at the first sample, in seconds.
    pub clock_start: f64,
    pub notes: Vec<WaveformNote>,
}

impl Waveform {
    pub fn new(rate: f64, channels: Vec<Vec<f64>>, title: String) -> Self {
        Self { rate, channels, title, is_as_sampled: true, clock_start: 0.0, notes: Vec::new() }
    }
}

/// What the user has said about the file.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ChannelRequest<'a> {
    pub sensor: Sensor,
    /// A name or a number from 0; for a PPG, perhaps several with commas between.
    pub channel: Option<&'a str>,
    pub rate: Option<f64>,
}

fn has_word(name: &str, list: &[&str]) -> bool {
    name.to_lowercase().split(|c: char| !c.is_alphabetic()).any(|word| list.contains(&word))
}

impl ChannelRequest<'_> {
    /// The positions of the channels among `names`, and their title. `clocks` are no signals.
    pub(super) fn choose(
        &self,
        names: &[String],
        clocks: &[usize],
    ) -> Result<(Vec<usize>, String), WaveformProblem> {
        let describe = |index: usize| match shortened(&names[index]) {
            name if name.is_empty() => index.to_string(),
            name => format!("{index} ({name})"),
        };
        let signals = || (0..names.len()).filter(|index| !clocks.contains(index));
        let named = |list: &[&str]| -> Vec<usize> {
            let is_named =
                |&k: &usize| has_word(&names[k], list) && !has_word(&names[k], COMPANIONS);
            signals().filter(is_named).collect()
        };
        let find = |wanted: &str| {
            let by_name =
                signals().find(|&k| names[k].to_lowercase() == wanted.trim().to_lowercase());
            by_name.or_else(|| signals().find(|&index| wanted.trim().parse() == Ok(index)))
        };
        let mut found: Vec<usize> = match (self.channel, self.sensor) {
            (Some(wanted), Sensor::Ppg) if find(wanted).is_none() => {
                wanted.split(',').map(find).collect::<Option<_>>().unwrap_or_default()
            }
            (Some(wanted), _) => find(wanted).into_iter().collect(),
            (None, _) if signals().count() == 1 => signals().collect(),
            (None, Sensor::Ecg) => named(ECG_NAMES).into_iter().take(1).collect(),
            (None, Sensor::Ppg) if named(PPG_NAMES).is_empty() => named(LIGHT_NAMES),
            (None, Sensor::Ppg) => named(PPG_NAMES),
        };
        found.truncate(MOST_COMBINED);
        if found.is_empty() {
            let channels: Vec<String> = signals().map(describe).collect();
            return Err(match self.channel.map(str::to_owned) {
                _ if channels.is_empty() => WaveformProblem::NoChannels,
                Some(wanted) => WaveformProblem::NoSuchChannel { wanted, channels },
                None => WaveformProblem::SeveralChannels(channels),
            });
        }
        let title = found.iter().map(|&index| describe(index)).collect::<Vec<_>>().join(" + ");
        Ok((found, title))
    }
}
