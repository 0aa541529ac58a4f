//! Text as a grid: the header, if there is one, and the rows of values below it.

use super::cells::{Line, MOST_COLUMNS, is_missing, is_padding, is_value, number};
use super::headings::{Headings, has_open_end};
use super::names::{ColumnRole, role};
use super::spelling::listed;
use super::{delimiter, names};
use crate::formats::calendar::Epoch;
use crate::formats::clock::too_many;
use crate::formats::messages::{Assumption, Parsed, Problem, Refusal};
use crate::formats::options::{Delimiter, ReadOptions};
use crate::formats::recording::MOST_INTERVALS;
use crate::formats::stamp::{DateOrder, moment};
use crate::wording::quoted;

/// Rows that decide the layout. Every row is then checked against it.
const SAMPLE: usize = 500;

/// Rows in which a log must show its first interval.
const LOG_SAMPLE: usize = 20_000;

pub(super) struct Sheet<'a> {
    pub delimiter: Delimiter,
    /// One for each column; empty where there is no header.
    pub names: Vec<String>,
    pub rows: Vec<Line<'a>>,
    /// The start time in the first line of an Empatica E4 file.
    pub e4_start: Option<Epoch>,
    /// Whether the first column holds values, so that a row such as `Total;812` stands out.
    leads_with_value: bool,
}

fn is_comment(text: &str) -> bool {
    let text = text.trim_start_matches(is_padding);
    let first_cell = text.split([',', ';', '\t', '"']).next().unwrap_or_default();
    (text.starts_with(['#', '%']) || text.starts_with("//")) && !is_missing(first_cell.trim_end())
}

/// A row that a spreadsheet saves for nothing. A lone `""` is how pandas writes a missing value.
fn is_blank(text: &str) -> bool {
    text.trim() != "\"\"" && text.chars().all(|c| is_padding(c) || ",;|".contains(c))
}

/// Mostly digits, unlike a title that holds a date or a number.
fn looks_numeric(text: &str) -> bool {
    let start = text.trim_start_matches(is_padding);
    let cells = || text.split([',', ';', '\t', '|']).map(|cell| cell.trim_matches(is_padding));
    start.starts_with(|c: char| c.is_ascii_digit()) || cells().any(is_value)
}

impl<'a> Sheet<'a> {
    pub fn new(text: &'a str, options: &ReadOptions, notes: &mut Vec<Assumption>) -> Parsed<Self> {
        let lines = text.lines().zip(1..).map(|(text, number)| Line { number, text });
        let lines = lines.filter(|line| !is_blank(line.text));
        let mut rows: Vec<Line> =
            lines.clone().filter(|line| !is_comment(line.text)).take(MOST_INTERVALS + 1).collect();
        if rows.len() > MOST_INTERVALS {
            return Err(too_many());
        }
        let e4_start = take_e4_start(&mut rows);
        take_summary(&mut rows, notes);
        let sample: Vec<Line> =
            rows.iter().filter(|line| looks_numeric(line.text)).take(SAMPLE).copied().collect();
        let Some(first) = sample.first() else { return Err(no_numbers(&rows)) };
        let above = rows.partition_point(|line| line.number < first.number);
        let is_one_line = sample.len() == 1 && e4_start.is_none();
        if is_one_line && let Some(sheet) = Self::of_one_line(&rows, above, options, notes)? {
            return Ok(sheet);
        }
        let delimiter = match options.delimiter {
            Some(delimiter) => delimiter,
            None => delimiter::detect(&sample, &rows[..above], options.decimal)?,
        };
        if options.column.as_deref() == Some("all") {
            return Self::of_every_cell(&rows[above..], delimiter, Vec::new());
        }

        let sample: Vec<Vec<&str>> = sample.iter().map(|row| delimiter.split(row.text)).collect();
        let mut widths: Vec<usize> = sample.iter().map(Vec::len).collect();
        widths.sort_unstable();
        let width = widths[widths.len() / 2].max(1);
        if width > MOST_COLUMNS {
            return Err(Refusal::at(first.number, Problem::TooManyColumns(width)));
        }
        let holds_values = |column: &usize| {
            let is_one = |cells: &&Vec<&str>| cells.get(*column).is_some_and(|c| is_value(c));
            2 * sample.iter().filter(is_one).count() > sample.len()
        };
        let numeric: Vec<usize> = (0..width).filter(holds_values).collect();
        let is_list = |cell: &str| width > 1 && listed(cell).is_some();
        let is_data = |line: &Line| {
            let cells = delimiter.split(line.text);
            let cell = |&column: &usize| cells.get(column).copied().unwrap_or_default();
            numeric.iter().map(cell).all(|cell| is_value(cell) || is_missing(cell) || is_list(cell))
                && numeric.iter().map(cell).any(|cell| !cell.is_empty())
        };
        let Some(start) = rows.iter().position(is_data) else { return Err(no_numbers(&rows)) };

        let mut headings = Headings { lines: rows.drain(..start).collect(), delimiter, width };
        let comment = lines.take_while(|line| line.number < rows[0].number).last();
        let comment = comment.filter(|line| is_comment(line.text));
        let names = match e4_start {
            Some(_) => vec!["time (s)".to_owned(), "IBI (s)".to_owned()],
            None => headings.take_names(comment).unwrap_or_else(|| vec![String::new(); width]),
        };
        headings.skip_titles(&rows, notes)?;
        let mut sheet = Self {
            delimiter,
            names,
            rows,
            e4_start,
            leads_with_value: numeric.first() == Some(&0),
        };
        sheet.keep_rows_of_intervals(notes);
        Ok(sheet)
    }

