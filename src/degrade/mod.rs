//! Models of loss and artefact: one file each, and one line in [`REGISTRY`].

mod bernoulli;
mod burst;
mod false_beats;
mod isolated;
mod jitter;
mod loss;
mod markov;
mod none;
mod optical;
mod per_window;
mod ppg;
mod premature;
mod replay;
#[cfg(test)]
mod tests;

use std::fmt::Debug;

use rrbench_core::seed::Stream;
use rrbench_core::series::{RrSeries, SeriesError};
use rrbench_core::settings::{Entry, Invalid, entry};

pub(crate) static REGISTRY: &[Entry<dyn Degradation>] = &[
    entry!("none", none::Undamaged, "Adds no damage; a device's own gaps stay"),
    entry!("bernoulli", bernoulli::Bernoulli, "Loses each beat or interval independently"),
    entry!("isolated", isolated::Isolated, "Loses a fixed number of beats, never side by side"),
    entry!("per-window", per_window::PerWindow, "Loses the same share of every sliding window"),
    entry!("burst", burst::Burst, "Loses everything for some seconds"),
    entry!("markov", markov::Markov, "Loses runs of beats or intervals, by a two-state chain"),
    entry!("false-beats", false_beats::FalseBeats, "Adds short intervals"),
    entry!("premature", premature::Premature, "Makes beats come early"),
    entry!("jitter", jitter::Jitter, "Moves every beat by Gaussian noise"),
    entry!("optical", optical::Optical, "Mistimes every beat as a wrist device does"),
    entry!("ppg", ppg::CleanPpg, "Simulates a PPG signal and detects its beats"),
    entry!("ppg-noise", ppg::NoisyPpg, "Simulates a noisy PPG signal and detects its beats"),
    entry!("replay", replay::Replay, "Loses what your own wearable lost"),
];

/// How much damage to do, and which repeat this is.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Dose {
    pub level: f64,
    pub repeat: usize,
}

/// What a degradation's level measures.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Level {
    /// The degradation has no level.
    None,
    /// A share, from 0 to `most`, which reports print in %.
    Fraction { of: &'static str, most: f64 },
    /// A quantity in `unit`, from `least` to `most`.
    Quantity { of: &'static str, unit: &'static str, least: f64, most: f64 },
}

pub(crate) trait Degradation: Debug + Send + Sync {
    fn level(&self) -> Level;

    fn degrade(
        &self,
        series: &RrSeries,
        dose: Dose,
        rng: &mut Stream,
    ) -> Result<RrSeries, SeriesError>;

    /// Whether it only takes beats or intervals away. Only then can positions be known.
    fn only_loses(&self) -> bool {
        false
    }

    /// Whether later beats stay where they were. Only then can single intervals be scored.
    fn keeps_clock(&self) -> bool {
        true
    }

    /// Refuses a level that its parameters rule out, beyond the range of [`Self::level`].
    fn check_level(&self, _level: f64) -> Result<(), Invalid> {
        Ok(())
    }
}
