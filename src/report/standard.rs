//! The tables of every run's report: the ranking, the trials without a value, and every cell.

use crate::experiment::{Bold, Manifest, Results, Statistic, TableSpec};
use crate::table::Row;

const CELL: &str = "A cell is one feature under one damage and level.";

fn words(columns: &str) -> Vec<String> {
    columns.split(' ').map(str::to_owned).collect()
}

fn table(title: &str, caption: String, from: &str, rows: &str) -> TableSpec {
    let (title, from) = (title.into(), from.into());
    TableSpec { title, caption, from, rows: words(rows), ..TableSpec::default() }
}

pub(super) fn tables(manifest: &Manifest, results: &Results) -> [TableSpec; 3] {
    let statistic = manifest.rank_by;
    let (own_spread, meaning) = match statistic {
        Statistic::Mape => ("mape_low mape_high", "MAPE in %, with its 95% interval over subjects"),
        Statistic::Median => ("q1 q3", "Median error in %, with its quartiles"),
        Statistic::Rmse => (
            "rmse_low rmse_high",
            "RMSE in the feature's unit, with its 95% interval over subjects",
        ),
    };
    let ratios = format!(
        "{CELL} Each method's {} is divided by the best in the cell, and those ratios are averaged \
         geometrically.",
        statistic.words()
    );
    let errors = |trials: &str, value: &str, spread: &str| TableSpec {
        each: words("degradation"),
        across: Some("method".into()),
        value: Some(value.into()),
        spread: words(spread),
        bold: Some(Bold::Lowest),
        ..table("Errors", format!("{meaning}, {trials}."), "summary", "feature level")
    };
    let without_value = |rows: &str| {
        let caption = "Where the feature is \"all\", the count is of whole recordings.";
        table("Trials without a value", caption.into(), "failures", rows)
    };
    // A stored run may be from before methods were compared on shared trials.
    if results.rows("ranking").iter().any(|row| !row.has("shared")) {
        let rule = "In this run, a method was left out of a cell if over 5% of its trials there had \
                    no value. One without a cell is not ranked, wherever it is listed.";
        return [
            table("Ranking", format!("{ratios} {rule}"), "ranking", "method ratio wins cells n"),
            without_value("method degradation level feature count cause"),
            errors("over the trials that each method answered", statistic.column(), own_spread),
        ];
    }
    let rule = "In each cell the methods meet on the trials that all of them answered, so declining \
                a trial neither helps nor harms. A method forfeits a cell if it answers too few to \
                be compared, or breaks down in over 5%, and then takes the worst error of the others.";
    let columns = "rank method ratio wins cells forfeits answered shared breakdowns";
    [
        table("Ranking", format!("{ratios} {rule}"), "ranking", columns),
        without_value("method degradation level feature kind count cause"),
        errors(
            "over the trials that the methods share. A method that forfeits the cell has none",
            "shared_error",
            "shared_error_low shared_error_high",
        ),
    ]
}

/// What a row's trials without a value were, such as `3 declined, 1 broke down`.
pub(super) fn unanswered(row: Row) -> String {
    let kinds: &[_] = match row.has("declined") {
        true => &[("declined", "declined"), ("breakdowns", "broke down")],
        false => &[("failed", "without a value")],
    };
    let some = kinds.iter().filter(|(column, _)| row.number(column) > 0.0);
    some.map(|(column, words)| format!("{} {words}", row.text(column)))
        .collect::<Vec<_>>()
        .join(", ")
}
