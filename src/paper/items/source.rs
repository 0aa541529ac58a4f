//! From the entries of one `items.toml` to items, with every name looked up.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rrbench_core::error::{Error, Result};
use rrbench_core::formats::encoding::read_text;
use rrbench_core::settings::{Document, Invalid, unknown_name};

use super::spec::{ItemSpec, ItemsSpec, TablePart};
use super::{Item, ItemName, Parts, StudyConfig};
use crate::builtin;
use crate::experiment::{FigureSpec, TOML_LIMIT};
use crate::paper::Paper;

/// Where an `items.toml` and the files beside it are.
pub(super) enum Folder<'a> {
    BuiltIn(&'a str),
    OnDisk(&'a Path),
}

impl Folder<'_> {
    fn read(&self, file: &str) -> Result<StudyConfig> {
        match self {
            Self::OnDisk(folder) => {
                let path = folder.join(file);
                Ok(StudyConfig { text: read_text(&path, TOML_LIMIT)?, path })
            }
            Self::BuiltIn(folder) => {
                let name = format!("{folder}/{file}");
                let found = builtin::experiments().find(|(known, _)| *known == name);
                let (_, text) = found.ok_or_else(|| Error::at(&name, "is not built in"))?;
                Ok(StudyConfig { path: Path::new("experiments").join(name), text: text.to_owned() })
            }
        }
    }

    pub fn document(&self, file: &str) -> Result<Document> {
        let StudyConfig { path, text } = self.read(file)?;
        Document::new(&path.display().to_string(), &text)
    }

    /// A name that ends in `.toml` is a file; any other is a built-in config's.
    fn study(&self, name: &str) -> Result<StudyConfig, Invalid> {
        if name.ends_with(".toml") {
            return self.read(name).map_err(|error| Invalid::new("study", error));
        }
        let known = || builtin::configs().map(|(name, _)| name);
        let unknown = || Invalid::new("study", unknown_name("built-in config", name, known()));
        let (_, text) = builtin::configs().find(|(known, _)| *known == name).ok_or_else(unknown)?;
        Ok(StudyConfig { path: PathBuf::from(name), text: text.to_owned() })
    }
}

pub(super) struct Source<'a> {
    pub spec: &'a ItemsSpec,
    pub paper: &'a Paper,
    pub folder: &'a Folder<'a>,
    pub file: &'a Arc<Document>,
}

impl Source<'_> {
    pub fn figure(&self, mut one: ItemSpec<FigureSpec>, index: usize) -> Result<Item, Invalid> {
        let name = ItemName::Figure(one.number);
        one.parts.iter_mut().for_each(|part| part.name = name.stem());
        self.item(one, name, Parts::Figure, index)
    }

    pub fn table(&self, mut one: ItemSpec<TablePart>, index: usize) -> Result<Item, Invalid> {
        let tables = &self.paper.tables;
        for (index, part) in one.parts.iter_mut().enumerate() {
            let Some(id) = &part.published else { continue };
            if tables.iter().all(|table| table.id != *id) {
                let unknown =
                    unknown_name("table of paper.toml", id, tables.iter().map(|table| &*table.id));
                return Err(Invalid::new("published", unknown).under(index).under("part"));
            }
            part.values.extend(tables.iter().filter(|table| table.id == *id).cloned());
        }
        let name = ItemName::Table(one.number);
        self.item(one, name, Parts::Table, index)
    }

    fn item<Part>(
        &self,
        one: ItemSpec<Part>,
        name: ItemName,
        parts: fn(Vec<Part>) -> Parts,
        index: usize,
    ) -> Result<Item, Invalid> {
        if one.parts.is_empty() {
            return Err(Invalid::new("part", "an item needs at least one part; add it"));
        }
        let known = &self.spec.tests;
        let test = |name: String| match known.get(&name) {
            Some(test) => Ok((name, test.clone())),
            None => Err(Invalid::new(
                "tests",
                unknown_name("test", &name, known.keys().map(String::as_str)),
            )),
        };
        Ok(Item {
            name,
            title: one.title,
            caption: one.caption,
            notes: one.notes,
            citation: self.paper.citation.clone(),
            study: self.folder.study(one.study.as_ref().unwrap_or(&self.spec.study))?,
            names: self.spec.names.clone().into_iter().chain(one.names).collect(),
            parts: parts(one.parts),
            additions: one.add,
            tests: one.tests.into_iter().map(test).collect::<Result<_, _>>()?,
            written: (self.file.clone(), index),
        })
    }
}
