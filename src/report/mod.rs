//! Figures, tables and the page, from a run's manifest and CSV files alone.

mod chart;
mod figures;
mod index;
mod labels;
mod page;
pub(crate) mod palette;
pub(crate) mod plot;
mod rows;
mod tables;
mod tachogram;
mod verdicts;

use rayon::prelude::*;

pub(crate) use index::write_index;
pub(crate) use tachogram::tachogram;

use crate::error::Result;
use crate::experiment::{Manifest, Staging};
use crate::score::Results;

pub(crate) const PAGE: &str = "report.html";

/// Stages the page and the figures, and takes any earlier figures off the manifest's list.
pub(crate) fn write(manifest: &mut Manifest, results: &Results, staging: &Staging) -> Result<()> {
    manifest.files.retain(|name, _| !name.starts_with("figures/"));
    let planned = figures::plan(manifest, results);
    let draw = |planned| {
        let (svg, png, csv) = figures::Planned::draw(planned, manifest)?;
        for (extension, bytes) in [("svg", svg.as_bytes()), ("png", &png), ("csv", &csv)] {
            staging.write(&format!("figures/{}.{extension}", planned.stem), bytes)?;
        }
        Ok((planned, svg))
    };
    let drawn: Vec<_> = planned.par_iter().with_max_len(1).map(draw).collect::<Result<_>>()?;
    staging.write(PAGE, page::render(manifest, results, &drawn).as_bytes())
}
