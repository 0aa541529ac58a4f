//! The flags that say how a recording is read.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use rrbench_core::formats::ReadOptions;
use rrbench_core::formats::options::{Decimal, Delimiter, Format, Gaps, KeptBeats, Unit, Values};
use rrbench_core::settings::Choice;

/// Takes the words of one of the core's choices, and lists them in the help.
pub(super) fn choice<T: Choice>() -> impl TypedValueParser<Value = T> {
    let possible = |&(value, about): &(T, &'static str)| {
        PossibleValue::new(value.word()).help(Some(about.trim()).filter(|about| !about.is_empty()))
    };
    PossibleValuesParser::new(T::ALL.iter().map(possible)).try_map(|word: String| {
        let mut values = T::ALL.iter().map(|&(value, _)| value);
        values.find(|value| value.word().eq_ignore_ascii_case(&word)).ok_or("no such value")
    })
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reading (each is found from the file unless given)")]
#[group(id = "reading")]
pub(super) struct Arguments {
    /// The file's format
    #[arg(long, ignore_case = true, value_parser = choice::<Format>())]
    format: Option<Format>,
    /// The column of intervals or beat times: a name, a number from 1, or `all` for every cell
    #[arg(long)]
    column: Option<String>,
    /// The column of time stamps beside the intervals: a name, or a number from 1
    #[arg(long, value_name = "COLUMN")]
    time_column: Option<String>,
    /// What the column holds
    #[arg(long, ignore_case = true, value_parser = choice::<Values>())]
    values: Option<Values>,
    /// The column's unit
    #[arg(long, ignore_case = true, value_parser = choice::<Unit>())]
    unit: Option<Unit>,
    /// Samples a second, for values that count samples and for WFDB annotations
    #[arg(long, value_name = "HZ")]
    rate: Option<f64>,
    /// How the time stamps show gaps
    #[arg(long, ignore_case = true, value_parser = choice::<Gaps>())]
    gaps: Option<Gaps>,
    /// Which labelled beats to keep; the intervals around the others become gaps
    #[arg(long, ignore_case = true, value_parser = choice::<KeptBeats>())]
    beats: Option<KeptBeats>,
    /// What separates the columns
    #[arg(long, ignore_case = true, value_parser = choice::<Delimiter>())]
    delimiter: Option<Delimiter>,
    /// The decimal mark; the other mark then groups thousands
    #[arg(long, ignore_case = true, value_parser = choice::<Decimal>())]
    decimal: Option<Decimal>,
}

impl Arguments {
    pub fn options(&self) -> ReadOptions {
        ReadOptions {
            format: self.format,
            column: self.column.clone(),
            time_column: self.time_column.clone(),
            values: self.values,
            unit: self.unit,
            rate: self.rate,
            gaps: self.gaps,
            beats: self.beats,
            delimiter: self.delimiter,
            decimal: self.decimal,
            lists_annotations: false,
        }
    }
}
