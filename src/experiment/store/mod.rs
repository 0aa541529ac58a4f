//! A run on disk: the folder, the work in progress, and the trials as Parquet.

mod folder;
mod parquet;
mod part;
mod staging;
mod trials;
mod work;

pub(crate) use folder::RunFolder;
pub(super) use parquet::write_trials;
pub(crate) use staging::Staging;
pub(super) use trials::{PartMap, StoredTrials};
pub(crate) use work::Work;
