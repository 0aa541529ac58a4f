//! The rules that laboratories use to find faulty intervals. One [`repair`] follows them all.

mod acar;
mod berntson;
mod kamath;
mod karlsson;
mod kubios_threshold;
mod malik;
mod percentage;
mod trailing;

use std::fmt::Debug;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::bounds::check_max_gap;
use super::period::local_periods;
use super::pieces::{Piece, pieces};
use super::repair::repair;
use super::{Correction, Corrector, Failure, Input};
use crate::seed::Stream;
use crate::settings::{Invalid, Parameters};
use percentage::Percentage;

pub(super) type Acar = Repaired<Percentage<acar::Acar>>;
pub(super) type Berntson = Repaired<berntson::Berntson>;
pub(super) type Kamath = Repaired<Percentage<kamath::Kamath>>;
pub(super) type Karlsson = Repaired<Percentage<karlsson::Karlsson>>;
pub(super) type KubiosThreshold = Repaired<kubios_threshold::KubiosThreshold>;
pub(super) type Malik = Repaired<Percentage<malik::Malik>>;

/// An accepted interval serves as a reference across this many periods. Past them the local period
/// takes its place, or a true change of rate would have every later interval rejected.
const STALE_AFTER: f64 = 3.0;

pub(super) trait Rule: Parameters + Debug + Send + Sync {
    /// Whether each piece is faulty, given the local period at each.
    fn flag(&self, pieces: &[Piece], periods: &[f64]) -> Vec<bool>;

    fn max_gap(&self) -> f64;
}

/// A rule and its repair, as one corrector.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct Repaired<R>(R);

impl<R: Rule> Parameters for Repaired<R> {
    fn prepare(&mut self, folder: &Path) -> Result<(), Invalid> {
        self.0.prepare(folder)?;
        check_max_gap(self.0.max_gap())
    }
}

impl<R: Rule> Corrector for Repaired<R> {
    fn correct(&self, input: Input, _: &mut Stream) -> Result<Correction, Failure> {
        let pieces = pieces(input);
        let periods = local_periods(&pieces)?;
        repair(&pieces, &periods, &self.0.flag(&pieces, &periods), self.0.max_gap(), Vec::new())
    }
}

/// The positions in `middle` that `rule` flags, with 20 intervals of `around` on each side. In ms.
#[cfg(test)]
fn flagged(rule: &impl Rule, around: f64, middle: &[f64]) -> Vec<isize> {
    let series = crate::testing::series_ms(&[&[around; 20], middle, &[around; 20]].concat());
    let pieces = pieces(Input::blind(&series));
    let flags = rule.flag(&pieces, &local_periods(&pieces).unwrap());
    (-20..).zip(flags).filter_map(|(position, is_faulty)| is_faulty.then_some(position)).collect()
}
