//! Chooses a method on half of the subjects, so that the other half can judge it fairly.

use rand::seq::SliceRandom;
use rrbench_core::numeric::stats::mean;
use rrbench_core::settings::Invalid;

use super::best::candidates;
use crate::experiment::{Design, Study};
use crate::score::Summary;
use crate::score::summary::CellErrors;

/// A baseline, and the methods from which its rival is chosen.
#[derive(Debug)]
pub(super) struct Challenge {
    baseline: usize,
    rivals: Vec<usize>,
}

impl Challenge {
    /// Without `methods`, every main method is a rival.
    pub fn new(design: &Design, against: &str, methods: &[String]) -> Result<Self, Invalid> {
        let baseline = design.methods_named("against", &[against.to_owned()])?[0];
        let mut rivals = candidates(design, methods)?;
        rivals.retain(|&method| method != baseline);
        if rivals.is_empty() {
            return Err(Invalid::new("against", format!("`{against}` has no rival; add a method")));
        }
        Ok(Self { baseline, rivals })
    }
}

/// Positions in [`Study::subjects`]. Every score makes the same split.
#[derive(Debug)]
pub(super) struct Halves {
    choosing: Vec<usize>,
    pub judging: Vec<usize>,
}

impl Halves {
    pub fn new(study: &Study) -> Self {
        let mut choosing: Vec<usize> = (0..study.subjects.len()).collect();
        choosing.shuffle(&mut study.design.seed.named(study.dataset).named("halves").stream());
        let judging = choosing.split_off(choosing.len() / 2);
        Self { choosing, judging }
    }

    /// The baseline's cell, and that of the rival with the least mean error on the choosing half.
    pub fn choose<'a>(
        &self,
        study: &Study,
        summary: &'a Summary,
        contest: &Challenge,
        [condition, measure]: [usize; 2],
    ) -> Option<[&'a CellErrors; 2]> {
        let error = |cell: &CellErrors| {
            let own = self
                .choosing
                .iter()
                .map(|&subject| cell.by_subject[subject].get(study.design.statistic));
            mean(&own.filter(|error| !error.is_nan()).collect::<Vec<_>>())
        };
        let cells =
            contest.rivals.iter().filter_map(|&method| summary.cell(condition, method, measure));
        let scored = cells.filter(|cell| cell.is_rankable()).map(|cell| (cell, error(cell)));
        let (best, _) =
            scored.filter(|(_, error)| error.is_finite()).min_by(|a, b| a.1.total_cmp(&b.1))?;
        Some([summary.cell(condition, contest.baseline, measure)?, best])
    }
}
