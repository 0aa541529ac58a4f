//! Suunto's `.sml` files.

use std::io::BufRead;

use encoding_rs::Encoding;
use quick_xml::events::Event;

use super::clock::{Row, running_sum, too_many};
use super::fault::{Fault, Parsed, quoted};
use super::{MOST_INTERVALS, Track, xml};

pub(super) fn read(
    source: impl BufRead,
    encoding: &'static Encoding,
    notes: &mut Vec<String>,
) -> Parsed<Track> {
    let (mut path, mut rows) = (Vec::new(), Vec::new());
    xml::walk(source, encoding, |event, line| {
        match event {
            Event::Start(tag) => path.push(tag.local_name().as_ref().to_lowercase()),
            Event::End(_) => drop(path.pop()),
            Event::Text(text) if matches!(&path[..], [.., a, b] if a == "r-r" && b == "data") => {
                for (text, line) in text.lines().zip(line..) {
                    for word in text.split_whitespace() {
                        let ms = word.parse::<u32>().map_err(|_| {
                            let problem = "is not an interval in ms; export the file again";
                            Fault::at(line, format!("{} {problem}", quoted(word)))
                        })?;
                        if rows.len() == MOST_INTERVALS {
                            return Err(too_many());
                        }
                        rows.push(Row::of_ms(line, ms.into()));
                    }
                }
            }
            _ => {}
        }
        Ok(())
    })?;
    if rows.is_empty() {
        return Err(Fault::whole(
            "this Suunto file has no DeviceLog/R-R/Data; the watch records it only with a chest strap",
        ));
    }
    notes.push("read as Suunto .sml: intervals in ms, with no clock to show gaps".to_owned());
    Ok(Track::new(running_sum(rows, notes)?))
}
