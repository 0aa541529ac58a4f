//! The signal as beats are sought in it: the QRS band of an ECG, or the slope of a PPG.

use std::ops::Range;

use super::Search;
use crate::numeric::filter::Filter;
use crate::numeric::interpolate::{Interpolant, Kind};
use crate::numeric::stats::{dot, median};
use crate::signal::peaks::{band_filter, excerpt, highest, samples_in, slopes};
use crate::signal::ppg::skew;
use crate::timing::Sensor;

/// In Hz. The ECG's band leaves out T waves and most of what moving electrodes add.
const ECG_BAND: [f64; 2] = [11.0, 38.0];
const PPG_BAND: [f64; 2] = [1.0, 8.0];
const NOTCH_QUALITY: f64 = 10.0;

/// The least rates, in Hz, at which the traces are worked on; they stay under twice that.
const ECG_RATE: f64 = 240.0;
const PPG_RATE: f64 = 100.0;

/// In seconds: above 30 bpm, every block holds a beat.
const BLOCK: f64 = 2.0;

/// A trace below this share of the raw signal is what the filters left of hum, or rounding.
const FAINTEST: f64 = 1e-9;

#[derive(Debug, Clone)]
pub(super) struct Trace {
    pub sensor: Sensor,
    pub rate: f64,
    /// Turned so that each beat is a peak.
    pub values: Vec<f64>,
    pub is_inverted: bool,
}

impl Trace {
    pub fn new(samples: &[f64], Search { sensor, rate, mains, polarity }: Search) -> Self {
        let mut values = samples.to_vec();
        let (band, least) = match sensor {
            Sensor::Ecg => (ECG_BAND, ECG_RATE),
            Sensor::Ppg => (PPG_BAND, PPG_RATE),
        };
        let mut filter = band_filter(2, band, rate);
        if sensor == Sensor::Ecg && 2.0 * mains < rate {
            filter = Filter::notch(mains, NOTCH_QUALITY, rate).then(filter);
        }
        filter.zero_phase(&mut values);
        values.iter_mut().filter(|value| value.abs() < FAINTEST).for_each(|value| *value = 0.0);
        let (mut values, rate) = at_working_rate(values, rate, least);
        let mut uprightness = 0.0;
        if sensor == Sensor::Ppg {
            // Blood arrives faster than it drains. Failing that, a peak is narrower than a trough.
            uprightness = 0.3 * skew(&values, rate);
            values = slopes(&values);
            uprightness += skew(&values, rate);
        }
        let mut trace = Self { sensor, rate, values, is_inverted: false };
        trace.is_inverted = polarity.is_inverted(|| match sensor {
            Sensor::Ecg => trace.points_down(),
            Sensor::Ppg => uprightness < -0.04,
        });
        if trace.is_inverted {
            trace.values.iter_mut().for_each(|value| *value = -*value);
        }
        trace
    }

    /// The place of the greatest `height` in each block, which is nearly always a beat.
    pub fn tallest(&self, height: impl Fn(usize) -> f64) -> Vec<usize> {
        let (block, length) = (samples_in(BLOCK, self.rate), self.values.len());
        let blocks = (length / block).max(1);
        (0..blocks)
            .map(|k| highest(k * length / blocks..(k + 1) * length / blocks, &height))
            .collect()
    }

    fn points_down(&self) -> bool {
        let extremes = self.tallest(|k| self.values[k].abs());
        2 * extremes.iter().filter(|&&k| self.values[k] < 0.0).count() > extremes.len()
    }

    /// The values at the `places` and `reach` more on each side, with zeros past either end.
    pub fn part(&self, places: Range<usize>, reach: usize) -> Vec<f64> {
        let mut part = vec![0.0; reach.saturating_sub(places.start)];
        let end = self.values.len().min(places.end + reach);
        part.extend(&self.values[places.start.saturating_sub(reach)..end]);
        part.resize(places.len() + 2 * reach, 0.0);
        part
    }

    pub fn excerpt(&self, start: f64, length: usize) -> Vec<f64> {
        excerpt(&self.values, start, length)
    }

    /// The median shape around `places`, each scaled alike, over `reach` samples on both sides.
    pub fn typical(&self, places: &[usize], reach: usize) -> Vec<f64> {
        let shape = |&place: &usize| unit(self.excerpt(place as f64 - reach as f64, 2 * reach + 1));
        let shapes: Vec<Vec<f64>> = places.iter().map(shape).collect();
        let middle =
            |k: usize| median(&mut shapes.iter().map(|shape| shape[k]).collect::<Vec<_>>());
        unit((0..=2 * reach).map(middle).collect())
    }
}

/// Scaled to length 1, unless it is all zeros.
pub(super) fn unit(mut values: Vec<f64>) -> Vec<f64> {
    let scale = dot(&values, &values).sqrt().max(1e-150).recip();
    values.iter_mut().for_each(|value| *value *= scale);
    values
}

/// `values` hold nothing above a tenth of `least`, or not much more.
fn at_working_rate(values: Vec<f64>, rate: f64, least: f64) -> (Vec<f64>, f64) {
    if rate >= least {
        let stride = (rate / least) as usize;
        let kept = if stride == 1 { values } else { values.into_iter().step_by(stride).collect() };
        return (kept, rate / stride as f64);
    }
    let (factor, mut finer) = ((least / rate).ceil(), Vec::new());
    let places: Vec<f64> = (0..values.len()).map(|k| k as f64).collect();
    let count = (values.len() - 1) * factor as usize + 1;
    Interpolant::new(Kind::Spline, &places, &values).resample(0.0, factor, count, &mut finer);
    (finer, rate * factor)
}
