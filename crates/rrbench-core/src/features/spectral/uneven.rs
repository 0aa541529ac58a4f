//! Lomb's periodogram of the inverse intervals, averaged over half-overlapping segments.
//!
//! Cajal et al., Sensors 22(15):5774, 2022, section 2.5.

use super::{FEWEST_INTERVALS, SpectrumSettings};
use crate::features::Undefined;
use crate::numeric::lomb::Lomb;
use crate::numeric::spectrum::Spectrum;
use crate::numeric::stats::{dot, mean, sum_by};
use crate::series::{Interval, Span, runs};

/// Frequencies for each independent one, so that trapezoids follow the peaks.
const OVERSAMPLING: f64 = 4.0;

#[derive(Debug, Default)]
pub(super) struct UnevenSegments {
    lomb: Lomb,
    times: Vec<f64>,
    rates: Vec<f64>,
}

impl UnevenSegments {
    pub fn estimate(
        &mut self,
        intervals: &[Interval],
        settings: &SpectrumSettings,
        out: &mut Spectrum,
    ) -> Result<(), Undefined> {
        let [first, .., last] = intervals else { return Err(Undefined::TooFewIntervals) };
        let spare = (last.end - first.start() - settings.segment).max(0.0);
        let steps = (2.0 * spare / settings.segment).round();
        let length = if steps == 0.0 { settings.segment + spare } else { settings.segment };
        out.reset(1.0 / (OVERSAMPLING * settings.segment), settings.highest(), usize::MAX);
        let mut segments = 0.0;
        for step in 0..=steps as usize {
            let start = first.start() + spare * step as f64 / steps.max(1.0);
            let inside = Span { start, end: start + length }.select(intervals, |i| i.end);
            if inside.len() >= FEWEST_INTERVALS {
                let own = &intervals[inside];
                let with_gaps = self.load_detrended(own);
                let spacing = match settings.bridge_gaps || runs(own).nth(1).is_none() {
                    true => with_gaps,
                    false => sum_by(own, |interval| interval.duration) / own.len() as f64,
                };
                self.lomb.accumulate(
                    &self.times,
                    &self.rates,
                    out.step,
                    2.0 * spacing,
                    &mut out.density,
                );
                segments += 1.0;
            }
        }
        if segments == 0.0 {
            return Err(Undefined::TooFewIntervals);
        }
        // To first order, a change in rate of dr is a change in the interval of RR² dr.
        let mean_rr = sum_by(intervals, |interval| interval.duration) / intervals.len() as f64;
        let scale = (1e3 * mean_rr * mean_rr).powi(2) / segments;
        out.density.iter_mut().for_each(|density| *density *= scale);
        Ok(())
    }

    /// Returns the mean time between the samples.
    fn load_detrended(&mut self, segment: &[Interval]) -> f64 {
        self.times.clear();
        self.times.extend(segment.iter().map(|interval| interval.end));
        self.rates.clear();
        self.rates.extend(segment.iter().map(|interval| interval.duration.recip()));
        let (middle, level) = (mean(&self.times), mean(&self.rates));
        self.times.iter_mut().for_each(|time| *time -= middle);
        let slope = dot(&self.times, &self.rates) / dot(&self.times, &self.times);
        for (rate, time) in self.rates.iter_mut().zip(&self.times) {
            *rate -= level + slope * time;
        }
        (self.times[segment.len() - 1] - self.times[0]) / (segment.len() - 1) as f64
    }
}
