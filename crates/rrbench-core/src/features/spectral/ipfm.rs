//! The heart rate of the integral pulse frequency modulation model: the derivative of a cubic
//! spline through the count of beats over time.
//!
//! Cajal et al., Sensors 22(15):5774, 2022, section 2.5.

use super::{Beats, SpectrumSettings};
use crate::features::Undefined;
use crate::numeric::filter::{Filter, Pass};
use crate::numeric::interpolate::{Interpolant, Kind};
use crate::series::runs;

/// Added at each end, at the pace of as many real ones, to steady the spline there.
const VIRTUAL_BEATS: usize = 10;

/// The rate is read up to this many seconds among the virtual beats if that completes a segment.
const LONGEST_REACH: f64 = 3.0;

#[derive(Debug)]
pub(super) struct IpfmRate {
    high_pass: Option<Filter>,
    times: Vec<f64>,
    counts: Vec<f64>,
    spline: Interpolant,
    samples: Vec<f64>,
}

impl IpfmRate {
    pub fn new(settings: &SpectrumSettings) -> Self {
        let cut_off = settings.ipfm_high_pass;
        Self {
            high_pass: (cut_off > 0.0)
                .then(|| Filter::butterworth(4, Pass::Above(cut_off), settings.rate)),
            times: Vec::new(),
            counts: Vec::new(),
            spline: Interpolant::default(),
            samples: Vec::new(),
        }
    }

    /// The rate on an even grid, times the squared mean interval, which puts its changes in ms.
    /// `beats` holds more than [`VIRTUAL_BEATS`].
    pub fn sample(
        &mut self,
        beats: Beats,
        settings: &SpectrumSettings,
    ) -> Result<&[f64], Undefined> {
        self.load(beats)?;
        let last = self.times.len() - 1;
        let (start, seconds) = (self.times[0], self.times[last] - self.times[0]);
        let mean_rr = seconds / (self.counts[last] - self.counts[0]);
        self.add_virtual_beats();
        self.spline.fit(Kind::Spline, &self.times, &self.counts);

        let half_segment = settings.segment_samples().div_ceil(2) as f64 / settings.rate;
        let shortfall = (-seconds).rem_euclid(half_segment);
        let reach = if shortfall <= LONGEST_REACH { shortfall } else { 0.0 };
        let count = ((seconds + reach) * settings.rate).round() as usize;
        let times = (0..count).map(|k| start - reach / 2.0 + k as f64 / settings.rate);
        self.samples.clear();
        self.samples.extend(times.map(|time| 1e3 * mean_rr * mean_rr * self.spline.slope_at(time)));
        if let Some(filter) = &self.high_pass {
            filter.zero_phase(&mut self.samples);
        }
        if count < 8 { Err(Undefined::TooShort) } else { Ok(&self.samples) }
    }

    fn load(&mut self, beats: Beats) -> Result<(), Undefined> {
        self.times.clear();
        self.counts.clear();
        match beats {
            Beats::Intervals(intervals) if runs(intervals).count() > 1 => {
                return Err(Undefined::HasGap);
            }
            Beats::Intervals(intervals) => {
                self.times.extend(intervals.first().map(|first| first.start()));
                self.times.extend(intervals.iter().map(|interval| interval.end));
                self.counts.extend((0..self.times.len()).map(|count| count as f64));
            }
            Beats::Counted { times, counts } => {
                self.times.extend_from_slice(times);
                self.counts.extend_from_slice(counts);
            }
        }
        Ok(())
    }

    fn add_virtual_beats(&mut self) {
        let last = self.times.len() - 1;
        let pace = |from: usize, to: usize| {
            (self.times[to] - self.times[from]) / (self.counts[to] - self.counts[from])
        };
        let paces = [pace(0, VIRTUAL_BEATS), pace(last - VIRTUAL_BEATS, last)];
        for (values, [before, after]) in [(&mut self.times, paces), (&mut self.counts, [1.0; 2])] {
            let (head, tail) = (values[0], values[last]);
            values.extend((1..=VIRTUAL_BEATS).map(|k| tail + k as f64 * after));
            values.splice(..0, (1..=VIRTUAL_BEATS).rev().map(|k| head - k as f64 * before));
        }
    }
}
