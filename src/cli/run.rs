//! `rrbench run`

use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;
use rrbench_core::error::{Error, Result};

use super::study::{self, Overrides, Threads};
use super::{note, print};
use crate::experiment::{Plan, Run, RunFolder, Shard, Work};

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
    let runs: Vec<Run> = plans.into_iter().map(study::load).collect::<Result<_>>()?;

    let parent = arguments.out.as_deref().unwrap_or(Path::new("results"));
    let is_one = runs.len() == 1;
    let open = |name: &String| {
        let path =
            if is_one && arguments.out.is_some() { parent.to_owned() } else { parent.join(name) };
        RunFolder::open(&path, arguments.shard)
    };
    let folders: Vec<RunFolder> = names.iter().map(open).collect::<Result<_>>()?;
    for (run, folder) in runs.into_iter().zip(folders) {
        run_one(&run, &folder, &arguments)?;
    }
    if is_one || arguments.shard.is_some() { Ok(()) } else { study::index(parent, parent) }
}

fn run_one(run: &Run, folder: &RunFolder, arguments: &Arguments) -> Result<()> {
    let (name, fingerprint, shard) =
        (&run.manifest().name, &run.manifest().fingerprint, arguments.shard);
    let finished = folder.manifest();
    if let Some(manifest) = finished
        .as_ref()
        .filter(|old| old.fingerprint == *fingerprint && old.is_whole_in(folder.path()))
        && !(arguments.fresh || run.starts_programs())
    {
        note(format!(
            "{name}: {} already holds this run; --fresh computes it again",
            folder.path().display()
        ));
        return if shard.is_some() {
            Ok(())
        } else {
            study::conclude(manifest, &manifest.results(folder.path())?, folder)
        };
    }
    let (mine, others): (Vec<Work>, Vec<Work>) =
        folder.all_work()?.into_iter().partition(|work| work.fingerprint == *fingerprint);
    if !others.is_empty()
        || (mine.is_empty() && finished.is_some_and(|old| old.fingerprint != *fingerprint))
    {
        note(format!(
            "{name}: the work in {} is from a different config, data or program version; starting afresh. \
             Any old results stay until the new ones are whole",
            folder.path().display()
        ));
    }
    // Another config's shards may still be at work, so a shard removes nothing.
    let stale =
        others.iter().chain(mine.iter().filter(|_| arguments.fresh)).filter(|_| shard.is_none());
    stale.into_iter().try_for_each(Work::discard)?;

    let (work, parts) = (folder.work(fingerprint), run.parts(shard));
    let to_do: Vec<usize> = parts.par_iter().copied().filter(|&part| !work.has(part)).collect();
    if to_do.len() < parts.len() {
        note(format!(
            "{name}: carrying on; {} of {} parts are already done",
            parts.len() - to_do.len(),
            parts.len()
        ));
    }
    let bar = progress_bar(name, to_do.len());
    let started = run.start(&work, shard)?;
    bar.reset_eta();
    started.compute(&to_do, || bar.inc(1))?;
    bar.finish_and_clear();
    match shard {
        Some(shard) => print(&format!(
            "Shard {shard} is done. When all are: rrbench merge {}\n",
            folder.path().display()
        )),
        None => {
            if !bar.is_hidden() {
                note(format!("{name}: scoring and drawing"));
            }
            study::finish(&started, folder)
        }
    }
}

/// indicatif hides it when standard error is no terminal.
fn progress_bar(name: &str, parts: usize) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}%  {elapsed}, ETA {eta}");
    let bar = ProgressBar::new(parts as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    bar.set_message(super::printable(name));
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(500));
    }
    bar
}
