//! The one RR series type. All times are in seconds.

use std::ops::Range;

use crate::species::Species;
use crate::timing::{Beat, Timing};

/// Two times closer than this are the same beat. It absorbs rounding only: readers snap
/// device clocks before they build a series.
pub const SAME_TIME: f64 = 1e-6;

/// A recording ends on a beat, so a window or a segment may lack this many of its seconds: up to
/// one slow interval.
pub const SHORTFALL: f64 = 2.0;

/// An interval longer than this is a drop-out: the sensor lost the heart.
pub(crate) const DROP_OUT: f64 = 3.0;

/// Times beyond this (about three years) would lose the precision that [`SAME_TIME`] needs.
const LATEST_TIME: f64 = 1e8;

/// Whether an interval was recorded, or supplied by a corrector.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// Both of its beats were recorded, one after the other.
    Measured,
    /// A corrector made or changed it.
    Estimated,
    /// Both of its beats were recorded, and their timing noise was taken out.
    Retimed,
}

impl Origin {
    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        match self {
            Self::Measured => "measured",
            Self::Estimated => "estimated",
            Self::Retimed => "retimed",
        }
    }
}

/// The time between two successive beats.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Interval {
    /// Time of the closing beat, in seconds.
    pub end: f64,
    /// Length, in seconds.
    pub duration: f64,
    /// Recorded or estimated.
    pub origin: Origin,
    /// Of its two beats, in [`ERROR_UNIT`]s, and the lower quality of the two in %. They fit where
    /// the struct had padding, as draws hold millions of intervals.
    errors: [u16; 2],
    quality: u8,
    shapes: [Shape; 2],
}

/// The chance that a beat is of another shape, as log odds in steps of [`Shape::STEP`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Shape(i8);

impl Shape {
    const STEP: f64 = 0.1;
    const UNKNOWN: Self = Self(i8::MIN);
    /// It is the sinus beat that an ectopic one hid, or one beside that.
    const HIDDEN: Self = Self(i8::MAX);

    fn new(chance: Option<f64>) -> Self {
        let log_odds = chance.map(|chance| (chance / (1.0 - chance)).ln() / Self::STEP);
        log_odds.map_or(Self::UNKNOWN, |steps| Self(steps.round().clamp(-120.0, 120.0) as i8))
    }

    fn chance(self) -> Option<f64> {
        let is_known = self != Self::UNKNOWN && self != Self::HIDDEN;
        is_known.then(|| 1.0 / (1.0 + (-f64::from(self.0) * Self::STEP).exp()))
    }
}

/// In seconds.
const ERROR_UNIT: f64 = 1e-5;

impl Interval {
    /// A recorded interval of `duration` seconds that ends at `end`.
    pub fn measured(end: f64, duration: f64) -> Self {
        Self::new(end, duration, Origin::Measured)
    }

    pub(crate) fn new(end: f64, duration: f64, origin: Origin) -> Self {
        Self { end, duration, origin, errors: [0; 2], quality: 0, shapes: [Shape::UNKNOWN; 2] }
    }

    pub(crate) fn between(opening: Beat, closing: Beat) -> Self {
        Self {
            errors: [opening, closing].map(|beat| (beat.error / ERROR_UNIT).ceil() as u16),
            quality: (100.0 * opening.quality.min(closing.quality)).round() as u8,
            shapes: [opening, closing].map(|beat| Shape::new(beat.other_shape)),
            ..Self::measured(closing.time, closing.time - opening.time)
        }
    }

    /// The standard errors of the times of its opening and its closing beat, in seconds, where
    /// they were found in a waveform.
    pub fn timing_errors(&self) -> Option<[f64; 2]> {
        (self.errors != [0; 2]).then(|| self.errors.map(|error| f64::from(error) * ERROR_UNIT))
    }

    /// How like their neighbours its beats look, from 0 to 1, where they were found in a waveform.
    /// It is the lower of the two correlations.
    pub fn quality(&self) -> Option<f64> {
        (self.quality > 0).then(|| f64::from(self.quality) / 100.0)
    }

    /// For its opening and its closing beat, the chance that the beat is of another shape than the
    /// person's normal one, as a ventricular beat is. Only an ECG shows that.
    pub fn other_shapes(&self) -> [Option<f64>; 2] {
        self.shapes.map(Shape::chance)
    }

    /// Marks an estimate as part of the sinus rhythm under an ectopic beat.
    pub(crate) fn under_ectopic(self) -> Self {
        Self { shapes: [Shape::HIDDEN; 2], ..self }
    }

    /// Such an interval keeps a spectrum whole, but is none of the heart's normal intervals.
    pub(crate) fn is_under_ectopic(&self) -> bool {
        self.shapes[0] == Shape::HIDDEN
    }

    pub(crate) fn estimated(end: f64, duration: f64) -> Self {
        Self::new(end, duration, Origin::Estimated)
    }

