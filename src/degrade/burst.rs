//! Bursts: nothing is recorded for some seconds, once in each stretch of the recording.
//!
//! Cajal et al., Sensors 22(15):5774, 2022, section 2.1.

use std::path::Path;

use rand::RngExt;
use rrbench_core::seed::Stream;
use rrbench_core::series::{RrSeries, SeriesError, Span};
use rrbench_core::settings::{Invalid, Parameters, between};
use serde::{Deserialize, Serialize};

use super::loss::Lose;
use super::{Degradation, Dose, Level};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Burst {
    lose: Lose,
    /// The recording is cut into stretches of about this many seconds, with one burst each.
    every: f64,
    /// Seconds left alone at both ends of a stretch.
    margin: f64,
    /// If above 0, repeats take this many evenly spaced positions in turn, not random ones.
    positions: usize,
    /// Also loses the beat on each side, as the paper's own code does.
    bracket: bool,
}

impl Default for Burst {
    fn default() -> Self {
        Self { lose: Lose::Beats, every: 120.0, margin: 30.0, positions: 0, bracket: false }
    }
}

impl Parameters for Burst {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        between("every", self.every, 10.0..=1e7)?;
        between("margin", self.margin, 0.0..=self.every / 2.0)
    }
}

impl Degradation for Burst {
    fn level(&self) -> Level {
        Level::Quantity {
            of: "Burst length",
            unit: "s",
            least: 0.0,
            most: self.every - 2.0 * self.margin,
        }
    }

    fn degrade(
        &self,
        series: &RrSeries,
        dose: Dose,
        rng: &mut Stream,
    ) -> Result<RrSeries, SeriesError> {
        let whole = series.span();
        let stretches = (whole.length() / self.every).round().max(1.0);
        let stretch = whole.length() / stretches;
        let margin = self.margin.min((stretch - dose.level) / 2.0);
        let mut lost = vec![false; series.len()];
        for index in 0..stretches as usize {
            let position = match self.positions {
                0 => rng.random(),
                1 => 0.5,
                count => (dose.repeat % count) as f64 / (count - 1) as f64,
            };
            let room = stretch - 2.0 * margin - dose.level;
            let start = whole.start + index as f64 * stretch + margin + position * room;
            let inside =
                Span { start, end: start + dose.level }.select(series.intervals(), |i| i.end);
            let extra = usize::from(self.bracket && dose.level > 0.0);
            lost[inside.start.saturating_sub(extra)..(inside.end + extra).min(series.len())]
                .fill(true);
        }
        self.lose.apply(series, |index| lost[index])
    }

    fn only_loses(&self) -> bool {
        true
    }
}
