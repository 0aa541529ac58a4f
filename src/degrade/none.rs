//! No added damage.

use rrbench_core::seed::Stream;
use rrbench_core::series::{RrSeries, SeriesError};
use rrbench_core::settings::Parameters;
use serde::{Deserialize, Serialize};

use super::{Degradation, Dose, Level};

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Undamaged {}

impl Parameters for Undamaged {}

impl Degradation for Undamaged {
    fn level(&self) -> Level {
        Level::None
    }

    fn degrade(&self, series: &RrSeries, _: Dose, _: &mut Stream) -> Result<RrSeries, SeriesError> {
        Ok(series.clone())
    }

    fn only_loses(&self) -> bool {
        true
    }
}
