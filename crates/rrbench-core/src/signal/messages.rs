//! What beat detection says of a signal, with the wording of each cause.

use std::fmt::{self, Display};
use std::ops::Range;

use crate::formats::waveform::WaveformNote;
use crate::species::Species;
use crate::timing::Sensor;
use crate::wording::{Vocabulary, Worded};

/// Why no beats can be found. Rates are in Hz, and lengths in seconds.
#[derive(Debug, thiserror::Error)]
pub(super) enum SignalProblem {
    #[error("{rate} Hz is above {highest} Hz; resample the signal")]
    RateTooHigh { rate: f64, highest: f64 },
    #[error(
        "a rate of {rate} Hz is too low for the band of the QRS complex; ECG needs {lowest} Hz or more"
    )]
    RateTooLowForEcg { rate: f64, lowest: f64 },
    #[error("a rate of {rate} Hz is too low for the band of {}-{} Hz; PPG needs {lowest} Hz or more", band[0], band[1])]
    RateTooLowForPpg { rate: f64, band: [f64; 2], lowest: f64 },
    #[error(
        "a rate of {rate} Hz is too low for the beats of a {species}, which need {lowest} Hz or more"
    )]
    RateTooLowForAnimal { rate: f64, species: Species, lowest: f64 },
    #[error("{seconds:.2} s is too short; beats need {shortest} s of signal")]
    TooShort { seconds: f64, shortest: f64 },
    #[error("the signal is flat, or never varies for {shortest} s; check the sensor")]
    Flat { shortest: f64 },
    #[error("{missing} of {length} samples are missing, which leaves no {shortest} s whole")]
    TooManyMissing { missing: usize, length: usize, shortest: f64 },
    #[error(
        "no run of like beats was found, so this is noise or no {0}; check the channel and the rate"
    )]
    NoBeats(Sensor),
    #[error(
        "the signal repeats {bpm:.0} times a minute, too fast for a human heart; check the rate, look for the artefact of a machine such as a scanner"
    )]
    TooFast { bpm: f64 },
}

#[derive(Debug)]
pub(super) struct InChannel(pub String, pub SignalProblem);

impl Worded for InChannel {
    fn worded(&self, Vocabulary { setting, .. }: &Vocabulary) -> String {
        let remedy = match self.1 {
            SignalProblem::TooFast { .. } => {
                format!(", or name the animal with {}", setting("species"))
            }
            _ => String::new(),
        };
        format!("channel {}: {}{remedy}", self.0, self.1)
    }
}

#[derive(Debug, thiserror::Error)]
pub enum SignalNote {
    #[error("{beats} beats in {seconds:.1} s of {kind} at {rate} Hz, from channel {channel}")]
    Read { beats: usize, seconds: f64, kind: Sensor, rate: f64, channel: String },
    #[error("channel {0} shows far fewer clear beats, as a lead does that has come off")]
    PoorLead(String),
    #[error("the shapes of the beats are compared in channels {}", .0.join(", "))]
    ShapesFrom(Vec<String>),
    #[error(transparent)]
    OfFile(WaveformNote),
    #[error("at this rate the band-pass ends at {top:.1} Hz, not {usual}")]
    NarrowerBand { top: f64, usual: f64 },
    #[error("the rate is too low for a notch at {mains} Hz, so none was applied")]
    NoNotch { mains: f64 },
    #[error("a line stands in for isolated missing samples, {0} in all")]
    Bridged(usize),
    #[error("the signal is clipped in {percent:.1}% of its samples, so times are less exact")]
    Clipped { percent: f64 },
    #[error("the clipped part of each pulse was filled in from the shape of the others")]
    TopsRestored,
    #[error("hum at {hertz} Hz was filtered out")]
    OtherMains { hertz: f64 },
    #[error(
        "an artefact that repeats every {period:.3} s, as from a scanner or another machine, was taken out"
    )]
    Machine { period: f64 },
    #[error(
        "spikes too narrow for a beat were taken out, {0} in all; if they are a pacemaker's, paced beats do not show the heart's own variability"
    )]
    Spikes(usize),
    #[error("the signal {0}: {1}")]
    Flawed(Flaw, Places),
}

impl Worded for SignalNote {
    fn worded(&self, _: &Vocabulary) -> String {
        self.to_string()
    }
}

#[derive(Debug, Clone, Copy, thiserror::Error)]
pub enum Flaw {
    #[error("has missing samples, which leave a gap")]
    Missing,
    #[error("holds one value, as for lost packets, and no beat is taken from there")]
    Lost,
    #[error("is flat, which leaves a gap")]
    Flat,
    #[error("is too short to read between gaps")]
    Short,
    #[error("looks inverted, and was turned over")]
    Inverted,
    #[error("shows no clear beats, which leaves a gap")]
    Unclear,
}

impl Flaw {
    /// One note for all the `places`, in seconds, that share the flaw.
    pub(super) fn at(self, places: Vec<Range<f64>>) -> Option<SignalNote> {
        (!places.is_empty()).then_some(SignalNote::Flawed(self, Places(places)))
    }
}

#[derive(Debug)]
pub struct Places(Vec<Range<f64>>);

impl Places {
    pub(super) fn times(&mut self) -> impl Iterator<Item = &mut f64> {
        self.0.iter_mut().flat_map(|place| [&mut place.start, &mut place.end])
    }
}

impl Display for Places {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        const LISTED: usize = 5;
        let listed =
            self.0.iter().take(LISTED).map(|at| format!("{:.2}-{:.2} s", at.start, at.end));
        f.write_str(&listed.collect::<Vec<_>>().join(", "))?;
        if self.0.len() > LISTED {
            let seconds: f64 = self.0.iter().map(|place| place.end - place.start).sum();
            write!(f, " and {} more, {seconds:.1} s in all", self.0.len() - LISTED)?;
        }
        Ok(())
    }
}
