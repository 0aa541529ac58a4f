//! A config's run, from its plan to its report.

use std::path::PathBuf;

use rayon::prelude::*;
use rrbench_core::error::Result;

use super::Listener;
use crate::experiment::{
    DatasetInfo, Manifest, Plan, Request, Results, Run, RunFolder, Scoring, Shard, StartedRun, Work,
};
use crate::paper;
use crate::report::{self, Titles};
use crate::score::{self, FailureRow};

/// How far a call took a run.
pub(crate) enum Reached {
    Results(Box<(Manifest, Results)>),
    EndOfShard(Shard),
    /// A shard found nothing left to do.
    AlreadyWhole,
}

pub(crate) fn data_folder() -> PathBuf {
    let set = std::env::var_os("RRBENCH_DATA").filter(|folder| !folder.is_empty());
    set.map_or_else(|| "data".into(), PathBuf::from)
}

pub(crate) fn plan(request: Request) -> Result<Plan> {
    static SCORING: Scoring = Scoring {
        rank: score::rank,
        scorer: score::scorer,
        judge: paper::judge,
        always: &[score::ALWAYS, paper::ALWAYS],
        of_papers: paper::TABLES,
    };
    Plan::new(request, &SCORING)
}

pub(crate) fn load(plan: Plan, listener: &dyn Listener) -> Result<Run> {
    plan.notices.iter().for_each(|notice| listener.note(notice.clone()));
    let run = Run::load(plan)?;
    run.skipped().iter().for_each(|line| listener.note(format!("skipped: {line}")));
    Ok(run)
}

/// Does what the `folder` does not hold yet of the run, or of one `shard` of it.
pub(crate) fn complete(
    run: &Run,
    folder: &RunFolder,
    shard: Option<Shard>,
    fresh: bool,
    listener: &dyn Listener,
) -> Result<Reached> {
    let (name, fingerprint) = (&run.manifest().name, &run.manifest().fingerprint);
    let finished = folder.manifest();
    if let Some(manifest) = finished
        .as_ref()
        .filter(|old| old.fingerprint == *fingerprint && old.is_whole_in(folder.path()))
        && !(fresh || run.starts_programs())
    {
        listener.note(format!(
            "{name}: {} already holds this run; {} computes it again",
            folder.path().display(),
            (listener.words().setting)("fresh")
        ));
        return if shard.is_some() {
            Ok(Reached::AlreadyWhole)
        } else {
            conclude(manifest.clone(), manifest.results(folder.path())?, folder, listener)
        };
    }
    let (mine, others): (Vec<Work>, Vec<Work>) =
        folder.all_work()?.into_iter().partition(|work| work.fingerprint == *fingerprint);
    if !others.is_empty()
        || (mine.is_empty() && finished.is_some_and(|old| old.fingerprint != *fingerprint))
    {
        listener.note(format!(
            "{name}: the work in {} is from a different config, data or program version; starting afresh. \
             Any old results stay until the new ones are whole",
            folder.path().display()
        ));
    }
    // Another config's shards may still be at work, so a shard removes nothing.
    let stale = others.iter().chain(mine.iter().filter(|_| fresh)).filter(|_| shard.is_none());
    stale.into_iter().try_for_each(Work::discard)?;

    let (work, parts) = (folder.work(fingerprint), run.parts(shard));
    let to_do: Vec<usize> = parts.par_iter().copied().filter(|&part| !work.has(part)).collect();
    if to_do.len() < parts.len() {
        listener.note(format!(
            "{name}: carrying on; {} of {} parts are already done",
            parts.len() - to_do.len(),
            parts.len()
        ));
    }
    let started = run.start(&work, shard)?;
    listener.begin(name, to_do.len());
    started.compute(&to_do, || listener.advance())?;
    let reached = shard
        .map_or_else(|| finish(&started, folder, listener), |shard| Ok(Reached::EndOfShard(shard)));
    listener.end();
    reached
}

/// Scores the stored parts, draws the report, and only then replaces the folder's results.
pub(crate) fn finish(
    started: &StartedRun,
    folder: &RunFolder,
    listener: &dyn Listener,
) -> Result<Reached> {
    let staging = folder.stage()?;
    let manifest = started.score(&staging)?;
    let results = manifest.results(staging.path())?;
    report::write(&manifest, &results, Titles::Drawn, &staging)?;
    super::go_on()?;
    staging.publish(&manifest, |_| false)?;
    conclude(manifest, results, folder, listener)
}

/// Drops the parts, now that the results are whole.
fn conclude(
    manifest: Manifest,
    results: Results,
    folder: &RunFolder,
    listener: &dyn Listener,
) -> Result<Reached> {
    folder.all_work()?.iter().try_for_each(|work| work.discard())?;
    let of_dataset = |dataset: &DatasetInfo| results.records::<FailureRow>(&dataset.name);
    let failures = manifest.datasets.iter().flat_map(of_dataset);
    let failures: Vec<FailureRow> = failures.filter(FailureRow::is_breakdown).collect();
    for method in &manifest.methods {
        if let Some(first) = failures.iter().find(|row| row.key.of.method == method.label) {
            listener.note(format!(
                "{} failed on some recordings (see failures.csv), for example: {}",
                method.label, first.cause
            ));
        }
    }
    Ok(Reached::Results(Box::new((manifest, results))))
}
