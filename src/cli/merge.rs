//! `rrbench merge`

use std::collections::BTreeSet;
use std::path::PathBuf;

use rrbench_core::error::{Error, Result};

use super::note;
use super::study::{self, Threads};
use super::terminal::Terminal;
use crate::experiment::{Manifest, RunFolder, Shard, Work};
use crate::jobs::study::{Reached, finish, load, plan};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The folder that the shards wrote to, or one folder for each
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// Where the results go [default: the first DIR]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    threads: Threads,
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    arguments.threads.start()?;
    let sources: Vec<RunFolder> = arguments
        .folders
        .iter()
        .map(|path| RunFolder::open_existing(path))
        .collect::<Result<_>>()?;
    let first = &sources[0];
    let found: Vec<Work> =
        sources.iter().map(RunFolder::all_work).collect::<Result<Vec<_>>>()?.concat();
    let Some(latest) = found.first() else {
        let manifest = Manifest::read(first.path())?;
        note(format!("{} holds a finished run, and no shards", first.path().display()));
        return study::conclude(
            Reached::Results(Box::new((manifest.clone(), manifest.results(first.path())?))),
            first,
        );
    };
    let run = load(plan(latest.request()?)?, &Terminal::default())?;
    if run.manifest().fingerprint != latest.fingerprint {
        let problem = "the data, a file of the config or the program has changed since these shards ran; run them again";
        return Err(Error::at(first.path().display(), problem));
    }
    let (ours, foreign): (Vec<&Work>, Vec<&Work>) =
        found.iter().partition(|work| work.fingerprint == latest.fingerprint);
    let holders: Vec<(usize, Option<&&Work>)> = run
        .parts(None)
        .into_iter()
        .map(|part| (part, ours.iter().find(|work| work.has(part))))
        .collect();
    let missing: Vec<usize> =
        holders.iter().filter(|(_, holder)| holder.is_none()).map(|&(part, _)| part).collect();
    if !missing.is_empty() {
        return Err(Error::at(first.path().display(), describe_missing(&missing, &ours, &foreign)));
    }

    let is_out = |source: &&RunFolder| {
        arguments
            .out
            .as_ref()
            .is_none_or(|out| out.canonicalize().ok() == source.path().canonicalize().ok())
    };
    let elsewhere;
    let folder = match (sources.iter().find(is_out), &arguments.out) {
        (None, Some(out)) => {
            elsewhere = RunFolder::open(out, None)?;
            &elsewhere
        }
        (source, _) => source.unwrap_or(first),
    };
    let work = folder.work(&latest.fingerprint);
    for (part, holder) in holders.into_iter().filter_map(|(part, holder)| Some((part, holder?))) {
        if **holder != work {
            work.copy_part(holder, part)?;
        }
    }
    study::conclude(finish(&run.start(&work, None)?, folder, &Terminal::default())?, folder)
}

fn describe_missing(parts: &[usize], ours: &[&Work], foreign: &[&Work]) -> String {
    let list = |shards: &mut dyn Iterator<Item = Shard>| {
        shards.map(|shard| shard.to_string()).collect::<Vec<_>>().join(", ")
    };
    let Some(count) = ours.iter().flat_map(|work| work.shards()).map(|shard| shard.count).max()
    else {
        return "holds an unfinished run that was not sharded; give its `rrbench run` command again".to_owned();
    };
    let indices: BTreeSet<usize> =
        parts.iter().map(|&part| Shard::of_part(part, count).index).collect();
    let missing = list(&mut indices.into_iter().map(|index| Shard { index, count }));
    let strangers = list(&mut foreign.iter().flat_map(|work| work.shards()));
    let aside = if strangers.is_empty() {
        strangers
    } else {
        format!(
            " (what is here of {strangers} is from a different config, data or program version)"
        )
    };
    format!(
        "missing or unfinished shards: {missing}{aside}; run them with --shard, then merge again"
    )
}
