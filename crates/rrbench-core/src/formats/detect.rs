//! Recognises a format by the first bytes of a file.

use super::encoding::decode;
use super::messages::{Parsed, Problem, Refusal};
use super::options::Format;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Gzip,
    /// An archive, or a workbook in xlsx or ods.
    Zip,
    Xls,
    SuuntoJson,
    Plain(Format),
}

/// Formats that may hold heart beats and are not read, each with its way out.
const UNSUPPORTED: &[(&[u8], &str, &str)] = &[
    (b"MATLAB", "a MATLAB file", "save the intervals with writematrix"),
    (b"\x93NUMPY", "a NumPy array", "save it with numpy.savetxt"),
    (b"\x89HDF", "an HDF5 file", "save the intervals or the signal as CSV"),
    (b"PAR1", "a Parquet file", "save it as CSV"),
    (b"SQLite format", "a database", "export its table of intervals as CSV"),
    (b"7z\xbc\xaf", "a 7z archive", "unpack it"),
    (b"Rar!\x1a", "a RAR archive", "unpack it"),
    (b"BZh9", "compressed with bzip2", "unpack it"),
    (b"\xfd7zXZ", "compressed with xz", "unpack it"),
    (b"{\\rtf", "rich text", "save it as plain text"),
    (b"\xff\xfe\0\0", "UTF-32 text", "save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32 text", "save it as UTF-8"),
];

/// Formats that never do.
const OTHER_DATA: &[(&[u8], &str)] = &[
    (b"%PDF", "a PDF"),
    (b"\x89PNG", "a picture"),
    (b"\xff\xd8\xff", "a picture"),
    (b"\0\x05\x16\x07", "a macOS resource file"),
];

/// A format that the user has `given` is that of what an archive holds.
pub(super) fn kind(head: &[u8], given: Option<Format>) -> Parsed<Kind> {
    Ok(match head {
        [0x1f, 0x8b, 8, ..] => Kind::Gzip,
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Kind::Zip,
        [0xd0, 0xcf, 0x11, 0xe0, ..] => Kind::Xls,
        _ => return given.map_or_else(|| unpacked(head), |format| Ok(Kind::Plain(format))),
    })
}

fn unpacked(head: &[u8]) -> Parsed<Kind> {
    let unsupported = |what, remedy| Err(Refusal::whole(Problem::Unsupported { what, remedy }));
    let other = |what| Err(Refusal::whole(Problem::OtherData(what)));
    if head.get(8..12) == Some(b".FIT") {
        return Ok(Kind::Plain(Format::Fit));
    } else if is_edf(head) {
        return Ok(Kind::Plain(Format::Edf));
    } else if let Some(&(_, what, remedy)) =
        UNSUPPORTED.iter().find(|known| head.starts_with(known.0))
    {
        return unsupported(what, remedy);
    } else if let Some(&(_, what)) = OTHER_DATA.iter().find(|known| head.starts_with(known.0)) {
        return other(what);
    } else if head.get(257..262) == Some(b"ustar") {
        return unsupported("a tar archive", "unpack it");
    } else if !is_text(head) {
        return Ok(Kind::Plain(Format::Wfdb));
    }
    let text = decode(head).to_lowercase();
    let text = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    let has = |marks: &[&str]| marks.iter().any(|mark| text.contains(mark));
    if text.starts_with('<') && !text.starts_with("<na>") {
        if has(&["<sml", "<devicelog", "<header>", "<ibi>"]) {
            Ok(Kind::Plain(Format::Sml))
        } else if has(&["<clinicaldocument"]) {
            other("a clinical document")
        } else if has(&["healthdata", "<record"]) {
            Ok(Kind::Plain(Format::Apple))
        } else if has(&["<gpx", "<trainingcenterdatabase"]) {
            other("a route in GPX or TCX, whose original FIT file may hold the intervals")
        } else if has(&["<html", "<!doctype html", "<svg"]) {
            other("a web page or a picture")
        } else {
            unsupported(
                "XML, but neither Apple Health's nor Suunto's",
                "export the intervals as CSV",
            )
        }
    } else if has(&["[params]", "[hrdata]"]) {
        Ok(Kind::Plain(Format::Hrm))
    } else if !text.trim_start_matches(['[', ' ', '\n']).starts_with('{') {
        Ok(Kind::Plain(Format::Text))
    } else if has(&["\"devicelog\""]) {
        Ok(Kind::SuuntoJson)
    } else {
        unsupported("JSON, but not Suunto's", "write its intervals one to a line")
    }
}

/// A version, and a date such as `20.07.16` in its place.
fn is_edf(head: &[u8]) -> bool {
    (head.starts_with(b"0       ") || head.starts_with(b"\xffBIOSEMI"))
        && head.get(..256).is_some_and(|fixed| !fixed.contains(&b'\n'))
}

/// Text has next to no control bytes, but for zeros as every other byte of UTF-16.
fn is_text(head: &[u8]) -> bool {
    let is_control = |byte: &&u8| matches!(byte, 1..=8 | 14..=25 | 27..=31);
    let zeros = head.iter().filter(|&&byte| byte == 0).count();
    encoding_rs::Encoding::for_bom(head).is_some()
        || 50 * head.iter().filter(is_control).count() <= head.len()
            && (50 * zeros <= head.len() || 3 * zeros >= head.len())
}
