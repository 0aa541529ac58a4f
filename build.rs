//! Embeds the configs and the papers' figures, so that an installed binary needs no checkout,
//! and stamps the build with a hash of its source, so that stored work is never mixed across
//! versions that share a number.

use std::error::Error;
use std::fmt::Write;
use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn files_under(path: &Path, found: &mut Vec<PathBuf>) -> io::Result<()> {
    if path.is_dir() {
        let mut entries =
            path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
        entries.sort();
        entries.iter().try_for_each(|entry| files_under(entry, found))
    } else {
        found.extend(path.exists().then(|| path.to_owned()));
        Ok(())
    }
}

fn watched(name: &str) -> io::Result<Vec<PathBuf>> {
    println!("cargo::rerun-if-changed={name}");
    let mut found = Vec::new();
    files_under(Path::new(name), &mut found)?;
    Ok(found)
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut hasher = DefaultHasher::new();
    for file in [watched("src")?, watched("Cargo.lock")?].concat() {
        hasher.write(&fs::read(file)?);
    }
    println!("cargo::rustc-env=RRBENCH_BUILD={:016x}", hasher.finish());

    let mut embedded = String::from("&[\n");
    for file in [watched("configs")?, watched("experiments")?].concat() {
        if file.extension().is_some_and(|extension| extension == "toml") {
            let name = file.to_string_lossy().replace('\\', "/");
            writeln!(embedded, "({name:?}, {:?}),", fs::read_to_string(&file)?)?;
        }
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("builtin.rs"), embedded + "]")?)
}
