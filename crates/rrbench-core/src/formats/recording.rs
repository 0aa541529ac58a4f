//! What a reader gives.

use crate::series::RrSeries;

/// Three months of beats at 75 bpm.
pub(super) const MOST_INTERVALS: usize = 10_000_000;

/// One recording. A file may hold several, which are never joined.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Recording {
    /// What tells it from the others in its file; `None` if it is alone.
    pub label: Option<String>,
    /// Its intervals, with a gap wherever the file shows one.
    pub series: RrSeries,
    /// What the file's own clock reads at time 0, in seconds: a Unix time, if it has dates.
    #[doc(hidden)]
    pub clock_start: f64,
}

impl Recording {
    pub(crate) fn new(series: RrSeries) -> Self {
        Self { series, ..Self::default() }
    }
}
