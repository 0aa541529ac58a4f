//! The user's own device beside a reference, each in any format and on its own clock.

use std::path::{Path, PathBuf};

use rrbench_core::error::{Error, Result};
use rrbench_core::formats::ReadOptions;
use rrbench_core::series::Span;
use rrbench_core::settings::{Invalid, Parameters};
use serde::{Deserialize, Serialize};

use super::alignment::{align, align_near, moved};
use super::device::DeviceRecording;
use super::folder::{OWN_CREDIT, order_states};
use super::{Cohort, Source, SubjectRecording};

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Paired {
    pairs: Vec<Pair>,
    /// The calm state first. By default, in order of appearance.
    states: Vec<String>,
    read_reference: ReadOptions,
    read_device: ReadOptions,
    #[serde(skip)]
    folder: PathBuf,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Pair {
    reference: PathBuf,
    device: PathBuf,
    subject: String,
    #[serde(default)]
    state: String,
    /// The part to use, in seconds on the reference's clock. By default, all that both cover.
    start: Option<f64>,
    end: Option<f64>,
}

impl Parameters for Paired {
    fn prepare(&mut self, folder: &Path) -> Result<(), Invalid> {
        folder.clone_into(&mut self.folder);
        self.read_reference.check().map_err(|invalid| invalid.under("read_reference"))?;
        self.read_device.check().map_err(|invalid| invalid.under("read_device"))?;
        if self.pairs.is_empty() {
            let example = r#"[{ subject = "a", reference = "strap.txt", device = "wrist.csv" }]"#;
            return Err(Invalid::new(
                "pairs",
                format!("no files are named; write pairs = {example}"),
            ));
        }
        for (index, pair) in self.pairs.iter().enumerate() {
            let at = |key, problem| Invalid::new(key, problem).under(index).under("pairs");
            for (key, file) in [("reference", &pair.reference), ("device", &pair.device)] {
                if !folder.join(file).is_file() {
                    let path = folder.join(file);
                    return Err(at(
                        key,
                        format!("{} is not a file; check the path", path.display()),
                    ));
                }
            }
            if let (Some(start), Some(end)) = (pair.start, pair.end)
                && start >= end
            {
                return Err(at("end", format!("end = {end} is not after start = {start}")));
            }
        }
        Ok(())
    }

    fn files(&self) -> Vec<PathBuf> {
        let files = self.pairs.iter().flat_map(|pair| [&pair.reference, &pair.device]);
        files.map(|file| self.folder.join(file)).collect()
    }
}

impl Source for Paired {
    fn load(&self, _: &Path) -> Result<Option<Cohort>> {
        let mut cohort = Cohort::default();
        for pair in &self.pairs {
            let recording = self.recording(pair, &mut cohort.notes)?;
            if cohort.recordings.iter().any(|other| other.name == recording.name) {
                return Err(Error::at(recording.name, "is in pairs twice; remove one"));
            }
            cohort.recordings.push(recording);
        }
        cohort.states = order_states(&self.states, cohort.recordings.iter().map(|r| &r.state))?;
        Ok(Some(cohort))
    }

    fn credit(&self) -> &str {
        OWN_CREDIT
    }
}

impl Paired {
    fn recording(&self, pair: &Pair, notes: &mut Vec<String>) -> Result<SubjectRecording> {
        let mut read = |file: &Path, options| {
            let read = DeviceRecording::read(&self.folder.join(file), options)?;
            let note = format!("{}: {}.", file.display(), read.notes.join("; "));
            if read.series.is_empty() {
                return Err(Error::new(note));
            }
            if !notes.contains(&note) {
                notes.push(note);
            }
            Ok(read)
        };
        let reference = read(&pair.reference, &self.read_reference)?.series;
        let worn = read(&pair.device, &self.read_device)?;
        let device = &worn.series;
        let mut name = pair.device.display().to_string();
        let whole = align(reference.intervals(), device.intervals()).map_err(|reason| {
            let problem = format!(
                "cannot be aligned with {}: {reason}; check that both are of one person at one \
                 time, and split recordings whose clocks drift",
                pair.reference.display()
            );
            Error::at(&name, problem)
        })?;

        let (known, own) = (reference.span(), device.span());
        let span = Span {
            start: pair.start.unwrap_or(own.start + whole.lag).max(known.start),
            end: pair.end.unwrap_or(own.end + whole.lag).min(known.end),
        };
        let near = |start: f64, end: f64| {
            let on_device = Span { start: start - whole.lag, end: end - whole.lag };
            align_near(&reference, device, on_device, whole.lag)
        };
        let alignment = near(span.start, span.end).unwrap_or(whole);
        let series = moved(&reference, 0.0, span).map_err(|error| Error::at(&name, error))?;
        if series.is_empty() {
            let runs = format!("it runs from {:.0} to {:.0} s", known.start, known.end);
            return Err(Error::at(name, format!("start and end hold no reference beats; {runs}")));
        }
        if pair.start.is_some() || pair.end.is_some() {
            name += &format!(" {:.0}-{:.0} s", span.start, span.end);
        }
        let mut note = format!("{name}: moved by {:.2} s ({alignment})", alignment.lag);
        let third = span.length() / 3.0;
        if let (Some(early), Some(late)) =
            (near(span.start, span.start + third), near(span.end - third, span.end))
        {
            let drift = (late.lag - early.lag).abs();
            note += &format!("; the clocks drift {drift:.2} s from the first third to the last");
        }
        notes.push(note + ".");
        worn.beside(
            SubjectRecording::new(&name, &pair.subject, &pair.state, series),
            alignment.lag,
            span,
        )
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rrbench_core::seed::Seed;
    use rrbench_core::series::Interval;
    use rrbench_core::settings::parse;
    use serde_json::json;

    use super::*;

    fn load(device_seed: u64) -> Result<Cohort> {
        let folder = tempfile::tempdir().unwrap();
        let lines = |seed| {
            let mut rng = Seed::new(seed).stream();
            (0..400).map(move |_| format!("{}\n", rng.random_range(750..850)))
        };
        let device: String = lines(device_seed).skip(100).take(200).collect();
        std::fs::write(folder.path().join("strap.txt"), lines(1).collect::<String>()).unwrap();
        std::fs::write(folder.path().join("wrist.txt"), device).unwrap();
        let pair = json!({"subject": "a", "reference": "strap.txt", "device": "wrist.txt"});
        let mut paired: Paired = parse(&json!({"pairs": [pair]})).unwrap();
        paired.prepare(folder.path()).unwrap();
        paired.load(Path::new("")).map(Option::unwrap)
    }

    #[test]
    fn the_device_lands_on_the_stretch_that_it_recorded() {
        let cohort = load(1).unwrap();
        let SubjectRecording { series, observed, .. } = &cohort.recordings[0];
        let ms = |interval: &Interval| (1e3 * interval.end).round();
        assert_eq!(series.len(), 200);
        assert!(
            series.intervals().iter().map(ms).eq(observed
                .as_ref()
                .unwrap()
                .intervals()
                .iter()
                .map(ms))
        );
        assert!(cohort.notes[2].contains("200 matched intervals, r = 1.00"), "{:?}", cohort.notes);
    }

    #[test]
    fn unrelated_files_are_refused() {
        assert!(load(2).unwrap_err().to_string().contains("cannot be aligned with strap.txt"));
    }
}
