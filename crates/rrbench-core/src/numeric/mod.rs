//! Interpolants, spectra, filters and small solvers. Nothing here knows of hearts.

pub(crate) mod autoregression;
pub(crate) mod banded;
pub mod filter;
pub mod interpolate;
pub(crate) mod lomb;
pub mod moving;
pub(crate) mod neighbours;
pub(crate) mod pls;
pub(crate) mod population;
pub(crate) mod spectrum;
pub mod stats;
pub(crate) mod strata;
pub(crate) mod trend;
pub(crate) mod wavelet;
pub(crate) mod welch;
