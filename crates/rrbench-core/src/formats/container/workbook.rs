//! The sheets of a workbook as tab-separated text, so that one reader serves both.

use std::io::{self, BufReader, Cursor, Read, Seek};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, Reader as _, Xls, Xlsx};
use chrono::DateTime;
use zip::ZipArchive;

use super::{Budget, damaged, names_in, ods};
use crate::formats::calendar::{DAY, HOUR};
use crate::formats::detect::{self, Kind};
use crate::formats::messages::{Parsed, Problem, Refusal};
use crate::formats::open::unreadable;

/// Each sheet that is not empty, with its name.
pub(in crate::formats) type Sheets = Vec<(String, String)>;

/// The text of all sheets together, and the parts of an xlsx file that are held in memory whole.
const MOST_TEXT: usize = 256 << 20;
const MOST_HELD: u64 = 64 << 20;

/// None if the `bytes` are no workbook.
pub(in crate::formats) fn sheets(bytes: &[u8]) -> Parsed<Option<Sheets>> {
    match detect::kind(bytes, None) {
        Ok(Kind::Xls) => xls(bytes).map(Some),
        Ok(Kind::Zip) => {
            zipped(ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?, &Budget::default())
                .map(Some)
        }
        _ => Ok(None),
    }
}

pub(super) fn is_one(members: &[String]) -> bool {
    let has = |wanted: &str| members.iter().any(|name| name == wanted);
    has("xl/workbook.xml") || has("mimetype") && has("content.xml")
}

/// In xlsx or ods.
pub(super) fn zipped(mut archive: ZipArchive<impl Read + Seek>, budget: &Budget) -> Parsed<Sheets> {
    if let Ok(content) = archive.by_name("content.xml") {
        return ods::read(BufReader::new(budget.unpacked(content)));
    }
    // The library unpacks without a limit, so each part is measured first.
    for (index, name) in names_in(&archive)
        .iter()
        .enumerate()
        .filter(|(_, name)| name.ends_with(".xml") || name.ends_with(".rels"))
    {
        let limit = if name.contains("worksheets/") { 12 * MOST_HELD } else { MOST_HELD };
        let mut part = budget.unpacked(archive.by_index(index).map_err(damaged)?).take(limit + 1);
        if io::copy(&mut part, &mut io::sink()).map_err(unreadable)? > limit {
            return Err(Refusal::whole(Problem::ExpandsTooFar));
        }
    }
    guarded(|| {
        let (mut book, mut text) =
            (Xlsx::new(archive.into_inner()).map_err(unfit)?, BookText::default());
        for name in book.sheet_names() {
            // A sheet that is a chart has no cells.
            let Ok(mut cells) = book.worksheet_cells_reader(&name) else { continue };
            text.start(name);
            while let Some(cell) = cells.next_cell().map_err(unfit)? {
                let (row, column) = cell.get_position();
                text.put(row as usize, column as usize, &shown(&cell.get_value().clone().into()))?;
            }
        }
        Ok(text.finish())
    })
}

pub(super) fn xls(bytes: &[u8]) -> Parsed<Sheets> {
    guarded(|| {
        let (mut book, mut text) =
            (Xls::new(Cursor::new(bytes)).map_err(unfit)?, BookText::default());
        for name in book.sheet_names() {
            let range = book.worksheet_range(&name).map_err(unfit)?;
            let top = range.start().map_or(0, |(row, _)| row as usize);
            text.start(name);
            range
                .used_cells()
                .try_for_each(|(row, column, value)| text.put(top + row, column, &shown(value)))?;
        }
        Ok(text.finish())
    })
}

fn unfit(error: impl ToString) -> Refusal<Problem> {
    Refusal::whole(Problem::WorkbookIsDamaged(error.to_string()))
}

/// The library indexes by numbers that it takes from the file.
fn guarded(read: impl FnOnce() -> Parsed<Sheets>) -> Parsed<Sheets> {
    catch_unwind(AssertUnwindSafe(read))
        .unwrap_or_else(|_| Err(unfit("its parts contradict each other")))
}

fn shown(value: &Data) -> String {
    match value {
        Data::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
            time_of_day(time.as_f64() * DAY)
        }
        Data::DateTime(time) if time.as_f64() < 1e5 => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            let of_day = time_of_day((time.as_f64().fract() * DAY).min(DAY - 0.001));
            format!("{year}-{month:02}-{day:02} {of_day}")
        }
        Data::DateTime(time) => time.as_f64().to_string(),
        Data::Error(_) => "#N/A".to_owned(),
        other => other.to_string(),
    }
}

pub(super) fn time_of_day(seconds: f64) -> String {
    let ms = (1e3 * seconds).round();
    let rest = DateTime::from_timestamp_millis((ms % (1e3 * HOUR)) as i64).unwrap_or_default();
    format!("{:02}{}", (ms / 1e3 / HOUR).floor(), rest.format(":%M:%S%.3f"))
}

/// Takes cells in reading order. A row keeps its number as its line's.
#[derive(Default)]
pub(super) struct BookText {
    sheets: Sheets,
    /// The bytes of the earlier sheets, and the place of the latest cell.
    size: usize,
    place: (usize, usize),
}

impl BookText {
    pub fn start(&mut self, name: String) {
        self.size += self.sheets.last().map_or(0, |(name, text)| name.len() + text.len() + 64);
        self.sheets.push((name, String::new()));
        self.place = (0, 0);
    }

    pub fn put(&mut self, row: usize, column: usize, cell: &str) -> Parsed<()> {
        let Some((_, text)) = self.sheets.last_mut().filter(|_| !cell.is_empty()) else {
            return Ok(());
        };
        let lines = row.saturating_sub(self.place.0);
        let tabs = if lines > 0 { column } else { column.saturating_sub(self.place.1) };
        if [text.len(), lines, tabs, cell.len()].into_iter().fold(self.size, usize::saturating_add)
            > MOST_TEXT
        {
            return Err(Refusal::whole(Problem::ExpandsTooFar));
        }
        text.extend(std::iter::repeat_n('\n', lines).chain(std::iter::repeat_n('\t', tabs)));
        text.extend(cell.chars().map(|c| if c.is_control() { ' ' } else { c }));
        self.place = (row, column);
        Ok(())
    }

    /// Without the empty columns at the left of each sheet.
    pub fn finish(mut self) -> Sheets {
        self.sheets.retain(|(_, text)| !text.is_empty());
        for (_, text) in &mut self.sheets {
            let indent = |line: &str| line.len() - line.trim_start_matches('\t').len();
            let least = text.lines().filter(|line| !line.is_empty()).map(indent).min().unwrap_or(0);
            if least > 0 {
                *text = text
                    .lines()
                    .flat_map(|line| [line.get(least..).unwrap_or_default(), "\n"])
                    .collect();
            }
        }
        self.sheets
    }
}
