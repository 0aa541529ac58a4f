//! Apple Health's `export.xml`. Each HRV record is a recording of its own, of about a minute.

use std::io::BufRead;

use encoding_rs::Encoding;
use quick_xml::events::{BytesStart, Event};

use crate::formats::calendar::{Epoch, HOUR};
use crate::formats::clock::{RawInterval, arrival_stamps, beat_stamps, running_sum};
use crate::formats::messages::{Assumption, Parsed, Problem, Refusal};
use crate::formats::options::Gaps;
use crate::formats::recording::Recording;
use crate::formats::stamp::{DateOrder, moment};
use crate::formats::text::number;
use crate::formats::xml;
use crate::timing::Timing;

/// Rates are rounded to whole bpm and times to 10 ms. No lost beat is as short as this, in seconds.
const TOLERANCE: f64 = 0.15;

/// Far more beats than the watch puts in one record.
const MOST_BEATS: usize = 1_000_000;

pub(in crate::formats) fn read(
    source: impl BufRead,
    encoding: &'static Encoding,
    gaps: Option<Gaps>,
    notes: &mut Vec<Assumption>,
    mut emit: impl FnMut(Recording) -> Parsed<()>,
) -> Parsed<()> {
    notes.push(Assumption::Apple);
    let (mut start, mut rows) = (None, Vec::<RawInterval>::new());
    let (mut records, mut bad, mut is_bad) = (0, Vec::new(), false);
    xml::walk(source, encoding, |event, line| {
        match event {
            Event::Start(tag) if xml::is_named(tag, "Record") => {
                start = xml::attribute(tag, "startDate");
                rows.clear();
                is_bad = false;
            }
            Event::Start(tag) | Event::Empty(tag)
                if xml::is_named(tag, "InstantaneousBeatsPerMinute") =>
            {
                if rows.len() == MOST_BEATS {
                    return Err(Refusal::at(line, Problem::AppleRecordNeverEnds));
                }
                let row = beat(tag, line, rows.last());
                is_bad |= row.is_none();
                rows.push(row.unwrap_or(RawInterval::new(line, 0.0, 1.0)));
            }
            Event::End(tag) if tag.eq_ignore_ascii_case("Record") && !rows.is_empty() => {
                records += 1;
                let (mut rows, unheard) = (std::mem::take(&mut rows), &mut Vec::new());
                let (first, zero) = (rows[0].line, rows[0].stamp - rows[0].duration);
                rows.iter_mut().for_each(|row| row.stamp -= zero);
                if is_bad {
                    bad.push(first);
                    return Ok(());
                }
                let series = match gaps {
                    None | Some(Gaps::Beats) => beat_stamps(&rows, TOLERANCE),
                    Some(Gaps::Arrival) => arrival_stamps(rows, unheard).map(|(series, _)| series),
                    Some(Gaps::None) => running_sum(rows, unheard),
                };
                let epoch = start.as_deref().and_then(|start| moment(start, DateOrder::DayFirst));
                let epoch = epoch.map_or_else(Epoch::default, |epoch| nearest(epoch, zero));
                let label = start.take().or_else(|| Some(format!("record {records}")));
                match series {
                    Ok(series) => emit(Recording {
                        label,
                        ..Recording::starting(series.timed(Timing::Optical), epoch)
                    })?,
                    Err(_) => bad.push(first),
                }
            }
            _ => {}
        }
        Ok(())
    })?;
    if !bad.is_empty() {
        if bad.len() == records {
            return Err(Refusal::whole(Problem::AppleRecordsAllBad { lines: bad }));
        }
        notes.push(Assumption::BadRecords { lines: bad });
    }
    if records == 0 {
        return Err(Refusal::whole(Problem::AppleHasNoBeats));
    }
    Ok(())
}

/// The moment near a record's `start` that is `seconds` past the hour. Zones differ by quarters of one.
fn nearest(start: Epoch, seconds: f64) -> Epoch {
    start.later_by((seconds - start.seconds + HOUR / 8.0).rem_euclid(HOUR / 4.0) - HOUR / 8.0)
}

fn beat(tag: &BytesStart, line: usize, previous: Option<&RawInterval>) -> Option<RawInterval> {
    let bpm = number(xml::attribute(tag, "bpm")?.trim(), None).filter(|&bpm| bpm >= 1.0)?;
    let mut time = seconds_past_the_hour(&xml::attribute(tag, "time")?)?;
    if let Some(previous) = previous {
        time += HOUR * ((previous.stamp - time) / HOUR).round();
    }
    Some(RawInterval::new(line, time, 60.0 / bpm))
}

/// The hour is spelled in the phone's locale, and a record is too short to need it.
fn seconds_past_the_hour(time: &str) -> Option<f64> {
    let mut groups = time.split(|c: char| !c.is_ascii_digit()).filter(|group| !group.is_empty());
    let (minutes, seconds) = (groups.nth(1)?.parse::<u8>().ok()?, groups.next()?);
    let seconds: f64 = format!("{seconds}.{}", groups.next().unwrap_or("0")).parse().ok()?;
    (minutes < 60 && seconds < 61.0).then(|| 60.0 * f64::from(minutes) + seconds)
}