    /// In a log, one column says what each row's value is.
    fn keep_rows_of_intervals(&mut self, notes: &mut Vec<Assumption>) {
        let is_kind = |cell: &str| {
            cell.len() < 30
                && cell.starts_with(char::is_alphabetic)
                && role(cell) == ColumnRole::Intervals
        };
        let is_wordy = |&column: &usize| self.sample(column).iter().all(|cell| !is_value(cell));
        let found = (0..self.names.len()).filter(is_wordy).find_map(|column| {
            Some((column, self.column(column).take(LOG_SAMPLE).find(|cell| is_kind(cell))?))
        });
        let Some((column, kind)) = found.filter(|_| {
            self.names.len() > 1 && !self.names.iter().any(|name| names::is_of_beats(name))
        }) else {
            return;
        };
        let (count, delimiter) = (self.rows.len(), self.delimiter);
        self.rows.retain(|row| {
            delimiter
                .split(row.text)
                .get(column)
                .is_some_and(|cell| cell.eq_ignore_ascii_case(kind))
        });
        notes.push(Assumption::RowTypes {
            column: self.title(column),
            left_out: count - self.rows.len(),
        });
        let is_value_column = |name: &&mut String| {
            ["value", "val", "data", "reading"].contains(&&*name.to_lowercase())
        };
        self.names
            .iter_mut()
            .find(is_value_column)
            .into_iter()
            .for_each(|name| *name = format!("{name} {kind}"));
    }

