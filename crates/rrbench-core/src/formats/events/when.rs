//! The ways of writing a time in a table of events.

use crate::formats::calendar::{Calendar, Epoch, HOUR, LARGEST_ELAPSED, SERIAL_DATES, UNIX_TIMES};
use crate::formats::stamp::{DateOrder, moment};
use crate::formats::text::names::{NamedUnit, unit};
use crate::formats::text::number;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum When {
    /// On the recording's own clock.
    Seconds(f64),
    /// With the likelier order of day and month, and with the other.
    Date([Epoch; 2]),
    /// `10:30` may be a time of day, or the minutes and seconds since the start.
    Clock { of_day: f64, elapsed: Option<f64> },
}

/// `300`, `5 min` or `5:00`, in seconds.
fn seconds(text: &str, column_unit: Option<f64>) -> Option<f64> {
    let (digits, suffix) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    let own = match unit(suffix) {
        Some(NamedUnit::Seconds(own)) => own,
        _ if suffix.is_empty() => column_unit.unwrap_or(1.0),
        _ => return None,
    };
    Some(number(digits.trim(), None)? * own).filter(|seconds| seconds.is_finite())
}

pub(super) fn duration(text: &str, unit: Option<f64>) -> Option<f64> {
    let of_clock = || moment(text, DateOrder::DayFirst).map(|clock| clock.seconds);
    seconds(text, unit)
        .or_else(of_clock)
        .filter(|seconds| (1e-3..LARGEST_ELAPSED).contains(seconds))
}

impl When {
    pub fn parse(text: &str, unit: Option<f64>, order: DateOrder) -> Option<Self> {
        if let Some(seconds) = seconds(text, unit) {
            let mut as_unix = [1.0, 1e-3, 1e-6, 1e-9].into_iter().map(|unit| seconds * unit);
            return match as_unix.find(|own| UNIX_TIMES.contains(own)) {
                Some(unix) => Some(Self::Date([Epoch::of_number(unix); 2])),
                None => (seconds.abs() < LARGEST_ELAPSED).then_some(Self::Seconds(seconds)),
            };
        }
        let other =
            if order == DateOrder::DayFirst { DateOrder::MonthFirst } else { DateOrder::DayFirst };
        let own = moment(text, order)?;
        Some(match own.calendar {
            Calendar::Elapsed => {
                Self::Clock { of_day: 60.0 * own.seconds, elapsed: Some(own.seconds) }
            }
            Calendar::TimeOfDay => Self::Clock {
                of_day: own.seconds,
                elapsed: (!text.contains(char::is_alphabetic)).then_some(own.seconds),
            },
            _ => Self::Date([own, moment(text, other).unwrap_or(own)]),
        })
    }

    /// Enough to put the times of one table in order.
    pub fn roughly(self) -> f64 {
        match self {
            Self::Seconds(seconds)
            | Self::Clock { of_day: seconds, .. }
            | Self::Date([Epoch { seconds, .. }, _]) => seconds,
        }
    }

    /// None if the `end` comes first. Only a pair shows that two numbers are a spreadsheet's days.
    pub fn of_pair(start: Self, end: Self) -> Option<(Self, Self)> {
        let length = end.roughly() - start.roughly();
        match (start, end) {
            (Self::Seconds(a), Self::Seconds(b))
                if SERIAL_DATES.contains(&a) && length > 0.0 && length < 1.0 =>
            {
                Some((Self::Date([Epoch::of_serial(a); 2]), Self::Date([Epoch::of_serial(b); 2])))
            }
            // A night may pass midnight.
            (Self::Clock { .. }, Self::Clock { .. }) if length < -8.0 * HOUR => Some((start, end)),
            (Self::Date(_), Self::Clock { .. }) => Some((start, end)),
            _ => (length > 0.0).then_some((start, end)),
        }
    }
}
