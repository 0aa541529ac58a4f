//! A copy of a report that stands alone, for sharing: the page, and the verdicts on the paper.

use std::fs;
use std::path::Path;

use rrbench_core::error::{AtPath, Result};

use super::exhibits::Files;
use super::{PAGE, Titles, cohort, run_page};
use crate::cohort::Findings;
use crate::experiment::Manifest;
use crate::paper::VerdictRow;
use crate::record::Record;

/// Writes the copy of the report on the `run` to the folder `to`.
pub(crate) fn export_run(run: &Path, titles: Titles, to: &Path) -> Result<()> {
    let manifest = Manifest::read(run)?;
    write_page(&run_page(&manifest, &manifest.results(run)?, titles, Files::Elsewhere)?, to)?;
    if manifest.paper.is_some() {
        let verdicts = format!("{}.csv", VerdictRow::TABLE);
        fs::copy(run.join(&verdicts), to.join(&verdicts)).at(to.join(&verdicts))?;
    }
    Ok(())
}

/// The pages of the recordings stay behind, as they hold each person's beats.
pub(crate) fn export_analysis(findings: &Findings, to: &Path) -> Result<()> {
    write_page(&cohort::page(findings, Files::Elsewhere)?, to)
}

fn write_page(page: &str, to: &Path) -> Result<()> {
    fs::create_dir_all(to).at(to)?;
    fs::write(to.join(PAGE), page).at(to.join(PAGE))
}
