//! Scores turn stored trials into tables. [`Summary`] always runs; a config asks for the others,
//! each one file and one line in [`REGISTRY`].

mod accuracy;
mod agreement;
mod classify;
mod compare;
mod examples;
mod failures;
mod shared;
mod significance;
mod summary;

use std::fmt::Debug;
use std::path::Path;

use rrbench_core::error::Result;
use rrbench_core::settings::{Built, Entry, Invalid, entry};
use serde_json::{Value, json};

use crate::experiment::{Design, ScoreEntry, Scorer, Study, Tables, entry_for};
use crate::record::{Record, Schema};
use accuracy::{
    changes, coverage, detection, devices, error_curve, limits, states, subjects, timing,
};
pub(crate) use compare::leaderboard::LeaderboardRow;
pub(crate) use compare::ranking::{RankingRow, rank};
use compare::{
    best, bland_altman, factorial, leaderboard, paired, payoff, policy, ranking, rivals,
};
pub(crate) use failures::FailureRow;
use summary::Summary;

pub(crate) static REGISTRY: &[Entry<dyn Score>] = &[
    entry!(
        "paired-tests",
        paired::PairedTests,
        "Wilcoxon tests between methods, with Holm's correction"
    ),
    entry!(
        "classification",
        classify::Classification,
        "F1 of a random forest that tells two states apart"
    ),
    entry!("states", states::States, "Each feature by state, and whether the states still differ"),
    entry!("best", best::Best, "The best method for each feature and damage"),
    entry!(
        "leaderboard",
        leaderboard::Leaderboard,
        "Each method against the best other, overall and by kind of damage"
    ),
    entry!(
        "rivals",
        rivals::Rivals,
        "One method's error over that of the best other, cell by cell"
    ),
    entry!(
        "coverage",
        coverage::Coverage,
        "How often the 90% intervals hold the truth, and their width"
    ),
    entry!(
        "detection",
        detection::EctopicDetection,
        "Sensitivity, specificity and F1 on labelled ectopic beats"
    ),
    entry!(
        "devices",
        devices::Devices,
        "A device against an ECG: errors, share answered, intervals and agreement"
    ),
    entry!("limits", limits::Tolerances, "The greatest damage that keeps the error under a bound"),
    entry!("policy", policy::Policy, "The error when the method is chosen by feature and level"),
    entry!("error-curve", error_curve::ErrorCurve, "The share of trials under each error"),
    entry!("subjects", subjects::Subjects, "The errors of each subject"),
    entry!("changes", changes::Harm, "The share of recorded intervals that each method changes"),
    entry!("timing", timing::Timing, "Time per window; differs from run to run"),
    entry!("example", examples::recording::Example, "One recording before and after, for figures"),
    entry!(
        "example-losses",
        examples::losses::Losses,
        "The beats that each repeat loses, for figures"
    ),
    entry!(
        "factorial",
        factorial::Factorial,
        "Two-way analysis of a method swept over two parameters"
    ),
    entry!("payoff", payoff::Payoff, "The levels at which correcting pays, on held-out subjects"),
    entry!("bland-altman", bland_altman::BlandAltman, "Limits of agreement, on held-out subjects"),
    entry!("ppg-example", examples::ppg::PpgExample, "A few seconds of simulated PPG, for figures"),
];

pub(crate) trait Score: Debug + Send + Sync {
    /// The tables that it adds to, so that a figure of them can be checked before any work.
    fn tables(&self) -> &'static [Schema];

    /// Refuses names that the config does not have.
    fn check(&self, _design: &Design) -> Result<(), Invalid> {
        Ok(())
    }

    /// Scores one dataset.
    fn score(&self, study: &Study, summary: &Summary, out: &mut Tables) -> Result<()>;
}

/// The tables of every run, even where they have no rows.
pub(crate) const ALWAYS: &[Schema] = &[
    summary::SummaryRow::SCHEMA,
    RankingRow::SCHEMA,
    FailureRow::SCHEMA,
    significance::TestRow::SCHEMA,
    classify::ClassificationRow::SCHEMA,
];

/// The scores that a config asks for, each with its name.
struct Chosen(Vec<(&'static str, Built<dyn Score>)>);

/// Checks a config's `[[score]]` entries.
pub(crate) fn scorer(
    entries: &[ScoreEntry],
    design: &Design,
    folder: &Path,
) -> Result<Box<dyn Scorer>, Invalid> {
    let build = |given: &ScoreEntry| {
        let entry = entry_for(REGISTRY, "score", &given.name, &given.parameters, &["name"])?;
        let built = (entry.build)(&given.parameters, folder)?;
        built.instance.check(design).map(|()| (entry.name, built))
    };
    let built = entries
        .iter()
        .enumerate()
        .map(|(index, given)| build(given).map_err(|invalid: Invalid| invalid.under(index)));
    Ok(Box::new(Chosen(built.collect::<Result<_, _>>()?)))
}

impl Scorer for Chosen {
    fn tables(&self) -> Vec<Schema> {
        self.0.iter().flat_map(|(_, built)| built.instance.tables()).copied().collect()
    }

    fn resolved(&self) -> Value {
        self.0
            .iter()
            .map(|(name, built)| json!({"name": name, "parameters": built.resolved}))
            .collect()
    }

    fn score(&self, study: &Study) -> Result<Tables> {
        score_all(study, self.0.iter().map(|(_, built)| &*built.instance))
    }
}

/// Runs the summary and then `scores` on one dataset.
fn score_all<'a>(study: &Study, scores: impl Iterator<Item = &'a dyn Score>) -> Result<Tables> {
    let mut out = Tables::new(study.dataset);
    let summary = Summary::new(study)?;
    summary.write(study, &mut out)?;
    ranking::write(study, &summary, &mut out)?;
    for score in scores {
        score.score(study, &summary, &mut out)?;
    }
    failures::write(study, &summary, &mut out)?;
    Ok(out)
}
