//! False detections, which show as short intervals.
//!
//! Benchekroun et al., Sensors 22(5):1984, 2022, sections 2.3.1 and 3.

use std::path::Path;

use rand::RngExt;
use rrbench_core::seed::Stream;
use rrbench_core::series::{Interval, RrSeries, SeriesError};
use rrbench_core::settings::{Invalid, Parameters, between};
use serde::{Deserialize, Serialize};

use super::{Degradation, Dose, Level};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Mode {
    /// An extra beat cuts the interval in two, with the short part first or last.
    Split,
    /// The interval's value is replaced; the rest of its time becomes a gap.
    Overwrite,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct FalseBeats {
    mode: Mode,
    /// The short part is uniform between these, in seconds, and at most half the interval.
    shortest: f64,
    longest: f64,
}

impl Default for FalseBeats {
    fn default() -> Self {
        Self { mode: Mode::Split, shortest: 0.05, longest: 0.3 }
    }
}

impl Parameters for FalseBeats {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        between("shortest", self.shortest, 0.001..=1.0)?;
        between("longest", self.longest, self.shortest..=10.0)
    }
}

impl Degradation for FalseBeats {
    fn level(&self) -> Level {
        Level::Fraction { of: "Intervals with a false beat", most: 1.0 }
    }

    fn degrade(
        &self,
        series: &RrSeries,
        dose: Dose,
        rng: &mut Stream,
    ) -> Result<RrSeries, SeriesError> {
        let mut damaged = Vec::with_capacity(series.len() + series.len() / 8);
        for &interval in series.intervals() {
            let Interval { end, duration, .. } = interval;
            if !rng.random_bool(dose.level) || duration < 2.0 * self.shortest {
                damaged.push(interval);
                continue;
            }
            let short = rng.random_range(self.shortest..=self.longest.min(duration / 2.0));
            let last =
                if self.mode == Mode::Split && rng.random() { duration - short } else { short };
            if self.mode == Mode::Split {
                damaged.push(Interval::measured(end - last, duration - last));
            }
            damaged.push(Interval::measured(end, last));
        }
        RrSeries::new(damaged)
    }
}
