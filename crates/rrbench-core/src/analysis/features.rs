//! Features of intervals as they stand, without a correction.

use crate::error::{Error, Result};
use crate::features::{Evaluator, FeatureSet, SpectrumSettings, Undefined};
use crate::series::Interval;

/// Some features, with the default spectral settings. Keep it: it reuses its plans and buffers.
///
/// ```
/// # use rrbench_core as rrbench;
/// let series = rrbench::RrSeries::from_durations(&[0.8, 0.82])?;
/// let values = rrbench::Features::new(&["mean_rr", "lf"])?.of(series.intervals());
/// assert_eq!(values, [Some(810.0), None]);
/// assert!(rrbench::Features::new(&["turbulence_slope"]).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Features(Evaluator);

impl Features {
    /// The manual's page on features has the names and the units. Those that need a correction,
    /// such as `ectopic_share`, are refused: an [`Analysis`](crate::Analysis) gives them.
    pub fn new(names: &[&str]) -> Result<Self> {
        let set = FeatureSet::new(names, SpectrumSettings::default())?;
        match set.features().iter().find(|own| own.needs_correction()) {
            Some(own) => Err(Error::at(
                &own.name,
                format!("{}; use an Analysis", Undefined::NeedsCorrection),
            )),
            None => Ok(Self(set.evaluator())),
        }
    }

    /// One value for each name; None where the intervals do not allow it. `intervals` is all or
    /// part of a series, and anything else gives no value at all.
    pub fn of(&mut self, intervals: &[Interval]) -> Vec<Option<f64>> {
        let intervals = if crate::series::check(intervals).is_ok() { intervals } else { &[] };
        self.0.of_intervals(intervals).iter().map(|value| value.ok()).collect()
    }
}
