//! The lines above the first row of values: titles, column names and units.

use super::cells::{Line, MOST_COLUMNS, is_padding, number};
use super::names::{self, ColumnRole, role};
use crate::formats::messages::{Assumption, Parsed, Problem, Refusal};
use crate::formats::options::Delimiter;
use crate::formats::stamp::is_stamp;

/// How many lines may stand between the names and the values.
const NEAREST: usize = 4;

pub(super) struct Headings<'a> {
    pub lines: Vec<Line<'a>>,
    pub delimiter: Delimiter,
    /// Cells in a row of values.
    pub width: usize,
}

impl Headings<'_> {
    fn cells(&self, text: &str) -> Vec<String> {
        let is_spaced = self.delimiter == Delimiter::Space;
        let delimiter = if is_spaced && self.width == 1 { Delimiter::None } else { self.delimiter };
        let mut cells: Vec<String> = Vec::new();
        for cell in delimiter.split(text).into_iter().take(MOST_COLUMNS) {
            match cells.last_mut() {
                Some(last) if is_spaced && cell.starts_with(['(', '[']) => {
                    *last += &format!(" {cell}")
                }
                _ => cells.push(cell.to_owned()),
            }
        }
        cells
    }

    /// The cells of a line that could name the columns.
    fn names(&self, text: &str) -> Option<Vec<String>> {
        let names = self.cells(text);
        // Rows may leave their last cells empty, unless only spaces part them.
        let is_wider = names.len() > self.width && self.delimiter != Delimiter::Space;
        let is_sentence = self.width == 1 && names::words(text).len() > 4 && !is_wider;
        let is_open = names.len() < self.width && has_open_end(&names);
        ((names.len() == self.width || is_wider || is_open) && !is_sentence).then_some(names)
    }

    /// Takes the column names, joined with a row of units below them. `comment` is a comment just
    /// above the values, which is how NumPy writes a header.
    pub fn take_names(&mut self, comment: Option<Line>) -> Option<Vec<String>> {
        let is_known =
            |names: &Vec<String>| names.iter().any(|name| role(name) != ColumnRole::Unknown);
        let is_unit = |cell: &String| names::words(cell).len() == 1 && names::unit(cell).is_some();
        let are_units = |cells: &[String]| {
            cells.iter().any(is_unit)
                && cells.iter().all(|c| is_unit(c) || role(c) != ColumnRole::Intervals)
        };
        let nearest = (self.lines.len().saturating_sub(NEAREST)..self.lines.len()).rev();
        let named = nearest.filter_map(|index| Some((index, self.names(self.lines[index].text)?)));
        let named: Vec<_> = named.collect();
        let known = named.iter().find(|(_, names)| is_known(names) && !are_units(names));
        let last = named.first().filter(|(index, names)| {
            index + 1 == self.lines.len() && !names.iter().any(|name| is_mostly_digits(name))
        });
        let Some((index, mut names)) = known.or(last).cloned() else {
            let text = comment?.text.trim_start_matches(|c| is_padding(c) || "#%/".contains(c));
            let is_brief = |names: &Vec<String>| names.iter().all(|n| names::words(n).len() <= 3);
            return self.names(text).filter(is_known).filter(is_brief);
        };
        self.lines.remove(index);
        let below = self.lines.get(index).map(|line| self.cells(line.text));
        if let Some(units) = below.filter(|cells| are_units(cells)) {
            let both = names.iter_mut().zip(&units).filter(|(_, unit)| is_unit(unit));
            both.for_each(|(name, unit)| *name += &format!(" {unit}"));
            self.lines.remove(index);
        }
        Some(names)
    }

    /// What is left are titles, unless one is a row of values with a slip in it.
    pub fn skip_titles(&self, rows: &[Line], notes: &mut Vec<Assumption>) -> Parsed<()> {
        let first = rows.first().map(|row| self.cells(row.text)).unwrap_or_default();
        let is_like =
            |(cell, value): (&String, &String)| match [cell, value].map(|c| number(c, None)) {
                [Some(own), Some(other)] => own != 0.0 && (0.5..=2.0).contains(&(own / other)),
                _ if is_stamp(cell) => is_stamp(value) && cell.len() == value.len(),
                _ => !cell.is_empty() && cell == value,
            };
        let is_damaged = |line: &&Line| {
            let cells = self.cells(line.text);
            match &cells[..] {
                [only] if self.width == 1 => is_mostly_digits(only) && !is_date(only),
                _ => cells.len() == first.len() && cells.iter().zip(&first).any(is_like),
            }
        };
        let last = self.lines.last();
        let is_next_to_rows =
            |line: &&Line| rows.first().is_none_or(|row| row.number <= line.number + 1);
        if let Some(line) = last.filter(is_next_to_rows).filter(is_damaged) {
            let problem = Problem::NotARowOfNumbers(line.text.trim().to_owned());
            return Err(Refusal::at(line.number, problem));
        }
        if let Some(first) = self.lines.first() {
            let lines = self.lines.iter().map(|line| line.number).collect();
            notes.push(Assumption::Titles { lines, first: first.text.trim().replace('\t', " ") });
        }
        Ok(())
    }
}

/// Whether a row may run on past its names with more intervals, as a packet of them does.
pub(super) fn has_open_end(names: &[String]) -> bool {
    matches!(names, [first, .., last] if role(first) == ColumnRole::Time && role(last) == ColumnRole::Intervals)
}

fn is_mostly_digits(cell: &str) -> bool {
    2 * cell.chars().filter(char::is_ascii_digit).count() > cell.chars().count()
}

fn is_date(cell: &str) -> bool {
    cell.split(['-', '/', '.']).count() > 2
}
