//! A report's figures and tables: on its page, and beside it in the same formats for every report.

use std::cell::RefCell;
use std::collections::HashSet;

use maud::{Markup, PreEscaped, html};
use rrbench_core::error::Result;

use super::figures::slug;
use super::plot::{Figure, Width};
use super::sheet::Sheet;
use crate::folder::Staging;

/// Where the files go that a page links to.
#[derive(Clone, Copy)]
pub(super) enum Files<'a> {
    Beside(&'a Staging),
    /// The page stands alone, and links to nothing.
    Elsewhere,
}

/// A figure as a page shows it.
pub(super) struct Picture {
    pub image: Markup,
    pub links: Markup,
}

impl Picture {
    pub fn captioned(&self, caption: Markup) -> Markup {
        html! { figure { (self.image) figcaption { (caption) " " (self.links) } } }
    }
}

/// Whether a redraw makes this file anew.
pub(crate) fn is_exhibit(name: &str) -> bool {
    name.starts_with("figures/") || name.starts_with("tables/")
}

impl Files<'_> {
    pub fn are_beside(self) -> bool {
        matches!(self, Self::Beside(_))
    }

    /// `csv` holds the numbers behind the figure.
    pub fn figure(self, stem: &str, figure: &Figure, csv: Vec<u8>) -> Result<Picture> {
        let drawing = figure.draw(Width::Screen)?;
        let formats = || Ok(drawing.files()?.into_iter().chain([("csv", csv)]).collect());
        let links = self.offer(&format!("figures/{stem}"), formats)?;
        // Every text in it is already escaped.
        Ok(Picture { image: PreEscaped(drawing.svg().to_owned()), links })
    }

    /// Returns the links.
    pub fn table(self, stem: &str, sheet: &Sheet) -> Result<Markup> {
        let formats = || Ok(vec![("tex", sheet.latex().into()), ("csv", sheet.csv())]);
        self.offer(&format!("tables/{stem}"), formats)
    }

    /// Writes one thing in each of its `formats`, named by their extensions, and links to them.
    fn offer(
        self,
        path: &str,
        formats: impl FnOnce() -> Result<Vec<(&'static str, Vec<u8>)>>,
    ) -> Result<Markup> {
        let Self::Beside(staging) = self else { return Ok(html! {}) };
        let formats = formats()?;
        for (extension, bytes) in &formats {
            staging.write(&format!("{path}.{extension}"), bytes)?;
        }
        Ok(html! { span.small { @for (extension, _) in formats {
            a href={ (path) "." (extension) } { (extension) } " "
        } } })
    }

    /// `text`, as a link if the file at `path` lies beside the page.
    pub fn link(self, path: &str, text: &str) -> Markup {
        html! { @if self.are_beside() { a href={ "./" (path) } { (text) } } @else { (text) } }
    }
}

/// The tables of one page, each of which gets a name of its own.
pub(super) struct Shelf<'a> {
    files: Files<'a>,
    taken: RefCell<HashSet<String>>,
}

impl<'a> Shelf<'a> {
    pub fn new(files: Files<'a>) -> Self {
        Self { files, taken: RefCell::default() }
    }

    /// Writes the files of a `sheet` on this `dataset`, which may be empty, and links to them.
    pub fn links(&self, sheet: &Sheet, dataset: &str) -> Result<Markup> {
        let name = sheet.title.split(':').next().unwrap_or_default();
        let words = |text: &str| {
            slug(text).split('-').filter(|w| !w.is_empty()).collect::<Vec<_>>().join("-")
        };
        let parts: Vec<String> =
            [name, dataset].map(words).into_iter().filter(|part| !part.is_empty()).collect();
        let plain = if parts.is_empty() { "table".to_owned() } else { parts.join("_") };
        let mut stems = std::iter::once(plain.clone()).chain((2..).map(|n| format!("{plain}_{n}")));
        let stem = stems.find(|stem| self.taken.borrow_mut().insert(stem.clone()));
        self.files.table(&stem.unwrap_or_default(), sheet)
    }

    /// The sheets as a page shows them, with their links.
    pub fn show<'s>(
        &self,
        sheets: impl IntoIterator<Item = &'s Sheet>,
        dataset: &str,
    ) -> Result<Markup> {
        Ok(html! { @for sheet in sheets { (sheet.html(self.links(sheet, dataset)?)) } })
    }
}
