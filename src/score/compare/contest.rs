//! Which cells count in a mean of ratios. The ranking, the leaderboard and `rivals` share the rule.
//!
//! No ratio can be taken to an error of zero, and any floor put in its place would decide the
//! mean. So a cell is set apart, for all methods alike, if it is undamaged or if any is exact in it.

use std::borrow::Cow;

use rrbench_core::error::Result;

use crate::experiment::{Statistic, Study};
use crate::score::Summary;
use crate::score::summary::CellErrors;

/// A relative error under this many % is as good as none.
pub(super) const EXACT: f64 = 0.01;

/// A smaller error is left by the rounding of floating-point numbers alone.
const ROUNDING: f64 = 1e-7;

/// Why a cell is in no mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Apart {
    /// The methods were given the true series. A device's own gaps and real ectopic beats are
    /// damage, even where the study adds none.
    Undamaged,
    /// At least one method repairs the damage exactly.
    Exact,
}

impl Apart {
    pub fn name(self) -> &'static str {
        match self {
            Self::Undamaged => "undamaged",
            Self::Exact => "exact",
        }
    }
}

/// One feature under one damage and level, with the methods that can be ranked there.
#[derive(Debug)]
pub(super) struct Contest<'a> {
    /// Over the trials that all of them answered. The best first, and never empty.
    pub ranked: Vec<Cow<'a, CellErrors>>,
    pub apart: Option<Apart>,
    statistic: Statistic,
}

impl<'a> Contest<'a> {
    /// Every cell in which any of `methods` can be ranked.
    pub fn all(study: &Study, summary: &'a Summary, methods: &[usize]) -> Result<Vec<Self>> {
        let (design, mut contests) = (study.design, Vec::new());
        for condition in 0..design.conditions.len() {
            for measure in 0..design.measures.len() {
                let ranked =
                    summary.ranked(study, condition, methods, measure, design.statistic)?;
                let mut contest = Self { ranked, apart: None, statistic: design.statistic };
                if summary.is_undamaged(condition) {
                    contest.apart = Some(Apart::Undamaged);
                } else if contest.ranked.iter().any(|cell| contest.is_exact(cell)) {
                    contest.apart = Some(Apart::Exact);
                }
                contests.extend((!contest.ranked.is_empty()).then_some(contest));
            }
        }
        Ok(contests)
    }

    /// Those of the study's methods. A cell that only one of several can enter compares nothing.
    pub fn of_study(study: &Study, summary: &'a Summary) -> Result<Vec<Self>> {
        let methods = study.design.compared_methods();
        let mut contests = Self::all(study, summary, &methods)?;
        contests.retain(|contest| contest.ranked.len() >= methods.len().min(2));
        Ok(contests)
    }

    pub fn counts(&self) -> bool {
        self.apart.is_none()
    }

    pub fn condition(&self) -> usize {
        self.ranked[0].condition
    }

    pub fn measure(&self) -> usize {
        self.ranked[0].measure
    }

    /// The ranked cells, the best first.
    pub fn cells(&self) -> impl Iterator<Item = &CellErrors> {
        self.ranked.iter().map(|cell| &**cell)
    }

    pub fn error(&self, cell: &CellErrors) -> f64 {
        cell.errors.get(self.statistic)
    }

    /// An RMSE has the feature's unit, so the relative error says whether it is negligible.
    pub fn is_exact(&self, cell: &CellErrors) -> bool {
        match self.statistic {
            Statistic::Rmse => {
                self.error(cell) < ROUNDING || cell.errors.get(Statistic::Mape) < EXACT
            }
            Statistic::Mape | Statistic::Median => self.error(cell) < EXACT,
        }
    }

    /// None if the method forfeits the cell.
    pub fn entry(&self, method: usize) -> Option<&CellErrors> {
        self.cells().find(|cell| cell.method == method)
    }

    /// Its own cell, or in a forfeit the worst of the others'.
    pub fn entry_or_worst(&self, method: usize) -> &CellErrors {
        self.entry(method).unwrap_or(&self.ranked[self.ranked.len() - 1])
    }

    /// The best of the other methods.
    pub fn rival(&self, method: usize) -> Option<&CellErrors> {
        self.cells().find(|cell| cell.method != method)
    }

    /// How many methods did better. Exact ones are level with each other.
    pub fn ahead_of(&self, method: usize) -> usize {
        match self.entry(method) {
            None => self.ranked.len(),
            Some(own) if self.is_exact(own) => 0,
            Some(own) => self.ranked.iter().filter(|c| self.error(c) < self.error(own)).count(),
        }
    }
}

/// The cells that decide a ranking: those that count, or else all.
pub(super) fn deciding<'c, 'a>(contests: &'c [Contest<'a>]) -> Vec<&'c Contest<'a>> {
    let any_counts = contests.iter().any(Contest::counts);
    contests.iter().filter(|contest| contest.counts() || !any_counts).collect()
}

/// If not, the method gets no rank.
pub(super) fn has_entered(contests: &[Contest], method: usize) -> bool {
    deciding(contests).iter().any(|contest| contest.entry(method).is_some())
}

/// Orders the methods where no cell counts: how often another did better, over all cells.
pub(super) fn times_beaten(contests: &[Contest], method: usize) -> f64 {
    contests.iter().map(|contest| contest.ahead_of(method)).sum::<usize>() as f64
}

/// So that an exact repair reads as 0, and not as 3e-13.
pub(super) fn without_rounding(error: f64) -> f64 {
    if error < ROUNDING { 0.0 } else { error }
}
