//! The model as it follows a recording, and the intervals that it may learn from.

use super::model::{Example, History, Model, ORDER};
use crate::correct::period::nearby;
use crate::correct::pieces::Piece;
use crate::numeric::moving::sorted_quantile;

/// The model is fitted to this many seconds, or further back where they hold fewer examples than this.
const WINDOW: f64 = 60.0;
const ENOUGH_EXAMPLES: usize = 30;

/// An interval is typical within this many median deviations of the local period, and always within
/// the first share of it and never beyond the second.
const DEVIATIONS: f64 = 7.0;
const TYPICAL_SHARES: [f64; 2] = [0.05, 0.4];

/// Intervals on each side for the median deviation: about a minute in all.
const REACH: usize = 35;

/// A start looks no further than this many pieces for its examples.
const FURTHEST: usize = 400;

/// Whether each piece is near enough to its period to learn from. One fault among the examples
/// would widen the model for a minute, and hide the faults that follow.
pub(super) fn typical(pieces: &[Piece], periods: &[f64]) -> Vec<bool> {
    let [always, never] = TYPICAL_SHARES;
    let deviation = |(piece, period): (&Piece, &f64)| {
        piece.recorded().map(|own| (own / period - 1.0).abs()).filter(|&share| share <= never)
    };
    let deviations: Vec<Option<f64>> = pieces.iter().zip(periods).map(deviation).collect();
    let usual = nearby(&deviations, REACH, |sorted| sorted_quantile(sorted, 0.5));
    let limit = |k: usize| usual.as_ref().map_or(0.0, |usual| DEVIATIONS * usual[k]).max(always);
    deviations.iter().enumerate().map(|(k, own)| own.is_some_and(|own| own <= limit(k))).collect()
}

pub(super) struct Tracker {
    model: Model,
    pub history: History,
    /// 1 for each interval of the history that was not recorded.
    guessed: History,
    examples: Vec<Example>,
}

impl Tracker {
    /// For the first of `pieces`, which has no past. The model reads much the same in both
    /// directions, so it learns from the minute to come, backwards, and supplies that past itself.
    pub fn start(pieces: &[Piece], typical: &[bool], period: f64) -> Self {
        let start = pieces[0].interval.start();
        let each = pieces.iter().zip(typical).take(FURTHEST).filter(|own| *own.1);
        let coming: Vec<_> = (each.map(|(piece, _)| piece.interval).enumerate())
            .take_while(|(k, own)| own.end < start + WINDOW || *k < ENOUGH_EXAMPLES + ORDER)
            .map(|(_, own)| own)
            .collect();
        let mut history = History([coming.last().map_or(period, |own| own.duration); ORDER]);
        let mut examples = Vec::new();
        for (seen, own) in coming.iter().rev().enumerate() {
            if seen >= ORDER {
                examples.push(Example {
                    history,
                    duration: own.duration,
                    time: 2.0 * start - own.end,
                });
            }
            history = history.then(own.duration);
        }
        let mut model = Model::plain(period);
        model.fit(&examples);
        let past: Vec<f64> = model.expected(history).take(ORDER).collect();
        let history = History(std::array::from_fn(|lag| past[lag]));
        Self { model, history, guessed: History([1.0; ORDER]), examples }
    }

    /// For the next interval.
    pub fn model(&self) -> Model {
        self.model.widened(self.guessed)
    }

    /// Passes an interval that ends at `time`, and fits the model anew.
    pub fn learn(&mut self, duration: f64, time: f64) {
        self.examples.push(Example { history: self.history, duration, time });
        let old = self.examples.partition_point(|own| own.time < time - WINDOW);
        self.examples.drain(..old.min(self.examples.len().saturating_sub(ENOUGH_EXAMPLES)));
        self.model.fit(&self.examples);
        self.pass(duration);
    }

    /// Passes a recorded interval that is no example.
    pub fn pass(&mut self, duration: f64) {
        (self.history, self.guessed) = (self.history.then(duration), self.guessed.then(0.0));
    }

    /// Passes the `parts` of a repair. Without any, an expected interval stands in for the gap.
    pub fn pass_repair(&mut self, parts: &[f64]) {
        let expected = [self.model.mean(self.history)];
        for &part in if parts.is_empty() { &expected } else { parts } {
            (self.history, self.guessed) = (self.history.then(part), self.guessed.then(1.0));
        }
    }
}
