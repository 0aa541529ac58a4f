//! One line to cells, and one cell to a number.

use std::borrow::Cow;

use crate::formats::options::{Decimal, Delimiter};
use crate::formats::stamp::is_stamp;

pub(super) const MOST_COLUMNS: usize = 1000;

#[derive(Debug, Clone, Copy)]
pub(super) struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

impl Delimiter {
    /// Fills `cells`, trimmed and unquoted, without the empty ones at the end of the line.
    pub(super) fn split_into<'a>(self, line: &'a str, cells: &mut Vec<&'a str>) {
        cells.clear();
        // A list in brackets is one cell, unless it is the whole line.
        let has_lists = !line.starts_with('[') && line.contains(']');
        let (mut is_quoted, mut is_listed) = (false, false);
        let separates = |c: char| {
            is_quoted ^= c == '"';
            is_listed = has_lists && (c == '[' || is_listed && c != ']');
            !is_quoted && !is_listed && self.is(c)
        };
        let pieces = line.split(separates).filter(|cell| self != Self::Space || !cell.is_empty());
        cells.extend(pieces.map(|cell| cell.trim_matches(is_padding)));
        while cells.last() == Some(&"") {
            cells.pop();
        }
    }

    pub(in crate::formats) fn split(self, line: &str) -> Vec<&str> {
        let mut cells = Vec::new();
        self.split_into(line, &mut cells);
        cells
    }

    fn is(self, c: char) -> bool {
        match self {
            Self::Comma => c == ',',
            Self::Semicolon => c == ';',
            Self::Tab => c == '\t',
            Self::Bar => c == '|',
            Self::Space => c == ' ' || c == '\t',
            Self::None => false,
        }
    }
}

/// East Asian keyboards type digits and punctuation at full width.
pub(in crate::formats) fn narrowed(text: &str) -> Cow<'_, str> {
    let narrow = |c: char| matches!(c, '！'..='～').then(|| char::from((c as u32 - 0xfee0) as u8));
    if text.is_ascii() || !text.chars().any(|c| narrow(c).is_some()) {
        return text.into();
    }
    text.chars().map(|c| narrow(c).unwrap_or(c)).collect()
}

pub(super) fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '"' | '\'' | '\u{feff}' | '\u{200b}' | '\u{1a}')
}

/// How programs and people write that there is no value.
pub(super) fn is_missing(cell: &str) -> bool {
    let words = ["", "nan", "-nan", "na", "n/a", "#n/a", "<na>", "null", "none", "-", "--", "."];
    is_spreadsheet_error(cell)
        || words.iter().chain(&["#nv", "inf", "infinity"]).any(|w| cell.eq_ignore_ascii_case(w))
}

/// Such as `#DIV/0!`, which a spreadsheet spells in its own language.
pub(in crate::formats) fn is_spreadsheet_error(cell: &str) -> bool {
    cell.starts_with('#') && cell.ends_with(['!', '?']) && !cell.contains(' ')
}

/// A number or a time stamp.
pub(super) fn is_value(cell: &str) -> bool {
    number(cell, None).is_some() || is_stamp(cell)
}

/// A finite number. Without `decimal`, a lone point or comma is the decimal mark.
pub fn number(cell: &str, decimal: Option<Decimal>) -> Option<f64> {
    if decimal != Some(Decimal::Comma)
        && let Ok(number) = cell.parse::<f64>()
    {
        return number.is_finite().then_some(number);
    }
    let mark = match decimal {
        Some(Decimal::Point) => Some('.'),
        Some(Decimal::Comma) => Some(','),
        None => cell.chars().rfind(|c| ".,".contains(*c)).filter(|&c| cell.matches(c).count() == 1),
    };
    let (whole, fraction) = mark.and_then(|mark| cell.rsplit_once(mark)).unwrap_or((cell, ""));
    let mut groups = whole.split(['.', ',', ' ', '\'', '’', '\u{a0}', '\u{202f}', '\u{2009}']);
    let mut plain = groups.next()?.replace('−', "-");
    let can_lead = (1..=3).contains(&plain.len()) && !plain.starts_with('0');
    for group in groups {
        if !can_lead || group.len() != 3 {
            return None;
        }
        plain += group;
    }
    if !fraction.is_empty() {
        plain = format!("{plain}.{fraction}");
    }
    plain.parse::<f64>().ok().filter(|number| number.is_finite())
}

pub(super) fn flag(cell: &str) -> Option<bool> {
    match cell.to_lowercase().as_str() {
        "1" | "1.0" | "1,0" | "true" | "yes" | "wahr" | "vrai" => Some(true),
        "0" | "0.0" | "0,0" | "false" | "no" | "falsch" | "faux" | "" => Some(false),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_in_every_spelling_that_has_one_meaning() {
        for cell in
            ["1234.5", "1234,5", "1,234.5", "1.234,5", "1\u{a0}234,5", "1,2345E3", "+1234.5"]
        {
            assert_eq!(number(cell, None), Some(1234.5), "{cell}");
        }
        for cell in ["", "inf", "8o0", "1.2.3", "25.04.2022", "12 34", "800 ms"] {
            assert_eq!(number(cell, None), None, "{cell}");
        }
        assert_eq!(number("1,234", Some(Decimal::Point)), Some(1234.0));
        assert_eq!(number("1.234", Some(Decimal::Comma)), Some(1234.0));
        assert_eq!(number("0.812", Some(Decimal::Comma)), None);
    }
}