    /// All values on one line, perhaps each with a label. `None` for one row under its header.
    fn of_one_line(
        rows: &[Line<'a>],
        at: usize,
        options: &ReadOptions,
        notes: &mut Vec<Assumption>,
    ) -> Parsed<Option<Self>> {
        let mut line = rows[at];
        line.text = line.text.trim().trim_start_matches('[').trim_end_matches(']');
        let delimiter = match options.delimiter {
            Some(delimiter) => delimiter,
            None => delimiter::detect(&[line], &rows[..at], options.decimal)?,
        };
        let cells = delimiter.split(line.text);
        let mut headings =
            Headings { lines: rows[..at].to_vec(), delimiter: Delimiter::None, width: 1 };
        let is_header = |above: &Line| {
            let names = delimiter.split(above.text);
            delimiter != Delimiter::Space && names.len() == cells.len()
        };
        let picks_column = options.column.as_deref().is_some_and(|column| column != "all");
        if cells.len() < 2 || picks_column || headings.lines.last().is_some_and(is_header) {
            return Ok(None);
        }
        let name = headings.take_names(None);
        headings.skip_titles(&[], notes)?;
        let lines = [&[line], &rows[at + 1..]].concat();
        let mut sheet = Self::of_every_cell(&lines, delimiter, name.unwrap_or_default())?;
        let is_labelled = |cell: &&str| {
            cell.rsplit_once(' ').is_some_and(|(_, label)| names::label(label).is_some())
        };
        if cells.iter().all(is_labelled) {
            (sheet.delimiter, sheet.names) = (Delimiter::Space, vec![String::new(); 2]);
        }
        Ok(Some(sheet))
    }

    fn of_every_cell(
        lines: &[Line<'a>],
        delimiter: Delimiter,
        mut names: Vec<String>,
    ) -> Parsed<Self> {
        let cells = lines.iter().flat_map(|&line| {
            delimiter.split(line.text).into_iter().map(move |text| Line { text, ..line })
        });
        let rows: Vec<Line> = cells.take(MOST_INTERVALS + 1).collect();
        match rows.len() {
            0 => return Err(no_numbers(lines)),
            count if count > MOST_INTERVALS => return Err(too_many()),
            _ => names.resize(1, String::new()),
        }
        Ok(Self {
            delimiter: Delimiter::None,
            names,
            rows,
            e4_start: None,
            leads_with_value: false,
        })
    }

    /// The first cells of a column.
    pub fn sample(&self, column: usize) -> Vec<&'a str> {
        self.column(column).take(SAMPLE).collect()
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = &'a str> {
        let mut cells = Vec::new();
        self.rows.iter().map(move |row| {
            self.delimiter.split_into(row.text, &mut cells);
            cells.get(column).copied().unwrap_or_default()
        })
    }

    /// Whether some rows run on past the names.
    pub fn has_longer_rows(&self) -> bool {
        has_open_end(&self.names)
            && self.column(self.names.len()).any(|cell| number(cell, None).is_some())
    }

    /// Fills `cells` with one for each column, and any further intervals of a packet.
    pub fn cells(&self, row: Line<'a>, cells: &mut Vec<&'a str>) -> Parsed<()> {
        self.delimiter.split_into(row.text, cells);
        // WFDB's rdann ends some rows with a note such as `(AFIB`.
        let is_note = |cell: &str| self.delimiter == Delimiter::Space && cell.starts_with('(');
        if let Some(remark) = cells.iter().skip(1).position(|c| is_comment(c) || is_note(c)) {
            cells.truncate(remark + 1);
        }
        let width = self.names.len();
        // Without a delimiter to hold its place, there is no telling which cell is absent.
        let is_short = cells.len() < width && self.delimiter == Delimiter::Space;
        let is_alike = |pair: &[&str]| {
            number(pair[0], None)
                .zip(number(pair[1], None))
                .is_some_and(|(a, b)| (0.2..5.0).contains(&(b / a)))
        };
        let is_packet = || has_open_end(&self.names) && cells[width - 1..].windows(2).all(is_alike);
        if cells.len() > width && !is_packet() || is_short {
            let text = row.text.trim().to_owned();
            let problem = Problem::UnevenRow { text, cells: cells.len(), expected: width };
            return Err(Refusal::at(row.number, problem));
        }
        cells.resize(width.max(cells.len()), "");
        if self.leads_with_value && width > 1 && !is_missing(cells[0]) && !is_value(cells[0]) {
            return Err(Refusal::at(row.number, Problem::NotANumber(cells[0].to_owned())));
        }
        Ok(())
    }

    /// How a message refers to a column.
    pub fn title(&self, column: usize) -> String {
        match self.names[column].as_str() {
            "" => format!("column {}", column + 1),
            name => format!("column {}", quoted(name)),
        }
    }
}

fn no_numbers(rows: &[Line]) -> Refusal<Problem> {
    match rows.first() {
        None => Refusal::whole(Problem::NoRows),
        Some(first) => {
            Refusal::at(first.number, Problem::NoNumbersAfter(first.text.trim().to_owned()))
        }
    }
}

/// Takes rows such as `Total;812` from the bottom.
fn take_summary(rows: &mut Vec<Line>, notes: &mut Vec<Assumption>) {
    let known = "total sum mean average avg median sd std stdev min max minimum maximum count rmssd sdnn summe gesamt mittelwert somme moyenne suma media";
    let is_summary = |line: &mut Line| {
        let words = names::words(line.text);
        let word =
            words.iter().find(|word| word.starts_with(char::is_alphabetic) && *word != "grand");
        let leads = line
            .text
            .trim_start_matches(|c| is_padding(c) || ",;|".contains(c))
            .starts_with(char::is_alphabetic);
        leads && word.is_some_and(|word| known.split(' ').any(|known| known == word))
    };
    let mut taken: Vec<Line> = std::iter::from_fn(|| rows.pop_if(is_summary)).collect();
    taken.reverse();
    // More of them are rows of data that start with such a word.
    if taken.len() > 12 || rows.is_empty() {
        rows.append(&mut taken);
    } else if !taken.is_empty() {
        notes.push(Assumption::SummaryRows {
            lines: taken.iter().map(|line| line.number).collect(),
        });
    }
}

/// Takes a line such as `1551453301.000000, IBI` from the top.
fn take_e4_start(rows: &mut Vec<Line>) -> Option<Epoch> {
    let is_filler = |c: char| is_padding(c) || ",;|".contains(c);
    let start = |line: &Line| {
        let text = line.text.trim_matches(is_filler);
        let (time, name) = text.split_at_checked(text.len().checked_sub(3)?)?;
        let time =
            Some(time.trim_matches(is_filler)).filter(|_| name.eq_ignore_ascii_case("ibi"))?;
        number(time, None).map(Epoch::of_number).or_else(|| moment(time, DateOrder::DayFirst))
    };
    let (index, time) = rows.iter().take(5).enumerate().find_map(|(i, l)| Some((i, start(l)?)))?;
    rows.drain(..=index);
    Some(time)
}
