//! The embedded font: how wide a text is, and where it breaks into lines.

use std::sync::LazyLock;

use ttf_parser::Face;

/// The first is embedded, and sets the measurements. Verdana has nearly the same widths.
pub(super) const FAMILY: &str = "DejaVu Sans, Verdana, sans-serif";

/// Of a panel's title and of the legend.
pub(super) const TEXT: f64 = 13.0;
/// Of the rest. Nothing is smaller in print.
pub(super) const SMALL: f64 = 12.0;

/// No label is longer; the bound keeps a huge one from filling the figure.
const MOST_LETTERS: usize = 600;

static FACE: LazyLock<Face> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the embedded font is valid"));

pub(super) fn line_height(size: f64) -> f64 {
    1.25 * size
}

pub(super) fn height_of(lines: &[String], size: f64) -> f64 {
    lines.len() as f64 * line_height(size)
}

pub(super) fn text_width(text: &str, size: f64) -> f64 {
    let kerning = |left, right| {
        let tables = FACE.tables().kern?.subtables.into_iter();
        tables.filter(|table| table.horizontal).find_map(|table| table.glyphs_kerning(left, right))
    };
    let (mut width, mut before, em) = (0.0, None, f64::from(FACE.units_per_em()));
    for glyph in text.chars().take(MOST_LETTERS + 1).map(|letter| FACE.glyph_index(letter)) {
        width += before.zip(glyph).and_then(|(a, b)| kerning(a, b)).map_or(0.0, f64::from);
        // A browser takes a letter that this font lacks from another, where it may be a full square.
        width += glyph.and_then(|glyph| FACE.glyph_hor_advance(glyph)).map_or(em, f64::from);
        before = glyph;
    }
    width * size / em
}

pub(super) fn widest<T: AsRef<str>>(texts: impl IntoIterator<Item = T>, size: f64) -> f64 {
    texts.into_iter().map(|text| text_width(text.as_ref(), size)).fold(0.0, f64::max)
}

/// What a line may break after, each with the space that follows it.
fn pieces(text: &str) -> Vec<String> {
    // XML has no way to write most control characters.
    let is_unwritable = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    let mut kept: String =
        text.chars().take(MOST_LETTERS).map(|c| if is_unwritable(c) { ' ' } else { c }).collect();
    kept.extend(text.chars().nth(MOST_LETTERS).map(|_| '…'));
    let mut pieces: Vec<String> = Vec::new();
    for word in kept.split_whitespace() {
        let mut rest = word;
        // A dash between letters only: a number stays whole.
        while let Some((at, dash)) = rest
            .match_indices(['-', '–', '_'])
            .find(|(at, dash)| *at > 2 && rest[at + dash.len()..].starts_with(char::is_alphabetic))
        {
            pieces.push(rest[..at + dash.len()].to_owned());
            rest = &rest[at + dash.len()..];
        }
        pieces.push(format!("{rest} "));
    }
    pieces
}

/// The least room in which no word has to be broken.
pub(super) fn longest_word(text: &str, size: f64) -> f64 {
    widest(pieces(text).iter().map(|piece| piece.trim_end()), size)
}

/// In lines no wider than `room`. Nothing is left out: a word that is too long is broken.
pub(super) fn wrapped(text: &str, size: f64, room: f64) -> Vec<String> {
    let fits = |line: &str| text_width(line.trim_end(), size) <= room + 0.01;
    let mut lines: Vec<String> = Vec::new();
    for piece in pieces(text) {
        let parts = if fits(&piece) {
            vec![piece]
        } else {
            lines.push(String::new());
            piece.chars().map(String::from).collect()
        };
        for part in parts {
            match lines.last_mut() {
                Some(line) if line.is_empty() || part == " " || fits(&format!("{line}{part}")) => {
                    *line += &part
                }
                _ => lines.push(part),
            }
        }
    }
    lines.iter().map(|line| line.trim_end().to_owned()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_breaks_between_words_where_it_can_and_loses_nothing() {
        let room = text_width("one two", 12.0) + 1.0;
        assert_eq!(wrapped("one two\u{1}six", 12.0, room), ["one two", "six"]);
        assert_eq!(wrapped("gap-linear", 12.0, room), ["gap-", "linear"]);
        let broken = wrapped("incomprehensible", 12.0, room);
        assert!(broken.concat() == "incomprehensible" && widest(&broken, 12.0) <= room);
        assert!(wrapped("", 12.0, room).is_empty());
    }
}
