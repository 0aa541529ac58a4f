//! How the numbers of a column are spelt: with units, with marks for thousands, or several to a cell.

use std::borrow::Cow;

use super::cells::{is_padding, number};
use crate::formats::messages::Assumption;
use crate::formats::options::Decimal;

const UNITS: [&str; 5] = ["msec", "bpm", "sec", "ms", "s"];

/// Where the unit lies in a cell that is a number and that `unit`.
fn unit_in(line: &str, unit: &str) -> impl Iterator<Item = std::ops::Range<usize>> {
    let (bytes, unit) = (line.as_bytes(), unit.as_bytes());
    (1..bytes.len()).filter(move |&at| bytes[at - 1].is_ascii_digit()).filter_map(move |at| {
        let space = [" ", "\u{a0}", "\u{202f}"]
            .into_iter()
            .find(|space| bytes[at..].starts_with(space.as_bytes()));
        let end = at + space.map_or(0, str::len) + unit.len();
        let is_unit = bytes.get(end - unit.len()..end)?.eq_ignore_ascii_case(unit);
        (is_unit && bytes.get(end).is_none_or(|next| b",;|\t \"]".contains(next)))
            .then_some(at..end)
    })
}

/// `812 ms` becomes `812`, for each unit that most rows have.
pub(super) fn without_units<'a>(text: &'a str, notes: &mut Vec<Assumption>) -> Cow<'a, str> {
    let is_row =
        |line: &&str| line.trim_start_matches(is_padding).starts_with(|c: char| c.is_ascii_digit());
    let rows: Vec<&str> = text.lines().take(200).filter(is_row).collect();
    let has = |unit: &str| rows.iter().filter(|row| unit_in(row, unit).next().is_some()).count();
    // A lone S is also the label of a premature beat.
    let units: Vec<&str> = UNITS
        .into_iter()
        .filter(|unit| has(unit) > if *unit == "s" { 3 * rows.len() / 4 } else { 0 })
        .collect();
    if 2 * units.iter().map(|unit| has(unit)).sum::<usize>() <= rows.len() {
        return text.into();
    }
    notes.push(Assumption::UnitsInCells);
    let mut plain = String::with_capacity(text.len());
    for line in text.lines() {
        let mut cuts: Vec<_> = units.iter().flat_map(|unit| unit_in(line, unit)).collect();
        cuts.sort_by_key(|cut| cut.start);
        let mut from = 0;
        for cut in cuts {
            plain += &line[from..cut.start];
            from = cut.end;
        }
        plain.extend([&line[from..], "\n"]);
    }
    plain.into()
}

/// The decimal mark of a column in which the other mark groups thousands, as in `998` and `1,114`.
/// `is_in_ms` says that values under 10 are not expected.
pub(super) fn decimal_beside_thousands<'a>(
    cells: impl Iterator<Item = &'a str>,
    is_in_ms: bool,
) -> Option<Decimal> {
    let (mut mark, mut is_shown) = (None, is_in_ms);
    let (mut has_hundreds, mut is_rising, mut latest) = (false, true, 0.0);
    for cell in cells.filter(|cell| cell.starts_with(|c: char| c.is_ascii_digit())) {
        let own = cell.chars().find(|c| ".,".contains(*c));
        let groups: Vec<&str> = cell.split(own.unwrap_or('.')).collect();
        let is_digits = groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
        let is_grouped = groups[0].len() <= 3 && groups[1..].iter().all(|group| group.len() == 3);
        if !is_digits
            || !is_grouped
            || own.is_some() && (cell.starts_with('0') || *mark.get_or_insert(own) != own)
        {
            return None;
        }
        // `812.500` is no thousands, unless the column is a clock.
        let grouped: f64 = groups.concat().parse().ok()?;
        has_hundreds |= groups.len() == 2 && groups[0].len() == 3;
        is_rising &= std::mem::replace(&mut latest, grouped) <= grouped;
        if has_hundreds && (is_in_ms || !is_rising) {
            return None;
        }
        is_shown |= groups.len() > 2 || own.is_none() && cell.len() == 3;
    }
    mark.flatten()
        .filter(|_| is_shown)
        .map(|mark| if mark == ',' { Decimal::Point } else { Decimal::Comma })
}

/// The numbers of a cell such as `[812, 790]` or `812 790`.
pub(super) fn listed(cell: &str) -> Option<Vec<f64>> {
    let inside = cell.trim_start_matches(['[', '(', '{']).trim_end_matches([']', ')', '}']);
    let has_other_mark =
        inside.contains([';', '|', '/']) || inside.contains(' ') && !inside.contains(", ");
    let parts = inside.split(|c: char| ";|/ ".contains(c) || c == ',' && !has_other_mark);
    parts
        .map(|part| part.trim_matches(is_padding))
        .filter(|part| !part.is_empty())
        .map(|part| number(part, None))
        .collect()
}

/// Whether the cells are lists of intervals, and not numbers with a mark for decimals or thousands.
pub(super) fn are_lists(cells: &[&str]) -> bool {
    let several: Vec<(&str, Vec<f64>)> = cells
        .iter()
        .filter_map(|cell| Some((*cell, listed(cell)?)))
        .filter(|(_, parts)| parts.len() > 1)
        .collect();
    let are_alike =
        |parts: &[f64]| parts.windows(2).all(|pair| (0.3..3.4).contains(&(pair[1] / pair[0])));
    let alike = several.iter().filter(|(_, parts)| are_alike(parts)).count();
    let could_be_numbers = several.iter().all(|(cell, _)| number(cell, None).is_some());
    let has_small_part = several.iter().any(|(_, parts)| parts.iter().any(|&part| part < 200.0));
    let is_doubtful = could_be_numbers && (has_small_part || several.len() == cells.len());
    cells.iter().any(|cell| cell.starts_with('[')) || 10 * alike > 9 * several.len() && !is_doubtful
}
