//! ECG and PPG: finding the beats in a sampled signal, and simulating one.

mod detection;
mod ecg;
pub mod elgendi;
mod lead;
mod messages;
pub mod noise;
mod pace;
mod peaks;
mod ppg;
mod quality;
#[cfg(test)]
mod real_data;
mod repair;
mod shape;
pub mod simulate;
mod stretches;
mod template;
#[cfg(test)]
mod tests;
mod thresholds;

pub use detection::{Detection, FoundBeats};
