//! Iterative gap filling. Each pass tries one more beat in every open gap of the whole segment,
//! so that the short gaps are mended first and the median is sound when the long ones come.
//!
//! Cajal et al., Sensors 22(15):5774, 2022, section 2.4 (L and NL).

use std::marker::PhantomData;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::bounds::{MAX_GAP, SHORTEST_FILL, check_max_gap};
use super::curve::Curve;
use super::gap_detector::{GAP_FACTOR, Preset};
use super::pieces::{Piece, cut, pieces};
use super::{Cause, Correction, Corrector, Edit, Failure, Input};
use crate::numeric::interpolate::{Interpolant, Kind};
use crate::seed::Stream;
use crate::settings::{Invalid, Parameters};

/// A fill is too dense below this many times the expected interval.
const OVERFILL_FACTOR: f64 = 0.9;

/// The authors' Hermite code neither opens a gap nor accepts a fill below this many seconds.
const HERMITE_FLOOR: f64 = 0.5;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default, bound = "")]
pub(super) struct GapFilling<C: Curve> {
    preset: Preset,
    max_gap: f64,
    #[serde(skip)]
    curve: PhantomData<C>,
}

impl<C: Curve> Default for GapFilling<C> {
    fn default() -> Self {
        Self { preset: Preset::Text, max_gap: MAX_GAP, curve: PhantomData }
    }
}

impl<C: Curve> Parameters for GapFilling<C> {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        check_max_gap(self.max_gap)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum State {
    /// A later pass may still find it long, once the median has fallen.
    Plausible,
    /// The next pass tries this many intervals.
    Open(usize),
    Settled,
    /// Stays a gap.
    Abandoned,
}

impl<C: Curve> Corrector for GapFilling<C> {
    fn correct(&self, input: Input, _: &mut Stream) -> Result<Correction, Failure> {
        let mut pieces = pieces(input);
        let start = |piece: &Piece| match piece.known {
            Some(count) => State::Open(count),
            None if piece.is_hole => State::Open(1),
            None if input.losses.is_some() => State::Settled,
            None => State::Plausible,
        };
        let mut states: Vec<State> = pieces.iter().map(start).collect();
        let mut edits = Vec::new();
        loop {
            let expected = self.preset.expected(&pieces);
            self.open_gaps(&pieces, &expected, &mut states);
            let mut fills = Vec::new();
            // The median only changes when a gap is filled.
            while fills.is_empty() && states.iter().any(|state| matches!(state, State::Open(_))) {
                fills = self.pass(&pieces, &expected, &mut states);
            }
            if fills.is_empty() {
                break;
            }
            edits.extend(fills.iter().map(|&(index, _)| Edit {
                time: pieces[index].interval.end,
                cause: Cause::Filled,
            }));
            (pieces, states) = splice(pieces, states, fills);
        }
        let mut intervals = Vec::with_capacity(pieces.len());
        for (piece, state) in pieces.iter().zip(states) {
            if state != State::Abandoned {
                intervals.push(piece.interval);
            } else if !piece.is_hole {
                edits.push(Edit { time: piece.interval.end, cause: Cause::Dropped });
            }
        }
        Correction::of_intervals(intervals, edits)
    }

    fn uses_known_losses(&self) -> bool {
        true
    }
}

impl<C: Curve> GapFilling<C> {
    const IS_HERMITE: bool = matches!(C::KIND, Kind::Pchip);

    fn floor(&self) -> f64 {
        if Self::IS_HERMITE && self.preset == Preset::Authors { HERMITE_FLOOR } else { 0.0 }
    }

    fn open_gaps(&self, pieces: &[Piece], expected: &[f64], states: &mut [State]) {
        for ((piece, expected), state) in pieces.iter().zip(expected).zip(states) {
            let duration = piece.interval.duration;
            if *state == State::Plausible && duration > (GAP_FACTOR * expected).max(self.floor()) {
                *state = State::Open(2);
            }
            let is_sliver = piece.is_hole && piece.known.is_none() && duration < expected / 2.0;
            if matches!(state, State::Open(_)) && (duration > self.max_gap || is_sliver) {
                *state = State::Abandoned;
            }
        }
    }

    /// The gaps that this pass closes, each with its new intervals.
    fn pass(
        &self,
        pieces: &[Piece],
        expected: &[f64],
        states: &mut [State],
    ) -> Vec<(usize, Vec<f64>)> {
        let mut fills = Vec::new();
        for (index, piece) in pieces.iter().enumerate() {
            let State::Open(count) = states[index] else { continue };
            let fill = self.fill(pieces, states, index, count);
            if piece.known.is_some() {
                fills.push((index, fill));
            } else if count > 1 && self.is_overfilled(&fill, expected[index]) {
                // A long interval that falls back to no beat is found again by the next pass,
                // which overfills it too and falls back to one.
                let fewest = if piece.is_hole { 1 } else { 2 };
                if piece.interval.duration / (fewest as f64) < SHORTEST_FILL {
                    states[index] = if piece.is_hole { State::Abandoned } else { State::Settled };
                } else {
                    fills.push((index, self.fill(pieces, states, index, fewest.max(count - 1))));
                }
            } else if fill.iter().all(|&duration| duration < self.acceptance() * expected[index]) {
                fills.push((index, fill));
            } else {
                states[index] = State::Open(count + 1);
            }
        }
        fills
    }

