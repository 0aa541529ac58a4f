//! A device's recording, and the other ways in which a method may want its beats found.

mod neurokit;

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use rrbench_core::error::{Error, Result};
use rrbench_core::formats::waveform::{Detector, Waveform};
use rrbench_core::formats::{self, ReadOptions, name_of};
use rrbench_core::reading::read_with;
use rrbench_core::series::{RrSeries, Span};
use rrbench_core::signal::Detection;
use rrbench_core::timing::Sensor;
use rrbench_core::wording::Worded;
use serde::{Deserialize, Serialize};

use super::SubjectRecording;
use super::alignment::moved;
use crate::flags::FLAGS;

/// What finds the beats of a device's waveform for one method, in place of the dataset's own way.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum OtherDetector {
    /// `pan-tompkins` for an ECG, and `upstroke` for a PPG.
    Threshold,
    Neurokit,
}

impl OtherDetector {
    /// The version of the program that it needs, if any; or what to do to get that.
    pub fn version(self) -> Result<Option<String>, &'static str> {
        match self {
            Self::Threshold => Ok(None),
            Self::Neurokit => neurokit::version().map(Some).ok_or(neurokit::REMEDY),
        }
    }
}

/// A waveform, kept until every detector has seen it.
#[derive(Debug)]
pub(crate) struct Signal {
    waveform: Waveform,
    detection: Detection,
}

impl Signal {
    /// Empty if no beat was found.
    fn series(&self, detector: OtherDetector) -> Result<RrSeries> {
        let Self { waveform, detection } = self;
        match detector {
            OtherDetector::Neurokit => neurokit::beats(waveform, detection.kind),
            OtherDetector::Threshold => {
                let detector = match detection.kind {
                    Sensor::Ecg => Detector::PanTompkins,
                    Sensor::Ppg => Detector::Upstroke,
                };
                let found = Detection { detector, ..*detection }.beats_in(waveform.clone(), "");
                found.map_or(Ok(RrSeries::default()), |beats| beats.series().map_err(Error::new))
            }
        }
    }
}

/// The stretch of a signal that belongs to a recording.
#[derive(Debug, Clone)]
pub(crate) struct SignalPart {
    signal: Arc<Signal>,
    lag: f64,
    span: Span,
}

#[derive(Debug)]
pub(super) struct DeviceRecording {
    /// Empty if no beat was found in a waveform, which is a result like any other.
    pub series: RrSeries,
    /// What its own clock reads at time 0.
    pub clock_start: f64,
    /// How it was read.
    pub notes: Vec<String>,
    signal: Option<Arc<Signal>>,
}

impl DeviceRecording {
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Self> {
        if let Some(kind) = options.signal {
            let detection = Detection::new(kind, options);
            return Self::of_waveform(
                Detection::waveform_in(formats::Source::File(path), options)?,
                detection,
                &name_of(path),
            );
        }
        let contents = read_with(path, options)?;
        let notes = contents.notes.iter().map(|note| note.worded(FLAGS)).collect();
        let recording = contents.only()?;
        Ok(Self {
            series: recording.series,
            clock_start: recording.context.epoch.seconds,
            notes,
            signal: None,
        })
    }

    pub fn of_waveform(waveform: Waveform, detection: Detection, name: &str) -> Result<Self> {
        let (series, notes) = match detection.beats_in(waveform.clone(), name) {
            Ok(beats) => {
                let series = beats.series().map_err(|error| Error::at(name, error))?;
                (series, beats.notes.iter().map(ToString::to_string).collect())
            }
            Err(refusal) => (RrSeries::default(), vec![refusal.worded(FLAGS)]),
        };
        let clock_start = waveform.context.epoch.seconds;
        Ok(Self {
            series,
            clock_start,
            notes,
            signal: Some(Arc::new(Signal { waveform, detection })),
        })
    }

    /// `truth` with what the device made of `span`. Adding `lag` puts the device on truth's clock.
    pub fn beside(
        &self,
        truth: SubjectRecording,
        lag: f64,
        span: Span,
    ) -> Result<SubjectRecording> {
        let observed =
            moved(&self.series, lag, span).map_err(|error| Error::at(&truth.name, error))?;
        let signal = self.signal.clone().map(|signal| SignalPart { signal, lag, span });
        Ok(SubjectRecording { observed: Some(observed), signal, ..truth })
    }
}

/// The options for a waveform of this `kind`.
pub(super) fn waveform_options(kind: Sensor, channel: Option<&str>) -> ReadOptions {
    ReadOptions {
        signal: Some(kind),
        channel: channel.map(str::to_owned),
        ..ReadOptions::default()
    }
}

/// Gives each recording the beats of each of the `detectors`, and lets go of its signal.
pub(crate) fn detect_again(
    recordings: &mut [SubjectRecording],
    detectors: &[OtherDetector],
) -> Result<()> {
    let signal_of =
        |recording: &SubjectRecording| recording.signal.as_ref().map(|part| part.signal.clone());
    let same_signal = |a: &SubjectRecording, b: &SubjectRecording| {
        signal_of(a).zip(signal_of(b)).is_some_and(|(a, b)| Arc::ptr_eq(&a, &b))
    };
    recordings.par_chunk_by_mut(same_signal).try_for_each(|group| {
        let Some(signal) = signal_of(&group[0]) else { return Ok(()) };
        for &detector in detectors {
            let series =
                signal.series(detector).map_err(|error| Error::at(&group[0].name, error))?;
            for recording in group.iter_mut() {
                let Some(SignalPart { lag, span, .. }) = recording.signal else { continue };
                recording.detected.insert(detector, moved(&series, lag, span).map_err(Error::new)?);
            }
        }
        group.iter_mut().for_each(|recording| recording.signal = None);
        Ok(())
    })
}
