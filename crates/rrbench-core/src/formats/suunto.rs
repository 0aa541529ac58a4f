//! Suunto's `.sml` files.

use std::io::BufRead;

use encoding_rs::Encoding;
use quick_xml::events::Event;

use super::clock::{RawInterval, running_sum, too_many};
use super::messages::{Assumption, Parsed, Problem, Refusal};
use super::recording::{MOST_INTERVALS, Recording};
use super::xml;

pub(super) fn read(
    source: impl BufRead,
    encoding: &'static Encoding,
    notes: &mut Vec<Assumption>,
) -> Parsed<Recording> {
    let (mut path, mut rows) = (Vec::new(), Vec::new());
    xml::walk(source, encoding, |event, line| {
        match event {
            Event::Start(tag) => path.push(tag.local_name().as_ref().to_lowercase()),
            Event::End(_) => drop(path.pop()),
            Event::Text(text) if matches!(&path[..], [.., a, b] if a == "r-r" && b == "data") => {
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
    if rows.is_empty() {
        return Err(Refusal::whole(Problem::SuuntoHasNoIntervals));
    }
    notes.push(Assumption::ListWithoutClock { format: "Suunto .sml" });
    Ok(Recording::new(running_sum(rows, notes)?))
}
