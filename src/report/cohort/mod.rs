//! The report on a user's own study, and the page of each of its recordings.

mod figures;
mod methods;
mod recording;
mod summary;
mod tables;

use std::path::Path;

use maud::{Markup, html};
use rrbench_core::error::Result;

use super::PAGE;
use super::exhibits::{Files, Picture};
use super::shell::{document, url_encoded};
use crate::cohort::{COMPARISONS, Comparison, FEATURES, Findings, RivalComparison, SubjectValue};
use crate::folder::{MANIFEST, Staging};
use crate::record::table_of;
pub(crate) use methods::{Methods, Provenance};
pub(crate) use recording::{RecordingPage, redraw_recordings};
pub(crate) use summary::{opening, title};

/// Where a page is kept whose folder did not store all that it shows.
const FIRST_PAGE: &str = "first-report.html";

const ANALYSE_AGAIN: &str = "`rrbench analyse` on the recordings gives";

/// Stages the page, its figures and its tables.
pub(crate) fn write(findings: &Findings, staging: &Staging) -> Result<()> {
    staging.write(PAGE, page(findings, Files::Beside(staging))?.as_bytes())
}

/// Returns what to tell the user.
pub(crate) fn keep_first_page(folder: &Path, staging: &Staging) -> Result<Option<String>> {
    let Ok(page) = std::fs::read(folder.join(PAGE)) else { return Ok(None) };
    staging.write(FIRST_PAGE, &page)?;
    Ok(Some(format!("the page that was here is kept as {FIRST_PAGE}")))
}

/// What the report cannot draw again, and why.
pub(crate) fn lacks(findings: &Findings) -> Vec<String> {
    let kept = |what: &str, stem: &str| {
        format!(
            "the folder lacks {what}, so the figure `{stem}` was not drawn again; {ANALYSE_AGAIN} it in every format"
        )
    };
    let lacks = [
        findings.values.is_none().then(|| kept("the intervals of the subjects' means", "paired")),
        findings.remarks.under_rivals.as_ref().map(|_| kept("the other correctors' numbers", "correctors")),
        findings.remarks.methods.is_empty().then(|| {
            format!("the folder lacks the methods paragraph, the other correctors' results and the notes on reading, which only its first page held; {ANALYSE_AGAIN} them")
        }),
    ];
    lacks.into_iter().flatten().collect()
}

pub(super) fn page(findings: &Findings, files: Files) -> Result<String> {
    let (remarks, lacks) = (&findings.remarks, lacks(findings));
    let body = html! {
        header {
            p.study { "Heart rate variability, analysed by rrbench" }
            h1 { (title(findings)) }
            @for paragraph in opening(findings) { p.answer { (paragraph) } }
        }
        nav {
            @if files.are_beside() { @for name in [FEATURES, COMPARISONS, MANIFEST] { (files.link(name, name)) } }
            @if !remarks.methods.is_empty() { a href="#methods" { "Methods" } }
        }
        h2 { "How much could be used" }
        (tables::quality(findings, files)?)
        h2 { "Each subject" }
        (each_subject(findings, files)?)
        @if !findings.comparisons.is_empty() {
            h2 { "All comparisons" }
            (tables::comparisons(findings, files)?)
        }
        (other_correctors(findings, files)?)
        @if !remarks.methods.is_empty() {
            h2 #methods { "Methods" }
            p { (remarks.methods) }
            ol.small { @for source in &remarks.sources { li { (source) } } }
        }
        @if !remarks.problems.is_empty() {
            h2 #problems { "What was left out" }
            ul { @for problem in &remarks.problems { li { (problem) } } }
        }
        details {
            summary { "How the files were read" }
            ul.small { @for note in &remarks.notes { li { (note) } } }
        }
        details {
            summary { "Every recording" }
            ul { @for (name, page) in &remarks.pages { li { (files.link(page, name)) } } }
        }
        @for lack in lacks { p.small { "Note: " (lack) "." } }
    };
    Ok(document(&title(findings), body))
}

fn in_words(condition: &str) -> &str {
    if condition.is_empty() { "whole recording" } else { condition }
}

fn each_subject(findings: &Findings, files: Files) -> Result<Markup> {
    let (features, conditions) = figures::plotted(findings);
    let picture = match &findings.values {
        Some(values) => {
            let is_plotted = |own: &&SubjectValue| {
                features.iter().any(|feature| feature.name == own.feature)
                    && conditions.contains(&own.condition)
            };
            let csv = table_of(values.iter().filter(is_plotted).cloned()).to_csv();
            files.figure("paired", &figures::paired(findings, values), csv)?
        }
        None => kept(findings, "paired", files)?,
    };
    let has_intervals = (findings.values.as_ref())
        .is_none_or(|all| all.iter().any(|own| own.value.1[0] < own.value.1[1]));
    Ok(picture.captioned(html! {
        "Each point is a subject's mean over the windows that count"
        @if has_intervals { ", with its 90% interval" }
        "."
        @if conditions.len() > 1 {
            " A line joins one subject's points. Each median is over all who have a value in that condition, "
            "whereas a comparison takes only those who have both."
        }
        @if conditions.len() < findings.remarks.conditions.len() { " Only the first " (conditions.len()) " conditions are shown." }
    }))
}

fn other_correctors(findings: &Findings, files: Files) -> Result<Markup> {
    let (text, picture) = match (&findings.remarks.under_rivals, summary::lead(findings)) {
        (Some(text), _) => (text.clone(), kept(findings, "correctors", files)?),
        (None, Some(lead)) if !findings.rivals.is_empty() => {
            let all: Vec<(&str, &Comparison)> =
                [(&*findings.method, lead)].into_iter().chain(findings.rivals_on(lead)).collect();
            let row = |&(method, own): &(&str, &Comparison)| RivalComparison {
                method: method.to_owned(),
                comparison: own.clone(),
            };
            let csv = table_of(all.iter().map(row)).to_csv();
            let picture = files.figure("correctors", &figures::correctors(lead, &all), csv)?;
            (summary::under_rivals(findings, lead), picture)
        }
        _ => return Ok(html! {}),
    };
    Ok(html! {
        h2 { "Under other correctors" }
        p { (text) }
        (picture.captioned(html! { "The same windows after each corrector, with the 95% interval of the mean difference." }))
    })
}

/// A figure as the folder has it. Shown as an image, the file can do nothing to the page.
fn kept(findings: &Findings, stem: &str, files: Files) -> Result<Picture> {
    let path = |extension: &str| format!("figures/{stem}.{extension}");
    let there = ["svg", "png"].into_iter().filter(|own| findings.folder.join(path(own)).is_file());
    let image = html! { @match std::fs::read(findings.folder.join(path("svg"))) {
        Ok(svg) => img src={ "data:image/svg+xml," (url_encoded(&svg)) } alt=(stem);,
        Err(_) => p.failed { (path("svg")) " is missing." },
    } };
    let links = html! { @if files.are_beside() { span.small { @for extension in there {
        (files.link(&path(extension), extension)) " "
    } } } };
    Ok(Picture { image, links })
}
