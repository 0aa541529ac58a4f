//! Interpolation over the index: lost intervals become blanks in the list of values, and a
//! curve through the others fills them. The fills need not add up to the gap, so time drifts.
//!
//! Benchekroun et al., Sensors 22(5):1984, 2022, section 2.6, and JETSAN 2021, section 3.3.

use std::marker::PhantomData;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::bounds::{LOWEST_SWING, MAX_GAP, MAX_RR, MIN_RR, check_max_gap, check_range, is_normal};
use super::correction::Joining;
use super::curve::Curve;
use super::pieces::for_each_piece;
use super::{Cause, Correction, Corrector, Edit, Failure, Input};
use crate::numeric::interpolate::Interpolant;
use crate::numeric::stats::mean;
use crate::seed::Stream;
use crate::series::Interval;
use crate::settings::{Invalid, Parameters};

const RECENT: usize = 10;

/// How many intervals a gap gets, from its length over the mean of the last ten.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Count {
    /// Equation 15.
    Floor,
    /// Equation 15 with the gap measured between time stamps, so that it includes the interval
    /// that ends it. This overfills, as the paper's Figure 6 does.
    FloorOfStamps,
    Round,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default, bound = "")]
pub(super) struct Interpolation<C> {
    /// Blind, intervals outside this range in seconds are deleted first.
    min_rr: f64,
    max_rr: f64,
    count: Count,
    max_gap: f64,
    #[serde(skip)]
    curve: PhantomData<C>,
}

impl<C> Default for Interpolation<C> {
    fn default() -> Self {
        Self {
            min_rr: MIN_RR,
            max_rr: MAX_RR,
            count: Count::Floor,
            max_gap: MAX_GAP,
            curve: PhantomData,
        }
    }
}

impl<C> Parameters for Interpolation<C> {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        check_range(self.min_rr, self.max_rr)?;
        check_max_gap(self.max_gap)
    }
}

/// A good interval, and what is missing just before it.
struct Kept {
    interval: Interval,
    gap: f64,
    blanks: usize,
}

impl<C> Interpolation<C> {
    fn keep_good(&self, input: Input, edits: &mut Vec<Edit>) -> Vec<Kept> {
        let mut kept: Vec<Kept> = Vec::with_capacity(input.series.len());
        let (mut gap, mut blanks) = (0.0, 0);
        for_each_piece(input, |piece| {
            let interval = piece.interval;
            let is_outlier =
                input.losses.is_none() && !is_normal(interval.duration, self.min_rr, self.max_rr);
            if piece.is_hole || piece.known.is_some() || is_outlier {
                gap += interval.duration;
                blanks += piece.known.unwrap_or(0);
                if is_outlier && !piece.is_hole {
                    edits.push(Edit { time: interval.end, cause: Cause::Outlier });
                }
            } else {
                // Nothing is extrapolated before the first good interval or after the last.
                let inside = !kept.is_empty();
                kept.push(Kept {
                    interval,
                    gap: if inside { gap } else { 0.0 },
                    blanks: usize::from(inside) * blanks,
                });
                (gap, blanks) = (0.0, 0);
            }
        });
        kept
    }

    fn count_blanks(&self, kept: &mut [Kept], values: &[f64]) {
        for (index, Kept { interval, gap, blanks }) in kept.iter_mut().enumerate() {
            if *gap > self.max_gap {
                *blanks = 0;
            } else if *gap > 0.0 && *blanks == 0 {
                // With fewer than ten before the gap, those after it make up the number.
                let end = index.max(RECENT).min(values.len());
                let recent = mean(&values[end.saturating_sub(RECENT)..end]);
                *blanks = match self.count {
                    Count::Floor => *gap / recent + 1e-9,
                    Count::FloorOfStamps => (*gap + interval.duration) / recent + 1e-9,
                    Count::Round => *gap / recent + 0.5,
                } as usize;
            }
        }
    }
}

impl<C: Curve> Corrector for Interpolation<C> {
    fn correct(&self, input: Input, _: &mut Stream) -> Result<Correction, Failure> {
        let mut edits = Vec::new();
        let mut kept = self.keep_good(input, &mut edits);
        let values: Vec<f64> = kept.iter().map(|kept| kept.interval.duration).collect();
        self.count_blanks(&mut kept, &values);
        let mut total = 0;
        let indices: Vec<f64> = kept
            .iter()
            .map(|kept| {
                total += kept.blanks + 1;
                (total - 1) as f64
            })
            .collect();
        let curve = Interpolant::new(C::KIND, &indices, &values);

        let mut filled =
            Joining::new(kept.first().map_or(0.0, |first| first.interval.start()), total);
        for (piece, (&Kept { interval, gap, blanks }, index)) in
            kept.iter().zip(&indices).enumerate()
        {
            if gap > self.max_gap {
                filled.leave_gap(gap);
            } else if blanks > 0 {
                edits.push(Edit { time: interval.start(), cause: Cause::Filled });
            }
            for back in (1..=blanks).rev() {
                let end = interval.start() - gap * (back - 1) as f64 / blanks as f64;
                let value = curve.on_piece(piece - 1, index - back as f64);
                filled.push(Interval::estimated(end, value.max(LOWEST_SWING)));
            }
            filled.push(interval);
        }
        filled.finish(edits)
    }

    fn uses_known_losses(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::correct::curve::{Linear, Nearest, Spline};
    use crate::correct::{corrected, corrected_ms, known_losses};
    use crate::seed::Seed;
    use crate::testing::{assert_close, series_ms};

    #[test]
    fn equation_15_rounds_down() {
        // The mean of the good intervals is 800, so 2300 ms holds 2.875 of them.
        let series = series_ms(&[800.0, 650.0, 2300.0, 950.0, 800.0]);
        let with =
            |count| corrected_ms(&Interpolation::<Linear> { count, ..Default::default() }, &series);
        assert_close(&with(Count::Floor), &[800.0, 650.0, 750.0, 850.0, 950.0, 800.0], 1e-9);
        assert_close(&with(Count::Round), &[800.0, 650.0, 725.0, 800.0, 875.0, 950.0, 800.0], 1e-9);
        assert_eq!(with(Count::FloorOfStamps).len(), 8);
    }

    #[test]
    fn known_counts_are_used_as_given() {
        let clean = series_ms(&[700.0, 800.0, 400.0, 400.0, 400.0, 900.0]);
        let damaged = clean.keeping(|index| !(2..5).contains(&index));
        let input = Input { series: &damaged, losses: Some(&known_losses(&clean, &damaged)) };
        let filled = Interpolation::<Nearest>::default().correct(input, &mut Seed::new(1).stream());
        assert_close(
            &filled.unwrap().output.draws()[0].durations(),
            &[0.7, 0.8, 0.8, 0.8, 0.9, 0.9],
            1e-9,
        );
    }

    #[test]
    fn a_long_gap_stays_and_the_ends_are_not_extrapolated() {
        let series = series_ms(&[9000.0, 800.0, 60_000.0, 800.0, 100.0]);
        let output = corrected(&Interpolation::<Spline>::default(), &series).output;
        assert_close(&output.draws()[0].beats(), &[9.0, 9.8, 69.8, 70.6], 1e-9);
    }
}
