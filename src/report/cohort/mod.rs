//! The report on a user's own study, and the page of each of its recordings.

mod figures;
mod methods;
mod recording;
mod summary;

use maud::{Markup, PreEscaped, html};
use rrbench_core::Quality;
use rrbench_core::analysis::Analysis;
use rrbench_core::error::Result;

use super::PAGE;
use super::page::document;
use crate::cohort::{Comparison, Findings, NARROW_RULE, Row};
use crate::table::short_number;
pub(crate) use methods::Provenance;
pub(crate) use recording::RecordingPage;
use summary::{Lead, p_value};

/// Notes on reading that the page lists.
const MOST_NOTES: usize = 500;

pub(crate) struct Report {
    /// Each by its path from the folder.
    pub files: Vec<(String, Vec<u8>)>,
    /// The paragraphs that it opens with.
    pub summary: Vec<String>,
}

/// `notes` say how the files were read.
pub(crate) fn report(
    findings: &Findings,
    analysis: &Analysis,
    provenance: Provenance,
    notes: &[String],
) -> Result<Report> {
    let lead = Lead::of(findings);
    let summary = summary::paragraphs(findings, lead.as_ref());
    let has_intervals = findings
        .rows
        .iter()
        .flat_map(|row| &row.window)
        .flat_map(|window| &window.features)
        .any(|own| own.estimate.is_ok_and(|own| own.interval.is_some()));
    let mut files = Vec::new();
    let mut drawn = |name: &str, figure: super::plot::Figure, caption: &str| -> Result<Markup> {
        let (drawing, path) = (figure.draw(super::plot::Width::Screen)?, format!("figures/{name}"));
        files.extend(
            drawing.files()?.map(|(extension, bytes)| (format!("{path}.{extension}"), bytes)),
        );
        Ok(
            html! { figure { (PreEscaped(drawing.svg())) figcaption { (caption) " " a href={(path) ".pdf"} { "PDF" } " " a href={(path) ".svg"} { "SVG" } " " a href={(path) ".png"} { "PNG" } } } },
        )
    };
    let paired = drawn(
        "paired",
        figures::paired(findings),
        "Each grey line is a subject, with the 90% interval of each value. These are the values that were compared.",
    )?;
    let of_rivals =
        "The same windows after each corrector, with the 95% interval of the mean difference.";
    let rivals = lead.as_ref().filter(|_| !findings.rivals.is_empty());
    let rivals = rivals
        .map(|lead| {
            Ok::<_, rrbench_core::Error>((
                lead,
                drawn(
                    "correctors",
                    figures::correctors(findings, lead, analysis.method().name()),
                    of_rivals,
                )?,
            ))
        })
        .transpose()?;
    let body = html! {
        header {
            p.study { "Heart rate variability, analysed by rrbench" }
            h1 { (summary::title(findings)) }
            @for paragraph in &summary { p.answer { (paragraph) } }
        }
        nav { a href="features.csv" { "features.csv" } a href="comparisons.csv" { "comparisons.csv" } a href="manifest.json" { "manifest.json" } a href="#methods" { "Methods" } }
        h2 { "How much could be used" }
        p.caption { (Quality::rule(has_intervals)) " Each cell gives the share of beats that were missing, and opens its recording." }
        (quality_map(findings))
        h2 { "Each subject" }
        (paired)
        @if !findings.comparisons.is_empty() {
            h2 { "All comparisons" }
            (comparisons(findings))
        }
        @if let Some((lead, figure)) = rivals {
            h2 { "Under other correctors" }
            p { (summary::under_rivals(findings, lead)) }
            (figure)
        }
        h2 #methods { "Methods" }
        (methods::paragraph(findings, analysis, provenance, has_intervals))
        @if !findings.problems.is_empty() {
            h2 #problems { "What was left out" }
            ul { @for problem in &findings.problems { li { (problem) } } }
        }
        details {
            summary { "How the files were read" }
            ul.small { @for note in notes.iter().take(MOST_NOTES) { li { (note) } } }
        }
        details {
            summary { "Every recording" }
            ul { @for (name, page) in &findings.pages { li { a href=(page) { (name) } } } }
        }
    };
    files.push((PAGE.to_owned(), document(&summary::title(findings), body).into()));
    Ok(Report { files, summary })
}

fn in_words(condition: &str) -> &str {
    if condition.is_empty() { "whole recording" } else { condition }
}

/// A subject's windows in a condition count as the quality that half of them reach.
fn cell_quality(rows: &[&Row]) -> Option<Quality> {
    let mut all: Vec<Quality> = rows.iter().map(|row| row.quality()).collect();
    all.sort();
    all.get(all.len().checked_sub(1)? / 2).copied()
}

fn quality_map(findings: &Findings) -> Markup {
    let cell = |own: &[&Row], condition: &String| {
        let rows: Vec<&Row> =
            own.iter().copied().filter(|row| row.condition == *condition).collect();
        let missing = rows
            .iter()
            .map(|row| row.window.as_ref().map_or(1.0, |window| window.missing.share))
            .sum::<f64>()
            / rows.len() as f64;
        let usable = rows.iter().filter(|row| row.quality() != Quality::Unusable).count();
        html! {
            @match cell_quality(&rows) {
                None => td {},
                Some(quality) => td class=(quality) {
                    a href=[findings.pages.get(&rows[0].file)] { (quality) " " span.small { (format!("{:.0}%", 100.0 * missing)) } }
                    @if rows.len() > 1 { span.spread { (usable) " of " (rows.len()) " windows usable" } }
                },
            }
        }
    };
    html! {
        div.table { table.map {
            thead { tr { th { "Subject" } @for condition in &findings.conditions { th { (in_words(condition)) } } } }
            tbody {
                @for own in findings.rows.chunk_by(|a, b| a.subject == b.subject) {
                    @let own: Vec<&Row> = own.iter().collect();
                    tr { th { (own[0].subject) } @for condition in &findings.conditions { (cell(&own, condition)) } }
                }
            }
        } }
    }
}

fn comparisons(findings: &Findings) -> Markup {
    let line = |own: &Comparison| {
        html! {
            td { (own.b) " − " (own.a) }
            td.number { (own.n) }
            td.number { (short_number(own.difference)) }
            td.number { @if !own.low.is_nan() { (short_number(own.low)) " to " (short_number(own.high)) } }
            td.number { (p_value(own.p)) }
            td.number { @if own.p_adjusted < 0.05 { b { (p_value(own.p_adjusted)) } } @else { (p_value(own.p_adjusted)) } }
        }
    };
    html! {
        p.caption { "The mean difference within the subjects who have a usable value in both conditions. From an unusable window only " (NARROW_RULE) " counts, which is mostly the mean rate; it then stands for the moments that were recorded. The adjusted p allows for every test in this table." }
        div.table { table {
            thead { tr { th { "Feature" } th { "Conditions" } @for name in ["Subjects", "Difference", "95% interval", "p", "Adjusted p"] { th.number { (name) } } } }
            @for (own, feature) in findings.comparisons.chunks(findings.comparisons.len() / findings.features.len()).zip(&findings.features) {
                tbody { @for (index, one) in own.iter().enumerate() { tr { @if index == 0 { th rowspan=(own.len()) { (figures::labelled(feature)) } } (line(one)) } } }
            }
        } }
    }
}
