//! Where a recording lies in the calendar.

use std::fmt::{self, Display};

use chrono::DateTime;

pub(super) const DAY: f64 = 86_400.0;
pub(super) const HOUR: f64 = 3600.0;

/// Larger times, in seconds, are dates and not the time since a recording began.
pub(super) const LARGEST_ELAPSED: f64 = 5e7;

/// The years 1980 to 2080, as Unix times.
pub(super) const UNIX_TIMES: std::ops::Range<f64> = 3.15e8..3.5e9;

/// The years 1954 to 2119, as a spreadsheet counts days; and its number for 1 January 1970.
pub(super) const SERIAL_DATES: std::ops::Range<f64> = 20_000.0..80_000.0;
const SERIAL_1970: f64 = 25_569.0;

/// What the seconds of a clock count.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Calendar {
    /// From a start that is not known.
    #[default]
    Elapsed,
    /// From the midnight of a day that is not known.
    TimeOfDay,
    /// From 1970, as a clock on the wall shows it, in a zone that is not known.
    Local,
    /// A Unix time. The wall clock was `offset` seconds ahead, if the file says so.
    Utc { offset: Option<f64> },
}

/// What the file's own clock reads at time 0 of a recording.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Epoch {
    pub seconds: f64,
    pub calendar: Calendar,
}

impl Epoch {
    /// From a bare number of seconds, which may be a Unix time.
    pub(super) fn of_number(seconds: f64) -> Self {
        let calendar = match UNIX_TIMES.contains(&seconds) {
            true => Calendar::Utc { offset: None },
            false => Calendar::Elapsed,
        };
        Self { seconds, calendar }
    }

    /// From a spreadsheet's number of days, which is under 1 for a time of day.
    pub fn of_serial(days: f64) -> Self {
        match days < SERIAL_DATES.start {
            true => Self { seconds: days * DAY, calendar: Calendar::TimeOfDay },
            false => Self { seconds: (days - SERIAL_1970) * DAY, calendar: Calendar::Local },
        }
    }

    pub fn later_by(self, seconds: f64) -> Self {
        Self { seconds: self.seconds + seconds, ..self }
    }
}

impl Display for Epoch {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let ahead =
            if let Calendar::Utc { offset: Some(ahead) } = self.calendar { ahead } else { 0.0 };
        let shown = DateTime::from_timestamp((self.seconds + ahead).round() as i64, 0);
        match (self.calendar, shown.map(|shown| shown.naive_utc())) {
            (Calendar::Elapsed, _) | (_, None) => write!(f, "{:.1} s", self.seconds),
            (Calendar::TimeOfDay, Some(shown)) => write!(f, "{}", shown.time()),
            (Calendar::Local, Some(shown)) => write!(f, "{shown}"),
            (_, Some(shown)) if ahead == 0.0 => write!(f, "{shown} UTC"),
            (_, Some(shown)) => write!(f, "{shown} UTC{:+}", ahead / HOUR),
        }
    }
}

/// Takes the jumps of summer time out of successive readings of a wall clock.
#[derive(Debug, Default)]
pub(super) struct WallClock {
    previous: Option<f64>,
    shift: f64,
    pub changes: usize,
}

impl WallClock {
    /// Rows follow each other within this many seconds.
    const STEP: f64 = 5.0;

    pub fn steady(&mut self, seconds: f64) -> f64 {
        let previous = self.previous.replace(seconds).unwrap_or(seconds);
        // A jump ahead could also be a gap, so it must come when clocks are changed: on the hour, at night.
        let next = (previous + Self::STEP).rem_euclid(DAY);
        let is_the_hour = next < 5.0 * HOUR && next % HOUR <= Self::STEP + 1.0;
        let is_jump = |by: f64| (-2.0..=Self::STEP).contains(&(seconds - previous - by));
        let jump = [-HOUR, HOUR].into_iter().find(|&by| is_jump(by) && (by < 0.0 || is_the_hour));
        self.shift += jump.unwrap_or(0.0);
        self.changes += usize::from(jump.is_some());
        seconds - self.shift
    }
}
