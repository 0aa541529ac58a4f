//! What messages share: how they name a setting, and how they quote and count.

use std::fmt::Debug;

/// How an interface spells the settings and the steps that a message recommends.
#[derive(Debug)]
pub struct Vocabulary {
    /// A setting, from its key.
    pub setting: fn(&str) -> String,
    /// A setting with a value. A value in capitals stands for one of the user's own.
    pub choice: fn(&str, &str) -> String,
    /// A setting that is a table, with one key and its value.
    pub entry: fn(&str, &str, &str) -> String,
    /// How to get one recording out of a file of several.
    pub picking_one: &'static str,
}

impl Vocabulary {
    /// That of the library, whose settings are TOML.
    pub const KEYS: Self = Self {
        setting: |key| format!("`{key}`"),
        choice: |key, value| match value.chars().all(char::is_uppercase) {
            true => format!("`{key} = {value}`"),
            false => format!("`{key} = \"{value}\"`"),
        },
        entry: |table, key, value| format!("`{key} = {value}` in `{table}`"),
        picking_one: "choose one",
    };
}

/// A note or a problem, which is put in words only when it is shown.
pub trait Worded: Debug + Send + Sync {
    fn worded(&self, vocabulary: &Vocabulary) -> String;
}

/// A piece of a file, short enough for a message.
pub fn quoted(text: &str) -> String {
    format!("`{}`", shortened(text))
}

/// Enough of a user's text to recognise it in a message.
pub(crate) fn shortened(text: &str) -> String {
    let shown: String = text.chars().take(60).collect();
    if shown.len() < text.len() { shown + "..." } else { shown }
}

/// "1 gap", "2 gaps".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
