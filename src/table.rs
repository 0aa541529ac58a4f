//! A small table of text and numbers: what scores write, and all that a report reads.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Cell {
    Empty,
    Number(f64),
    Text(String),
}

impl Cell {
    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Text(_) | Self::Empty => None,
        }
    }

    /// A number only if it prints back the same, so that a name such as `007` stays a name.
    fn parse(field: &str) -> Self {
        let number = field.parse::<f64>().map(Self::from).ok();
        match (number, field.strip_prefix('\'')) {
            (Some(number), _) if number.to_string() == field => number,
            (_, Some(guarded)) if needs_guard(guarded) => guarded.into(),
            _ => field.into(),
        }
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Empty => Ok(()),
            Self::Text(text) => f.write_str(text),
            Self::Number(x) if *x == 0.0 || (1e-5..1e15).contains(&x.abs()) => write!(f, "{x}"),
            Self::Number(x) => write!(f, "{x:e}"),
        }
    }
}

/// Keeps nine significant digits; a value that is not finite is empty.
impl From<f64> for Cell {
    fn from(value: f64) -> Self {
        match format!("{value:.8e}").parse::<f64>() {
            Ok(rounded) if rounded.is_finite() => Self::Number(rounded + 0.0),
            _ => Self::Empty,
        }
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self::Number(count as f64)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<&String> for Cell {
    fn from(text: &String) -> Self {
        text.clone().into()
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        if text.is_empty() { Self::Empty } else { Self::Text(text) }
    }
}

/// Three significant digits, for reading; whole numbers as they are, and NaN as nothing.
pub(crate) fn short_number(value: f64) -> String {
    match value.abs() {
        size if !size.is_finite() => String::new(),
        size if size >= 1e7 || (size < 1e-4 && size > 0.0) => format!("{value:.1e}"),
        size if size >= 100.0 || (size - size.round()).abs() < 1e-9 => {
            format!("{:.0}", value + 0.0)
        }
        size => format!("{value:.*}", (2.0 - size.log10().floor()) as usize),
    }
}

/// What is printed after a value: one number as its SD, and two as a range.
pub(crate) fn spread(numbers: &[String], to: &str) -> String {
    match numbers {
        [sd] if !sd.is_empty() => format!("± {sd}"),
        [low, high] if !low.is_empty() => format!("({low}{to}{high})"),
        _ => String::new(),
    }
}

/// `row![name, 0.25, count]`
#[cfg(test)]
macro_rules! row {
    ($($cell:expr),* $(,)?) => { vec![$($crate::table::Cell::from($cell)),*] };
}
#[cfg(test)]
pub(crate) use row;

fn needs_guard(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r'])
}

/// Text for a CSV field. A leading apostrophe stops a spreadsheet from running it as a formula.
pub(crate) fn csv_text(text: &str) -> Cow<'_, str> {
    if needs_guard(text) { format!("'{text}").into() } else { text.into() }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Table {
    columns: Vec<String>,
    rows: Vec<Vec<Cell>>,
}

/// One row, read by column name. A column that the table lacks is empty.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Row<'a> {
    columns: &'a [String],
    cells: &'a [Cell],
}

impl<'a> Row<'a> {
    pub fn get(self, column: &str) -> &'a Cell {
        let index = self.columns.iter().position(|name| name == column);
        index.and_then(|index| self.cells.get(index)).unwrap_or(&Cell::Empty)
    }

    pub fn text(self, column: &str) -> String {
        self.get(column).to_string()
    }

    /// NaN where the cell is not a number.
    pub fn number(self, column: &str) -> f64 {
        self.get(column).number().unwrap_or(f64::NAN)
    }

    pub fn is(self, column: &str, text: &str) -> bool {
        match self.get(column) {
            Cell::Text(own) => own == text,
            other => other.to_string() == text,
        }
    }

    pub fn has(self, column: &str) -> bool {
        self.columns.iter().any(|name| name == column)
    }

    pub fn columns(self) -> &'a [String] {
        self.columns
    }

    /// Each cell with the name of its column.
    pub fn named(self) -> impl Iterator<Item = (String, Cell)> {
        self.columns.iter().cloned().zip(self.cells.iter().cloned())
    }
}

impl Table {
    /// `header` is the column names, with commas between.
    #[cfg(test)]
    pub fn new(header: &str) -> Self {
        Self::with_columns(header.split(',').map(str::to_owned).collect())
    }

