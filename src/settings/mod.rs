//! Turns what users write, in a config or on the command line, into checked types.

mod document;
mod invalid;
mod label;
mod registry;
mod sweep;

pub(crate) use document::Document;
pub(crate) use invalid::{Invalid, between, fraction, unknown_name};
pub(crate) use label::{read_label, typed_value};
pub(crate) use registry::{Built, Entry, Parameters, entry, find};
pub(crate) use sweep::{OneOrMany, sweep};

use serde::de::DeserializeOwned;
use serde_json::Value;
use serde_path_to_error::Segment;

/// Keys with values that are not yet checked.
pub(crate) type Map = serde_json::Map<String, Value>;

/// Reads `value` as a `T`. An error knows which key is at fault.
pub(crate) fn parse<T: DeserializeOwned>(value: &Value) -> Result<T, Invalid> {
    serde_path_to_error::deserialize(value).map_err(|error| {
        let path = error.path().iter().filter_map(|segment| match segment {
            Segment::Seq { index } => Some(index.to_string()),
            Segment::Map { key } => Some(key.clone()),
            Segment::Enum { .. } | Segment::Unknown => None,
        });
        Invalid::from_serde(path.collect(), &error.inner().to_string())
    })
}

/// A value as it would appear in a label: strings without their quotes.
pub(crate) fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Number(number) => number.as_f64().map_or(number.to_string(), |n| n.to_string()),
        other => other.to_string(),
    }
}
