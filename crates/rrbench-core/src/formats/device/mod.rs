//! The exports of single makers, other than delimited text.

pub(super) mod apple;
pub(super) mod hrm;
pub(super) mod kubios;
pub(super) mod suunto;
