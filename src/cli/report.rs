//! `rrbench report`

use std::path::PathBuf;

use rrbench_core::error::Result;

use super::print;
use super::terminal::Terminal;
use crate::jobs::redraw::Redraw;
use crate::report::Titles;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The folder of a finished run or analysis, or a folder of such folders
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Leave the titles out of the figures, as journals ask
    #[arg(long)]
    no_titles: bool,
    /// Write only the page and the verdicts, to this new folder; the results stay as they are
    #[arg(long, value_name = "DIR")]
    export: Option<PathBuf>,
}

pub(super) fn run(Arguments { folder, no_titles, export }: Arguments) -> Result<()> {
    let titles = if no_titles { Titles::LeftOut } else { Titles::Drawn };
    let redraw = Redraw { titles, export: export.as_deref(), listener: &Terminal::default() };
    let index = redraw.all(&folder, &mut |page| print(&format!("Report: {}\n", page.display())))?;
    index.map_or(Ok(()), |index| print(&format!("Index: {}\n", index.display())))
}
