//! XML as a stream of events in bounded memory, whatever its encoding.

use std::io::{self, BufRead, Read};

use encoding_rs::{Decoder, Encoding};
use quick_xml::events::{BytesStart, Event};

use super::messages::{Parsed, Problem, Refusal, XmlDamage};

/// The longest tag or text node, in bytes. A Suunto file holds all its intervals in one.
const LONGEST_EVENT: u64 = 64 << 20;

/// Decodes to UTF-8. Bytes that are not text become U+FFFD, which no number holds.
struct Decoded<R> {
    source: R,
    decoder: Decoder,
}

impl<R: BufRead> Read for Decoded<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        loop {
            let input = self.source.fill_buf()?;
            if input.is_empty() {
                return Ok(0);
            }
            let (_, read, written, _) = self.decoder.decode_to_utf8(input, output, false);
            self.source.consume(read);
            if written > 0 || read == 0 {
                return Ok(written);
            }
        }
    }
}

/// Calls `visit` with each event and the line on which it starts. Refuses a file that is cut short.
pub(super) fn walk(
    source: impl BufRead,
    encoding: &'static Encoding,
    mut visit: impl FnMut(&Event, usize) -> Parsed<()>,
) -> Parsed<()> {
    let decoded = Decoded { source, decoder: encoding.new_decoder() };
    let limited = io::BufReader::with_capacity(1 << 16, decoded).take(LONGEST_EVENT);
    let mut reader = quick_xml::Reader::from_reader(limited);
    let (mut buffer, mut line, mut depth) = (Vec::new(), 1, 0usize);
    let broken = |line, damage| Refusal::at(line, Problem::Xml(damage));
    loop {
        reader.get_mut().set_limit(LONGEST_EVENT);
        let event = reader.read_event_into(&mut buffer);
        if reader.get_ref().limit() == 0 {
            return Err(broken(line, XmlDamage::HugeItem { megabytes: LONGEST_EVENT >> 20 }));
        }
        let event = event.map_err(|error| match error {
            quick_xml::Error::Io(error) => {
                Refusal::whole(Problem::Unreadable(io::Error::other(error)))
            }
            other => broken(line, XmlDamage::Syntax(other)),
        })?;
        match event {
            Event::Eof if depth == 0 => return Ok(()),
            Event::Eof => return Err(broken(line, XmlDamage::CutShort)),
            Event::Start(_) if depth > 100 => return Err(broken(line, XmlDamage::TooDeep)),
            Event::Start(_) => depth += 1,
            Event::End(_) => depth = depth.saturating_sub(1),
            _ => {}
        }
        visit(&event, line)?;
        line += buffer.iter().filter(|&&byte| byte == b'\n').count();
        buffer.clear();
    }
}

pub(super) fn is_named(tag: &BytesStart, name: &str) -> bool {
    tag.local_name().as_ref().eq_ignore_ascii_case(name)
}

pub(super) fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let mut attributes = tag.attributes();
    let mut all = attributes.with_checks(false).map_while(Result::ok);
    let found = all.find(|attribute| attribute.key.0.eq_ignore_ascii_case(name))?;
    quick_xml::escape::unescape(&found.value).ok().map(Into::into)
}
