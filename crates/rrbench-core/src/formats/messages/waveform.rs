//! What the readers of sampled signals say.

use crate::wording::{Vocabulary, Worded, quoted, shortened};

/// A `channel` is described by its number and its name, and `clock` is a column's name.
#[derive(Debug)]
pub(in crate::formats) enum WaveformProblem {
    NoChannels,
    NoSuchChannel { wanted: String, channels: Vec<String> },
    SeveralChannels(Vec<String>),
    NoHeartChannel(Vec<String>),
    KindIsUnknown(String),

    NotText,
    NoSamples,
    TextNeedsRate,
    UnevenRow { cells: usize, expected: usize },
    NotANumber(String),
    ClockHasAnotherRate { clock: String, own: f64, given: f64 },
    ClockJumps { clock: String, most: usize },

    HeaderHasAnotherRate { own: f64, given: f64 },
    NotAHeaderLine(String),
    NotAnEdfField { field: &'static str, text: String },
    TooManySamples { most: usize },
    RecordsGoBack { record: usize },
    HeaderIsCutShort { described: usize, count: usize },
    UnknownEncoding(usize),
    SamplesAreCutShort { present: usize, count: usize },
}

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum WaveformNote {
    #[error("{} is no even clock, so lost rows cannot be seen", quoted(.0))]
    UnevenClock(String),
    #[error("the rate is that of the clock {}", quoted(.0))]
    RateFromClock(String),
    #[error("the frames are unevenly spaced, and were placed by their times in {}", quoted(.0))]
    UnevenFrames(String),
    #[error("packets that came out of turn were put back, {0} in all")]
    SwappedPackets(usize),
    #[error("the samples do not match the header's checksum; the file may be damaged")]
    WrongChecksum,
    #[error("warning: the file is cut short after {0} records; all that is whole was read")]
    CutShort(usize),
}

impl Worded for WaveformProblem {
    #[rustfmt::skip]
    fn worded(&self, Vocabulary { setting, choice, .. }: &Vocabulary) -> String {
        use WaveformProblem::*;
        let some = |channels: &[String]| channels[..channels.len().min(20)].join(", ");
        match self {
            NoChannels => "holds no sampled signal; of a WFDB record, name the annotation file, such as .atr".into(),
            NoHeartChannel(channels) => format!(
                "none of its channels is named as an ECG or a PPG: {}; choose one with {} and {}",
                some(channels), setting("channel"), setting("signal")),
            KindIsUnknown(channel) =>
                format!("the name of channel {channel} does not say what it is; pass {} or {}", choice("signal", "ecg"), choice("signal", "ppg")),
            NoSuchChannel { wanted, channels } => format!("has no channel `{wanted}`; choose from {}", some(channels)),
            SeveralChannels(channels) =>
                format!("has the channels {}; choose one with {}", some(channels), setting("channel")),

            NotText => "is not text, and has no WFDB header (.hea) beside it".into(),
            NoSamples => "holds no samples; expected a row of numbers for each".into(),
            TextNeedsRate => format!("holds a waveform, and does not give its sampling rate; state it with {}", setting("rate")),
            UnevenRow { cells, expected } => format!("has {cells} values, not {expected}; correct the line"),
            NotANumber(cell) => format!("{} is not a number; write NaN for a missing sample", quoted(cell)),
            ClockHasAnotherRate { clock, own, given } =>
                format!("`{}` steps at {own:.1} Hz, not {given}; correct the rate or the column", shortened(clock)),
            ClockJumps { clock, most } =>
                format!("`{}` skips over {most} samples; split the file where it jumps", shortened(clock)),

            HeaderHasAnotherRate { own, given } => format!("the header gives {own} Hz, not {given}; leave the rate out"),
            NotAHeaderLine(line) => format!("{} is not a line of a WFDB header; get this file again", quoted(line)),
            NotAnEdfField { field, text } =>
                format!("the EDF header gives {} as {field}, which cannot be; export the file again", quoted(text)),
            TooManySamples { most } => format!("holds over {} million samples of the signal; split it", most / 1_000_000),
            RecordsGoBack { record } => format!("data record {record} starts before the one above it ends; export the file again"),
            HeaderIsCutShort { described, count } => format!("describes {described} of {count} signals; get it again"),
            UnknownEncoding(format) => format!(
                "format {format} is not one of 16, 24, 32, 80 and 212; convert it to format 16 with WFDB's xform, or to text with rdsamp"),
            SamplesAreCutShort { present, count } => format!("stops after {present} of {count} samples; get this file again"),
        }
    }
}
