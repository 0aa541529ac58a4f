//! What `run`, `check` and `merge` share: their options, and how a run ends.

use std::num::NonZeroUsize;
use std::path::Path;

use rrbench_core::error::{Error, Result};

use super::{outcome, print};
use crate::experiment::{Plan, Request, RunFolder};
use crate::jobs::study::{Reached, data_folder, plan};
use crate::report;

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

/// Prints the answer and the report's path, or what is left to do.
pub(super) fn conclude(reached: Reached, folder: &RunFolder) -> Result<()> {
    let path = folder.path();
    match reached {
        Reached::Results(all) => print(&format!(
            "{}Report: {}\n",
            outcome::describe(&all.0, &all.1),
            path.join(report::PAGE).display()
        )),
        Reached::EndOfShard(shard) => print(&format!(
            "Shard {shard} is done. When all are: rrbench merge {}\n",
            path.display()
        )),
        Reached::AlreadyWhole => Ok(()),
    }
}
