//! Noise for a simulated signal, at a set ratio of powers over the whole recording.

use std::f64::consts::{PI, TAU};
use std::ops::RangeInclusive;

use rand::RngExt;
use rand_distr::StandardNormal;
use serde::{Deserialize, Serialize};

use super::peaks::{band_pass, samples_in};
use crate::numeric::stats::variance;
use crate::seed::Stream;

/// In Hz: breathing and slower drift.
const WANDER_BAND: [f64; 2] = [0.05, 0.5];
const WANDER_WAVES: usize = 4;

/// In Hz: movement, which overlaps the pulse.
const MOTION_BAND: [f64; 2] = [0.5, 5.0];
/// In seconds: each period holds one burst, of a length in this range.
const MOTION_PERIOD: f64 = 30.0;
const MOTION_LENGTH: [f64; 2] = [1.0, 5.0];

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Noise {
    /// Gaussian, at every frequency up to half the rate.
    White,
    /// Slow sinusoids of random frequency and phase.
    Wander,
    /// Bursts of band-limited Gaussian noise that swell and fade.
    Motion,
}

impl Noise {
    pub const DECIBELS: RangeInclusive<f64> = -40.0..=100.0;

    /// The signal's variance is then `decibels` above that of what was added.
    pub fn add_to(self, signal: &mut [f64], decibels: f64, rate: f64, rng: &mut Stream) {
        let noise = match self {
            Self::White => white(signal.len(), rng),
            Self::Wander => wander(signal.len(), rate, rng),
            Self::Motion => motion(signal.len(), rate, rng),
        };
        let scale = (variance(signal) / variance(&noise) / 10f64.powf(decibels / 10.0)).sqrt();
        if scale.is_finite() {
            signal.iter_mut().zip(noise).for_each(|(value, noise)| *value += scale * noise);
        }
    }
}

fn white(count: usize, rng: &mut Stream) -> Vec<f64> {
    (0..count).map(|_| rng.sample(StandardNormal)).collect()
}

fn wander(count: usize, rate: f64, rng: &mut Stream) -> Vec<f64> {
    let waves = [(); WANDER_WAVES].map(|()| {
        let hz = rng.random_range(WANDER_BAND[0]..WANDER_BAND[1]);
        (TAU * hz / rate, rng.random_range(0.0..TAU))
    });
    let at = |k: usize| waves.iter().map(|(step, phase)| (step * k as f64 + phase).sin()).sum();
    (0..count).map(at).collect()
}

fn motion(count: usize, rate: f64, rng: &mut Stream) -> Vec<f64> {
    let mut noise = white(count, rng);
    band_pass(&mut noise, 2, MOTION_BAND, rate);
    for period in noise.chunks_mut(samples_in(MOTION_PERIOD, rate)) {
        let length = samples_in(rng.random_range(MOTION_LENGTH[0]..MOTION_LENGTH[1]), rate);
        // A last, partial period has its share of a chance of a burst.
        let start = rng.random_range(0..samples_in(MOTION_PERIOD, rate) - length);
        for (index, value) in period.iter_mut().enumerate() {
            let share = (index as f64 - start as f64) / length as f64;
            *value *= if (0.0..1.0).contains(&share) { (PI * share).sin() } else { 0.0 };
        }
    }
    noise
}
