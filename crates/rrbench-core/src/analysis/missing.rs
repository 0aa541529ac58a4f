//! What a recording lacks, judged from the recording alone and so the same for every corrector.

use crate::correct::period::deep_swing;
use crate::numeric::moving::moving_sorted;
use crate::numeric::stats::median;
use crate::series::{Origin, RrSeries, SHORTFALL, Span};

/// An interval above this many typical ones hides lost beats (Cajal et al., 2022, equation 3).
const LONG: f64 = 1.5;

/// Intervals on each side that say what is typical.
const REACH: usize = 25;

/// A stretch without recorded intervals.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Lack {
    pub span: Span,
    /// How many beats, or for a hole how many intervals, were lost in it.
    pub lost: f64,
    /// False for one long interval, whose inner beats were lost.
    pub is_hole: bool,
}

/// The gaps, long intervals and estimated stretches of a series, in time order.
pub fn lacks(series: &RrSeries) -> Vec<Lack> {
    let durations = series.durations();
    let mut typical = moving_sorted(&durations, REACH, REACH, |sorted| {
        let (quartile, median) = (sorted[sorted.len() / 4], sorted[(sorted.len() - 1) / 2]);
        // Under heavy loss the median is itself a merged interval.
        if median > 1.75 * quartile { quartile } else { median }
    });
    for (index, typical) in typical.iter_mut().enumerate() {
        let around = |reach: usize| {
            &durations[index.saturating_sub(reach)..durations.len().min(index + reach + 1)]
        };
        if durations[index] > LONG * *typical
            && let Some([low, high]) = deep_swing(around(REACH))
        {
            *typical = median(&mut around(1).to_vec()).clamp(low, high);
        }
    }
    let mut lacks: Vec<Lack> = Vec::new();
    let mut measured_until = series.span().start;
    let hole = |start: f64, end: f64, typical: f64| {
        let lost = ((end - start) / typical).round().max(1.0);
        (end - start > 1e-4).then_some(Lack { span: Span { start, end }, lost, is_hole: true })
    };
    for (interval, &typical) in series.intervals().iter().zip(&typical) {
        if interval.origin == Origin::Measured {
            lacks.extend(hole(measured_until, interval.start(), typical));
            if interval.duration > LONG * typical {
                let span = Span { start: interval.start(), end: interval.end };
                let lost = (interval.duration / typical).round() - 1.0;
                lacks.push(Lack { span, lost, is_hole: false });
            }
            measured_until = interval.end;
        }
    }
    lacks.extend(typical.last().and_then(|&last| hole(measured_until, series.span().end, last)));
    lacks
}

/// How much of a window is missing.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Missing {
    /// Lost beats over lost and recorded ones, from 0 to 1.
    pub share: f64,
    /// In seconds, counting only the part inside the window.
    pub longest_gap: f64,
}

impl Missing {
    /// `lacks` are those of `series`.
    #[doc(hidden)]
    pub fn in_window(series: &RrSeries, lacks: &[Lack], window: Span) -> Self {
        let first = lacks.partition_point(|lack| lack.span.end <= window.start);
        let (mut lost, mut longest_gap) = (0.0, 0.0f64);
        for lack in lacks[first..].iter().take_while(|lack| lack.span.start < window.end) {
            let inside = lack.span.end.min(window.end) - lack.span.start.max(window.start);
            lost += lack.lost * inside / lack.span.length();
            longest_gap = longest_gap.max(inside);
        }
        let recorded =
            series.within(window).iter().filter(|i| i.origin == Origin::Measured).count();
        // A condition may begin before the first beat, or go on after the last.
        let (whole, inside) = (series.span(), series.within(window));
        let beyond =
            [whole.start.min(window.end) - window.start, window.end - whole.end.max(window.start)];
        for seconds in
            beyond.into_iter().filter(|seconds| seconds.is_finite() && *seconds > SHORTFALL + 1e-3)
        {
            lost +=
                seconds / median(&mut inside.iter().map(|own| own.duration).collect::<Vec<_>>());
            longest_gap = longest_gap.max(seconds);
        }
        let share = if recorded == 0 { 1.0 } else { lost / (lost + recorded as f64) };
        Self { share, longest_gap }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, series_ms};

    #[test]
    fn holes_and_long_intervals_both_count_and_are_cut_at_the_window() {
        let ms = [&[1000.0; 40][..], &[3000.0], &[1000.0; 57]].concat();
        let series = series_ms(&ms).keeping(|index| !(60..70).contains(&index));
        let missing = |start, end| {
            let found = Missing::in_window(&series, &lacks(&series), Span { start, end });
            [found.share, found.longest_gap]
        };
        assert_close(&missing(0.0, 100.0), &[0.12, 10.0], 1e-9);
        assert_close(&missing(46.0, 66.0), &[0.2, 4.0], 1e-9);
        assert_close(&missing(0.0, 40.0), &[0.0, 0.0], 1e-9);
    }

    #[test]
    fn deep_slow_breathing_lacks_nothing_until_a_beat_is_lost() {
        let series = crate::testing::deep_breathing(300);
        assert_eq!(lacks(&series), []);
        let mut beats = series.beats();
        beats.remove(150);
        assert_eq!(lacks(&RrSeries::from_beats(&beats).unwrap()).len(), 1);
    }

    #[test]
    fn heavy_loss_is_not_taken_for_a_slow_heart() {
        let series = series_ms(&[800.0, 1600.0, 2400.0].repeat(100));
        assert_close(
            &[Missing::in_window(&series, &lacks(&series), Span::ALL).share],
            &[0.5],
            0.01,
        );
    }
}
