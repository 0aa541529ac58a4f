//! A series as an unbroken row of pieces, so that a hole in time and an interval that hides
//! lost beats can be mended alike.

use super::Input;
use crate::series::{Interval, SAME_TIME};

#[derive(Debug, Clone, Copy)]
pub(super) struct Piece {
    pub interval: Interval,
    /// Nothing was recorded here.
    pub is_hole: bool,
    /// How many intervals it really holds, where the protocol says that it is a loss.
    pub known: Option<usize>,
}

impl Piece {
    /// Its duration, unless it is a hole.
    pub fn recorded(&self) -> Option<f64> {
        (!self.is_hole).then_some(self.interval.duration)
    }
}

pub(super) fn pieces(input: Input) -> Vec<Piece> {
    let mut pieces = Vec::with_capacity(2 * input.series.len());
    for_each_piece(input, |piece| pieces.push(piece));
    pieces
}

#[inline]
pub(super) fn for_each_piece(input: Input, mut visit: impl FnMut(Piece)) {
    let mut losses = input.losses.unwrap_or_default();
    let mut add = |interval: Interval, is_hole| {
        let loss = losses.first().filter(|loss| loss.span.end <= interval.end + SAME_TIME);
        losses = &losses[usize::from(loss.is_some())..];
        visit(Piece { interval, is_hole, known: loss.map(|loss| loss.intervals) });
    };
    let mut previous_end = f64::INFINITY;
    for &interval in input.series.intervals() {
        let gap = interval.start() - previous_end;
        if gap > SAME_TIME {
            add(Interval::estimated(interval.start(), gap), true);
        }
        add(interval, false);
        previous_end = interval.end;
    }
}

/// One estimated interval over all of `stretch`, which is not empty.
pub(super) fn joined(stretch: &[Piece]) -> Interval {
    let duration = stretch.iter().map(|piece| piece.interval.duration).sum();
    Interval::estimated(stretch[stretch.len() - 1].interval.end, duration)
}

/// Estimated intervals of the given `durations`, which add up to that of `whole`.
pub(super) fn cut(whole: Interval, durations: &[f64]) -> impl Iterator<Item = Interval> {
    let mut end = whole.start();
    durations.iter().enumerate().map(move |(index, &duration)| {
        end = if index + 1 == durations.len() { whole.end } else { end + duration };
        Interval::estimated(end, duration)
    })
}
