//! PhysioNet's WFDB files.

mod annotations;

pub(crate) use annotations::{Annotation, read_annotations};
