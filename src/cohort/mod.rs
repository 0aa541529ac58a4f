//! A user's own study: its windows as rows, and its conditions compared within subjects.

mod compare;
mod rows;

use std::collections::BTreeMap;

pub(crate) use compare::{Comparison, NARROW_RULE, SubjectValues, compare, comparisons_table};
pub(crate) use rows::{Layout, Row, decimal};
use rrbench_core::features::Feature;

/// All that a report on a study shows.
pub(crate) struct Findings {
    pub features: Vec<&'static Feature>,
    /// In the order of the files, and of their first rows.
    pub subjects: Vec<String>,
    pub conditions: Vec<String>,
    pub rows: Vec<Row>,
    pub comparisons: Vec<Comparison>,
    /// The same windows compared after each of some other correctors.
    pub rivals: Vec<(&'static str, Vec<Comparison>)>,
    /// The page of each recording, by its name.
    pub pages: BTreeMap<String, String>,
    /// What failed, matched nothing or was passed over.
    pub problems: Vec<String>,
}
