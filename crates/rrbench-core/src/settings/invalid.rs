//! A bad setting, with the keys that lead to it.

use std::fmt::Display;
use std::ops::RangeInclusive;

/// What is wrong with a setting. A [`super::Document`] turns `path` into a line number.
#[derive(Debug, Clone, PartialEq)]
pub struct Invalid {
    pub path: Vec<String>,
    pub message: String,
}

impl Invalid {
    pub fn new(key: impl Display, message: impl Display) -> Self {
        Self::whole(message).under(key)
    }

    /// A fault of a whole table, not of one of its keys.
    pub fn whole(message: impl Display) -> Self {
        Self { path: Vec::new(), message: message.to_string() }
    }

    /// The same fault, seen from the table or list that holds it.
    pub fn under(mut self, key: impl Display) -> Self {
        self.path.insert(0, key.to_string());
        self
    }

    /// Rewords serde's messages, which speak of Rust types, for someone who wrote TOML.
    pub(super) fn from_serde(mut path: Vec<String>, message: &str) -> Self {
        let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
        let key = path.iter().rfind(|key| key.parse::<usize>().is_err()).cloned();
        let key = key.unwrap_or_else(|| "the value".to_owned());
        let message = match quoted.split_first() {
            Some((name, valid)) if message.starts_with("unknown field") => {
                if path.last().is_none_or(|last| last != name) {
                    path.push((*name).to_owned());
                }
                unknown_name("key", name, valid.iter().copied())
            }
            Some((name, valid)) if message.starts_with("unknown variant") => {
                unknown_name(&key, name, valid.iter().copied())
            }
            Some((name, _)) if message.starts_with("missing field") => {
                format!("`{name}` is missing; add it")
            }
            _ => {
                let message = message.split_once(": ").map_or(message, |(_, rest)| rest);
                match message.split_once(", expected ") {
                    Some((found, wanted)) => {
                        let found = found.replace("sequence", "a list").replace("map", "a table");
                        format!("{key} is {found}; write {}", in_plain_words(wanted))
                    }
                    None => format!("{key}: {message}"),
                }
            }
        };
        Self { path, message }
    }
}

fn in_plain_words(rust_type: &str) -> &str {
    match rust_type {
        "f64" => "a number",
        "usize" | "u64" | "u32" | "u16" => "a whole number, 0 or more",
        "a sequence" => "a list in [ ]",
        "a string" | "path string" | "string or map" => "text in quotes",
        "a boolean" => "true or false",
        other if other == "a map" || other.starts_with("struct") => "a table of keys",
        other => other,
    }
}

/// Says that `name` is no known `kind`, and names the nearest one that is.
pub fn unknown_name<'a>(
    kind: &str,
    name: &str,
    valid: impl IntoIterator<Item = &'a str>,
) -> String {
    let valid: Vec<&str> = valid.into_iter().collect();
    let name: String = name.chars().take(80).collect();
    let typed = name.to_lowercase();
    let likeness = |other: &str| strsim::normalized_damerau_levenshtein(&typed, other);
    let nearest = valid.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    match nearest {
        None => format!("unknown {kind} `{name}`; this takes none, so remove it"),
        Some(nearest) if likeness(nearest) >= 0.5 => {
            format!("unknown {kind} `{name}`; did you mean `{nearest}`?")
        }
        Some(nearest) => {
            format!("unknown {kind} `{name}`; the nearest is `{nearest}`, of {}", valid.join(", "))
        }
    }
}

pub fn between<T: PartialOrd + Display>(
    key: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<(), Invalid> {
    if range.contains(&value) {
        return Ok(());
    }
    let (low, high) = range.into_inner();
    Err(Invalid::new(key, format!("{key} = {value} is not between {low} and {high}")))
}

/// A share from 0 to `most`, with a hint for someone who wrote a percentage.
pub fn fraction(key: &str, value: f64, most: f64) -> Result<(), Invalid> {
    between(key, value, 0.0..=most).map_err(|mut invalid| {
        if value >= 1.0 && value <= 100.0 * most {
            invalid.message += &format!("; for {value}% write {}", value / 100.0);
        }
        invalid
    })
}

/// For a lookup that has already passed its check, or that has no line to point to.
impl From<Invalid> for crate::error::Error {
    fn from(invalid: Invalid) -> Self {
        Self::new(invalid.message)
    }
}
