//! `rrbench features`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::method::{self, Changes, Corrected, Method, decimal, key_values};
use super::{STDOUT, limits, note, printable};
use crate::error::{AtPath, Error, Result};
use crate::features::{self, Evaluator, FeatureSet, SpectrumSettings, Windows};
use crate::formats::{self, ReadOptions, Track, counted};
use crate::missing::{Missing, lacks};
use crate::series::Span;
use crate::settings::{Invalid, between, parse};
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
    /// lf, hf, edges, rate, segment, taper, ar_order and ipfm_high_pass
    #[arg(long, value_name = "KEY=VALUE")]
    spectrum: Vec<String>,
    #[command(flatten)]
    method: method::Arguments,
    #[command(flatten)]
    read: ReadOptions,
}

const HEADER: [&str; 9] =
    ["file", "start_s", "end_s", "feature", "value", "unit", "low", "high", "note"];

const USUAL: &str = "mean_rr mean_hr sdnn rmssd nn50 pnn50 sd1 sd2 lf hf lf_hf";
const USUAL_OF_BEAT_COUNT: &str = "lf_ipfm hf_ipfm lf_hf_ipfm";

/// A month in steps of one second fits.
const MOST_WINDOWS: usize = 5_000_000;

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let method = Method::new(&arguments.method)?;
    let plain = |invalid: Invalid| Error::new(invalid.message);
    arguments.read.check().map_err(plain)?;
    let windows = arguments.window.map(|length| {
        let windows = Windows { length, step: arguments.step.unwrap_or(length) };
        between("--window", length, 5.0..=1e7).and_then(|()| windows.check()).map(|()| windows)
    });
    let windows = windows.transpose().map_err(plain)?;
    let settings = spectrum(&arguments.spectrum)?;
    let set =
        FeatureSet::new(&names(&arguments.features, &method), settings.clone()).map_err(plain)?;
    note(format!("spectra: {} (--spectrum)", settings.describe()));

    let mut job = Job {
        evaluator: set.evaluator(),
        set,
        method,
        windows,
        output: csv::Writer::from_writer(io::stdout().lock()),
        has_header: false,
    };
    let (mut count, mut errors) = (0, 0);
    for given in &arguments.files {
        let files = formats::files_in(given);
        let files =
            files.map_or_else(|error| vec![Err(error)], |f| f.into_iter().map(Ok).collect());
        for file in files {
            count += 1;
            match file.and_then(|file| job.file(&file, &arguments.read)) {
                Ok(()) => {}
                Err(Error::Io { path, source }) if path == Path::new(STDOUT) => {
                    return Err(Error::Io { path, source });
                }
                Err(error) => {
                    note(format!("error: {error}"));
                    errors += 1;
                }
            }
        }
    }
    match errors {
        0 => Ok(()),
        _ => Err(Error::new(format!("{errors} of {} failed", counted(count, "file")))),
    }
}

fn spectrum(pairs: &[String]) -> Result<SpectrumSettings> {
    let given = Value::Object(key_values("--spectrum", pairs)?);
    let checked = parse(&given).and_then(|s: SpectrumSettings| s.check().map(|()| s));
    checked.map_err(|invalid| Error::at("--spectrum", invalid.message))
}

fn names(given: &[String], method: &Method) -> Vec<String> {
    let usual = if method.corrector.gives_intervals() { USUAL } else { USUAL_OF_BEAT_COUNT };
    match given {
        [] => usual.split(' ').map(str::to_owned).collect(),
        [all] if all == "all" => features::REGISTRY.iter().map(|f| f.name.clone()).collect(),
        _ => given.iter().map(|name| name.trim().to_lowercase()).collect(),
    }
}

struct Job<W: Write> {
    set: FeatureSet,
    evaluator: Evaluator,
    method: Method,
    windows: Option<Windows>,
    output: csv::Writer<W>,
    has_header: bool,
}

/// What became of the recordings in one file.
#[derive(Default)]
struct Outcome {
    changes: Changes,
    windows: usize,
    too_short: usize,
    failures: Vec<String>,
}

