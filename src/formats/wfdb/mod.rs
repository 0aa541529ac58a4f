//! PhysioNet's WFDB files.

mod annotations;
mod beats;
mod signal;

pub(crate) use annotations::{Annotation, read_annotations};
pub(super) use beats::read_beats;
pub(crate) use signal::{header_of, read_signal};
