//! `index.html`: one page over several runs.

use std::path::Path;

use maud::html;

use super::page::{document, findings};
use crate::error::{AtPath, Result};
use crate::experiment::Manifest;

/// Marks a page as ours, so that a user's own `index.html` is never replaced.
const MARK: &str = "This index was written by rrbench.";

/// Lists every finished run directly under `folder`. Returns false if the name is taken.
pub(crate) fn write_index(folder: &Path) -> Result<bool> {
    let path = folder.join("index.html");
    if path.exists() && !std::fs::read_to_string(&path).is_ok_and(|old| old.contains(MARK)) {
        return Ok(false);
    }
    let mut runs = Vec::new();
    for entry in folder.read_dir().at(folder)? {
        let run = entry.at(folder)?.path();
        if let Ok(manifest) = Manifest::read(&run) {
            let name = run.file_name().unwrap_or_default().to_string_lossy().into_owned();
            runs.push((name, manifest.results(&run)?, manifest));
        }
    }
    runs.sort_by(|a, b| a.0.cmp(&b.0));
    let body = html! {
        @for (name, results, manifest) in &runs {
            h2 { a href={ (url_encoded(name)) "/report.html" } { (manifest.title) } }
            @if let Some(paper) = &manifest.paper { p.small { "After " (paper.citation) } }
            (findings(manifest, results))
        }
        p.small { (MARK) }
    };
    let unfinished = folder.join(".index.html.part");
    std::fs::write(&unfinished, document("rrbench studies", body)).at(&unfinished)?;
    std::fs::rename(&unfinished, &path).at(&path).map(|()| true)
}

fn url_encoded(name: &str) -> String {
    let encode = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"_-.".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    name.bytes().map(encode).collect()
}