    pub(crate) fn stretch(&mut self, factor: f64) {
        (self.end, self.duration) = (factor * self.end, factor * self.duration);
        self.errors = self.errors.map(|error| (factor * f64::from(error)).ceil() as u16);
    }

    /// The same interval, with other times.
    #[doc(hidden)]
    pub fn placed(&self, end: f64, duration: f64) -> Self {
        Self { end, duration, ..*self }
    }

    /// Time of the opening beat, in seconds.
    pub fn start(&self) -> f64 {
        self.end - self.duration
    }

    /// Whether this starts on the beat that closes `previous`, with no gap between them.
    #[doc(hidden)]
    pub fn follows(&self, previous: &Interval) -> bool {
        self.start() - previous.end <= SAME_TIME
    }
}

/// Why some intervals are not a series.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("interval {} ({duration} s, ending at {end} s) {problem}", index + 1)]
#[non_exhaustive]
pub struct SeriesError {
    /// Position of the offending interval, from 0.
    pub index: usize,
    end: f64,
    duration: f64,
    problem: &'static str,
}

/// Intervals in time order. A gap is where one does not start at the end of the one before.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct RrSeries {
    intervals: Vec<Interval>,
    timing: Timing,
    species: Species,
    /// The beats that its file labels as not normal were left out.
    is_screened: bool,
}

impl RrSeries {
    /// Checks that the intervals are finite, positive, in order and do not overlap.
    pub fn new(intervals: Vec<Interval>) -> Result<Self, SeriesError> {
        check(&intervals).map(|()| Self { intervals, ..Self::default() })
    }

    /// Measured intervals laid end to end from time 0.
    pub fn from_durations(seconds: &[f64]) -> Result<Self, SeriesError> {
        Self::end_to_end(0.0, seconds.iter().map(|&duration| (duration, Origin::Measured)))
    }

    /// The measured intervals between successive beat times.
    pub fn from_beats(times: &[f64]) -> Result<Self, SeriesError> {
        Self::new(times.windows(2).map(|t| Interval::measured(t[1], t[1] - t[0])).collect())
    }

    #[doc(hidden)]
    pub fn end_to_end(
        start: f64,
        durations: impl IntoIterator<Item = (f64, Origin)>,
    ) -> Result<Self, SeriesError> {
        let mut end = start;
        let lay = |(duration, origin)| {
            end += duration;
            Interval::new(end, duration, origin)
        };
        Self::new(durations.into_iter().map(lay).collect())
    }

    /// Marks the intervals as those of an optical sensor, such as a watch or a ring, so that an
    /// analysis takes out their timing noise. Without this they are taken as exact, unless they
    /// were read from a file that shows their sensor.
    pub fn optical(self) -> Self {
        let timing = self.timing.of(crate::timing::Sensor::Ppg);
        self.timed(timing)
    }

    #[doc(hidden)]
    pub fn timed(self, timing: Timing) -> Self {
        Self { timing, ..self }
    }

    #[doc(hidden)]
    pub fn timing(&self) -> Timing {
        self.timing
    }

    #[doc(hidden)]
    pub fn of_species(self, species: Species) -> Self {
        Self { species, ..self }
    }

    #[doc(hidden)]
    pub fn species(&self) -> Species {
        self.species
    }

    pub(crate) fn screened(self, is_screened: bool) -> Self {
        Self { is_screened, ..self }
    }

    pub(crate) fn is_screened(&self) -> bool {
        self.is_screened
    }

    /// `intervals` are known to be a series.
    pub(crate) fn with(&self, intervals: Vec<Interval>) -> Self {
        Self { intervals, ..*self }
    }

    /// With every time multiplied by `factor`.
    pub(crate) fn stretched(mut self, factor: f64) -> Self {
        self.intervals.iter_mut().for_each(|own| own.stretch(factor));
        if let Timing::Fitted { sample_period, .. } = &mut self.timing {
            *sample_period *= factor;
        }
        self
    }

    /// The intervals, in time order.
    pub fn intervals(&self) -> &[Interval] {
        &self.intervals
    }

    #[doc(hidden)]
    pub fn len(&self) -> usize {
        self.intervals.len()
    }

    #[doc(hidden)]
    pub fn is_empty(&self) -> bool {
        self.intervals.is_empty()
    }

    #[doc(hidden)]
    pub fn durations(&self) -> Vec<f64> {
        self.intervals.iter().map(|interval| interval.duration).collect()
    }

    /// From the first beat to the last.
    #[doc(hidden)]
    pub fn span(&self) -> Span {
        match (self.intervals.first(), self.intervals.last()) {
            (Some(first), Some(last)) => Span { start: first.start(), end: last.end },
            _ => Span { start: 0.0, end: 0.0 },
        }
    }

