//! What `run`, `check` and `merge` share: their options, and how a run ends.

use std::num::NonZeroUsize;
use std::path::Path;

use rrbench_core::error::{Error, Result};

use super::data::data_folder;
use super::{note, outcome, print};
use crate::experiment::{
    DatasetInfo, Manifest, Plan, Request, Results, Run, RunFolder, Scoring, StartedRun,
};
use crate::paper;
use crate::report::{self, Titles};
use crate::score::{self, FailureRow};

const MOST_THREADS: usize = 1024;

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
        plan(Request {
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
        rrbench_core::settings::between("--threads", count.max(1), 1..=MOST_THREADS)?;
        rayon::ThreadPoolBuilder::new().num_threads(count).build_global().map_err(Error::new)
    }
}

pub(super) fn plan(request: Request) -> Result<Plan> {
    static SCORING: Scoring = Scoring {
        scorer: score::scorer,
        judge: paper::judge,
        always: &[score::ALWAYS, paper::ALWAYS],
        of_papers: paper::TABLES,
    };
    Plan::new(request, &SCORING)
}

pub(super) fn load(plan: Plan) -> Result<Run> {
    plan.notices.iter().for_each(note);
    let run = Run::load(plan)?;
    run.skipped().iter().for_each(|line| note(format!("skipped: {line}")));
    Ok(run)
}

/// Scores the stored parts, draws the report, and only then replaces the folder's results.
pub(super) fn finish(started: &StartedRun, folder: &RunFolder) -> Result<()> {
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
    let of_dataset = |dataset: &DatasetInfo| results.records::<FailureRow>(&dataset.name);
    let failures = manifest.datasets.iter().flat_map(of_dataset);
    let failures: Vec<FailureRow> = failures.filter(FailureRow::is_of_recordings).collect();
    for method in &manifest.methods {
        if let Some(first) = failures.iter().find(|row| row.key.of.method == method.label) {
            note(format!(
                "{} failed on some recordings (see failures.csv), for example: {}",
                method.label, first.cause
            ));
        }
    }
    print(&format!(
        "{}Report: {}\n",
        outcome::describe(manifest, results),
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
