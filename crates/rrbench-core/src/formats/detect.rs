//! Recognises a format by the first bytes of a file.

use super::encoding::decode;
use super::messages::{Parsed, Problem, Refusal};
use super::options::Format;

/// Formats that people bring and that are not read, each with its way out.
const UNSUPPORTED: &[(&[u8], &str, &str)] = &[
    (b"PK\x03\x04", "a ZIP archive or an Excel workbook", "unpack it, or save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook", "save the sheet as CSV"),
    (b"\x1f\x8b\x08", "compressed with gzip", "unpack it, or pipe `gzip -dc FILE` into `-`"),
    (b"%PDF", "a PDF", "export the RR intervals as text"),
    (b"\x89PNG", "a picture", "export the RR intervals as text"),
    (b"MATLAB", "a MATLAB file", "save the intervals with writematrix"),
    (b"\x93NUMPY", "a NumPy array", "save it with numpy.savetxt"),
    (b"PAR1", "a Parquet file", "save it as CSV"),
    (b"{\\rtf", "rich text", "save it as plain text"),
    (b"\xff\xfe\0\0", "UTF-32 text", "save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32 text", "save it as UTF-8"),
    (b"\0\x05\x16\x07", "a macOS resource file", "read the file without `._` in its name"),
];

pub(super) fn format(head: &[u8]) -> Parsed<Format> {
    if head.get(8..12) == Some(b".FIT") {
        return Ok(Format::Fit);
    }
    let unsupported = |what, remedy| Err(Refusal::whole(Problem::Unsupported { what, remedy }));
    if let Some(&(_, what, remedy)) = UNSUPPORTED.iter().find(|known| head.starts_with(known.0)) {
        return unsupported(what, remedy);
    }
    if !is_text(head) {
        return Ok(Format::Wfdb);
    }
    let text = decode(head).to_lowercase();
    let text = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    let has = |marks: &[&str]| marks.iter().any(|mark| text.contains(mark));
    if text.starts_with('<') && !text.starts_with("<na>") {
        if has(&["<sml", "<devicelog"]) {
            Ok(Format::Sml)
        } else if has(&["healthdata", "<record"]) {
            Ok(Format::Apple)
        } else {
            unsupported(
                "XML, but neither Apple Health's export.xml nor Suunto's .sml",
                "GPX and TCX hold no RR intervals, so export the original FIT file",
            )
        }
    } else if has(&["[params]", "[hrdata]"]) {
        Ok(Format::Hrm)
    } else if text.trim_start_matches(['[', ' ', '\n']).starts_with('{') {
        unsupported("JSON, which is not read", "write its intervals one to a line")
    } else {
        Ok(Format::Text)
    }
}

/// Text has next to no control bytes, but for zeros as every other byte of UTF-16.
fn is_text(head: &[u8]) -> bool {
    let is_control = |byte: &&u8| matches!(byte, 1..=8 | 14..=25 | 27..=31);
    let zeros = head.iter().filter(|&&byte| byte == 0).count();
    encoding_rs::Encoding::for_bom(head).is_some()
        || 50 * head.iter().filter(is_control).count() <= head.len()
            && (50 * zeros <= head.len() || 3 * zeros >= head.len())
}
