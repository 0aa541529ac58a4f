//! The local period: how long one heart beat lasts around each piece of a damaged series.
//!
//! A plain median doubles once half the intervals hide a beat. The lower quartile holds until
//! three quarters do, so it picks the intervals whose median is then taken.

use std::ops::RangeInclusive;

use super::Failure;
use super::bounds::SHORTEST_FILL;
use super::pieces::Piece;
use crate::numeric::moving::{moving_sorted, sorted_quantile};
use crate::numeric::stats::{correlation, quantile};

/// In seconds: 300 to 20 bpm.
const POSSIBLE: RangeInclusive<f64> = SHORTEST_FILL..=3.0;

/// Intervals on each side for the lower quartile, and for the median.
const QUARTILE_REACH: usize = 20;
const MEDIAN_REACH: usize = 5;

/// In lower quartiles: an interval that is neither a fragment nor hides a beat.
const SINGLE: RangeInclusive<f64> = 0.7..=1.6;

/// In a deep swing, long intervals are this many times the short ones, and successive ones correlate
/// by at least this much.
const DEEP_SWING: f64 = 1.45;
const SMOOTH: f64 = 0.4;

/// The fewest intervals in which such a swing shows.
const FEWEST_IN_SWING: usize = 20;

/// Slow, deep breathing can double the interval, so that no one period fits. Unlike lost beats, it
/// gets there by way of the values between, and stays for several beats. Gives the short and the
/// long period, if the `durations` are such a swing.
pub(crate) fn deep_swing(durations: &[f64]) -> Option<[f64; 2]> {
    let mut sorted = durations.to_vec();
    let [low, high] = [0.1, 0.9].map(|share| quantile(&mut sorted, share));
    let is_wide = durations.len() >= FEWEST_IN_SWING && (DEEP_SWING..2.6).contains(&(high / low));
    if !(is_wide && POSSIBLE.contains(&low) && POSSIBLE.contains(&high)) {
        return None;
    }
    let between = durations.iter().filter(|&&duration| (1.2..1.7).contains(&(duration / low)));
    let logs: Vec<f64> = durations.iter().map(|duration| duration.clamp(low, high).ln()).collect();
    let is_smooth = correlation(&logs[1..], &logs[..logs.len() - 1]) >= SMOOTH;
    (is_smooth && 8 * between.count() >= durations.len()).then_some([low, high])
}

/// The period at each piece, in seconds.
pub(super) fn local_periods(pieces: &[Piece]) -> Result<Vec<f64>, Failure> {
    let possible = |piece: &Piece| piece.recorded().filter(|duration| POSSIBLE.contains(duration));
    let durations: Vec<Option<f64>> = pieces.iter().map(possible).collect();
    // One of the intervals, and never a mean of two, so that at least that one is single.
    let lower_quartile = |sorted: &[f64]| sorted[sorted.len() / 4];
    let periods = nearby(&durations, QUARTILE_REACH, lower_quartile).map(|quartiles| {
        let single = |(duration, quartile): (&Option<f64>, &f64)| {
            duration.filter(|duration| SINGLE.contains(&(duration / quartile)))
        };
        let singles: Vec<Option<f64>> = durations.iter().zip(&quartiles).map(single).collect();
        nearby(&singles, MEDIAN_REACH, |sorted| sorted_quantile(sorted, 0.5)).unwrap_or(quartiles)
    });
    let (shortest, longest) = POSSIBLE.into_inner();
    periods.ok_or(Failure::NoPossibleInterval { shortest, longest })
}

/// A statistic of the sorted values within `reach` values of each place. A place without a value
/// takes the mean of the statistics on its two sides. None if there is no value at all.
pub(super) fn nearby(
    values: &[Option<f64>],
    reach: usize,
    statistic: impl FnMut(&[f64]) -> f64,
) -> Option<Vec<f64>> {
    let present: Vec<f64> = values.iter().flatten().copied().collect();
    let last = present.len().checked_sub(1)?;
    let statistics = moving_sorted(&present, reach, reach, statistic);
    let mut seen = 0;
    let at = |value: &Option<f64>| {
        let after = seen.min(last);
        seen += usize::from(value.is_some());
        statistics[seen.saturating_sub(1)].midpoint(statistics[after])
    };
    Some(values.iter().map(at).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::correct::Input;
    use crate::correct::pieces::pieces;
    use crate::testing::{assert_close, series_ms};

    fn periods(milliseconds: &[f64]) -> Result<Vec<f64>, Failure> {
        local_periods(&pieces(Input::blind(&series_ms(milliseconds))))
    }

    #[test]
    fn it_holds_when_most_intervals_hide_a_beat() {
        let damaged = [800.0, 1600.0, 2400.0, 1600.0, 800.0].repeat(20);
        assert_close(&periods(&damaged).unwrap(), &[0.8; 100], 1e-9);
    }

    #[test]
    fn it_follows_a_change_of_rate_at_once() {
        let rr = [[1000.0; 50], [700.0; 50]].concat();
        assert_close(&periods(&rr).unwrap(), &series_ms(&rr).durations(), 1e-9);
    }

    #[test]
    fn a_series_without_one_possible_interval_is_declined() {
        assert!(periods(&[5000.0, 100.0]).unwrap_err().to_string().contains("check the unit"));
    }
}
