//! The paper's claims and tables beside ours, from `paper.csv`.

use maud::{Markup, html};

use super::labels::Labels;
use super::rows::group_by;
use crate::experiment::{DatasetInfo, Results};
use crate::paper::{Statement, Verdict, VerdictRow};
use crate::table::{Cell, short_number};

fn of_kind(results: &Results, kind: Statement, dataset: &DatasetInfo) -> Vec<VerdictRow> {
    let mut rows: Vec<VerdictRow> = results.records(&dataset.name);
    rows.retain(|row| row.is(kind));
    rows
}

/// How many hold, and how many could be tested.
fn tally(rows: &[VerdictRow]) -> (usize, usize) {
    let count = |verdict| rows.iter().filter(|row| row.has(verdict)).count();
    (count(Verdict::Holds), rows.len() - count(Verdict::NotTestable))
}

/// How the paper fared on one dataset; None if nothing could be tested.
pub(super) fn sentence(results: &Results, dataset: &DatasetInfo) -> Option<String> {
    let mut sentences = Vec::new();
    if let (holding, tested @ 1..) = tally(&of_kind(results, Statement::Claim, dataset)) {
        sentences.push(format!("Claims that hold: {holding} of the {tested} that can be tested."));
    }
    let figures = of_kind(results, Statement::Figure, dataset);
    if let (agreeing, tested @ 1..) = tally(&figures) {
        sentences.push(format!("Published values that agree with ours: {agreeing} of {tested}."));
    }
    let sizes: Vec<bool> = figures.iter().filter_map(VerdictRow::is_within_factor_2).collect();
    if !sizes.is_empty() {
        let (near, all) = (sizes.iter().filter(|&&is_near| is_near).count(), sizes.len());
        sentences.push(format!("Within a factor of two: {near} of the {all} that are sizes."));
    }
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

/// Its class in the style sheet, and its sign.
fn marking(row: &VerdictRow) -> (&'static str, &'static str) {
    match (row.has(Verdict::Holds), row.has(Verdict::DoesNotHold)) {
        (true, _) => ("holds", " ✓"),
        (_, true) => ("fails", " ✗"),
        _ => ("open", ""),
    }
}

fn by_item(rows: Vec<VerdictRow>) -> Vec<Vec<VerdictRow>> {
    group_by(rows, |row| (row.item.clone(), row.title.clone()))
}

/// One row for each claim, and one column for each of `datasets`.
pub(super) fn claims(labels: Labels, results: &Results, datasets: &[&DatasetInfo]) -> Markup {
    let all = datasets.iter().flat_map(|dataset| of_kind(results, Statement::Claim, dataset));
    let claims = by_item(all.collect());
    html! { @if !claims.is_empty() { div.table { table.claims {
        thead { tr { th { "The paper's claim, and the rule that tests it" } @for dataset in datasets { th { (labels.dataset(dataset)) } } } }
        tbody { @for rows in &claims { tr {
            td { (rows[0].title) " " span.small { "(" (rows[0].item) ")" } br; span.small { (rows[0].rule) } }
            @for row in rows { td { b class=(marking(row).0) { (row.verdict) } br; span.small { (row.ours) } } }
        } } }
    } } } }
}

fn shown(cell: &Cell) -> String {
    cell.number().map_or_else(|| cell.to_string(), short_number)
}

/// Every published table of which we have a value; then the same under any hypothesis.
pub(super) fn published(labels: Labels, results: &Results, dataset: &DatasetInfo) -> Vec<Markup> {
    let kinds = [Statement::Figure, Statement::Hypothesis].into_iter();
    let tables = kinds.flat_map(|kind| by_item(of_kind(results, kind, dataset)));
    let known = tables.filter(|rows| rows.iter().any(|row| row.ours != Cell::Empty));
    known.map(|rows| table(&rows, &labels.dataset(dataset))).collect()
}

fn table(rows: &[VerdictRow], dataset: &str) -> Markup {
    let columns: Vec<&String> =
        group_by(rows, |row| &row.column).iter().map(|same| &same[0].column).collect();
    let (agreeing, tested) = tally(rows);
    let rules: Vec<&str> =
        group_by(rows, |row| &row.rule).iter().map(|same| &*same[0].rule).collect();
    html! { div.table {
        p.caption {
            b { (rows[0].item) ": " (rows[0].title) "." } " Our data: " (dataset) ". "
            @if rows[0].is(Statement::Hypothesis) { "This tests a hypothesis, and is in no count of the paper's values. " }
            @if tested > 0 { (agreeing) " of " (tested) " agree (✓), where " (rules.join(", or ")) "." }
            @else { "No verdict: " (Verdict::NotTestable.words()) "." }
        }
        table.published {
            thead {
                tr { th {} @for column in &columns { th.pair colspan="2" { (column) } } }
                tr { th {} @for _ in &columns { th.number { "paper" } th.number { "ours" } } }
            }
            tbody { @for line in group_by(rows, |row| &row.row) { tr {
                td { (line[0].row) }
                @for &column in &columns { @match line.iter().find(|row| row.column == *column) {
                    Some(row) => {
                        @let (class, sign) = marking(row);
                        td.number.theirs { (row.published) span.spread { (row.published_spread) } }
                        td class={ "number " (class) } { (shown(&row.ours)) (sign) span.spread { (row.our_spread) } }
                    },
                    None => { td {} td {} },
                } }
            } } }
        }
    } }
}
