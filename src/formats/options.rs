//! What the user can say about a file, in place of what a reader would assume.

use clap::{Args, ValueEnum};
use serde::{Deserialize, Serialize};

use crate::settings::{Invalid, between};

/// Flags on the command line, and the `read` table of a dataset in a config.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
#[command(next_help_heading = "Reading (each is found from the file unless given)")]
pub(crate) struct ReadOptions {
    /// The file's format
    #[arg(long, ignore_case = true)]
    pub format: Option<Format>,
    /// The column of intervals or beat times: a name, a number from 1, or `all` for every cell
    #[arg(long)]
    pub column: Option<String>,
    /// The column of time stamps beside the intervals: a name, or a number from 1
    #[arg(long, value_name = "COLUMN")]
    pub time_column: Option<String>,
    /// What the column holds
    #[arg(long, ignore_case = true)]
    pub values: Option<Values>,
    /// The column's unit
    #[arg(long, ignore_case = true)]
    pub unit: Option<Unit>,
    /// Samples a second, for values that count samples and for WFDB annotations
    #[arg(long, value_name = "HZ")]
    pub rate: Option<f64>,
    /// How the time stamps show gaps
    #[arg(long, ignore_case = true)]
    pub gaps: Option<Gaps>,
    /// Which labelled beats to keep; the intervals around the others become gaps
    #[arg(long, ignore_case = true)]
    pub beats: Option<Beats>,
    /// What separates the columns
    #[arg(long, ignore_case = true)]
    pub delimiter: Option<Delimiter>,
    /// The decimal mark; the other mark then groups thousands
    #[arg(long, ignore_case = true)]
    pub decimal: Option<Decimal>,
    /// Unless `beats` is given, keep every beat of an annotation file.
    #[arg(skip)]
    #[serde(skip)]
    pub lists_annotations: bool,
}

macro_rules! choices {
    ($name:ident { $($(#[$about:meta])* $choice:ident),+ $(,)? }) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
        #[serde(rename_all = "kebab-case")]
        pub(crate) enum $name { $($(#[$about])* $choice),+ }
    };
}

choices!(Format { Text, Hrm, Sml, Fit, Apple, Wfdb });
choices!(Values { Intervals, Times });
choices!(Beats { Normal, All });
choices!(Delimiter { Comma, Semicolon, Tab, Space, Bar, None });
choices!(Decimal { Point, Comma });
choices!(Unit {
    S,
    Ms,
    Us,
    /// 1/1024 s
    Ticks,
    /// Needs --rate
    Samples,
});
choices!(Gaps {
    /// Ignore the stamps: time is the running sum
    None,
    /// Each stamp is a beat, and a step longer than its interval is a gap
    Beats,
    /// The stamps are a phone's, and only a lasting shift is a gap
    Arrival,
});

impl ReadOptions {
    pub fn check(&self) -> Result<(), Invalid> {
        match (self.unit, self.rate) {
            (Some(Unit::Samples), None) => {
                Err(Invalid::new("unit", "the unit `samples` needs a rate; give it in Hz"))
            }
            (None | Some(Unit::Samples), Some(rate)) => between("rate", rate, 1.0..=1e9),
            (Some(_), Some(_)) => Err(Invalid::new(
                "rate",
                "a rate means that the unit is samples; remove the unit or the rate",
            )),
            _ if self.gaps == Some(Gaps::None) && self.time_column.is_some() => {
                Err(Invalid::new("gaps", "gaps `none` ignores the time column; remove one of them"))
            }
            _ => Ok(()),
        }
    }

    /// The first flag that was given and means nothing for `format`.
    pub(super) fn unused_by(&self, format: Format) -> Option<&'static str> {
        let is_wfdb = format == Format::Wfdb;
        let given = [
            ("--column", self.column.is_some()),
            ("--time-column", self.time_column.is_some()),
            ("--values", self.values.is_some()),
            ("--unit", self.unit.is_some_and(|unit| !(is_wfdb && unit == Unit::Samples))),
            ("--rate", self.rate.is_some() && !is_wfdb),
            ("--gaps", self.gaps.is_some() && format != Format::Apple),
            ("--beats", self.beats.is_some() && !is_wfdb),
            ("--delimiter", self.delimiter.is_some()),
            ("--decimal", self.decimal.is_some()),
        ];
        given.into_iter().find(|&(_, given)| given && format != Format::Text).map(|(flag, _)| flag)
    }
}
