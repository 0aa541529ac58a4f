//! PhysioNet's WFDB annotation files.

mod annotations;
mod beats;
mod labels;

pub(super) use annotations::parse_rate;
pub use annotations::{Annotation, read_annotations};
pub(super) use beats::{are_annotations, read_beats};
