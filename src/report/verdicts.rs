//! The paper's claims and tables beside ours, from `paper.csv`.

use maud::{Markup, html};

use super::labels::Labels;
use super::rows::group;
use crate::experiment::DatasetInfo;
use crate::score::{Results, Verdict};
use crate::table::{Cell, Row, short_number};

fn of_kind<'a>(results: &'a Results, kind: &str, datasets: &[&DatasetInfo]) -> Vec<Row<'a>> {
    let rows = results.rows("paper");
    let of_dataset = |dataset: &&DatasetInfo| {
        rows.iter()
            .copied()
            .filter(|row| row.is("kind", kind) && row.is("dataset", &dataset.name))
            .collect::<Vec<_>>()
    };
    datasets.iter().flat_map(of_dataset).collect()
}

fn count(rows: &[Row], verdict: Verdict) -> usize {
    rows.iter().filter(|row| row.is("verdict", verdict.words())).count()
}

/// How the paper fared on one dataset; None if nothing could be tested.
pub(super) fn sentence(results: &Results, dataset: &DatasetInfo) -> Option<String> {
    let (claims, figures) =
        (of_kind(results, "claim", &[dataset]), of_kind(results, "figure", &[dataset]));
    let tested = |rows: &[Row]| rows.len() - count(rows, Verdict::NotTestable);
    let mut parts = Vec::new();
    if tested(&claims) > 0 {
        parts.push(format!(
            "{} of the {} claims that can be tested hold",
            count(&claims, Verdict::Holds),
            tested(&claims)
        ));
    }
    if tested(&figures) > 0 {
        parts.push(format!(
            "{} of {} published figures agree with ours",
            count(&figures, Verdict::Holds),
            tested(&figures)
        ));
    }
    (!parts.is_empty()).then(|| format!("Of the paper, {}.", parts.join(", and ")))
}

fn class(row: Row) -> &'static str {
    [(Verdict::Holds, "holds"), (Verdict::DoesNotHold, "fails")]
        .into_iter()
        .find(|(verdict, _)| row.is("verdict", verdict.words()))
        .map_or("open", |found| found.1)
}

/// One row for each claim, and one column for each of `datasets`.
pub(super) fn claims(labels: Labels, results: &Results, datasets: &[&DatasetInfo]) -> Markup {
    let claims = group(&of_kind(results, "claim", datasets), &["item".into(), "title".into()]);
    html! { @if !claims.is_empty() { div.table { table.claims {
        thead { tr { th { "The paper's claim, and the rule that tests it" } @for dataset in datasets { th { (labels.dataset(dataset)) } } } }
        tbody { @for rows in &claims { tr {
            td { (rows[0].text("title")) " " span.small { "(" (rows[0].text("item")) ")" } br; span.small { (rows[0].text("rule")) } }
            @for &row in rows { td { b class=(class(row)) { (row.text("verdict")) } br; span.small { (row.text("ours")) } } }
        } } }
    } } } }
}

fn shown(cell: &Cell) -> String {
    cell.number().map_or_else(|| cell.to_string(), short_number)
}

/// Every published table of which we have a value.
pub(super) fn published(labels: Labels, results: &Results, dataset: &DatasetInfo) -> Vec<Markup> {
    let tables = group(&of_kind(results, "figure", &[dataset]), &["item".into(), "title".into()]);
    tables
        .iter()
        .filter(|rows| rows.iter().any(|row| *row.get("ours") != Cell::Empty))
        .map(|rows| table(rows, &labels.dataset(dataset)))
        .collect()
}

fn table(rows: &[Row], dataset: &str) -> Markup {
    let columns: Vec<String> =
        group(rows, &["column".into()]).iter().map(|same| same[0].text("column")).collect();
    let (agreeing, tested) =
        (count(rows, Verdict::Holds), rows.len() - count(rows, Verdict::NotTestable));
    html! { div.table {
        p.caption {
            b { (rows[0].text("item")) ": " (rows[0].text("title")) "." } " Our data: " (dataset) ". "
            @if tested > 0 { (agreeing) " of " (tested) " agree (✓), where " (rows[0].text("rule")) "." }
            @else { "No verdict: " (Verdict::NotTestable.words()) "." }
        }
        table.published {
            thead {
                tr { th {} @for column in &columns { th.pair colspan="2" { (column) } } }
                tr { th {} @for _ in &columns { th.number { "paper" } th.number { "ours" } } }
            }
            tbody { @for line in group(rows, &["row".into()]) { tr {
                td { (line[0].text("row")) }
                @for column in &columns { @match line.iter().find(|row| row.is("column", column)) {
                    Some(&row) => {
                        td.number.theirs { (row.text("published")) span.spread { (row.text("published_spread")) } }
                        td class={ "number " (class(row)) } {
                            (shown(row.get("ours"))) @match class(row) { "holds" => " ✓", "fails" => " ✗", _ => "" }
                            span.spread { (row.text("our_spread")) }
                        }
                    },
                    None => { td {} td {} },
                } }
            } } }
        }
    } }
}
