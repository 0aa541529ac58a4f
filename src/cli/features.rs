//! `rrbench features`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rrbench_core::analysis::{Analysis, Changes, Window};
use rrbench_core::correct::Note;
use rrbench_core::error::{AtPath, Error, Result};
use rrbench_core::features;
use rrbench_core::formats::{self, ReadOptions, Recording};
use rrbench_core::reading::read_each;
use rrbench_core::settings::{Invalid, between};
use rrbench_core::wording::{Worded, counted};

use super::method::{self, decimal, key_values};
use super::{STDOUT, note, printable, reading};
use crate::flags::FLAGS;
use crate::table::{Cell, csv_text};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Recordings, or folders of them; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Length of each window; without it, a recording is one window
    #[arg(long, value_name = "SECONDS")]
    window: Option<f64>,
    /// Time from one window to the next [default: the window's length]
    #[arg(long, value_name = "SECONDS", requires = "window")]
    step: Option<f64>,
    /// Names from `rrbench list` with commas between, or `all`
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    features: Vec<String>,
    /// A spectral setting, such as segment=128 or 'hf=[0.15,0.5]'; may be repeated. The keys are
    /// lf, hf, edges, rate, segment, taper, ar_order, ipfm_high_pass and bridge_gaps
    #[arg(long, value_name = "KEY=VALUE")]
    spectrum: Vec<String>,
    #[command(flatten)]
    method: method::Arguments,
    #[command(flatten)]
    read: reading::Arguments,
}

/// One line of the output.
#[derive(Clone, Default, serde::Serialize)]
struct FeatureLine<'a> {
    file: &'a str,
    start_s: String,
    end_s: String,
    feature: &'a str,
    value: String,
    unit: &'a str,
    low: String,
    high: String,
    note: String,
}

/// The notes of a window that are spelt out.
const MOST_NOTES: usize = 3;

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let options = arguments.read.options()?;
    options.check()?;
    let output = csv::Writer::from_writer(io::stdout().lock());
    let mut job = FeatureJob { analysis: analysis(&arguments, &options)?, output };
    let (mut count, mut errors) = (0, 0);
    for given in &arguments.files {
        let files = formats::files_in(given);
        let files: Vec<_> =
            files.map_or_else(|error| vec![Err(error)], |f| f.into_iter().map(Ok).collect());
        let (is_folder, found, mut passed_over) = (given.is_dir(), files.len(), Vec::new());
        for file in files {
            let result = file.and_then(|file| {
                let is_named = is_folder && formats::is_named_as_other_data(&file);
                let result = if is_named { None } else { Some(job.file(&file, &options)) };
                let result = result.filter(|own| !(is_folder && own.as_ref().is_err_and(Error::is_of_other_data)));
                passed_over.extend(result.is_none().then_some(file));
                result.unwrap_or(Ok(()))
            });
            match result {
                Ok(()) => {}
                Err(error) if is_of_output(&error) => return Err(error),
                Err(error) => {
                    note(format!("error: {}", error.worded(FLAGS)));
                    errors += 1;
                }
            }
        }
        formats::passed_over(&passed_over).into_iter().for_each(|line| note(format!("{}: {line}", given.display())));
        if passed_over.len() == found {
            note(format!("error: {}: holds no recordings; check the path", given.display()));
            (count, errors) = (count + 1, errors + 1);
        }
        count += found - passed_over.len();
    }
    match errors {
        0 => Ok(()),
        _ => Err(Error::new(format!("{errors} of {} failed", counted(count, "file")))),
    }
}

fn is_of_output(error: &Error) -> bool {
    matches!(error, Error::Io { path, .. } if path == Path::new(STDOUT))
}

fn analysis(arguments: &Arguments, options: &ReadOptions) -> Result<Analysis> {
    let mut analysis = Analysis::after(arguments.method.method()?)?.seed(arguments.method.seed());
    if let Some(length) = arguments.window {
        between("--window", length, 5.0..=1e7)?;
        analysis = analysis.windows(length, arguments.step.unwrap_or(length))?;
    }
    let of_spectrum = |invalid: Invalid| Error::at("--spectrum", invalid.message);
    let given = key_values("--spectrum", &arguments.spectrum)?;
    analysis = analysis.with_spectrum(given, options.species.unwrap_or_default()).map_err(of_spectrum)?;
    let names: Vec<String> = match &arguments.features[..] {
        [all] if all == "all" => features::REGISTRY.iter().map(|f| f.name.clone()).collect(),
        given => given.iter().map(|name| name.trim().to_lowercase()).collect(),
    };
    if !names.is_empty() {
        analysis = analysis.features(&names)?;
    }
    note(format!("spectra: {} (--spectrum)", analysis.feature_set().settings().describe()));
    Ok(analysis)
}

