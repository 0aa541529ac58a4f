//! A run's tables: scores write them, and reports and papers read them.

mod query;
mod tables;

pub(crate) use query::{OWN, Results, RowFilter};
pub(crate) use tables::{Finding, Tables};
