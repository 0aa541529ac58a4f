//! A paper's figures and tables, as `items.toml` describes them under the paper's own numbers.

mod item;
mod name;
mod source;
mod spec;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use rrbench_core::error::{Error, Result};
use rrbench_core::settings::{Document, Invalid, unknown_name};

use super::Paper;
use crate::builtin;
pub(crate) use item::{Item, Parts, StudyConfig};
pub(crate) use name::ItemName;
use source::{Folder, Source};
use spec::ItemsSpec;
pub(crate) use spec::TablePart;

const ITEMS: &str = "items.toml";

/// Everything that can be made of one paper, which may span several folders.
#[derive(Default)]
pub(crate) struct Items {
    pub paper: String,
    pub citation: String,
    /// The paper's own data is simulated.
    pub is_simulated: bool,
    /// Where our data or protocol differs from the paper's.
    pub differences: Vec<String>,
    pub items: BTreeMap<ItemName, Item>,
    /// The paper's other numbers, each with what it is.
    pub without_data: BTreeMap<ItemName, String>,
}

/// The folders of `experiments/` that have items, each after the paper that starts its name.
fn built_in_folders() -> impl Iterator<Item = (&'static str, &'static str)> {
    let folders = builtin::experiments().filter_map(|(path, _)| path.strip_suffix("/items.toml"));
    folders.map(|folder| (folder.split('_').next().unwrap_or(folder), folder))
}

fn built_in_papers() -> Vec<&'static str> {
    let mut papers: Vec<&str> = built_in_folders().map(|(paper, _)| paper).collect();
    papers.dedup();
    papers
}

impl Items {
    pub fn built_in() -> Result<Vec<Self>> {
        built_in_papers().into_iter().map(|paper| Self::of(Path::new(paper))).collect()
    }

    /// `paper` is a built-in one's name, or a folder that holds `items.toml` and `paper.toml`.
    pub fn of(paper: &Path) -> Result<Self> {
        let name = paper.to_string_lossy().to_lowercase();
        let mut folders: Vec<Folder> = built_in_folders()
            .filter_map(|(known, folder)| (known == name).then_some(Folder::BuiltIn(folder)))
            .collect();
        let mut all = Self { paper: name, ..Self::default() };
        if folders.is_empty() {
            if !paper.join(ITEMS).is_file() {
                let unknown = unknown_name("paper", &all.paper, built_in_papers());
                return Err(Error::new(format!("{unknown} (`rrbench figure` lists them)")));
            }
            let whole = paper.canonicalize().unwrap_or_default();
            all.paper = whole.file_name().unwrap_or_default().to_string_lossy().into_owned();
            folders.push(Folder::OnDisk(paper));
        }
        for folder in &folders {
            let (file, paper) = (folder.document(ITEMS)?, folder.document("paper.toml")?.parse()?);
            let (spec, file) = (file.parse()?, Arc::new(file));
            all.add(spec, paper, folder, &file).map_err(|invalid| file.error(invalid))?;
        }
        Ok(all)
    }

    fn add(
        &mut self,
        mut spec: ItemsSpec,
        paper: Paper,
        folder: &Folder,
        file: &Arc<Document>,
    ) -> Result<(), Invalid> {
        for (name, what) in std::mem::take(&mut spec.without_data) {
            let unknown =
                || Invalid::new(&name, format!("`{name}` is no item; write figure2 or table1"));
            let name = ItemName::parse(&name).ok_or_else(|| unknown().under("without_data"))?;
            self.without_data.insert(name, what);
        }
        let (figures, tables) =
            (std::mem::take(&mut spec.figures), std::mem::take(&mut spec.tables));
        let source = Source { spec: &spec, paper: &paper, folder, file };
        for (index, one) in figures.into_iter().enumerate() {
            let item = source.figure(one, index).and_then(|item| self.insert(item));
            item.map_err(|invalid| invalid.under(index).under("figure"))?;
        }
        for (index, one) in tables.into_iter().enumerate() {
            let item = source.table(one, index).and_then(|item| self.insert(item));
            item.map_err(|invalid| invalid.under(index).under("table"))?;
        }
        if self.citation.is_empty() {
            (self.citation, self.is_simulated) = (paper.citation, paper.simulated);
        }
        self.differences.extend(paper.differences);
        Ok(())
    }

    fn insert(&mut self, item: Item) -> Result<(), Invalid> {
        match self.items.insert(item.name, item) {
            Some(Item { name, .. }) => {
                Err(Invalid::new("number", format!("{name} is there twice; renumber one")))
            }
            None => Ok(()),
        }
    }

    /// The items that `names` ask for, or all if there are none.
    pub fn named(&self, names: &[String]) -> Result<Vec<&Item>> {
        let find = |text: &String| {
            let name = ItemName::parse(text);
            name.filter(|name| self.items.contains_key(name)).ok_or_else(|| {
                let paper = &self.paper;
                let problem = match name.map(|name| (name, self.without_data.get(&name))) {
                    Some((name, Some(what))) => {
                        format!("{name} of {paper} is {what}, and holds no result to regenerate")
                    }
                    Some((name, None)) => format!("{name} of {paper} does not exist"),
                    None => format!("`{text}` names no figure or table"),
                };
                let others: Vec<String> = self.items.keys().map(|name| name.stem()).collect();
                Error::new(format!("{problem}; choose from {}", others.join(", ")))
            })
        };
        let wanted = names.iter().map(find).collect::<Result<Vec<_>>>()?;
        Ok(self
            .items
            .values()
            .filter(|item| names.is_empty() || wanted.contains(&item.name))
            .collect())
    }
}
