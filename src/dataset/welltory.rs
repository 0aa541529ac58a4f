//! Welltory: a finger on a phone's camera, beside a Polar chest strap.
//!
//! Neshitov et al., Sensors 21(20):6798, 2021.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rrbench_core::error::{AtPath, Error, Result};
use rrbench_core::formats::number;
use rrbench_core::series::RrSeries;
use rrbench_core::settings::Parameters;
use rrbench_core::timing::Sensor;
use rrbench_core::wording::quoted;
use serde::{Deserialize, Serialize};

use super::alignment::align_near;
use super::device::{DeviceRecording, waveform_options};
use super::files::{damaged, ending_in};
use super::reference::without_odd_steps;
use super::{Cohort, Source, SubjectRecording};

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Welltory {}

impl Parameters for Welltory {}

impl Source for Welltory {
    fn load(&self, data: &Path) -> Result<Option<Cohort>> {
        let pair = |(name, folder): &(String, PathBuf)| {
            let phone = DeviceRecording::read(
                &folder.join("PPG.csv"),
                &waveform_options(Sensor::Ppg, None),
            )?;
            let strap = strap(&folder.join("RR.txt"))?;
            // The two start within seconds of each other.
            let aligned = align_near(&strap, &phone.series, phone.series.span(), 0.0);
            let truth = SubjectRecording::new(name, name, "", without_odd_steps(&strap));
            phone.beside(truth, aligned.map_or(0.0, |found| found.lag), strap.span())
        };
        let mut folders = ending_in(&data.join("welltory"), "")?;
        folders.retain(|(_, folder)| folder.join("PPG.csv").is_file());
        Ok(Cohort::if_any(folders.par_iter().map(pair).collect::<Result<_>>()?, &[]))
    }

    fn credit(&self) -> &str {
        "Welltory PPG dataset: Neshitov et al., Sensors 21(20):6798, 2021; CC0."
    }

    fn how_to_get(&self) -> Option<&str> {
        Some(
            "copy the subjects of github.com/Welltory/welltory-ppg-dataset so that the data folder holds welltory/subject_01/PPG.csv",
        )
    }
}

/// Milliseconds, with spaces between.
fn strap(path: &Path) -> Result<RrSeries> {
    let seconds = |word: &str| {
        number(word, None)
            .map(|ms| ms / 1e3)
            .ok_or_else(|| damaged(path)(format!("{} is not a number", quoted(word))))
    };
    let text = std::fs::read_to_string(path).at(path)?;
    let durations = text.split_whitespace().map(seconds).collect::<Result<Vec<f64>, Error>>()?;
    RrSeries::from_durations(&durations).map_err(damaged(path))
}
