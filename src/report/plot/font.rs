//! The embedded font: how wide a text is, and its outline.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId};

/// The first is embedded, and sets the measurements. Verdana has nearly the same widths.
pub(super) const FAMILY: &str = "DejaVu Sans, Verdana, sans-serif";

/// From the middle of a line of text down to its baseline, in font sizes.
pub(super) const BASELINE: f64 = 0.35;

/// No label is longer; the bound keeps a huge one from taking long to fit.
const MOST_LETTERS: usize = 400;

static FACE: LazyLock<Face> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the embedded font is valid"));

pub(super) fn units_per_size() -> f64 {
    f64::from(FACE.units_per_em())
}

/// Each glyph with where it starts, and the whole width, in font units. Nothing is rounded to
/// pixels, which would space the letters unevenly.
pub(super) fn typeset(text: &str) -> (Vec<(GlyphId, f64)>, f64) {
    let kerning = |left, right| {
        let tables = FACE.tables().kern?.subtables.into_iter();
        tables.filter(|table| table.horizontal).find_map(|table| table.glyphs_kerning(left, right))
    };
    let (mut glyphs, mut pen): (Vec<(GlyphId, f64)>, f64) = Default::default();
    for letter in text.chars() {
        let glyph = FACE.glyph_index(letter).unwrap_or_default();
        pen += glyphs.last().and_then(|&(left, _)| kerning(left, glyph)).map_or(0.0, f64::from);
        glyphs.push((glyph, pen));
        pen += FACE.glyph_hor_advance(glyph).map_or(0.0, f64::from);
    }
    (glyphs, pen)
}

pub(super) fn text_width(text: &str, size: f64) -> f64 {
    typeset(text).1 * size / units_per_size()
}

/// Shortened with an ellipsis if it is wider than `room`.
pub(super) fn fitted(text: &str, size: f64, room: f64) -> String {
    let mut kept: String = text.chars().take(MOST_LETTERS).collect();
    if text_width(&kept, size) <= room + 0.01 {
        return kept;
    }
    while text_width(&kept, size) > room - size && kept.pop().is_some() {}
    kept + "…"
}

/// Broken between words into at most `most` lines; the last is shortened if need be.
pub(super) fn wrapped(text: &str, size: f64, room: f64, most: usize) -> Vec<String> {
    let text: String = text.chars().take(MOST_LETTERS).collect();
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        let is_last = lines.len() >= most;
        match lines.last_mut() {
            Some(line) if is_last || text_width(&format!("{line} {word}"), size) <= room => {
                *line = format!("{line} {word}");
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines.iter().map(|line| fitted(line, size, room)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_letters_are_equally_far_apart() {
        let (glyphs, width) = typeset("llll");
        let starts: Vec<f64> = glyphs.iter().map(|glyph| glyph.1).collect();
        assert_eq!(starts, [0.0, 0.25, 0.5, 0.75].map(|share| share * width));
    }

    #[test]
    fn text_breaks_between_words_and_is_cut_only_in_its_last_line() {
        let room = text_width("one two", 12.0) + 1.0;
        assert_eq!(wrapped("one two six", 12.0, room, 2), ["one two", "six"]);
        assert!(wrapped("one two six", 12.0, room, 1)[0].ends_with('…'));
        assert!(wrapped("", 12.0, room, 2).is_empty());
    }
}
