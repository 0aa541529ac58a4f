//! Annotation files in the MIT format of annot(5).

use std::path::Path;

use crate::error::{Error, Result};
use crate::formats::encoding::{read_bytes, read_text};
use crate::formats::messages::{AnnotationDamage, Problem};

const SIZE_LIMIT: u64 = 256 << 20;

const SKIP: u8 = 59;
const CHANNEL: u8 = 62;
const AUX: u8 = 63;

#[derive(Debug, Clone, PartialEq)]
pub struct Annotation {
    /// In seconds.
    pub time: f64,
    pub code: u8,
    /// The signal on which it was marked.
    pub lead: u8,
    pub note: String,
}

impl Annotation {
    pub fn is_beat(&self) -> bool {
        matches!(self.code, 1..=13 | 25 | 30 | 31 | 34 | 35 | 38 | 41)
    }

    /// A beat of sinus origin, whether or not a bundle branch is blocked.
    pub fn is_normal_beat(&self) -> bool {
        matches!(self.code, 1..=3 | 25)
    }
}

/// The rate comes from the file's own time resolution, or else from the header beside it.
pub fn read_annotations(path: &Path) -> Result<Vec<Annotation>> {
    let mut annotations = parse(&read_bytes(path, SIZE_LIMIT)?)
        .map_err(|damage| Error::in_file(path.display(), None, Problem::Annotations(damage)))?;
    let rate = match own_rate(&annotations) {
        Some(rate) => rate,
        None => header_rate(&path.with_extension("hea"))?,
    };
    annotations.iter_mut().for_each(|annotation| annotation.time /= rate);
    Ok(annotations)
}

pub(super) fn own_rate(annotations: &[Annotation]) -> Option<f64> {
    let mut leading = annotations.iter().take_while(|annotation| annotation.time == 0.0);
    leading.find_map(|annotation| parse_rate(annotation.note.strip_prefix("## time resolution:")?))
}

pub(super) fn header_rate(path: &Path) -> Result<f64> {
    let text = read_text(path, 1 << 20)?;
    let record =
        text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#'));
    // header(5): a record line without a rate means 250 Hz.
    let field = record.map_or("", |line| line.split_whitespace().nth(2).unwrap_or("250"));
    parse_rate(field)
        .ok_or_else(|| Error::in_file(path.display(), None, Problem::NotARate(field.to_owned())))
}

/// `250`, or `250/24000` with a counter frequency.
pub(in crate::formats) fn parse_rate(field: &str) -> Option<f64> {
    let rate: f64 = field.split('/').next()?.trim().parse().ok()?;
    (rate.is_finite() && rate > 0.0).then_some(rate)
}

/// Times are in samples.
pub(super) fn parse(mut bytes: &[u8]) -> Result<Vec<Annotation>, AnnotationDamage> {
    let size = bytes.len();
    let mut take = |count: usize| bytes.split_off(..count).ok_or(AnnotationDamage::CutShort(size));
    let mut annotations: Vec<Annotation> = Vec::new();
    let (mut sample, mut lead) = (0.0, 0);
    loop {
        let word = take(2).map(|word| u16::from_le_bytes([word[0], word[1]]))?;
        let (code, step) = ((word >> 10) as u8, usize::from(word & 0x3ff));
        match code {
            0 if step == 0 => break,
            SKIP => {
                sample +=
                    take(4).map(|b| f64::from(i32::from_le_bytes([b[2], b[3], b[0], b[1]])))?
            }
            AUX => {
                let note = String::from_utf8_lossy(&take(step + step % 2)?[..step]);
                if let Some(last) = annotations.last_mut() {
                    note.trim_end_matches('\0').clone_into(&mut last.note);
                }
            }
            CHANNEL => {
                lead = step as u8;
                annotations.last_mut().into_iter().for_each(|last| last.lead = lead);
            }
            // NUM and SUB set fields that move no time.
            60 | 61 => {}
            _ => {
                sample += step as f64;
                annotations.push(Annotation { time: sample, code, lead, note: String::new() });
            }
        }
    }
    if bytes.iter().any(|&byte| byte != 0) {
        return Err(AnnotationDamage::GoesOn(size - bytes.len()));
    }
    Ok(annotations)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn word(code: u16, step: u16) -> [u8; 2] {
        (code << 10 | step).to_le_bytes()
    }

    fn file() -> Vec<u8> {
        let parts: [&[u8]; 10] = [
            &word(1, 100),
            &word(61, 7),
            &word(59, 0),
            &[1, 0, 0, 0],
            &word(22, 4),
            &[&word(63, 3)[..], b"up!\0"].concat(),
            &[&word(59, 0)[..], &[0xff; 4]].concat(),
            &word(0, 1),
            &word(5, 10),
            &word(0, 0),
        ];
        parts.concat()
    }

    #[test]
    fn follows_skips_notes_and_modifiers() {
        let annotations = parse(&file()).unwrap();
        let read: Vec<_> =
            annotations.iter().map(|a| (a.time, a.is_beat(), a.note.as_str())).collect();
        assert_eq!(
            read,
            [
                (100.0, true, ""),
                (65_640.0, false, "up!"),
                (65_640.0, false, ""),
                (65_650.0, true, "")
            ]
        );
    }

    #[test]
    fn a_file_cut_anywhere_is_refused() {
        assert!((0..file().len()).all(|length| parse(&file()[..length]).is_err()));
    }

    #[test]
    fn a_leading_note_overrides_the_headers_rate() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("r.atr");
        std::fs::write(path.with_extension("hea"), "# a comment\nr 0 250/24000 0\n").unwrap();
        std::fs::write(&path, file()).unwrap();
        assert_eq!(read_annotations(&path).unwrap()[0].time, 0.4);
        let note = [&word(22, 0)[..], &word(63, 24), b"## time resolution: 1000", &file()].concat();
        std::fs::write(&path, note).unwrap();
        assert_eq!(read_annotations(&path).unwrap()[1].time, 0.1);
    }
}
