//! Polar's `.hrm` files.

use super::Track;
use super::clock::{Row, running_sum};
use super::fault::{Fault, Parsed, quoted};

/// The value of `Interval` that stands for beat-to-beat recording.
const RR_MODE: &str = "238";

pub(super) fn read(text: &str, notes: &mut Vec<String>) -> Parsed<Track> {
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
            let problem = format!(
                "Interval is {}, not {RR_MODE}, so the values are heart rates in bpm and not RR \
                 intervals; set the watch to record R-R",
                quoted(other)
            );
            return Err(Fault::at(line, problem));
        }
        None => return Err(Fault::whole("[Params] has no Interval line; export the file again")),
    }
    let row = |(text, line): (&str, usize)| {
        let ms = text.split_whitespace().next().and_then(|first| first.parse::<u32>().ok());
        ms.map(|ms| Row::of_ms(line, ms.into())).ok_or_else(|| {
            Fault::at(line, format!("{} is not an interval in ms; mend the line", quoted(text)))
        })
    };
    notes.push("read as Polar .hrm: intervals in ms, with no clock to show gaps".to_owned());
    Ok(Track::new(running_sum(section("[HRData]").map(row).collect::<Parsed<_>>()?, notes)?))
}
