//! Apple Health's `export.xml`. Each HRV record is a recording of its own, of about a minute.

use std::io::BufRead;

use encoding_rs::Encoding;
use quick_xml::events::{BytesStart, Event};

use super::clock::{RawInterval, arrival_stamps, beat_stamps, running_sum};
use super::messages::{Assumption, Parsed, Problem, Refusal};
use super::options::Gaps;
use super::recording::Recording;
use super::text::number;
use super::xml;
use crate::timing::Timing;

/// Rates are rounded to whole bpm and times to 10 ms. No lost beat is as short as this, in seconds.
const TOLERANCE: f64 = 0.15;

/// Far more beats than the watch puts in one record.
const MOST_BEATS: usize = 1_000_000;

const HOUR: f64 = 3600.0;

pub(super) fn read(
    source: impl BufRead,
    encoding: &'static Encoding,
    gaps: Option<Gaps>,
    notes: &mut Vec<Assumption>,
    mut emit: impl FnMut(Recording) -> Parsed<()>,
) -> Parsed<()> {
    notes.push(Assumption::Apple);
    let (mut start, mut rows) = (None, Vec::<RawInterval>::new());
    let (mut records, mut disordered) = (0, Vec::new());
    xml::walk(source, encoding, |event, line| {
        match event {
            Event::Start(tag) if xml::is_named(tag, "Record") => {
                start = xml::attribute(tag, "startDate");
                rows.clear();
            }
            Event::Start(tag) | Event::Empty(tag)
                if xml::is_named(tag, "InstantaneousBeatsPerMinute") =>
            {
                if rows.len() == MOST_BEATS {
                    return Err(Refusal::at(line, Problem::AppleRecordNeverEnds));
                }
                rows.push(beat(tag, line, rows.last())?);
            }
            Event::End(tag) if tag.eq_ignore_ascii_case("Record") && !rows.is_empty() => {
                records += 1;
                let (mut rows, unheard) = (std::mem::take(&mut rows), &mut Vec::new());
                let (first, zero) = (rows[0].line, rows[0].stamp - rows[0].duration);
                rows.iter_mut().for_each(|row| row.stamp -= zero);
                let series = match gaps {
                    None | Some(Gaps::Beats) => beat_stamps(&rows, TOLERANCE),
                    Some(Gaps::Arrival) => arrival_stamps(rows, unheard).map(|(series, _)| series),
                    Some(Gaps::None) => running_sum(rows, unheard),
                };
                let label = start.take().or_else(|| Some(format!("record {records}")));
                match series {
                    Ok(series) => {
                        emit(Recording { label, ..Recording::new(series.timed(Timing::Optical)) })?
                    }
                    Err(_) => disordered.push(first),
                }
            }
            _ => {}
        }
        Ok(())
    })?;
    if !disordered.is_empty() {
        if disordered.len() == records {
            return Err(Refusal::whole(Problem::AppleRecordsAllOverlap { lines: disordered }));
        }
        notes.push(Assumption::OverlappingRecords { lines: disordered });
    }
    if records == 0 {
        return Err(Refusal::whole(Problem::AppleHasNoBeats));
    }
    Ok(())
}

fn beat(tag: &BytesStart, line: usize, previous: Option<&RawInterval>) -> Parsed<RawInterval> {
    let read = |name: &'static str, parse: fn(&str) -> Option<f64>| {
        let text = xml::attribute(tag, name).unwrap_or_default();
        parse(text.trim()).ok_or_else(|| Refusal::at(line, Problem::AppleAttribute { name, text }))
    };
    let bpm = read("bpm", |text| number(text, None).filter(|&bpm| bpm >= 1.0))?;
    let mut time = read("time", seconds_past_the_hour)?;
    if let Some(previous) = previous {
        time += HOUR * ((previous.stamp - time) / HOUR).round();
    }
    Ok(RawInterval::new(line, time, 60.0 / bpm))
}

/// The hour is spelled in the phone's locale, and a record is too short to need it.
fn seconds_past_the_hour(time: &str) -> Option<f64> {
    let mut groups = time.split(|c: char| !c.is_ascii_digit()).filter(|group| !group.is_empty());
    let (minutes, seconds) = (groups.nth(1)?.parse::<u8>().ok()?, groups.next()?);
    let seconds: f64 = format!("{seconds}.{}", groups.next().unwrap_or("0")).parse().ok()?;
    (minutes < 60 && seconds < 61.0).then(|| 60.0 * f64::from(minutes) + seconds)
}