struct FeatureJob<W: Write> {
    analysis: Analysis,
    output: csv::Writer<W>,
}

/// What became of the recordings in one file.
#[derive(Default)]
struct FileTally {
    changes: Changes,
    windows: usize,
    too_short: usize,
    failures: Vec<String>,
}

impl<W: Write> FeatureJob<W> {
    fn file(&mut self, path: &Path, options: &ReadOptions) -> Result<()> {
        let (name, file) = (formats::name_of(path), path.display().to_string());
        let (mut read, mut tally) = (Vec::new(), FileTally::default());
        let result = read_each(path, options, &mut read, |one| {
            self.recording(&file, one, options, &mut tally)
        });
        self.output.flush().at(STDOUT)?;
        let mut notes: Vec<String> = read.iter().map(|note| note.worded(FLAGS)).collect();
        notes.extend(tally.changes.describe(self.analysis.method(), FLAGS));
        if tally.too_short > 0 && tally.windows > 0 {
            let count = counted(tally.too_short, "recording");
            notes.push(format!("left out {count} shorter than the window"));
        }
        notes.iter().for_each(|text| note(format!("{name}: {text}")));
        result?;
        if !tally.failures.is_empty() {
            Err(Error::new(tally.failures.join("\nerror: ")))
        } else if tally.windows == 0 {
            Err(Error::at(name, "is shorter than one window; lower --window, or leave it out"))
        } else {
            Ok(())
        }
    }

    fn recording(
        &mut self,
        file: &str,
        recording: Recording,
        options: &ReadOptions,
        tally: &mut FileTally,
    ) -> Result<()> {
        let name =
            recording.label.map_or_else(|| file.to_owned(), |label| format!("{file}#{label}"));
        let mut windows = match self.analysis.run(&recording.series) {
            Ok(windows) => windows,
            Err(error) => {
                tally.failures.push(format!("{name}: {}", error.worded(FLAGS)));
                return Ok(());
            }
        };
        tally.changes.add(windows.mended());
        if options.sensor.is_none() {
            tally.changes.look_for_noise(windows.mended());
        }
        tally.windows += windows.len();
        tally.too_short += usize::from(windows.len() == 0);
        let name = printable(&name);
        let field = if name == "-" { name.as_str().into() } else { csv_text(&name) };
        let written = windows.try_for_each(|window| write(&field, &window, &mut self.output));
        let of_system = |error: csv::Error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        };
        written.map_err(of_system).at(STDOUT)
    }
}

fn write(file: &str, window: &Window, output: &mut csv::Writer<impl Write>) -> csv::Result<()> {
    let number = |number: f64| Cell::from(number).to_string();
    let (start_s, end_s) = (decimal(window.start).to_string(), decimal(window.end).to_string());
    let blank = FeatureLine { file, start_s, end_s, ..FeatureLine::default() };
    let of_recording = [
        ("missing_share", Some(100.0 * window.missing.share), "%"),
        ("longest_gap", Some(window.missing.longest_gap), "s"),
        ("timing_noise", window.timing_noise.map(|seconds| 1e3 * seconds), "ms"),
        ("signal_quality", window.signal_quality, ""),
    ];
    for (feature, value, unit) in of_recording {
        let Some(value) = value else { continue };
        output.serialize(FeatureLine {
            feature,
            value: number(decimal(value)),
            unit,
            ..blank.clone()
        })?;
    }
    let of_window = first_few(&window.notes);
    for feature in &window.features {
        let estimate = feature.estimate.ok();
        let [low, high] = estimate.and_then(|estimate| estimate.interval).unwrap_or([f64::NAN; 2]);
        let reason = feature.estimate.err().map(|reason| reason.to_string());
        let own = reason.into_iter().chain(feature.past_limit.map(|limit| limit.to_string()));
        let notes: Vec<String> = own.chain(of_window.iter().cloned()).collect();
        output.serialize(FeatureLine {
            feature: feature.name,
            value: number(estimate.map_or(f64::NAN, |estimate| estimate.value)),
            unit: feature.unit,
            low: number(low),
            high: number(high),
            note: csv_text(&notes.join("; ")).into_owned(),
            ..blank.clone()
        })?;
    }
    Ok(())
}

/// In words, with a count of the rest.
fn first_few(notes: &[Note]) -> Vec<String> {
    let rest = notes.len().saturating_sub(MOST_NOTES);
    let shown = notes.iter().take(MOST_NOTES).map(Note::to_string);
    shown.chain((rest > 0).then(|| counted(rest, "more note"))).collect()
}
