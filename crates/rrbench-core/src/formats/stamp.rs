//! Dates and times of day as seconds.

const DAY: f64 = 86_400.0;

/// A time as written, before midnight is accounted for.
struct Written<'a> {
    seconds: f64,
    /// A date whose order of day and month is unknown, so that only a change in it counts.
    other_date: &'a str,
    /// Seconds after which the clock starts again; infinite with a year-first date.
    period: f64,
}

/// Reads the stamps of one column in order, and counts the midnights between them.
#[derive(Default)]
pub(super) struct Stamps<'a> {
    previous: Option<Written<'a>>,
    carried: f64,
}

impl<'a> Stamps<'a> {
    pub fn next(&mut self, text: &'a str) -> Option<f64> {
        let now = parse(text)?;
        if let Some(previous) = &self.previous {
            let step = now.seconds - previous.seconds;
            if step < -now.period / 2.0 {
                self.carried += now.period;
            } else if now.other_date != previous.other_date && step < DAY - 60.0 {
                self.carried += DAY;
            } else if step > now.period - 60.0 {
                // A jittering stamp fell back across midnight.
                self.carried -= now.period;
            }
        }
        Some(self.previous.insert(now).seconds + self.carried)
    }
}

pub(super) fn is_stamp(text: &str) -> bool {
    parse(text).is_some()
}

fn parse(text: &str) -> Option<Written<'_>> {
    let colon = text.find(':')?;
    let (date, rest) =
        text.split_at(text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let date = date.trim_end_matches(['T', 't', ' ', ',', '_', '\u{a0}']);
    if !date.chars().all(|c| c.is_ascii_digit() || "-/. ".contains(c)) {
        return None;
    }
    let length = rest.find(|c: char| !(c.is_ascii_digit() || ":.,".contains(c)));
    let (clock, suffix) = rest.split_at(length.unwrap_or(rest.len()));
    let fields = clock.split(':').map(|field| field.replace(',', ".").parse::<f64>().ok());
    let (hours, seconds, period) = match fields.collect::<Option<Vec<_>>>()?[..] {
        [hours, minutes, seconds] => (hours, 60.0 * minutes + seconds, DAY),
        [hours, minutes] if !date.is_empty() => (hours, 60.0 * minutes, DAY),
        [minutes, seconds] => (0.0, 60.0 * minutes + seconds, 3600.0),
        _ => return None,
    };
    let hours = match suffix.trim().to_lowercase().replace('.', "").as_str() {
        "" | "z" | "utc" | "gmt" => hours,
        "am" => hours % 12.0,
        "pm" => hours % 12.0 + 12.0,
        zone => hours - zone_hours(zone)?,
    };
    let seconds = Some(3600.0 * hours + seconds).filter(|seconds| seconds.abs() < 1e9)?;
    Some(match days_since_1970(date) {
        Some(days) => {
            Written { seconds: days * DAY + seconds, other_date: "", period: f64::INFINITY }
        }
        None => Written { seconds, other_date: date, period },
    })
}

/// `+02:00`, `-0530` or `+02`.
fn zone_hours(zone: &str) -> Option<f64> {
    let sign = if zone.starts_with('-') { -1.0 } else { 1.0 };
    let digits = zone.strip_prefix(['+', '-'])?.replace(':', "");
    let number = f64::from(digits.parse::<u16>().ok()?);
    let hours = match digits.len() {
        2 => number,
        4 => (number / 100.0).floor() + number % 100.0 / 60.0,
        _ => return None,
    };
    Some(sign * hours)
}

fn days_since_1970(date: &str) -> Option<f64> {
    let fields = date.split(['-', '/', '.']).map(|field| field.parse::<i64>().ok());
    let [year @ 1000..=9999, month @ 1..=12, day @ 1..=31] =
        fields.collect::<Option<Vec<_>>>()?[..]
    else {
        return None;
    };
    // Years that start in March end on their leap day.
    let (year, month) = if month < 3 { (year - 1, month + 9) } else { (year, month - 3) };
    let days = 365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day;
    Some((days - 719_469) as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn seconds(texts: &[&'static str]) -> Vec<f64> {
        let mut stamps = Stamps::default();
        texts.iter().map(|text| stamps.next(text).unwrap()).collect()
    }

    #[test]
    fn dates_are_unix_times() {
        // date -u -d '2024-02-29 23:30:00' +%s
        let written = ["2024-02-29T23:30:00.5Z", "2024-03-01 05:00:00,5 +0530"];
        assert_eq!(seconds(&written), [1_709_249_400.5; 2]);
    }

    #[test]
    fn a_time_of_day_runs_on_over_midnight_and_back() {
        let written = ["23:59:59", "00:00:01", "11:59:59.5\u{202f}PM", "12:00:02 a.m."];
        assert_eq!(seconds(&written), [86_399.0, 86_401.0, 86_399.5, 86_402.0]);
        assert_eq!(seconds(&["01/02/2024 23:59:59", "02/02/2024 00:00:00"]), [86_399.0, DAY]);
    }
}
