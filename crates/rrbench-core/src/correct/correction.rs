//! What a corrector gives back.

use super::draws::Draws;
use super::messages::{Failure, Note};
use crate::series::{Interval, RrSeries, Span};

#[derive(Debug, Clone, PartialEq)]
pub struct Correction {
    pub output: Output,
    /// What was changed and why, in time order.
    pub edits: Vec<Edit>,
    pub notes: Vec<NotedSpan>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Output {
    /// One series, on the recording's clock.
    Series(RrSeries),
    /// Equally likely series on the recording's clock.
    Draws(Draws),
    /// Values laid end to end, so that the clock drifts from the recording's. `recorded_at` says
    /// where on the recording's clock each one belongs, so windows still hold the same stretch.
    Joined { series: RrSeries, recorded_at: Vec<f64> },
    /// Recorded beats, each with the number of beats so far, which a gap makes fractional.
    BeatCount { times: Vec<f64>, counts: Vec<f64> },
}

/// One fault that a corrector acted on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Edit {
    /// On the recording's clock: the beat at fault, or the end of the interval or gap at fault.
    pub time: f64,
    pub cause: Cause,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    /// A gap, or an interval that hides lost beats, was filled.
    Filled,
    /// An interval that hides lost beats was removed, and left a gap.
    Dropped,
    /// A false beat was removed.
    Extra,
    /// A beat that came too early or too late was moved.
    Ectopic,
    /// An interval outside fixed or statistical bounds was replaced or removed.
    Outlier,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct NotedSpan {
    pub span: Span,
    pub note: Note,
}

impl Correction {
    pub fn new(output: Output, mut edits: Vec<Edit>) -> Self {
        edits.sort_by(|a, b| a.time.total_cmp(&b.time));
        Self { output, edits, notes: Vec::new() }
    }

    /// With every time multiplied by `factor`.
    pub(crate) fn stretched(mut self, factor: f64) -> Self {
        let each = |times: Vec<f64>| times.into_iter().map(|time| factor * time).collect();
        self.edits.iter_mut().for_each(|edit| edit.time *= factor);
        for NotedSpan { span, note } in &mut self.notes {
            *span = span.stretched(factor);
            if let Note::LongGap { max_gap } = note {
                *max_gap *= factor;
            }
        }
        let output = match self.output {
            Output::Series(series) => Output::Series(series.stretched(factor)),
            Output::Draws(draws) => Output::Draws(draws.stretched(factor)),
            Output::Joined { series, recorded_at } => {
                Output::Joined { series: series.stretched(factor), recorded_at: each(recorded_at) }
            }
            Output::BeatCount { times, counts } => Output::BeatCount { times: each(times), counts },
        };
        Self { output, ..self }
    }

    /// Checks `intervals`, which are on the recording's clock.
    pub fn of_intervals(intervals: Vec<Interval>, edits: Vec<Edit>) -> Result<Self, Failure> {
        Ok(Self::new(Output::Series(RrSeries::new(intervals)?), edits))
    }
}

/// Builds an [`Output::Joined`], interval by interval.
#[derive(Debug)]
pub(super) struct Joining {
    clock: f64,
    intervals: Vec<Interval>,
    recorded_at: Vec<f64>,
}

impl Joining {
    pub fn new(start: f64, capacity: usize) -> Self {
        let (intervals, recorded_at) = (Vec::with_capacity(capacity), Vec::with_capacity(capacity));
        Self { clock: start, intervals, recorded_at }
    }

    /// The interval's own end time says where it belongs on the recording's clock.
    pub fn push(&mut self, interval: Interval) {
        self.clock += interval.duration;
        self.recorded_at.push(interval.end);
        self.intervals.push(interval.placed(self.clock, interval.duration));
    }

    pub fn leave_gap(&mut self, seconds: f64) {
        self.clock += seconds;
    }

    pub fn finish(self, edits: Vec<Edit>) -> Result<Correction, Failure> {
        let series = RrSeries::new(self.intervals)?;
        Ok(Correction::new(Output::Joined { series, recorded_at: self.recorded_at }, edits))
    }
}

impl Output {
    /// The one series, or the most typical draw; none for a beat count.
    pub fn typical(&self) -> Option<&RrSeries> {
        match self {
            Self::Series(series) | Self::Joined { series, .. } => Some(series),
            Self::Draws(draws) => Some(draws.typical()),
            Self::BeatCount { .. } => None,
        }
    }

    /// Lays out each series in turn, the most typical first.
    pub fn each(&self) -> impl Iterator<Item = RrSeries> {
        let others = if let Self::Draws(draws) = self { Some(draws) } else { None };
        let others =
            others.into_iter().flat_map(|draws| (1..draws.count()).map(|draw| draws.series(draw)));
        self.typical().cloned().into_iter().chain(others)
    }

    pub fn draws(&self) -> Vec<RrSeries> {
        self.each().collect()
    }

    /// The intervals of one of [`Self::each`] that belong to `span` on the recording's clock.
    pub fn within<'a>(&self, draw: &'a RrSeries, span: Span) -> &'a [Interval] {
        match self {
            Self::Joined { recorded_at, .. } => &draw.intervals()[span.select(recorded_at, |&t| t)],
            _ => draw.within(span),
        }
    }
}
