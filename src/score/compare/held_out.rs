//! Chooses a method on half of the subjects, so that the other half can judge it fairly.

use std::borrow::Cow;

use rand::seq::SliceRandom;
use rrbench_core::error::Result;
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
    /// Both are over the trials that the two share.
    pub fn choose<'a>(
        &self,
        study: &Study,
        summary: &'a Summary,
        contest: &Challenge,
        [condition, measure]: [usize; 2],
    ) -> Result<Option<[Cow<'a, CellErrors>; 2]>> {
        let error = |cell: &CellErrors| {
            let own = self
                .choosing
                .iter()
                .map(|&subject| cell.by_subject[subject].get(study.design.statistic));
            mean(&own.filter(|error| !error.is_nan()).collect::<Vec<_>>())
        };
        let cells = summary.compared(study, condition, &contest.rivals, measure)?;
        let scored = cells.iter().map(|cell| (cell.method, error(cell)));
        let best = scored.filter(|(_, error)| error.is_finite()).min_by(|a, b| a.1.total_cmp(&b.1));
        let Some((best, _)) = best else { return Ok(None) };
        let pair = [contest.baseline, best].map(|method| summary.cell(condition, method, measure));
        let pair: Vec<&CellErrors> = pair.into_iter().flatten().collect();
        Ok(summary.on_shared_trials(study, &pair)?.try_into().ok())
    }
}
