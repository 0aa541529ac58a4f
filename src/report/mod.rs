//! Figures, tables and the page, from a folder's manifest and CSV files alone.

mod answer;
mod chart;
pub(crate) mod cohort;
mod exhibits;
mod export;
mod figures;
mod index;
pub(crate) mod items;
mod labels;
mod latex;
mod names;
mod page;
pub(crate) mod palette;
pub(crate) mod plot;
mod rows;
pub(crate) mod sheet;
pub(crate) mod shell;
mod standard;
mod tables;
mod tachogram;
mod verdicts;

use rayon::prelude::*;
use rrbench_core::error::Result;

use crate::experiment::{Manifest, Results};
use crate::folder::Staging;
pub(crate) use answer::{answers, question};
use exhibits::Files;
pub(crate) use exhibits::is_exhibit;
pub(crate) use export::{export_analysis, export_run};
pub(crate) use figures::slug;
pub(crate) use index::{folders_in, write_index};
pub(crate) use tachogram::tachogram;

pub(crate) const PAGE: &str = "report.html";

/// A journal sets a figure's title in its caption, and wants none in the picture.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Titles {
    Drawn,
    LeftOut,
}

/// Stages a run's page, its figures and its tables.
pub(crate) fn write(
    manifest: &Manifest,
    results: &Results,
    titles: Titles,
    staging: &Staging,
) -> Result<()> {
    staging.write(PAGE, run_page(manifest, results, titles, Files::Beside(staging))?.as_bytes())
}

fn run_page(
    manifest: &Manifest,
    results: &Results,
    titles: Titles,
    files: Files,
) -> Result<String> {
    let planned = figures::plan(manifest, results, titles);
    let draw = |planned| {
        let figure = figures::Planned::figure(planned, manifest);
        Ok((planned, files.figure(&planned.stem, &figure, planned.csv())?))
    };
    let drawn: Vec<_> = planned.par_iter().with_max_len(1).map(draw).collect::<Result<_>>()?;
    page::render(manifest, results, &drawn, files)
}
