//! Parses the rows, and sorts them into recordings.

use std::collections::HashMap;

use super::cells::{self, number};
use super::layout::ColumnPlan;
use super::names::{self, ColumnRole, Label, NamedUnit, role};
use super::sheet::Sheet;
use super::spelling::{decimal_beside_thousands, listed};
use crate::formats::calendar::Calendar;
use crate::formats::clock::too_many;
use crate::formats::messages::{Assumption, Parsed, Problem, Refusal};
use crate::formats::options::{Decimal, Delimiter, ReadOptions};
use crate::formats::recording::MOST_INTERVALS;
use crate::formats::stamp::{DateOrder, Stamps, is_stamp};
use crate::series::Origin;

/// One value with the rest of its row, as written. NaN stands for a missing number.
#[derive(Clone, Copy)]
pub(super) struct Fields {
    pub line: usize,
    pub value: f64,
    pub stamp: f64,
    /// In seconds, and from 0 to 1; both are 0 where the file has none.
    pub error: f32,
    pub quality: f32,
    pub other_shape: f32,
    pub label: Label,
    pub is_unusable: bool,
    pub origin: Origin,
}

/// The rows of one recording.
pub(super) struct Group {
    pub label: String,
    pub subject: Option<String>,
    pub condition: Option<String>,
    pub rows: Vec<Fields>,
}

pub(super) struct Rows {
    pub groups: Vec<Group>,
    /// Of the main column and of the clock, where they hold dates or times of day.
    pub calendars: [Option<Calendar>; 2],
    pub first_line: usize,
}

/// Reads the numbers or the stamps of one column.
struct ColumnReader<'a> {
    decimal: Option<Decimal>,
    stamps: Stamps<'a>,
    has_numbers: bool,
}

impl<'a> ColumnReader<'a> {
    fn new(
        sheet: &Sheet<'a>,
        column: usize,
        is_main: bool,
        options: &ReadOptions,
        notes: &mut Vec<Assumption>,
    ) -> Self {
        let (sample, mut order, mut decimal) =
            (sheet.sample(column), DateOrder::DayFirst, options.decimal);
        if sample.iter().any(|cell| is_stamp(cell)) {
            let is_guess;
            (order, is_guess) = DateOrder::of(sheet.column(column));
            notes.extend(is_guess.then_some(Assumption::DatesGuessed(order)));
        } else if decimal.is_none() {
            let is_in_ms =
                is_main && names::unit(&sheet.names[column]) == Some(NamedUnit::Seconds(1e-3));
            decimal = decimal_beside_thousands(sheet.column(column), is_in_ms);
            notes.extend(decimal.map(|_| Assumption::Thousands { column: sheet.title(column) }));
        }
        if sheet.delimiter == Delimiter::None
            && decimal != Some(Decimal::Point)
            && sample.iter().any(|cell| cell.contains(','))
        {
            notes.push(Assumption::DecimalComma);
        }
        Self { decimal, stamps: Stamps::new(order), has_numbers: false }
    }

    fn next(&mut self, cell: &'a str, line: usize) -> Parsed<f64> {
        let is_set = || {
            ["true", "false"]
                .iter()
                .position(|word| cell.eq_ignore_ascii_case(word))
                .map(|at| 1.0 - at as f64)
        };
        if let Some(number) =
            number(cell, self.decimal).or_else(is_set).filter(|_| self.stamps.calendar.is_none())
        {
            self.has_numbers = true;
            Ok(number)
        } else if cells::is_missing(cell) {
            Ok(f64::NAN)
        } else {
            let stamp = self.stamps.next(cell).filter(|_| !self.has_numbers);
            stamp.ok_or_else(|| Refusal::at(line, Problem::NotANumber(cell.to_owned())))
        }
    }
}

/// Takes the rows out of the `sheet`, which then holds its names alone.
pub(super) fn parse(
    sheet: &mut Sheet,
    layout: &ColumnPlan,
    options: &ReadOptions,
    notes: &mut Vec<Assumption>,
) -> Parsed<Rows> {
    let mut main = ColumnReader::new(sheet, layout.main, true, options, notes);
    let mut clock = layout
        .clock
        .map(|column| (column, ColumnReader::new(sheet, column, false, options, notes)));
    let (mut sorter, mut cells, mut values, mut count) =
        (Sorter::default(), Vec::new(), Vec::new(), 0);
    let first_line = sheet.rows[0].number;
    for row in std::mem::take(&mut sheet.rows) {
        sheet.cells(row, &mut cells)?;
        let line = row.number;
        values.clear();
        if layout.has_packets {
            let extra = sheet.names.len()..cells.len();
            for cell in [layout.main]
                .into_iter()
                .chain(layout.more.iter().copied())
                .chain(extra)
                .map(|at| cells[at])
            {
                let parts = if layout.has_lists { listed(cell) } else { None };
                values.extend(
                    parts.map_or_else(|| main.next(cell, line).map(|value| vec![value]), Ok)?,
                );
            }
            // Packets are padded to their size.
            values.retain(|&value| value != 0.0 && !value.is_nan());
        } else {
            values.push(main.next(cells[layout.main], line)?);
        }
        let stamp = clock
            .as_mut()
            .map_or(Ok(f64::NAN), |(column, reader)| reader.next(cells[*column], line))?;
        let fields = Fields { stamp, ..marks(sheet, layout, &cells, line)? };
        sorter
            .group(sheet, layout, &cells)
            .rows
            .extend(values.iter().map(|&value| Fields { value, ..fields }));
        count += values.len();
        if count > MOST_INTERVALS {
            return Err(too_many());
        }
    }
    let mut groups = sorter.groups;
    if let [only] = &mut groups[..] {
        drop_total(&mut only.rows, notes);
    } else {
        notes.push(Assumption::SplitBy(
            layout.recording.iter().map(|&column| sheet.title(column)).collect(),
        ));
    }
    notes.extend(layout.has_packets.then_some(Assumption::Packets));
    let changes =
        main.stamps.wall.changes + clock.as_ref().map_or(0, |(_, clock)| clock.stamps.wall.changes);
    notes.extend((changes > 0).then_some(Assumption::SummerTime(changes)));
    Ok(Rows {
        groups,
        calendars: [main.stamps.calendar, clock.and_then(|(_, clock)| clock.stamps.calendar)],
        first_line,
    })
}

