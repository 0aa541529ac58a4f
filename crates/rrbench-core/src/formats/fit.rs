//! The `hrv` messages of a FIT activity file.
//!
//! Every other message is skipped by its size alone. The `fitparser` crate is not used because it
//! panics on a damaged header.

use super::clock::{RawInterval, running_sum};
use super::messages::{Assumption, Parsed, Problem, Refusal};
use super::recording::{MOST_INTERVALS, Recording};

const HRV_MESSAGE: u16 = 78;
const TIME_FIELD: u8 = 0;
const PADDING: u16 = 0xffff;

/// Bits of the byte that opens each record.
const COMPRESSED_TIME: u8 = 0x80;
const DEFINITION: u8 = 0x40;
const DEVELOPER_FIELDS: u8 = 0x20;

/// The layout of the data records of one local type.
#[derive(Clone, Default)]
struct Definition {
    size: usize,
    /// The bytes that hold intervals; empty for any other message.
    intervals: std::ops::Range<usize>,
    is_big_endian: bool,
}

pub(super) fn read(bytes: &[u8], notes: &mut Vec<Assumption>) -> Parsed<Recording> {
    let (mut rest, mut rows) = (bytes, Vec::new());
    // Several files may be chained.
    while rest.iter().any(|&byte| byte != 0) {
        let records = take_file(&mut rest).and_then(|records| read_records(records, &mut rows));
        records.ok_or_else(|| Refusal::whole(Problem::FitIsDamaged))?;
    }
    if rows.is_empty() {
        return Err(Refusal::whole(Problem::FitHasNoIntervals));
    }
    notes.push(Assumption::ListWithoutClock { format: "FIT" });
    Ok(Recording::new(running_sum(rows, notes)?))
}

/// The records between a header and a checksum that matches.
fn take_file<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let &[header @ 12..=255, _, _, _, a, b, c, d, b'.', b'F', b'I', b'T'] = bytes.first_chunk()?
    else {
        return None;
    };
    let end = (u32::from_le_bytes([a, b, c, d]) as usize).checked_add(header.into())?;
    let file = bytes.split_off(..end.checked_add(2)?)?;
    (checksum(file) == 0).then(|| &file[header.into()..end])
}

/// CRC-16/ARC, which is 0 over data followed by their checksum.
pub(super) fn checksum(bytes: &[u8]) -> u16 {
    let step = |crc: u16, _| if crc & 1 == 1 { crc >> 1 ^ 0xa001 } else { crc >> 1 };
    bytes.iter().fold(0, |crc, &byte| (0..8).fold(crc ^ u16::from(byte), step))
}

fn read_records(mut bytes: &[u8], rows: &mut Vec<RawInterval>) -> Option<()> {
    let mut definitions: [Option<Definition>; 16] = Default::default();
    while let Some(&header) = bytes.split_off_first() {
        let is_compressed = header & COMPRESSED_TIME != 0;
        let local = usize::from(if is_compressed { header >> 5 & 3 } else { header & 0x0f });
        if !is_compressed && header & DEFINITION != 0 {
            definitions[local] = Some(take_definition(&mut bytes, header & DEVELOPER_FIELDS != 0)?);
            continue;
        }
        let definition = definitions[local].as_ref()?;
        let record = bytes.split_off(..definition.size)?;
        let values = record[definition.intervals.clone()].as_chunks().0.iter();
        let values = values.map(|&pair| word(pair, definition.is_big_endian));
        rows.extend(values.filter(|&ms| ms != PADDING).map(|ms| RawInterval::of_ms(0, ms.into())));
        if rows.len() > MOST_INTERVALS {
            break;
        }
    }
    Some(())
}

fn take_definition(bytes: &mut &[u8], has_developer_fields: bool) -> Option<Definition> {
    let &[_, architecture, a, b] = bytes.split_off(..4)? else { return None };
    let mut definition = Definition { is_big_endian: architecture == 1, ..Definition::default() };
    let is_hrv = word([a, b], definition.is_big_endian) == HRV_MESSAGE;
    for list in 0..=usize::from(has_developer_fields) {
        let count = usize::from(*bytes.split_off_first()?);
        for &[number, size, _] in bytes.split_off(..3 * count)?.as_chunks().0 {
            let start = definition.size;
            definition.size += usize::from(size);
            if is_hrv && list == 0 && number == TIME_FIELD {
                definition.intervals = start..definition.size;
            }
        }
    }
    Some(definition)
}

fn word(pair: [u8; 2], is_big_endian: bool) -> u16 {
    if is_big_endian { u16::from_be_bytes(pair) } else { u16::from_le_bytes(pair) }
}
