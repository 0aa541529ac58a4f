//! A table as it is printed, for a page, for LaTeX and for a spreadsheet.

use maud::{Markup, html};
use serde::{Deserialize, Serialize};

use crate::table::{Cell, Table};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Sheet {
    /// A whole sentence, which is set in bold before the caption.
    pub title: String,
    pub caption: String,
    /// Several are lettered.
    pub grids: Vec<Grid>,
    /// Below the table.
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Grid {
    pub title: String,
    pub columns: Vec<Heading>,
    /// Rows of one entry for each column. A little space parts one block from the next.
    pub blocks: Vec<Vec<Vec<Entry>>>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Heading {
    /// Written once, above the neighbouring columns that share it.
    pub group: String,
    pub text: String,
    /// Numbers are set flush right.
    pub is_number: bool,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub text: String,
    /// Such as `± 0.3` or `(1 to 2)`.
    pub spread: String,
    /// Raised signs that the notes explain.
    pub marks: String,
    /// A caveat of this one value.
    pub warning: String,
    pub emphasis: Emphasis,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Emphasis {
    #[default]
    None,
    Bold,
    /// What a user would type.
    Code,
    /// Someone else's value beside ours.
    Quoted,
    Agrees,
    Differs,
    /// The same as in the row above, so that only the CSV has it.
    Repeated,
}

impl Heading {
    pub fn words(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    pub fn number(text: impl Into<String>) -> Self {
        Self { is_number: true, ..Self::words(text) }
    }
}

impl<T: Into<String>> From<T> for Entry {
    fn from(text: T) -> Self {
        Self { text: text.into(), ..Self::default() }
    }
}

impl Entry {
    pub fn with(self, emphasis: Emphasis) -> Self {
        Self { emphasis, ..self }
    }

    /// All of it on one line.
    pub(super) fn plain(&self) -> String {
        joined([&self.text, &self.spread, &self.marks, &self.warning], " ")
    }

    fn html(&self) -> Markup {
        html! {
            @match self.emphasis {
                Emphasis::Bold => b { (self.text) },
                Emphasis::Code => code { (self.text) },
                Emphasis::Repeated => {},
                _ => (self.text),
            }
            @if !self.marks.is_empty() { sup { (self.marks) } }
            @if !self.spread.is_empty() { span.spread { " " (self.spread) } }
            @if !self.warning.is_empty() { span.failed { " " (self.warning) } }
        }
    }
}

fn joined<const N: usize>(parts: [&String; N], between: &str) -> String {
    let parts = parts.into_iter().filter(|part| !part.is_empty());
    parts.map(String::as_str).collect::<Vec<_>>().join(between)
}

impl Grid {
    /// The runs of columns under each group; none if no column has one.
    pub(super) fn groups(&self) -> Vec<&[Heading]> {
        let has_groups = self.columns.iter().any(|column| !column.group.is_empty());
        self.columns.chunk_by(|a, b| a.group == b.group).filter(|_| has_groups).collect()
    }

    fn html(&self) -> Markup {
        let groups = self.groups();
        html! { table {
            thead {
                @if !groups.is_empty() { tr { @for run in groups { th.pair colspan=(run.len()) { (run[0].group) } } } }
                tr { @for column in &self.columns { th.number[column.is_number] { (column.text) } } }
            }
            @for block in &self.blocks { tbody { @for row in block { tr {
                @for (entry, column) in row.iter().zip(&self.columns) {
                    td.number[column.is_number].theirs[entry.emphasis == Emphasis::Quoted]
                        .holds[entry.emphasis == Emphasis::Agrees].fails[entry.emphasis == Emphasis::Differs] { (entry.html()) }
                }
            } } } }
        } }
    }
}

impl Sheet {
    /// Each grid with the line above it, such as `(a) Bursts`.
    pub(super) fn lettered(&self) -> impl Iterator<Item = (String, &Grid)> {
        self.grids.iter().zip(('a'..='z').cycle()).map(|(grid, letter)| match self.grids.len() {
            1 => (grid.title.clone(), grid),
            _ => (format!("({letter}) {}", grid.title), grid),
        })
    }

    /// `links` stand after the caption.
    pub fn html(&self, links: Markup) -> Markup {
        html! { div.table {
            p.caption { @if !self.title.is_empty() { b { (self.title) } " " } (self.caption) " " (links) }
            @for (title, grid) in self.lettered() {
                @if !title.is_empty() { p.caption { (title) } }
                (grid.html())
            }
            @for note in &self.notes { p.small { (note) } }
        } }
    }

    /// As printed. The grids follow each other, under one row of headings.
    pub fn csv(&self) -> Vec<u8> {
        let mut all = Table::default();
        for grid in &self.grids {
            let mut names: Vec<String> = Vec::new();
            for column in &grid.columns {
                let name = joined([&column.group, &column.text], ": ");
                let numbered = (2..).map(|count| format!("{name} {count}"));
                names.extend(
                    [name.clone()].into_iter().chain(numbered).find(|n| !names.contains(n)),
                );
            }
            let mut table = Table::with_columns(names);
            let cell = |text: String| match text.parse() {
                Ok(number) if text.contains('.') || !text.starts_with('0') => Cell::Number(number),
                _ => text.into(),
            };
            for row in grid.blocks.iter().flatten() {
                table.push(row.iter().map(|entry| cell(entry.plain())).collect());
            }
            all.append(&table);
        }
        all.to_csv()
    }
}
