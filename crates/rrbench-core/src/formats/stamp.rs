//! Dates and times of day as seconds.

use chrono::{NaiveDate, NaiveTime};

use super::calendar::{Calendar, DAY, Epoch, HOUR, WallClock};

const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// How `01/02/2024` is meant.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum DateOrder {
    #[default]
    DayFirst,
    MonthFirst,
}

impl DateOrder {
    /// The order in which all `cells` are dates that lie nearest together, and whether that was a guess.
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>) -> (Self, bool) {
        let (mut dates, mut has_meridiem) = (Vec::new(), false);
        for written in cells.filter_map(parse).filter(|written| !written.date.is_empty()) {
            has_meridiem |= written.has_meridiem;
            dates.extend((dates.last() != Some(&written.date)).then_some(written.date));
        }
        let [by_day, by_month] = [Self::DayFirst, Self::MonthFirst].map(|order| {
            dates.iter().map(|date| midnight(date, order)).collect::<Option<Vec<f64>>>()
        });
        let travel =
            |days: &[f64]| days.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum::<f64>();
        match (by_day, by_month) {
            (None, Some(_)) => (Self::MonthFirst, false),
            (Some(by_day), Some(by_month)) if by_day != by_month && !dates[0].contains('.') => {
                let excess = travel(&by_day) - travel(&by_month);
                let is_month_first = excess > 0.0 || excess == 0.0 && has_meridiem;
                (if is_month_first { Self::MonthFirst } else { Self::DayFirst }, true)
            }
            _ => (Self::DayFirst, false),
        }
    }
}

/// A time as written, before its date is accounted for.
struct Written<'a> {
    date: &'a str,
    /// As the wall clock shows them.
    seconds: f64,
    /// Seconds ahead of UTC.
    zone: Option<f64>,
    has_meridiem: bool,
    /// It has minutes and seconds only.
    lacks_hours: bool,
}

impl Written<'_> {
    fn epoch(&self, midnight: Option<f64>) -> Epoch {
        let (seconds, calendar) = match (midnight, self.zone) {
            (Some(day), Some(zone)) => {
                (day + self.seconds - zone, Calendar::Utc { offset: Some(zone) })
            }
            (Some(day), None) => (day + self.seconds, Calendar::Local),
            (None, _) if self.lacks_hours => (self.seconds, Calendar::Elapsed),
            (None, _) => (self.seconds, Calendar::TimeOfDay),
        };
        Epoch { seconds, calendar }
    }
}

/// Reads the stamps of one column in order, across midnights and changes of summer time.
#[derive(Default)]
pub(super) struct Stamps<'a> {
    order: DateOrder,
    /// That of the first stamp.
    pub calendar: Option<Calendar>,
    pub wall: WallClock,
    date: (&'a str, Option<f64>),
    previous: Option<f64>,
    carried: f64,
}

impl<'a> Stamps<'a> {
    pub fn new(order: DateOrder) -> Self {
        Self { order, ..Self::default() }
    }

    pub fn next(&mut self, text: &'a str) -> Option<f64> {
        let now = parse(text)?;
        let is_new_date = now.date != self.date.0;
        if is_new_date {
            self.date = (now.date, midnight(now.date, self.order));
        }
        let Epoch { seconds, calendar } = now.epoch(self.date.1);
        self.calendar.get_or_insert(calendar);
        if let (Some(previous), None) = (self.previous.replace(seconds), self.date.1) {
            let (step, period) = (seconds - previous, if now.lacks_hours { HOUR } else { DAY });
            if step < -period / 2.0 {
                self.carried += period;
            } else if is_new_date && step < DAY - 60.0 {
                self.carried += DAY;
            } else if step > period - 60.0 {
                // A jittering stamp fell back across midnight.
                self.carried -= period;
            }
        }
        Some(match calendar {
            Calendar::Local | Calendar::TimeOfDay => self.wall.steady(seconds + self.carried),
            Calendar::Elapsed | Calendar::Utc { .. } => seconds + self.carried,
        })
    }
}

/// One date with its time, or a time alone.
pub fn moment(text: &str, order: DateOrder) -> Option<Epoch> {
    let written = parse(text.trim())?;
    let day = midnight(written.date, order);
    (day.is_some() || written.date.is_empty()).then(|| written.epoch(day))
}

pub(super) fn is_stamp(text: &str) -> bool {
    parse(text).is_some()
}

fn month(word: &str) -> Option<i32> {
    let start = word.get(..3)?;
    (1..).zip(MONTHS).find(|(_, name)| start.eq_ignore_ascii_case(name)).map(|(number, _)| number)
}

fn parts(date: &str) -> impl Iterator<Item = &str> {
    date.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty())
}

