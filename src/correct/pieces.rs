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

pub(super) fn pieces(input: Input) -> Vec<Piece> {
    let mut losses = input.losses.unwrap_or_default().iter().peekable();
    let mut pieces: Vec<Piece> = Vec::with_capacity(2 * input.series.len());
    for &interval in input.series.intervals() {
        let hole = pieces.last().filter(|last| !interval.follows(&last.interval)).map(|last| {
            Interval::estimated(interval.start(), interval.start() - last.interval.end)
        });
        let mut add = |interval: Interval, is_hole| {
            let loss = losses.next_if(|loss| loss.span.end <= interval.end + SAME_TIME);
            pieces.push(Piece { interval, is_hole, known: loss.map(|loss| loss.intervals) });
        };
        if let Some(hole) = hole {
            add(hole, true);
        }
        add(interval, false);
    }
    pieces
}

/// Estimated intervals of the given `durations`, which add up to that of `whole`.
pub(super) fn cut(whole: Interval, durations: &[f64]) -> impl Iterator<Item = Interval> {
    let mut end = whole.start();
    durations.iter().enumerate().map(move |(index, &duration)| {
        end = if index + 1 == durations.len() { whole.end } else { end + duration };
        Interval::estimated(end, duration)
    })
}
