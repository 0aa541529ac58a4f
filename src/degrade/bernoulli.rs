//! Scattered loss: every beat, or every interval, is lost with the same probability.
//!
//! Cajal et al., Sensors 22(15):5774, 2022, section 2.1 (beats); Benchekroun et al., Sensors
//! 22(5):1984, 2022, section 3 (intervals).

use rand::RngExt;
use rrbench_core::seed::Stream;
use rrbench_core::series::{RrSeries, SeriesError};
use rrbench_core::settings::Parameters;
use serde::{Deserialize, Serialize};

use super::loss::Lose;
use super::{Degradation, Dose, Level};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Bernoulli {
    lose: Lose,
    /// Beats that are never lost at each end.
    spare_first: usize,
    spare_last: usize,
}

impl Default for Bernoulli {
    fn default() -> Self {
        Self { lose: Lose::Beats, spare_first: 1, spare_last: 1 }
    }
}

impl Parameters for Bernoulli {}

impl Degradation for Bernoulli {
    fn level(&self) -> Level {
        self.lose.level()
    }

    fn degrade(
        &self,
        series: &RrSeries,
        dose: Dose,
        rng: &mut Stream,
    ) -> Result<RrSeries, SeriesError> {
        // Beat 0 opens the first interval, so interval k closes on beat k + 1.
        let exposed = self.spare_first..(series.len() + 1).saturating_sub(self.spare_last);
        self.lose
            .apply(series, |index| rng.random_bool(dose.level) && exposed.contains(&(index + 1)))
    }

    fn only_loses(&self) -> bool {
        true
    }
}
