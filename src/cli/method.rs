//! The flags that choose a method, which `correct` and `features` share.

use rrbench_core::error::{Error, Result};
use rrbench_core::settings::{Map, typed_value};
use rrbench_core::wording::quoted;
use serde_json::Value;

use crate::flags::FLAGS;
use crate::jobs::settings::{Correcting, DEFAULT_METHOD};

/// The parameter that takes what follows `--`.
const PROGRAM_KEY: &str = "command";

#[derive(clap::Args)]
#[command(next_help_heading = "Correcting")]
#[group(id = "correcting")]
pub(super) struct Arguments {
    /// The corrector; `rrbench list` shows them all, and `none` changes nothing. A label from a
    /// report, such as 'lwpls(buffer=100,past=2)', sets parameters too
    #[arg(long, short, default_value = DEFAULT_METHOD)]
    method: String,
    /// A parameter of the method, such as max_gap=10; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Seed for methods that draw random numbers [default: 1]
    #[arg(long)]
    seed: Option<u64>,
    /// The program and arguments of `--method command`
    #[arg(last = true, value_name = "PROGRAM")]
    command: Vec<String>,
}

/// `KEY=VALUE` pairs. A value is TOML, or else text.
pub(super) fn key_values(flag: &str, pairs: &[String]) -> Result<Map> {
    let mut map = Map::new();
    for pair in pairs {
        let Some((key, text)) = pair.split_once('=') else {
            return Err(Error::new(format!("{flag} {} has no `=`; write KEY=VALUE", quoted(pair))));
        };
        if map.insert(key.trim().to_owned(), typed_value(text)).is_some() {
            return Err(Error::new(format!("{flag} {} is given twice; remove one", quoted(key))));
        }
    }
    Ok(map)
}

impl Arguments {
    pub fn correcting(&self) -> Result<Correcting> {
        let mut correcting = Correcting {
            method: Some(self.method.clone()),
            set: key_values("--set", &self.set)?,
            seed: self.seed,
        };
        let (entry, parameters) = correcting.entry(FLAGS)?;
        let place = format!("--method {}", entry.name);
        match ((entry.defaults)().contains_key(PROGRAM_KEY), &self.command[..]) {
            (false, []) => {}
            (false, _) => {
                return Err(Error::at(place, "runs no program; remove `--` and what follows it"));
            }
            (true, []) if parameters.contains_key(PROGRAM_KEY) => {}
            (true, []) => return Err(Error::at(place, "no program is named; give it after `--`")),
            (true, program) => {
                drop(correcting.set.insert(PROGRAM_KEY.to_owned(), Value::from(program)))
            }
        }
        Ok(correcting)
    }
}
