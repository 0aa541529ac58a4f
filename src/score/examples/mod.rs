//! Synthetic recordings and signals, for the figures that show what a method does.

pub(super) mod ppg;
pub(super) mod recording;
