//! The seven detectors of Table I, with the definitions of MATLAB's `isoutlier`.

use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::numeric::moving::moving_sorted;
use crate::numeric::stats::{mean, median, quantile, standard_deviation, sum_by};

/// Makes the median absolute deviation of a Gaussian equal its standard deviation.
const MAD_SCALE: f64 = 1.482_602_218_5;
const ALPHA: f64 = 0.05;
/// Intervals on each side of the one that a moving detector judges.
const REACH: usize = 2;
/// Intervals that differ by less, in seconds, are equal but for rounding.
const ROUNDING: f64 = 1e-9;

#[derive(Debug, Default, Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Detector {
    #[default]
    Median,
    Mean,
    Quartiles,
    Grubbs,
    Gesd,
    /// Never flags: none of five values lies more than 1.79 SD from their mean.
    MovingMean,
    MovingMedian,
}

impl Detector {
    pub fn flag(self, values: &[f64]) -> Vec<bool> {
        let outside =
            |value: f64, [low, high]: [f64; 2]| value < low - ROUNDING || value > high + ROUNDING;
        let global = |limits| values.iter().map(|&value| outside(value, limits)).collect();
        let moving = |limits: fn(&[f64]) -> [f64; 2]| {
            let limits = moving_sorted(values, REACH, REACH, limits);
            values.iter().zip(limits).map(|(&value, limits)| outside(value, limits)).collect()
        };
        match self {
            Self::Median => global(median_limits(values)),
            Self::Mean => global(mean_limits(values)),
            Self::Quartiles => global(quartile_limits(values)),
            Self::MovingMean => moving(mean_limits),
            Self::MovingMedian => moving(median_limits),
            Self::Grubbs => {
                flags(values.len(), extremes(values).take_while(|extreme| extreme.is_significant))
            }
            Self::Gesd => {
                // An extreme that a later one masked counts too.
                let tried: Vec<Extreme> = extremes(values).take((values.len() + 5) / 10).collect();
                let count = tried.iter().rposition(|e| e.is_significant).map_or(0, |last| last + 1);
                flags(values.len(), tried.into_iter().take(count))
            }
        }
    }
}

/// Three scaled median absolute deviations around the median.
pub(super) fn median_limits(values: &[f64]) -> [f64; 2] {
    let mut scratch = values.to_vec();
    let centre = median(&mut scratch);
    scratch.iter_mut().for_each(|value| *value = (*value - centre).abs());
    let reach = 3.0 * MAD_SCALE * median(&mut scratch);
    [centre - reach, centre + reach]
}

fn mean_limits(values: &[f64]) -> [f64; 2] {
    let (centre, reach) = (mean(values), 3.0 * standard_deviation(values));
    [centre - reach, centre + reach]
}

fn quartile_limits(values: &[f64]) -> [f64; 2] {
    let (mut scratch, n) = (values.to_vec(), values.len() as f64);
    // MATLAB puts the i-th of n values at the quantile (i - 0.5) / n.
    let [lower, upper] = [0.25, 0.75].map(|share| {
        quantile(&mut scratch, ((share * n - 0.5) / (n - 1.0).max(1.0)).clamp(0.0, 1.0))
    });
    [lower - 1.5 * (upper - lower), upper + 1.5 * (upper - lower)]
}

struct Extreme {
    index: usize,
    /// By Grubbs's two-sided test, among the values that were left.
    is_significant: bool,
}

fn flags(count: usize, outliers: impl Iterator<Item = Extreme>) -> Vec<bool> {
    let mut flags = vec![false; count];
    outliers.for_each(|outlier| flags[outlier.index] = true);
    flags
}

/// Takes away the value farthest from the mean of those left, again and again.
fn extremes(values: &[f64]) -> impl Iterator<Item = Extreme> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    let sorted: Vec<f64> = order.iter().map(|&index| values[index]).collect();
    let moments = |values: &[f64]| {
        let centre = mean(values);
        (centre, sum_by(values, |value| (value - centre).powi(2)))
    };
    let (mut centre, mut squares) = moments(&sorted);
    let mut left = 0..sorted.len();
    std::iter::from_fn(move || {
        let n = left.len() as f64;
        let student = StudentsT::new(0.0, 1.0, n - 2.0).ok()?;
        let lowest_is_farther = centre - sorted[left.start] > sorted[left.end - 1] - centre;
        let position = if lowest_is_farther { left.next() } else { left.next_back() }?;
        let distance = sorted[position] - centre;
        let own_squares = distance * distance * n / (n - 1.0);
        (centre, squares) = if own_squares > squares / 2.0 {
            // Subtracting most of a sum would leave only its rounding error.
            moments(&sorted[left.clone()])
        } else {
            (centre - distance / (n - 1.0), squares - own_squares)
        };
        // Grubbs's statistic is a function of this t, which compares the value with the rest.
        let t = ((n - 2.0) * own_squares / squares).sqrt();
        let is_significant = distance.abs() > ROUNDING && 2.0 * n * student.sf(t.min(1e9)) < ALPHA;
        Some(Extreme { index: order[position], is_significant })
    })
}
