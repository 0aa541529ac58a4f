//! Sinus rhythm, learnt beat by beat: a level, and swings about it that go on as they were going.
//!
//! However lively such a heart is, its next interval can mostly be foreseen, by the one before or
//! by the breath. That, and not the size of its steps, sets it apart from fibrillation.

use super::super::filter::Forecast;
use super::super::track::{LEAST_SPREAD, Slot};

/// Weights on the last two intervals: a rate that stays, one that drifts back, and breaths of about
/// nine, five, four and three beats.
const SWINGS: [[f64; 2]; 6] =
    [[0.9, 0.0], [0.5, 0.0], [1.25, -0.55], [0.6, -0.55], [0.05, -0.6], [-0.45, -0.5]];

/// The intervals that are remembered: for the level, for the errors of the forecasts, and for how
/// far the heart ranges. A fresh state counts for the last number.
const LEVEL_MEMORY: f64 = 8.0;
const ERROR_MEMORY: f64 = 16.0;
const RANGE_MEMORY: f64 = 24.0;
const FRESH_WEIGHT: f64 = 4.0;

/// The error of a forecast is at most this share of the level, at one beat a second. A faster
/// heart has less room, as the vagus has let go of it.
const LARGEST_ERROR: f64 = 0.07;

/// It may be larger, as long as it is under this share of how far the heart ranges.
const FORESEEN: f64 = 0.45;

/// The chance that an interval is anywhere in the heart's range, in spite of the forecast.
const LEAP: f64 = 0.15;

/// A heart that ranges by more than this share swings between two levels, with the vagus on and off.
/// The chance of a leap to one of them, and their place and spread in standard deviations of the range.
const TWO_LEVELS: f64 = 0.12;
const WIDE_LEAP: f64 = 0.55;
const LEVEL_AT: f64 = 0.95;
const LEVEL_SPREAD: f64 = 0.45;

/// The standard deviation of that range is at most this share of the level, at one beat a second.
const LARGEST_RANGE: f64 = 0.24;

/// The error of a forecast in a calm heart, as a share of the level.
const CALM: f64 = 0.03;

/// How far the first interval after a gap may lie from the level, and how far the level may be off
/// in a sum of intervals, as shares of it.
const START_DOUBT: f64 = 0.08;
const LEVEL_DOUBT: f64 = 0.015;

#[derive(Debug, Clone, Copy)]
pub(super) struct Sinus {
    /// In seconds.
    pub level: f64,
    /// The last two intervals, the latest first.
    latest: [f64; 2],
    /// Squared, and as shares of the level: the scale of each swing's errors, the standard deviation
    /// about the level, and what a gap adds to the next forecast's error.
    errors: [f64; SWINGS.len()],
    range: f64,
    doubt: f64,
    /// The swing with the least error.
    best: usize,
    seen: f64,
}

impl Sinus {
    /// From the guess at a `slot`.
    pub fn fresh(slot: &Slot) -> Self {
        let error = (0.8 * slot.spread / slot.period).powi(2);
        Self {
            level: slot.period,
            latest: [slot.period; 2],
            errors: [error; SWINGS.len()],
            range: 2.0 * error,
            doubt: START_DOUBT.powi(2),
            best: 0,
            seen: FRESH_WEIGHT,
        }
    }

    fn next(&self, [latest, earlier]: [f64; 2]) -> f64 {
        let [a, b] = self.latest.map(|own| own - self.level);
        (self.level + latest * a + earlier * b).max(0.5 * self.level)
    }

    fn room(&self) -> f64 {
        (self.level * self.level).min(1.2)
    }

    /// Squared, as a share of the level.
    fn error(&self) -> f64 {
        let largest = (LARGEST_ERROR * self.room()).max(2.0 * LEAST_SPREAD);
        let largest = largest.max(FORESEEN * self.range().sqrt());
        self.errors[self.best].clamp(LEAST_SPREAD.powi(2), largest * largest)
    }

    fn range(&self) -> f64 {
        self.range.min((LARGEST_RANGE * self.room()).powi(2))
    }

