//! ECG and PPG: finding the beats in a sampled signal, and simulating one.

mod ecg;
pub(crate) mod elgendi;
pub(crate) mod noise;
mod peaks;
mod ppg;
mod quality;
#[cfg(test)]
mod real_data;
pub(crate) mod simulate;
mod stretches;
#[cfg(test)]
mod tests;
mod thresholds;

use std::ops::Range;
use std::path::Path;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::formats::waveform::{self, Request, Waveform};
use crate::series::{Interval, RrSeries, SeriesError};
use crate::settings::Invalid;

const HIGHEST_RATE: f64 = 20_000.0;

#[derive(Debug, Default, Clone, Copy, PartialEq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Kind {
    #[default]
    Ecg,
    Ppg,
}

/// The point of a pulse that gives its time.
#[derive(Debug, Default, Clone, Copy, PartialEq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Fiducial {
    /// The systolic peak
    #[default]
    Peak,
    /// The maximum of the second derivative on the upstroke
    APoint,
}

#[derive(Debug, Default, Clone, Copy, PartialEq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Polarity {
    #[default]
    Auto,
    Upright,
    Inverted,
}

/// How to read a signal and find its beats.
#[derive(Debug, Default, Clone)]
pub(crate) struct Detection {
    pub kind: Kind,
    pub channel: Option<String>,
    pub rate: Option<f64>,
    /// In Hz; 50 if not given.
    pub mains: Option<u16>,
    pub fiducial: Option<Fiducial>,
    pub polarity: Polarity,
}

#[derive(Debug)]
pub(crate) struct Beats {
    /// Times in seconds from the first sample. Between two runs, the signal could not be read.
    pub runs: Vec<Vec<f64>>,
    pub notes: Vec<String>,
}

/// What a detector found in one stretch, in samples from its start.
struct Found {
    positions: Vec<f64>,
    /// For each beat, the sample on which it is compared with others.
    centres: Vec<usize>,
    /// The filtered signal, in which true beats look alike.
    shapes: Vec<f64>,
    is_inverted: bool,
}

impl Kind {
    fn name(self) -> &'static str {
        match self {
            Self::Ecg => "ECG",
            Self::Ppg => "PPG",
        }
    }

    fn usual_names(self) -> &'static [&'static str] {
        match self {
            Self::Ecg => &["ecg", "ekg", "i", "ii", "iii", "mlii", "v", "mcl", "avr", "avl", "avf"],
            Self::Ppg => &["ppg", "pleth", "bvp"],
        }
    }
}

impl Detection {
    /// Refuses a setting that would have no effect, or a value that none can have.
    pub fn check(&self) -> Result<(), Invalid> {
        let refuse = |key: &str, problem: &str| Err(Invalid::new(key, format!("{key} {problem}")));
        match (self.kind, self.mains, self.fiducial, self.rate) {
            (Kind::Ppg, Some(_), ..) => refuse("mains", "applies to ECG only; leave it out"),
            (Kind::Ecg, _, Some(_), _) => refuse("fiducial", "applies to PPG only; leave it out"),
            (_, Some(hz), ..) if hz != 50 && hz != 60 => {
                refuse("mains", &format!("is {hz}; write 50 or 60"))
            }
            (.., Some(rate)) if !(rate > 0.0 && rate <= HIGHEST_RATE) => {
                refuse("rate", &format!("is {rate}; write samples a second, up to {HIGHEST_RATE}"))
            }
            _ => Ok(()),
        }
    }

    /// The first note says what was read.
    pub fn beats_in_file(&self, path: &Path) -> Result<Beats> {
        let (channel, usual_names) = (self.channel.as_deref(), self.kind.usual_names());
        let Waveform { rate, samples, channel, notes } =
            waveform::read(path, Request { channel, rate: self.rate, usual_names })?;
        let seconds = samples.len() as f64 / rate;
        let mut beats = self.beats(samples, rate).map_err(|problem| {
            Error::at(path.display(), format!("channel {channel}: {problem}"))
        })?;
        let count: usize = beats.runs.iter().map(Vec::len).sum();
        let summary = format!(
            "{count} beats in {seconds:.1} s of {} at {rate} Hz, from channel {channel}",
            self.kind.name()
        );
        beats.notes.splice(..0, [summary].into_iter().chain(notes));
        Ok(beats)
    }

    /// A missing sample is NaN.
    fn beats(&self, mut samples: Vec<f64>, rate: f64) -> Result<Beats, String> {
        let mains = f64::from(self.mains.unwrap_or(50));
        let mut notes = match self.kind {
            _ if rate > HIGHEST_RATE => {
                return Err(format!("{rate} Hz is above {HIGHEST_RATE} Hz; resample the signal"));
            }
            Kind::Ecg => ecg::check_rate(rate, mains)?,
            Kind::Ppg => ppg::check_rate(rate)?,
        };
        let stretches = stretches::usable(&mut samples, rate, &mut notes)?;
        let mut find = |stretch: &Range<usize>| {
            let polarity = self.polarity;
            let signal = &mut samples[stretch.clone()];
            peaks::normalise(signal);
            match self.kind {
                Kind::Ecg => ecg::find(signal, rate, mains, polarity),
                Kind::Ppg => ppg::find(signal, rate, self.fiducial.unwrap_or_default(), polarity),
            }
        };
        let (mut runs, mut unreadable) = (Vec::new(), Vec::new());
        let mut inverted = Vec::new();
        for stretch in &stretches {
            let found = find(stretch);
            let time = |position: f64| (stretch.start as f64 + position) / rate;
            let (readable, doubtful) = quality::sort(&found, self.kind, rate);
            if found.is_inverted && self.polarity == Polarity::Auto && !readable.is_empty() {
                inverted.push(stretch.start as f64 / rate..stretch.end as f64 / rate);
            }
            runs.extend(readable.into_iter().map(|run| run.iter().copied().map(time).collect()));
            unreadable.extend(doubtful.into_iter().map(|part| time(part.start)..time(part.end)));
        }
        if runs.is_empty() {
            return Err(format!(
                "no run of like beats was found, so this is noise or no {}; check the channel and \
                 the rate",
                self.kind.name()
            ));
        }
        notes.extend(stretches::describe("looks inverted, and was turned over", &inverted));
        notes.extend(stretches::describe("shows no clear beats, which leaves a gap", &unreadable));
        Ok(Beats { runs, notes })
    }
}

impl Beats {
    pub fn series(&self) -> Result<RrSeries, SeriesError> {
        let pairs = self.runs.iter().flat_map(|run| run.windows(2));
        RrSeries::new(pairs.map(|t| Interval::measured(t[1], t[1] - t[0])).collect())
    }
}

impl Polarity {
    fn is_inverted(self, looks_inverted: impl FnOnce() -> bool) -> bool {
        self == Self::Inverted || (self == Self::Auto && looks_inverted())
    }
}
