//! The Glasgow University ECG database: R peaks from a chest strap, as sample numbers.

use std::path::Path;

use rrbench_core::error::Result;
use rrbench_core::formats::column;
use rrbench_core::series::RrSeries;
use rrbench_core::settings::Parameters;
use serde::{Deserialize, Serialize};

use super::files::{damaged, ending_in};
use super::{Cohort, Source, SubjectRecording};

const RATE: f64 = 250.0;
const STATES: [&str; 2] = ["sitting", "maths"];

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Gudb {}

impl Parameters for Gudb {}

impl Source for Gudb {
    fn load(&self, data: &Path) -> Result<Option<Cohort>> {
        let mut recordings = Vec::new();
        for (subject, folder) in ending_in(&data.join("gudb"), "")? {
            for state in STATES {
                let path = folder.join(state).join("annotation_cs.tsv");
                if path.is_file() {
                    let beats: Vec<f64> =
                        column::read(&path)?.iter().map(|sample| sample / RATE).collect();
                    let series = RrSeries::from_beats(&beats).map_err(damaged(&path))?;
                    recordings.push(SubjectRecording::new(
                        &format!("{subject}/{state}"),
                        &subject,
                        state,
                        series,
                    ));
                }
            }
        }
        Ok(Cohort::if_any(recordings, &STATES))
    }

    fn credit(&self) -> &str {
        "Howell and Porr, University of Glasgow: the GUDB ECG database; CC BY 3.0."
    }
}
