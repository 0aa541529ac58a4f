//! The configs and papers that ship inside the binary.

/// Each TOML file of `configs/` and `experiments/`, by its path.
static FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/builtin.rs"));

fn between(
    prefix: &'static str,
    suffix: &'static str,
) -> impl Iterator<Item = (&'static str, &'static str)> {
    FILES.iter().filter_map(move |(path, text)| {
        Some((path.strip_prefix(prefix)?.strip_suffix(suffix)?, *text))
    })
}

/// Names and texts.
pub(crate) fn configs() -> impl Iterator<Item = (&'static str, &'static str)> {
    between("configs/", ".toml")
}

pub(crate) fn papers() -> impl Iterator<Item = (&'static str, &'static str)> {
    between("experiments/", "/paper.toml")
}