impl<W: Write> Job<W> {
    fn file(&mut self, path: &Path, options: &ReadOptions) -> Result<()> {
        let name = formats::name_of(path);
        let (mut notes, mut outcome) = (Vec::new(), Outcome::default());
        let file = path.display().to_string();
        let result =
            formats::read_each(path, options, &mut notes, |t| self.track(&file, t, &mut outcome));
        self.output.flush().at(STDOUT)?;
        notes.extend(outcome.changes.describe(&self.method));
        if outcome.too_short > 0 && outcome.windows > 0 {
            let count = counted(outcome.too_short, "recording");
            notes.push(format!("left out {count} shorter than the window"));
        }
        notes.iter().for_each(|text| note(format!("{name}: {text}")));
        result?;
        if !outcome.failures.is_empty() {
            Err(Error::new(outcome.failures.join("\nerror: ")))
        } else if outcome.windows == 0 {
            Err(Error::at(name, "is shorter than one window; lower --window, or leave it out"))
        } else {
            Ok(())
        }
    }

    fn track(&mut self, file: &str, track: Track, outcome: &mut Outcome) -> Result<()> {
        let name = track.label.map_or_else(|| file.to_owned(), |label| format!("{file}#{label}"));
        let corrected = match self.method.apply(&track.series, &mut outcome.changes) {
            Ok(corrected) => corrected,
            Err(failure) => {
                outcome.failures.push(format!("{name}: {} failed: {failure}", self.method.name));
                return Ok(());
            }
        };
        let span = corrected.input.span();
        let windows: Vec<Span> = match self.windows.map(|windows| windows.over(span)) {
            Some(windows) if windows.len() > MOST_WINDOWS => {
                let problem = format!("needs over {MOST_WINDOWS} windows; raise --step");
                return Err(Error::at(name, problem));
            }
            Some(windows) => windows.collect(),
            None => vec![span],
        };
        outcome.windows += windows.len();
        outcome.too_short += usize::from(windows.is_empty());
        let name = printable(&name);
        let field = if name == "-" { name.as_str().into() } else { csv_text(&name) };
        self.write(&field, &corrected, &windows).at(STDOUT)
    }

    fn write(&mut self, file: &str, corrected: &Corrected, windows: &[Span]) -> io::Result<()> {
        let Corrected { input, correction } = corrected;
        let output = &mut self.output;
        let mut record = |fields: [&str; 9]| {
            output.write_record(fields).map_err(|error| match error.into_kind() {
                csv::ErrorKind::Io(error) => error,
                other => io::Error::other(format!("{other:?}")),
            })
        };
        if !std::mem::replace(&mut self.has_header, true) {
            record(HEADER)?;
        }
        let lacks = lacks(input);
        let mut pending: Vec<_> = correction.notes.iter().collect();
        pending.sort_by(|a, b| b.span.start.total_cmp(&a.span.start));
        let mut current = Vec::new();
        for &window in windows {
            current.extend(std::iter::from_fn(|| pending.pop_if(|n| n.span.start < window.end)));
            current.retain(|remark| remark.span.end > window.start);
            let remarks = distinct(current.iter().map(|remark| remark.text.as_str()));
            let (start, end) = (decimal(window.start).to_string(), decimal(window.end).to_string());
            let mut row = |feature: &str, numbers: [f64; 3], unit: &str, note: &str| {
                // A constant series leaves rounding noise, which is no variability.
                let cell = |number: f64| Cell::from(if number.abs() < 1e-9 { 0.0 } else { number });
                let [value, low, high] = numbers.map(|number| cell(number).to_string());
                record([file, &start, &end, feature, &value, unit, &low, &high, &csv_text(note)])
            };
            let missing = Missing::in_window(input, &lacks, window);
            row("missing_share", [decimal(100.0 * missing.share), f64::NAN, f64::NAN], "%", "")?;
            row("longest_gap", [decimal(missing.longest_gap), f64::NAN, f64::NAN], "s", "")?;
            let estimates = self.evaluator.of_output(&correction.output, window);
            for (feature, estimate) in self.set.features().iter().zip(estimates) {
                let (numbers, mut notes) = match estimate {
                    Ok(estimate) => {
                        let [low, high] = estimate.interval.unwrap_or([f64::NAN; 2]);
                        ([estimate.value, low, high], Vec::new())
                    }
                    Err(reason) => ([f64::NAN; 3], vec![reason.to_string()]),
                };
                notes.extend(limits::warning(&feature.name, missing));
                notes.extend(remarks.iter().cloned());
                row(&feature.name, numbers, feature.unit, &notes.join("; "))?;
            }
        }
        Ok(())
    }
}

/// The first few different texts, and a count of the rest.
fn distinct<'a>(texts: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    let mut different = texts.filter(|text| seen.insert(*text));
    let mut shown: Vec<String> = different.by_ref().take(3).map(printable).collect();
    shown.extend(Some(different.count()).filter(|&n| n > 0).map(|n| counted(n, "more note")));
    shown
}
