//! Stamps the build with a hash of the source of both crates, so that stored work is never mixed
//! across versions that share a number.

use std::hash::{DefaultHasher, Hasher};
use std::path::Path;
use std::{fs, io};

fn hash(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.is_dir() {
        let mut entries =
            path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
        entries.sort();
        return entries.iter().try_for_each(|entry| hash(entry, hasher));
    }
    hasher.write(&fs::read(path)?);
    Ok(())
}

fn main() -> io::Result<()> {
    let mut hasher = DefaultHasher::new();
    // In a packaged crate the core lies elsewhere, and the lock file has its checksum.
    let sources = ["src", "crates/rrbench-core/src", "Cargo.lock"];
    for source in sources.into_iter().filter(|source| Path::new(source).exists()) {
        println!("cargo::rerun-if-changed={source}");
        hash(Path::new(source), &mut hasher)?;
    }
    println!("cargo::rustc-env=RRBENCH_BUILD={:016x}", hasher.finish());
    Ok(())
}
