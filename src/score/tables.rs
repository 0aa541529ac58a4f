//! Where scores put their rows.

use crate::table::{Cell, Table, row};

/// A table's name, which is also its file's, and its columns after the leading `dataset`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Schema {
    pub name: &'static str,
    pub columns: &'static str,
}

impl Schema {
    pub fn empty(&self) -> Table {
        Table::new(&format!("dataset,{}", self.columns))
    }
}

/// The sentences that open the report.
pub(super) const FINDINGS: Schema = Schema { name: "findings", columns: "text" };

/// Every significance test. `unit` is what was counted as independent: `subject`, or `pooled`.
pub(super) const TESTS: Schema = Schema {
    name: "tests",
    columns: "test,unit,degradation,level,feature,method,against,n,statistic,p,p_adjusted,effect_size",
};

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

    pub fn push(&mut self, schema: &Schema, mut cells: Vec<Cell>) {
        let index =
            self.tables.iter().position(|(name, _)| *name == schema.name).unwrap_or_else(|| {
                self.tables.push((schema.name, schema.empty()));
                self.tables.len() - 1
            });
        cells.insert(0, Cell::from(&self.dataset));
        self.tables[index].1.push(cells);
    }

    /// A sentence for the top of the report.
    pub fn finding(&mut self, text: String) {
        self.push(&FINDINGS, row![text]);
    }

    pub fn into_tables(self) -> Vec<(&'static str, Table)> {
        self.tables
    }
}
