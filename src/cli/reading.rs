//! The flags that say how a recording is read.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use rrbench_core::error::{Error, Result};
use rrbench_core::formats::ReadOptions;
use rrbench_core::formats::options::{Decimal, Delimiter, Format, Gaps, KeptBeats, Unit, Values};
use rrbench_core::formats::waveform::{Detector, Fiducial, Polarity};
use rrbench_core::settings::Choice;
use rrbench_core::species::Species;
use rrbench_core::timing::Sensor;

use crate::flags::FLAGS;

/// Takes the words of one of the core's choices, and lists them in the help.
pub(super) fn choice<T: Choice>() -> impl TypedValueParser<Value = T> {
    let possible = |&(value, about): &(T, &'static str)| {
        PossibleValue::new(value.word()).help(Some(about.trim()).filter(|about| !about.is_empty()))
    };
    PossibleValuesParser::new(T::ALL.iter().map(possible)).try_map(|word: String| {
        let mut values = T::ALL.iter().map(|&(value, _)| value);
        values.find(|value| value.word().eq_ignore_ascii_case(&word)).ok_or("no such value")
    })
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reading (each is found from the file unless given)")]
#[group(id = "reading")]
pub(super) struct Arguments {
    /// The file's format
    #[arg(long, ignore_case = true, value_parser = choice::<Format>())]
    format: Option<Format>,
    /// The column of intervals or beat times: a name, a number from 1, or `all` for every cell
    #[arg(long)]
    column: Option<String>,
    /// The column of time stamps beside the intervals: a name, or a number from 1
    #[arg(long, value_name = "COLUMN")]
    time_column: Option<String>,
    /// The columns whose values each name a recording, with commas between; or `none`
    #[arg(long, value_name = "COLUMNS")]
    split_by: Option<String>,
    /// What the column holds
    #[arg(long, ignore_case = true, value_parser = choice::<Values>())]
    values: Option<Values>,
    /// The column's unit
    #[arg(long, ignore_case = true, value_parser = choice::<Unit>())]
    unit: Option<Unit>,
    /// Samples a second, for a waveform, for values that count samples and for WFDB annotations
    #[arg(long, value_name = "HZ")]
    rate: Option<f64>,
    /// How the time stamps show gaps
    #[arg(long, ignore_case = true, value_parser = choice::<Gaps>())]
    gaps: Option<Gaps>,
    /// Which labelled beats to keep; the intervals around the others become gaps
    #[arg(long, ignore_case = true, value_parser = choice::<KeptBeats>())]
    beats: Option<KeptBeats>,
    /// What separates the columns
    #[arg(long, ignore_case = true, value_parser = choice::<Delimiter>())]
    delimiter: Option<Delimiter>,
    /// The decimal mark; the other mark then groups thousands
    #[arg(long, ignore_case = true, value_parser = choice::<Decimal>())]
    decimal: Option<Decimal>,
    /// Whose heart it is, which sets the possible rates, the detector's scale and the bands [default: human]
    #[arg(long, ignore_case = true, value_parser = choice::<Species>())]
    species: Option<Species>,
    /// What timed the beats of a file of intervals. `posterior` takes out the noise of `ppg`
    #[arg(long, ignore_case = true, value_parser = choice::<Sensor>())]
    sensor: Option<Sensor>,
    /// The file is a waveform of this kind, whose beats are found first
    #[arg(long, ignore_case = true, value_parser = choice::<Sensor>(), help_heading = WAVEFORMS)]
    signal: Option<Sensor>,
    #[command(flatten)]
    finding: BeatFinding,
}

const WAVEFORMS: &str = "Finding the beats of a waveform";

#[derive(clap::Args)]
#[command(next_help_heading = WAVEFORMS)]
pub(super) struct BeatFinding {
    /// The channel's name, or its number from 0, or several with commas between
    /// [default: those named like the signal]
    #[arg(long)]
    channel: Option<String>,
    /// How beats are found [default: template]
    #[arg(long, ignore_case = true, value_parser = choice::<Detector>())]
    detector: Option<Detector>,
    /// For ECG, the mains frequency to remove: 50 or 60 [default: 50]
    #[arg(long, value_name = "HZ")]
    mains: Option<u16>,
    /// For PPG, the point that times a pulse; this chooses the detector `upstroke`
    #[arg(long, ignore_case = true, value_parser = choice::<Fiducial>())]
    fiducial: Option<Fiducial>,
    /// Which way up the signal is [default: auto]
    #[arg(long, ignore_case = true, value_parser = choice::<Polarity>())]
    polarity: Option<Polarity>,
}

impl BeatFinding {
    /// `rest` with these settings, checked.
    pub fn options(&self, rest: ReadOptions) -> Result<ReadOptions> {
        let Self { detector, mains, fiducial, polarity, .. } = *self;
        let channel = self.channel.clone();
        let options = ReadOptions { channel, detector, mains, fiducial, polarity, ..rest };
        options.check_signal().map_err(|invalid| Error::new(flag_first(&invalid.message)))?;
        Ok(options)
    }
}

fn flag_first(message: &str) -> String {
    let (key, rest) = message.split_once(' ').unwrap_or((message, ""));
    format!("{} {rest}", (FLAGS.setting)(key))
}

impl Arguments {
    pub fn options(&self) -> Result<ReadOptions> {
        self.finding.options(ReadOptions {
            format: self.format,
            column: self.column.clone(),
            time_column: self.time_column.clone(),
            split_by: self.split_by.clone(),
            species: self.species,
            values: self.values,
            unit: self.unit,
            rate: self.rate,
            gaps: self.gaps,
            beats: self.beats,
            delimiter: self.delimiter,
            decimal: self.decimal,
            sensor: self.sensor,
            signal: self.signal,
            ..ReadOptions::default()
        })
    }
}
