//! A run on disk: the folder, the work in progress, and the trials as Parquet.

mod folder;
mod parquet;
mod part;
mod trials;
mod work;

pub(crate) use folder::RunFolder;
pub(super) use parquet::write_trials;
pub(super) use trials::{PartMap, StoredTrials};
pub(crate) use work::Work;
