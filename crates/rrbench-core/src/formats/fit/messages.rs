//! The framing of FIT: chained files, definitions, and the fields of each message.
//!
//! The `fitparser` crate is not used because it panics on a damaged header.

use std::ops::Range;

use crate::formats::messages::FitFlaw;

const TIMESTAMP: u8 = 253;

/// Bits of the byte that opens each record.
const COMPRESSED_TIME: u8 = 0x80;
const DEFINITION: u8 = 0x40;
const DEVELOPER_FIELDS: u8 = 0x20;

/// The layout of the data records of one local type.
#[derive(Clone, Default)]
struct Definition {
    kind: u16,
    size: usize,
    fields: Vec<(u8, Range<usize>)>,
    is_big_endian: bool,
}

pub(super) struct Message<'a> {
    definition: &'a Definition,
    bytes: &'a [u8],
    /// In seconds from the end of 1989.
    pub time: Option<u32>,
}

impl<'a> Message<'a> {
    pub fn kind(&self) -> u16 {
        self.definition.kind
    }

    /// Empty if it has no such field.
    pub fn bytes(&self, field: u8) -> &'a [u8] {
        let found = self.definition.fields.iter().find(|(number, _)| *number == field);
        found.map_or(&[], |(_, range)| &self.bytes[range.clone()])
    }

    /// The values of a field of unsigned integers of `width` bytes, without those that pad it.
    pub fn values(&self, field: u8, width: usize) -> impl Iterator<Item = u32> + use<'a> {
        let is_big_endian = self.definition.is_big_endian;
        let all = self.bytes(field).chunks_exact(width);
        all.filter(|bytes| bytes.iter().any(|&byte| byte != 0xff))
            .map(move |bytes| unsigned(bytes, is_big_endian))
    }
}

fn unsigned(bytes: &[u8], is_big_endian: bool) -> u32 {
    let push = |value: u32, &byte: &u8| value << 8 | u32::from(byte);
    if is_big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rfold(0, push) }
}

/// CRC-16/ARC, which is 0 over data followed by their checksum.
pub(in crate::formats) fn checksum(bytes: &[u8]) -> u16 {
    let step = |crc: u16, _| if crc & 1 == 1 { crc >> 1 ^ 0xa001 } else { crc >> 1 };
    bytes.iter().fold(0, |crc, &byte| (0..8).fold(crc ^ u16::from(byte), step))
}

/// The length of the header that `bytes` start with, and that of its records.
fn header(bytes: &[u8]) -> Option<(usize, usize)> {
    match *bytes.first_chunk()? {
        [length @ 12..=32, _, _, _, a, b, c, d, b'.', b'F', b'I', b'T'] => {
            Some((length.into(), u32::from_le_bytes([a, b, c, d]) as usize))
        }
        _ => None,
    }
}

/// Takes the first of the chained files, and gives its records with what is wrong with it.
pub(super) fn take_file<'a>(bytes: &mut &'a [u8]) -> Option<(&'a [u8], Option<FitFlaw>)> {
    let (start, size) = header(bytes).filter(|&(start, _)| start <= bytes.len())?;
    let (all, end) = (*bytes, start.saturating_add(size));
    if let Some(file) = all
        .get(..end.saturating_add(2))
        .filter(|file| size > 0 || checksum(file) == 0 && file.len() == all.len())
    {
        *bytes = &all[file.len()..];
        let flaw = if file.ends_with(&[0, 0]) { FitFlaw::Unclosed } else { FitFlaw::WrongChecksum };
        return Some((&file[start..end], (checksum(file) != 0).then_some(flaw)));
    }
    let next = (start..all.len()).find(|&at| header(&all[at..]).is_some()).unwrap_or(all.len());
    *bytes = &all[next..];
    Some(match size {
        0 => (&all[start..next], Some(FitFlaw::Unclosed)),
        _ => (&all[start..next.min(end)], Some(FitFlaw::CutShort)),
    })
}

/// Calls `visit` with each message. None if the records end inside one, or one cannot be read.
pub(super) fn walk(mut bytes: &[u8], mut visit: impl FnMut(&Message)) -> Option<()> {
    let (mut definitions, mut latest): ([Option<Definition>; 16], Option<u32>) = Default::default();
    while let Some(&header) = bytes.split_off_first() {
        let is_compressed = header & COMPRESSED_TIME != 0;
        let local = usize::from(if is_compressed { header >> 5 & 3 } else { header & 0x0f });
        if !is_compressed && header & DEFINITION != 0 {
            definitions[local] = Some(take_definition(&mut bytes, header & DEVELOPER_FIELDS != 0)?);
            continue;
        }
        let definition = definitions[local].as_ref()?;
        let mut message =
            Message { definition, bytes: bytes.split_off(..definition.size)?, time: None };
        // The header holds the last five bits of the time.
        let ahead =
            |latest: u32| latest.wrapping_add(u32::from(header).wrapping_sub(latest) & 0x1f);
        message.time =
            message.values(TIMESTAMP, 4).next().or(latest.filter(|_| is_compressed).map(ahead));
        latest = message.time.or(latest);
        visit(&message);
    }
    Some(())
}

fn take_definition(bytes: &mut &[u8], has_developer_fields: bool) -> Option<Definition> {
    let &[_, architecture @ 0..=1, a, b] = bytes.split_off(..4)? else { return None };
    let is_big_endian = architecture == 1;
    let mut definition = Definition {
        kind: unsigned(&[a, b], is_big_endian) as u16,
        is_big_endian,
        ..Definition::default()
    };
    for list in 0..=usize::from(has_developer_fields) {
        let count = usize::from(*bytes.split_off_first()?);
        for &[number, size, _] in bytes.split_off(..3 * count)?.as_chunks().0 {
            let start = definition.size;
            definition.size += usize::from(size);
            definition
                .fields
                .extend((list == 0 && size > 0).then_some((number, start..definition.size)));
        }
    }
    Some(definition)
}
