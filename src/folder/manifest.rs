//! `manifest.json`, which says what a folder is and which of its files are rrbench's.

use std::collections::BTreeMap;
use std::path::{Component, Path};

use rrbench_core::error::{AtPath, Error, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{Kind, PRIVATE};
use crate::table::Table;

pub(crate) const MANIFEST: &str = "manifest.json";

/// What the manifest of one kind of folder holds. The publisher sets `kind`, `format` and `files`,
/// and adds `program` if there is none, so a type has only those of them that it reads.
pub(crate) trait Contents: Serialize + DeserializeOwned {
    const KIND: Kind;
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Program {
    pub name: String,
    pub version: String,
    /// A hash of the source.
    pub build: String,
}

impl Program {
    pub fn this() -> Self {
        let [name, version, build] =
            [env!("CARGO_PKG_NAME"), env!("CARGO_PKG_VERSION"), env!("RRBENCH_BUILD")]
                .map(str::to_owned);
        Self { name, version, build }
    }
}

/// The part of a manifest that every kind has.
#[derive(Debug, Clone)]
pub(crate) struct Listing {
    pub kind: Kind,
    /// What rrbench wrote, by its path from the folder, with its size or 0. It replaces nothing else.
    pub files: BTreeMap<String, u64>,
    whole: Value,
}

impl Listing {
    /// None if the folder has no manifest, or another program's.
    pub fn of(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(MANIFEST);
        if path.is_file() { Self::read(&path) } else { Ok(None) }
    }

    pub(super) fn read(path: &Path) -> Result<Option<Self>> {
        let refuse = |problem: String| Err(Error::at(path.display(), problem));
        let bytes = std::fs::read(path).at(path)?;
        let whole: Value = serde_json::from_slice(&bytes).unwrap_or_default();
        let name = env!("CARGO_PKG_NAME");
        let (true, Some(format)) = (whole["program"]["name"] == name, whole["format"].as_u64())
        else {
            let was_ours = path.with_file_name(PRIVATE).is_dir()
                || String::from_utf8_lossy(&bytes).contains(&format!("\"name\": \"{name}\""));
            let problem =
                "is damaged; restore it from a copy, or write the results to a new folder";
            return if was_ours { refuse(problem.to_owned()) } else { Ok(None) };
        };
        // The first runs did not say what they were.
        let named = whole["kind"].as_str().unwrap_or(Kind::Run.traits().name);
        let Some(kind) = Kind::ALL.into_iter().find(|kind| kind.traits().name == named) else {
            return refuse(format!(
                "is of the kind {named:?}, which this rrbench does not know; upgrade it"
            ));
        };
        if format > kind.format() {
            return refuse(format!(
                "has format {format}, and this rrbench reads up to {}; upgrade it",
                kind.format()
            ));
        }
        let files: Option<BTreeMap<String, u64>> = match &whole["files"] {
            Value::Array(names) => {
                names.iter().map(|name| Some((name.as_str()?.to_owned(), 0))).collect()
            }
            other => BTreeMap::deserialize(other).ok(),
        };
        let Some(mut files) = files else { return Err(damaged(path, kind)) };
        files.retain(|name, _| stays_inside(name) && name != MANIFEST);
        Ok(Some(Self { kind, files, whole }))
    }

    fn expect(&self, kind: Kind, folder: &Path) -> Result<()> {
        let (found, wanted) = (self.kind.traits(), kind.traits());
        let problem = format!(
            "holds {}, made by `{}`, and not {}; name another folder",
            found.contents, found.command, wanted.contents
        );
        if self.kind == kind { Ok(()) } else { Err(Error::at(folder.display(), problem)) }
    }
}

/// The manifest of the finished `folder`.
pub(crate) fn read<T: Contents>(folder: &Path) -> Result<T> {
    let (path, traits) = (folder.join(MANIFEST), T::KIND.traits());
    let Some(listing) = Listing::of(folder)? else {
        let problem = format!("holds no finished {}; `{}` makes one", traits.name, traits.command);
        return Err(Error::at(folder.display(), problem));
    };
    listing.expect(T::KIND, folder)?;
    T::deserialize(listing.whole).map_err(|_| damaged(&path, T::KIND))
}

/// One of the tables from which a folder's report is drawn.
pub(crate) fn read_table(folder: &Path, name: &str, kind: Kind) -> Result<Table> {
    let path = folder.join(name);
    let refuse = |problem: &str| Error::at(path.display(), format!("{problem}; {}", kind.remedy()));
    if !path.is_file() {
        return Err(refuse("is missing, and the report is drawn from it"));
    }
    Table::from_csv(&std::fs::read(&path).at(&path)?)
        .map_err(|line| refuse(&format!("is damaged at line {line}")))
}

pub(crate) fn damaged(path: &Path, kind: Kind) -> Error {
    Error::at(path.display(), format!("is damaged, or was edited; {}", kind.remedy()))
}

pub(super) fn to_json<T: Contents>(contents: &T, files: &BTreeMap<String, u64>) -> Result<String> {
    let traits = T::KIND.traits();
    let mut whole = json!({"kind": traits.name, "format": 0, "program": Program::this()});
    if let Value::Object(own) = serde_json::to_value(contents).map_err(Error::new)? {
        own.into_iter()
            .filter(|(key, _)| key != "files")
            .for_each(|(key, value)| whole[key] = value);
    }
    whole["format"] = traits.format.into();
    whole["files"] =
        if traits.lists_sizes { json!(files) } else { json!(Vec::from_iter(files.keys())) };
    Ok(format!("{whole:#}\n"))
}

/// A manifest is a file that anyone can edit, so its names are not trusted.
fn stays_inside(name: &str) -> bool {
    !name.is_empty()
        && Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
}
