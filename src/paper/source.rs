//! Where a claim or a published table finds our numbers.

use rrbench_core::settings::Invalid;
use serde::{Deserialize, Serialize};

use crate::experiment::keys::CLEAN;
use crate::experiment::{Results, RowFilter};
use crate::table::Row;

/// One column of some rows of a run's table.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct OurValue {
    pub from: String,
    pub take: String,
    #[serde(default, rename = "where")]
    pub filter: RowFilter,
    /// How several rows become one number.
    #[serde(default)]
    pub reduce: Reduce,
    /// Takes each value's size, without its sign.
    #[serde(default)]
    pub absolute: bool,
}

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Reduce {
    #[default]
    Mean,
    Min,
    Max,
    /// The largest minus the smallest.
    Range,
}

/// The rows that one set of verdicts may read.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub results: &'a Results,
    pub dataset: &'a str,
    pub reading: Option<&'a str>,
}

impl Scope<'_> {
    /// Rows of the clean windows belong to every reading.
    pub fn holds(&self, row: Row) -> bool {
        let is_of = |reading| {
            !row.has("degradation") || row.is("degradation", reading) || row.is("method", CLEAN)
        };
        row.is("dataset", self.dataset) && self.reading.is_none_or(is_of)
    }
}

impl OurValue {
    pub fn check<'a>(
        &'a self,
        results: &Results,
        more: impl IntoIterator<Item = (&'a str, &'a String)>,
    ) -> Result<(), Invalid> {
        let filtered = self.filter.0.keys().map(|column| ("where", column));
        results.check(
            "from",
            &self.from,
            [("take", &self.take)].into_iter().chain(filtered).chain(more),
        )
    }

    /// Methods that rrbench added to the study are in no verdict, and variants only by name.
    pub fn rows<'a>(&self, scope: Scope<'a>, is_by_method: bool) -> Vec<Row<'a>> {
        let mut rows = scope.results.select(&self.from, &self.filter);
        let wants_variants = is_by_method || self.filter.names_methods();
        rows.retain(|row| {
            scope.holds(*row)
                && !row.is("role", "ours")
                && (wants_variants || !row.is("role", "variant"))
        });
        rows
    }

    /// NaN if there is no row, or if one has no number.
    pub fn reduced<'a>(&self, rows: impl Iterator<Item = Row<'a>>) -> f64 {
        let numbers = rows.map(|row| row.number(&self.take));
        let mut values: Vec<f64> =
            numbers.map(|number| if self.absolute { number.abs() } else { number }).collect();
        if values.is_empty() || values.iter().any(|value| value.is_nan()) {
            return f64::NAN;
        }
        values.sort_by(f64::total_cmp);
        match self.reduce {
            Reduce::Mean => rrbench_core::numeric::stats::mean(&values),
            Reduce::Min => values[0],
            Reduce::Max => values[values.len() - 1],
            Reduce::Range => values[values.len() - 1] - values[0],
        }
    }
}
