//! A corrector that is a function of the program around this library, such as a Python notebook.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::{Deserialize, Serialize};

use super::command::protocol::Lists;
use super::messages::ProgramFailure;
use super::shapes::closing_chances;
use super::{Correction, Corrector, Draws, Failure, Input, Output};
use crate::seed::Stream;
use crate::series::RrSeries;
use crate::settings::{Invalid, Parameters};

/// From the end of each interval in seconds, its length in ms, and the chance that its closing beat
/// is of another shape, to one or more pairs of the first two lists. Without times, the intervals are
/// laid end to end.
pub type Hosted = Arc<
    dyn Fn(Vec<f64>, Vec<f64>, Vec<f64>) -> Result<Vec<(Option<Vec<f64>>, Vec<f64>)>, String>
        + Send
        + Sync,
>;

fn lent() -> MutexGuard<'static, BTreeMap<String, Hosted>> {
    static LENT: Mutex<BTreeMap<String, Hosted>> = Mutex::new(BTreeMap::new());
    LENT.lock().unwrap_or_else(PoisonError::into_inner)
}

/// While it lives, the method `function` with this `key` runs the function.
pub struct Loan {
    pub key: String,
}

impl Loan {
    /// The key is the `name`, unless that is taken.
    pub fn new(name: &str, function: Hosted) -> Self {
        let (mut lent, mut key) = (lent(), name.to_owned());
        while lent.contains_key(&key) {
            key.push('+');
        }
        lent.insert(key.clone(), function);
        Self { key }
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        // The function is dropped after the lock is, as its host may then run any code.
        let function = lent().remove(&self.key);
        drop(function);
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Function {
    key: String,
}

impl Parameters for Function {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        match lent().contains_key(&self.key) {
            true => Ok(()),
            false => Err(Invalid::whole(
                "this method exists only inside Python, as `rrbench.run(config, methods=...)`",
            )),
        }
    }
}

impl Corrector for Function {
    fn needs_true_times(&self) -> bool {
        true
    }

    fn weighs_shapes(&self) -> bool {
        true
    }

    fn starts_program(&self) -> bool {
        true
    }

    fn correct(&self, Input { series, .. }: Input, _: &mut Stream) -> Result<Correction, Failure> {
        let function = lent().get(&self.key).cloned().ok_or(Failure::Stopped)?;
        let (time_s, rr_ms) =
            series.intervals().iter().map(|own| (own.end, 1e3 * own.duration)).unzip();
        let checked = |(time_s, rr_ms): (Option<Vec<f64>>, Vec<f64>)| {
            let ends = rr_ms.iter().scan(series.span().start, |end, ms| {
                *end += ms / 1e3;
                Some(*end)
            });
            Lists { time_s: time_s.unwrap_or_else(|| ends.collect()), rr_ms }.checked(series)
        };
        let chances =
            closing_chances(series.intervals()).unwrap_or_else(|| vec![0.5; series.len()]);
        let answers = function(time_s, rr_ms, chances).map_err(ProgramFailure::Raised)?;
        let mut all = answers.into_iter().map(checked).collect::<Result<Vec<RrSeries>, _>>()?;
        let output = match all.len() {
            0 => return Err(ProgramFailure::NoIntervals.into()),
            1 => Output::Series(all.remove(0)),
            _ => Output::Draws(Draws::new(&all)?),
        };
        Ok(Correction::new(output, Vec::new()))
    }
}
