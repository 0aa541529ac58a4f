//! The channels of a sampled signal, and how they are chosen.

use crate::formats::messages::{WaveformNote, WaveformProblem};
use crate::formats::options::ReadOptions;
use crate::formats::recording::Context;
use crate::species::Species;
use crate::timing::Sensor;
use crate::wording::shortened;

/// Bounds the memory of one channel: six days at 360 Hz.
pub(super) const MOST_SAMPLES: usize = 200_000_000;

/// Further leads of an ECG are left out where all would hold more samples than this.
const MOST_IN_LEADS: usize = 100_000_000;

const MOST_COMBINED: usize = 8;
const MOST_LEADS: usize = 15;

const ECG_NAMES: &[&str] = &["ecg", "ekg", "mlii"];
const LEAD_NAMES: &[&str] = &["i", "ii", "iii", "v", "mcl", "avr", "avl", "avf"];
/// Those of Holter recorders, which count only beside another lead.
const FURTHER_LEADS: &[&str] = &["mli", "mliii", "ml", "cm", "cc", "cs"];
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
    /// The leads of an ECG or the colours of a PPG, equally long. NaN where a sample is missing.
    pub channels: Vec<Vec<f64>>,
    /// The numbers and names of the colours, or of the first lead, for messages.
    pub title: String,
    /// Those of each lead, where a file gave them.
    pub(crate) leads: Vec<String>,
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
            leads: Vec::new(),
            is_as_sampled: true,
            pauses,
            label: None,
            context,
            notes,
        }
    }

    /// Leaves out the last leads of an ECG until there is room for `length` samples of each.
    pub(super) fn make_room(&mut self, length: usize) -> Result<(), WaveformProblem> {
        if self.sensor == Sensor::Ecg {
            let room = (MOST_IN_LEADS / length.max(1)).max(1);
            self.channels.truncate(room);
            self.leads.truncate(room);
        }
        match length.saturating_mul(self.channels.len()) > MOST_SAMPLES {
            true => Err(WaveformProblem::TooManySamples { most: MOST_SAMPLES }),
            false => Ok(()),
        }
    }
}

/// What the user has said about the file.
#[derive(Debug, Clone, Copy)]
pub(in crate::formats) struct ChannelRequest<'a> {
    pub sensor: Option<Sensor>,
    /// A name or a number from 0; perhaps several with commas between.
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
    titles: Vec<String>,
}

impl Chosen {
    /// Keeps the channels that have the same `rate` as the first.
    pub fn at_one_rate(self, rate: impl Fn(usize) -> usize) -> Self {
        let first = rate(self.positions[0]);
        let all = self.positions.into_iter().zip(self.titles);
        let (positions, titles) = all.filter(|own| rate(own.0) == first).unzip();
        Self { sensor: self.sensor, positions, titles }
    }

    /// As yet without samples.
    pub fn waveform(&self, rate: f64) -> Waveform {
        let (title, leads) = match self.sensor {
            Sensor::Ecg => (self.titles[0].clone(), self.titles.clone()),
            Sensor::Ppg => (self.titles.join(" + "), Vec::new()),
        };
        let channels = vec![Vec::new(); self.positions.len()];
        Waveform { leads, ..Waveform::new(self.sensor, rate, channels, title) }
    }
}

/// Whether a name starts as a lead's does. Further on, `V` may be a unit.
fn starts_as_lead(name: &str) -> bool {
    let name = name.to_lowercase();
    let mut words = name.split(|c: char| !c.is_alphabetic());
    let first = words.find(|word| !["", "lead"].contains(word)).unwrap_or_default();
    (LEAD_NAMES.contains(&first) || FURTHER_LEADS.contains(&first)) && !has_word(&name, COMPANIONS)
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
            (Some(wanted), _) if find(wanted).is_none() => {
                wanted.split(',').map(find).collect::<Option<_>>().unwrap_or_default()
            }
            (Some(wanted), _) => find(wanted).into_iter().collect(),
            (None, _) if signals().count() == 1 => signals().collect(),
            (None, Sensor::Ecg) => {
                let ecgs = named(ECG_NAMES);
                let first = ecgs.iter().copied().chain(named(LEAD_NAMES)).next();
                let is_lead = |k: &usize| ecgs.contains(k) || starts_as_lead(&names[*k]);
                let others = signals().filter(is_lead).filter(|&k| first.is_some_and(|it| it != k));
                first.into_iter().chain(others).collect()
            }
            (None, Sensor::Ppg) if named(PPG_NAMES).is_empty() => named(LIGHT_NAMES),
            (None, Sensor::Ppg) => named(PPG_NAMES),
        };
        found.truncate(if sensor == Sensor::Ecg { MOST_LEADS } else { MOST_COMBINED });
        if found.is_empty() {
            let channels: Vec<String> = signals().map(describe).collect();
            return Err(match self.channel.map(str::to_owned) {
                _ if channels.is_empty() => WaveformProblem::NoChannels,
                Some(wanted) => WaveformProblem::NoSuchChannel { wanted, channels },
                None => WaveformProblem::SeveralChannels(channels),
            });
        }
        let titles = found.iter().map(|&index| describe(index)).collect();
        Ok(Chosen { sensor, positions: found, titles })
    }
}
