//! What `correct` and `features` share: choosing a method, applying it, and saying what it did.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::Value;

use crate::correct::{self, Cause, Correction, Corrector, Failure, Input, Output};
use crate::error::{Error, Result};
use crate::formats::{DROP_OUT, counted, quoted};
use crate::seed::Seed;
use crate::series::{Interval, Origin, RrSeries, SAME_TIME};
use crate::settings::{Map, find, read_label, typed_value};

const DEFAULT: &str = "posterior";

#[derive(clap::Args)]
#[command(next_help_heading = "Correcting")]
#[group(id = "correcting")]
pub(super) struct Arguments {
    /// The corrector; `rrbench list` shows them all, and `none` changes nothing. A label from a
    /// report, such as 'lwpls(buffer=100,past=2)', sets parameters too
    #[arg(long, short, default_value = DEFAULT)]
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

pub(super) struct Method {
    pub name: &'static str,
    pub corrector: Box<dyn Corrector>,
    seed: Option<u64>,
}

/// A recording after a method.
pub(super) struct Corrected {
    /// The recording without the drop-outs at its ends.
    pub input: RrSeries,
    pub correction: Correction,
}

impl Method {
    pub fn new(arguments: &Arguments) -> Result<Self> {
        let mut parameters = key_values("--set", &arguments.set)?;
        let name = read_label(&arguments.method, &mut parameters)
            .map_err(|invalid| Error::at("--method", invalid.message))?;
        let entry = find(correct::REGISTRY, "method", &name.to_lowercase())?;
        let place = format!("--method {}", entry.name);
        if !arguments.command.is_empty() {
            if entry.name != "command" {
                return Err(Error::at(place, "runs no program; remove `--` and what follows it"));
            }
            parameters.insert("command".to_owned(), Value::from(arguments.command.clone()));
        }
        let built = (entry.build)(&parameters, Path::new("."))
            .map_err(|invalid| Error::at(&place, invalid.message))?;
        if arguments.seed.is_some() && !built.instance.is_random() {
            return Err(Error::at(place, "draws no random numbers; remove --seed"));
        }
        Ok(Self { name: entry.name, corrector: built.instance, seed: arguments.seed })
    }

    pub fn changes_nothing(&self) -> bool {
        self.name == "none"
    }

    pub fn apply(&self, series: &RrSeries, changes: &mut Changes) -> Result<Corrected, Failure> {
        let input = if self.changes_nothing() { series.clone() } else { without_ends(series)? };
        let mut rng = Seed::new(self.seed.unwrap_or(1)).named(self.name).stream();
        let correction = self.corrector.correct(Input::blind(&input), &mut rng)?;
        changes.trimmed += series.len() - input.len();
        changes.add(&input, &correction);
        Ok(Corrected { input, correction })
    }
}

/// A drop-out at an end has beats on one side only, so there is nothing to mend.
fn without_ends(series: &RrSeries) -> Result<RrSeries, Failure> {
    let is_beat = |interval: &Interval| interval.duration <= DROP_OUT;
    let intervals = series.intervals();
    match (intervals.iter().position(is_beat), intervals.iter().rposition(is_beat)) {
        (Some(first), Some(last)) => Ok(series.part(first..last + 1)),
        _ => Err(Failure(format!("every interval is over {DROP_OUT} s; check the unit"))),
    }
}

/// What a method did to the recordings of one file.
#[derive(Default)]
pub(super) struct Changes {
    trimmed: usize,
    intervals: usize,
    changed: usize,
    estimated: usize,
    gaps_left: usize,
    causes: BTreeMap<Cause, usize>,
    is_retimed: bool,
}

impl Changes {
    fn add(&mut self, input: &RrSeries, correction: &Correction) {
        self.intervals += input.len();
        correction.edits.iter().for_each(|edit| *self.causes.entry(edit.cause).or_default() += 1);
        let Some(output) = correction.output.draws().first() else { return };
        let mut originals = input.intervals().iter().peekable();
        let mut kept = 0;
        for (index, interval) in output.intervals().iter().enumerate() {
            let end = match &correction.output {
                Output::Retimed { recorded_at, .. } => recorded_at[index],
                _ => interval.end,
            };
            self.is_retimed |= (end - interval.end).abs() > 1e-3;
            while originals.next_if(|original| original.end < end - SAME_TIME).is_some() {}
            let is_same = |original: &&Interval| {
                original.end <= end + SAME_TIME
                    && (original.duration - interval.duration).abs() <= SAME_TIME
            };
            match originals.next_if(is_same) {
                Some(_) => kept += 1,
                None => self.estimated += usize::from(interval.origin == Origin::Estimated),
            }
        }
        self.changed += input.len() - kept;
        self.gaps_left += output.gaps().count();
    }

    /// One sentence a line.
    pub fn describe(&self, method: &Method) -> Vec<String> {
        let mut lines = Vec::new();
        if self.trimmed > 0 {
            let count = counted(self.trimmed, "drop-out");
            lines.push(format!("left out {count} (over {DROP_OUT} s) at the start or the end"));
        }
        if self.intervals == 0 {
            return lines;
        }
        let mut summary = format!(
            "{} changed {} of {}, estimated {}, and left {}",
            method.name,
            self.changed,
            counted(self.intervals, "interval"),
            self.estimated,
            counted(self.gaps_left, "gap")
        );
        if !method.corrector.gives_intervals() {
            summary = format!(
                "{} counted the beats in {}",
                method.name,
                counted(self.intervals, "interval")
            );
        }
        let causes: Vec<String> = self.causes.iter().map(|(&cause, &n)| why(cause, n)).collect();
        if !causes.is_empty() {
            summary += &format!(": {}", causes.join(", "));
        }
        lines.push(summary);
        if self.is_retimed {
            lines
                .push("this method joins intervals, so its times drift from the file's".to_owned());
        }
        lines
    }
}

fn why(cause: Cause, count: usize) -> String {
    let (noun, action) = match cause {
        Cause::Filled => ("gap", "filled where beats were lost"),
        Cause::Dropped => ("long interval", "removed"),
        Cause::Extra => ("extra beat", "removed"),
        Cause::Ectopic => ("early or late beat", "moved"),
        Cause::Outlier => ("outlier", "replaced or removed"),
    };
    format!("{} {action}", counted(count, noun))
}

/// At most six decimals, without trailing zeros.
pub(super) fn decimal(value: f64) -> f64 {
    (value * 1e6).round() / 1e6 + 0.0
}
