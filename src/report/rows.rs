//! Picks and groups the rows behind a figure or a table.

use std::collections::HashMap;
use std::hash::Hash;

use crate::experiment::{Manifest, Results, RowFilter};
use crate::table::Row;

/// The rows that pass `filter`, in the order of its lists. Side studies show only where the filter
/// names methods or roles.
pub(super) fn select<'a>(results: &'a Results, table: &str, filter: &RowFilter) -> Vec<Row<'a>> {
    let mut rows = results.select(table, filter);
    if !filter.names_methods() {
        rows.retain(|row| !row.is("role", "variant"));
    }
    for column in filter.0.keys().rev() {
        let order = filter.allowed(column).unwrap_or_default();
        rows.sort_by_cached_key(|row| order.iter().position(|value| row.is(column, value)));
    }
    rows
}

/// The rows with the same values in `columns`, in the order of each group's first row.
pub(super) fn group<'a>(rows: &[Row<'a>], columns: &[String]) -> Vec<Vec<Row<'a>>> {
    let values = |row: &Row| columns.iter().map(|column| row.text(column)).collect::<Vec<_>>();
    group_by(rows.iter().copied(), values)
}

/// The items with the same key, in the order of each group's first item.
pub(super) fn group_by<T, K: Eq + Hash>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<Vec<T>> {
    let (mut groups, mut positions): (Vec<Vec<T>>, HashMap<K, usize>) = Default::default();
    for item in items {
        let position = *positions.entry(key(&item)).or_insert(groups.len());
        groups.resize_with(groups.len().max(position + 1), Vec::new);
        groups[position].push(item);
    }
    groups
}

/// The datasets, real ones first, as the findings rest on them; among those, the config's lead.
pub(super) fn datasets(manifest: &Manifest) -> Vec<&crate::experiment::DatasetInfo> {
    let mut datasets: Vec<_> = manifest.datasets.iter().collect();
    let follows = |name: &String| manifest.lead.dataset.as_ref() != Some(name);
    datasets.sort_by_key(|dataset| (dataset.synthetic, follows(&dataset.name)));
    datasets
}

/// One group for each combination of `each`, and for each dataset unless `shows_datasets`.
/// Returns the columns that tell the groups apart, too.
pub(super) fn split<'a>(
    manifest: &Manifest,
    mut rows: Vec<Row<'a>>,
    each: &[String],
    shows_datasets: bool,
) -> (Vec<String>, Vec<Vec<Row<'a>>>) {
    let order = datasets(manifest);
    rows.sort_by_cached_key(|row| {
        order.iter().position(|dataset| row.is("dataset", &dataset.name))
    });
    let mut columns: Vec<String> =
        each.iter().filter(|column| *column != "dataset").cloned().collect();
    if !shows_datasets {
        columns.insert(0, "dataset".to_owned());
    }
    let groups = group(&rows, &columns);
    (columns, groups)
}
