//! Is one method's error really lower than another's?

use rayon::prelude::*;
use rrbench_core::error::Result;
use rrbench_core::settings::{Invalid, Parameters};
use serde::{Deserialize, Serialize};

use crate::experiment::{Design, Study, Tables};
use crate::record::{Record, Schema};
use crate::score::significance::{Hypothesis, TestRow, write_family};
use crate::score::summary::CellErrors;
use crate::score::{Score, Summary};
use crate::stats::wilcoxon::{SignedRank, signed_rank};

/// Every pair of methods in every cell. The pairs of one cell are a family for Holm's correction.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::score) struct PairedTests {
    /// Empty for all.
    features: Vec<String>,
    methods: Vec<String>,
    /// Also tests all trials as though they were independent, as some papers do.
    pooled: bool,
}

impl Parameters for PairedTests {}

/// On each subject's own value of the study's statistic.
pub(in crate::score) fn compare(study: &Study, a: &CellErrors, b: &CellErrors) -> SignedRank {
    let statistic = study.design.statistic;
    signed_rank(
        a.by_subject.iter().zip(&b.by_subject).map(|(a, b)| a.get(statistic) - b.get(statistic)),
    )
}

/// Each position below `count` with each later one.
pub(in crate::score) fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..count).flat_map(move |a| (a + 1..count).map(move |b| (a, b)))
}

impl Score for PairedTests {
    fn tables(&self) -> &'static [Schema] {
        &[TestRow::SCHEMA]
    }

    fn check(&self, design: &Design) -> Result<(), Invalid> {
        design.measures_named("features", &self.features)?;
        design.methods_named("methods", &self.methods).map(drop)
    }

    fn score(&self, study: &Study, summary: &Summary, out: &mut Tables) -> Result<()> {
        let design = study.design;
        let (measures, methods) =
            (design.measures_named("", &self.features)?, design.methods_named("", &self.methods)?);
        let groups: Vec<(usize, usize)> = (0..design.conditions.len())
            .flat_map(|c| measures.iter().map(move |&m| (c, m)))
            .collect();
        let test_group = |&(condition, measure): &(usize, usize)| {
            let cells: Vec<&CellErrors> = methods
                .iter()
                .filter_map(|&method| summary.cell(condition, method, measure))
                .collect();
            let hypothesis = |unit: &str, a: usize, b: usize| {
                let labels = [a, b].map(|k| design.methods[cells[k].method].label.as_str());
                Hypothesis::new(
                    ["signed-rank: error", unit],
                    study.feature_key(condition, measure),
                    labels,
                )
            };
            let by_subject = pairs(cells.len()).map(|(a, b)| {
                let shared = summary.on_shared_trials(study, &[cells[a], cells[b]])?;
                Ok(hypothesis("subject", a, b).by(compare(study, &shared[0], &shared[1])))
            });
            let mut families = vec![by_subject.collect::<Result<Vec<_>>>()?];
            if self.pooled {
                let errors =
                    cells.iter().map(|cell| study.relative_errors(condition, cell.method, measure));
                let errors: Vec<Vec<f64>> = errors.collect::<Result<_>>()?;
                let pooled = |(a, b): (usize, usize)| {
                    let differences = errors[a].iter().zip(&errors[b]).map(|(a, b)| a - b);
                    hypothesis("pooled", a, b).by(signed_rank(differences))
                };
                families.push(pairs(cells.len()).map(pooled).collect());
            }
            Ok(families)
        };
        for family in
            groups.par_iter().map(test_group).collect::<Result<Vec<_>>>()?.into_iter().flatten()
        {
            write_family(family, out);
        }
        Ok(())
    }
}
