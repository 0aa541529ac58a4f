//! Time-domain features (Task Force, Circulation 93:1043, 1996).

use std::ops::Range;

use super::{Undefined, Value, ratio};
use crate::numeric::stats::{self, sum_by};
use crate::series::{Interval, Origin, SHORTFALL, runs};
use crate::timing::tick;

/// 50 ms, and enough more that a difference of exactly 50 never counts through rounding.
const NN50_THRESHOLD: f64 = 50.0 + 1e-4;

/// Amid ectopic beats, fewer neighbouring normal intervals than this say nothing of their differences.
const FEWEST_NORMAL_PAIRS: usize = 10;

/// The stretches of SDANN and the SDNN index, in seconds.
const STRETCH: f64 = 300.0;

/// A step of more than this share is no deceleration of the sinus node (Bauer et al., Lancet 367:1674, 2006).
const LARGEST_DECELERATION: f64 = 0.05;

/// A window's intervals in ms, laid out for the feature formulas.
#[derive(Debug, Default)]
pub(super) struct Tachogram {
    pub values: Vec<f64>,
    /// What detrending took from each value; empty without it. Their mean stays.
    trend: Vec<f64>,
    /// Each interval with the next, where no gap parts them.
    pub pairs: Vec<[f64; 2]>,
    /// The values between gaps, and those of each whole five minutes that is at least half seen.
    runs: Vec<Range<usize>>,
    stretches: Vec<Range<usize>>,
}

impl Tachogram {
    pub fn load(&mut self, intervals: &[Interval], trend: &[f64]) {
        self.load_as(intervals, trend, |interval| interval.duration);
    }

    /// Estimates are rounded to the clock of the recorded intervals, if those show one.
    pub fn load_rounded(&mut self, intervals: &[Interval], trend: &[f64]) {
        let is_recorded = |interval: &Interval| interval.origin == Origin::Measured;
        let recorded: Vec<Interval> = intervals.iter().copied().filter(is_recorded).collect();
        let tick = (recorded.len() < intervals.len()).then(|| tick(&recorded)).flatten();
        self.load_as(intervals, trend, |interval| match tick {
            Some(tick) if !is_recorded(interval) => (interval.duration / tick).round() * tick,
            _ => interval.duration,
        });
    }

    /// Leaves out those of the loaded `intervals` that lie under ectopic beats, if there are any.
    pub fn keep_normal(&mut self, intervals: &[Interval]) -> bool {
        if !intervals.iter().any(Interval::is_under_ectopic) {
            return false;
        }
        let is_normal = |own: &&Interval| !own.is_under_ectopic();
        let trend = self.trend.iter().zip(intervals).filter(|(_, own)| is_normal(own));
        let trend: Vec<f64> = trend.map(|(&trend, _)| trend).collect();
        self.load(&intervals.iter().filter(is_normal).copied().collect::<Vec<_>>(), &trend);
        if self.pairs.len() < FEWEST_NORMAL_PAIRS {
            self.pairs.clear();
        }
        true
    }

    fn load_as(
        &mut self,
        intervals: &[Interval],
        trend: &[f64],
        seconds: impl Fn(&Interval) -> f64,
    ) {
        self.values.clear();
        self.values.extend(intervals.iter().map(|interval| 1e3 * seconds(interval)));
        self.values.iter_mut().zip(trend).for_each(|(value, trend)| *value -= trend);
        trend.clone_into(&mut self.trend);
        self.pairs.clear();
        self.runs.clear();
        for run in runs(intervals) {
            let start = self.runs.last().map_or(0, |earlier| earlier.end);
            self.runs.push(start..start + run.len());
            self.pairs.extend(self.values[start..start + run.len()].array_windows::<2>());
        }
        self.stretches.clear();
        let (Some(first), Some(last)) = (intervals.first(), intervals.last()) else { return };
        let (origin, mut start) = (first.start(), 0);
        let count = ((last.end - origin + 2.0 * SHORTFALL) / STRETCH).floor();
        while count >= 2.0
            && let Some(next) = intervals.get(start)
        {
            let number = ((next.end - origin) / STRETCH).ceil();
            let length = intervals[start..]
                .partition_point(|own| own.end - origin <= number * STRETCH)
                .max(1);
            let seen = sum_by(&intervals[start..start + length], |own| own.duration);
            self.stretches.extend(
                (number <= count && 2.0 * seen >= STRETCH && length > 1)
                    .then_some(start..start + length),
            );
            start += length;
        }
    }

    /// The values between gaps.
    pub fn runs(&self) -> impl Iterator<Item = &[f64]> {
        self.runs.iter().map(|run| &self.values[run.clone()])
    }

    /// The sum of `term` over the intervals in `range`, with their trend.
    fn sum_of_recorded(&self, range: Range<usize>, term: impl Fn(f64) -> f64) -> f64 {
        match self.trend.is_empty() {
            true => sum_by(&self.values[range], |&ms| term(ms)),
            false => range.map(|index| term(self.values[index] + self.trend[index])).sum(),
        }
    }

    fn mean_of_recorded(&self, term: impl Fn(f64) -> f64) -> Value {
        self.values(1).map(|all| self.sum_of_recorded(0..all.len(), term) / all.len() as f64)
    }

    fn of_stretches(&self, measure: impl Fn(&Range<usize>) -> f64) -> Result<Vec<f64>, Undefined> {
        if self.stretches.len() < 2 {
            Err(Undefined::UnderTenMinutes)
        } else {
            Ok(self.stretches.iter().map(measure).collect())
        }
    }

    pub fn values(&self, least: usize) -> Result<&[f64], Undefined> {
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
    rr.mean_of_recorded(|ms| 60e3 / ms)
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
    rr.mean_of_recorded(|ms| if (300.0 - 1e-4..=1300.0 + 1e-4).contains(&ms) { 0.0 } else { 100.0 })
}

pub(super) fn sdann(rr: &Tachogram) -> Value {
    let means =
        rr.of_stretches(|own| rr.sum_of_recorded(own.clone(), |ms| ms) / own.len() as f64)?;
    Ok(stats::standard_deviation(&means))
}

pub(super) fn sdnn_index(rr: &Tachogram) -> Value {
    Ok(stats::mean(&rr.of_stretches(|own| stats::standard_deviation(&rr.values[own.clone()]))?))
}

/// The mean step around the intervals that are longer than the one before, over two on each side.
pub(super) fn deceleration_capacity(rr: &Tachogram) -> Value {
    let is_anchor = |[_, before, own, _]: &&[f64; 4]| {
        own - before > 1e-4 && own - before <= LARGEST_DECELERATION * before
    };
    let anchors = rr.runs().flat_map(<[f64]>::array_windows).filter(is_anchor);
    let steps: Vec<f64> = anchors.map(|[a, b, c, d]| (c + d - a - b) / 4.0).collect();
    if steps.len() < 10 { Err(Undefined::TooFewPairs) } else { Ok(stats::mean(&steps)) }
}
