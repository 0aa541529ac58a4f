//! `rrbench report`

use std::path::{Path, PathBuf};

use rrbench_core::error::{AtPath, Error, Result};

use super::{print, study};
use crate::experiment::{Manifest, RunFolder};
use crate::report::{self, Titles};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A finished run's folder, or a folder of such folders
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Leave the titles out of the figures, as journals ask
    #[arg(long)]
    no_titles: bool,
    /// Write only the page and the verdicts, to this new folder; the run stays as it is
    #[arg(long, value_name = "DIR")]
    export: Option<PathBuf>,
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let (from, export) = (&arguments.folder, arguments.export.as_deref());
    let titles = if arguments.no_titles { Titles::LeftOut } else { Titles::Drawn };
    if let Some(to) = export
        && to.exists()
        && to.read_dir().at(to)?.next().is_some()
    {
        return Err(Error::at(
            to.display(),
            "holds files; name a new or empty folder with --export",
        ));
    }
    let holds_runs = from.is_dir() && !RunFolder::is_at(from);
    let runs = if holds_runs { report::runs_in(from)? } else { Vec::new() };
    if runs.is_empty() {
        return redraw(from, titles, export);
    }
    for name in runs {
        redraw(&from.join(&name), titles, export.map(|to| to.join(&name)).as_deref())?;
    }
    study::index(from, export.unwrap_or(from))
}

fn redraw(run: &Path, titles: Titles, export: Option<&Path>) -> Result<()> {
    let folder = RunFolder::open_existing(run)?;
    if let Some(to) = export {
        report::export(folder.path(), titles, to)?;
    } else {
        let mut manifest = Manifest::read(folder.path())?;
        let (results, staging) = (manifest.results(folder.path())?, folder.stage()?);
        report::write(&mut manifest, &results, titles, &staging)?;
        staging.publish(manifest)?;
    }
    print(&format!("Report: {}\n", export.unwrap_or(run).join(report::PAGE).display()))
}
