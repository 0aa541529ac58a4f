//! Suunto's exports: `.sml`, an Ambit's XML, and JSON.

use std::io::BufRead;

use encoding_rs::Encoding;
use quick_xml::events::Event;
use serde::Deserialize;

use crate::formats::clock::{RawInterval, running_sum, too_many};
use crate::formats::messages::{Assumption, Parsed, Problem, Refusal};
use crate::formats::recording::{MOST_INTERVALS, Recording};
use crate::formats::stamp::{DateOrder, moment};
use crate::formats::xml;

pub(in crate::formats) fn read(
    source: impl BufRead,
    encoding: &'static Encoding,
    notes: &mut Vec<Assumption>,
) -> Parsed<Recording> {
    let (mut path, mut rows, mut start) = (Vec::new(), Vec::new(), None);
    xml::walk(source, encoding, |event, line| {
        match event {
            Event::Start(tag) => path.push(tag.local_name().as_ref().to_lowercase()),
            Event::End(_) => drop(path.pop()),
            Event::Text(text) if matches!(&path[..], [.., a, b] if a == "header" && b == "datetime") =>
            {
                start = Some(String::from(&**text));
            }
            Event::Text(text) if holds_intervals(&path) => {
                for (text, line) in text.lines().zip(line..) {
                    for word in text.split_whitespace() {
                        let ms = word.parse::<u32>().map_err(|_| {
                            Refusal::at(line, Problem::SuuntoValue(word.to_owned()))
                        })?;
                        if rows.len() == MOST_INTERVALS {
                            return Err(too_many());
                        }
                        rows.push(RawInterval::of_ms(line, ms.into()));
                    }
                }
            }
            _ => {}
        }
        Ok(())
    })?;
    recording(rows, start.as_deref(), "Suunto .sml", notes)
}

fn holds_intervals(path: &[String]) -> bool {
    matches!(path, [.., a, b] if a == "r-r" && b == "data")
        || path.last().is_some_and(|last| last == "ibi")
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
struct Export {
    device_log: DeviceLog,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
struct DeviceLog {
    header: Header,
    #[serde(rename = "R-R")]
    intervals: Option<Intervals>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
struct Header {
    date_time: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Intervals {
    data: Vec<Option<f32>>,
}

pub(in crate::formats) fn read_json(text: &str, notes: &mut Vec<Assumption>) -> Parsed<Recording> {
    let Export { device_log } =
        serde_json::from_str(text).map_err(|error| Refusal::whole(Problem::Json(error)))?;
    let values = device_log.intervals.map(|intervals| intervals.data).unwrap_or_default();
    if values.len() > MOST_INTERVALS {
        return Err(too_many());
    }
    let rows =
        values.into_iter().map(|ms| RawInterval::of_ms(0, ms.unwrap_or(0.0).into())).collect();
    recording(rows, device_log.header.date_time.as_deref(), "Suunto JSON", notes)
}

fn recording(
    rows: Vec<RawInterval>,
    start: Option<&str>,
    format: &'static str,
    notes: &mut Vec<Assumption>,
) -> Parsed<Recording> {
    if rows.is_empty() {
        return Err(Refusal::whole(Problem::SuuntoHasNoIntervals));
    }
    notes.push(Assumption::ListWithoutClock { format });
    let epoch = start.and_then(|start| moment(start, DateOrder::DayFirst));
    Ok(Recording::starting(running_sum(rows, notes)?, epoch.unwrap_or_default()))
}
