//! 95% confidence intervals over subjects, for any statistic in which they can be given weights.
//!
//! The percentiles of a bootstrap are far too narrow for few subjects. Here the resamples and the
//! jackknife each give a standard error, the larger is taken, and Student's t makes the interval.
//! Errors are skewed as well: a small sample mostly lacks the rare subject with a large error, and
//! then looks both better and surer than it is. So the interval is made on a log scale, and reaches
//! further by what is unknown of the tail, if the subjects' errors are log-normal.

use rand::RngExt;
use rrbench_core::numeric::stats::{dot, mean, variance};
use rrbench_core::seed::Stream;
use statrs::distribution::{ChiSquared, ContinuousCDF, StudentsT};

const RESAMPLES: usize = 1000;

/// With fewer, an interval that held would span orders of magnitude, and none is given.
const FEWEST_SUBJECTS: usize = 5;

/// The jackknife leaves out more subjects than this in groups.
const MOST_GROUPS: usize = 100;

/// The chance that is allowed on each side of an interval.
const TAIL: f64 = 0.025;

/// Relative differences below this come from rounding.
const ROUNDING: f64 = 1e-12;

const NONE: [f64; 2] = [f64::NAN; 2];

#[derive(Debug)]
pub(crate) struct Bootstrap {
    /// Sets of weights that each add up to the number of subjects: all alike, each group left out,
    /// each group alone, and then the resamples.
    weights: Vec<Vec<f64>>,
}

impl Bootstrap {
    pub fn new(subjects: usize, rng: &mut Stream) -> Self {
        if subjects < FEWEST_SUBJECTS {
            return Self { weights: Vec::new() };
        }
        let groups = subjects.min(MOST_GROUPS);
        let among = |is_in: &dyn Fn(usize) -> bool| -> Vec<f64> {
            let weight = subjects as f64 / (0..subjects).filter(|&own| is_in(own)).count() as f64;
            (0..subjects).map(|own| if is_in(own) { weight } else { 0.0 }).collect()
        };
        let mut weights = vec![among(&|_| true)];
        weights.extend((0..groups).map(|group| among(&|own| own % groups != group)));
        weights.extend((0..groups).map(|group| among(&|own| own % groups == group)));
        weights.extend((0..RESAMPLES).map(|_| {
            let mut drawn = vec![0.0; subjects];
            (0..subjects).for_each(|_| drawn[rng.random_range(0..subjects)] += 1.0);
            drawn
        }));
        Self { weights }
    }

    /// `statistic` under each set of weights, for [`interval_of`]. It gets each subject's weight.
    pub fn each(&self, statistic: impl Fn(&[f64]) -> f64) -> impl Iterator<Item = f64> {
        self.weights.iter().map(move |weights| statistic(weights))
    }

    /// Of a difference, or another statistic that has no bound nearby.
    pub fn interval(&self, statistic: impl Fn(&[f64]) -> f64) -> [f64; 2] {
        let Some(own) = Spread::of(self.each(statistic)) else { return NONE };
        let reach = own.student * own.error;
        [own.value - reach, own.value + reach]
    }

    /// Of one sum over subjects divided by another, such as a mean error. No term is negative.
    pub fn ratio(&self, above: &[f64], below: &[f64]) -> [f64; 2] {
        let values = self.each(|weights| dot(weights, above) / dot(weights, below));
        let Some(own) = Spread::of(values) else { return NONE };
        let error = if own.value > 0.0 { own.error / own.value } else { 0.0 };
        [-own.student * error, own.reach_into_tail(error)].map(|reach| own.value * reach.exp())
    }

    /// Of a statistic that lies between 0 and `whole`, such as a rate or an F1.
    pub fn share(&self, whole: f64, statistic: impl Fn(&[f64]) -> f64) -> [f64; 2] {
        let values = self.each(|weights| statistic(weights) / whole);
        let Some(own) = Spread::of(values) else { return NONE };
        let (share, rest) = (own.value, 1.0 - own.value);
        let ends = if own.error > ROUNDING {
            // On the scale of the log odds. The nearer bound is where the tail starts.
            let end = |reach: f64| share / (share + rest * (-reach).exp());
            let reach = |part: f64| {
                (own.student * own.error / (share * rest)).hypot(own.unknown_tail(own.error / part))
            };
            [end(-reach(rest)), end(reach(share))]
        } else {
            // All subjects agree, which leaves room for this share of others to be anywhere.
            let others = 1.0 - TAIL.powf(1.0 / own.subjects);
            [share - others * share, share + others * rest]
        };
        ends.map(|end| whole * end)
    }
}

/// The interval of a positive statistic that may be skewed either way, such as a ratio of two
/// errors, from its `values` in [`Bootstrap::each`].
pub(crate) fn interval_of(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let Some(own) = Spread::of(values.map(f64::ln)) else { return NONE };
    let reach = own.reach_into_tail(own.error);
    [own.value - reach, own.value + reach].map(f64::exp)
}

/// A statistic, and how it moves with its subjects.
struct Spread {
    value: f64,
    /// The standard error.
    error: f64,
    /// The quantile of Student's t that goes with it.
    student: f64,
    /// Those that have a part in the statistic.
    subjects: f64,
}

impl Spread {
    /// None if too few subjects have a part in it, or if it cannot do without one of them.
    fn of(values: impl Iterator<Item = f64>) -> Option<Self> {
        let values: Vec<f64> = values.collect();
        let (&value, rest) = values.split_first()?;
        let (by_group, resampled) = rest.split_at(rest.len().checked_sub(RESAMPLES)?);
        let (without, alone) = by_group.split_at(by_group.len() / 2);
        let has_part = |(without, alone): &(&f64, &f64)| {
            !alone.is_nan() || (*without - value).abs() > ROUNDING * value.abs().max(1.0)
        };
        let without: Vec<f64> =
            without.iter().zip(alone).filter(has_part).map(|own| *own.0).collect();
        if without.len() < FEWEST_SUBJECTS || !(value + mean(&without)).is_finite() {
            return None;
        }
        let (subjects, centre) = (without.len() as f64, mean(&without));
        let [squares, fourths] =
            [2, 4].map(|power| without.iter().map(|own| (own - centre).powi(power)).sum::<f64>());
        // The jackknife alone is unsteady for a median.
        let resampled: Vec<f64> = resampled.iter().copied().filter(|own| own.is_finite()).collect();
        let shrinkage = (subjects - 1.0) / subjects;
        let error = (shrinkage * squares).max(variance(&resampled) / shrinkage).sqrt();
        // Satterthwaite's rule: a variance that rests on a few subjects has few degrees of freedom.
        let freedom = (3.0 * squares * squares / fourths - 1.0).min(subjects - 1.0);
        let student = StudentsT::new(0.0, 1.0, freedom).ok()?.inverse_cdf(1.0 - TAIL);
        Some(Self { value, error, student, subjects })
    }

    /// The log of a log-normal mean holds half the variance of the logs. This is how much larger
    /// that half may be than it looks, for a mean with this `relative` standard error.
    fn unknown_tail(&self, relative: f64) -> f64 {
        let (seen, freedom) = ((self.subjects * relative * relative).ln_1p(), self.subjects - 1.0);
        let least = ChiSquared::new(freedom).map_or(f64::NAN, |own| own.inverse_cdf(TAIL));
        seen / 2.0 * (freedom / least - 1.0)
    }

    /// On the log scale. The two doubts are independent, and so add as squares.
    fn reach_into_tail(&self, relative: f64) -> f64 {
        (self.student * relative).hypot(self.unknown_tail(relative))
    }
}

#[cfg(test)]
mod tests;
