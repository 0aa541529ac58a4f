//! Equally likely versions of one series. What they all share is held once.

use std::ops::Range;

use crate::seed::Seed;
use crate::series::{Interval, RrSeries, SeriesError, Span, check};

#[derive(Debug, Clone, PartialEq)]
pub struct Draws {
    /// The first draw, which is the most typical.
    typical: RrSeries,
    count: usize,
    /// The independent draws that they are worth.
    independent: usize,
    /// In time order.
    patches: Vec<Patch>,
    /// The stretches that are as they were recorded because no model applies, in time order.
    uncorrected: Vec<Span>,
    /// For what is drawn later, window by window.
    seed: Seed,
}

/// A stretch in which the draws differ.
#[derive(Debug, Clone, PartialEq)]
struct Patch {
    /// The typical draw's intervals there.
    replaces: Range<usize>,
    span: Span,
    /// Those of each draw, end to end, and where each draw's begin.
    intervals: Vec<Interval>,
    starts: Vec<u32>,
}

impl Patch {
    fn of(&self, draw: usize) -> &[Interval] {
        &self.intervals[self.starts[draw] as usize..self.starts[draw + 1] as usize]
    }
}

/// Gathers [`Draws`] stretch by stretch.
#[derive(Debug, Default)]
pub(super) struct Gathering {
    typical: Vec<Interval>,
    patches: Vec<Patch>,
}

impl Gathering {
    /// One version for each draw, or a single one for all.
    pub fn of(versions: &[impl AsRef<[Interval]>]) -> Result<Self, SeriesError> {
        let mut rests: Vec<&[Interval]> = versions.iter().map(AsRef::as_ref).collect();
        let typical = rests[0];
        let mut is_shared = vec![true; typical.len()];
        for version in &rests[1..] {
            check(version)?;
            let mut others = version.iter().peekable();
            for (own, is_shared) in
                typical.iter().zip(&mut is_shared).filter(|(_, is_shared)| **is_shared)
            {
                while others.next_if(|other| other.end < own.end).is_some() {}
                *is_shared = others.peek() == Some(&own);
            }
        }
        let (mut patches, mut next) = (Vec::new(), 0);
        for anchor in (0..=typical.len()).filter(|&index| is_shared.get(index) != Some(&false)) {
            let time = typical.get(anchor).map_or(f64::INFINITY, |shared| shared.end);
            let length = |rest: &[Interval]| rest.iter().take_while(|own| own.end < time).count();
            if rests.iter().any(|rest| length(rest) > 0) {
                let (mut intervals, mut starts) =
                    (Vec::with_capacity((anchor - next) * rests.len()), vec![0]);
                for rest in &mut rests {
                    intervals.extend(rest.split_off(..length(rest)).unwrap_or_default());
                    starts.push(intervals.len() as u32);
                }
                intervals.shrink_to_fit();
                let start = intervals.iter().map(Interval::start).fold(f64::INFINITY, f64::min);
                let end = intervals.iter().map(|own| own.end).fold(start, f64::max);
                patches.push(Patch {
                    replaces: next..anchor,
                    span: Span { start, end },
                    intervals,
                    starts,
                });
            }
            rests.iter_mut().for_each(|rest| *rest = rest.get(1..).unwrap_or_default());
            next = anchor + 1;
        }
        Ok(Self { typical: typical.to_vec(), patches })
    }

    pub fn append(&mut self, later: Self) {
        let offset = self.typical.len();
        let moved = |patch: Patch| Patch {
            replaces: patch.replaces.start + offset..patch.replaces.end + offset,
            ..patch
        };
        self.patches.extend(later.patches.into_iter().map(moved));
        self.typical.extend(later.typical);
    }

    pub fn finish(self, count: usize, seed: Seed) -> Result<Draws, SeriesError> {
        let typical = RrSeries::new(self.typical)?;
        Ok(Draws {
            typical,
            count,
            independent: count,
            patches: self.patches,
            uncorrected: Vec::new(),
            seed,
        })
    }
}

