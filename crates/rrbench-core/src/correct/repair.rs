//! The interpolation that follows a rule which only says which intervals are faulty.
//!
//! Faulty intervals and holes in a row form one stretch. It gets as many intervals as its time
//! holds, so that a lost beat comes back and a false one goes.

use std::ops::Range;

use super::correction::Joining;
use super::pieces::{Piece, cut, joined};
use super::{Cause, Correction, Edit, Failure};
use crate::numeric::interpolate::{Interpolant, Kind};
use crate::numeric::stats::sum;
use crate::series::Interval;

/// Intervals on each side that a spline runs through.
pub(super) const KNOTS: usize = 4;

/// New intervals are scaled to add up to their stretch, if it is within this share of a whole
/// number of them. More would bring back the fault, as after an early beat that resets the rhythm.
const MOST_SCALING: f64 = 0.2;

/// `periods` and `faulty` have a value for each piece. A hole is faulty in any case, and a stretch
/// over `max_gap` seconds stays a gap.
pub(super) fn repair(
    pieces: &[Piece],
    periods: &[f64],
    faulty: &[bool],
    max_gap: f64,
    mut edits: Vec<Edit>,
) -> Result<Correction, Failure> {
    let faulty = with_fragments_joined(pieces, periods, faulty);
    let sound: Vec<f64> =
        (0..pieces.len()).filter(|&k| !faulty[k]).map(|k| pieces[k].interval.duration).collect();
    let start = pieces.first().map_or(0.0, |piece| piece.interval.start());
    let (mut mended, mut passed) = (Joining::new(start, pieces.len()), 0);
    for range in stretches(&faulty) {
        let stretch = &pieces[range.clone()];
        if !faulty[range.start] {
            stretch.iter().for_each(|piece| mended.push(piece.interval));
            passed += stretch.len();
            continue;
        }
        let whole = joined(stretch);
        let period = periods[range.start].midpoint(periods[range.end - 1]);
        let count = (whole.duration / period).round() as usize;
        if count == 0 || whole.duration > max_gap {
            mended.leave_gap(whole.duration);
            edits.extend(edits_of_gap(stretch, period));
            continue;
        }
        let (before, after) = sound.split_at(passed);
        let curve = bridge(before, count, after, KNOTS).unwrap_or_else(|| vec![period; count]);
        let parts = scaled(&curve, whole.duration);
        let fits = |total: f64| (whole.duration / total - 1.0).abs() <= MOST_SCALING;
        // Scaling one interval to its own time would only give it back.
        let is_lone = count == 1 && matches!(stretch, [only] if !only.is_hole);
        let keeps_time = !is_lone && (fits(sum(&curve)) || fits(count as f64 * period));
        for (place, &value) in cut(whole, &parts).zip(if keeps_time { &parts } else { &curve }) {
            mended.push(Interval::estimated(place.end, value));
        }
        edits.extend(edits_of_stretch(stretch, count));
    }
    mended.finish(edits)
}

/// `count` values on a cubic spline over the index, through the last `knots` intervals `before`
/// them and the first `after`. One knot a side gives a line. None if there is no knot.
pub(super) fn bridge(
    before: &[f64],
    count: usize,
    after: &[f64],
    knots: usize,
) -> Option<Vec<f64>> {
    let before = &before[before.len().saturating_sub(knots)..];
    let y = [before, &after[..after.len().min(knots)]].concat();
    let place = |k: usize| if k < before.len() { k } else { k + count } as f64;
    let x: Vec<f64> = (0..y.len()).map(place).collect();
    let (first, last) = (*x.first()?, *x.last()?);
    // A spline swings far in a long stretch, so it is held within the range of its knots.
    let (low, high) = (y.iter().copied().reduce(f64::min)?, y.iter().copied().reduce(f64::max)?);
    let spline = Interpolant::new(Kind::Spline, &x, &y);
    let value = |k: usize| spline.at((k as f64).clamp(first, last)).clamp(low, high);
    Some((before.len()..before.len() + count).map(value).collect())
}

/// `shape`, scaled to add up to `total`.
pub(super) fn scaled(shape: &[f64], total: f64) -> Vec<f64> {
    let scale = total / sum(shape);
    shape.iter().map(|value| value * scale).collect()
}

/// The runs of equal values.
fn stretches(faulty: &[bool]) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    faulty.chunk_by(|a, b| a == b).map(move |run| {
        end += run.len();
        end - run.len()..end
    })
}

