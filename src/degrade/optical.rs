//! What an optical wrist device does to the times of the beats that it reports.
//!
//! The constants follow the Empatica E4 beside a chest strap in `galaxyppg`; docs/degradations.md
//! has the comparison.

use std::path::Path;

use rand::RngExt;
use rand_distr::StudentT;
use rrbench_core::numeric::stats::mean;
use rrbench_core::seed::{Stream, normal};
use rrbench_core::series::{RrSeries, SeriesError};
use rrbench_core::settings::{Invalid, Parameters, between};
use serde::{Deserialize, Serialize};

use super::jitter::moved;
use super::{Degradation, Dose, Level};

/// Now and then a pulse is timed far worse than usual.
const FREEDOM: f64 = 4.0;

/// How much of a change in the pulse's travel time is left one beat later.
const TRANSIT_MEMORY: f64 = 0.85;

/// Intervals on each side that set the rate from which a beat swings.
const REACH: usize = 10;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Optical {
    /// The standard deviation of the travel time, in seconds, apart from `echo`.
    transit: f64,
    /// The share by which the travel time enlarges the swings of the heart.
    echo: f64,
    /// Ticks a second of the clock to which beat times are rounded.
    clock: f64,
}

impl Default for Optical {
    fn default() -> Self {
        Self { transit: 0.007, echo: 0.08, clock: 64.0 }
    }
}

impl Parameters for Optical {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        between("transit", self.transit, 0.0..=0.05)?;
        between("echo", self.echo, 0.0..=0.5)?;
        between("clock", self.clock, 16.0..=1e6)
    }
}

impl Degradation for Optical {
    fn level(&self) -> Level {
        Level::Quantity { of: "SD of the timing error", unit: "s", least: 0.0, most: 0.1 }
    }

    fn degrade(
        &self,
        series: &RrSeries,
        dose: Dose,
        rng: &mut Stream,
    ) -> Result<RrSeries, SeriesError> {
        let (beats, durations) = (series.beats(), series.durations());
        let student = StudentT::new(FREEDOM).expect("the degrees of freedom are positive");
        let scale = dose.level * ((FREEDOM - 2.0) / FREEDOM).sqrt();
        let (mut transit, mut swing, mut next) = (self.transit * normal(rng), 0.0, 0);
        let error = |beat: usize| {
            swing *= TRANSIT_MEMORY;
            if series.intervals().get(next).is_some_and(|interval| interval.end <= beats[beat]) {
                let near = next.saturating_sub(REACH)..durations.len().min(next + REACH + 1);
                swing += (durations[next] - mean(&durations[near])).clamp(-0.2, 0.2);
                next += 1;
            }
            let step = self.transit * (1.0 - TRANSIT_MEMORY.powi(2)).sqrt();
            transit = TRANSIT_MEMORY * transit + step * normal(rng);
            let time = beats[beat] + self.echo * swing + transit + scale * rng.sample(student);
            (time * self.clock).round() / self.clock - beats[beat]
        };
        Ok(moved(series, error)?.optical())
    }
}
