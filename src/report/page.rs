//! `report.html`: the finding first, then figures, tables, settings and credits.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::figures::Planned;
use super::labels::Labels;
use super::rows::datasets;
use super::{tables, verdicts};
use crate::experiment::{Bold, DatasetInfo, Manifest, TableSpec};
use crate::score::{Method, Results, Statistic};
use crate::settings::plain;

/// Methods that the page lists in full.
const MOST_LISTED: usize = 25;

/// A page that loads nothing and runs nothing.
pub(super) fn document(title: &str, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                title { (title) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body { h1 { (title) } (body) }
        }
    };
    page.into_string()
}

/// What was found on each dataset.
pub(super) fn findings(manifest: &Manifest, results: &Results) -> Markup {
    let all = results.rows("findings");
    html! { @for dataset in datasets(manifest) {
        div.finding.synthetic[dataset.synthetic] {
            b { (dataset.caption()) ", " (dataset.subjects) @if dataset.subjects == 1 { " subject" } @else { " subjects" } }
            ul {
                @for row in all.iter().filter(|row| row.is("dataset", &dataset.name)) { li { (row.text("text")) } }
                @if let Some(sentence) = verdicts::sentence(results, dataset) { li { (sentence) } }
                @if dataset.subjects < 6 { li { "So few subjects allow few conclusions: no test between them can reach p < 0.05." } }
            }
        }
    } }
}

/// `figures` holds each with its SVG.
pub(super) fn render(
    manifest: &Manifest,
    results: &Results,
    figures: &[(&Planned, String)],
) -> String {
    let datasets = datasets(manifest);
    let own_tables: Vec<_> =
        manifest.tables.iter().flat_map(|spec| tables::render(spec, manifest, results)).collect();
    let [ranking, failures, errors] =
        standard_tables(manifest).map(|spec| tables::render(&spec, manifest, results));
    let of = |tables: &[(String, Markup)], name: &str| html! { @for (dataset, table) in tables { @if dataset == name { (table) } } };
    let figures_of = |name: &str| html! { @for (planned, svg) in figures { @if planned.dataset == name { (figure(planned, svg)) } } };
    let body = html! {
        @if let Some(paper) = &manifest.paper { p.small { "After " (paper.citation) } }
        (findings(manifest, results))
        @if !manifest.about.is_empty() { p { (manifest.about) } }
        (claims(manifest, results, &datasets))
        nav {
            @for (index, dataset) in datasets.iter().enumerate() { a href={ "#data-" (index) } { (dataset.caption()) } " " }
            a href="#settings" { "Settings" } " " a href="#credits" { "Credits" }
        }
        (figures_of("")) (of(&own_tables, ""))
        @for (index, dataset) in datasets.iter().enumerate() {
            h2 id={ "data-" (index) } { (dataset.caption()) }
            (description(dataset))
            (figures_of(&dataset.name))
            @if manifest.methods.len() > MOST_LISTED {
                details { summary { "The ranking" } (of(&ranking, &dataset.name)) }
            } @else { (of(&ranking, &dataset.name)) }
            @for table in verdicts::published(results, dataset) { (table) }
            (of(&own_tables, &dataset.name))
            @if failures.iter().any(|(name, _)| *name == dataset.name) {
                details { summary { "Why trials failed" } (of(&failures, &dataset.name)) }
            }
            // With a large sweep these tables would take megabytes; summary.csv has them.
            @if manifest.methods.len() <= MOST_LISTED {
                details { summary { "The error in every cell" } (of(&errors, &dataset.name)) }
            }
        }
        (settings(manifest))
        h2 #credits { "Credits" }
        ul { @for dataset in &datasets { li { b { (dataset.caption()) ": " } (dataset.credit) } } }
        p.small { "Made by rrbench " (manifest.program.version) ", build " (manifest.program.build) ". Run " (manifest.fingerprint) "." }
    };
    document(&manifest.title, body)
}

