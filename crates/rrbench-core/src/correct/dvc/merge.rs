//! The filter of Algorithm 1. Where its indices disagree with equations 2 and 3, the equations
//! hold: a merge removes one beat and keeps the time of every other.

use super::{Dvc, deviation};
use crate::correct::{Cause, Edit};
use crate::series::Interval;

/// One way to absorb a short interval.
#[derive(Debug, Clone, Copy)]
struct Merge {
    interval: Interval,
    /// From its predecessor and to its successor.
    deviations: [f64; 2],
}

impl Merge {
    /// Equation 5.
    fn total(&self) -> f64 {
        self.deviations[0] + self.deviations[1]
    }
}

enum Decision {
    Right(Merge),
    Left(Merge),
    Delete,
}

impl Dvc {
    pub(super) fn merge_short(
        &self,
        intervals: &[Interval],
        edits: &mut Vec<Edit>,
    ) -> Vec<Interval> {
        let is_long = |interval: &Interval| {
            interval.duration > self.max_rr && !self.is_normal(interval.duration)
        };
        edits.extend(
            intervals
                .iter()
                .filter(|i| is_long(i))
                .map(|i| Edit { time: i.end, cause: Cause::Outlier }),
        );
        let mut pending = intervals.to_vec();
        let mut done: Vec<Interval> = Vec::with_capacity(pending.len());
        let mut scratch = Vec::new();
        let mut index = 0;
        while let Some(&current) = pending.get(index) {
            index += 1;
            if self.is_normal(current.duration) {
                done.push(current);
            } else if !is_long(&current) {
                let after = &pending[index..];
                let allowed = self.recent(&done, after, &mut scratch).deviation;
                edits.push(match self.decide(&done, current, after, allowed) {
                    Decision::Right(merge) => {
                        // Still pending: two short intervals may add up to a short one.
                        pending[index] = merge.interval;
                        Edit { time: current.end, cause: Cause::Extra }
                    }
                    Decision::Left(merge) => {
                        done.pop();
                        done.push(merge.interval);
                        Edit { time: current.start(), cause: Cause::Extra }
                    }
                    Decision::Delete => {
                        index +=
                            usize::from(after.first().is_some_and(|next| next.follows(&current)));
                        Edit { time: current.end, cause: Cause::Outlier }
                    }
                });
            }
        }
        done
    }

    fn decide(
        &self,
        before: &[Interval],
        short: Interval,
        after: &[Interval],
        allowed: f64,
    ) -> Decision {
        let earlier = |steps: usize| before.len().checked_sub(steps).map(|index| &before[index]);
        let right =
            after.first().and_then(|next| self.merge(earlier(1), short, *next, after.get(1)));
        let left = earlier(1).and_then(|last| self.merge(earlier(2), *last, short, after.first()));
        let fits = |merge: &Merge| merge.deviations.iter().all(|&deviation| deviation <= allowed);
        match (right, left) {
            (Some(right), _) if fits(&right) => Decision::Right(right),
            (_, Some(left)) if fits(&left) => Decision::Left(left),
            (None, None) => Decision::Delete,
            (Some(right), None) => Decision::Right(right),
            (None, Some(left)) => Decision::Left(left),
            (Some(right), Some(left)) if right.total() <= left.total() => Decision::Right(right),
            (Some(_), Some(left)) => Decision::Left(left),
        }
    }

    /// None if the sum is too long, or if a gap parts the two.
    fn merge(
        &self,
        before: Option<&Interval>,
        first: Interval,
        second: Interval,
        after: Option<&Interval>,
    ) -> Option<Merge> {
        let duration = first.duration + second.duration;
        let after = after.filter(|after| after.duration <= self.max_rr);
        (second.follows(&first) && duration < self.max_rr).then(|| Merge {
            interval: Interval::estimated(second.end, duration),
            deviations: [
                before.map_or(0.0, |before| deviation(before.duration, duration)),
                after.map_or(0.0, |after| deviation(duration, after.duration)),
            ],
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::series::RrSeries;
    use crate::testing::{assert_close, series_ms};

    /// Filters `tail` after twelve intervals that end on 800 ms and allow a deviation near 10%.
    #[track_caller]
    fn assert_filters(tail: &[f64], expected: &[f64], gaps: usize) {
        let series = series_ms(&[&[880.0, 800.0].repeat(6), tail].concat());
        let filtered =
            RrSeries::new(Dvc::default().merge_short(series.intervals(), &mut Vec::new())).unwrap();
        let tail: Vec<f64> = filtered.durations()[12..].iter().map(|s| 1e3 * s).collect();
        assert_close(&tail, expected, 1e-9);
        assert_eq!((filtered.gaps().count(), filtered.span()), (gaps, series.span()));
    }

    #[test]
    fn line_5_merges_right_when_that_fits() {
        assert_filters(&[200.0, 620.0, 810.0], &[820.0, 810.0], 0);
    }

    #[test]
    fn line_5_comes_first_even_if_left_fits_better() {
        // Right gives 850 (6% and 6%); left would give 810 (1% and 5%).
        assert_filters(&[800.0, 10.0, 840.0, 800.0], &[800.0, 850.0, 800.0], 0);
    }

    #[test]
    fn line_9_merges_left_when_only_that_fits() {
        assert_filters(&[620.0, 200.0, 810.0, 800.0], &[820.0, 810.0, 800.0], 0);
    }

    #[test]
    fn line_12_deletes_it_and_the_next_when_both_sums_are_too_long() {
        assert_filters(&[1200.0, 250.0, 1100.0, 800.0], &[1200.0, 800.0], 1);
    }

    #[test]
    fn line_15_merges_right_when_only_that_is_in_range() {
        assert_filters(&[1200.0, 200.0, 350.0, 800.0], &[1200.0, 550.0, 800.0], 0);
    }

    #[test]
    fn line_18_merges_left_when_only_that_is_in_range() {
        assert_filters(&[350.0, 200.0, 1200.0, 800.0], &[550.0, 1200.0, 800.0], 0);
    }

    #[test]
    fn line_21_keeps_the_smaller_total_error() {
        // Left: 1200 deviates by 0.5 and 0.58. Right: 700 by 0.3 and 0.71, which is less.
        assert_filters(&[1000.0, 200.0, 500.0, 1200.0], &[1000.0, 700.0, 1200.0], 0);
        // Left: 600 by 0.25 and 0.67. Right: 1200 by 2 and 0.33.
        assert_filters(&[400.0, 200.0, 1000.0, 800.0], &[600.0, 1000.0, 800.0], 0);
    }

    #[test]
    fn long_intervals_are_deleted_and_two_short_ones_merge_again() {
        assert_filters(&[1400.0, 800.0], &[800.0], 1);
        assert_filters(&[1250.0, 100.0, 100.0, 620.0, 800.0], &[1250.0, 820.0, 800.0], 0);
    }

    #[test]
    fn nothing_merges_across_a_gap() {
        let series =
            series_ms(&[800.0, 800.0, 200.0, 800.0, 600.0]).keeping(|index| index % 2 == 0);
        let filtered = Dvc::default().merge_short(series.intervals(), &mut Vec::new());
        assert_eq!(filtered, [series.intervals()[0], series.intervals()[2]]);
    }
}
