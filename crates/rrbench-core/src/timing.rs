//! How exactly the beats of a series were timed.

use std::fmt::{self, Display};

use crate::series::{DROP_OUT, Interval};
use crate::settings::choices;

choices!(
    /// What timed the beats.
    Sensor {
        /// Electrodes, as in a chest strap
        Ecg,
        /// An optical pulse sensor, as in a watch or a ring
        Ppg,
    }
);

impl Display for Sensor {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Ecg => "ECG",
            Self::Ppg => "PPG",
        })
    }
}

/// What is known of the error in the times of the beats.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Timing {
    /// Intervals from an ECG or a strap, or from a source that is not known.
    #[default]
    Exact,
    /// Intervals that some optical device reported.
    Optical,
    /// Intervals of an Empatica E4, whose noise has been measured beside a strap.
    Empatica,
    /// Beats found in a waveform, each with its own error.
    Fitted {
        sensor: Sensor,
        /// Seconds from one sample to the next, or 0 if that is not known.
        sample_period: f64,
    },
}

impl Timing {
    pub(crate) fn is_optical(self) -> bool {
        matches!(self, Self::Optical | Self::Empatica | Self::Fitted { sensor: Sensor::Ppg, .. })
    }

    /// Where the user names the sensor, what the format says of that same sensor still holds.
    pub fn of(self, sensor: Sensor) -> Self {
        match (sensor, self) {
            (_, Self::Fitted { sample_period, .. }) => Self::Fitted { sensor, sample_period },
            (Sensor::Ecg, _) => Self::Exact,
            (Sensor::Ppg, Self::Exact) => Self::Optical,
            (Sensor::Ppg, own) => own,
        }
    }
}

/// One beat that was found in a waveform.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Beat {
    /// In seconds.
    pub time: f64,
    /// The standard error of `time`, in seconds; 0 if the detector gives none.
    pub error: f64,
    /// Its correlation with the beats around it, from 0 to 1; 0 if the detector gives none.
    pub quality: f64,
    /// The chance that it is of another shape than the person's normal beat; only an ECG gives one.
    pub other_shape: Option<f64>,
}

impl Beat {
    pub fn at(time: f64) -> Self {
        Self { time, error: 0.0, quality: 0.0, other_shape: None }
    }
}

/// The tick, in seconds, of a clock that is coarse enough to show in the `intervals`.
pub(crate) fn tick(intervals: &[Interval]) -> Option<f64> {
    let mut values: Vec<f64> =
        intervals.iter().take(2000).map(|interval| interval.duration).collect();
    values.retain(|&duration| duration <= DROP_OUT);
    values.sort_unstable_by(f64::total_cmp);
    values.dedup_by(|a, b| *a - *b < 0.0015);
    // Files round their values to the millisecond.
    let fits = |tick: &f64| {
        let strays = values.iter().filter(|&&v| (v - (v / tick).round() * tick).abs() > 0.00065);
        values.len() >= 4 && 20 * strays.count() < values.len()
    };
    (16..=256).map(|hertz| 1.0 / f64::from(hertz)).find(fits)
}
