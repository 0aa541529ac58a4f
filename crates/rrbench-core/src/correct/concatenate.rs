//! No interpolation: what is left is joined, as though nothing had been lost.
//!
//! Benchekroun et al., JETSAN 2021, section 4 and Table 2.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::bounds::{MAX_RR, MIN_RR, check_range, is_normal};
use super::correction::Joining;
use super::pieces::pieces;
use super::{Cause, Correction, Corrector, Edit, Failure, Input};
use crate::seed::Stream;
use crate::settings::{Invalid, Parameters};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Concatenate {
    /// Blind, intervals outside this range in seconds are deleted.
    min_rr: f64,
    max_rr: f64,
}

impl Default for Concatenate {
    fn default() -> Self {
        Self { min_rr: MIN_RR, max_rr: MAX_RR }
    }
}

impl Parameters for Concatenate {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        check_range(self.min_rr, self.max_rr)
    }
}

impl Corrector for Concatenate {
    fn correct(&self, input: Input, _: &mut Stream) -> Result<Correction, Failure> {
        let mut joined = Joining::new(input.series.span().start, input.series.len());
        let mut edits = Vec::new();
        for piece in pieces(input).into_iter().filter(|piece| !piece.is_hole) {
            let time = piece.interval.end;
            if piece.known.is_some() {
                edits.push(Edit { time, cause: Cause::Dropped });
            } else if input.losses.is_none()
                && !is_normal(piece.interval.duration, self.min_rr, self.max_rr)
            {
                edits.push(Edit { time, cause: Cause::Outlier });
            } else {
                joined.push(piece.interval);
            }
        }
        joined.finish(edits)
    }

    fn uses_known_losses(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::correct::corrected;
    use crate::series::{RrSeries, Span};

    #[test]
    fn joins_but_windows_keep_their_stretch() {
        let series =
            RrSeries::from_durations(&[1.0, 3.0, 0.75, 1.0, 0.5]).unwrap().keeping(|i| i != 3);
        let output = corrected(&Concatenate::default(), &series).output;
        let joined = &output.draws()[0];
        assert_eq!(joined.beats(), [0.0, 1.0, 1.75, 2.25]);
        assert_eq!(output.within(joined, Span { start: 4.0, end: 7.0 }), &joined.intervals()[1..]);
    }
}
