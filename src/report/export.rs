//! A copy of a report that stands alone, for sharing: the page, and the verdicts on the paper.

use std::fs;
use std::path::Path;

use rrbench_core::error::{AtPath, Result};

use super::page::{Files, render};
use super::plot::Width;
use super::{PAGE, Titles, figures};
use crate::experiment::Manifest;
use crate::paper::VerdictRow;
use crate::record::Record;

/// Writes the copy of the run in `run` to the folder `to`.
pub(crate) fn export(run: &Path, titles: Titles, to: &Path) -> Result<()> {
    let manifest = Manifest::read(run)?;
    let results = manifest.results(run)?;
    let planned = figures::plan(&manifest, &results, titles);
    let mut drawn = Vec::new();
    for one in &planned {
        drawn.push((one, one.figure(&manifest).draw(Width::Screen)?.svg().to_owned()));
    }
    fs::create_dir_all(to).at(to)?;
    fs::write(to.join(PAGE), render(&manifest, &results, &drawn, Files::Elsewhere))
        .at(to.join(PAGE))?;
    if manifest.paper.is_some() {
        let verdicts = format!("{}.csv", VerdictRow::TABLE);
        fs::copy(run.join(&verdicts), to.join(&verdicts)).at(to.join(&verdicts))?;
    }
    Ok(())
}
