//! Why a file of intervals or beats is refused. Each message ends with a remedy.

use std::fmt::{self, Display};

use super::terms::{bad_records, first_few, listed, some, unit_name};
use super::{EventsProblem, WaveformProblem};
use crate::error::Error;
use crate::formats::options::{Format, Values};
use crate::series::SeriesError;
use crate::settings::Choice;
use crate::species::Species;
use crate::wording::{Vocabulary, Worded, quoted};

/// A `column` is a title such as "column 2", and a `unit` a length in seconds.
#[derive(Debug)]
pub(in crate::formats) enum Problem {
    // Any file
    Unreadable(std::io::Error),
    IsFolder,
    FolderIsEmpty,
    TooLarge { megabytes: u64 },
    TooLargeForItsKind { megabytes: u64 },
    TooManyValues { most: usize },
    Unsupported { what: &'static str, remedy: &'static str },
    UnusedSetting { format: Format, key: &'static str },
    NothingUsable,
    SeveralRecordings(usize),
    OtherData(&'static str),

    // Waveforms, and what only looks like intervals
    OfWaveform(WaveformProblem),
    HoldsNoWaveform,
    NoKnownWaveform,
    SeveralWaveforms(usize),
    UnusedByWaveform(&'static str),
    UnusedByIntervals(&'static str),
    LooksLikeWaveform,
    ImpossibleRate { bpm: f64, species: Species },
    Resampled { hertz: Option<f64> },
    OutlastsClock { column: String, times: f64 },

    // Archives and workbooks
    NestedTooDeeply,
    ExpandsTooFar,
    ArchiveIsDamaged(String),
    WorkbookIsDamaged(String),
    NoPartHoldsBeats(Vec<String>),
    PartsFailed(Vec<Error>),

    // Clocks
    NotASeries(SeriesError),
    StepsTooShort { lines: Vec<usize> },
    TimesGoBack { from: f64, to: f64 },
    StampIsMissing { column: String },
    StampsDoNotAdvance { column: String },
    GapsNeedStamps,

    // Text
    NoRows,
    NoNumbersAfter(String),
    NotANumber(String),
    NotARowOfNumbers(String),
    CommaIsAmbiguous(String),
    TooManyColumns(usize),
    UnevenRow { text: String, cells: usize, expected: usize },
    UnknownCell { cell: String, column: String, valid: &'static str },
    NoSuchColumn { key: &'static str, wanted: String, columns: Vec<String> },
    SeveralColumnsFit(Vec<String>),
    NoColumnFits(Vec<String>),
    OnlyOtherColumns(Vec<String>),
    SamplesNeedRate,
    TimesNeedUnit { step: f64 },
    IntervalsOrTimes,
    ColumnIsEmpty,
    HeaderUnitIsWrong { unit: f64, values: Values, typical: f64 },
    NoUnitFits { values: Values, typical: f64, species: Species },
    Negative(f64),
    InAnotherUnit(f64),

    // Tables, and the files of the public datasets
    OfEvents(EventsProblem),
    NoHeader { names: String },
    RequiredCellIsEmpty(String),
    DatasetValue(String),

    // Devices
    Xml(XmlDamage),
    AppleRecordNeverEnds,
    AppleRecordsAllBad { lines: Vec<usize> },
    AppleHasNoBeats,
    FitIsDamaged,
    FitChecksum,
    FitHasNoIntervals,
    HrmHoldsRates { mode: String, needed: &'static str },
    HrmHasNoMode,
    HrmValue(String),
    SuuntoValue(String),
    SuuntoHasNoIntervals,
    Json(serde_json::Error),
    KubiosHasNoIntervals,
    Annotations(AnnotationDamage),
    NoKnownFormat,
    AnnotationsNeedRate,
    NotARate(String),
}

#[derive(Debug, thiserror::Error)]
pub(in crate::formats) enum AnnotationDamage {
    #[error("the file stops after {0} bytes with no end mark; get it again")]
    CutShort(usize),
    #[error("data follow the end mark at byte {0}")]
    GoesOn(usize),
}

#[derive(Debug)]
pub(in crate::formats) enum XmlDamage {
    Syntax(quick_xml::Error),
    HugeItem { megabytes: u64 },
    CutShort,
    TooDeep,
}

impl Display for XmlDamage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Syntax(error) => write!(f, "{:.200}", error.to_string()),
            Self::HugeItem { megabytes } => write!(f, "one item exceeds {megabytes} MB"),
            Self::CutShort => f.write_str("it stops before its closing tags"),
            Self::TooDeep => f.write_str("it nests too deeply"),
        }
    }
}

fn typical(values: Values, size: f64) -> String {
    let what = if values == Values::Times { "step between beat times" } else { "value" };
    format!("the typical {what} is {}", (size * 1e6).round() / 1e6)
}

impl Problem {
    /// Whether the file is known to hold something else.
    pub fn is_other_data(&self) -> bool {
        use Problem::*;
        matches!(
            self,
            OtherData(_)
                | OnlyOtherColumns(_)
                | NoPartHoldsBeats(_)
                | OfWaveform(WaveformProblem::NoHeartChannel(_))
        )
    }

    pub fn found_no_beats(&self) -> bool {
        use Problem::*;
        self.is_other_data()
            || matches!(
                self,
                NoRows
                    | NoNumbersAfter(_)
                    | NoColumnFits(_)
                    | NoKnownFormat
                    | AppleHasNoBeats
                    | FitHasNoIntervals
            )
            || matches!(
                self,
                UnusedByIntervals(_) | NoKnownWaveform | OfWaveform(WaveformProblem::NoSamples)
            )
    }
}

impl Worded for Problem {
    #[rustfmt::skip]
    fn worded(&self, vocabulary: &Vocabulary) -> String {
        use Problem::*;
        let Vocabulary { setting, choice, picking_one, .. } = vocabulary;
        let as_signal = format!("{} or {}", choice("signal", "ecg"), choice("signal", "ppg"));
        match self {
            Unreadable(error) => error.to_string(),
            IsFolder => "is a folder; name one file in it".into(),
            FolderIsEmpty => "holds no recordings; check the path".into(),
            TooLarge { megabytes } => format!("is larger than the limit of {megabytes} MB; split it"),
            TooLargeForItsKind { megabytes } =>
                format!("is larger than the limit of {megabytes} MB; is it the right file?"),
            TooManyValues { most } =>
                format!("holds more than the limit of {} million values; split it", most / 1_000_000),
            Unsupported { what, remedy } => format!("is {what}; {remedy}"),
            UnusedSetting { format, key } =>
                format!("the {} format has no use for {}; remove it", format.word(), setting(key)),
            NothingUsable => "holds no usable intervals; check that beats were recorded".into(),
            SeveralRecordings(count) => format!("holds {count} recordings; {picking_one}"),
            OtherData(what) => format!("is {what}, and holds no heart beats; name the file of intervals or the waveform"),

            OfWaveform(problem) => problem.worded(vocabulary),
            HoldsNoWaveform => "holds intervals or beat times, and no waveform; its beats are found already".into(),
            NoKnownWaveform => "is not text or EDF, and has no WFDB header (.hea) beside it; export the signal in one of those".into(),
            SeveralWaveforms(count) => format!("holds {count} waveforms; unpack the one that you want"),
            UnusedByWaveform(key) => format!("holds a waveform, which has no use for {}; remove it", setting(key)),
            UnusedByIntervals(key) => format!("holds intervals, and {} applies to a waveform only; remove it", setting(key)),
            LooksLikeWaveform => format!(
                "these numbers repeat a shape as a sampled signal does; pass {as_signal} with {}, or {} if they are intervals",
                choice("rate", "HZ"), choice("values", "intervals")),
            ImpossibleRate { bpm, species } => format!(
                "this would be a heart rate of {bpm:.0} bpm, which is no {species}'s; name the animal with {}, or correct {} or {}",
                setting("species"), setting("unit"), setting("rate")),
            Resampled { hertz } => format!(
                "the intervals are held or resampled{}, so a row is not a beat; export one row for each beat, or pass {} if it is",
                hertz.map(|hertz| format!(" at {hertz:.3} Hz")).unwrap_or_default(), choice("gaps", "none")),
            OutlastsClock { column, times } => format!(
                "the intervals last {times:.2} times as long as the clock in {column}{}; keep the rows of one sensor, \
                 or tell them apart with {}; else correct {}, or pass {} if that clock is wrong",
                if (1.7..2.3).contains(times) { ", so each beat seems to be there twice" } else { "" },
                choice("split_by", "COLUMN"), setting("unit"), choice("gaps", "none")),

            NestedTooDeeply => "holds archives within archives; unpack it".into(),
            ExpandsTooFar => "expands to far more than a recording could; save only the sheet or the file that you need".into(),
            ArchiveIsDamaged(reason) => format!("the archive cannot be read ({reason:.200}); unpack it with the program that made it"),
            WorkbookIsDamaged(reason) => format!("the workbook cannot be read ({reason:.200}); save its sheet as CSV"),
            NoPartHoldsBeats(names) if names.is_empty() => "is empty; check the export".into(),
            NoPartHoldsBeats(names) => format!("holds no heart beats in {}; check the export", first_few(names)),
            PartsFailed(errors) => {
                let first = errors.iter().take(10).map(|error| format!("\n{}", error.worded(vocabulary)));
                format!("{} of its parts cannot be read:{}", errors.len(), first.collect::<String>())
            }

            NotASeries(error) => format!("{error}; check the column and the unit, or remove the value"),
            StepsTooShort { lines } => format!(
                "the time step is shorter than the interval at {}; remove repeated rows, or pass {} or {} \
                 if the stamps are not beat times",
                listed(lines), choice("gaps", "arrival"), choice("gaps", "none")),
            TimesGoBack { from, to } => format!(
                "the beat times go back from {from} s to {to} s and stay there; split the file here, sort \
                 it, or pass {} if these are intervals",
                choice("values", "intervals")),
            StampIsMissing { column } =>
                format!("{column} has no time here; mend it, or pass {}", choice("gaps", "none")),
            StampsDoNotAdvance { column } => format!(
                "the times in {column} do not keep pace with the intervals; for a waveform, pass {as_signal}; \
                 otherwise put the rows in time order, choose another with {}, or pass {} to ignore it",
                setting("time_column"), choice("gaps", "none")),
            GapsNeedStamps => format!(
                "{} needs time stamps beside the intervals; name them with {}",
                setting("gaps"), setting("time_column")),

            NoRows => "holds no intervals; the device may have found no beats".into(),
            NoNumbersAfter(text) =>
                format!("no row of numbers follows {}; export the RR intervals as text or CSV", quoted(text)),
            NotANumber(cell) => format!(
                "{} is not a number; mend it, write NaN for a missing value, or start the line with # to skip it",
                quoted(cell)),
            NotARowOfNumbers(text) =>
                format!("{} is not a row of numbers; mend it, or start the line with # to skip it", quoted(text)),
            CommaIsAmbiguous(text) => format!(
                "{} may be two columns or one number with a decimal comma; pass {} or {}",
                quoted(text), choice("delimiter", "comma"), choice("decimal", "comma")),
            TooManyColumns(count) =>
                format!("has {count} columns; pass {} if each is an interval", choice("column", "all")),
            UnevenRow { text, cells, expected } => format!(
                "{} has {cells} cells where other rows have {expected}; mend the row, or pass {} if every \
                 cell is an interval, or {} if a row is one number",
                quoted(text), choice("column", "all"), choice("delimiter", "none")),
            UnknownCell { cell, column, valid } =>
                format!("{} in {column} is not known; write {valid}", quoted(cell)),
            NoSuchColumn { key, wanted, columns } =>
                format!("{} {} is not one of {}; pass its number", setting(key), quoted(wanted), some(columns)),
            SeveralColumnsFit(columns) => format!(
                "each of {} may hold the intervals; choose with {} or {}, or pass {} to read every cell, row by row",
                some(columns), choice("column", "NAME"), choice("column", "NUMBER"), choice("column", "all")),
            NoColumnFits(columns) => format!(
                "found no intervals or beat times in {}; a heart rate in bpm cannot be used, and a waveform \
                 needs {as_signal}; otherwise name the column with {}",
                some(columns), setting("column")),
            OnlyOtherColumns(columns) => format!(
                "holds no heart beats in {}; a heart rate in bpm cannot be used, and a waveform under another name needs {as_signal}",
                some(columns)),
            TimesNeedUnit { step } => format!(
                "these numbers rise by about {step}, so they may count samples; give their rate with {}, or pass {} if they are times in ms",
                choice("rate", "HZ"), choice("unit", "ms")),
            SamplesNeedRate => format!("the column counts samples; give their rate with {}", choice("rate", "HZ")),
            IntervalsOrTimes => format!(
                "these numbers may be intervals or beat times; pass {} or {}",
                choice("values", "intervals"), choice("values", "times")),
            ColumnIsEmpty => format!("the column holds no interval; name another with {}", setting("column")),
            HeaderUnitIsWrong { unit, values, typical: size } => format!(
                "the header says {}, but {}; pass {}, or {} if a mark groups thousands",
                unit_name(*unit), typical(*values, *size), setting("unit"), setting("decimal")),
            NoUnitFits { values, typical: size, species } => format!(
                "{}, which is no {species}'s interval in s or ms; a heart rate in bpm cannot be used, an animal needs {}, \
                 and a waveform needs {as_signal}; otherwise pass {}, or {} for samples",
                typical(*values, *size), setting("species"), setting("unit"), choice("rate", "HZ")),
            Negative(number) =>
                format!("{number} is negative; write NaN for a missing value, or pass {as_signal} for a waveform"),
            InAnotherUnit(number) => format!(
                "{number} is in another unit than the rest, or a mark groups thousands; mend it, pass {} or {}, \
                 or pass {} if it is right",
                choice("decimal", "point"), choice("decimal", "comma"), setting("unit")),

            OfEvents(problem) => problem.to_string(),
            NoHeader { names } => format!("has no header; start it with `{names}`"),
            RequiredCellIsEmpty(name) => format!("{name} is empty; fill it in"),
            DatasetValue(text) => format!("{} is not a number; get this file again", quoted(text)),

            Xml(damage) => format!("the XML is damaged ({damage}); export the file again"),
            AppleRecordNeverEnds => "this record does not end; export the file again".into(),
            AppleRecordsAllBad { lines } =>
                format!("holds only {}; mend them, or pass {} if they overlap", bad_records(lines), choice("gaps", "none")),
            AppleHasNoBeats =>
                "this export has no HRV record with beats; they come from an Apple Watch, and are in export.xml".into(),
            FitIsDamaged => "the FIT data are cut short or damaged before the first interval; export the activity again".into(),
            FitChecksum => format!(
                "does not match its checksum, so any value may be wrong; export it again, or pass {} to read it as it is",
                choice("format", "fit")),
            FitHasNoIntervals => "this FIT file has no hrv or hr messages; a watch writes them only when it is set to \
                 log HRV, and most need a chest strap for that".into(),
            HrmHoldsRates { mode, needed } => format!(
                "Interval is {}, not {needed}, so the values are heart rates in bpm and not RR intervals; set \
                 the watch to record R-R",
                quoted(mode)),
            HrmHasNoMode => "[Params] has no Interval line; export the file again".into(),
            HrmValue(text) => format!("{} is not an interval in ms; mend the line", quoted(text)),
            SuuntoValue(text) => format!("{} is not an interval in ms; export the file again", quoted(text)),
            SuuntoHasNoIntervals =>
                "this Suunto file has no DeviceLog/R-R/Data; the watch records it only with a chest strap".into(),
            Json(error) => format!("the JSON is damaged ({:.200}); export the file again", error.to_string()),
            KubiosHasNoIntervals => "this Kubios report has no table of intervals; name the file that Kubios analysed".into(),
            Annotations(damage) => damage.to_string(),
            NoKnownFormat => "is not text, a workbook, FIT, EDF or whole WFDB annotations; export the intervals or \
                 the signal as text, or put a WFDB signal's .hea file beside it".into(),
            AnnotationsNeedRate => format!(
                "looks like WFDB annotations, with no sampling rate; put its .hea file beside it, or pass {}",
                choice("rate", "HZ")),
            NotARate(field) => format!("`{field}` is not a sampling rate; get this file again"),
        }
    }
}