/// What a row says of its value.
fn marks(sheet: &Sheet, layout: &ColumnPlan, cells: &[&str], line: usize) -> Parsed<Fields> {
    let unknown = |column: usize, valid| {
        let (cell, column) = (cells[column].to_owned(), sheet.title(column));
        Refusal::at(line, Problem::UnknownCell { cell, column, valid })
    };
    let is_blocked = layout
        .unusable
        .map_or(Ok(false), |c| cells::flag(cells[c]).ok_or_else(|| unknown(c, "0 or 1")))?;
    let is_off_skin = layout
        .contact
        .is_some_and(|c| !cells[c].is_empty() && cells::flag(cells[c]) == Some(false));
    let optional =
        |column: Option<usize>| column.and_then(|c| number(cells[c], None)).unwrap_or(0.0);
    let is = |column: usize, word: &str| cells[column].eq_ignore_ascii_case(word);
    Ok(Fields {
        line,
        value: f64::NAN,
        stamp: f64::NAN,
        label: layout.label.map_or(Ok(Label::Normal), |column| {
            names::label(cells[column]).ok_or_else(|| unknown(column, "N, or Q if not normal"))
        })?,
        error: (optional(layout.timing_error) / 1e3) as f32,
        quality: optional(layout.quality) as f32,
        other_shape: match layout.other_shape.map(|c| (c, number(cells[c], None))) {
            Some((c, Some(chance))) if !(0.0..=1.0).contains(&chance) && !chance.is_nan() => {
                return Err(unknown(c, "a chance from 0 to 1"));
            }
            Some((_, Some(chance))) => chance as f32,
            _ => f32::NAN,
        },
        is_unusable: is_blocked || is_off_skin,
        origin: match layout.origin {
            Some(c) if is(c, "estimated") => Origin::Estimated,
            Some(c) if !is(c, "measured") && !is(c, "retimed") => {
                return Err(unknown(c, "measured or estimated"));
            }
            _ => Origin::Measured,
        },
    })
}

/// A spreadsheet's sum under the column, with no word beside it.
fn drop_total(rows: &mut Vec<Fields>, notes: &mut Vec<Assumption>) {
    let sum: f64 = rows.iter().map(|row| row.value.max(0.0)).sum();
    let is_long = rows.len() > 4;
    if let Some(total) =
        rows.pop_if(|last| is_long && (sum / last.value - 2.0).abs() < 1e-4 && last.value > 1.0)
    {
        notes.push(Assumption::SummaryRows { lines: vec![total.line] });
    }
}

/// A subject's rows may lie anywhere. A condition that comes again is a new recording.
#[derive(Default)]
struct Sorter {
    groups: Vec<Group>,
    /// For each subject: its latest group.
    latest: HashMap<String, usize>,
    bouts: HashMap<String, usize>,
}

impl Sorter {
    fn group(&mut self, sheet: &Sheet, layout: &ColumnPlan, cells: &[&str]) -> &mut Group {
        if layout.recording.is_empty() && !self.groups.is_empty() {
            return &mut self.groups[0];
        }
        let joined = |is_wanted: &dyn Fn(usize) -> bool| {
            let own: Vec<&str> =
                layout.recording.iter().filter(|&&at| is_wanted(at)).map(|&at| cells[at]).collect();
            (!own.is_empty()).then(|| own.join("/"))
        };
        let condition = joined(&|column| layout.conditions.contains(&column));
        let owner = joined(&|column| !layout.conditions.contains(&column)).unwrap_or_default();
        let known = self
            .latest
            .get(&owner)
            .copied()
            .filter(|&index| self.groups[index].condition == condition);
        let index = known.unwrap_or_else(|| {
            let name = joined(&|_| true).unwrap_or_default();
            let bout = self.bouts.entry(name.clone()).and_modify(|bout| *bout += 1).or_insert(1);
            let label = if *bout > 1 { format!("{name} ({bout})") } else { name };
            let subject = joined(&|column| role(&sheet.names[column]) == ColumnRole::Subject);
            self.groups.push(Group { label, subject, condition, rows: Vec::new() });
            self.latest.insert(owner, self.groups.len() - 1);
            self.groups.len() - 1
        });
        &mut self.groups[index]
    }
}

impl Rows {
    /// Turns flags into beat times: the row's stamp if `is_timed`, and else its number.
    pub fn keep_flagged(&mut self, is_timed: bool) {
        for group in &mut self.groups {
            let flagged = group.rows.iter().enumerate().filter(|(_, row)| row.value == 1.0);
            let beat = |(number, row): (usize, &Fields)| Fields {
                value: if is_timed { row.stamp } else { number as f64 },
                ..*row
            };
            group.rows = flagged.map(beat).collect();
        }
        self.calendars[0] = self.calendars[1].filter(|_| is_timed);
    }
}
