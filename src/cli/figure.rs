//! `rrbench figure`

use std::path::PathBuf;

use rrbench_core::error::{Error, Result};

use super::print;
use super::study::Threads;
use super::terminal::Terminal;
use crate::jobs::figure::{self, FINISHED_RUNS, Figures};
use crate::paper::items::Items;
use crate::report::items::PAGE;
use crate::report::plot::Width;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Such as cajal2022, or a folder with an items.toml; without one, all are listed
    paper: Option<PathBuf>,
    /// Such as figure5, table3, or 5 for a figure [default: all]
    #[arg(value_name = "ITEM")]
    items: Vec<String>,
    /// The folder for the items, and for the runs that they need
    #[arg(long, value_name = "DIR", requires = "paper")]
    out: Option<PathBuf>,
    /// The figures' width in print: single (85 mm), double (180 mm), or millimetres
    #[arg(long, value_name = "single|double|MM", default_value = "double", value_parser = figure::width)]
    width: Width,
    /// Where finished runs are looked for
    #[arg(long, value_name = "DIR", default_value = FINISHED_RUNS)]
    runs: PathBuf,
    #[command(flatten)]
    threads: Threads,
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let Some(paper) = &arguments.paper else {
        let papers: Vec<String> = Items::built_in()?.iter().map(listed).collect();
        return print(&format!(
            "{}\nTo make them: rrbench figure PAPER [ITEM...] --out DIR\n",
            papers.join("\n")
        ));
    };
    let paper = Items::of(paper)?;
    paper.named(&arguments.items)?;
    let out = arguments.out.as_deref();
    let out = out.ok_or_else(|| Error::new("name a folder for the figures with --out DIR"))?;
    arguments.threads.start()?;
    let (width, runs, listener) = (arguments.width, &*arguments.runs, &Terminal::default());
    for made in (Figures { out, width, runs, listener }).make(&paper, &arguments.items)? {
        print(&format!("{:<9} {}. Data: {}\n", made.name.stem(), made.title, made.data))?;
    }
    print(&format!("Index: {}\n", out.join(PAGE).display()))
}

fn listed(paper: &Items) -> String {
    let items =
        paper.items.values().map(|item| format!("  {:<9} {}\n", item.name.stem(), item.title));
    format!("{}: {}\n{}", paper.paper, paper.citation, items.collect::<String>())
}
