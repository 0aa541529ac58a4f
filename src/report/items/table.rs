//! A paper's table in its own layout, with our value and the published one in every place.

use super::super::labels::Labels;
use super::super::rows::group;
use super::super::sheet::{Emphasis, Entry, Grid, Heading};
use super::super::tables::is_bold;
use crate::experiment::keys::CLEAN;
use crate::paper::is_p_value;
use crate::paper::items::TablePart;
use crate::table::{Cell, Row, Table, short_number, spread};

const NO_VALUE: &str = "–";

/// The two values of a place, by the start of their columns' names.
const SIDES: [&str; 2] = ["ours", "published"];

pub(super) struct Layout<'a> {
    pub part: &'a TablePart,
    pub labels: Labels<'a>,
    /// What each of [`SIDES`] is called.
    pub whose: [&'a str; 2],
}

/// Rows with the same first column stay together, then those with the same second, and so on.
fn nested<'a>(rows: &[Row<'a>], columns: &[String]) -> Vec<Row<'a>> {
    match columns {
        [] => rows.iter().copied().take(1).collect(),
        [_, rest @ ..] => {
            group(rows, &columns[..1]).iter().flat_map(|same| nested(same, rest)).collect()
        }
    }
}

fn agree(a: Row, b: Row, column: &str) -> bool {
    a.get(column) == b.get(column)
}

impl Layout<'_> {
    pub fn grid(&self, values: &Table) -> Grid {
        let (part, all) = (self.part, values.rows().collect::<Vec<_>>());
        let heads = nested(&all, &part.across);
        let own: Vec<Row> = all.iter().copied().filter(|&row| !self.is_reference(row)).collect();
        let lines = nested(&own, &part.rows);
        let block_of = &part.rows[..usize::from(part.rows.len() > 1)];
        let block = |lines: Vec<Row>| {
            let printed = lines.iter().enumerate().flat_map(|(index, &line)| {
                let places: Vec<Option<Row>> =
                    heads.iter().map(|&head| self.place(&all, line, head)).collect();
                self.lines(line, &places, if index == 0 { 0 } else { block_of.len() })
            });
            printed.collect()
        };
        Grid {
            title: part.title.clone(),
            columns: self.headings(&own, &heads),
            blocks: group(&lines, block_of).into_iter().map(block).collect(),
        }
    }

    /// The undamaged value, which is printed in the row of every method.
    fn is_reference(&self, row: Row) -> bool {
        row.is("method", CLEAN) && self.part.rows.iter().any(|column| column == "method")
    }

    fn place<'r>(&self, all: &[Row<'r>], line: Row, head: Row) -> Option<Row<'r>> {
        all.iter().copied().find(|&row| {
            let is_in_line = |column: &String| {
                agree(row, line, column) || (column == "method" && self.is_reference(row))
            };
            self.part.across.iter().all(|column| agree(row, head, column))
                && self.part.rows.iter().all(is_in_line)
        })
    }

    fn headings(&self, rows: &[Row], heads: &[Row]) -> Vec<Heading> {
        let (part, labels) = (self.part, self.labels);
        let keys = part.rows.iter().map(|column| labels.heading_over_values(column, rows));
        let keys = keys.chain((!part.beside).then(|| "Source".to_owned())).map(Heading::words);
        let has_spreads = rows.iter().any(|row| row.has("ours_sd") || row.has("ours_low"));
        let of_head = |&head: &Row| {
            // Values with spreads line up on their left.
            let is_number = !has_spreads
                && (!matches!(head.get(SIDES[1]), Cell::Text(_))
                    || is_p_value(&head.text("quantity")));
            let heading = |group: &str, text: &str| Heading {
                group: group.into(),
                text: text.into(),
                is_number,
            };
            let names: Vec<String> =
                part.across.iter().map(|column| labels.value(column, head)).collect();
            match &names[..] {
                _ if self.is_reference(head) => vec![heading("", &labels.method(CLEAN))],
                names if part.beside => {
                    self.whose.map(|whose| heading(&names.concat(), whose)).into()
                }
                [group, text] => vec![heading(group, text)],
                names => vec![heading("", &names.concat())],
            }
        };
        keys.chain(heads.iter().flat_map(of_head)).collect()
    }

    /// One printed line, or one for each side. The first `repeated` keys are those of the line above.
    fn lines(&self, line: Row, places: &[Option<Row>], repeated: usize) -> Vec<Vec<Entry>> {
        let keys = |repeated: usize| {
            self.part.rows.iter().enumerate().map(move |(index, column)| {
                let emphasis = if index < repeated { Emphasis::Repeated } else { Emphasis::None };
                Entry::from(self.labels.value(column, line)).with(emphasis)
            })
        };
        let [ours, published] = SIDES.map(|side| self.entries(side, places));
        if self.part.beside {
            let pairs = ours.into_iter().zip(published).flat_map(<[Entry; 2]>::from);
            return vec![keys(repeated).chain(pairs).collect()];
        }
        let [we, they] = self.whose.map(Entry::from);
        vec![
            keys(repeated).chain([we]).chain(ours).collect(),
            keys(usize::MAX).chain([they.with(Emphasis::Quoted)]).chain(published).collect(),
        ]
    }

    fn entries(&self, side: &str, places: &[Option<Row>]) -> Vec<Entry> {
        // As printed, so that two equal entries are both bold.
        let number = |row: Row| self.text(row.get(side), row).parse().unwrap_or(f64::NAN);
        let entry = |place: &Option<Row>| {
            let Some(row) = place.filter(|row| *row.get(side) != Cell::Empty) else {
                return Entry::from(NO_VALUE);
            };
            let ends = ["sd", "low", "high"].map(|end| row.get(&format!("{side}_{end}")));
            let ends: Vec<String> =
                ends.iter().filter_map(|end| Some(self.number(end.number()?))).collect();
            let is_bold =
                is_bold(self.part.bold, number(row), places.iter().flatten().copied().map(number));
            Entry {
                spread: spread(&ends, if ends.concat().contains('-') { " to " } else { "–" }),
                marks: row.text(&format!("{side}_marks")),
                emphasis: match (is_bold, side == SIDES[0]) {
                    (true, _) => Emphasis::Bold,
                    (_, true) => Emphasis::None,
                    _ => Emphasis::Quoted,
                },
                ..self.text(row.get(side), row).into()
            }
        };
        places.iter().map(entry).collect()
    }

    fn number(&self, number: f64) -> String {
        match self.part.decimals {
            Some(places) => format!("{number:.*}", places.into()),
            None => Cell::from(short_number(number).parse().unwrap_or(number)).to_string(),
        }
    }

    fn text(&self, value: &Cell, row: Row) -> String {
        let quantity = row.text("quantity");
        match value.number() {
            Some(p) if is_p_value(&quantity) => match p {
                ..0.001 => "<0.001".to_owned(),
                ..=0.05 => format!("{p:.3}"),
                _ => "N.S.".to_owned(),
            },
            Some(_) if quantity == "limit" => self.labels.cell(&quantity, value, row),
            Some(number) => self.number(number),
            None => {
                let parts = |choice: &str| {
                    choice.split(" + ").map(|name| self.labels.method(name)).collect::<Vec<_>>()
                };
                value
                    .to_string()
                    .split(" / ")
                    .map(|choice| parts(choice).join(" + "))
                    .collect::<Vec<_>>()
                    .join(" / ")
            }
        }
    }
}
