//! Clean ECGs of the QT Database, with the recorded noise of the Noise Stress Test Database added.
//!
//! Laguna et al., Comput. Cardiol. 24:673, 1997; Moody, Muldrow and Mark, Comput. Cardiol. 11:381,
//! 1984, whose definition of the signal-to-noise ratio this follows.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rrbench_core::error::Result;
use rrbench_core::formats::{self, waveform::Waveform};
use rrbench_core::numeric::filter::{Filter, Pass};
use rrbench_core::numeric::interpolate::{Interpolant, Kind};
use rrbench_core::numeric::stats::{median, standard_deviation};
use rrbench_core::settings::{Invalid, Parameters, between};
use rrbench_core::signal::Detection;
use rrbench_core::timing::Sensor;
use serde::{Deserialize, Serialize};

use super::device::{DeviceRecording, waveform_options};
use super::files::{ending_in, physionet};
use super::{Cohort, Source, SubjectRecording, reference};

const LEAD: &str = "0";

/// In seconds: half of a QRS complex, and how much further into the noise each record starts.
const HALF_COMPLEX: f64 = 0.05;
const STAGGER: f64 = 300.0;

/// Slower drift than this, in Hz, does not count as noise.
const DRIFT: f64 = 0.5;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct NoisyQtdb {
    /// The power of a sine wave as tall as the QRS complex, over that of the noise.
    decibels: f64,
}

impl Default for NoisyQtdb {
    fn default() -> Self {
        Self { decibels: 6.0 }
    }
}

impl Parameters for NoisyQtdb {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        between("decibels", self.decibels, -20.0..=60.0)
    }
}

impl Source for NoisyQtdb {
    fn load(&self, data: &Path) -> Result<Option<Cohort>> {
        let (records, motion) = (ending_in(&data.join("qtdb"), ".hea")?, data.join("nstdb/em.hea"));
        if !motion.is_file() {
            return Ok(None);
        }
        let options = waveform_options(Sensor::Ecg, Some(LEAD));
        let detection = Detection::new(Sensor::Ecg, &options);
        let motion = Detection::waveform_in(formats::Source::File(&motion), &options)?;
        let pair = |(index, (name, path)): (usize, &(String, PathBuf))| {
            let truth = SubjectRecording::new(name, name, "", reference::of_ecg(path, LEAD)?);
            let mut ecg = Detection::waveform_in(formats::Source::File(path), &options)?;
            self.add_noise(&mut ecg, &truth.series.beats(), &motion, STAGGER * index as f64);
            let span = truth.series.span();
            DeviceRecording::of_waveform(ecg, detection, name)?.beside(truth, 0.0, span)
        };
        let note = format!(
            "The noise of moving electrodes is added to each record at {} dB. The truth is the beats that rrbench finds before that.",
            self.decibels
        );
        let cohort =
            Cohort::if_any(records.par_iter().enumerate().map(pair).collect::<Result<_>>()?, &[]);
        Ok(cohort.map(|cohort| Cohort { notes: vec![note], ..cohort }))
    }

    fn credit(&self) -> &str {
        physionet!(
            "QT Database 1.0.0: Laguna et al., Comput. Cardiol. 24:673, 1997. Noise Stress Test Database 1.0.0: Moody, Muldrow and Mark, Comput. Cardiol. 11:381, 1984."
        )
    }

    fn how_to_get(&self) -> Option<&str> {
        Some(
            "copy the records sel16*.hea and .dat of PhysioNet's qtdb 1.0.0 into the data folder under qtdb/, and em.hea and em.dat of nstdb 1.0.0 under nstdb/",
        )
    }
}

impl NoisyQtdb {
    /// The `noise` is taken from `start` seconds on, and around again.
    fn add_noise(&self, ecg: &mut Waveform, beats: &[f64], noise: &Waveform, start: f64) {
        let (rate, samples, recorded) = (ecg.rate, &mut ecg.channels[0], &noise.channels[0]);
        let height = |&beat: &f64| {
            let [from, to] =
                [-HALF_COMPLEX, HALF_COMPLEX].map(|side| ((beat + side) * rate) as usize);
            let complex = samples.get(from..=to)?.iter().copied();
            Some(complex.clone().fold(f64::MIN, f64::max) - complex.fold(f64::MAX, f64::min))
        };
        let height = median(&mut beats.iter().filter_map(height).collect::<Vec<_>>());
        let count = (samples.len() as f64 / rate * noise.rate) as usize + 2;
        let looped = recorded.iter().cycle().skip((start * noise.rate) as usize).take(count);
        let (times, values): (Vec<f64>, Vec<f64>) =
            looped.enumerate().map(|(k, value)| (k as f64 / noise.rate, value)).unzip();
        let mut added = Vec::new();
        Interpolant::new(Kind::Spline, &times, &values).resample(
            0.0,
            rate,
            samples.len(),
            &mut added,
        );
        let mut counted = added.clone();
        Filter::butterworth(2, Pass::Above(DRIFT), rate).zero_phase(&mut counted);
        let scale =
            height / 8f64.sqrt() / standard_deviation(&counted) / 10f64.powf(self.decibels / 20.0);
        samples.iter_mut().zip(added).for_each(|(sample, noise)| *sample += scale * noise);
    }
}
