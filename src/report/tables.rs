//! A `[[table]]` of a config, as sheets.

use super::labels::Labels;
use super::rows::{group, select, split};
use super::sheet::{Emphasis, Entry, Grid, Heading, Sheet};
use crate::experiment::{Bold, Manifest, Results, TableSpec};
use crate::table::Row;

/// A page that held more would not open; the CSV files have every row.
const MOST_ROWS: usize = 400;

/// Each table of `spec`, with its dataset; that is empty if it shows several.
pub(super) fn sheets(
    spec: &TableSpec,
    manifest: &Manifest,
    results: &Results,
) -> Vec<(String, Sheet)> {
    let labels = Labels(manifest);
    let shows_datasets = spec.rows.iter().chain(&spec.across).any(|column| column == "dataset");
    let (columns, groups) =
        split(manifest, select(results, &spec.from, &spec.filter), &spec.each, shows_datasets);
    let one = |rows: &Vec<Row>| {
        let caption = match labels.values(&columns, rows[0]) {
            which if which.is_empty() => spec.caption.clone(),
            which => format!("{which}. {}", spec.caption),
        };
        let dataset = if shows_datasets { String::new() } else { rows[0].text("dataset") };
        (dataset, Sheet { title: format!("{}.", spec.title), caption, ..sheet(spec, labels, rows) })
    };
    groups.iter().map(one).collect()
}

fn sheet(spec: &TableSpec, labels: Labels, rows: &[Row]) -> Sheet {
    let across = spec.across.as_slice();
    let (heads, lines): (Vec<Row>, Vec<Vec<Row>>) = if across.is_empty() {
        (Vec::new(), rows.iter().map(|&row| vec![row]).collect())
    } else {
        (group(rows, across).iter().map(|same| same[0]).collect(), group(rows, &spec.rows))
    };
    let heading = |column: &String| Heading {
        is_number: rows.iter().any(|row| row.get(column).number().is_some()),
        ..Heading::words(labels.heading_over_values(column, rows))
    };
    let of_values = heads.iter().map(|&head| Heading::number(labels.values(across, head)));
    let entries = |line: &Vec<Row>| {
        let key = |column: &String| {
            // A reader takes the winner from here to `--method`.
            if column == "method" && matches!(&*spec.from, "ranking" | "leaderboard") {
                Entry::from(line[0].text(column)).with(Emphasis::Code)
            } else {
                labels.value(column, line[0]).into()
            }
        };
        let under = |head: &Row| {
            let found = line.iter().find(|row| row.get(&across[0]) == head.get(&across[0]));
            found.map_or_else(Entry::default, |&row| value(spec, labels, row, line))
        };
        spec.rows.iter().map(key).chain(heads.iter().map(under)).collect()
    };
    let grid = Grid {
        columns: spec.rows.iter().map(heading).chain(of_values).collect(),
        blocks: vec![lines.iter().take(MOST_ROWS).map(entries).collect()],
        ..Grid::default()
    };
    let rest =
        format!("The first {MOST_ROWS} of {} rows; {}.csv has them all.", lines.len(), spec.from);
    let notes = (lines.len() > MOST_ROWS).then_some(rest).into_iter().collect();
    Sheet { grids: vec![grid], notes, ..Sheet::default() }
}

/// Whether `number` is the one of `all` that is set in bold.
pub(super) fn is_bold(bold: Option<Bold>, number: f64, all: impl Iterator<Item = f64>) -> bool {
    match bold {
        Some(Bold::Lowest) => number == all.fold(f64::NAN, f64::min),
        Some(Bold::Highest) => number == all.fold(f64::NAN, f64::max),
        None => false,
    }
}

fn value(spec: &TableSpec, labels: Labels, row: Row, line: &[Row]) -> Entry {
    let column = spec.value.as_deref().unwrap_or_default();
    let is_bold = is_bold(spec.bold, row.number(column), line.iter().map(|row| row.number(column)));
    let spread: Vec<String> = spec.spread.iter().map(|column| labels.value(column, row)).collect();
    Entry {
        spread: crate::table::spread(&spread, " to "),
        warning: super::standard::unanswered(row),
        emphasis: if is_bold { Emphasis::Bold } else { Emphasis::None },
        ..labels.value(column, row).into()
    }
}
