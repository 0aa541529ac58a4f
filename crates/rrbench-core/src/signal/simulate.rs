//! A PPG signal from beat times: each pulse is two Gaussians, stretched to its interval.
//!
//! Tang et al., Sci. Rep. 10:13883, 2020, as modified by Mejía-Mejía and Kyriacou, EMBC 2022.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use crate::numeric::filter::{Filter, Pass};
use crate::numeric::interpolate::{Interpolant, Kind};

/// Points of each pulse that the spline passes through.
const KNOTS: usize = 30;
const LOW_PASS_HZ: f64 = 15.0;

/// A Gaussian over the phase of a beat, which runs from -π to π.
#[derive(Debug, Clone, Copy)]
struct Wave {
    height: f64,
    centre: f64,
    width: f64,
}

/// The systolic wave and the diastolic one.
#[derive(Debug, Clone, Copy)]
pub struct Pulse([Wave; 2]);

impl Pulse {
    pub const RATIOS: RangeInclusive<f64> = 1.0..=100.0;

    /// Tang's table 1.
    pub const EXCELLENT: Self = Self([
        Wave { height: 1.0, centre: -1.5161, width: 0.6303 },
        Wave { height: 0.1999, centre: 0.8186, width: 1.0225 },
    ]);
    pub const ACCEPTABLE: Self = Self([
        Wave { height: 0.7303, centre: -1.5510, width: 0.7283 },
        Wave { height: 0.5291, centre: -0.2553, width: 1.2271 },
    ]);

    /// The excellent shape, with a systolic wave `ratio` times as high as the diastolic one.
    pub fn with_ratio(ratio: f64) -> Self {
        let [systolic, diastolic] = Self::EXCELLENT.0;
        Self([systolic, Wave { height: systolic.height / ratio, ..diastolic }])
    }

    /// `share` is how much of the beat has passed.
    fn at(self, share: f64) -> f64 {
        let phase = PI * (2.0 * share - 1.0);
        let wave = |w: &Wave| w.height * (-((phase - w.centre) / w.width).powi(2) / 2.0).exp();
        self.0.iter().map(wave).sum()
    }

    /// One pulse for each of the `durations`, from time 0. `rate` is above 30 Hz.
    pub fn train(self, durations: &[f64], rate: f64) -> Vec<f64> {
        // The spline bridges the tenth of a beat around each join. A shorter bridge leaves a kink,
        // which the second derivative shows as a rival to the a wave.
        let shares: [f64; KNOTS] = std::array::from_fn(|k| (k as f64 + 1.5) / (KNOTS + 2) as f64);
        let (mut times, mut onset) = (Vec::with_capacity(KNOTS * durations.len()), 0.0);
        for duration in durations {
            times.extend(shares.map(|share| onset + share * duration));
            onset += duration;
        }
        let heights = shares.map(|share| self.at(share)).repeat(durations.len());
        let mut signal = Vec::new();
        let count = (onset * rate) as usize;
        Interpolant::new(Kind::Spline, &times, &heights).resample(0.0, rate, count, &mut signal);
        Filter::butterworth(2, Pass::Below(LOW_PASS_HZ), rate).zero_phase(&mut signal);
        signal
    }
}
