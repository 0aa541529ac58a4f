//! Figures, tables and the page, from a run's manifest and CSV files alone.

mod answer;
mod chart;
pub(crate) mod cohort;
mod export;
mod figures;
mod index;
mod labels;
mod latex;
mod names;
mod page;
pub(crate) mod palette;
pub(crate) mod plot;
mod rows;
pub(crate) mod sheet;
mod standard;
mod tables;
mod tachogram;
mod verdicts;

use rayon::prelude::*;
use rrbench_core::error::Result;

use crate::experiment::{Manifest, Results, Staging};
pub(crate) use answer::{answers, question};
pub(crate) use export::export;
pub(crate) use index::{runs_in, write_index};
pub(crate) use tachogram::tachogram;

pub(crate) const PAGE: &str = "report.html";

/// A journal sets a figure's title in its caption, and wants none in the picture.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Titles {
    Drawn,
    LeftOut,
}

/// Stages the page and the figures, and takes any earlier figures off the manifest's list.
pub(crate) fn write(
    manifest: &mut Manifest,
    results: &Results,
    titles: Titles,
    staging: &Staging,
) -> Result<()> {
    manifest.files.retain(|name, _| !name.starts_with("figures/"));
    let planned = figures::plan(manifest, results, titles);
    let draw = |planned| {
        let drawing = figures::Planned::figure(planned, manifest).draw(plot::Width::Screen)?;
        for (extension, bytes) in drawing.files()?.into_iter().chain([("csv", planned.csv())]) {
            staging.write(&format!("figures/{}.{extension}", planned.stem), &bytes)?;
        }
        Ok((planned, drawing.svg().to_owned()))
    };
    let drawn: Vec<_> = planned.par_iter().with_max_len(1).map(draw).collect::<Result<_>>()?;
    staging.write(PAGE, page::render(manifest, results, &drawn, page::Files::Beside).as_bytes())
}
