//! What an `items.toml` says.

use std::collections::BTreeMap;

use rrbench_core::settings::Map;
use serde::Deserialize;

use crate::experiment::{Bold, FigureSpec, RowFilter};
use crate::paper::published::Published;
use crate::paper::source::OurValue;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ItemsSpec {
    /// A built-in config, or a `.toml` file beside this one.
    pub study: String,
    /// The paper's own words, which come before the config's.
    #[serde(default)]
    pub names: BTreeMap<String, String>,
    /// The paper's other numbers, each with what it is.
    #[serde(default)]
    pub without_data: BTreeMap<String, String>,
    #[serde(default, rename = "test")]
    pub tests: BTreeMap<String, Test>,
    #[serde(default, rename = "figure")]
    pub figures: Vec<ItemSpec<FigureSpec>>,
    #[serde(default, rename = "table")]
    pub tables: Vec<ItemSpec<TablePart>>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ItemSpec<Part> {
    pub number: usize,
    pub title: String,
    #[serde(default)]
    pub caption: String,
    /// What the marks mean: in the picture, or below the table.
    #[serde(default)]
    pub notes: Vec<String>,
    pub study: Option<String>,
    #[serde(default)]
    pub names: BTreeMap<String, String>,
    #[serde(default)]
    pub add: Vec<Addition>,
    #[serde(default)]
    pub tests: Vec<String>,
    #[serde(rename = "part")]
    pub parts: Vec<Part>,
}

/// Values from the paper's text, written into the rows that they belong to.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Addition {
    #[serde(default, rename = "where")]
    pub filter: RowFilter,
    pub set: Map,
}

/// Gives rows the column `p_NAME`: the p-value of the same damage, method and feature.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Test {
    #[serde(default, rename = "where")]
    pub filter: RowFilter,
    pub p: OurValue,
    /// Marks a table's value where p is under 0.05.
    #[serde(default)]
    pub sign: String,
}

/// One grid of a table: published figures, and how they are laid out beside ours.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TablePart {
    #[serde(default)]
    pub title: String,
    /// The `id` of one or more tables of `paper.toml`...
    pub(super) published: Option<String>,
    /// ...or tables in the same form, which get no verdict.
    #[serde(default)]
    pub(super) values: Vec<Published>,
    pub rows: Vec<String>,
    /// At most two: the first is written above the second.
    #[serde(default)]
    pub across: Vec<String>,
    /// Ours stands beside the paper's value, and not above it.
    #[serde(default)]
    pub beside: bool,
    /// Three significant digits if not set.
    pub decimals: Option<u8>,
    pub bold: Option<Bold>,
}
