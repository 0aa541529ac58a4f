//! Named cohorts: one file each, and one line in [`REGISTRY`].

mod recording;

use std::fmt::Debug;
use std::path::Path;

pub(crate) use recording::{Cohort, Recording};

use crate::error::Result;
use crate::settings::Entry;

pub(crate) static REGISTRY: &[Entry<dyn Source>] = &[];

/// Where a dataset's recordings come from.
pub(crate) trait Source: Debug + Send + Sync {
    /// Reads or simulates the recordings, in a fixed order. `data` is the folder that holds the
    /// named datasets. `None` means that this one is not there.
    fn load(&self, data: &Path) -> Result<Option<Cohort>>;

    /// The credit line, for the report.
    fn credit(&self) -> &str;

    /// A simulated cohort is labelled as such wherever it appears.
    fn is_synthetic(&self) -> bool {
        false
    }

    /// How to get it, where that is not `rrbench data fetch NAME`.
    fn how_to_get(&self) -> Option<&str> {
        None
    }
}
