//! What is said of a table of events.

use crate::wording::{Vocabulary, Worded, quoted};

#[derive(Debug, thiserror::Error)]
pub(in crate::formats) enum EventsProblem {
    #[error(
        "has no header that names a condition and a start; begin it with `subject,condition,start,end`"
    )]
    NoHeader,
    #[error("holds no events below its header; add a row for each")]
    NoRows,
    #[error("has {cells} cells under {names} names; put a cell that holds the separator in quotes")]
    TooManyCells { cells: usize, names: usize },
    #[error(
        "{} in {} is not a time; write seconds from the start, a Unix time, 14:30:00 or 2024-12-31 14:30:00",
        quoted(cell),
        quoted(column)
    )]
    NotATime { column: String, cell: String },
    #[error("this event has no condition; name it, or remove the row")]
    NoCondition,
    #[error("this event has no end; fill it in, or remove the row")]
    NoEnd,
    #[error("this event ends before it starts, or as it does; correct one of its times")]
    EndsBeforeStart,
    #[error("{} ends here and never began; add the row that enters it", quoted(.0))]
    NeverEntered(String),
}

/// How the times of the events were read for one recording.
#[derive(Debug, Clone, Copy)]
pub enum EventsNote {
    Clock { is_elapsed: bool },
    TakenAsUtc,
    WouldFit { hours: f64 },
    NoStart,
}

impl Worded for EventsNote {
    fn worded(&self, Vocabulary { setting, .. }: &Vocabulary) -> String {
        match self {
            Self::Clock { is_elapsed: true } => "the events' clock times are read as the time since the recording began".into(),
            Self::Clock { is_elapsed: false } => "the events' clock times are read as times of day".into(),
            Self::TakenAsUtc => format!("no file gives the time zone, so local times are taken as UTC ({})", setting("utc_offset")),
            Self::WouldFit { hours } => {
                format!("no event falls in this recording; they would if local time is UTC{hours:+}, which {} can say", setting("utc_offset"))
            }
            Self::NoStart => "this file does not say when it began, so its events must be in seconds from its start".into(),
        }
    }
}
