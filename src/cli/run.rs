//! `rrbench run`

use std::path::{Path, PathBuf};

use rrbench_core::error::{Error, Result};

use super::study::{self, Overrides, Threads};
use super::terminal::Terminal;
use crate::experiment::{Plan, Run, RunFolder, Shard};
use crate::jobs::redraw;
use crate::jobs::study::{complete, load};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// TOML files, or the names of built-in configs
    #[arg(required = true, value_name = "CONFIG")]
    configs: Vec<PathBuf>,
    /// The run's folder; with several configs, the folder that holds theirs [default: results/NAME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    threads: Threads,
    /// Do only the I-th of N shares, counting from 1; `rrbench merge` then joins them
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Compute everything again, even if the folder holds this run or parts of it
    #[arg(long, conflicts_with = "shard")]
    fresh: bool,
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    arguments.threads.start()?;
    // Every config is checked before any of them starts.
    let plans: Vec<Plan> = arguments
        .configs
        .iter()
        .map(|config| arguments.overrides.plan(config))
        .collect::<Result<_>>()?;
    let names: Vec<String> = plans.iter().map(Plan::name).collect();
    if let Some(index) = (0..names.len()).find(|&index| names[..index].contains(&names[index])) {
        return Err(Error::new(format!(
            "two configs are named {}, and would share a folder; rename one",
            names[index]
        )));
    }
    let terminal = &Terminal::default();
    let runs: Vec<Run> =
        plans.into_iter().map(|plan| load(plan, terminal)).collect::<Result<_>>()?;

    let parent = arguments.out.as_deref().unwrap_or(Path::new("results"));
    let is_one = runs.len() == 1;
    let open = |name: &String| {
        let path =
            if is_one && arguments.out.is_some() { parent.to_owned() } else { parent.join(name) };
        RunFolder::open(&path, arguments.shard)
    };
    let folders: Vec<RunFolder> = names.iter().map(open).collect::<Result<_>>()?;
    for (run, folder) in runs.into_iter().zip(folders) {
        study::conclude(
            complete(&run, &folder, arguments.shard, arguments.fresh, terminal)?,
            &folder,
        )?;
    }
    if is_one || arguments.shard.is_some() {
        return Ok(());
    }
    super::print(&format!("Index: {}\n", redraw::index(parent, parent)?.display()))
}
