//! What `run`, `check` and `merge` share: their options, and how a run ends.

use std::num::NonZeroUsize;
use std::path::Path;

use super::data::data_folder;
use super::{note, print};
use crate::error::{Error, Result};
use crate::experiment::{Manifest, Plan, Request, Run, RunFolder, Started};
use crate::report;
use crate::score::Results;
use crate::table::short_number;

const MOST_THREADS: usize = 1024;

/// Lines of the ranking that the terminal shows for each dataset.
const MOST_RANKED: usize = 8;

/// What the command line may change in a config.
#[derive(clap::Args)]
pub(super) struct Overrides {
    /// Use this one dataset: a name, or a folder of your own clean recordings
    #[arg(long, value_name = "NAME|PATH")]
    dataset: Option<String>,
    /// Replace the config's number of repeats
    #[arg(long, value_name = "N")]
    repeats: Option<usize>,
}

impl Overrides {
    pub fn plan(&self, config: &Path) -> Result<Plan> {
        Plan::new(Request {
            dataset: self.dataset.clone(),
            repeats: self.repeats,
            ..Request::new(config, data_folder())?
        })
    }
}

#[derive(clap::Args)]
pub(super) struct Threads {
    /// Worker threads; the results do not depend on it [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

impl Threads {
    pub fn start(&self) -> Result<()> {
        let count = self.threads.map_or(0, usize::from);
        crate::settings::between("--threads", count.max(1), 1..=MOST_THREADS)?;
        rayon::ThreadPoolBuilder::new().num_threads(count).build_global().map_err(Error::new)
    }
}

pub(super) fn load(plan: Plan) -> Result<Run> {
    let run = Run::load(plan)?;
    run.skipped().iter().for_each(|line| note(format!("skipped: {line}")));
    Ok(run)
}

/// Scores the stored parts, draws the report, and only then replaces the folder's results.
pub(super) fn finish(started: &Started, folder: &RunFolder) -> Result<()> {
    let staging = folder.stage()?;
    let mut manifest = started.score(&staging)?;
    let results = manifest.results(staging.path())?;
    report::write(&mut manifest, &results, &staging)?;
    staging.publish(manifest.clone())?;
    conclude(&manifest, &results, folder)
}

/// Drops the parts, now that the results are whole, and prints the ranking and the report's path.
pub(super) fn conclude(manifest: &Manifest, results: &Results, folder: &RunFolder) -> Result<()> {
    folder.all_work()?.iter().try_for_each(|work| work.discard())?;
    let mut failures = results.rows("failures");
    failures.retain(|row| row.is("feature", "all"));
    for method in &manifest.methods {
        if let Some(first) = failures.iter().find(|row| row.is("method", &method.label)) {
            note(format!(
                "{} failed on some recordings (see failures.csv), for example: {}",
                method.label,
                first.text("cause")
            ));
        }
    }
    print(&format!(
        "{}Report: {}\n",
        ranking(manifest, results),
        folder.path().join(report::PAGE).display()
    ))
}

fn ranking(manifest: &Manifest, results: &Results) -> String {
    let (all, mut text) = (results.rows("ranking"), String::new());
    for dataset in &manifest.datasets {
        let rows: Vec<_> =
            all.iter().filter(|row| row.is("dataset", &dataset.name)).take(MOST_RANKED).collect();
        let width = rows.iter().map(|row| row.text("method").chars().count()).fold(6, usize::max);
        let line = |[rank, method, ratio, wins, failed]: [&str; 5]| {
            format!("  {rank:>2}  {method:<width$}  {ratio:>14}  {wins:>9}  {failed:>6}\n")
        };
        text += &format!(
            "\n{}, {} subjects, by {}\n",
            dataset.caption(),
            dataset.subjects,
            manifest.rank_by.words()
        );
        text += &line(["", "method", "times the best", "cells won", "failed"]);
        for row in rows {
            let wins = format!("{}/{}", row.text("wins"), row.text("cells"));
            text += &line([
                &row.text("rank"),
                &row.text("method"),
                &short_number(row.number("ratio")),
                &wins,
                &row.text("failed"),
            ]);
        }
    }
    text + "\n"
}
