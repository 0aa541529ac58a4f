//! BIDMC: a finger's pulse oximeter beside an ECG, in intensive care.
//!
//! Pimentel et al., IEEE Trans. Biomed. Eng. 64(8):1914, 2017.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rrbench_core::error::Result;
use rrbench_core::settings::Parameters;
use rrbench_core::timing::Sensor;
use serde::{Deserialize, Serialize};

use super::device::{DeviceRecording, waveform_options};
use super::files::{ending_in, physionet};
use super::{Cohort, Source, SubjectRecording, reference};

/// From an R wave to the peak of its pulse, in seconds, roughly.
const TRAVEL_TIME: f64 = 0.3;

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Bidmc {}

impl Parameters for Bidmc {}

impl Source for Bidmc {
    fn load(&self, data: &Path) -> Result<Option<Cohort>> {
        let pair = |(name, path): &(String, PathBuf)| {
            let finger =
                DeviceRecording::read(path, &waveform_options(Sensor::Ppg, Some("PLETH")))?;
            let truth = SubjectRecording::new(name, name, "", reference::of_ecg(path, "II")?);
            let span = truth.series.span();
            finger.beside(truth, -TRAVEL_TIME, span)
        };
        let files = ending_in(&data.join("bidmc"), "_Signals.csv")?;
        let note = "The truth is the beats that rrbench finds in lead II. No one has checked them.";
        let cohort = Cohort::if_any(files.par_iter().map(pair).collect::<Result<_>>()?, &[]);
        Ok(cohort.map(|cohort| Cohort { notes: vec![note.to_owned()], ..cohort }))
    }

    fn credit(&self) -> &str {
        physionet!(
            "BIDMC PPG and Respiration Dataset 1.0.0: Pimentel et al., IEEE Trans. Biomed. Eng. 64(8):1914, 2017."
        )
    }

    fn how_to_get(&self) -> Option<&str> {
        Some(
            "copy the files bidmc_NN_Signals.csv of PhysioNet's bidmc 1.0.0 into the data folder, under bidmc/",
        )
    }
}
