//! `rrbench report`

use std::path::PathBuf;

use crate::error::Result;
use crate::experiment::{Manifest, RunFolder};
use crate::report;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A finished run's folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let folder = RunFolder::open_existing(&arguments.folder)?;
    let mut manifest = Manifest::read(folder.path())?;
    let (results, staging) = (manifest.results(folder.path())?, folder.stage()?);
    report::write(&mut manifest, &results, &staging)?;
    staging.publish(manifest)?;
    super::print(&format!("Report: {}\n", folder.path().join(report::PAGE).display()))
}
