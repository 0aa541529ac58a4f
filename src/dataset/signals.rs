//! A folder of ECG or PPG signals, each of which becomes the series of its detected beats.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rrbench_core::error::Result;
use rrbench_core::formats::ReadOptions;
use rrbench_core::formats::options::name_or_number;
use rrbench_core::formats::waveform::{Detector, Fiducial, Polarity};
use rrbench_core::reading::read_with;
use rrbench_core::settings::{Invalid, Parameters};
use rrbench_core::timing::Sensor;
use rrbench_core::wording::Worded;
use serde::{Deserialize, Serialize};

use super::{Cohort, Source, SubjectRecording};
use crate::flags::FLAGS;

const RECORDS: [&str; 4] = ["hea", "csv", "tsv", "txt"];
/// The files that a WFDB header points to.
const SAMPLES: [&str; 2] = ["dat", "mat"];

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Signals {
    path: Option<PathBuf>,
    signal: Option<Sensor>,
    #[serde(deserialize_with = "name_or_number")]
    channel: Option<String>,
    detector: Option<Detector>,
    rate: Option<f64>,
    mains: Option<u16>,
    fiducial: Option<Fiducial>,
    polarity: Polarity,
    #[serde(skip)]
    found: Vec<PathBuf>,
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|e| own.eq_ignore_ascii_case(e)))
}

impl Signals {
    fn options(&self) -> ReadOptions {
        let Self { signal, detector, rate, mains, fiducial, .. } = *self;
        let (channel, polarity) = (self.channel.clone(), Some(self.polarity));
        ReadOptions {
            signal,
            channel,
            detector,
            rate,
            mains,
            fiducial,
            polarity,
            ..ReadOptions::default()
        }
    }

    fn records(&self) -> impl Iterator<Item = &PathBuf> {
        self.found.iter().filter(|path| has_extension(path, &RECORDS))
    }
}

impl Parameters for Signals {
    fn prepare(&mut self, folder: &Path) -> Result<(), Invalid> {
        let (Some(path), Some(_)) = (&self.path, self.signal) else {
            return Err(Invalid::whole("give `path`, a folder, and `signal`, \"ecg\" or \"ppg\""));
        };
        self.options().check()?;
        let path = folder.join(path);
        let refuse =
            |problem: String| Invalid::new("path", format!("{}: {problem}", path.display()));
        let entries = std::fs::read_dir(&path).map_err(|error| refuse(error.to_string()))?;
        self.found = entries
            .flatten()
            .filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'))
            .map(|entry| entry.path())
            .filter(|path| has_extension(path, &RECORDS) || has_extension(path, &SAMPLES))
            .collect();
        self.found.sort();
        match self.records().next() {
            Some(_) => Ok(()),
            None => Err(refuse(format!("holds no .{} file", RECORDS.join(" or .")))),
        }
    }

    fn files(&self) -> Vec<PathBuf> {
        self.found.clone()
    }
}

impl Source for Signals {
    fn load(&self, _: &Path) -> Result<Option<Cohort>> {
        let (options, paths) = (self.options(), self.records().collect::<Vec<_>>());
        let read: Vec<_> = paths.par_iter().map(|path| read_with(path, &options)).collect();
        let (mut cohort, mut first_failure) = (Cohort::default(), None);
        for (path, beats) in paths.iter().zip(read) {
            let [name, subject] = [path.file_name(), path.file_stem()]
                .map(|n| n.unwrap_or_default().to_string_lossy());
            match beats {
                Ok(contents) => {
                    let notes: Vec<String> =
                        contents.notes.iter().map(|note| note.worded(FLAGS)).collect();
                    let series = contents.only()?.series;
                    cohort.notes.push(format!("{name}: {}.", notes.join("; ")));
                    cohort.recordings.push(SubjectRecording::new(&name, &subject, "", series));
                }
                Err(error) => {
                    cohort.notes.push(format!("Left out: {}.", error.worded(FLAGS)));
                    first_failure.get_or_insert(error);
                }
            }
        }
        match first_failure {
            Some(error) if cohort.recordings.is_empty() => Err(error),
            _ => Ok(Some(cohort)),
        }
    }

    fn credit(&self) -> &str {
        "The user's own signals. The truth is the beats that rrbench detected in them."
    }
}
