//! What the engine is handed to turn trials into tables. It knows no score and no paper itself.

use std::path::Path;

use rrbench_core::error::Result;
use rrbench_core::settings::{Document, Invalid};
use serde_json::Value;

use super::config::ScoreEntry;
use super::manifest::PaperInfo;
use super::{Design, Results, Study, Tables};
use crate::record::Schema;

/// The scores of one config.
pub(crate) trait Scorer: Send + Sync {
    /// The tables that they add to, so that a figure of them can be checked before any work.
    fn tables(&self) -> Vec<Schema>;

    /// Their settings, with the defaults filled in.
    fn resolved(&self) -> Value;

    fn score(&self, study: &Study) -> Result<Tables>;
}

/// A paper, held against a run's tables.
pub(crate) trait Judge: Send + Sync {
    fn info(&self) -> PaperInfo;

    /// `readings` are degradations that each stand for the paper's damage, and are judged apart.
    /// With none, a rule may read every degradation.
    fn judge(&self, results: &Results, study: &Study, readings: &[&str]) -> Tables;
}

/// Checks a config's `[[score]]` entries. Relative paths start at the folder.
type ScorerOf = fn(&[ScoreEntry], &Design, &Path) -> Result<Box<dyn Scorer>, Invalid>;

/// Reads a `paper.toml`, and checks it against tables without rows.
type JudgeOf = fn(&Document, &Results) -> Result<Box<dyn Judge>>;

/// The methods that can be ranked, the best first, each with its average error. Those that are
/// level keep their order.
type Rank = fn(&Study) -> Result<Vec<(usize, f64)>>;

pub(crate) struct Scoring {
    /// How a search on tuning subjects orders its candidates.
    pub rank: Rank,
    pub scorer: ScorerOf,
    pub judge: JudgeOf,
    /// Every run has these tables, even without rows.
    pub always: &'static [&'static [Schema]],
    /// A run has these if it has a paper.
    pub of_papers: &'static [Schema],
}
