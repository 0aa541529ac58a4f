//! Loss by a two-state Markov chain, which gives runs of geometric length.
//!
//! The model of Morelli et al., Sensors 19(14):3163, 2019.

use std::path::Path;

use rand::RngExt;
use rrbench_core::seed::Stream;
use rrbench_core::series::{RrSeries, SeriesError};
use rrbench_core::settings::{Invalid, Parameters, between};
use serde::{Deserialize, Serialize};

use super::loss::Lose;
use super::{Degradation, Dose, Level};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Markov {
    lose: Lose,
    /// Beats or intervals in the average run of losses.
    mean_burst: f64,
}

impl Default for Markov {
    fn default() -> Self {
        Self { lose: Lose::Intervals, mean_burst: 5.0 }
    }
}

impl Markov {
    fn chance_of_entering(&self, rate: f64) -> f64 {
        rate / (self.mean_burst * (1.0 - rate))
    }
}

impl Parameters for Markov {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        between("mean_burst", self.mean_burst, 1.0..=10_000.0)
    }
}

impl Degradation for Markov {
    fn level(&self) -> Level {
        self.lose.level()
    }

    fn check_level(&self, level: f64) -> Result<(), Invalid> {
        if self.chance_of_entering(level) <= 1.0 {
            return Ok(());
        }
        let least = (100.0 * level / (1.0 - level)).ceil() / 100.0;
        Err(Invalid::whole(format!(
            "runs of mean_burst = {} cannot lose {level}; raise mean_burst to {least}",
            self.mean_burst
        )))
    }

    fn degrade(
        &self,
        series: &RrSeries,
        dose: Dose,
        rng: &mut Stream,
    ) -> Result<RrSeries, SeriesError> {
        let (enter, stay) = (self.chance_of_entering(dose.level), 1.0 - 1.0 / self.mean_burst);
        let mut lossy = rng.random_bool(dose.level);
        self.lose.apply(series, |_| {
            lossy = rng.random_bool(if lossy { stay } else { enter });
            lossy
        })
    }

    fn only_loses(&self) -> bool {
        true
    }
}