    fn acceptance(&self) -> f64 {
        match self.preset {
            Preset::Text => 1.1,
            Preset::Authors if Self::IS_HERMITE => 1.4,
            Preset::Authors => 1.05,
        }
    }

    fn is_overfilled(&self, fill: &[f64], expected: f64) -> bool {
        let bound = OVERFILL_FACTOR * expected;
        let by_preset = match self.preset {
            Preset::Text => fill.iter().any(|&duration| duration <= bound),
            Preset::Authors => fill.iter().all(|&duration| duration < bound.max(self.floor())),
        };
        by_preset || fill.iter().all(|&duration| duration < SHORTEST_FILL)
    }

    /// `count` intervals that add up to the piece at `index`.
    fn fill(&self, pieces: &[Piece], states: &[State], index: usize, count: usize) -> Vec<f64> {
        let mut shape = if Self::IS_HERMITE {
            hermite_shape(pieces, states, index, count)
        } else {
            vec![1.0; count]
        };
        let scale = pieces[index].interval.duration / shape.iter().sum::<f64>();
        shape.iter_mut().for_each(|value| *value *= scale);
        shape
    }
}

/// PCHIP over the index, with other gaps masked. It is local, so two points a side are enough.
fn hermite_shape(pieces: &[Piece], states: &[State], index: usize, count: usize) -> Vec<f64> {
    const REACH: usize = 50;
    let is_sound = |&k: &usize| {
        matches!(states[k], State::Plausible | State::Settled)
            && pieces[k].interval.duration >= SHORTEST_FILL
    };
    let mut near: Vec<usize> =
        (index.saturating_sub(REACH)..index).rev().filter(is_sound).take(2).collect();
    near.reverse();
    near.extend((index + 1..pieces.len()).take(REACH).filter(is_sound).take(2));
    let x: Vec<f64> =
        near.iter().map(|&k| if k < index { k } else { k + count - 1 } as f64).collect();
    let y: Vec<f64> = near.iter().map(|&k| pieces[k].interval.duration).collect();
    let (Some(&first), Some(&last)) = (x.first(), x.last()) else { return vec![1.0; count] };
    let curve = Interpolant::new(Kind::Pchip, &x, &y);
    (index..index + count).map(|k| curve.at((k as f64).clamp(first, last))).collect()
}

fn splice(
    pieces: Vec<Piece>,
    states: Vec<State>,
    fills: Vec<(usize, Vec<f64>)>,
) -> (Vec<Piece>, Vec<State>) {
    let mut fills = fills.into_iter().peekable();
    let mut spliced: (Vec<Piece>, Vec<State>) = Default::default();
    for (index, (piece, state)) in pieces.into_iter().zip(states).enumerate() {
        match fills.next_if(|fill| fill.0 == index) {
            Some((_, durations)) => {
                spliced.extend(cut(piece.interval, &durations).map(|interval| {
                    (Piece { interval, is_hole: false, known: None }, State::Settled)
                }))
            }
            None => spliced.extend([(piece, state)]),
        }
    }
    spliced
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::correct::curve::{Linear, Pchip};
    use crate::correct::{corrected, corrected_ms};
    use crate::testing::{assert_close, series_ms};

    /// What replaces `gap` among intervals of 1000 ms.
    fn fill<C: Curve>(preset: Preset, gap: f64) -> Vec<f64> {
        let series = series_ms(&[[1000.0; 10].as_slice(), &[gap], &[1000.0; 10]].concat());
        let filled = corrected_ms(&GapFilling::<C> { preset, ..Default::default() }, &series);
        filled[10..filled.len() - 10].to_vec()
    }

    #[test]
    fn adds_beats_until_all_are_under_the_presets_bound() {
        assert_close(&fill::<Linear>(Preset::Text, 2100.0), &[1050.0; 2], 1e-9);
        assert_close(&fill::<Linear>(Preset::Text, 10_000.0), &[1000.0; 10], 1e-9);
        assert_close(&fill::<Linear>(Preset::Text, 6480.0), &[1080.0; 6], 1e-9);
        assert_eq!(fill::<Linear>(Preset::Authors, 6480.0).len(), 7);
        assert_eq!(fill::<Pchip>(Preset::Authors, 6480.0).len(), 5);
    }

    #[test]
    fn an_overfilled_gap_falls_back_to_one_beat_fewer_but_not_to_none() {
        assert_close(&fill::<Linear>(Preset::Text, 2500.0), &[1250.0; 2], 1e-9);
        assert_close(&fill::<Linear>(Preset::Text, 1700.0), &[850.0; 2], 1e-9);
    }

    #[test]
    fn hermite_follows_the_trend_and_keeps_the_sum() {
        let series = series_ms(&[940.0, 960.0, 980.0, 1000.0 + 1020.0, 1040.0, 1060.0, 1080.0]);
        let filled = corrected_ms(&GapFilling::<Pchip>::default(), &series);
        assert_close(&filled, &[940.0, 960.0, 980.0, 1000.0, 1020.0, 1040.0, 1060.0, 1080.0], 1e-9);
    }

    #[test]
    fn a_hole_is_filled_and_a_minute_is_not() {
        let mut intervals = vec![800.0; 40];
        intervals[30] = 60_000.0;
        let series = series_ms(&intervals).keeping(|index| ![5, 10, 11].contains(&index));
        let output = corrected(&GapFilling::<Linear>::default(), &series).output;
        assert_close(&output.draws()[0].durations(), &[0.8; 39], 1e-9);
        assert_eq!(output.draws()[0].gaps().count(), 1);
    }
}
