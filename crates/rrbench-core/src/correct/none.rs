//! No correction: the damage as it is.

use serde::{Deserialize, Serialize};

use super::{Correction, Corrector, Failure, Input, Output};
use crate::seed::Stream;
use crate::settings::Parameters;

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Unchanged {}

impl Parameters for Unchanged {}

impl Corrector for Unchanged {
    fn changes_nothing(&self) -> bool {
        true
    }

    fn correct(&self, input: Input, _: &mut Stream) -> Result<Correction, Failure> {
        Ok(Correction::new(Output::Series(input.series.clone()), Vec::new()))
    }
}
