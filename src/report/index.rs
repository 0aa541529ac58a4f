//! `index.html`: one page over several reports, grouped by the paper that each run tests.

use std::ffi::OsString;
use std::path::Path;

use maud::{Markup, html};
use rrbench_core::error::{AtPath, Result};

use super::answer::{answers, question};
use super::page::answer;
use super::shell::{document, url_encoded};
use super::{PAGE, cohort};
use crate::builtin;
use crate::cohort::Findings;
use crate::experiment::Manifest;
use crate::folder::{Kind, Listing};

const TITLE: &str = "rrbench studies";

/// Marks a page as ours, so that a user's own `index.html` is never replaced.
const MARK: &str = "This index was written by rrbench.";

/// In the order of the page.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Group {
    Analyses,
    /// Runs of configs that rrbench does not ship, and that test no paper.
    OwnRuns,
    BuiltIn,
    /// By the work that is cited, or by the config.
    Named(String),
}

impl Group {
    fn heading(&self) -> &str {
        match self {
            Self::Analyses => "Analyses of recordings",
            Self::OwnRuns => "Your own studies",
            Self::BuiltIn => "Which corrector to use",
            Self::Named(heading) => heading,
        }
    }
}

struct Entry {
    group: Group,
    /// Among the built-in configs, which are listed with each group's main study first.
    position: usize,
    section: Markup,
}

/// What has a manifest directly under `folder`, by name: its kind, or why that cannot be told.
pub(crate) fn folders_in(folder: &Path) -> Result<Vec<(OsString, Result<Kind>)>> {
    let mut found = Vec::new();
    for entry in folder.read_dir().at(folder)? {
        let entry = entry.at(folder)?;
        let listing = Listing::of(&entry.path()).transpose();
        found.extend(listing.map(|own| (entry.file_name(), own.map(|listing| listing.kind))));
    }
    found.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(found)
}

/// Lists those of the folders under `above` that can be read, on a page in `folder`. Returns false
/// if the page's name is taken.
pub(crate) fn write_index(above: &Path, folder: &Path) -> Result<bool> {
    let path = folder.join("index.html");
    if path.exists() && !std::fs::read_to_string(&path).is_ok_and(|old| old.contains(MARK)) {
        return Ok(false);
    }
    let entry = |(name, kind): (OsString, Result<Kind>)| {
        let page = format!("{}/{PAGE}", url_encoded(name.as_encoded_bytes()));
        match kind.ok()? {
            Kind::Run => of_run(&above.join(name), &page).ok(),
            Kind::Analysis => of_analysis(&above.join(name), &page).ok(),
            Kind::Figures => None,
        }
    };
    let mut entries: Vec<Entry> = folders_in(above)?.into_iter().filter_map(entry).collect();
    entries.sort_by(|a, b| (&a.group, a.position).cmp(&(&b.group, b.position)));
    let groups: Vec<&[Entry]> = entries.chunk_by(|a, b| a.group == b.group).collect();
    let body = html! {
        h1 { (TITLE) }
        @if groups.len() > 1 { ul { @for (index, group) in groups.iter().enumerate() {
            li { a href={ "#group-" (index) } { (group[0].group.heading()) } }
        } } }
        @for (index, group) in groups.iter().enumerate() {
            h2 id={ "group-" (index) } { (group[0].group.heading()) }
            @for entry in *group { section { (entry.section) } }
        }
        p.small { (MARK) }
    };
    let unfinished = folder.join(".index.html.part");
    std::fs::write(&unfinished, document(TITLE, body)).at(&unfinished)?;
    std::fs::rename(&unfinished, &path).at(&path).map(|()| true)
}

fn of_run(run: &Path, page: &str) -> Result<Entry> {
    let manifest = Manifest::read(run)?;
    let results = manifest.results(run)?;
    let mut answers = answers(&manifest, &results);
    if answers.iter().any(|answer| !answer.dataset.synthetic) {
        answers.retain(|answer| !answer.dataset.synthetic);
    }
    let position = builtin::configs().position(|(name, _)| name == manifest.name);
    let work = manifest.paper.as_ref().map(|paper| work_cited(&paper.citation));
    let group = match manifest.group.as_deref().or(work) {
        Some(heading) => Group::Named(heading.to_owned()),
        None if position.is_some() => Group::BuiltIn,
        None => Group::OwnRuns,
    };
    let section = html! {
        p.study { (manifest.title) }
        h3 { a href=(page) { (question(&manifest)) } }
        @for one in &answers { (answer(one)) }
    };
    Ok(Entry { group, position: position.unwrap_or(usize::MAX), section })
}

fn of_analysis(folder: &Path, page: &str) -> Result<Entry> {
    let findings = Findings::read(folder)?;
    let section = html! {
        p.study { (folder.file_name().unwrap_or_default().to_string_lossy()) }
        h3 { a href=(page) { (cohort::title(&findings)) } }
        @for paragraph in cohort::opening(&findings) { p.answer { (paragraph) } }
    };
    Ok(Entry { group: Group::Analyses, position: 0, section })
}

/// A citation up to its year: what follows names one of the work's studies, or its pages.
fn work_cited(citation: &str) -> &str {
    let is_year = |word: &str| word.len() == 4 && matches!(word.parse(), Ok(1900..=2100));
    let ends = citation.match_indices([',', '.', ':']).map(|(at, _)| at);
    let mut works = ends.map(|at| &citation[..at]);
    works.find(|work| work.rsplit(' ').next().is_some_and(is_year)).unwrap_or(citation)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_studies_of_one_work_cite_the_same() {
        let work = "A and B, Sensors 22(5):1984, 2022";
        for ending in [".", ": the watch study.", ", pp. 1-4", ""] {
            assert_eq!(work_cited(&format!("{work}{ending}")), work);
        }
    }
}
