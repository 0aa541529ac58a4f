//! Scores turn stored trials into tables. [`Summary`] always runs; a config asks for the others,
//! each one file and one line in [`REGISTRY`].

mod best;
mod bland_altman;
mod bootstrap;
mod changes;
mod classify;
mod contest;
mod coverage;
mod design;
mod detection;
mod error_curve;
mod example;
mod factorial;
mod failures;
mod held_out;
mod leaderboard;
mod limits;
mod outcome;
mod paired;
mod paper;
mod payoff;
mod policy;
mod ppg_example;
mod query;
mod ranking;
mod resampled;
mod rivals;
mod states;
mod study;
mod subjects;
mod summary;
mod tables;
mod timing;
mod wilcoxon;
mod wording;
#[cfg(test)]
mod worked_by_hand;

use std::fmt::Debug;

pub(crate) use design::{Condition, Design, Measure, MeasureKind, Method, Role, Statistic};
pub(crate) use outcome::{DamagedIntervals, Outcome};
pub(crate) use paper::{COUNTS, Evidence, PAPER, Paper, READINGS, Verdict};
pub(crate) use query::{Filter, Results};
pub(crate) use study::{Column, FailureCount, Study, Trials, Window};
pub(crate) use summary::Summary;
pub(crate) use tables::{Schema, Tables};

use crate::error::Result;
use crate::settings::{Entry, Invalid, entry};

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
        detection::Detection,
        "Sensitivity, specificity and F1 on labelled ectopic beats"
    ),
    entry!("limits", limits::Limits, "The greatest damage that keeps the error under a bound"),
    entry!("policy", policy::Policy, "The error when the method is chosen by feature and level"),
    entry!("error-curve", error_curve::ErrorCurve, "The share of trials under each error"),
    entry!("subjects", subjects::Subjects, "The errors of each subject"),
    entry!("changes", changes::Changes, "The share of recorded intervals that each method changes"),
    entry!("timing", timing::Timing, "Time per window; differs from run to run"),
    entry!("example", example::Example, "One synthetic recording before and after, for figures"),
    entry!(
        "factorial",
        factorial::Factorial,
        "Two-way analysis of a method swept over two parameters"
    ),
    entry!("payoff", payoff::Payoff, "The levels at which correcting pays, on held-out subjects"),
    entry!("bland-altman", bland_altman::BlandAltman, "Limits of agreement, on held-out subjects"),
    entry!("ppg-example", ppg_example::PpgExample, "A few seconds of simulated PPG, for figures"),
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
    summary::SUMMARY,
    ranking::RANKING,
    failures::FAILURES,
    tables::FINDINGS,
    tables::TESTS,
    classify::CLASSIFICATION,
];

/// Runs the summary and then `scores` on one dataset.
pub(crate) fn score_all<'a>(
    study: &Study,
    scores: impl Iterator<Item = &'a dyn Score>,
) -> Result<Tables> {
    let mut out = Tables::new(study.dataset);
    let summary = Summary::new(study)?;
    summary.write(study, &mut out);
    ranking::write(study, &summary, &mut out);
    for score in scores {
        score.score(study, &summary, &mut out)?;
    }
    failures::write(study, &summary, &mut out)?;
    Ok(out)
}
