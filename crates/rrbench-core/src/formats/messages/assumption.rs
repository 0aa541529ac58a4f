//! What a reader assumed or left out, each with the setting that overrules it.

use std::fmt::{self, Display};
use std::sync::Arc;

use super::terms::{listed, overlapping_records, some, unit_name};
use crate::formats::options::Values;
use crate::series::DROP_OUT;
use crate::wording::{Vocabulary, Worded, counted, quoted};

/// One thing that was assumed or left out while a file was read. It displays as a sentence.
#[derive(Debug, Clone)]
pub struct ReadingNote(pub(in crate::formats) Assumption);

/// A `column` is a title such as "column 2", and a `unit` a length in seconds.
#[derive(Debug, Clone)]
pub(in crate::formats) enum Assumption {
    // The format
    Text { dialect: &'static str, column: String, values: Values, unit: f64, origin: UnitOrigin },
    Apple,
    Annotations { rate: f64, origin: UnitOrigin },
    ListWithoutClock { format: &'static str },

    OpticalSensor,
    OfSignal(Arc<dyn Worded>),

    // The layout
    UnusualRate { bpm: f64 },
    DecimalComma,
    Titles { lines: Vec<usize>, first: String },
    UnusedColumns(Vec<String>),

    // The clock
    RunningSum,
    Stamps { column: String, unit: f64, meaning: Stamping },

    // What is left out
    MissingValues { lines: Vec<usize> },
    MissingValuesLeftOut(usize),
    MissingBeatTimes { lines: Vec<usize> },
    DisorderedBeats { lines: Vec<usize> },
    AbnormalBeats { count: usize, are_kept: bool },
    UnusableRows { column: String, count: usize },
    OverlappingRecords { lines: Vec<usize> },

    Totals(Totals),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::formats) enum UnitOrigin {
    Given,
    Header,
    File,
    Size,
}

/// What a time stamp beside an interval marks.
#[derive(Debug, Clone, Copy)]
pub(in crate::formats) enum Stamping {
    Arrival,
    OpeningBeat,
    ClosingBeat,
}

/// Of a whole file.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::formats) struct Totals {
    pub recordings: usize,
    pub empty: usize,
    pub intervals: usize,
    pub drop_outs: usize,
    pub gaps: usize,
    pub gap_seconds: f64,
    pub is_optical: bool,
}

impl ReadingNote {
    pub(crate) fn of_signal(note: impl Worded + 'static) -> Self {
        Self(Assumption::OfSignal(Arc::new(note)))
    }

    #[doc(hidden)]
    pub fn names_format(&self) -> bool {
        use Assumption::*;
        matches!(self.0, Text { .. } | Apple | Annotations { .. } | ListWithoutClock { .. })
    }

    #[doc(hidden)]
    pub fn gives_totals(&self) -> bool {
        matches!(self.0, Assumption::Totals(_))
    }
}

impl Worded for ReadingNote {
    fn worded(&self, vocabulary: &Vocabulary) -> String {
        self.0.worded(vocabulary)
    }
}

impl Display for ReadingNote {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.worded(&Vocabulary::KEYS))
    }
}

impl Display for UnitOrigin {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Given => "as given",
            Self::Header => "from the header",
            Self::File => "from the file",
            Self::Size => "assumed from their size",
        })
    }
}

impl Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&counted(self.intervals, "interval"))?;
        if self.recordings > 1 {
            write!(f, " in {} recordings", self.recordings)?;
        }
        write!(f, ", {}", counted(self.gaps, "gap"))?;
        if self.gaps > 0 {
            write!(f, " ({:.1} s)", self.gap_seconds)?;
        }
        if self.drop_outs > 0 {
            write!(f, ", {} over {DROP_OUT} s", counted(self.drop_outs, "value"))?;
        }
        if self.empty > 0 {
            write!(f, "; left out {} with none", counted(self.empty, "recording"))?;
        }
        Ok(())
    }
}

impl Worded for Assumption {
    #[rustfmt::skip]
    fn worded(&self, vocabulary: &Vocabulary) -> String {
        use Assumption::*;
        let Vocabulary { setting, choice, .. } = vocabulary;
        match self {
            Text { dialect, column, values, unit, origin } => format!(
                "read as {dialect}: {column} holds {} in {}, {origin} ({})",
                if *values == Values::Times { "beat times" } else { "intervals" },
                unit_name(*unit), ["column", "values", "unit", "rate"].map(setting).join(", ")),
            Apple => format!(
                "read as Apple Health: each HRV record is a recording, an interval is 60000 / bpm, and a \
                 longer time step is a gap ({})",
                setting("gaps")),
            Annotations { rate, origin } =>
                format!("read as WFDB annotations: beat times at {rate} Hz, {origin} ({})", setting("rate")),
            ListWithoutClock { format } => format!("read as {format}: intervals in ms, with no clock to show gaps"),

            OpticalSensor => format!("this format is an optical sensor's, whose beat times are noisy ({})", setting("sensor")),
            OfSignal(note) => note.worded(vocabulary),

            UnusualRate { bpm } =>
                format!("that makes {bpm:.0} bpm; if it is wrong, pass {} or {}", setting("unit"), setting("rate")),
            DecimalComma =>
                format!("each line is read as one number with a comma ({}, {})", setting("delimiter"), setting("decimal")),
            Titles { lines, first } => format!("skipped {} as a title: {}", listed(lines), quoted(first)),
            UnusedColumns(columns) => format!("not used: {}", some(columns)),

            RunningSum => "no clock is used: time is the running sum of the intervals".into(),
            Stamps { column, unit, meaning } => {
                let meaning = match meaning {
                    Stamping::Arrival => "arrival times: only a lasting shift",
                    Stamping::OpeningBeat => "the beat that opens each interval: a longer step",
                    Stamping::ClosingBeat => "the beat that closes each interval: a longer step",
                };
                format!("{column} ({}) is read as {meaning} is a gap ({})", unit_name(*unit), setting("gaps"))
            }

            MissingValues { lines } => format!(
                "{} (NaN, empty or 0) at {}: each between two intervals is a gap of one typical interval",
                counted(lines.len(), "missing value"), listed(lines)),
            MissingValuesLeftOut(count) => format!("missing values (NaN, empty or 0) left out: {count}"),
            MissingBeatTimes { lines } => format!(
                "{} at {}: no interval is taken across one",
                counted(lines.len(), "missing beat time"), listed(lines)),
            DisorderedBeats { lines } => {
                let has_lines = lines.iter().any(|&line| line > 0);
                let place = if has_lines { format!(", at {}", listed(lines)) } else { String::new() };
                format!("left out {} not later than the beat before{place}", counted(lines.len(), "beat"))
            }
            AbnormalBeats { count, are_kept: true } => format!(
                "kept {} labelled as not normal ({} leaves their intervals out)",
                counted(*count, "beat"), choice("beats", "normal")),
            AbnormalBeats { count, are_kept: false } => format!(
                "the intervals around {} labelled as not normal are gaps ({} keeps them)",
                counted(*count, "beat"), choice("beats", "all")),
            UnusableRows { column, count } => format!("gaps from {column}: {}", counted(*count, "row")),
            OverlappingRecords { lines } => format!("left out {}", overlapping_records(lines)),

            Totals(totals) => totals.to_string(),
        }
    }
}
