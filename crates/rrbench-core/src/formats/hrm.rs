//! Polar's `.hrm` files.

use super::clock::{RawInterval, running_sum};
use super::messages::{Assumption, Parsed, Problem, Refusal};
use super::recording::Recording;

/// The value of `Interval` that stands for beat-to-beat recording.
const RR_MODE: &str = "238";

pub(super) fn read(text: &str, notes: &mut Vec<Assumption>) -> Parsed<Recording> {
    let lines = text.lines().map(str::trim).zip(1..).filter(|(line, _)| !line.is_empty());
    let section = |name: &'static str| {
        let from = lines.clone().skip_while(move |(line, _)| !line.eq_ignore_ascii_case(name));
        from.skip(1).take_while(|(line, _)| !line.starts_with('['))
    };
    let mode = section("[Params]").find_map(|(line, number)| {
        let (key, value) = line.split_once('=')?;
        key.trim().eq_ignore_ascii_case("interval").then_some((value.trim(), number))
    });
    match mode {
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
    Ok(Recording::new(running_sum(section("[HRData]").map(row).collect::<Parsed<_>>()?, notes)?))
}
