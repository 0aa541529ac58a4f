//! Single missed beats, or short runs of them, with an intact interval between any two.
//!
//! Kamata et al., Sensors 18(11):3870, 2018, sections 3.1 and 3.3.

use std::path::Path;

use rand::RngExt;
use rand::seq::index::sample;
use rrbench_core::seed::Stream;
use rrbench_core::series::{RrSeries, SeriesError};
use rrbench_core::settings::{Invalid, Parameters, between};
use serde::{Deserialize, Serialize};

use super::loss::Lose;
use super::{Degradation, Dose, Level};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Isolated {
    /// Beats lost in a row at each place.
    run: usize,
    /// False rounds the number of places up or down at random, so that a recording too short for
    /// one place still loses its share on average.
    exact: bool,
    /// Intervals left alone at each end.
    spare: usize,
}

impl Default for Isolated {
    fn default() -> Self {
        Self { run: 1, exact: true, spare: 0 }
    }
}

impl Parameters for Isolated {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        between("spare", self.spare, 0..=10_000_000)?;
        between("run", self.run, 1..=100)
    }
}

impl Degradation for Isolated {
    fn level(&self) -> Level {
        Level::Fraction { of: "Beats lost", most: 0.3 }
    }

    fn degrade(
        &self,
        series: &RrSeries,
        dose: Dose,
        rng: &mut Stream,
    ) -> Result<RrSeries, SeriesError> {
        // A place takes an intact interval, then run + 1 that merge. One more stays at the end.
        let width = self.run + 2;
        let room = series.len().saturating_sub(1 + 2 * self.spare);
        let share = dose.level * series.len() as f64 / self.run as f64;
        let wanted = (share + if self.exact { 0.5 } else { rng.random() }) as usize;
        let places = wanted.min(room / width);
        let mut slots = sample(rng, room - places * (width - 1), places).into_vec();
        slots.sort_unstable();
        let mut lost = vec![false; series.len()];
        for (earlier, slot) in slots.into_iter().enumerate() {
            lost[self.spare + slot + earlier * (width - 1) + 1..][..self.run].fill(true);
        }
        Lose::Beats.apply(series, |index| lost[index])
    }

    fn only_loses(&self) -> bool {
        true
    }
}