fn claims(manifest: &Manifest, results: &Results, datasets: &[&DatasetInfo]) -> Markup {
    let Some(paper) = &manifest.paper else { return html! {} };
    let judging: Vec<&DatasetInfo> =
        datasets.iter().copied().filter(|dataset| paper.simulated || !dataset.synthetic).collect();
    html! {
        @if judging.is_empty() { p { "This run has synthetic data only, so it gives no verdict on the paper." } }
        @if !manifest.skipped.is_empty() { p.small { "Not on disk, and so left out: " (manifest.skipped.join(", ")) "." } }
        (verdicts::claims(results, if judging.is_empty() { datasets } else { &judging }))
        @if !paper.differences.is_empty() {
            h3 { "Where our data or protocol differs" }
            ul { @for difference in &paper.differences { li { (difference) } } }
        }
    }
}

fn description(dataset: &DatasetInfo) -> Markup {
    html! { p {
        (dataset.subjects) " subjects, " (dataset.segments) " segments, " (dataset.windows) " windows"
        @if let Some(window) = dataset.window { " of " (window.length) " s with a step of " (window.step) " s" }
        "; repeats: " (dataset.repeats) ". " (dataset.selection)
        @for note in &dataset.notes { " " (note) }
    } }
}

fn figure(planned: &Planned, svg: &str) -> Markup {
    html! { figure {
        // plotters has escaped every text in it.
        (PreEscaped(svg))
        figcaption {
            (planned.spec.caption) " "
            span.small { @for extension in ["svg", "png", "csv"] { a href={ "figures/" (planned.stem) "." (extension) } { (extension) } " " } }
        }
    } }
}

/// The ranking, the failures, and every cell.
fn standard_tables(manifest: &Manifest) -> [TableSpec; 3] {
    let words = |columns: &str| columns.split(' ').map(str::to_owned).collect::<Vec<_>>();
    let table = |title: &str, caption: &str, from: &str, rows| TableSpec {
        title: title.into(),
        caption: caption.into(),
        from: from.into(),
        rows: words(rows),
        ..TableSpec::default()
    };
    let statistic = manifest.rank_by;
    let ranking = format!(
        "A cell is one feature under one damage and level. Each method's {} is divided by the best in the cell, and those ratios \
         are averaged geometrically. A cell with over 5% of failed trials is left out for that method.",
        statistic.words()
    );
    let (spread, meaning) = match statistic {
        Statistic::Mape => {
            ("mape_low mape_high", "MAPE in %, with its 95% interval over subjects.")
        }
        Statistic::Median => ("q1 q3", "Median error in %, with its quartiles."),
        Statistic::Rmse => (
            "rmse_low rmse_high",
            "RMSE in the feature's unit, with its 95% interval over subjects.",
        ),
    };
    [
        table("Ranking", &ranking, "ranking", "rank method ratio wins cells n failed"),
        table(
            "Failed trials",
            "Where the feature is \"all\", the count is of whole recordings.",
            "failures",
            "method degradation level feature count cause",
        ),
        TableSpec {
            each: words("degradation"),
            across: Some("method".into()),
            value: Some(statistic.column().into()),
            spread: words(spread),
            bold: Some(Bold::Lowest),
            ..table("Errors", meaning, "summary", "feature level")
        },
    ]
}

fn settings(manifest: &Manifest) -> Markup {
    let parameters = |method: &Method| {
        method
            .parameters
            .iter()
            .map(|(key, value)| format!("{key} = {}", plain(value)))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let methods = html! { div.table { table {
        thead { tr { th { "Method" } th { "Told the losses" } th { "Looks ahead" } th { "Parameters, before any tuning" } } }
        tbody { @for method in &manifest.methods { tr {
            td { (Labels(manifest).method(&method.label)) }
            td { @if method.knows_positions { "positions and counts" } @else { "no" } }
            td { @if method.is_causal { "no" } @else { "yes" } }
            td.small {
                (parameters(method))
                @if let Some(most) = method.most_repeats { "; only the first " (most) " of the repeats" }
            }
        } } }
    } } };
    html! {
        h2 #settings { "Settings" }
        @if manifest.methods.len() > MOST_LISTED { details { summary { "The " (manifest.methods.len()) " methods" } (methods) } } @else { (methods) }
        details { summary { "The config, with every default filled in" } pre { (format!("{:#}", manifest.config)) } }
        p.small { "Tables: " @for name in manifest.table_names() { a href={ "./" (name) ".csv" } { (name) ".csv" } " " } }
    }
}
