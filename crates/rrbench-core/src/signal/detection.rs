//! From a file or its samples to beats: the steps that ECG and PPG share.

use std::ops::Range;
use std::path::Path;

use super::messages::{Flaw, InChannel, SignalNote, SignalProblem};
use super::settings::{Fiducial, Polarity, SignalKind};
use super::{ecg, peaks, ppg, quality, stretches};
use crate::error::{Error, Result};
use crate::formats::waveform::{self, ChannelRequest, Waveform};
use crate::series::{Interval, RrSeries, SeriesError};
use crate::settings::Invalid;

const HIGHEST_RATE: f64 = 20_000.0;

/// How to read a signal and find its beats.
#[derive(Debug, Clone)]
pub struct Detection {
    pub kind: SignalKind,
    pub channel: Option<String>,
    pub rate: Option<f64>,
    /// In Hz; 50 if not given.
    pub mains: Option<u16>,
    pub fiducial: Option<Fiducial>,
    pub polarity: Polarity,
}

#[derive(Debug)]
pub struct FoundBeats {
    /// Times in seconds from the first sample. Between two runs, the signal could not be read.
    pub runs: Vec<Vec<f64>>,
    pub notes: Vec<SignalNote>,
}

impl Detection {
    /// With everything else found from the signal.
    pub fn of(kind: SignalKind) -> Self {
        let polarity = Polarity::Auto;
        Self { kind, channel: None, rate: None, mains: None, fiducial: None, polarity }
    }

    /// Refuses a setting that would have no effect, or a value that none can have.
    pub fn check(&self) -> Result<(), Invalid> {
        let refuse = |key: &str, problem: &str| Err(Invalid::new(key, format!("{key} {problem}")));
        match (self.kind, self.mains, self.fiducial, self.rate) {
            (SignalKind::Ppg, Some(_), ..) => refuse("mains", "applies to ECG only; leave it out"),
            (SignalKind::Ecg, _, Some(_), _) => {
                refuse("fiducial", "applies to PPG only; leave it out")
            }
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
    pub fn beats_in_file(&self, path: &Path) -> Result<FoundBeats> {
        let (channel, usual_names) = (self.channel.as_deref(), self.kind.usual_names());
        let Waveform { rate, samples, channel, notes } =
            waveform::read(path, ChannelRequest { channel, rate: self.rate, usual_names })?;
        let seconds = samples.len() as f64 / rate;
        let mut beats = self.beats(samples, rate).map_err(|problem| {
            Error::in_file(path.display(), None, InChannel(channel.clone(), problem))
        })?;
        let count: usize = beats.runs.iter().map(Vec::len).sum();
        let summary = SignalNote::Read { beats: count, seconds, kind: self.kind, rate, channel };
        beats
            .notes
            .splice(..0, [summary].into_iter().chain(notes.into_iter().map(SignalNote::OfFile)));
        Ok(beats)
    }

    /// A missing sample is NaN.
    pub(super) fn beats(
        &self,
        mut samples: Vec<f64>,
        rate: f64,
    ) -> Result<FoundBeats, SignalProblem> {
        let mains = f64::from(self.mains.unwrap_or(50));
        let mut notes = match self.kind {
            _ if rate > HIGHEST_RATE => {
                return Err(SignalProblem::RateTooHigh { rate, highest: HIGHEST_RATE });
            }
            SignalKind::Ecg => ecg::check_rate(rate, mains)?,
            SignalKind::Ppg => ppg::check_rate(rate)?,
        };
        let stretches = stretches::usable(&mut samples, rate, &mut notes)?;
        let mut find = |stretch: &Range<usize>| {
            let polarity = self.polarity;
            let signal = &mut samples[stretch.clone()];
            peaks::normalise(signal);
            match self.kind {
                SignalKind::Ecg => ecg::find(signal, rate, mains, polarity),
                SignalKind::Ppg => {
                    ppg::find(signal, rate, self.fiducial.unwrap_or(Fiducial::Peak), polarity)
                }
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
            return Err(SignalProblem::NoBeats(self.kind));
        }
        notes.extend(Flaw::Inverted.at(inverted));
        notes.extend(Flaw::Unclear.at(unreadable));
        Ok(FoundBeats { runs, notes })
    }
}

impl FoundBeats {
    pub fn series(&self) -> Result<RrSeries, SeriesError> {
        let pairs = self.runs.iter().flat_map(|run| run.windows(2));
        RrSeries::new(pairs.map(|t| Interval::measured(t[1], t[1] - t[0])).collect())
    }
}
