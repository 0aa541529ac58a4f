//! Folders of the first release hold two tables and a page. What later ones store beside those is
//! worked out from the tables, or read back from the page.

use std::collections::BTreeMap;
use std::path::Path;

use rrbench_core::features::Feature;
use rrbench_core::numeric::stats::mean;

use super::compare::counts;
use super::{Comparison, Remarks, SubjectValue, WindowRow, distinct};
use crate::record::{Bounded, Columns};
use crate::table::Table;

/// None if a value is the mean of several uncertain windows, whose draws were not stored.
pub(super) fn values(wide: &Table, features: &[&Feature]) -> Option<Vec<SubjectValue>> {
    let mut values = Vec::new();
    for feature in features {
        let mut windows: BTreeMap<(String, String), Vec<Bounded>> = BTreeMap::new();
        for row in wide.rows() {
            let (window, own) = (WindowRow::read("", row), Bounded::read(&feature.name, row));
            if !own.0.is_nan() && counts(window.quality(), Some(own.1)) {
                windows.entry((window.condition, window.subject)).or_default().push(own);
            }
        }
        for ((condition, subject), own) in windows {
            let value = match own[..] {
                [only] => only,
                _ if own.iter().any(|Bounded(_, [low, high])| low < high) => return None,
                _ => Bounded(mean(&Vec::from_iter(own.iter().map(|own| own.0))), [f64::NAN; 2]),
            };
            values.push(SubjectValue { feature: feature.name.clone(), subject, condition, value });
        }
    }
    Some(values)
}

/// What the page lacks stays empty.
pub(super) fn remarks(
    folder: &Path,
    files: &BTreeMap<String, u64>,
    failed: &[String],
    windows: &[WindowRow],
    comparisons: &[Comparison],
) -> Remarks {
    let page = &std::fs::read_to_string(folder.join("report.html")).unwrap_or_default();
    let text = |start: &str, end: &str| between(page, start, end).map(unescaped);
    let items = |list: Option<&str>| -> Vec<String> {
        let items = list.unwrap_or_default().split_inclusive("</li>");
        items.filter_map(|item| between(item, "<li>", "</li>")).map(unescaped).collect()
    };
    let methods = text("<h2 id=\"methods\">Methods</h2><p>", "</p>").unwrap_or_default();
    let mut problems = items(between(page, "What was left out</h2><ul>", "</ul>"));
    if problems.is_empty() {
        problems.extend(failed.iter().map(|failure| format!("error: {failure}")));
    }
    let links = between(page, "Every recording</summary><ul>", "</ul>").unwrap_or_default();
    let named = |path: &String| {
        let name = between(links, &format!("<a href=\"{path}\">"), "</a>");
        (name.map_or_else(|| path.clone(), unescaped), path.clone())
    };
    let compared = comparisons.iter().flat_map(|own| [&own.a, &own.b]);
    Remarks {
        conditions: distinct(compared.chain(windows.iter().map(|row| &row.condition))),
        quality_rule: text("could be used</h2><p class=\"caption\">", " Each cell gives")
            .unwrap_or_default(),
        has_noise: methods.contains("noisy ones"),
        methods,
        sources: items(between(page, "<ol class=\"small\">", "</ol>")),
        problems,
        notes: items(between(page, "were read</summary><ul class=\"small\">", "</ul>")),
        pages: files.keys().filter(|path| path.starts_with("recordings/")).map(named).collect(),
        under_rivals: text("Under other correctors</h2><p>", "</p>"),
        fibrillation: None,
    }
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> Option<&'a str> {
    Some(text.split_once(start)?.1.split_once(end)?.0)
}

fn unescaped(html: &str) -> String {
    html.replace("&lt;", "<").replace("&gt;", ">").replace("&quot;", "\"").replace("&amp;", "&")
}
