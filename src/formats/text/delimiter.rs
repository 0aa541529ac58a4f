//! Finds what separates the columns. The hard case is a comma, which may be a decimal mark.

use super::cells::{is_value, number};
use super::names::{Role, role};
use super::scale::is_typical_interval;
use super::sheet::Line;
use crate::formats::fault::{Fault, Parsed, quoted};
use crate::formats::options::{Decimal, Delimiter};

/// `rows` is a sample of the lines of numbers, and `headings` the lines above them.
pub(super) fn detect(
    rows: &[Line],
    headings: &[Line],
    decimal: Option<Decimal>,
) -> Parsed<Delimiter> {
    let in_most = |test: &dyn Fn(&str) -> bool| {
        2 * rows.iter().filter(|row| test(row.text)).count() > rows.len()
    };
    for (delimiter, mark) in [(Delimiter::Semicolon, ';'), (Delimiter::Bar, '|')] {
        if in_most(&|text| text.contains(mark)) {
            return Ok(delimiter);
        }
    }
    if in_most(&|text| text.trim().contains('\t') && !text.contains(",\t")) {
        return Ok(Delimiter::Tab);
    }
    let is_word = |cell: &str| cell.chars().all(|c| c.is_alphabetic() || "+~|/".contains(c));
    let is_spaced = |text: &str| {
        let cells = Delimiter::Space.split(text);
        let is_cell = |cell: &&str| number(cell, None).is_some() && !cell.ends_with(',');
        cells.len() > 1 && cells.iter().all(|cell| is_cell(cell) || is_word(cell))
    };
    let has_comma = |row: &Line| Delimiter::Comma.split(row.text).len() > 1;
    if in_most(&is_spaced) {
        Ok(Delimiter::Space)
    } else if rows.iter().any(has_comma) {
        comma_or_none(rows, headings, decimal)
    } else if in_most(&|text| text.trim_end().ends_with(',')) {
        Ok(Delimiter::Comma)
    } else if in_most(&|text| Delimiter::None.split(text).iter().all(|cell| is_value(cell))) {
        Ok(Delimiter::None)
    } else {
        Ok(Delimiter::Space)
    }
}

/// Decides whether `812,5` is one number or two.
fn comma_or_none(rows: &[Line], headings: &[Line], decimal: Option<Decimal>) -> Parsed<Delimiter> {
    let cells: Vec<Vec<&str>> = rows.iter().map(|row| Delimiter::Comma.split(row.text)).collect();
    let could_be_one = |(row, cells): (&Line, &Vec<&str>)| {
        let text = row.text.trim();
        let is_one = !text.contains('.') && !text.contains(", ") && is_value(text);
        cells.len() < 2 || cells.len() == 2 && is_one
    };
    if !rows.iter().zip(&cells).all(could_be_one) {
        return Ok(Delimiter::Comma);
    }
    let names = headings.last().map(|line| Delimiter::Comma.split(line.text)).unwrap_or_default();
    let is_known = |name: &&str| role(name) != Role::Unknown;
    let pairs: Vec<[f64; 2]> = cells
        .iter()
        .filter_map(|cells| Some([number(cells.first()?, None)?, number(cells.get(1)?, None)?]))
        .collect();
    let has_padded_part =
        cells.iter().filter_map(|cells| cells.get(1)).any(|c| c.len() > 1 && c.starts_with('0'));
    let is_header = |name: &&str| is_known(name) && name.split_whitespace().count() <= 3;
    match decimal {
        Some(Decimal::Comma) => return Ok(Delimiter::None),
        _ if 10 * pairs.len() < 9 * rows.len() && names.len() != 2 => return Ok(Delimiter::None),
        Some(Decimal::Point) if names.len() != 1 => return Ok(Delimiter::Comma),
        _ if names.len() == 2 && names.iter().any(is_header) => return Ok(Delimiter::Comma),
        _ if names.len() == 1 && is_header(&names[0]) || has_padded_part => {
            return Ok(Delimiter::None);
        }
        _ => {}
    }
    // A heart rate beside its interval multiplies to a minute.
    let rates = pairs.iter().filter(|[a, b]| (a * b / 60e3 - 1.0).abs() < 0.2).count();
    if pairs.len() > 1 && 10 * rates > 8 * pairs.len() {
        return Ok(Delimiter::Comma);
    }
    let steps: Vec<f64> = pairs.windows(2).map(|pair| pair[1][0] - pair[0][0]).collect();
    let intervals = pairs.iter().filter(|[_, ms]| is_typical_interval(ms / 1e3)).count();
    let could_be_two = 10 * intervals > 8 * pairs.len() && steps.iter().all(|&step| step >= 0.0);
    let rises = steps.iter().filter(|&&step| step > 0.0).count();
    if !steps.is_empty() && (!could_be_two || 2 * rises <= steps.len()) {
        Ok(Delimiter::None)
    } else if pairs.len() >= 50 || !steps.is_empty() && steps.iter().all(|&step| step >= 200.0) {
        // Decimals would by now have shown a leading zero.
        Ok(Delimiter::Comma)
    } else {
        let problem = format!(
            "{} may be two columns or one number with a decimal comma; pass --delimiter comma or \
             --decimal comma",
            quoted(rows[0].text.trim())
        );
        Err(Fault::at(rows[0].number, problem))
    }
}
