//! What a corrector can say: why it gave no result, and what a user should know of one.

use std::path::PathBuf;
use std::process::ExitStatus;

use crate::series::{DROP_OUT, SeriesError};
use crate::wording::quoted;

/// Something that a corrector has to say of a stretch of a recording. It displays as a sentence.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Note {
    /// The rhythm is outside the corrector's model, so the stretch is as it was recorded.
    #[error(
        "the rhythm is irregular, as in atrial fibrillation, and was left uncorrected; it counts only in a window that is mostly so"
    )]
    IrregularRhythm,
    /// Every second beat comes early, so the stretch is as it was recorded. No built-in corrector says
    /// this: `posterior` takes such beats out.
    #[error(
        "short and long intervals recur, as in bigeminy or trigeminy, which is outside the model; left uncorrected"
    )]
    Bigeminy,
    /// No model could be fitted, so the stretch is as it was recorded.
    #[error("too few intervals to fit a model; left uncorrected")]
    TooFewIntervals,
    /// A long run of ectopic beats became a gap.
    #[error("a run of ectopic beats, as in a tachycardia, was left out")]
    FastRun,
    /// A burst of erratic beats amid a fast, steady rhythm was taken for a fault of the sensor.
    #[error("erratic beats amid a fast, steady rhythm, as when a strap slips, were left out")]
    ErraticBeats,
    /// Many beats were ectopic, and were replaced or left out.
    #[error(
        "{percent}% of the beats were premature; the result describes the sinus rhythm beneath them"
    )]
    #[non_exhaustive]
    ManyPrematureBeats {
        /// Their share of the beats.
        percent: u32,
    },
    /// A premature beat without a full pause became a gap.
    #[error("a premature beat that reset the rhythm was left out")]
    ResettingBeat,
    /// A gap was too long to fill.
    #[error("a gap longer than max_gap = {max_gap} s was left open")]
    #[non_exhaustive]
    LongGap {
        /// The longest gap that is filled, in seconds.
        max_gap: f64,
    },
    /// No whole number of beats fits a gap.
    #[error("a gap whose beats cannot be counted was left open")]
    UncountableGap,
}

impl Note {
    /// Whether the stretch is passed on as it was recorded, so that nothing bounds its error.
    pub(crate) fn leaves_uncorrected(self) -> bool {
        matches!(self, Self::IrregularRhythm | Self::TooFewIntervals)
    }
}

/// Why a corrector gave no result. A study counts it, and goes on.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("every interval is over {DROP_OUT} s; check the unit")]
    OnlyDropOuts,
    #[error("no interval lasts from {shortest} to {longest} s; check the unit")]
    NoPossibleInterval { shortest: f64, longest: f64 },
    #[error("there is no valid interval to take the pace from")]
    NoPace,
    #[error("a gap is longer than max_gap = {max_gap} s")]
    GapTooLong { max_gap: f64 },
    #[error(
        "{draws} draws of {intervals} intervals would take too long; ask for at most {most} draws"
    )]
    TooManyDraws { draws: usize, intervals: usize, most: usize },
    #[error("it was stopped")]
    Stopped,
    #[error("the result is not a series: {0}")]
    NotASeries(#[from] SeriesError),
    #[error(transparent)]
    Program(#[from] ProgramFailure),
}

impl Failure {
    /// Whether the corrector chose to give no result, as against breaking down.
    pub fn is_declined(&self) -> bool {
        match self {
            Self::OnlyDropOuts
            | Self::NoPossibleInterval { .. }
            | Self::NoPace
            | Self::GapTooLong { .. }
            | Self::Program(ProgramFailure::Declined(_)) => true,
            Self::TooManyDraws { .. } | Self::Stopped | Self::NotASeries(_) | Self::Program(_) => {
                false
            }
        }
    }
}

/// How a user's own corrector went wrong.
#[derive(Debug, thiserror::Error)]
pub enum ProgramFailure {
    #[error("{} did not start: {error}", program.display())]
    DidNotStart { program: PathBuf, error: std::io::Error },
    #[error("the program {silence}{}", last_words.as_ref().map_or(String::new(), |words| format!(": {words:.300}")))]
    NoAnswer { silence: Silence, last_words: Option<String> },
    #[error("the answer {} is not valid ({:.100}); {}", quoted(text), error.to_string(), json_remedy(text))]
    InvalidJson { text: String, error: serde_json::Error },
    #[error("the answer's id is not the request's; answer each once")]
    WrongId,
    #[error("the program declined: {0:.300}")]
    Declined(String),
    #[error("the function failed: {0:.300}")]
    Raised(String),
    #[error("the answer needs time_s and rr_ms, or draws")]
    NoIntervals,
    #[error("the cause {} is not filled, dropped, extra, ectopic or outlier", quoted(.0))]
    UnknownCause(String),
    #[error(
        "the answer has {times} times and {values} intervals; give one of each for every interval"
    )]
    UnequalLists { times: usize, values: usize },
    #[error("the answer runs far outside the recording; time_s is on the request's clock")]
    AnotherClock,
    #[error("the answer's intervals are in another unit; rr_ms is in ms")]
    AnotherUnit,
}

#[derive(Debug, thiserror::Error)]
pub enum Silence {
    #[error("gave no answer within the timeout of {seconds} s")]
    TimedOut { seconds: f64 },
    #[error("ended without an answer ({0})")]
    Ended(ExitStatus),
    #[error("closed its output without an answer")]
    ClosedOutput,
}

fn json_remedy(text: &str) -> &'static str {
    if text.contains("NaN") || text.contains("Infinity") {
        "every number must be finite"
    } else {
        "print one JSON object a line, and anything else to standard error"
    }
}
