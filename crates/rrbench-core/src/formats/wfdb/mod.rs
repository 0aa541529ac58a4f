//! PhysioNet's WFDB annotation files.

mod annotations;
mod beats;

pub(super) use annotations::parse_rate;
pub use annotations::{Annotation, read_annotations};
pub(super) use beats::read_beats;
