//! Where scores put their rows.

use crate::record::{Record, record};
use crate::table::{Cell, Table};

record! {
    /// A sentence that a score has to say of a dataset.
    pub(crate) struct Finding in "findings" { text: String }
}

/// The tables of one dataset.
#[derive(Debug)]
pub(crate) struct Tables {
    dataset: String,
    tables: Vec<(&'static str, Table)>,
}

impl Tables {
    pub fn new(dataset: &str) -> Self {
        Self { dataset: dataset.to_owned(), tables: Vec::new() }
    }

    pub fn push<R: Record>(&mut self, record: R) {
        let index =
            self.tables.iter().position(|(name, _)| *name == R::TABLE).unwrap_or_else(|| {
                self.tables.push((R::TABLE, R::SCHEMA.empty()));
                self.tables.len() - 1
            });
        let mut cells = vec![Cell::from(&self.dataset)];
        record.write(&mut cells);
        self.tables[index].1.push(cells);
    }

    pub fn extend<R: Record>(&mut self, records: impl IntoIterator<Item = R>) {
        records.into_iter().for_each(|record| self.push(record));
    }

    pub fn finding(&mut self, text: String) {
        self.push(Finding { text });
    }

    pub fn into_tables(self) -> Vec<(&'static str, Table)> {
        self.tables
    }
}
