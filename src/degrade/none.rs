//! No added damage.

use serde::{Deserialize, Serialize};

use super::{Degradation, Dose, Level};
use crate::seed::Stream;
use crate::series::{RrSeries, SeriesError};
use crate::settings::Parameters;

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