/// A recorded stretch of under half a period was cut from a neighbour by a false beat. The shorter
/// neighbour joins it.
fn with_fragments_joined(pieces: &[Piece], periods: &[f64], faulty: &[bool]) -> Vec<bool> {
    let found: Vec<bool> =
        pieces.iter().zip(faulty).map(|(piece, &faulty)| faulty || piece.is_hole).collect();
    let mut widened = found.clone();
    for range in stretches(&found).filter(|range| found[range.start]) {
        let stretch = &pieces[range.clone()];
        if joined(stretch).duration < periods[range.start] / 2.0
            && stretch.iter().all(|piece| !piece.is_hole)
        {
            let sides = [range.start.checked_sub(1), Some(range.end).filter(|&k| k < pieces.len())];
            let length = |k: &usize| pieces[*k].interval.duration;
            if let Some(k) =
                sides.into_iter().flatten().min_by(|a, b| length(a).total_cmp(&length(b)))
            {
                widened[k] = true;
            }
        }
    }
    widened
}

/// What it means that `stretch` became `count` intervals, one or more.
pub(super) fn edits_of_stretch(stretch: &[Piece], count: usize) -> Vec<Edit> {
    let edit = |piece: &Piece, cause| Edit { time: piece.interval.end, cause };
    let Some((last, inner)) = stretch.split_last() else { return Vec::new() };
    if count > stretch.len() || stretch.iter().any(|piece| piece.is_hole) {
        return vec![edit(last, Cause::Filled)];
    } else if inner.is_empty() {
        return vec![edit(last, Cause::Outlier)];
    }
    let cause = |k: usize| if k < stretch.len() - count { Cause::Extra } else { Cause::Ectopic };
    inner.iter().enumerate().map(|(k, piece)| edit(piece, cause(k))).collect()
}

/// What it means that `stretch` became a gap.
pub(super) fn edits_of_gap(stretch: &[Piece], period: f64) -> impl Iterator<Item = Edit> {
    stretch.iter().filter(|piece| !piece.is_hole).map(move |Piece { interval, .. }| {
        let cause = if interval.duration > period { Cause::Dropped } else { Cause::Outlier };
        Edit { time: interval.end, cause }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::correct::Input;
    use crate::correct::pieces::pieces;
    use crate::series::RrSeries;
    use crate::testing::{assert_close, series_ms};

    /// The intervals in seconds, the number of gaps and the causes, at a period of 1 s.
    fn repaired(series: &RrSeries, bad: &[usize]) -> (Vec<f64>, usize, Vec<Cause>) {
        let pieces = pieces(Input::blind(series));
        let faulty: Vec<bool> = (0..pieces.len()).map(|k| bad.contains(&k)).collect();
        let result = repair(&pieces, &vec![1.0; pieces.len()], &faulty, 30.0, Vec::new()).unwrap();
        let series = &result.output.draws()[0];
        let causes = result.edits.iter().map(|edit| edit.cause).collect();
        (series.durations(), series.gaps().count(), causes)
    }

    #[test]
    fn a_long_interval_and_a_hole_get_the_intervals_that_their_time_holds() {
        let series = series_ms(&[940.0, 960.0, 3030.0, 1040.0, 1060.0]);
        // The line gives 980, 1000 and 1020, and the stretch is 1% longer than their sum.
        let expected = [0.94, 0.96, 0.9898, 1.01, 1.0302, 1.04, 1.06];
        for (series, bad) in [(series.keeping(|k| k != 2), &[][..]), (series, &[2])] {
            let (durations, gaps, causes) = repaired(&series, bad);
            assert_close(&durations, &expected, 1e-9);
            assert_eq!((gaps, causes), (0, vec![Cause::Filled]));
        }
    }

    #[test]
    fn a_fragment_joins_its_shorter_neighbour() {
        let series = series_ms(&[990.0, 900.0, 110.0, 980.0]);
        let (durations, _, causes) = repaired(&series, &[2]);
        assert_close(&durations, &[0.99, 1.01, 0.98], 1e-9);
        assert_eq!(causes, [Cause::Extra]);
    }

    #[test]
    fn a_lone_interval_or_a_stretch_that_fits_no_whole_number_follows_the_curve() {
        let (durations, gaps, _) = repaired(&series_ms(&[990.0, 900.0, 1010.0]), &[1]);
        assert_close(&durations, &[0.99, 1.0, 1.01], 1e-9);
        assert_eq!(gaps, 0);
        let (durations, ..) = repaired(&series_ms(&[970.0, 780.0, 780.0, 1030.0]), &[1, 2]);
        assert_close(&durations, &[0.97, 0.99, 1.01, 1.03], 1e-9);
    }

    #[test]
    fn a_stretch_over_max_gap_stays_a_gap() {
        let series = series_ms(&[1000.0, 20_000.0, 11_000.0, 1000.0]);
        let (durations, gaps, _) = repaired(&series, &[1, 2]);
        assert_eq!((durations.len(), gaps), (2, 1));
    }
}
