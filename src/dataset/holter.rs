//! PhysioNet's two sets of day-long recordings in normal sinus rhythm.

use std::collections::BTreeMap;
use std::path::Path;

use rayon::prelude::*;
use rrbench_core::error::Result;
use rrbench_core::formats::column;
use rrbench_core::formats::wfdb::read_annotations;
use rrbench_core::series::{Origin, RrSeries};
use rrbench_core::settings::Parameters;
use serde::{Deserialize, Serialize};

use super::files::{damaged, ending_in, normal_intervals, physionet};
use super::{Cohort, Source, SubjectRecording};

/// The ending of the text export's files.
const TEXT: &str = "_rr_secs.txt";

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Nsr2db {}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Nsrdb {}

impl Parameters for Nsr2db {}

impl Parameters for Nsrdb {}

impl Source for Nsr2db {
    fn load(&self, data: &Path) -> Result<Option<Cohort>> {
        load(&data.join("nsr2db"), ".ecg")
    }

    fn credit(&self) -> &str {
        physionet!("Normal Sinus Rhythm RR Interval Database (nsr2db 1.0.0).")
    }
}

impl Source for Nsrdb {
    fn load(&self, data: &Path) -> Result<Option<Cohort>> {
        load(&data.join("nsrdb"), ".atr")
    }

    fn credit(&self) -> &str {
        physionet!("MIT-BIH Normal Sinus Rhythm Database (nsrdb 1.0.0).")
    }
}

fn load(folder: &Path, annotator: &str) -> Result<Option<Cohort>> {
    // Where a record is there in both forms, the annotations win: they have the beat labels.
    let mut files = BTreeMap::new();
    for (suffix, is_text) in [(TEXT, true), (annotator, false)] {
        files.extend(
            ending_in(folder, suffix)?.into_iter().map(|(name, path)| (name, (path, is_text))),
        );
    }
    let read = files.par_iter().map(|(name, (path, is_text))| {
        let series = if *is_text {
            read_export(path)?
        } else {
            normal_intervals(&read_annotations(path)?, path)?
        };
        Ok(SubjectRecording::new(name, name, "", series))
    });
    let recordings = read.collect::<Vec<Result<_>>>().into_iter().collect::<Result<_>>()?;
    let exports = files.values().filter(|(_, is_text)| *is_text).count();
    let mut cohort = Cohort::if_any(recordings, &[]);
    if let Some(cohort) = cohort.as_mut().filter(|_| exports > 0) {
        cohort.notes.push(format!(
            "{exports} of {} records are the text export of RHRV-team/RHRVBook, which has no beat labels.",
            files.len()
        ));
    }
    Ok(cohort)
}

/// Intervals in seconds, after a first line that is the time of the first beat.
fn read_export(path: &Path) -> Result<RrSeries> {
    let numbers = column::read(path)?;
    let Some((&first_beat, intervals)) = numbers.split_first() else {
        return Ok(RrSeries::default());
    };
    // A beat that was annotated twice leaves a zero.
    let intervals = intervals.iter().filter(|&&seconds| seconds != 0.0);
    RrSeries::end_to_end(first_beat, intervals.map(|&seconds| (seconds, Origin::Measured)))
        .map_err(damaged(path))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_line_of_an_export_is_a_time() {
        let data = tempfile::tempdir().unwrap();
        assert!(Nsr2db {}.load(data.path()).unwrap().is_none());
        std::fs::create_dir(data.path().join("nsr2db")).unwrap();
        std::fs::write(data.path().join("nsr2db/a_rr_secs.txt"), "400.5\n0.75\n1.0\n").unwrap();
        let cohort = Nsr2db {}.load(data.path()).unwrap().unwrap();
        assert_eq!(cohort.recordings[0].series.beats(), [400.5, 401.25, 402.25]);
    }
}
