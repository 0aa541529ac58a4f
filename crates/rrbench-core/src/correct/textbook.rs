//! A plain method for lost, false and premature beats together: keep the beats that lie a whole
//! number of periods apart, and put back the beats between them.
//!
//! It follows no paper. Its constants were chosen on the odd-numbered subjects of `nsr2db`, `gudb`
//! and `prcp`.

use std::ops::Range;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::bounds::{MAX_GAP, check_max_gap};
use super::period::local_periods;
use super::pieces::{Piece, cut, joined, pieces};
use super::repair::{KNOTS, bridge, edits_of_gap, edits_of_stretch, scaled};
use super::{Correction, Corrector, Failure, Input};
use crate::seed::Stream;
use crate::settings::{Invalid, Parameters, between};

/// The most pieces that are joined into one stretch.
const MOST_JOINED: usize = 4;

/// A stretch of this many periods hides a beat. A young heart can pause for 1.5.
const HIDES_A_BEAT: f64 = 1.6;

/// No misfit costs more than two removed beats. Otherwise a true pause would be spread over the
/// intervals around it.
const MOST_MISFIT: f64 = 2.0;

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Fill {
    Equal,
    Line,
    Spline,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Textbook {
    /// An interval that is off by this share of the period costs as much as removing a beat.
    tolerance: f64,
    /// The shape of the intervals that are put back.
    fill: Fill,
    max_gap: f64,
}

impl Default for Textbook {
    fn default() -> Self {
        Self { tolerance: 0.25, fill: Fill::Spline, max_gap: MAX_GAP }
    }
}

impl Parameters for Textbook {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        between("tolerance", self.tolerance, 0.05..=0.5)?;
        check_max_gap(self.max_gap)
    }
}

/// The pieces between two beats that are kept.
#[derive(Debug, Clone, Default)]
struct Stretch {
    pieces: Range<usize>,
    /// The intervals that it becomes. With none it is a gap.
    count: usize,
    cost: f64,
}

impl Corrector for Textbook {
    fn tells_ectopic(&self) -> bool {
        true
    }

    fn correct(&self, input: Input, _: &mut Stream) -> Result<Correction, Failure> {
        let pieces = pieces(input);
        let periods = local_periods(&pieces)?;
        let stretches = self.cheapest_stretches(&pieces, &periods);
        let equal_parts = |Stretch { pieces: range, count, .. }: &Stretch| {
            std::iter::repeat_n(joined(&pieces[range.clone()]).duration / *count as f64, *count)
        };
        let even: Vec<f64> = stretches.iter().flat_map(equal_parts).collect();
        let (mut intervals, mut edits) = (Vec::with_capacity(even.len()), Vec::new());
        for Stretch { pieces: range, count, .. } in stretches {
            match (&pieces[range.clone()], count) {
                ([only], 1) if !only.is_hole => intervals.push(only.interval),
                (stretch, 0) => edits.extend(edits_of_gap(stretch, periods[range.start])),
                (stretch, _) => {
                    let (whole, next) = (joined(stretch), intervals.len());
                    let shape = self.fill.shape(&even[..next], count, &even[next + count..]);
                    intervals.extend(cut(whole, &scaled(&shape, whole.duration)));
                    edits.extend(edits_of_stretch(stretch, count));
                }
            }
        }
        Correction::of_intervals(intervals, edits)
    }
}

impl Fill {
    fn shape(self, before: &[f64], count: usize, after: &[f64]) -> Vec<f64> {
        let knots = match self {
            Self::Equal => 0,
            Self::Line => 1,
            Self::Spline => KNOTS,
        };
        bridge(before, count, after, knots).unwrap_or_else(|| vec![1.0; count])
    }
}

impl Textbook {
    /// The way to group all the pieces that has the least total cost.
    fn cheapest_stretches(&self, pieces: &[Piece], periods: &[f64]) -> Vec<Stretch> {
        // The last stretch of the best grouping of the first k pieces, with that grouping's cost.
        let mut best = vec![Stretch::default()];
        for end in 1..=pieces.len() {
            let options = (end.saturating_sub(MOST_JOINED)..end).map(|start| {
                let stretch = self.stretch(pieces, periods, start..end);
                Stretch { cost: best[start].cost + stretch.cost, ..stretch }
            });
            best.push(options.min_by(|a, b| a.cost.total_cmp(&b.cost)).unwrap_or_default());
        }
        let (mut stretches, mut end) = (Vec::new(), pieces.len());
        while end > 0 {
            stretches.push(best[end].clone());
            end = best[end].pieces.start;
        }
        stretches.reverse();
        stretches
    }

