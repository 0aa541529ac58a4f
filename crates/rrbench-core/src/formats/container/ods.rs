//! The cells of an OpenDocument spreadsheet. They are streamed, since one tag may repeat a cell a
//! million times, and the library would lay all of those out in memory.

use std::io::BufRead;

use quick_xml::events::{BytesStart, Event};

use super::workbook::{BookText, Sheets, time_of_day};
use crate::formats::messages::{Parsed, Problem, Refusal};
use crate::formats::xml::{self, attribute};

/// The widest sheet that any program makes.
const MOST_COLUMNS: usize = 16_384;

#[derive(Default)]
struct Row {
    /// Each cell that has a value, with its column.
    cells: Vec<(usize, String)>,
    width: usize,
    repeats: usize,
}

struct OpenCell {
    text: String,
    /// Whether `text` is its value, so that its paragraphs only show that.
    is_typed: bool,
    repeats: usize,
}

pub(super) fn read(source: impl BufRead) -> Parsed<Sheets> {
    let (mut book, mut row, mut number) = (BookText::default(), Row::default(), 0usize);
    let (mut cell, mut is_in_comment) = (None::<OpenCell>, false);
    xml::walk(source, encoding_rs::UTF_8, |event, _| {
        let (opened, closed) = match event {
            Event::Start(tag) => (Some(tag), String::new()),
            Event::Empty(tag) => (Some(tag), tag.local_name().as_ref().to_owned()),
            Event::End(tag) => (None, tag.local_name().as_ref().to_owned()),
            _ => (None, String::new()),
        };
        if let Some(tag) = opened {
            match tag.local_name().as_ref() {
                "table" => {
                    book.start(attribute(tag, "table:name").unwrap_or_default());
                    number = 0;
                }
                "table-row" => {
                    row = Row {
                        repeats: repeats(tag, "table:number-rows-repeated"),
                        ..Row::default()
                    }
                }
                "table-cell" | "covered-table-cell" => cell = Some(open_cell(tag)),
                "annotation" => is_in_comment = true,
                _ => {}
            }
        }
        match (event, cell.as_mut().filter(|cell| !cell.is_typed && !is_in_comment)) {
            (Event::Text(text), Some(cell)) if !text.contains('\n') => cell.text += text,
            (Event::GeneralRef(name), Some(cell)) => {
                cell.text +=
                    &quick_xml::escape::unescape(&format!("&{};", &**name)).unwrap_or_default();
            }
            (_, Some(cell)) if closed == "p" || closed == "s" => cell.text.push(' '),
            _ => {}
        }
        match closed.as_str() {
            "annotation" => is_in_comment = false,
            "table-cell" | "covered-table-cell" => {
                cell.take().map_or(Ok(()), |cell| row.add(&cell))?
            }
            "table-row" => {
                for copy in 0..if row.cells.is_empty() { 0 } else { row.repeats } {
                    let own = number.saturating_add(copy);
                    row.cells.iter().try_for_each(|(column, text)| book.put(own, *column, text))?;
                }
                number = number.saturating_add(row.repeats);
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(book.finish())
}

impl Row {
    fn add(&mut self, cell: &OpenCell) -> Parsed<()> {
        let (text, end) = (cell.text.trim(), self.width.saturating_add(cell.repeats));
        if !text.is_empty() {
            if end > MOST_COLUMNS || text.len() * cell.repeats > 1 << 16 {
                return Err(Refusal::whole(Problem::ExpandsTooFar));
            }
            self.cells.extend((self.width..end).map(|column| (column, text.to_owned())));
        }
        self.width = end;
        Ok(())
    }
}

fn repeats(tag: &BytesStart, name: &str) -> usize {
    attribute(tag, name).and_then(|count| count.parse().ok()).unwrap_or(1)
}

fn open_cell(tag: &BytesStart) -> OpenCell {
    let names = ["office:value", "office:date-value", "office:boolean-value"];
    let time =
        || attribute(tag, "office:time-value").and_then(|text| duration(&text)).map(time_of_day);
    let value = names.into_iter().find_map(|name| attribute(tag, name)).or_else(time);
    OpenCell {
        is_typed: value.is_some(),
        text: value.unwrap_or_default(),
        repeats: repeats(tag, "table:number-columns-repeated"),
    }
}

/// `PT12H30M05.5S`, in seconds.
fn duration(text: &str) -> Option<f64> {
    let fields = text.strip_prefix("PT")?.split(['H', 'M', 'S']).zip([3600.0, 60.0, 1.0]);
    fields.map(|(field, unit)| Some(unit * field.parse::<f64>().ok()?)).sum()
}
