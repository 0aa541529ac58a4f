//! The twelve replacements of Table II. Curves run over the index, not over time.

use serde::{Deserialize, Serialize};

use super::detector::median_limits;
use crate::correct::bounds::LOWEST_SWING;
use crate::numeric::interpolate::{Interpolant, Kind};
use crate::numeric::stats::{mean, median};

const RECENT: usize = 5;

#[derive(Debug, Default, Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Replacement {
    #[serde(rename = "mean-5")]
    RecentMean,
    #[serde(rename = "median-5")]
    RecentMedian,
    Mean,
    Median,
    Clip,
    Previous,
    Next,
    Nearest,
    #[default]
    Linear,
    Spline,
    Pchip,
    Makima,
}

impl Replacement {
    /// The new value of each interval that changes. At least one value is not flagged.
    pub fn replace(self, values: &[f64], flags: &[bool]) -> Vec<Option<f64>> {
        let each = |rule: &mut dyn FnMut(usize) -> Option<f64>| -> Vec<Option<f64>> {
            (0..values.len()).map(|index| flags[index].then(|| rule(index)).flatten()).collect()
        };
        let good: Vec<usize> = (0..values.len()).filter(|&index| !flags[index]).collect();
        // At either end of the series both are the one good neighbour: nothing is extrapolated.
        let neighbours = |index: usize| {
            let after = good.partition_point(|&other| other < index);
            (good[after.saturating_sub(1)], good[after.min(good.len() - 1)])
        };
        let constant = |value: f64| each(&mut |_| Some(value));
        let recent = |summary: fn(&mut [f64]) -> f64| {
            let mut managed = values.to_vec();
            each(&mut |index| {
                managed[index] = match &managed[index.saturating_sub(RECENT)..index] {
                    [] => values[good[0]],
                    latest => summary(&mut latest.to_vec()),
                };
                Some(managed[index])
            })
        };
        let curve = |kind| {
            let (x, y): (Vec<f64>, Vec<f64>) = good.iter().map(|&k| (k as f64, values[k])).unzip();
            let curve = Interpolant::new(kind, &x, &y);
            each(&mut |k| Some(curve.at((k as f64).clamp(x[0], x[x.len() - 1])).max(LOWEST_SWING)))
        };
        match self {
            Self::RecentMean => recent(|latest| mean(latest)),
            Self::RecentMedian => recent(median),
            Self::Mean => constant(mean(values)),
            Self::Median => constant(median(&mut values.to_vec())),
            Self::Clip => {
                let [low, high] = median_limits(values);
                each(&mut |k| Some(values[k].clamp(low, high)).filter(|&new| new != values[k]))
            }
            Self::Previous => each(&mut |index| Some(values[neighbours(index).0])),
            Self::Next => each(&mut |index| Some(values[neighbours(index).1])),
            Self::Nearest => each(&mut |index| {
                // Halfway between two, MATLAB takes the later one.
                let (before, after) = neighbours(index);
                Some(values[if 2 * index < before + after { before } else { after }])
            }),
            Self::Linear => curve(Kind::Linear),
            Self::Spline => curve(Kind::Spline),
            Self::Pchip => curve(Kind::Pchip),
            Self::Makima => curve(Kind::Makima),
        }
    }
}