    /// Of the sum of the next `count` intervals.
    pub fn forecast(&self, count: usize) -> Forecast {
        let (n, next) = (count as f64, self.next(SWINGS[self.best]));
        let lasting = 0.5 * (self.latest[0].midpoint(next) - self.level) * (n - 1.0).min(4.0);
        let own = n * self.error() + 1.2 * (n - 1.0) * self.range();
        let variance = own + n * n * self.doubt + (n * n - 1.0) * LEVEL_DOUBT.powi(2);
        Forecast::new(next + (n - 1.0) * self.level + lasting, variance * self.level.powi(2), count)
    }

    /// Of the next interval, which has this `forecast`.
    pub fn density(&self, forecast: Forecast, interval: f64) -> f64 {
        let spread = (self.range() * self.level.powi(2)).max(forecast.variance).sqrt();
        let away = (interval - self.level) / spread;
        let bell = |z: f64| (-0.5 * z * z).exp() / std::f64::consts::TAU.sqrt();
        let (chance, leap) = if self.range() > TWO_LEVELS.powi(2) {
            (WIDE_LEAP, bell((away.abs() - LEVEL_AT) / LEVEL_SPREAD) / (2.0 * LEVEL_SPREAD))
        } else {
            (LEAP, bell(away))
        };
        (1.0 - chance) * forecast.density_of_one(interval) + chance * leap / spread
    }

    /// Moves on by one recorded interval.
    pub fn see(&mut self, interval: f64) {
        let share = |ahead: f64| ((interval - ahead) / self.level).powi(2);
        self.seen += 1.0;
        let (rate, floor) = (1.0 / self.seen.min(ERROR_MEMORY), LEAST_SPREAD.powi(2) + self.doubt);
        let squares = SWINGS.map(|swing| share(self.next(swing)));
        // Student's weights, so that one surprise does not pass for liveliness.
        let weight = |square: f64| 5.0 / (4.0 + square / (self.error() + floor));
        let weighted = squares.map(|square| square * weight(square));
        for (error, square) in self.errors.iter_mut().zip(weighted) {
            *error += rate * (square - *error);
        }
        let least = (0..SWINGS.len()).min_by(|&a, &b| self.errors[a].total_cmp(&self.errors[b]));
        self.best = least.unwrap_or(0);
        let away = share(self.level).min(16.0 * (self.range + floor));
        self.range += (away - self.range) / self.seen.min(RANGE_MEMORY);
        let trust = self.doubt / (self.doubt + self.range + LEAST_SPREAD.powi(2));
        self.follow(interval, (1.0 / LEVEL_MEMORY).max(0.5 * trust));
        (self.latest, self.doubt) = ([interval, self.latest[0]], 0.0);
    }

    /// Moves on by `count` intervals of which only the `sum` is known.
    pub fn see_sum(&mut self, sum: f64, count: usize) {
        let (n, mean) = (count as f64, sum / count as f64);
        self.follow(mean, (n / LEVEL_MEMORY).min(0.6));
        self.latest = [mean; 2];
        self.doubt = self.range() * (0.15 * n).min(1.0) + (n * 0.003).min(0.05).powi(2);
    }

    /// Moves on over a time in which the sinus node was not seen.
    pub fn lose_sight(&mut self, is_long: bool) {
        self.latest = [self.latest[0].midpoint(self.level); 2];
        self.doubt = if is_long { START_DOUBT.powi(2) } else { self.doubt + 0.3 * self.range() };
        self.doubt = self.doubt.min(START_DOUBT.powi(2).max(self.range()));
    }

    /// Forgets any liveliness beyond that of a calm heart.
    pub fn calm(&mut self) {
        self.errors = self.errors.map(|error| error.min(CALM.powi(2)));
        self.range = self.range.min(2.0 * CALM.powi(2));
        (self.doubt, self.seen) = (self.doubt.min(self.range), self.seen.min(2.0 * FRESH_WEIGHT));
    }

    fn follow(&mut self, interval: f64, rate: f64) {
        self.level += rate * (interval.clamp(0.5 * self.level, 2.0 * self.level) - self.level);
        self.level = self.level.clamp(0.2, 3.0);
    }
}