fn parse(text: &str) -> Option<Written<'_>> {
    let colon = text.find(':')?;
    let (date, rest) =
        text.split_at(text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let date = date.trim_end_matches(['T', 't', ' ', ',', '_', '\u{a0}']);
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let is_named = parts(date).count() == 3 && parts(date).any(|part| month(part).is_some());
    if !is_named && (date.contains(',') || !parts(date).all(is_digits)) {
        return None;
    }
    let length = rest.find(|c: char| !(c.is_ascii_digit() || ":.,".contains(c)));
    let (clock, suffix) = rest.split_at(length.unwrap_or(rest.len()));
    let suffix = suffix.trim().to_lowercase().replace('.', "");
    let fields = clock.split(':').map(|field| field.replace(',', ".").parse::<f64>().ok());
    let (hours, seconds) = match fields.collect::<Option<Vec<_>>>()?[..] {
        [hours, minutes, seconds] => (Some(hours), 60.0 * minutes + seconds),
        [hours, minutes] if !(date.is_empty() && suffix.is_empty()) => {
            (Some(hours), 60.0 * minutes)
        }
        [minutes, seconds] => (None, 60.0 * minutes + seconds),
        _ => return None,
    };
    let (lacks_hours, hours) = (hours.is_none(), hours.unwrap_or(0.0));
    let (hours, zone) = match suffix.as_str() {
        "" => (hours, None),
        "z" | "utc" | "gmt" => (hours, Some(0.0)),
        "am" => (hours % 12.0, None),
        "pm" => (hours % 12.0 + 12.0, None),
        zone => (hours, Some(zone_seconds(zone)?)),
    };
    let seconds = Some(HOUR * hours + seconds).filter(|seconds| seconds.abs() < 1e9)?;
    Some(Written { date, seconds, zone, has_meridiem: suffix.ends_with('m'), lacks_hours })
}

/// `+02:00`, `-0530` or `+02`.
pub fn zone_seconds(zone: &str) -> Option<f64> {
    let sign = if zone.starts_with('-') { -1.0 } else { 1.0 };
    let digits = zone.strip_prefix(['+', '-'])?.replace(':', "");
    let number = f64::from(digits.parse::<u16>().ok()?);
    let hours = match digits.len() {
        1 | 2 => number,
        3 | 4 => (number / 100.0).floor() + number % 100.0 / 60.0,
        _ => return None,
    };
    Some(sign * hours * HOUR)
}

/// The start of the day, in seconds from 1970.
pub fn midnight(date: &str, order: DateOrder) -> Option<f64> {
    let texts: [&str; 3] = parts(date).collect::<Vec<_>>().try_into().ok()?;
    let [a, b, c] = texts.map(|text| text.parse::<i32>().ok().or_else(|| month(text)));
    let [year, month, day] = match (texts.map(|text| month(text).is_some()), order) {
        _ if texts[0].len() == 4 && month(texts[0]).is_none() => [a?, b?, c?],
        ([true, ..], _) | ([_, false, _], DateOrder::MonthFirst) => [c?, a?, b?],
        _ => [c?, b?, a?],
    };
    // EDF's rule for years of two digits.
    let year =
        year.checked_add([0, 1900, 2000][usize::from(year < 100) + usize::from(year < 85)])?;
    let date = NaiveDate::from_ymd_opt(year, month.try_into().ok()?, day.try_into().ok()?)?;
    Some(date.and_time(NaiveTime::MIN).and_utc().timestamp() as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn seconds(texts: &[&'static str]) -> Vec<f64> {
        let mut stamps = Stamps::new(DateOrder::of(texts.iter().copied()).0);
        texts.iter().map(|text| stamps.next(text).unwrap()).collect()
    }

    fn step(texts: [&'static str; 2]) -> f64 {
        seconds(&texts)[1] - seconds(&texts)[0]
    }

    #[test]
    fn dates_are_unix_times() {
        // date -u -d '2024-02-29 23:30:00' +%s
        let written = [
            "2024-02-29T23:30:00.5Z",
            "2024-03-01 05:00:00,5 +0530",
            "29.02.24 23:30:00.5",
            "Feb 29, 2024 11:30:00.5 PM",
            "29-Feb-2024 23:30:00.5",
        ];
        assert_eq!(seconds(&written), [1_709_249_400.5; 5]);
    }

    #[test]
    fn a_time_of_day_runs_on_over_midnight_and_back() {
        let written = ["23:59:59", "00:00:01", "11:59:59.5\u{202f}PM", "12:00:02 a.m."];
        assert_eq!(seconds(&written), [86_399.0, 86_401.0, 86_399.5, 86_402.0]);
    }

    #[test]
    fn the_order_of_day_and_month_is_the_one_that_fits_and_keeps_the_dates_near() {
        assert_eq!(step(["01/02/2024 23:59:59", "02/02/2024 00:00:00"]), 1.0);
        assert_eq!(step(["02/01/2024 23:59:59", "02/02/2024 00:00:00"]), 1.0);
        assert_eq!(step(["03/12/2024 09:00:00", "03/15/2024 09:00:00"]), 3.0 * DAY);
        assert_eq!(step(["28/02/2023 09:00:00", "03/03/2023 09:00:00"]), 3.0 * DAY);
    }

    #[test]
    fn summer_time_is_no_gap_but_an_hour_by_day_is() {
        assert_eq!(step(["2024-03-31 01:59:59.5", "2024-03-31 03:00:00.5"]), 1.0);
        assert_eq!(step(["02:59:59.5", "02:00:00.5"]), 1.0);
        assert_eq!(step(["2024-03-31 10:20:00", "2024-03-31 11:20:01"]), 3601.0);
    }
}
