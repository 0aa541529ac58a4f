//! `report.html`: the question, its answer and one figure; then the rest, the settings and the credits.

use maud::{Markup, html};
use rrbench_core::error::Result;
use rrbench_core::settings::plain;

use super::answer::{Answer, answers, question};
use super::exhibits::{Files, Picture, Shelf};
use super::figures::Planned;
use super::labels::Labels;
use super::rows::datasets;
use super::sheet::{Emphasis, Entry, Grid, Heading, Sheet};
use super::shell::document;
use super::{standard, tables, verdicts};
use crate::experiment::{DatasetInfo, Finding, Manifest, Results, StudyMethod};

/// Methods that the page lists in full.
const MOST_LISTED: usize = 25;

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
    figures: &[(&Planned, Picture)],
    dataset: &str,
) -> Option<usize> {
    let fits = |planned: &Planned| planned.dataset.is_empty() || planned.dataset == dataset;
    let is_named = |planned: &Planned| manifest.lead.figure.as_ref() == Some(&planned.spec.name);
    (figures.iter().position(|(planned, _)| fits(planned) && is_named(planned)))
        .or_else(|| figures.iter().position(|(planned, _)| fits(planned)))
}

pub(super) fn render(
    manifest: &Manifest,
    results: &Results,
    figures: &[(&Planned, Picture)],
    files: Files,
) -> Result<String> {
    let shelf = &Shelf::new(files);
    let (labels, answers) = (Labels(manifest), answers(manifest, results));
    let lead =
        answers.first().and_then(|first| lead_figure(manifest, figures, &first.dataset.name));
    let datasets = datasets(manifest);
    let own_tables: Vec<_> =
        manifest.tables.iter().flat_map(|spec| tables::sheets(spec, manifest, results)).collect();
    let [ranking, failures, errors] =
        standard::tables(manifest, results).map(|spec| tables::sheets(&spec, manifest, results));
    let of = |tables: &[(String, Sheet)], name: &str| {
        shelf.show(tables.iter().filter(|(dataset, _)| dataset == name).map(|own| &own.1), name)
    };
    let figures_of = |name: &str| {
        html! { @for (index, (planned, picture)) in figures.iter().enumerate() {
            @if planned.dataset == name && Some(index) != lead { (figure(planned, picture)) }
        } }
    };
    let body = html! {
        header {
            p.study { (manifest.title) }
            h1 { (question(manifest)) }
            @if let Some(first) = answers.first() { (answer(first)) }
            @if let Some((planned, picture)) = lead.map(|index| &figures[index]) { (figure(planned, picture)) }
        }
        @for other in answers.iter().skip(1) { (answer(other)) }
        nav {
            @if manifest.paper.is_some() { a href="#paper" { "The paper" } " " }
            @for (index, dataset) in datasets.iter().enumerate() { a href={ "#data-" (index) } { (labels.dataset(dataset)) } " " }
            a href="#settings" { "Settings" } " " a href="#credits" { "Credits" }
        }
        @if !manifest.about.is_empty() { h2 { "The study" } p { (manifest.about) } }
        @if !manifest.skipped.is_empty() { p.small { "Not on disk, and so left out: " (manifest.skipped.join(", ")) "." } }
        (figures_of("")) (of(&own_tables, "")?)
        (claims(manifest, results, &datasets, shelf)?)
        @for (index, dataset) in datasets.iter().enumerate() {
            h2 id={ "data-" (index) } { (labels.dataset(dataset)) }
            (description(dataset))
            (figures_of(&dataset.name))
            (of(&own_tables, &dataset.name)?)
            @if manifest.methods.len() > MOST_LISTED {
                details { summary { "The ranking" } (of(&ranking, &dataset.name)?) }
            } @else if manifest.methods.len() > 1 { (of(&ranking, &dataset.name)?) }
            (shelf.show(&verdicts::published(labels, results, dataset), &dataset.name)?)
            (findings(results, dataset))
            @if failures.iter().any(|(name, _)| *name == dataset.name) {
                details { summary { "Why trials have no value" } (of(&failures, &dataset.name)?) }
            }
            // With a large sweep these tables would take megabytes; summary.csv has them.
            @if manifest.methods.len() <= MOST_LISTED {
                details { summary { "The error in every cell" } (of(&errors, &dataset.name)?) }
            }
        }
        (settings(manifest, files, shelf)?)
        h2 #credits { "Credits" }
        ul { @for dataset in &datasets { li { b { (labels.dataset(dataset)) ": " } (dataset.credit) } } }
        p.small { "Made by rrbench " (manifest.program.version) ", build " (manifest.program.build) ". Run " (manifest.fingerprint) "." }
    };
    Ok(document(&manifest.title, body))
}

