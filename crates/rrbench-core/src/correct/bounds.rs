//! Limits that several correctors share.

use crate::settings::{Invalid, between};

/// The default of every `max_gap`, in seconds. Past it, a fill would be mostly invention.
pub(super) const MAX_GAP: f64 = 30.0;

/// No corrector cuts a gap into intervals shorter than this (300 bpm).
pub(super) const SHORTEST_FILL: f64 = 0.2;

/// A spline can swing below zero, which no series holds. It is stopped here, in seconds, and
/// still counts as non-physiological.
pub(super) const LOWEST_SWING: f64 = 0.05;

/// The range of normal intervals in both Benchekroun papers, in seconds.
pub(super) const MIN_RR: f64 = 0.3;
pub(super) const MAX_RR: f64 = 1.3;

pub(super) fn check_max_gap(seconds: f64) -> Result<(), Invalid> {
    in_seconds("max_gap", seconds, 0.0, 600.0)
}

/// Twice `min_rr` fits in `max_rr`, so that any longer gap can be cut into normal intervals.
pub(super) fn check_range(min_rr: f64, max_rr: f64) -> Result<(), Invalid> {
    in_seconds("min_rr", min_rr, 0.1, 1.0)?;
    in_seconds("max_rr", max_rr, 2.0 * min_rr, 5.0)
}

pub(super) fn in_seconds(key: &str, value: f64, least: f64, most: f64) -> Result<(), Invalid> {
    between(key, value, least..=most).map_err(|mut invalid| {
        invalid.message += " seconds";
        invalid
    })
}

/// Whether an interval lies in the range, allowing for rounding at its ends.
pub(super) fn is_normal(duration: f64, min_rr: f64, max_rr: f64) -> bool {
    (min_rr - 1e-9..=max_rr + 1e-9).contains(&duration)
}
