//! What the user can say about a file, in place of what a reader would assume.

use serde::{Deserialize, Serialize};

use super::waveform::{Detector, Fiducial, Polarity};
use crate::settings::{Invalid, between, choices};
use crate::species::Species;
use crate::timing::Sensor;

const HIGHEST_SIGNAL_RATE: f64 = 20_000.0;

/// Each is found from the file unless it is given. These are the keys of a dataset's `read` table.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct ReadOptions {
    pub format: Option<Format>,
    /// A name, a number from 1, or `all` for every cell.
    pub column: Option<String>,
    pub time_column: Option<String>,
    /// Columns whose values each name a recording, with commas between; or `none`.
    pub split_by: Option<String>,
    pub values: Option<Values>,
    pub unit: Option<Unit>,
    /// Samples a second: of a waveform, of values that count samples, or of WFDB annotations.
    pub rate: Option<f64>,
    pub gaps: Option<Gaps>,
    pub beats: Option<KeptBeats>,
    pub delimiter: Option<Delimiter>,
    pub decimal: Option<Decimal>,
    pub species: Option<Species>,
    /// What timed the beats of a file of intervals.
    pub sensor: Option<Sensor>,
    /// The file is a waveform of this kind. The settings after it say how its beats are found.
    pub signal: Option<Sensor>,
    /// A name or a number from 0; for a PPG, perhaps several with commas between.
    #[serde(deserialize_with = "name_or_number")]
    pub channel: Option<String>,
    pub detector: Option<Detector>,
    /// In Hz.
    pub mains: Option<u16>,
    pub fiducial: Option<Fiducial>,
    pub polarity: Option<Polarity>,
    /// Unless `beats` is given, keep every beat of an annotation file.
    #[serde(skip)]
    pub lists_annotations: bool,
    /// Keep enough of a waveform to draw it.
    #[serde(skip)]
    pub keeps_sketch: bool,
}

choices!(Format { Text, Hrm, Sml, Fit, Apple, Wfdb, Edf });
choices!(Values { Intervals, Times });
choices!(KeptBeats { Normal, All });
choices!(Delimiter { Comma, Semicolon, Tab, Space, Bar, None });
choices!(Decimal { Point, Comma });
choices!(Unit {
    S,
    Ms,
    Us,
    /// 1/1024 s
    Ticks,
    /// Needs a rate
    Samples,
});
choices!(Gaps {
    /// Ignore the stamps: time is the running sum
    None,
    /// Each stamp is a beat, and a step longer than its interval is a gap
    Beats,
    /// The stamps are a phone's, and only a lasting shift is a gap
    Arrival,
});

pub fn name_or_number<'de, D: serde::Deserializer<'de>>(
    from: D,
) -> Result<Option<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a name in quotes, or a number from 0")]
    enum Written {
        Name(String),
        Number(usize),
    }
    Ok(Option::deserialize(from)?.map(|written| match written {
        Written::Name(name) => name,
        Written::Number(number) => number.to_string(),
    }))
}

fn refuse(key: &str, problem: &str) -> Result<(), Invalid> {
    Err(Invalid::new(key, format!("{key} {problem}")))
}

impl ReadOptions {
    /// The first setting that was given and has a meaning for a waveform only.
    pub(super) fn of_waveforms(&self) -> Option<&'static str> {
        let given = [
            ("signal", self.signal.is_some()),
            ("channel", self.channel.is_some()),
            ("detector", self.detector.is_some()),
            ("mains", self.mains.is_some()),
            ("fiducial", self.fiducial.is_some()),
            ("polarity", self.polarity.is_some()),
        ];
        given.into_iter().find(|&(_, is_given)| is_given).map(|(key, _)| key)
    }

    /// Refuses a setting that would have no effect on a waveform, or a value that none can have.
    /// The message starts with the key.
    pub fn check_signal(&self) -> Result<(), Invalid> {
        let Some(signal) = self.signal else { return self.check_finding(None) };
        let is_of_intervals = |format: &Format| ![Format::Text, Format::Edf].contains(format);
        if let Some(key) = self
            .unused_by(Format::Edf)
            .or(self.format.filter(is_of_intervals).map(|_| "format"))
            .or(self.sensor.map(|_| "sensor"))
        {
            return refuse(key, "applies to intervals, and not to a waveform; leave it out");
        }
        self.check_finding(Some(signal))
    }

    /// The settings for finding beats, against each other and against the `signal` if it is known.
    pub(crate) fn check_finding(&self, signal: Option<Sensor>) -> Result<(), Invalid> {
        match (signal, self.detector, self.mains, self.fiducial) {
            (Some(Sensor::Ppg), _, Some(_), _) => {
                refuse("mains", "applies to ECG only; leave it out")
            }
            (Some(Sensor::Ecg), .., Some(_)) => {
                refuse("fiducial", "applies to PPG only; leave it out")
            }
            (Some(signal @ Sensor::Ecg), Some(Detector::Upstroke), ..)
            | (Some(signal @ Sensor::Ppg), Some(Detector::PanTompkins), ..) => {
                refuse("detector", &format!("is not one for {signal}; leave it out"))
            }
            (_, Some(Detector::Template), _, Some(_)) => {
                refuse("fiducial", "applies to the detector `upstroke` only; leave one of them out")
            }
            (_, _, Some(hz), _) if hz != 50 && hz != 60 => {
                refuse("mains", &format!("is {hz}; write 50 or 60"))
            }
            (None, ..) => Ok(()),
            _ => match self.rate.filter(|rate| !(*rate > 0.0 && *rate <= HIGHEST_SIGNAL_RATE)) {
                Some(rate) => refuse(
                    "rate",
                    &format!("is {rate}; write samples a second, up to {HIGHEST_SIGNAL_RATE}"),
                ),
                None => Ok(()),
            },
        }
    }

    pub fn check(&self) -> Result<(), Invalid> {
        self.check_signal()?;
        match (self.unit, self.rate) {
            (Some(Unit::Samples), None) => {
                Err(Invalid::new("unit", "the unit `samples` needs a rate; give it in Hz"))
            }
            (None | Some(Unit::Samples), Some(rate)) => between("rate", rate, 1.0..=1e9),
            (Some(_), Some(_)) => Err(Invalid::new(
                "rate",
                "a rate means that the unit is samples; remove the unit or the rate",
            )),
            _ if self.gaps == Some(Gaps::None) && self.time_column.is_some() => {
                Err(Invalid::new("gaps", "gaps `none` ignores the time column; remove one of them"))
            }
            _ => Ok(()),
        }
    }

    /// The first setting that was given and means nothing for `format`.
    pub(super) fn unused_by(&self, format: Format) -> Option<&'static str> {
        let is_wfdb = format == Format::Wfdb;
        let given = [
            ("column", self.column.is_some()),
            ("time_column", self.time_column.is_some()),
            ("split_by", self.split_by.is_some()),
            ("values", self.values.is_some()),
            ("unit", self.unit.is_some_and(|unit| !(is_wfdb && unit == Unit::Samples))),
            ("rate", self.rate.is_some() && !is_wfdb && format != Format::Edf),
            (
                "gaps",
                self.gaps.is_some()
                    && format != Format::Apple
                    && (format, self.gaps) != (Format::Fit, Some(Gaps::None)),
            ),
            ("beats", self.beats.is_some() && !is_wfdb),
            ("delimiter", self.delimiter.is_some()),
            ("decimal", self.decimal.is_some()),
        ];
        given.into_iter().find(|&(_, given)| given && format != Format::Text).map(|(key, _)| key)
    }
}
