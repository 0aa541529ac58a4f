//! What each method does by itself: its errors, its intervals, its harm and its cost.

pub(super) mod changes;
pub(super) mod coverage;
pub(super) mod detection;
mod device_standing;
pub(super) mod devices;
pub(super) mod error_curve;
pub(super) mod limits;
pub(super) mod states;
pub(super) mod subjects;
pub(super) mod timing;
