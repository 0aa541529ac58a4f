//! The tables of a study: what could be used, and every comparison.

use maud::{Markup, html};
use rrbench_core::Quality;
use rrbench_core::error::Result;
use rrbench_core::features::Feature;
use rrbench_core::numeric::stats::mean;

use super::figures::labelled;
use super::in_words;
use super::summary::{LEVEL, p_value, percent};
use crate::cohort::{
    Comparison, Fibrillation, Findings, NARROW_RULE, SHARES_RULE, WindowRow, is_share,
};
use crate::report::exhibits::Files;
use crate::report::sheet::{Emphasis, Entry, Grid, Heading, Sheet};
use crate::table::short_number;

/// A subject's windows in one condition.
struct Attended<'a> {
    /// What half of them reach.
    quality: Quality,
    /// The mean share of their beats, in %.
    missing: f64,
    /// The mean shares that were corrected and ectopic, in words, where they are known.
    changed: Option<String>,
    usable: usize,
    windows: usize,
    file: &'a str,
}

impl<'a> Attended<'a> {
    fn of(windows: &'a [WindowRow], condition: &str) -> Option<Self> {
        let own: Vec<&WindowRow> =
            windows.iter().filter(|row| row.condition == condition).collect();
        let mut qualities: Vec<Quality> = own.iter().map(|row| row.quality()).collect();
        qualities.sort();
        let share = |of: fn(&WindowRow) -> f64, what: &str| {
            let known = Vec::from_iter(own.iter().map(|row| of(row)).filter(|own| !own.is_nan()));
            (!known.is_empty()).then(|| format!("{}% {what}", percent(mean(&known))))
        };
        let shares = [
            share(|row| row.corrected_share, "corrected"),
            share(|row| row.ectopic_share, "ectopic"),
        ];
        Some(Self {
            quality: qualities[own.len().checked_sub(1)? / 2],
            missing: mean(&Vec::from_iter(own.iter().map(|row| row.missing_share))),
            changed: shares.into_iter().flatten().reduce(|a, b| format!("{a}, {b}")),
            usable: qualities.partition_point(|&quality| quality != Quality::Unusable),
            windows: own.len(),
            file: &own[0].file,
        })
    }

    /// The lines below its quality.
    fn details(&self) -> Vec<String> {
        let count = || format!("{} of {} windows usable", self.usable, self.windows);
        self.changed.clone().into_iter().chain((self.windows > 1).then(count)).collect()
    }
}

pub(super) fn quality(findings: &Findings, files: Files) -> Result<Markup> {
    let remarks = &findings.remarks;
    let subjects = findings.windows.chunk_by(|a, b| a.subject == b.subject);
    let lines: Vec<(&str, Vec<Option<Attended>>)> = subjects
        .map(|own| {
            (
                &*own[0].subject,
                remarks.conditions.iter().map(|name| Attended::of(own, name)).collect(),
            )
        })
        .collect();
    let has_several = lines.iter().flat_map(|line| &line.1).flatten().any(|own| own.windows > 1);
    let has_shares = findings.windows.iter().any(|row| !row.corrected_share.is_nan());
    let caption = format!(
        "{}{} Each cell gives the share of beats that were missing{}.{}",
        remarks.quality_rule,
        (remarks.fibrillation.and_then(Fibrillation::sentence))
            .map_or(String::new(), |sentence| format!(" {sentence}")),
        if has_several { ", and the quality that at least half of its windows reach" } else { "" },
        if has_shares {
            " Of what was recorded, it gives the share of intervals that were corrected and, where \
             that can be told, of beats that were ectopic."
        } else {
            ""
        }
    );
    let entry = |own: &Attended| Entry {
        spread: match own.details().join("; ") {
            none if none.is_empty() => none,
            details => format!("({details})"),
        },
        ..format!("{}, {:.0}%", own.quality, own.missing).into()
    };
    let line = |(subject, cells): &(&str, Vec<Option<Attended>>)| {
        let entries = cells.iter().map(|own| own.as_ref().map(entry).unwrap_or_default());
        std::iter::once(Entry::from(*subject)).chain(entries).collect()
    };
    let names =
        std::iter::once("Subject").chain(remarks.conditions.iter().map(|name| in_words(name)));
    let grid = Grid {
        columns: names.map(Heading::words).collect(),
        blocks: vec![lines.iter().map(line).collect()],
        ..Grid::default()
    };
    let title = "Quality of the recordings.".to_owned();
    let sheet = Sheet { title, caption, grids: vec![grid], notes: Vec::new() };
    // On the page, the same cells have colours and links.
    let cell = |own: &Attended| {
        let page = remarks.pages.get(own.file).filter(|_| files.are_beside());
        html! { td class=(own.quality) {
            a href=[page.map(|page| format!("./{page}"))] { (own.quality) " " span.small { (format!("{:.0}% missing", own.missing)) } }
            @for detail in own.details() { span.spread { (detail) } }
        } }
    };
    Ok(html! {
        p.caption { (sheet.caption) @if files.are_beside() { " A cell opens its recording. " } (files.table("quality", &sheet)?) }
        div.table { table.map {
            thead { tr { @for column in &sheet.grids[0].columns { th { (column.text) } } } }
            tbody { @for (subject, cells) in &lines { tr {
                th { (subject) }
                @for own in cells { @match own { Some(own) => (cell(own)), None => td {} } }
            } } }
        } }
    })
}

pub(super) fn comparisons(findings: &Findings, files: Files) -> Result<Markup> {
    let line = |(index, own): (usize, &Comparison)| {
        let feature = Feature::named(&own.feature).map_or(own.feature.clone(), labelled);
        let [low, high] = [own.low, own.high].map(short_number);
        vec![
            Entry::from(feature).with(if index > 0 { Emphasis::Repeated } else { Emphasis::None }),
            format!("{} − {}", own.b, own.a).into(),
            own.n.to_string().into(),
            short_number(own.difference).into(),
            if low.is_empty() { low } else { format!("{low} to {high}") }.into(),
            p_value(own.p).into(),
            Entry::from(p_value(own.p_adjusted)).with(if own.p_adjusted < LEVEL {
                Emphasis::Bold
            } else {
                Emphasis::None
            }),
        ]
    };
    let numbers =
        ["Subjects", "Difference", "95% interval", "p", "Adjusted p"].map(Heading::number);
    let by_feature = findings.comparisons.chunk_by(|a, b| a.feature == b.feature);
    let grid = Grid {
        columns: ["Feature", "Conditions"].map(Heading::words).into_iter().chain(numbers).collect(),
        blocks: by_feature.map(|own| own.iter().enumerate().map(line).collect()).collect(),
        ..Grid::default()
    };
    let mut caption = format!(
        "The mean difference within the subjects who have a usable value in both conditions. From an \
         unusable window only {NARROW_RULE} counts, which is mostly the mean rate; it then stands for \
         the moments that were recorded. The adjusted p allows for every test in this table, and the \
         interval does not."
    );
    if findings.features.iter().any(|own| is_share(&own.name)) {
        caption += &format!(" {SHARES_RULE}");
    }
    let title = "Differences between conditions.".to_owned();
    let sheet = Sheet { title, caption, grids: vec![grid], notes: Vec::new() };
    Ok(sheet.html(files.table("comparisons", &sheet)?))
}
