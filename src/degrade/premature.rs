//! Premature beats, never two in a row.

use std::path::Path;

use rand::RngExt;
use rrbench_core::seed::Stream;
use rrbench_core::series::{Interval, RrSeries, SeriesError};
use rrbench_core::settings::{Invalid, Parameters, between, fraction};
use serde::{Deserialize, Serialize};

use super::{Degradation, Dose, Level};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Premature {
    /// With a pause, as after a ventricular beat, the next beat comes on time. Without one, the
    /// sinus node is reset and every later beat comes earlier.
    compensatory_pause: bool,
    /// A beat is early by a share of its interval, uniform between these.
    least_early: f64,
    most_early: f64,
}

impl Default for Premature {
    fn default() -> Self {
        Self { compensatory_pause: true, least_early: 0.2, most_early: 0.4 }
    }
}

impl Parameters for Premature {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        fraction("most_early", self.most_early, 0.9)?;
        between("least_early", self.least_early, 0.0..=self.most_early)
    }
}

impl Degradation for Premature {
    fn level(&self) -> Level {
        Level::Fraction { of: "Premature beats", most: 0.5 }
    }

    fn degrade(
        &self,
        series: &RrSeries,
        dose: Dose,
        rng: &mut Stream,
    ) -> Result<RrSeries, SeriesError> {
        // The beat after a premature one is exempt, so the others need a higher chance.
        let chance = dose.level / (1.0 - dose.level);
        let mut damaged: Vec<Interval> = Vec::with_capacity(series.len());
        let (mut early, mut shift) = (0.0, 0.0);
        for (index, &interval) in series.intervals().iter().enumerate() {
            let Interval { end, mut duration, .. } = interval;
            let has_next =
                series.intervals().get(index + 1).is_some_and(|next| next.follows(&interval));
            if early > 0.0 {
                *(if self.compensatory_pause { &mut duration } else { &mut shift }) += early;
                early = 0.0;
            } else if rng.random_bool(chance) && has_next {
                early = duration * rng.random_range(self.least_early..=self.most_early);
            }
            damaged.push(Interval::measured(end - shift - early, duration - early));
        }
        RrSeries::new(damaged)
    }

    fn keeps_clock(&self) -> bool {
        self.compensatory_pause
    }
}
