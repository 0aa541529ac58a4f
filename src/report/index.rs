//! `index.html`: one page over several runs.

use std::ffi::OsString;
use std::path::Path;

use maud::html;
use rrbench_core::error::{AtPath, Result};

use super::answer::{answers, question};
use super::page::{answer, document};
use crate::experiment::Manifest;

const TITLE: &str = "rrbench studies";

/// Marks a page as ours, so that a user's own `index.html` is never replaced.
const MARK: &str = "This index was written by rrbench.";

/// The names of the finished runs directly under `folder`, in order.
pub(crate) fn runs_in(folder: &Path) -> Result<Vec<OsString>> {
    let mut names = Vec::new();
    for entry in folder.read_dir().at(folder)? {
        let entry = entry.at(folder)?;
        names.extend(Manifest::read(&entry.path()).is_ok().then(|| entry.file_name()));
    }
    names.sort();
    Ok(names)
}

/// Lists the runs under `runs` on a page in `folder`. Returns false if the page's name is taken.
pub(crate) fn write_index(runs: &Path, folder: &Path) -> Result<bool> {
    let path = folder.join("index.html");
    if path.exists() && !std::fs::read_to_string(&path).is_ok_and(|old| old.contains(MARK)) {
        return Ok(false);
    }
    let entry = |name: OsString| {
        let run = runs.join(&name);
        let manifest = Manifest::read(&run)?;
        let results = manifest.results(&run)?;
        let mut answers = answers(&manifest, &results);
        if answers.iter().any(|answer| !answer.dataset.synthetic) {
            answers.retain(|answer| !answer.dataset.synthetic);
        }
        Ok(html! { section {
            p.study { (manifest.title) }
            h3 { a href={ (url_encoded(&name.to_string_lossy())) "/report.html" } { (question(&manifest)) } }
            @for one in &answers { (answer(one)) }
        } })
    };
    let entries = runs_in(runs)?.into_iter().map(entry).collect::<Result<Vec<_>>>()?;
    let body = html! { h1 { (TITLE) } @for entry in entries { (entry) } p.small { (MARK) } };
    let unfinished = folder.join(".index.html.part");
    std::fs::write(&unfinished, document(TITLE, body)).at(&unfinished)?;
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
