//! What a reader assumed or left out, each with the setting that overrules it.

use std::fmt::{self, Display};
use std::sync::Arc;

use super::terms::{bad_records, first_few, listed, some, unit_name};
use crate::formats::calendar::Epoch;
use crate::formats::options::Values;
use crate::formats::stamp::DateOrder;
use crate::series::DROP_OUT;
use crate::species::Species;
use crate::timing::Sensor;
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
    Fit { message: &'static str },
    KubiosReport,
    Signal { format: &'static str, sensor: Sensor },

    Animal(Species),
    OpticalSensor,
    OfSignal(Arc<dyn Worded>),

    // The layout
    UnusualRate { bpm: f64 },
    DecimalComma,
    Titles { lines: Vec<usize>, first: String },
    UnusedColumns(Vec<String>),
    MayCountSamples,
    SlowSwings,
    Thousands { column: String },
    UnitsInCells,
    Packets,
    PeakFlags,
    RowTypes { column: String, left_out: usize },
    SplitBy(Vec<String>),
    Ticks,

    // The clock
    RunningSum,
    Start(Epoch),
    DatesGuessed(DateOrder),
    SummerTime(usize),
    ClockRestarts { lines: Vec<usize> },
    StampsFilledIn { lines: Vec<usize> },
    Reordered { moved: usize, repeated: usize },
    Multiplied(usize),
    Held { hertz: f64 },
    Stamps { column: String, unit: f64, meaning: Stamping },

    // What is left out
    MissingValues { lines: Vec<usize> },
    MissingValuesLeftOut(usize),
    MissingBeatTimes { lines: Vec<usize> },
    DisorderedBeats { lines: Vec<usize> },
    AbnormalBeats { count: usize, are_kept: bool },
    UnusableRows { column: String, count: usize },
    BadRecords { lines: Vec<usize> },
    SummaryRows { lines: Vec<usize> },
    PassedOver(Vec<String>),
    WaveformLeftAside(String),
    OtherLeads { kept: u8 },
    CustomLabels { beats: Vec<String>, others: Vec<String> },
    Flawed(FitFlaw),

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

#[derive(Debug, Clone, Copy, thiserror::Error)]
pub(in crate::formats) enum FitFlaw {
    #[error("was never closed")]
    Unclosed,
    #[error("is cut short")]
    CutShort,
    #[error("has a message that cannot be read, and what follows it is lost")]
    Broken,
    #[error("does not match its checksum, so any value may be wrong")]
    WrongChecksum,
    #[error("has bytes after its end")]
    TrailingBytes,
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
}

impl ReadingNote {
    pub(crate) fn of_signal(note: impl Worded + 'static) -> Self {
        Self(Assumption::OfSignal(Arc::new(note)))
    }

    #[doc(hidden)]
    pub fn names_format(&self) -> bool {
        use Assumption::*;
        matches!(
            self.0,
            Text { .. }
                | Apple
                | Annotations { .. }
                | ListWithoutClock { .. }
                | Fit { .. }
                | KubiosReport
                | Signal { .. }
        )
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
            Fit { message } => format!(
                "read as FIT: intervals from its {message} messages, with a gap wherever they fall behind its clock ({})",
                choice("gaps", "none")),
            KubiosReport => "read as a Kubios report: its intervals are those that Kubios analysed, after any correction".into(),
            Signal { format, sensor } => format!("read as {format}: a {sensor} waveform, whose beats are found ({})", setting("signal")).replace("a ECG", "an ECG"),

            Animal(species) => {
                let [low, middle, high] = species.band_edges();
                format!("the heart is a {species}'s, for which LF is {low}-{middle} Hz and HF {middle}-{high} Hz ({})", setting("species"))
            }
            OpticalSensor => format!("this format is an optical sensor's, whose beat times are noisy ({})", setting("sensor")),
            OfSignal(note) => note.worded(vocabulary),

            UnusualRate { bpm } =>
                format!("that makes {bpm:.0} bpm; if it is wrong, pass {} or {}, and for an animal, {}",
                    setting("unit"), setting("rate"), setting("species")),
            DecimalComma =>
                format!("each line is read as one number with a comma ({}, {})", setting("delimiter"), setting("decimal")),
            Titles { lines, first } => format!("skipped {} as a title: {}", listed(lines), quoted(first)),
            UnusedColumns(columns) => format!("not used: {}", some(columns)),
            MayCountSamples => format!("these whole numbers could also count samples; if they do, pass {}", choice("rate", "HZ")),
            SlowSwings => format!("these numbers swing slowly and regularly, and are taken as a heart's intervals; if they are a waveform, pass {} with {}", setting("signal"), choice("rate", "HZ")),
            Thousands { column } => format!("in {column}, a mark before three digits groups thousands ({})", setting("decimal")),
            UnitsInCells => "the units after the numbers are left out".into(),
            Packets => format!("a row may hold several intervals, which are taken in turn ({})", setting("column")),
            PeakFlags => "each row is a sample, and a 1 marks a beat".into(),
            RowTypes { column, left_out } =>
                format!("{column} says what each row holds; left out {} with no interval", counted(*left_out, "row")),
            SplitBy(columns) => format!("split into recordings by {} ({})", some(columns), choice("split_by", "none")),
            Ticks => format!(
                "the clock shows that the values count 1/1024 s and not ms, so they are read as ticks ({})", setting("unit")),

            Start(epoch) => format!("the first beat is at {epoch}"),
            DatesGuessed(order) => format!(
                "the dates could be read in two ways, and are taken with the {} first; write them as 2024-12-31 to be sure",
                if *order == DateOrder::DayFirst { "day" } else { "month" }),
            SummerTime(count) => format!("{} of the clock by an hour, as for summer time, made no gap", counted(*count, "change")),
            ClockRestarts { lines } => format!(
                "the clock starts again at {}, and so does a recording ({} joins them)", listed(lines), choice("gaps", "none")),
            StampsFilledIn { lines } => format!("with no time at {}, each of those intervals follows the one before", listed(lines)),
            Reordered { moved, repeated } => format!(
                "by their times, put {} back in order and left out {} sent twice ({} takes rows as they come)",
                counted(*moved, "row"), counted(*repeated, "row"), choice("gaps", "none")),
            Multiplied(times) => format!(
                "every row is repeated, {times} times in all, and counts once ({} takes rows as they come)", choice("gaps", "none")),
            Held { hertz } => format!(
                "the latest interval is held and sampled at {hertz:.3} Hz; each counts once ({} takes rows as they come)",
                choice("gaps", "none")),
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
            BadRecords { lines } => format!("left out {}", bad_records(lines)),
            SummaryRows { lines } => format!("left out the total or summary at {}", listed(lines)),
            PassedOver(names) => format!("passed over {} with no heart beats: {}", names.len(), first_few(names)),
            WaveformLeftAside(name) => format!(
                "took the device's own intervals, and not its waveform {}; {} takes that", quoted(name), choice("signal", "ppg")),
            OtherLeads { kept } => format!("the beats are marked on several leads; took those of lead {kept}"),
            CustomLabels { beats, others } => format!(
                "of the file's own labels, took [{}] for beats and [{}] for none", first_few(beats), first_few(others)),
            Flawed(flaw) => format!("warning: the file {flaw}; all that is whole was read"),

            Totals(totals) => totals.to_string(),
        }
    }
}
