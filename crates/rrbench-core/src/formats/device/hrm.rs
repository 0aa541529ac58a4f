//! Polar's `.hrm` files.

use crate::formats::clock::{RawInterval, running_sum};
use crate::formats::messages::{Assumption, Parsed, Problem, Refusal};
use crate::formats::recording::Recording;
use crate::formats::stamp::{DateOrder, moment};

/// The value of `Interval` that stands for beat-to-beat recording.
const RR_MODE: &str = "238";

pub(in crate::formats) fn read(text: &str, notes: &mut Vec<Assumption>) -> Parsed<Recording> {
    let lines = text.lines().map(str::trim).zip(1..).filter(|(line, _)| !line.is_empty());
    let section = |name: &'static str| {
        let from = lines.clone().skip_while(move |(line, _)| !line.eq_ignore_ascii_case(name));
        from.skip(1).take_while(|(line, _)| !line.starts_with('['))
    };
    let parameter = |wanted: &str| {
        section("[Params]").find_map(|(line, number)| {
            let (key, value) = line.split_once('=')?;
            key.trim().eq_ignore_ascii_case(wanted).then_some((value.trim(), number))
        })
    };
    let start = || {
        let (date, time) = (parameter("date")?.0, parameter("starttime")?.0);
        moment(
            &format!("{}-{}-{} {time}", date.get(..4)?, date.get(4..6)?, date.get(6..)?),
            DateOrder::DayFirst,
        )
    };
    match parameter("interval") {
        Some((RR_MODE, _)) => {}
        Some((other, line)) => {
            let problem = Problem::HrmHoldsRates { mode: other.to_owned(), needed: RR_MODE };
            return Err(Refusal::at(line, problem));
        }
        None => return Err(Refusal::whole(Problem::HrmHasNoMode)),
    }
    let row = |(text, line): (&str, usize)| {
        let ms = text.split_whitespace().next().and_then(|first| first.parse::<u32>().ok());
        ms.map(|ms| RawInterval::of_ms(line, ms.into()))
            .ok_or_else(|| Refusal::at(line, Problem::HrmValue(text.to_owned())))
    };
    notes.push(Assumption::ListWithoutClock { format: "Polar .hrm" });
    let series = running_sum(section("[HRData]").map(row).collect::<Parsed<_>>()?, notes)?;
    Ok(Recording::starting(series, start().unwrap_or_default()))
}
