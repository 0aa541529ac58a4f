//! One figure or table: the study that it needs, and its rows.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use rrbench_core::error::Result;
use rrbench_core::settings::{Document, Invalid, between};

use super::ItemName;
use super::spec::{Addition, TablePart, Test};
use crate::experiment::{FigureSpec, Results, RowFilter};
use crate::paper::published::cell;
use crate::paper::source::Scope;
use crate::table::{Cell, Row, Table};

const SIGNIFICANT: f64 = 0.05;

/// A config, by the path that names it and its text.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct StudyConfig {
    pub path: PathBuf,
    pub text: String,
}

pub(crate) enum Parts {
    Figure(Vec<FigureSpec>),
    Table(Vec<TablePart>),
}

pub(crate) struct Item {
    pub name: ItemName,
    pub title: String,
    pub caption: String,
    pub notes: Vec<String>,
    pub citation: String,
    pub study: StudyConfig,
    pub names: BTreeMap<String, String>,
    pub parts: Parts,
    pub(super) additions: Vec<Addition>,
    pub(super) tests: Vec<(String, Test)>,
    /// Its file, and its place among that file's figures or tables.
    pub(super) written: (Arc<Document>, usize),
}

/// Whether a column says which cell of a study a row is of.
fn is_key(column: &str) -> bool {
    matches!(column, "degradation" | "level" | "feature") || column.starts_with("method")
}

impl Test {
    fn p_of(&self, row: Row, tested: &[Row]) -> Cell {
        let is_open = |column: &&String| {
            is_key(column)
                && *row.get(column) != Cell::Empty
                && !self.p.filter.0.contains_key(*column)
        };
        let keys: Vec<&String> = row.columns().iter().filter(is_open).collect();
        let is_same = |other: &Row| {
            keys.iter().all(|column| !other.has(column) || other.get(column) == row.get(column))
        };
        self.p.reduced(tested.iter().copied().filter(is_same)).into()
    }
}

impl Item {
    /// Adds the item's own columns to rows of `dataset`.
    pub fn complete(&self, table: &mut Table, results: &Results, dataset: &str) {
        for Addition { filter, set } in &self.additions {
            let matches = filter.matcher();
            for (column, value) in set {
                table.set(column, |row| matches(row).then(|| cell(value)));
            }
        }
        for (name, test) in &self.tests {
            let tested = test.p.rows(Scope { results, dataset, reading: None }, false);
            let (matches, column) = (test.filter.matcher(), format!("p_{name}"));
            table.set(&column, |row| matches(row).then(|| test.p_of(row, &tested)));
            if !test.sign.is_empty() {
                let marked = |row: Row| (row.text("ours_marks") + &test.sign).into();
                table.set("ours_marks", |row| {
                    (row.number(&column) < SIGNIFICANT).then(|| marked(row))
                });
            }
        }
    }

    /// One row for each value of a table's part, with the paper's beside ours.
    pub fn values(&self, part: &TablePart, results: &Results, dataset: &str) -> Table {
        let mut table = Table::default();
        for published in &part.values {
            table.append(&published.beside_ours(Scope { results, dataset, reading: None }));
        }
        table
    }

    /// Refuses tables and columns that its study does not have. `results` may be without rows.
    pub fn check(&self, results: &Results) -> Result<()> {
        let kind = if matches!(self.name, ItemName::Figure(_)) { "figure" } else { "table" };
        let (file, index) = &self.written;
        let here = |invalid: Invalid| file.error(invalid.under(index).under(kind));
        for (name, test) in &self.tests {
            let checked = test.p.check(results, []);
            checked.map_err(|invalid| file.error(invalid.under("p").under(name).under("test")))?;
        }
        let in_part = |(index, checked): (usize, Result<(), Invalid>)| {
            checked.map_err(|invalid| here(invalid.under(index).under("part")))
        };
        let tables: Vec<Table> = match &self.parts {
            Parts::Figure(parts) => {
                let of =
                    |part: &FigureSpec| self.completed(results.without_rows(&part.from), results);
                let check = |part: &FigureSpec| {
                    results.check("from", &part.from, [])?;
                    part.check(&alone(&part.from, of(part)))
                };
                parts.iter().map(check).enumerate().try_for_each(in_part)?;
                parts.iter().map(of).collect()
            }
            Parts::Table(parts) => {
                let of = |part| self.completed(self.values(part, results, ""), results);
                let check = |part| check_part(part, of(part), results);
                parts.iter().map(check).enumerate().try_for_each(in_part)?;
                parts.iter().map(of).collect()
            }
        };
        let mut all = Table::default();
        tables.iter().for_each(|table| all.append(table));
        let filters = self.additions.iter().map(|addition| ("add", &addition.filter));
        let filters = filters.chain(self.tests.iter().map(|(_, test)| ("tests", &test.filter)));
        let columns = filters
            .flat_map(|(key, RowFilter(filter))| filter.keys().map(move |column| (key, column)));
        alone("", all).check("", "", columns).map_err(here)
    }

    fn completed(&self, mut table: Table, results: &Results) -> Table {
        self.complete(&mut table, results, "");
        table
    }
}

fn alone(name: &str, table: Table) -> Results {
    Results::new([(name.to_owned(), table)], &[])
}

fn check_part(part: &TablePart, values: Table, results: &Results) -> Result<(), Invalid> {
    for (index, published) in part.values.iter().enumerate() {
        published.check(results).map_err(|invalid| invalid.under(index).under("values"))?;
    }
    between("decimals", part.decimals.unwrap_or(0), 0..=9)?;
    if values.rows().len() == 0 || part.rows.is_empty() {
        return Err(Invalid::whole("a part needs `rows`, and `published` or `values`; add them"));
    }
    let most = if part.beside { 1 } else { 2 };
    if part.across.len() > most {
        let problem = "`across` takes two columns, or one with `beside`; move the others to `rows`";
        return Err(Invalid::new("across", problem));
    }
    let columns = part.rows.iter().map(|column| ("rows", column));
    let columns = columns.chain(part.across.iter().map(|column| ("across", column)));
    alone("", values.clone()).check("", "", columns.clone())?;
    let place = |row: Row| columns.clone().map(|(_, column)| row.text(column)).collect::<Vec<_>>();
    let mut taken = BTreeSet::new();
    values.rows().map(place).find(|place| !taken.insert(place.clone())).map_or(Ok(()), |place| {
        let place = place.join(", ");
        Err(Invalid::whole(format!(
            "several values fall in one place ({place}); add a column to `rows` or `across`"
        )))
    })
}
