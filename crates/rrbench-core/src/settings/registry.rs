//! Named things with parameters: correctors, degradations, datasets, scores.

use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::{Invalid, Map, parse, unknown_name};

/// The parameters of one registered thing. Derive `Serialize` and `Deserialize` with
/// `#[serde(deny_unknown_fields, default)]`; `rrbench list` prints the `Default`.
pub trait Parameters: Default + Serialize + DeserializeOwned {
    /// Checks the values, once, before any work. Relative paths start from `folder`.
    fn prepare(&mut self, _folder: &Path) -> Result<(), Invalid> {
        Ok(())
    }

    /// Files that the results depend on, after `prepare`. A run records their hashes.
    fn files(&self) -> Vec<PathBuf> {
        Vec::new()
    }
}

/// A checked instance, with every default filled in.
pub struct Built<T: ?Sized> {
    pub instance: Box<T>,
    pub resolved: Map,
    pub files: Vec<PathBuf>,
}

/// One line of a registry. Make it with [`entry!`](crate::settings::entry).
pub struct Entry<T: ?Sized> {
    pub name: &'static str,
    pub about: &'static str,
    pub defaults: fn() -> Map,
    pub build: fn(&Map, &Path) -> Result<Built<T>, Invalid>,
}

impl<T: ?Sized> Entry<T> {
    pub fn defaults_of<P: Parameters>(own: &[(&str, &str)]) -> Map {
        to_map(&P::default()).into_iter().chain(pairs(own)).collect()
    }

    pub fn build_as<P: Parameters>(
        own: &[(&str, &str)],
        given: &Map,
        folder: &Path,
        erase: fn(P) -> Box<T>,
    ) -> Result<Built<T>, Invalid> {
        let mut parameters: P = parse(&Value::Object(pairs(own).chain(given.clone()).collect()))?;
        let mut resolved = to_map(&parameters);
        parameters.prepare(folder)?;
        // A preset fills in values; paths stay as written, so that a run can be moved.
        for (key, value) in to_map(&parameters) {
            if !given.contains_key(&key) {
                resolved.insert(key, value);
            }
        }
        Ok(Built { files: parameters.files(), instance: erase(parameters), resolved })
    }
}

fn pairs(texts: &[(&str, &str)]) -> impl Iterator<Item = (String, Value)> {
    texts.iter().map(|&(key, text)| (key.to_owned(), text.into()))
}

fn to_map(parameters: &impl Serialize) -> Map {
    match serde_json::to_value(parameters) {
        Ok(Value::Object(map)) => map,
        _ => Map::new(),
    }
}

/// `entry!("name", Type, "one line about it")`. Any `key = value` after that replaces a default,
/// which gives a common setting a name of its own.
#[doc(hidden)]
#[macro_export]
macro_rules! entry {
    ($name:expr, $parameters:ty, $about:expr $(, $key:ident = $value:literal)*) => {
        $crate::settings::Entry {
            name: $name,
            about: $about,
            defaults: || {
                $crate::settings::Entry::<()>::defaults_of::<$parameters>(
                    &[$((stringify!($key), $value)),*],
                )
            },
            build: |given, folder| {
                let own = &[$((stringify!($key), $value)),*];
                $crate::settings::Entry::build_as::<$parameters>(own, given, folder, |p| Box::new(p))
            },
        }
    };
}
pub use entry;

/// Looks up `name`, a `kind` of thing such as "method".
pub fn find<'a, T: ?Sized>(
    registry: &'a [Entry<T>],
    kind: &str,
    name: &str,
) -> Result<&'a Entry<T>, Invalid> {
    registry.iter().find(|entry| entry.name == name).ok_or_else(|| {
        Invalid::whole(unknown_name(kind, name, registry.iter().map(|entry| entry.name)))
    })
}
