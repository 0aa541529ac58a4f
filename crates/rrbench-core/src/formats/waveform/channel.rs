//! The channels of a sampled signal, and how they are chosen.

use crate::formats::messages::{WaveformNote, WaveformProblem};
use crate::formats::options::ReadOptions;
use crate::formats::recording::Context;
use crate::species::Species;
use crate::timing::Sensor;
use crate::wording::shortened;

/// Bounds the memory of one channel: six days at 360 Hz.
pub(super) const MOST_SAMPLES: usize = 200_000_000;

const MOST_COMBINED: usize = 8;

const ECG_NAMES: &[&str] = &["ecg", "ekg", "mlii"];
const LEAD_NAMES: &[&str] = &["i", "ii", "iii", "v", "mcl", "avr", "avl", "avf"];
const PPG_NAMES: &[&str] = &["ppg", "pleth", "bvp"];

/// These count as a PPG only where no channel is named as one.
const LIGHT_NAMES: &[&str] =
    &["red", "green", "blue", "ir", "infrared", "r", "g", "b", "channel", "led"];

/// A channel with one of these words only describes the signal.
const COMPANIONS: &[&str] =
    &["ambient", "status", "quality", "peaks", "rate", "sqi", "hr", "onsets", "offsets", "phase"];

#[derive(Debug, Clone, PartialEq)]
pub struct Waveform {
    pub sensor: Sensor,
    /// Where the file names one.
    pub species: Option<Species>,
    /// Samples a second.
    pub rate: f64,
    /// One for an ECG, and one or more for a PPG, equally long. NaN where a sample is missing.
    pub channels: Vec<Vec<f64>>,
    /// Their numbers and names, for messages.
    pub title: String,
    /// Whether these are the device's own samples, and not a curve through uneven ones.
    pub is_as_sampled: bool,
    /// Seconds that passed unrecorded before the sample of each number, in order.
    pub pauses: Vec<(usize, f64)>,
    pub label: Option<String>,
    /// Its time 0 is the first sample.
    pub context: Context,
    pub notes: Vec<WaveformNote>,
}

impl Waveform {
    pub fn new(sensor: Sensor, rate: f64, channels: Vec<Vec<f64>>, title: String) -> Self {
        let (pauses, context, notes) = Default::default();
        Self {
            sensor,
            species: None,
            rate,
            channels,
            title,
            is_as_sampled: true,
            pauses,
            label: None,
            context,
            notes,
        }
    }
}

/// What the user has said about the file.
#[derive(Debug, Clone, Copy)]
pub(in crate::formats) struct ChannelRequest<'a> {
    pub sensor: Option<Sensor>,
    /// A name or a number from 0; for a PPG, perhaps several with commas between.
    pub channel: Option<&'a str>,
    pub rate: Option<f64>,
}

fn has_word(name: &str, list: &[&str]) -> bool {
    name.to_lowercase().split(|c: char| !c.is_alphabetic()).any(|word| list.contains(&word))
}

/// The kind of signal that a column of text is named as. A lead's name alone is too short to tell.
pub(super) fn named_sensor(names: &[String]) -> Option<Sensor> {
    let has = |list| names.iter().any(|name| has_word(name, list) && !has_word(name, COMPANIONS));
    let has_ambient = names.iter().any(|name| has_word(name, &["ambient"])) && has(LIGHT_NAMES);
    has(ECG_NAMES).then_some(Sensor::Ecg).or((has(PPG_NAMES) || has_ambient).then_some(Sensor::Ppg))
}

/// Some of a file's channels.
pub(super) struct Chosen {
    pub sensor: Sensor,
    pub positions: Vec<usize>,
    pub title: String,
}

impl<'a> ChannelRequest<'a> {
    pub fn of(options: &'a ReadOptions) -> Self {
        Self { sensor: options.signal, channel: options.channel.as_deref(), rate: options.rate }
    }

    /// A rate that the user gave must be the header's `own`.
    pub(super) fn check_rate(&self, own: f64) -> Result<(), WaveformProblem> {
        let other = self.rate.filter(|given| (given / own - 1.0).abs() > 0.005);
        other.map_or(Ok(()), |given| Err(WaveformProblem::HeaderHasAnotherRate { own, given }))
    }

    /// `clocks` are the positions among `names` that are no signals.
    pub(super) fn choose(
        &self,
        names: &[String],
        clocks: &[usize],
    ) -> Result<Chosen, WaveformProblem> {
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
        let first = self
            .channel
            .and_then(|wanted| find(wanted).or_else(|| find(wanted.split(',').next()?)));
        let among = first.map_or(names, |first| &names[first..=first]);
        let by_lead = || among.iter().any(|name| has_word(name, LEAD_NAMES)).then_some(Sensor::Ecg);
        let sensor = match (self.sensor.or_else(|| named_sensor(among)).or_else(by_lead), first) {
            (Some(sensor), _) => sensor,
            (None, Some(first)) => return Err(WaveformProblem::KindIsUnknown(describe(first))),
            (None, None) if self.channel.is_some() || signals().count() == 0 => Sensor::Ecg,
            (None, None) => {
                return Err(WaveformProblem::NoHeartChannel(signals().map(describe).collect()));
            }
        };
        let mut found: Vec<usize> = match (self.channel, sensor) {
            (Some(wanted), Sensor::Ppg) if find(wanted).is_none() => {
                wanted.split(',').map(find).collect::<Option<_>>().unwrap_or_default()
            }
            (Some(wanted), _) => find(wanted).into_iter().collect(),
            (None, _) if signals().count() == 1 => signals().collect(),
            (None, Sensor::Ecg) => {
                named(ECG_NAMES).into_iter().chain(named(LEAD_NAMES)).take(1).collect()
            }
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
        Ok(Chosen { sensor, positions: found, title })
    }
}
