//! Atrial fibrillation: each interval is drawn afresh from one wide distribution, whatever came before.

use super::super::track::Slot;

/// The standard deviation of the logarithm of an interval: the least, the usual and the greatest.
const SPREADS: [f64; 3] = [0.11, 0.2, 0.35];

/// The intervals that are remembered, and those that a fresh state counts for.
const LEVEL_MEMORY: f64 = 10.0;
const SPREAD_MEMORY: f64 = 40.0;
const FRESH_WEIGHT: f64 = 3.0;

/// The chance that an interval is no part of it, such as one that hides lost beats.
const STRAY: f64 = 0.015;

/// Fibrillation must fit better than sinus rhythm by this factor for each beat. A lively heart is
/// far commoner than slow fibrillation, and the two come close.
const MARGIN: f64 = 1.07;

#[derive(Debug, Clone, Copy)]
pub(super) struct Fibrillation {
    /// The mean and the variance of the logarithm of an interval in seconds.
    level: f64,
    variance: f64,
    seen: f64,
}

impl Fibrillation {
    /// At the start of `slots`, whose first few give the level.
    pub fn fresh(slots: &[Slot]) -> Self {
        let first = slots.iter().take(4);
        let logs = first.clone().map(|slot| slot.interval.duration.clamp(0.25, 2.0).ln());
        let level = logs.sum::<f64>() / first.len() as f64;
        Self { level, variance: SPREADS[1].powi(2), seen: FRESH_WEIGHT }
    }

    pub fn period(&self) -> f64 {
        self.level.exp()
    }

    fn variance(&self) -> f64 {
        self.variance.clamp(SPREADS[0].powi(2), SPREADS[2].powi(2))
    }

    pub fn density(&self, interval: f64) -> f64 {
        let (square, variance) = ((interval.ln() - self.level).powi(2), self.variance());
        let bell = (-0.5 * square / variance).exp() / (std::f64::consts::TAU * variance).sqrt();
        let stray = 0.4 / (1.0 + square).powi(3);
        ((1.0 - STRAY) * bell + STRAY * stray) / (MARGIN * interval)
    }

    pub fn see(&mut self, interval: f64) {
        let bound = 3.0 * self.variance().sqrt();
        let away = (interval.ln() - self.level).clamp(-bound, bound);
        self.seen += 1.0;
        self.level += away / self.seen.min(LEVEL_MEMORY);
        self.variance += (away * away - self.variance) / (self.seen + 5.0).min(SPREAD_MEMORY);
    }
}
