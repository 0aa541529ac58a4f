//! Single recordings and signals, for the figures that show what damage and methods do.

pub(super) mod losses;
pub(super) mod ppg;
pub(super) mod recording;
