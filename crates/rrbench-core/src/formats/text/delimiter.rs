//! Finds what separates the columns. The hard case is a comma, which may be a decimal mark.

use super::cells::{Line, is_value, number};
use super::names::{ColumnRole, role, unit, words};
use super::scale::is_typical_interval;
use crate::formats::messages::{Parsed, Problem, Refusal};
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
    let roles: Vec<ColumnRole> = names.iter().map(|name| role(name)).collect();
    let pair = |(index, cells): (usize, &Vec<&str>)| {
        // A time of day runs on like a count of rows.
        let first = cells.first()?;
        let first = number(first, None).or_else(|| is_value(first).then_some(index as f64))?;
        Some([first, number(cells.get(1)?, None)?])
    };
    let pairs: Vec<[f64; 2]> = cells.iter().enumerate().filter_map(pair).collect();
    let in_most = |test: fn(f64, f64) -> bool| {
        10 * pairs.iter().filter(|&&[a, b]| test(a, b)).count() > 8 * pairs.len()
    };
    let first_is_interval = in_most(|first, _| is_whole_interval(first));
    let second_is_interval = in_most(|_, second| is_whole_interval(second));
    let is_padded = |cell: &&str| cell.len() > 1 && cell.starts_with('0');
    let has_padded_part = cells.iter().filter_map(|cells| cells.get(1)).any(is_padded);

    // A title may hold a comma too, so the names must also fit the numbers below them.
    let is_two = match (decimal, &roles[..]) {
        (Some(Decimal::Comma), _) => Some(false),
        (
            _,
            [
                ColumnRole::Time | ColumnRole::BeatTimes,
                ColumnRole::Intervals | ColumnRole::Other | ColumnRole::Unusable,
            ],
        )
        | (_, [ColumnRole::Intervals, ColumnRole::Time | ColumnRole::Unusable]) => Some(true),
        (_, [_, ColumnRole::Intervals]) if second_is_interval && !has_padded_part => Some(true),
        (_, [ColumnRole::Intervals, other])
            if first_is_interval && *other != ColumnRole::Unknown =>
        {
            Some(true)
        }
        _ if has_padded_part || 10 * pairs.len() < 9 * rows.len() => Some(false),
        (_, [only]) if *only != ColumnRole::Unknown && words(names[0]).len() <= 3 => Some(false),
        (Some(Decimal::Point), _) => Some(true),
        (_, [_, _]) if words(names[1]).len() == 1 && unit(names[1]).is_some() => Some(false),
        // A heart rate beside its interval multiplies to a minute.
        _ if pairs.len() > 1 && in_most(|a, b| (a * b / 60e3 - 1.0).abs() < 0.2) => Some(true),
        _ if first_is_interval && pairs.len() > 3 && pairs.iter().all(|pair| pair[1] <= 1.0) => {
            Some(true)
        }
        (_, [ColumnRole::Intervals, _]) if first_is_interval => None,
        // No clock is written to so many digits and then with decimals.
        _ if in_most(|first, _| first > 1e14) => Some(true),
        _ if pairs.len() > 1 && !second_is_interval => Some(false),
        _ => is_clock_and_interval(&pairs),
    };
    is_two.map(|is_two| if is_two { Delimiter::Comma } else { Delimiter::None }).ok_or_else(|| {
        Refusal::at(rows[0].number, Problem::CommaIsAmbiguous(rows[0].text.trim().to_owned()))
    })
}

/// In ms or µs: seconds cannot do without their decimals.
fn is_whole_interval(number: f64) -> bool {
    is_typical_interval(number / 1e3) || is_typical_interval(number / 1e6)
}

/// Whether the first of each pair is a count or a time; `None` if it may be whole seconds.
fn is_clock_and_interval(pairs: &[[f64; 2]]) -> Option<bool> {
    let steps: Vec<f64> = pairs.windows(2).map(|pair| pair[1][0] - pair[0][0]).collect();
    let rises = steps.iter().filter(|&&step| step > 0.0).count();
    if steps.is_empty() {
        None
    } else if 2 * rises <= steps.len() || steps.iter().any(|&step| step < 0.0) {
        Some(false)
    } else {
        // Decimals would have shown a leading zero within fifty rows.
        (pairs.len() >= 50 || steps.iter().all(|&step| step >= 200.0)).then_some(true)
    }
}
