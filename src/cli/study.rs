//! What `run`, `check` and `merge` share: their options, and how a run ends.

use std::num::NonZeroUsize;
use std::path::Path;

use super::data::data_folder;
use super::{note, print};
use crate::error::{Error, Result};
use crate::experiment::{DatasetInfo, Manifest, Plan, Request, Run, RunFolder, Started};
use crate::report::{self, Titles};
use crate::score::Results;
use crate::table::short_number;

const MOST_THREADS: usize = 1024;

/// Lines of the ranking that the terminal shows for each dataset.
const MOST_RANKED: usize = 8;

/// The width of the answer in the terminal.
const COLUMNS: usize = 80;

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
    report::write(&mut manifest, &results, Titles::Drawn, &staging)?;
    staging.publish(manifest.clone())?;
    conclude(&manifest, &results, folder)
}

/// Drops the parts, now that the results are whole, and prints the answer and the report's path.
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
        outcome(manifest, results),
        folder.path().join(report::PAGE).display()
    ))
}

/// Writes the page that lists the runs under `runs`, in `folder`.
pub(super) fn index(runs: &Path, folder: &Path) -> Result<()> {
    let path = folder.join("index.html");
    if !report::write_index(runs, folder)? {
        let problem = "is not rrbench's, so no index was written; move it away";
        return Err(Error::at(path.display(), problem));
    }
    print(&format!("Index: {}\n", path.display()))
}

/// The question, and its answer on each dataset. The ranking follows where it is the answer.
fn outcome(manifest: &Manifest, results: &Results) -> String {
    let mut text = format!("\n{}", paragraph(report::question(manifest), ""));
    for answer in report::answers(manifest, results) {
        text += &format!("\n{}{}", paragraph(&answer.data, ""), paragraph(&answer.text, "  "));
        if answer.is_default {
            text += &ranking(results, answer.dataset);
        }
    }
    text + "\n"
}

/// Broken between words, with `indent` before each line.
fn paragraph(text: &str, indent: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace().map(super::printable) {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < COLUMNS => {
                *line += &format!(" {word}");
            }
            _ => lines.push(format!("{indent}{word}")),
        }
    }
    lines.join("\n") + "\n"
}

fn ranking(results: &Results, dataset: &DatasetInfo) -> String {
    let mut rows = results.rows("ranking");
    rows.retain(|row| row.is("dataset", &dataset.name));
    rows.truncate(MOST_RANKED);
    let width = rows.iter().map(|row| row.text("method").chars().count()).fold(6, usize::max);
    let line = |[rank, method, ratio, wins, failed]: [&str; 5]| {
        format!("  {rank:>2}  {method:<width$}  {ratio:>19}  {wins:>7}  {failed:>13}\n")
    };
    let mut text = line(["", "method", "error over the best", "best in", "failed trials"]);
    for row in rows {
        text += &line([
            &row.text("rank"),
            &row.text("method"),
            &short_number(row.number("ratio")),
            &format!("{}/{}", row.text("wins"), row.text("cells")),
            &row.text("failed"),
        ]);
    }
    format!("\n{text}")
}
