//! The paper's claims and tables beside ours, from `paper.csv`.

use maud::{Markup, html};

use rrbench_core::error::Result;

use super::exhibits::Shelf;
use super::labels::Labels;
use super::rows::group_by;
use super::sheet::{Emphasis, Entry, Grid, Heading, Sheet};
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
    (count(Verdict::Holds), count(Verdict::Holds) + count(Verdict::DoesNotHold))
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

fn emphasis(row: &VerdictRow) -> (Emphasis, &'static str) {
    match (row.has(Verdict::Holds), row.has(Verdict::DoesNotHold)) {
        (true, _) => (Emphasis::Agrees, " ✓"),
        (_, true) => (Emphasis::Differs, " ✗"),
        _ => (Emphasis::None, ""),
    }
}

fn by_item(rows: Vec<VerdictRow>) -> Vec<Vec<VerdictRow>> {
    group_by(rows, |row| (row.item.clone(), row.title.clone()))
}

/// What follows a claim's rule.
fn standing(claim: &VerdictRow) -> &'static str {
    match (claim.is(Statement::Added), claim.on_published == Verdict::Holds.words()) {
        (true, _) => " The paper does not make this claim, so it is not counted.",
        (_, true) => " The rule holds on the numbers that the paper prints.",
        _ => "",
    }
}

/// One row for each claim, and one column for each of `datasets`.
pub(super) fn claims(
    labels: Labels,
    results: &Results,
    datasets: &[&DatasetInfo],
    shelf: &Shelf,
) -> Result<Markup> {
    let of_all = |kind| datasets.iter().flat_map(move |dataset| of_kind(results, kind, dataset));
    let claims = by_item(of_all(Statement::Claim).chain(of_all(Statement::Added)).collect());
    let class = |row| match emphasis(row).0 {
        Emphasis::Agrees => "holds",
        Emphasis::Differs => "fails",
        _ => "open",
    };
    Ok(
        html! { @if !claims.is_empty() { div.table { (shelf.links(&claims_sheet(labels, &claims, datasets), "")?) table.claims {
            thead { tr { th { "The paper's claim, and the rule that tests it" } @for dataset in datasets { th { (labels.dataset(dataset)) } } } }
            tbody { @for rows in &claims { tr {
                td { (rows[0].title) " " span.small { "(" (rows[0].item) ")" } br; span.small { (rows[0].rule) (standing(&rows[0])) } }
                @for row in rows { td { b class=(class(row)) { (row.verdict) } br; span.small { (row.ours) } } }
            } } }
        } } } },
    )
}

/// The verdicts alone, with the claims and their rules below, as a cell cannot wrap in print.
fn claims_sheet(labels: Labels, claims: &[Vec<VerdictRow>], datasets: &[&DatasetInfo]) -> Sheet {
    let (mut lines, mut notes) = (Vec::new(), Vec::new());
    for (number, rows) in (1..).zip(claims) {
        let verdicts = rows.iter().map(|row| Entry::from(&row.verdict).with(emphasis(row).0));
        lines.push(
            [number.to_string().into(), Entry::from(&rows[0].item)]
                .into_iter()
                .chain(verdicts)
                .collect(),
        );
        let first = &rows[0];
        notes.push(format!("({number}) {} Rule: {}{}", first.title, first.rule, standing(first)));
    }
    let names = datasets.iter().map(|dataset| Heading::words(labels.dataset(dataset)));
    let columns = ["Claim", "Place"].map(Heading::words).into_iter().chain(names).collect();
    let grids = vec![Grid { columns, blocks: vec![lines], ..Grid::default() }];
    Sheet { title: "Claims of the paper.".into(), grids, notes, ..Sheet::default() }
}

fn shown(cell: &Cell) -> String {
    cell.number().map_or_else(|| cell.to_string(), short_number)
}

/// Every published table of which we have a value; then the same under any hypothesis.
pub(super) fn published(labels: Labels, results: &Results, dataset: &DatasetInfo) -> Vec<Sheet> {
    let kinds = [Statement::Figure, Statement::Hypothesis].into_iter();
    let tables = kinds.flat_map(|kind| by_item(of_kind(results, kind, dataset)));
    let known = tables.filter(|rows| rows.iter().any(|row| row.ours != Cell::Empty));
    known.map(|rows| sheet(&rows, &labels.dataset(dataset))).collect()
}

fn sheet(rows: &[VerdictRow], dataset: &str) -> Sheet {
    let columns: Vec<&String> =
        group_by(rows, |row| &row.column).iter().map(|same| &same[0].column).collect();
    let rules: Vec<&str> =
        group_by(rows, |row| &row.rule).iter().map(|same| &*same[0].rule).collect();
    let mut caption = format!("Our data: {dataset}. ");
    if rows[0].is(Statement::Hypothesis) {
        caption += "This tests a hypothesis, and is in no count of the paper's values. ";
    }
    caption += &match tally(rows) {
        (_, 0) => format!("No verdict: {}.", Verdict::NotTestable.words()),
        (agreeing, all) => format!("{agreeing} of {all} agree (✓), where {}.", rules.join(", or ")),
    };
    if let zeros @ 1.. = rows.iter().filter(|row| row.has(Verdict::BothZero)).count() {
        caption += &format!(" Not counted: {zeros} where both are zero.");
    }
    let pair = |row: &VerdictRow| {
        let (emphasis, sign) = emphasis(row);
        let theirs =
            Entry { spread: row.published_spread.clone(), ..row.published.to_string().into() };
        let ours = Entry { spread: row.our_spread.clone(), ..(shown(&row.ours) + sign).into() };
        [theirs.with(Emphasis::Quoted), ours.with(emphasis)]
    };
    let entries = |line: Vec<&VerdictRow>| {
        let found = columns.iter().map(|&column| line.iter().find(|row| row.column == *column));
        let pairs = found.flat_map(|row| row.map(|row| pair(row)).unwrap_or_default());
        std::iter::once(Entry::from(&line[0].row)).chain(pairs).collect()
    };
    let pairs = columns.iter().flat_map(|&column| {
        ["paper", "ours"].map(|whose| Heading { group: column.clone(), ..Heading::number(whose) })
    });
    let grid = Grid {
        columns: std::iter::once(Heading::words("Entry")).chain(pairs).collect(),
        blocks: vec![group_by(rows, |row| &row.row).into_iter().map(entries).collect()],
        ..Grid::default()
    };
    let title = format!("{}: {}.", rows[0].item, rows[0].title);
    Sheet { title, caption, grids: vec![grid], notes: Vec::new() }
}