impl Draws {
    /// `all` is not empty, and has the most typical first.
    pub fn new(all: &[RrSeries]) -> Result<Self, SeriesError> {
        let gathered = Gathering::of(&all.iter().map(RrSeries::intervals).collect::<Vec<_>>())?;
        gathered.finish(all.len(), Seed::new(0).of_recording(&all[0]))
    }

    pub(super) fn worth(self, independent: usize) -> Self {
        Self { independent, ..self }
    }

    /// The share of the draws that is worth as much as independent ones.
    pub(crate) fn independence(&self) -> f64 {
        self.independent as f64 / self.count as f64
    }

    pub(super) fn with_uncorrected(self, uncorrected: Vec<Span>) -> Self {
        Self { uncorrected, ..self }
    }

    /// The stretches that were left uncorrected, of those that reach into `span`.
    pub(crate) fn uncorrected_in(&self, span: Span) -> &[Span] {
        let later =
            &self.uncorrected[self.uncorrected.partition_point(|own| own.end <= span.start)..];
        &later[..later.partition_point(|own| own.start < span.end)]
    }

    pub(crate) fn seed(&self) -> Seed {
        self.seed
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn typical(&self) -> &RrSeries {
        &self.typical
    }

    fn patches_in(&self, span: Span) -> &[Patch] {
        let later =
            &self.patches[self.patches.partition_point(|patch| patch.span.end <= span.start)..];
        &later[..later.partition_point(|patch| patch.span.start < span.end)]
    }

    pub fn differ_in(&self, span: Span) -> bool {
        !self.patches_in(span).is_empty()
    }

    /// Writes the intervals of one draw that end inside `span` to `out`.
    pub fn lay(&self, draw: usize, span: Span, out: &mut Vec<Interval>) {
        let typical = self.typical.intervals();
        let Range { start: mut next, end } = span.select(typical, |own| own.end);
        out.clear();
        for patch in self.patches_in(span) {
            out.extend(&typical[next..patch.replaces.start.clamp(next, end)]);
            let own = patch.of(draw);
            let is_inside = patch.span.start > span.start && patch.span.end < span.end;
            out.extend(if is_inside { own } else { &own[span.select(own, |own| own.end)] });
            next = patch.replaces.end.clamp(next, end);
        }
        out.extend(&typical[next..end]);
    }

    pub fn series(&self, draw: usize) -> RrSeries {
        let mut intervals = Vec::new();
        self.lay(draw, Span::ALL, &mut intervals);
        self.typical.with(intervals)
    }

    pub(super) fn stretched(mut self, factor: f64) -> Self {
        self.uncorrected.iter_mut().for_each(|span| *span = span.stretched(factor));
        for patch in &mut self.patches {
            patch.span = patch.span.stretched(factor);
            patch.intervals.iter_mut().for_each(|own| own.stretch(factor));
        }
        Self { typical: self.typical.stretched(factor), ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::series_ms;

    #[test]
    fn each_draw_comes_back_whole_and_in_any_span() {
        let all = [
            series_ms(&[500.0, 500.0, 1000.0, 500.0, 250.0, 250.0]).keeping(|index| index != 0),
            series_ms(&[500.0, 500.0, 250.0, 750.0, 500.0, 500.0]),
            series_ms(&[500.0, 500.0, 1000.0, 500.0]),
        ];
        let (draws, mut laid) = (Draws::new(&all).unwrap(), Vec::new());
        assert_eq!(draws.patches.len(), 3);
        for (number, series) in all.iter().enumerate() {
            assert_eq!(&draws.series(number), series);
            for span in (0..14).flat_map(|a| {
                (a..14).map(move |b| Span { start: f64::from(a) / 4.0, end: f64::from(b) / 4.0 })
            }) {
                draws.lay(number, span, &mut laid);
                assert_eq!(laid, series.within(span));
            }
        }
    }
}
