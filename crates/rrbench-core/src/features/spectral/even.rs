//! The tachogram on an even grid, by a cubic spline, and its wavelet bands.

use crate::features::Undefined;
use crate::numeric::interpolate::{Interpolant, Kind};
use crate::numeric::stats::{dot, mean};
use crate::numeric::trend::smoothness_priors;
use crate::numeric::wavelet;
use crate::series::Interval;

/// At this rate, levels 4 and 5 span 0.125-0.5 Hz, and levels 6 and 7 span 0.031-0.125 Hz.
pub(super) const WAVELET_RATE: f64 = 8.0;

/// Of those two bands, in Hz.
pub(super) const WAVELET_CENTRES: [f64; 2] = [0.07, 0.25];

/// A spline swings widely over a gap longer than this many seconds, so a line bridges it.
const LONGEST_CURVED_GAP: f64 = 3.0;

#[derive(Debug, Default)]
pub(super) struct EvenGrid {
    times: Vec<f64>,
    values: Vec<f64>,
    spline: Interpolant,
    samples: Vec<f64>,
    /// The rate of `samples`, if they are of this window.
    sampled_at: Option<f64>,
    /// What was taken from each interval of this window, in ms; empty without detrending.
    pub trend: Vec<f64>,
    centred: Vec<f64>,
    detail: Vec<f64>,
    padded: Vec<f64>,
}

impl EvenGrid {
    pub fn forget(&mut self) {
        self.sampled_at = None;
        self.trend.clear();
    }

    /// Finds the trend on the even grid, and takes it off the intervals for all later samples.
    pub fn detrend(&mut self, intervals: &[Interval], rate: f64, lambda: f64) {
        let Ok(samples) = self.sample(intervals, rate) else { return };
        let trend = smoothness_priors(samples, lambda);
        let at = |interval: &Interval| {
            let place = ((interval.end - intervals[0].end) * rate).min(trend.len() as f64 - 1.0);
            let below = (place as usize).min(trend.len() - 2);
            trend[below] + (place - below as f64) * (trend[below + 1] - trend[below])
        };
        self.trend.extend(intervals.iter().map(at));
        let level = mean(&self.trend);
        self.trend.iter_mut().for_each(|value| *value -= level);
        self.sampled_at = None;
    }

    /// In ms, from the end of the first interval to just before the end of the last.
    pub fn sample(&mut self, intervals: &[Interval], rate: f64) -> Result<&[f64], Undefined> {
        if self.sampled_at.is_none() {
            self.fit(intervals);
        }
        if self.sampled_at.replace(rate) != Some(rate) {
            let seconds = self.times.last().copied().unwrap_or(0.0);
            let count = (seconds * rate - 1e-6).ceil() as usize;
            self.spline.resample(0.0, rate, count, &mut self.samples);
        }
        if self.samples.len() < 8 { Err(Undefined::TooShort) } else { Ok(&self.samples) }
    }

    pub fn sample_centred(
        &mut self,
        intervals: &[Interval],
        rate: f64,
    ) -> Result<&[f64], Undefined> {
        let level = mean(self.sample(intervals, rate)?);
        self.centred.clear();
        self.centred.extend(self.samples.iter().map(|value| value - level));
        Ok(&self.centred)
    }

    /// LF and HF, from the mean square of each level's coefficients.
    pub fn wavelet_powers(&mut self, intervals: &[Interval]) -> Result<[f64; 2], Undefined> {
        self.sample_centred(intervals, WAVELET_RATE)?;
        let mut powers = [0.0; 8];
        for (level, power) in powers.iter_mut().enumerate().skip(1) {
            wavelet::split(&mut self.centred, &mut self.detail, &mut self.padded);
            // Three coefficients at each end are centred on the mirror image, not on the window.
            let inside = &self.detail[3..self.detail.len() - 3];
            *power = dot(inside, inside) / (inside.len() << level) as f64;
        }
        Ok([powers[6] + powers[7], powers[4] + powers[5]])
    }

    fn fit(&mut self, intervals: &[Interval]) {
        self.times.clear();
        self.values.clear();
        let origin = intervals.first().map_or(0.0, |first| first.end);
        let mut trend = self.trend.as_slice();
        for stretch in intervals.chunk_by(|a, b| b.start() - a.end <= LONGEST_CURVED_GAP) {
            let own = trend.split_off(..stretch.len()).unwrap_or_default();
            if let (Some(&time), Some(&value)) = (self.times.last(), self.values.last()) {
                let next = 1e3 * stretch[0].duration - own.first().unwrap_or(&0.0);
                let (seconds, rise) = (stretch[0].end - origin - time, next - value);
                let shares = (1..seconds as usize).map(|step| step as f64 / seconds.floor());
                self.times.extend(shares.clone().map(|share| time + share * seconds));
                self.values.extend(shares.map(|share| value + share * rise));
            }
            let start = self.values.len();
            self.times.extend(stretch.iter().map(|interval| interval.end - origin));
            self.values.extend(stretch.iter().map(|interval| 1e3 * interval.duration));
            self.values[start..].iter_mut().zip(own).for_each(|(value, trend)| *value -= trend);
        }
        self.spline.fit(Kind::Spline, &self.times, &self.values);
    }
}
