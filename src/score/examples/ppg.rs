//! A few seconds of simulated PPG, clean or noisy, for figures.

use std::path::Path;

use rrbench_core::error::Result;
use rrbench_core::settings::{Invalid, Parameters, between};
use rrbench_core::signal::noise::Noise;
use rrbench_core::signal::simulate::Pulse;
use serde::{Deserialize, Serialize};

use crate::experiment::{Study, Tables};
use crate::record::{Record, Schema, record};
use crate::score::{Score, Summary};

record! {
    struct PpgRow in "ppg_example" { signal: String, time_s: f64, ppg: f64 }
}

const RATE: f64 = 256.0;
/// Every so many samples are listed, which is enough for a picture.
const STRIDE: usize = 4;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::score) struct PpgExample {
    ratios: Vec<f64>,
    /// Empty for the clean signal.
    noises: Vec<Noise>,
    /// In dB.
    snr: f64,
    seconds: f64,
}

impl Default for PpgExample {
    fn default() -> Self {
        Self { ratios: vec![2.0, 4.0], noises: Vec::new(), snr: 5.0, seconds: 10.0 }
    }
}

impl Parameters for PpgExample {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        self.ratios.iter().try_for_each(|&ratio| between("ratios", ratio, Pulse::RATIOS))?;
        between("snr", self.snr, Noise::DECIBELS)?;
        between("seconds", self.seconds, 1.0..=120.0)
    }
}

impl Score for PpgExample {
    fn tables(&self) -> &'static [Schema] {
        &[PpgRow::SCHEMA]
    }

    /// From the first recording. A real one's rhythm is not copied into a report.
    fn score(&self, study: &Study, _: &Summary, out: &mut Tables) -> Result<()> {
        let Some(recording) = study.recordings.first().filter(|_| study.is_synthetic) else {
            return Ok(());
        };
        let noises =
            self.noises.iter().copied().map(Some).chain(self.noises.is_empty().then_some(None));
        for noise in noises {
            for &ratio in &self.ratios {
                let mut signal =
                    Pulse::with_ratio(ratio).train(&recording.series.durations(), RATE);
                if let Some(noise) = noise {
                    noise.add_to(
                        &mut signal,
                        self.snr,
                        RATE,
                        &mut study.design.seed.named("ppg-example").stream(),
                    );
                }
                let name = match noise {
                    Some(noise) => {
                        format!("r = {ratio}, {} noise", format!("{noise:?}").to_lowercase())
                    }
                    None => format!("r = {ratio}"),
                };
                for (index, &value) in
                    signal.iter().enumerate().take((self.seconds * RATE) as usize).step_by(STRIDE)
                {
                    out.push(PpgRow {
                        signal: name.clone(),
                        time_s: index as f64 / RATE,
                        ppg: value,
                    });
                }
            }
        }
        Ok(())
    }
}
