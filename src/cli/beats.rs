//! `rrbench beats`

use std::path::PathBuf;

use rrbench_core::error::{Error, Result};
use rrbench_core::signal::{Detection, Fiducial, Polarity, SignalKind};

use super::reading::choice;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A WFDB record in format 16 or 212, or delimited text with a row for each sample
    file: PathBuf,
    /// What the signal is
    #[arg(long, value_parser = choice::<SignalKind>())]
    signal: SignalKind,
    /// The channel's name, or its number from 0 [default: the first named like the signal]
    #[arg(long)]
    channel: Option<String>,
    /// Samples a second; needed for text
    #[arg(long, value_name = "HZ")]
    rate: Option<f64>,
    /// For ECG, the mains frequency to remove: 50 or 60 [default: 50]
    #[arg(long, value_name = "HZ")]
    mains: Option<u16>,
    /// For PPG, the point that times a pulse [default: peak]
    #[arg(long, value_parser = choice::<Fiducial>())]
    fiducial: Option<Fiducial>,
    /// Which way up the signal is
    #[arg(long, default_value = "auto", value_parser = choice::<Polarity>())]
    polarity: Polarity,
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let Arguments { file, signal: kind, channel, rate, mains, fiducial, polarity } = arguments;
    let detection = Detection { kind, channel, rate, mains, fiducial, polarity };
    detection.check().map_err(|invalid| Error::new(format!("--{}", invalid.message)))?;
    let beats = detection.beats_in_file(&file)?;
    for note in &beats.notes {
        super::note(format!("{}: {note}", file.display()));
    }
    let rows = |run: &Vec<f64>| run.iter().map(|time| format!("{time:.4}\n")).collect::<String>();
    // Readers of beat times take a row of NaN for a gap.
    let runs: Vec<String> = beats.runs.iter().map(rows).collect();
    super::print(&format!("time_s\n{}", runs.join("NaN\n")))
}
