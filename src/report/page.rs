//! `report.html`: the question, its answer and one figure; then the rest, the settings and the credits.

use maud::{DOCTYPE, Markup, PreEscaped, html};
use rrbench_core::settings::plain;

use super::answer::{Answer, answers, question};
use super::figures::Planned;
use super::labels::Labels;
use super::rows::datasets;
use super::{standard, tables, verdicts};
use crate::experiment::{DatasetInfo, Finding, Manifest, Results, StudyMethod};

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
            body { (body) }
        }
    };
    page.into_string()
}

/// Whether the run's tables and figures lie beside the page, so that it can link to them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Files {
    Beside,
    Elsewhere,
}

pub(super) fn answer(answer: &Answer) -> Markup {
    html! { p.answer.synthetic[answer.dataset.synthetic] { b { (answer.data) ". " } (answer.text) } }
}

/// What each score has to say of one dataset.
fn findings(results: &Results, dataset: &DatasetInfo) -> Markup {
    let all: Vec<Finding> = results.records(&dataset.name);
    html! { @if !all.is_empty() {
        details { summary { "What each score found" } ul { @for row in all { li { (row.text) } } } }
    } }
}

/// The position of the figure that the page opens with.
fn lead_figure(
    manifest: &Manifest,
    figures: &[(&Planned, String)],
    dataset: &str,
) -> Option<usize> {
    let fits = |planned: &Planned| planned.dataset.is_empty() || planned.dataset == dataset;
    let is_named = |planned: &Planned| manifest.lead.figure.as_ref() == Some(&planned.spec.name);
    (figures.iter().position(|(planned, _)| fits(planned) && is_named(planned)))
        .or_else(|| figures.iter().position(|(planned, _)| fits(planned)))
}

/// `figures` holds each with its SVG.
pub(super) fn render(
    manifest: &Manifest,
    results: &Results,
    figures: &[(&Planned, String)],
    files: Files,
) -> String {
    let (labels, answers) = (Labels(manifest), answers(manifest, results));
    let lead =
        answers.first().and_then(|first| lead_figure(manifest, figures, &first.dataset.name));
    let datasets = datasets(manifest);
    let own_tables: Vec<_> =
        manifest.tables.iter().flat_map(|spec| tables::render(spec, manifest, results)).collect();
    let [ranking, failures, errors] =
        standard::tables(manifest, results).map(|spec| tables::render(&spec, manifest, results));
    let of = |tables: &[(String, Markup)], name: &str| html! { @for (dataset, table) in tables { @if dataset == name { (table) } } };
    let figures_of = |name: &str| {
        html! { @for (index, (planned, svg)) in figures.iter().enumerate() {
            @if planned.dataset == name && Some(index) != lead { (figure(planned, svg, files)) }
        } }
    };
    let body = html! {
        header {
            p.study { (manifest.title) }
            h1 { (question(manifest)) }
            @if let Some(first) = answers.first() { (answer(first)) }
            @if let Some((planned, svg)) = lead.map(|index| &figures[index]) { (figure(planned, svg, files)) }
        }
        @for other in answers.iter().skip(1) { (answer(other)) }
        nav {
            @if manifest.paper.is_some() { a href="#paper" { "The paper" } " " }
            @for (index, dataset) in datasets.iter().enumerate() { a href={ "#data-" (index) } { (labels.dataset(dataset)) } " " }
            a href="#settings" { "Settings" } " " a href="#credits" { "Credits" }
        }
        @if !manifest.about.is_empty() { h2 { "The study" } p { (manifest.about) } }
        @if !manifest.skipped.is_empty() { p.small { "Not on disk, and so left out: " (manifest.skipped.join(", ")) "." } }
        (figures_of("")) (of(&own_tables, ""))
        (claims(manifest, results, &datasets))
        @for (index, dataset) in datasets.iter().enumerate() {
            h2 id={ "data-" (index) } { (labels.dataset(dataset)) }
            (description(dataset))
            (figures_of(&dataset.name))
            (of(&own_tables, &dataset.name))
            @if manifest.methods.len() > MOST_LISTED {
                details { summary { "The ranking" } (of(&ranking, &dataset.name)) }
            } @else if manifest.methods.len() > 1 { (of(&ranking, &dataset.name)) }
            @for sheet in verdicts::published(labels, results, dataset) { (sheet.html(html! {})) }
            (findings(results, dataset))
            @if failures.iter().any(|(name, _)| *name == dataset.name) {
                details { summary { "Why trials have no value" } (of(&failures, &dataset.name)) }
            }
            // With a large sweep these tables would take megabytes; summary.csv has them.
            @if manifest.methods.len() <= MOST_LISTED {
                details { summary { "The error in every cell" } (of(&errors, &dataset.name)) }
            }
        }
        (settings(manifest, files))
        h2 #credits { "Credits" }
        ul { @for dataset in &datasets { li { b { (labels.dataset(dataset)) ": " } (dataset.credit) } } }
        p.small { "Made by rrbench " (manifest.program.version) ", build " (manifest.program.build) ". Run " (manifest.fingerprint) "." }
    };
    document(&manifest.title, body)
}

fn claims(manifest: &Manifest, results: &Results, datasets: &[&DatasetInfo]) -> Markup {
    let Some(paper) = &manifest.paper else { return html! {} };
    let judging: Vec<&DatasetInfo> =
        datasets.iter().copied().filter(|dataset| paper.simulated || !dataset.synthetic).collect();
    html! {
        h2 #paper { "The paper" }
        p { (paper.citation) }
        @if judging.is_empty() { p { "This run has synthetic data only, so it gives no verdict on the paper." } }
        ul { @for dataset in &judging { @if let Some(sentence) = verdicts::sentence(results, dataset) {
            li { b { (Labels(manifest).dataset(dataset)) ". " } (sentence) }
        } } }
        (verdicts::claims(Labels(manifest), results, if judging.is_empty() { datasets } else { &judging }))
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

fn figure(planned: &Planned, svg: &str, files: Files) -> Markup {
    html! { figure {
        // Every text in it is already escaped.
        (PreEscaped(svg))
        figcaption {
            @if !planned.is_titled { b { @for line in [&planned.spec.title, &planned.subtitle] { @if !line.is_empty() { (line) ". " } } } }
            (planned.spec.caption) " "
            @if files == Files::Beside {
                span.small { @for extension in ["pdf", "svg", "png", "csv"] { a href={ "figures/" (planned.stem) "." (extension) } { (extension) } " " } }
            }
        }
    } }
}

fn settings(manifest: &Manifest, files: Files) -> Markup {
    let parameters = |method: &StudyMethod| {
        method
            .parameters
            .iter()
            .map(|(key, value)| format!("{key} = {}", plain(value)))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let methods = html! { div.table { table {
        thead { tr { th { "Method" } th { "Label" } th { "Told the losses" } th { "Looks ahead" } th { "Parameters, before any tuning" } } }
        tbody { @for method in &manifest.methods { tr {
            td { (Labels(manifest).method(&method.label)) }
            td { code { (method.label) } }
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
        @if files == Files::Beside {
            p.small { "Tables: " @for name in manifest.table_names() { a href={ "./" (name) ".csv" } { (name) ".csv" } " " } }
        } @else {
            p.small { "This copy holds the page alone. Running the config " code { (manifest.name) } " gives every table and figure as a file." }
        }
    }
}
