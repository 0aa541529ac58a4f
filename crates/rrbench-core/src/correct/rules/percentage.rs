//! The parameters of the rules that allow an interval a share more or less than a reference.

use std::fmt::Debug;
use std::marker::PhantomData;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Rule;
use crate::correct::bounds::MAX_GAP;
use crate::correct::pieces::Piece;
use crate::settings::{Invalid, Parameters, fraction};

/// What an interval is compared with, and the published limits.
pub(in crate::correct) trait Comparison: Debug + Send + Sync {
    const LONGER: f64 = 0.2;
    const SHORTER: f64 = 0.2;

    /// `allows(duration, reference)` says whether an interval lies within the limits.
    fn flag(pieces: &[Piece], periods: &[f64], allows: impl Fn(f64, f64) -> bool) -> Vec<bool>;
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default, bound = "")]
pub(in crate::correct) struct Percentage<C: Comparison> {
    /// An interval may be longer, or shorter, than its reference by this share of it.
    longer: f64,
    shorter: f64,
    max_gap: f64,
    #[serde(skip)]
    comparison: PhantomData<C>,
}

impl<C: Comparison> Default for Percentage<C> {
    fn default() -> Self {
        Self { longer: C::LONGER, shorter: C::SHORTER, max_gap: MAX_GAP, comparison: PhantomData }
    }
}

impl<C: Comparison> Parameters for Percentage<C> {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        fraction("longer", self.longer, 0.9)?;
        fraction("shorter", self.shorter, 0.9)
    }
}

impl<C: Comparison> Rule for Percentage<C> {
    fn flag(&self, pieces: &[Piece], periods: &[f64]) -> Vec<bool> {
        // An interval exactly on a limit passes, whatever the rounding.
        let limits = -self.shorter - 1e-9..=self.longer + 1e-9;
        C::flag(pieces, periods, |duration, reference| {
            limits.contains(&(duration / reference - 1.0))
        })
    }

    fn max_gap(&self) -> f64 {
        self.max_gap
    }
}
