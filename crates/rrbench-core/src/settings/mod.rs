//! Turns what users write, in a config or on the command line, into checked types.

mod choice;
mod document;
mod invalid;
mod label;
mod registry;
mod sweep;

use serde::de::DeserializeOwned;
use serde_json::Value;
use serde_path_to_error::Segment;

pub use choice::Choice;
pub use choice::choices;
pub use document::Document;
pub use invalid::{Invalid, between, fraction, unknown_name};
pub use label::{read_label, typed_value};
pub use registry::{Built, Entry, Parameters, entry, find};
pub use sweep::{OneOrMany, sweep};

/// Keys with values that are not yet checked.
pub type Map = serde_json::Map<String, Value>;

/// Reads `value` as a `T`. An error knows which key is at fault.
pub fn parse<T: DeserializeOwned>(value: &Value) -> Result<T, Invalid> {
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
pub fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Number(number) => number.as_f64().map_or(number.to_string(), |n| n.to_string()),
        other => other.to_string(),
    }
}