fn claims(
    manifest: &Manifest,
    results: &Results,
    datasets: &[&DatasetInfo],
    shelf: &Shelf,
) -> Result<Markup> {
    let Some(paper) = &manifest.paper else { return Ok(html! {}) };
    let judging: Vec<&DatasetInfo> =
        datasets.iter().copied().filter(|dataset| paper.simulated || !dataset.synthetic).collect();
    Ok(html! {
        h2 #paper { "The paper" }
        p { (paper.citation) }
        @if judging.is_empty() { p { "This run has synthetic data only, so it gives no verdict on the paper." } }
        ul { @for dataset in &judging { @if let Some(sentence) = verdicts::sentence(results, dataset) {
            li { b { (Labels(manifest).dataset(dataset)) ". " } (sentence) }
        } } }
        (verdicts::claims(Labels(manifest), results, if judging.is_empty() { datasets } else { &judging }, shelf)?)
        @if !paper.differences.is_empty() {
            h3 { "Where our data or protocol differs" }
            ul { @for difference in &paper.differences { li { (difference) } } }
        }
    })
}

fn description(dataset: &DatasetInfo) -> Markup {
    html! { p {
        (dataset.subjects) " subjects, " (dataset.segments) " segments, " (dataset.windows) " windows"
        @if let Some(window) = dataset.window { " of " (window.length) " s with a step of " (window.step) " s" }
        "; repeats: " (dataset.repeats) ". " (dataset.selection)
        @for note in &dataset.notes { " " (note) }
    } }
}

fn figure(planned: &Planned, picture: &Picture) -> Markup {
    picture.captioned(html! {
        @if !planned.is_titled { b { @for line in [&planned.spec.title, &planned.subtitle] { @if !line.is_empty() { (line) ". " } } } }
        (planned.spec.caption)
    })
}

fn settings(manifest: &Manifest, files: Files, shelf: &Shelf) -> Result<Markup> {
    let parameters = |method: &StudyMethod| {
        method
            .parameters
            .iter()
            .map(|(key, value)| format!("{key} = {}", plain(value)))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let line = |method: &StudyMethod| {
        let fewer =
            method.most_repeats.map(|most| format!("; only the first {most} of the repeats"));
        let scaled = "; each feature times a constant that is fitted on the other subjects";
        let parameters = parameters(method) + if method.is_calibrated { scaled } else { "" };
        vec![
            Labels(manifest).method(&method.label).into(),
            Entry::from(&method.label).with(Emphasis::Code),
            if method.knows_positions { "positions and counts" } else { "no" }.into(),
            if method.is_causal { "no" } else { "yes" }.into(),
            (parameters + &fewer.unwrap_or_default()).into(),
        ]
    };
    let columns =
        ["Method", "Label", "Told the losses", "Looks ahead", "Parameters, before any tuning"];
    let grid = Grid {
        columns: columns.map(Heading::words).into(),
        blocks: vec![manifest.methods.iter().map(line).collect()],
        ..Grid::default()
    };
    let sheet = Sheet { title: "Methods.".into(), grids: vec![grid], ..Sheet::default() };
    let methods = shelf.show([&sheet], "")?;
    Ok(html! {
        h2 #settings { "Settings" }
        @if manifest.methods.len() > MOST_LISTED { details { summary { "The " (manifest.methods.len()) " methods" } (methods) } } @else { (methods) }
        details { summary { "The config, with every default filled in" } pre { (format!("{:#}", manifest.config)) } }
        @if files.are_beside() {
            p.small { "Tables: " @for name in manifest.table_names() { a href={ "./" (name) ".csv" } { (name) ".csv" } " " } }
        } @else {
            p.small { "This copy holds the page alone. Running the config " code { (manifest.name) } " gives every table and figure as a file." }
        }
    })
}
