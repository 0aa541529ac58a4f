//! The program's words for what the core's messages recommend.

use rrbench_core::wording::Vocabulary;

pub(crate) const FLAGS: &Vocabulary = &Vocabulary {
    setting: flag,
    choice: |key, value| format!("{} {value}", flag(key)),
    entry: |table, key, value| format!("{} '{key}={value}'", flag(table)),
    picking_one: "save one with `rrbench correct --method none --recording N`",
};

fn flag(key: &str) -> String {
    format!("--{}", key.replace('_', "-"))
}
