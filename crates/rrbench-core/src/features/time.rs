//! Time-domain features (Task Force, Circulation 93:1043, 1996).

use super::{Undefined, Value, ratio};
use crate::numeric::stats::{self, sum_by};
use crate::series::{Interval, runs};

/// 50 ms, and enough more that a difference of exactly 50 never counts through rounding.
const NN50_THRESHOLD: f64 = 50.0 + 1e-4;

/// A window's intervals in ms, laid out for the feature formulas.
#[derive(Debug, Default)]
pub(super) struct Tachogram {
    pub values: Vec<f64>,
    /// Each interval with the next, where no gap parts them.
    pub pairs: Vec<[f64; 2]>,
}

impl Tachogram {
    pub fn load(&mut self, intervals: &[Interval]) {
        self.values.clear();
        self.values.extend(intervals.iter().map(|interval| 1e3 * interval.duration));
        self.pairs.clear();
        for run in runs(intervals) {
            self.pairs.extend(
                run.windows(2).map(|pair| [1e3 * pair[0].duration, 1e3 * pair[1].duration]),
            );
        }
    }

    fn values(&self, least: usize) -> Result<&[f64], Undefined> {
        if self.values.len() < least { Err(Undefined::TooFewIntervals) } else { Ok(&self.values) }
    }

    pub fn pairs(&self, least: usize) -> Result<&[[f64; 2]], Undefined> {
        if self.pairs.len() < least { Err(Undefined::TooFewPairs) } else { Ok(&self.pairs) }
    }
}

pub(super) fn mean_rr(rr: &Tachogram) -> Value {
    rr.values(1).map(stats::mean)
}

pub(super) fn mean_hr(rr: &Tachogram) -> Value {
    rr.values(1).map(|values| sum_by(values, |ms| 60e3 / ms) / values.len() as f64)
}

pub(super) fn variance(rr: &Tachogram) -> Value {
    rr.values(2).map(stats::variance)
}

pub(super) fn sdnn(rr: &Tachogram) -> Value {
    variance(rr).map(f64::sqrt)
}

pub(super) fn rmssd(rr: &Tachogram) -> Value {
    rr.pairs(1).map(|pairs| (sum_by(pairs, |[a, b]| (b - a).powi(2)) / pairs.len() as f64).sqrt())
}

pub(super) fn nn50(rr: &Tachogram) -> Value {
    Ok(rr.pairs(1)?.iter().filter(|[a, b]| (b - a).abs() > NN50_THRESHOLD).count() as f64)
}

pub(super) fn pnn50(rr: &Tachogram) -> Value {
    Ok(100.0 * nn50(rr)? / rr.pairs.len() as f64)
}

pub(super) fn lag1(rr: &Tachogram) -> Value {
    let (pairs, mean) = (rr.pairs(2)?, mean_rr(rr)?);
    let covariance = sum_by(pairs, |[a, b]| (a - mean) * (b - mean)) / pairs.len() as f64;
    ratio(covariance, variance(rr)?)
}

/// Benchekroun et al., JETSAN 2021, equation 8.
pub(super) fn non_physiological(rr: &Tachogram) -> Value {
    let values = rr.values(1)?;
    let outside = values.iter().filter(|&&ms| !(300.0 - 1e-4..=1300.0 + 1e-4).contains(&ms));
    Ok(100.0 * outside.count() as f64 / values.len() as f64)
}
