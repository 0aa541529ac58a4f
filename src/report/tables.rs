//! A `[[table]]` as HTML.

use maud::{Markup, html};

use super::labels::Labels;
use super::rows::{group, select, split};
use crate::experiment::{Bold, Manifest, Results, TableSpec};
use crate::table::Row;

/// A page that held more would not open; the CSV files have every row.
const MOST_ROWS: usize = 400;

/// Each table of `spec`, with its dataset; that is empty if it shows several.
pub(super) fn render(
    spec: &TableSpec,
    manifest: &Manifest,
    results: &Results,
) -> Vec<(String, Markup)> {
    let labels = Labels(manifest);
    let shows_datasets = spec.rows.iter().chain(&spec.across).any(|column| column == "dataset");
    let (columns, groups) =
        split(manifest, select(results, &spec.from, &spec.filter), &spec.each, shows_datasets);
    let one = |rows: &Vec<Row>| {
        let heading = html! { b { (spec.title) "." } " " (labels.values(&columns, rows[0])) @if !columns.is_empty() { ". " } (spec.caption) };
        (
            if shows_datasets { String::new() } else { rows[0].text("dataset") },
            table(spec, labels, rows, heading),
        )
    };
    groups.iter().map(one).collect()
}

fn table(spec: &TableSpec, labels: Labels, rows: &[Row], heading: Markup) -> Markup {
    let across = spec.across.as_slice();
    let heads: Vec<Row> = if across.is_empty() {
        Vec::new()
    } else {
        group(rows, across).iter().map(|same| same[0]).collect()
    };
    let lines = if across.is_empty() {
        rows.iter().map(|&row| vec![row]).collect()
    } else {
        group(rows, &spec.rows)
    };
    let is_number = |column: &String| rows.iter().any(|row| row.get(column).number().is_some());
    // A reader takes the winner from here to `--method`.
    let is_to_type =
        |column: &str| column == "method" && matches!(&*spec.from, "ranking" | "leaderboard");
    html! {
        div.table {
            p.caption { (heading) }
            table {
                thead { tr {
                    @for column in &spec.rows { th.number[is_number(column)] { (heading_of(labels, column, rows)) } }
                    @for &head in &heads { th.number { (labels.values(across, head)) } }
                } }
                tbody { @for line in lines.iter().take(MOST_ROWS) { tr {
                    @for column in &spec.rows { td.number[is_number(column)] {
                        @if is_to_type(column) { code { (line[0].text(column)) } } @else { (labels.value(column, line[0])) }
                    } }
                    @for head in &heads {
                        td.number { @if let Some(&row) = line.iter().find(|row| row.get(&across[0]) == head.get(&across[0])) {
                            (value(spec, labels, row, line))
                        } }
                    }
                } } }
            }
            @if lines.len() > MOST_ROWS { p.small { "The first " (MOST_ROWS) " of " (lines.len()) " rows; " (spec.from) ".csv has them all." } }
        }
    }
}

/// A level's cells carry their own unit.
fn heading_of(labels: Labels, column: &str, rows: &[Row]) -> String {
    let heading = labels.heading(column, rows);
    if column == "level" {
        heading.split(" (").next().unwrap_or_default().to_owned()
    } else {
        heading
    }
}

fn value(spec: &TableSpec, labels: Labels, row: Row, line: &[Row]) -> Markup {
    let column = spec.value.as_deref().unwrap_or_default();
    let numbers = line.iter().map(|row| row.number(column));
    let extreme = match spec.bold {
        Some(Bold::Lowest) => numbers.fold(f64::NAN, f64::min),
        Some(Bold::Highest) => numbers.fold(f64::NAN, f64::max),
        None => f64::NAN,
    };
    let spread: Vec<String> = spec.spread.iter().map(|column| labels.value(column, row)).collect();
    html! {
        @if row.number(column) == extreme { b { (labels.value(column, row)) } } @else { (labels.value(column, row)) }
        span.spread { @match &spread[..] {
            [sd] if !sd.is_empty() => { " ± " (sd) },
            [low, high] if !low.is_empty() => { " (" (low) " to " (high) ")" },
            _ => {},
        } }
        @if row.number("failed") > 0.0 { span.failed { " " (row.text("failed")) " failed" } }
    }
}
