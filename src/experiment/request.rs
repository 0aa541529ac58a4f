//! Everything that a user asked for. A shard stores it, so that `merge` can plan the same run.

use std::path::{Path, PathBuf};

use rrbench_core::error::{AtPath, Error, Result};
use rrbench_core::formats::encoding::read_text;
use rrbench_core::settings::unknown_name;
use serde::{Deserialize, Serialize};

use crate::builtin;

/// The largest config or paper file, in bytes.
pub(crate) const TOML_LIMIT: u64 = 1 << 20;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Request {
    /// The config's path, as the user wrote it.
    pub config: PathBuf,
    pub text: String,
    /// Where the command was given.
    pub directory: PathBuf,
    /// The folder of the named datasets.
    pub data: PathBuf,
    pub dataset: Option<String>,
    pub repeats: Option<usize>,
    /// Functions of the host that join the config's methods: the label of each, and its key.
    #[serde(skip)]
    pub functions: Vec<[String; 2]>,
}

impl Request {
    /// `config` is a file, or else the name of a built-in config.
    pub fn new(config: &Path, data: PathBuf) -> Result<Self> {
        let text = if config.exists() {
            read_text(config, TOML_LIMIT)?
        } else {
            built_in(config)?.to_owned()
        };
        Self::of_text(config, text, data)
    }

    /// `config` gives the study its name, and its relative paths their start.
    pub fn of_text(config: &Path, text: String, data: PathBuf) -> Result<Self> {
        let directory = std::env::current_dir().at(".")?;
        Ok(Self {
            config: config.to_owned(),
            text,
            directory,
            data,
            dataset: None,
            repeats: None,
            functions: Vec::new(),
        })
    }

    pub fn name(&self) -> String {
        self.config.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// `path` as seen from here: unchanged, unless the command was given somewhere else.
    pub(super) fn locate(&self, path: &Path) -> PathBuf {
        let is_here = std::env::current_dir().is_ok_and(|here| here == self.directory);
        if is_here { path.to_owned() } else { self.directory.join(path) }
    }

    /// Where the config's relative paths start.
    pub(super) fn folder(&self) -> PathBuf {
        let parent = self.config.parent().filter(|parent| *parent != "");
        self.locate(parent.unwrap_or(Path::new(".")))
    }
}

/// Takes `NAME`, and `configs/NAME.toml` as the manual writes it. A mistyped path to a user's own
/// copy must never run the built-in one instead.
fn built_in(config: &Path) -> Result<&'static str> {
    let is_it = |(name, _): &(&str, &str)| {
        config == *name
            || (!Path::new("configs").exists()
                && config == Path::new("configs").join(format!("{name}.toml")))
    };
    builtin::configs().find(is_it).map(|(_, text)| text).ok_or_else(|| {
        let name = config.file_stem().unwrap_or_default().to_string_lossy();
        let hint = match builtin::configs().any(|(known, _)| known == name) {
            true => format!("for the built-in config, write just `{name}`"),
            false => {
                unknown_name("built-in config", &name, builtin::configs().map(|(name, _)| name))
            }
        };
        Error::at(config.display(), format!("no such file; {hint}"))
    })
}
