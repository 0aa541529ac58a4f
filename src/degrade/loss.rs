//! The two kinds of loss.

use rrbench_core::series::{RrSeries, SeriesError};
use serde::{Deserialize, Serialize};

use super::Level;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Lose {
    /// A lost beat merges two intervals into a long one.
    #[default]
    Beats,
    /// A lost interval leaves its neighbours whole, and a hole in time.
    Intervals,
}

impl Lose {
    pub fn level(self) -> Level {
        let of = match self {
            Self::Beats => "Beats lost",
            Self::Intervals => "Intervals lost",
        };
        Level::Fraction { of, most: 0.95 }
    }

    /// Loses each interval, or the beat that closes it, for whose index `is_lost` holds. The
    /// first and last beats always stay, so that the recording keeps its length.
    pub fn apply(
        self,
        series: &RrSeries,
        mut is_lost: impl FnMut(usize) -> bool,
    ) -> Result<RrSeries, SeriesError> {
        let intervals = series.intervals();
        if self == Self::Intervals {
            return Ok(series
                .keeping(|index| !is_lost(index) || index == 0 || index + 1 == intervals.len()));
        }
        let mut kept = Vec::with_capacity(intervals.len());
        let mut merged = 0.0;
        for (index, interval) in intervals.iter().enumerate() {
            merged += interval.duration;
            if !is_lost(index)
                || !intervals.get(index + 1).is_some_and(|next| next.follows(interval))
            {
                kept.push(interval.placed(interval.end, merged));
                merged = 0.0;
            }
        }
        RrSeries::new(kept)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_beat_merges_and_an_interval_leaves_a_hole() {
        let series = RrSeries::from_durations(&[1.0, 0.5, 0.75, 1.0]).unwrap();
        let merged = Lose::Beats.apply(&series, |index| index % 2 == 1).unwrap();
        assert_eq!((merged.durations(), merged.gaps().count()), (vec![1.0, 1.25, 1.0], 0));
        let holed = Lose::Intervals.apply(&series, |index| index != 2).unwrap();
        assert_eq!((holed.durations(), holed.gaps().count()), (vec![1.0, 0.75, 1.0], 1));
    }
}