    /// It costs 1 for each beat inside it, and its squared distance from a whole number of periods.
    fn stretch(&self, pieces: &[Piece], periods: &[f64], range: Range<usize>) -> Stretch {
        let duration = joined(&pieces[range.clone()]).duration;
        let expected = self.expected(pieces, periods, &range);
        let length = duration / expected;
        let is_hole = range.len() == 1 && pieces[range.start].is_hole;
        let count = |length: f64| if length < HIDES_A_BEAT { 1.0 } else { length.round() };
        // Joining adds no beat, or two slow intervals of a deep breath would become three.
        let apart = pieces[range.clone()].iter().map(|p| count(p.interval.duration / expected));
        let whole = if is_hole { length.round() } else { count(length).min(apart.sum()) };
        // The variance of a sum of intervals grows with their number.
        let misfit = ((length - whole) / self.tolerance).powi(2) / whole.max(1.0);
        // What is still short has no pause to share with, as after a beat that resets the rhythm.
        let is_short = length < 1.0 - self.tolerance;
        let is_too_long = duration > self.max_gap && (is_hole || whole > 1.0);
        Stretch {
            count: if is_short || is_too_long { 0 } else { whole as usize },
            cost: (range.len() - 1) as f64 + misfit.min(MOST_MISFIT),
            pieces: range,
        }
    }

    /// Halfway between the local period and the intervals on either side, which follow breathing.
    fn expected(&self, pieces: &[Piece], periods: &[f64], range: &Range<usize>) -> f64 {
        let period = periods[range.start].midpoint(periods[range.end - 1]);
        let single = 1.0 - self.tolerance..HIDES_A_BEAT;
        let [before, after] = [range.start.checked_sub(1), Some(range.end)].map(|index| {
            let recorded = index.and_then(|index| pieces.get(index)?.recorded());
            recorded.filter(|rr| single.contains(&(rr / period))).unwrap_or(period)
        });
        period.midpoint(before.midpoint(after))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::correct::{Cause, corrected, corrected_ms};
    use crate::testing::{assert_close, series_ms};

    /// What becomes of `middle` among intervals of 1000 ms, and why.
    fn mended(middle: &[f64]) -> (Vec<f64>, Vec<Cause>) {
        let series = series_ms(&[&[1000.0; 20], middle, &[1000.0; 20]].concat());
        let method = Textbook { fill: Fill::Equal, ..Default::default() };
        let all = corrected_ms(&method, &series);
        let causes = corrected(&method, &series).edits.iter().map(|edit| edit.cause).collect();
        (all[20..all.len() - 20].iter().map(|ms| ms.round()).collect(), causes)
    }

    #[test]
    fn it_mends_each_kind_of_fault() {
        assert_eq!(mended(&[3060.0]), (vec![1020.0; 3], vec![Cause::Filled]));
        assert_eq!(mended(&[60.0, 950.0]), (vec![1010.0], vec![Cause::Extra]));
        assert_eq!(mended(&[790.0, 1230.0]), (vec![1010.0; 2], vec![Cause::Ectopic]));
        assert_eq!(mended(&[700.0]), (vec![], vec![Cause::Outlier]));
        assert_eq!(mended(&[40_000.0]), (vec![], vec![Cause::Dropped]));
    }

    #[test]
    fn it_mends_faults_that_touch() {
        assert_eq!(mended(&[300.0, 1720.0]).0, [1010.0; 2]);
        assert_eq!(mended(&[700.0, 2330.0]).0, [1010.0; 3]);
        assert_eq!(mended(&[810.0, 200.0, 200.0, 790.0]).0, [1010.0, 990.0]);
        assert_eq!(mended(&[2020.0, 1980.0]).0, [1010.0, 1010.0, 990.0, 990.0]);
    }

    #[test]
    fn deep_breathing_and_a_pause_are_left_alone() {
        let breaths = [850.0, 780.0, 820.0, 1100.0, 1250.0, 1150.0, 980.0].repeat(10);
        for rr in [&breaths[..], &[1550.0], &[1400.0]] {
            assert_eq!(mended(rr), (rr.to_vec(), vec![]));
        }
    }

    #[test]
    fn a_hole_is_filled_along_the_trend_and_the_clock_is_kept() {
        let rr: Vec<f64> = (0..20).map(|k| 900.0 + 10.0 * f64::from(k)).collect();
        let series = series_ms(&rr).keeping(|index| !(9..12).contains(&index));
        let output = corrected(&Textbook::default(), &series).output;
        assert_close(&output.draws()[0].beats(), &series_ms(&rr).beats(), 1e-9);
    }
}