    pub fn with_columns(columns: Vec<String>) -> Self {
        Self { columns, rows: Vec::new() }
    }

    pub fn push(&mut self, cells: Vec<Cell>) {
        debug_assert_eq!(cells.len(), self.columns.len(), "{:?}", self.columns);
        self.rows.push(cells);
    }

    /// The position of the column, which is added if it is new.
    fn column(&mut self, name: &str) -> usize {
        self.columns.iter().position(|known| known == name).unwrap_or_else(|| {
            self.columns.push(name.to_owned());
            self.rows.iter_mut().for_each(|row| row.resize(self.columns.len(), Cell::Empty));
            self.columns.len() - 1
        })
    }

    /// Adds a row by column name, and any columns that are new.
    pub fn push_named(&mut self, cells: impl IntoIterator<Item = (String, Cell)>) {
        let row = self.rows.len();
        self.rows.push(vec![Cell::Empty; self.columns.len()]);
        for (name, cell) in cells {
            let column = self.column(&name);
            self.rows[row][column] = cell;
        }
    }

    /// Writes to `column`, which may be new, in each row for which `cell` gives something.
    pub fn set(&mut self, column: &str, cell: impl Fn(Row) -> Option<Cell>) {
        let (column, cells) = (self.column(column), self.rows().map(cell).collect::<Vec<_>>());
        for (row, cell) in self.rows.iter_mut().zip(cells) {
            if let Some(cell) = cell {
                row[column] = cell;
            }
        }
    }

    /// Adds the rows of `other` by column name, and any columns that are new.
    pub fn append(&mut self, other: &Self) {
        for name in &other.columns {
            self.column(name);
        }
        for row in other.rows() {
            self.rows.push(self.columns.iter().map(|name| row.get(name).clone()).collect());
        }
    }

    /// Adds `columns`, with the cells that `lookup` has for each row's value of `key`.
    pub fn join(&mut self, key: &str, columns: &[String], lookup: &BTreeMap<String, Vec<Cell>>) {
        let keys: Vec<String> = self.rows().map(|row| row.text(key)).collect();
        self.columns.extend_from_slice(columns);
        for (row, key) in self.rows.iter_mut().zip(keys) {
            row.extend(lookup.get(&key).into_iter().flatten().cloned());
        }
    }

    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    pub fn has(&self, column: &str) -> bool {
        self.columns.iter().any(|name| name == column)
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> + Clone {
        self.rows.iter().map(|cells| Row { columns: &self.columns, cells })
    }

    pub fn to_csv(&self) -> Vec<u8> {
        let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
        let field = |cell: &Cell| match cell {
            Cell::Text(text) => csv_text(text).into_owned(),
            other => other.to_string(),
        };
        let header: Vec<Cell> = self.columns.iter().map(Cell::from).collect();
        for cells in std::iter::once(&header).chain(&self.rows) {
            writer.write_record(cells.iter().map(field)).expect("memory takes any record");
        }
        writer.into_inner().expect("memory needs no flush")
    }

    /// The error is the number of the line that is damaged.
    pub fn from_csv(bytes: &[u8]) -> Result<Self, u64> {
        let damaged = |error: csv::Error| error.position().map_or(1, csv::Position::line);
        let mut reader = csv::Reader::from_reader(bytes);
        let columns = reader.headers().map_err(damaged)?.iter().map(str::to_owned).collect();
        let mut table = Self::with_columns(columns);
        for record in reader.records() {
            table.push(record.map_err(damaged)?.iter().map(Cell::parse).collect());
        }
        Ok(table)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_and_numbers_survive_a_file_and_formulas_stay_text() {
        let mut table = Table::new("name,value");
        for (name, value) in [("=1+1", -0.5), ("a,\"b\"", 1e-9), ("007", f64::NAN), ("'=x", 2.0)] {
            table.push(row![name, value]);
        }
        let csv = table.to_csv();
        assert_eq!(csv, b"name,value\n'=1+1,-0.5\n\"a,\"\"b\"\"\",1e-9\n007,\n''=x,2\n");
        assert_eq!(Table::from_csv(&csv), Ok(table));
        assert_eq!(Table::from_csv(b"a,b\n1,2\n3\n"), Err(3));
    }
}