    /// Every beat that opens or closes an interval.
    #[doc(hidden)]
    pub fn beats(&self) -> Vec<f64> {
        let mut beats = Vec::with_capacity(self.len() + 1);
        for run in runs(&self.intervals) {
            beats.push(run[0].start());
            beats.extend(run.iter().map(|interval| interval.end));
        }
        beats
    }

    /// The holes in time between intervals.
    #[doc(hidden)]
    pub fn gaps(&self) -> impl Iterator<Item = Span> + '_ {
        self.intervals
            .windows(2)
            .filter(|pair| !pair[1].follows(&pair[0]))
            .map(|pair| Span { start: pair[0].end, end: pair[1].start() })
    }

    /// The intervals that end inside `span`.
    #[doc(hidden)]
    pub fn within(&self, span: Span) -> &[Interval] {
        &self.intervals[span.select(&self.intervals, |interval| interval.end)]
    }

    /// A stretch of the series, on the same clock.
    #[doc(hidden)]
    pub fn part(&self, range: Range<usize>) -> Self {
        Self { intervals: self.intervals[range].to_vec(), ..*self }
    }

    /// The series with a gap in place of each interval whose index fails `keep`.
    #[doc(hidden)]
    pub fn keeping(&self, mut keep: impl FnMut(usize) -> bool) -> Self {
        let kept = self.intervals.iter().enumerate().filter(|&(index, _)| keep(index));
        Self { intervals: kept.map(|(_, interval)| *interval).collect(), ..*self }
    }
}

/// The one test of whether intervals are a series.
pub(crate) fn check(intervals: &[Interval]) -> Result<(), SeriesError> {
    let mut previous_end = f64::NEG_INFINITY;
    for (index, &Interval { end, duration, .. }) in intervals.iter().enumerate() {
        let problem = if !(end.is_finite() && duration.is_finite()) {
            "is not finite"
        } else if duration <= SAME_TIME {
            "is not positive"
        } else if end.abs() > LATEST_TIME || duration > LATEST_TIME {
            "lies more than three years from time 0"
        } else if end - duration < previous_end - SAME_TIME {
            "starts before the previous one ends"
        } else {
            previous_end = end;
            continue;
        };
        return Err(SeriesError { index, end, duration, problem });
    }
    Ok(())
}

/// The stretches without a gap. Successive differences are taken inside these only.
pub fn runs(intervals: &[Interval]) -> impl Iterator<Item = &[Interval]> {
    intervals.chunk_by(|previous, next| next.follows(previous))
}

/// A stretch of time that holds the beats after `start`, up to and including `end`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Span {
    pub start: f64,
    pub end: f64,
}

impl Span {
    pub const ALL: Self = Self { start: f64::NEG_INFINITY, end: f64::INFINITY };

    pub(crate) fn stretched(self, factor: f64) -> Self {
        Self { start: factor * self.start, end: factor * self.end }
    }

    pub fn length(self) -> f64 {
        self.end - self.start
    }

    /// Positions of the time-ordered `items` that fall inside.
    pub fn select<T>(self, items: &[T], time: impl Fn(&T) -> f64) -> Range<usize> {
        let after = |edge: f64| items.partition_point(|item| time(item) <= edge + SAME_TIME);
        let first = after(self.start);
        first..after(self.end).max(first)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn refuses_what_is_not_a_series() {
        for (second, problem) in [
            (Interval::measured(2.0, f64::NAN), "is not finite"),
            (Interval::measured(2.0, 0.0), "is not positive"),
            (Interval::measured(1.5, 0.8), "starts before the previous one ends"),
            (Interval::measured(2e9, 0.8), "lies more than three years from time 0"),
        ] {
            let error = RrSeries::new(vec![Interval::measured(1.0, 1.0), second]).unwrap_err();
            assert_eq!((error.index, error.problem), (1, problem));
        }
    }

    #[test]
    fn a_dropped_interval_leaves_a_gap_and_both_its_beats() {
        let series = RrSeries::from_durations(&[1.0, 0.5, 1.0, 1.0]).unwrap().keeping(|i| i != 1);
        assert_eq!(series.gaps().collect::<Vec<_>>(), [Span { start: 1.0, end: 1.5 }]);
        assert_eq!(series.beats(), [0.0, 1.0, 1.5, 2.5, 3.5]);
        assert_eq!(runs(series.intervals()).map(<[_]>::len).collect::<Vec<_>>(), [1, 2]);
    }

    #[test]
    fn an_interval_on_an_edge_belongs_to_the_earlier_span() {
        let series = RrSeries::from_durations(&[0.1; 6]).unwrap();
        assert_eq!(series.within(Span { start: 0.0, end: 0.3 }).len(), 3);
        assert_eq!(series.within(Span { start: 0.3, end: 0.6 }).len(), 3);
    }
}
