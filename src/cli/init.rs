//! `rrbench init`

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use rrbench_core::error::{AtPath, Error, Result};
use rrbench_core::settings::unknown_name;

use super::note;
use crate::builtin;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The file to write [default: study.toml, or the name of --from]
    file: Option<PathBuf>,
    /// Write a built-in config such as dvc_vs_interp, or an example corrector: template.py or
    /// neurokit_fixpeaks.py
    #[arg(long, value_name = "NAME")]
    from: Option<String>,
    /// Write a folder of simulated recordings with a table of events, for `rrbench analyse`
    /// [default folder: example]
    #[arg(long, conflicts_with = "from")]
    example: bool,
}

const STARTER: (&str, &str) = ("study", include_str!("starter.toml"));

const CORRECTORS: [(&str, &str); 2] = [
    ("template.py", include_str!("../../examples/template.py")),
    ("neurokit_fixpeaks.py", include_str!("../../examples/neurokit_fixpeaks.py")),
];

pub(super) fn run(Arguments { mut file, from, example }: Arguments) -> Result<()> {
    if example {
        let folder = file.unwrap_or_else(|| "example".into());
        crate::jobs::example::write(&folder)?;
        let shown = folder.display();
        note(format!(
            "wrote the simulated study {shown}; next: rrbench analyse {shown} --events {shown}/events.csv --out analysis"
        ));
        return Ok(());
    }
    let sources = || builtin::configs().chain(CORRECTORS);
    let named =
        |wanted: &str| sources().find(|(name, _)| *name == wanted.trim_end_matches(".toml"));
    let (name, text) = match from {
        Some(wanted) => named(&wanted).ok_or_else(|| {
            Error::new(unknown_name("built-in file", &wanted, sources().map(|(name, _)| name)))
        })?,
        // A starter under the name of a built-in study would pass for that study.
        None => match file.as_deref().and_then(Path::to_str).and_then(named) {
            Some(source) => {
                file = None;
                source
            }
            None => STARTER,
        },
    };
    let is_config = !name.ends_with(".py");
    let own_name = if is_config { format!("{name}.toml") } else { name.to_owned() };
    let path = match file {
        Some(folder) if folder.is_dir() => folder.join(own_name),
        other => other.unwrap_or_else(|| own_name.into()),
    };
    let mut output = match std::fs::File::create_new(&path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            return Err(Error::at(path.display(), "already exists; name another file, or move it"));
        }
        other => other.at(&path)?,
    };
    output.write_all(text.as_bytes()).at(&path)?;
    let shown = path.display();
    let next = match is_config {
        true => format!("rrbench run {shown}"),
        false => format!("rrbench correct FILE --method command -- python3 {shown}"),
    };
    note(format!("wrote {shown}; next: {next}"));
    Ok(())
}
