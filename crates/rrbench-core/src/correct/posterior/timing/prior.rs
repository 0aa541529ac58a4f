//! What is believed of a heart and of a sensor before a block is seen.
//!
//! The heart's prior fixes only the proportions of its rhythms, and never their size, so that it
//! pulls no variability towards a usual value. Times count beats, which serves any heart rate.

use std::f64::consts::TAU;

use super::super::track::Slot;
use super::process::{Process, Swing};
use crate::timing::{Sensor, Timing};

/// The parameters of a process and its noise, each in units of its prior.
pub(super) type Place = [f64; 11];

/// A positive quantity: its median, and the standard deviation of its logarithm.
#[derive(Debug, Clone, Copy)]
struct LogNormal(f64, f64);

impl LogNormal {
    /// At a standard normal `z`. The tails are a little heavier than a Gaussian's.
    fn at(self, z: f64) -> f64 {
        self.0 * (self.1 * z * (0.88 + 0.04 * z * z)).exp()
    }
}

/// A breath's phase moves beats by this much less than it moves the intervals between them.
fn interval_gain(cycles_per_beat: f64) -> f64 {
    2.0 * (0.5 * TAU * cycles_per_beat).sin()
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Prior {
    /// The standard deviation of the recorded intervals, in seconds.
    variability: f64,
    /// A factor on the errors of the slots.
    noise: LogNormal,
    /// The standard deviation of the pulse's travel time, in seconds.
    transit: LogNormal,
    /// The mean and the standard deviation of the share of the swings that is the travel time's.
    echo: [f64; 2],
}

impl Prior {
    /// `error` is that of a typical beat.
    pub fn new(timing: Timing, variability: f64, error: f64) -> Self {
        let is_fitted = matches!(timing, Timing::Fitted { .. });
        let [alike, least] = ALIKE_ERRORS;
        let living =
            if is_fitted { ((error - alike) / (least - alike)).clamp(0.1, 1.0) } else { 1.0 };
        let transit = living * LEAST_TRANSIT.hypot(TRANSIT_PER_ERROR * error);
        let optical = LogNormal(transit, EMPATICA_TRANSIT.1);
        let (noise, transit) = match timing {
            Timing::Fitted { sensor: Sensor::Ecg, .. } | Timing::Exact => {
                (LogNormal(1.0, 0.4), LogNormal(1e-4, 0.1))
            }
            Timing::Fitted { sensor: Sensor::Ppg, .. } => (LogNormal(1.0, 0.45), optical),
            Timing::Empatica => (LogNormal(1.0, 0.35), EMPATICA_TRANSIT),
            Timing::Optical => (LogNormal(1.0, 0.7), optical),
        };
        let echo = match timing {
            Timing::Fitted { sensor: Sensor::Ecg, .. } | Timing::Exact => [0.0; 2],
            Timing::Fitted { sensor: Sensor::Ppg, .. } | Timing::Empatica => {
                ECHO.map(|own| living * own)
            }
            // Devices time a pulse at different points, so only half of it is taken for granted.
            Timing::Optical => [ECHO[0] / 2.0, ECHO[1]],
        };
        Self { variability, noise, transit, echo }
    }

    /// The factor on the errors of the slots, at a standard normal `z`.
    pub fn noise(&self, z: &Place) -> f64 {
        self.noise.at(z[0])
    }

    /// The variance that each beat has of its own, even in a clean ECG, at a standard normal `z`.
    pub fn jitter(&self, z: &Place) -> f64 {
        JITTER.at(z[10]).powi(2)
    }

    /// Grows with all that the sensor adds.
    pub fn sensors_part(z: &Place) -> f64 {
        z[0] + z[1]
    }

    /// The share of the swings of a `process` that are the travel time's, moving in step with the
    /// heart. No recording of pulses can show it, so it is the prior's, at a standard normal `z`.
    pub fn echo(&self, process: &Process, z: f64) -> f64 {
        let swing = (process.wave.size / interval_gain(0.07)).hypot(process.breath.size);
        (self.echo[0] + self.echo[1] * z) / (1.0 + swing / SATURATING_SWING)
    }

    /// A factor on the fastest swings of the beats, whose standard deviation is `size` seconds, at a
    /// standard normal `z`. Breathing moves the travel time with or against the heart, by an amount
    /// that does not shrink with the heart's own, so small swings are the least sure.
    pub fn fast_gain(&self, size: f64, z: f64) -> f64 {
        let breath = FAST_TRANSIT[1] * self.transit.0;
        (-(FAST_TRANSIT[0] / FAST_TRANSIT[1] + z) * breath / size.hypot(breath / MOST_FAST_DOUBT))
            .exp()
    }

    pub fn process(&self, z: &Place) -> Process {
        let wave = self.variability * WAVE.at(z[2]);
        let breath = wave * BREATH.at(z[4]);
        let breath_rate = BREATH_RATE.at(z[8]).min(0.48);
        let of_heart = (breath / interval_gain(breath_rate)).powi(2);
        let transit = self.transit.at(z[1]);
        let of_breath = of_heart + (BREATH_TRANSIT * transit).powi(2);
        let resonance = |rate: f64, damping: f64, size: f64| {
            let radius = (-damping.max(0.005)).exp();
            let coefficients = [2.0 * radius * (TAU * rate).cos(), -radius * radius];
            Swing { coefficients, size }
        };
        Process {
            scatter: (wave * breath).sqrt() * SCATTER.at(z[5]),
            drift: Swing { coefficients: [DRIFT_MEMORY, 0.0], size: wave * DRIFT.at(z[3]) },
            wave: resonance(WAVE_RATE.at(z[6]).min(0.2), WAVE_DAMPING.at(z[7]), wave),
            breath: resonance(breath_rate, BREATH_DAMPING.at(z[9]), of_breath.sqrt()),
            hearts_share: of_heart / of_breath,
            transit: Swing { coefficients: [TRANSIT_MEMORY, 0.0], size: transit },
        }
    }
}

// The heart's proportions, fitted to clean ECGs at rest, standing, meditating and over a day. The
// slow wave is a share of the intervals' standard deviation, and the other sizes are shares of it.
const WAVE: LogNormal = LogNormal(0.62, 0.6);
const DRIFT: LogNormal = LogNormal(1.05, 0.55);
const BREATH: LogNormal = LogNormal(0.36, 0.85);
const SCATTER: LogNormal = LogNormal(0.165, 0.65);
// In cycles, and in e-foldings, a beat.
const WAVE_RATE: LogNormal = LogNormal(0.063, 0.45);
const WAVE_DAMPING: LogNormal = LogNormal(0.18, 0.5);
const BREATH_RATE: LogNormal = LogNormal(0.24, 0.36);
const BREATH_DAMPING: LogNormal = LogNormal(0.2, 1.0);

/// In seconds. The pacemaker's site wanders, and breathing turns the R wave.
const JITTER: LogNormal = LogNormal(0.0012, 1.0);

/// How much of the drift in the rate, and in the travel time, is left one beat later.
const DRIFT_MEMORY: f64 = 0.97;
const TRANSIT_MEMORY: f64 = 0.85;

/// The slow changes of the travel time, in seconds. What distorts a pulse also moves it for several
/// beats, so they grow with the timing error.
const LEAST_TRANSIT: f64 = 0.002;
const TRANSIT_PER_ERROR: f64 = 0.9;
const EMPATICA_TRANSIT: LogNormal = LogNormal(0.007, 0.6);

/// What moves the travel time also changes the pulse, so pulses that are all alike, as a simulator's
/// are, have next to none of it. In seconds: their timing error, and the least that a finger gives.
const ALIKE_ERRORS: [f64; 2] = [0.000_85, 0.001];

/// The swing of the travel time with breathing, as a share of its slower changes.
const BREATH_TRANSIT: f64 = 0.5;

/// The mean and the standard deviation of the part of that swing that is in step with the heart's,
/// as shares of the slower changes; and the most doubt, as a logarithm, that this can cause.
const FAST_TRANSIT: [f64; 2] = [0.1, 0.33];
const MOST_FAST_DOUBT: f64 = 0.5;

/// Blood pressure moves the heart and the travel time together, so pulses swing more than beats do:
/// the mean and the standard deviation of that share. The travel time can move only so far, which
/// halves the share where the beats swing by this many seconds.
const ECHO: [f64; 2] = [0.14, 0.15];
const SATURATING_SWING: f64 = 0.2;

/// The noise of an optical device in calm stretches, in seconds, apart from its clock's rounding.
const OPTICAL_NOISE: f64 = 0.006;
const EMPATICA_NOISE: f64 = 0.003;

/// A device drops beats where the signal is poor, so those beside a hole have this much more
/// noise, which fades over this many beats.
const NOISE_AT_HOLE: f64 = 0.011;
const FADING_BEATS: f64 = 5.0;

/// Gives each slot the likely errors of its two beats, where the series does not have them.
pub(in super::super) fn assume_errors(slots: &mut [Slot], timing: Timing) {
    let calm = match timing {
        Timing::Exact | Timing::Fitted { .. } => return,
        Timing::Optical => OPTICAL_NOISE,
        Timing::Empatica => EMPATICA_NOISE,
    };
    let last = slots.len().saturating_sub(1);
    let mut start = 0;
    for run in slots.split_mut(|slot| slot.is_hole) {
        let (length, sides) = (run.len(), [start > 0, start + run.len() <= last]);
        let error = |beat: usize| {
            let beside = sides.into_iter().zip([beat, length - beat]).filter(|side| side.0);
            let more =
                beside.map(|(_, beats)| NOISE_AT_HOLE * (-(beats as f64) / FADING_BEATS).exp());
            calm.hypot(more.fold(0.0, f64::max))
        };
        run.iter_mut().enumerate().for_each(|(k, slot)| slot.errors = [error(k), error(k + 1)]);
        start += length + 1;
    }
}
