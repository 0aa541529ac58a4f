//! Bytes to text, however Windows or a spreadsheet saved them.

use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::messages::Problem;
use crate::error::{AtPath, Error, Result};

/// Reads a text file of at most `limit` bytes.
pub fn read_text(path: &Path, limit: u64) -> Result<String> {
    Ok(decode(&read_bytes(path, limit)?))
}

pub(crate) fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    use std::io::Read;
    if path.is_dir() {
        return Err(Error::in_file(path.display(), None, Problem::IsFolder));
    }
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(limit + 1).read_to_end(&mut bytes))
        .at(path)?;
    if bytes.len() as u64 > limit {
        let problem = Problem::TooLargeForItsKind { megabytes: limit >> 20 };
        return Err(Error::in_file(path.display(), None, problem));
    }
    Ok(bytes)
}

/// Without a byte-order mark, and with every line ending in `\n`. Bytes that are neither UTF-16
/// nor UTF-8 are read as Windows-1252, which leaves digits and punctuation right in any code page.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let text = encoding_of(bytes).decode_with_bom_removal(bytes).0;
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.into_owned()
    }
}

/// As [`decode`], without a copy where the bytes are the text already.
pub(super) fn decode_owned(bytes: Vec<u8>) -> String {
    if !bytes.is_ascii() || encoding_of(&bytes) != UTF_8 || bytes.contains(&b'\r') {
        return decode(&bytes);
    }
    String::from_utf8(bytes).unwrap_or_default()
}

/// `bytes` may be only the start of a file, cut inside a character.
pub(super) fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    match (Encoding::for_bom(bytes), bytes) {
        (Some((marked, _)), _) => marked,
        (None, [0, 1..=255, ..]) => UTF_16BE,
        (None, [1..=255, 0, ..]) => UTF_16LE,
        _ if std::str::from_utf8(bytes).is_err_and(|e| e.error_len().is_some()) => WINDOWS_1252,
        _ => UTF_8,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let utf16 =
            |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        let saved: [Vec<u8>; 6] = [
            "\u{feff}µs\r\n1\r\n".into(),
            b"\xb5s\r1\r".into(),
            utf16("\u{feff}µs\r\n1\n", u16::to_le_bytes),
            utf16("\u{feff}µs\n1\n", u16::to_be_bytes),
            utf16("µs\n1\n", u16::to_le_bytes),
            utf16("µs\n1\n", u16::to_be_bytes),
        ];
        for bytes in saved {
            assert_eq!(decode(&bytes), "µs\n1\n", "{bytes:?}");
        }
    }
}
