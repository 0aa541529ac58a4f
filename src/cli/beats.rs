//! `rrbench beats`

use std::path::PathBuf;

use rrbench_core::error::{Error, Result};
use rrbench_core::formats::{ReadOptions, Source};
use rrbench_core::settings::Choice;
use rrbench_core::signal::Detection;
use rrbench_core::species::Species;
use rrbench_core::timing::{Beat, Sensor};

use super::reading::{BeatFinding, choice};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// An EDF file, a WFDB record, or delimited text with a row for each sample
    file: PathBuf,
    /// What the signal is, where the file does not say
    #[arg(long, ignore_case = true, value_parser = choice::<Sensor>())]
    signal: Option<Sensor>,
    /// Whose heart it is [default: human]
    #[arg(long, ignore_case = true, value_parser = choice::<Species>())]
    species: Option<Species>,
    /// Samples a second; needed for text without a column of times
    #[arg(long, value_name = "HZ")]
    rate: Option<f64>,
    /// Add each beat's timing error and quality, which `features` and `correct` then use
    #[arg(long)]
    errors: bool,
    /// Add the chance that each beat of an ECG is of another shape than the normal one, which `features` and `correct` then use
    #[arg(long)]
    shapes: bool,
    #[command(flatten)]
    finding: BeatFinding,
}

pub(super) fn run(
    Arguments { file, signal, species, rate, errors, shapes, finding }: Arguments,
) -> Result<()> {
    let options =
        finding.options(ReadOptions { signal, species, rate, ..ReadOptions::default() })?;
    let waveform = Detection::waveform_in(Source::File(&file), &options)?;
    let signal = waveform.sensor;
    let (detection, name) = (Detection::new(signal, &options), file.display().to_string());
    if errors && !detection.gives_errors() {
        return Err(Error::new(
            "--errors needs the detector `template`; leave out --detector and --fiducial",
        ));
    }
    if shapes && signal != Sensor::Ecg {
        return Err(Error::new(
            "--shapes applies to ECG only; choose one with --signal or --channel",
        ));
    }
    let beats = detection.beats_in(waveform, &name)?;
    for note in &beats.notes {
        super::note(format!("{name}: {note}"));
    }
    if signal == Sensor::Ppg && !errors {
        super::note(format!(
            "{name}: these times keep their noise; to have it taken out, give the waveform itself to `features`, or add --errors"
        ));
    }
    let row = |&Beat { time, error, quality, other_shape }: &Beat| {
        let mut row = format!("{time:.4}");
        if errors {
            row += &format!(",{:.2},{quality:.2}", 1e3 * error);
        }
        if shapes {
            row += &other_shape.map_or(",".into(), |chance| format!(",{chance:.4}"));
        }
        row + "\n"
    };
    let mut header = "time_s".to_owned();
    if errors {
        header += &format!(",{}_error_ms,quality", signal.word());
    }
    if shapes {
        header += ",other_shape";
    }
    let runs: Vec<String> = beats.runs.iter().map(|run| run.iter().map(row).collect()).collect();
    // Readers of beat times take a row of NaN for a gap.
    let gap = format!("NaN{}\n", ",".repeat(header.matches(',').count()));
    super::print(&format!("{header}\n{}", runs.join(&gap)))
}
