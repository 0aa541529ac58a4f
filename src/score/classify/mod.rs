//! Can a classifier that learnt on clean windows still tell two states apart after correction?
//!
//! Benchekroun et al., Sensors 22(5):1984, 2022, sections 2.5 and 2.6.

mod confusion;
mod evaluate;
mod rows;
mod samples;
mod search;
mod splits;

use std::path::Path;

use rrbench_core::error::Result;
use rrbench_core::settings::{Invalid, OneOrMany, Parameters, between, fraction};
use serde::{Deserialize, Serialize};

use super::{Score, Summary};
use crate::experiment::{Design, Study, Tables};
use crate::record::{Record, Schema};
use crate::score::significance::TestRow;
use crate::stats::forest::{Engine, Hyperparameters};
use evaluate::{Fold, evaluate};
pub(super) use rows::ClassificationRow;
use rows::GridRow;
use samples::Samples;
use splits::TestSplit;

/// Where a hyper-parameter is a list, a grid search on the training windows picks from it.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Classification {
    /// Empty for all.
    features: Vec<String>,
    /// Adds the product and both ratios of every pair of features.
    products: bool,
    splits: Vec<TestSplit>,
    /// The share of windows that the `window` split tests on.
    test_share: f64,
    /// The splits by subject hold out each of this many groups of subjects in turn.
    subject_folds: usize,
    engine: Engine,
    trees: OneOrMany<usize>,
    /// The share of the features that each node may split on.
    max_features: OneOrMany<f64>,
    min_samples_split: OneOrMany<usize>,
    min_samples_leaf: OneOrMany<usize>,
    search_folds: usize,
}

/// The paper's Table 2.
impl Default for Classification {
    fn default() -> Self {
        Self {
            features: Vec::new(),
            products: true,
            splits: vec![TestSplit::Window, TestSplit::Subject],
            test_share: 0.2,
            subject_folds: 5,
            engine: Engine::Smartcore,
            trees: OneOrMany(vec![500]),
            max_features: OneOrMany(vec![0.6]),
            min_samples_split: OneOrMany(vec![3]),
            min_samples_leaf: OneOrMany(vec![1]),
            search_folds: 10,
        }
    }
}

impl Parameters for Classification {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        fraction("test_share", self.test_share, 0.9)?;
        between("test_share", self.test_share, 0.01..=0.9)?;
        between("subject_folds", self.subject_folds, 2..=100)?;
        between("search_folds", self.search_folds, 2..=100)?;
        self.trees.check("trees", 1..=10_000)?;
        self.max_features.check("max_features", 0.001..=1.0)?;
        self.min_samples_split.check("min_samples_split", 2..=10_000)?;
        self.min_samples_leaf.check("min_samples_leaf", 1..=10_000)?;
        let lengths = [
            self.trees.0.len(),
            self.max_features.0.len(),
            self.min_samples_split.0.len(),
            self.min_samples_leaf.0.len(),
        ];
        between(
            "the number of grid points",
            lengths.into_iter().fold(1, usize::saturating_mul),
            1..=1000,
        )
    }
}

impl Score for Classification {
    fn tables(&self) -> &'static [Schema] {
        &[ClassificationRow::SCHEMA, TestRow::SCHEMA, GridRow::SCHEMA]
    }

    fn check(&self, design: &Design) -> Result<(), Invalid> {
        match self.measures(design)?.len() {
            0 => {
                Err(Invalid::new("features", "the classifier needs a feature of windows; add one"))
            }
            _ => Ok(()),
        }
    }

    fn score(&self, study: &Study, summary: &Summary, out: &mut Tables) -> Result<()> {
        let measures = self.measures(study.design)?;
        let Some(mut samples) = Samples::new(study, &measures, self.products) else {
            out.finding("No classifier was trained: that takes exactly two states, with five windows or more in each.".into());
            return Ok(());
        };
        for &split in &self.splits {
            samples.is_standardised = split == TestSplit::SubjectStandardised;
            match self.train(study, &samples, split, out)? {
                Some(folds) => {
                    evaluate(study, &summary.bootstrap, &samples, &measures, split, &folds, out)?
                }
                None => out.finding(format!(
                    "No classifier was trained {}: a training set lacks a state.",
                    split.words()
                )),
            }
        }
        Ok(())
    }
}

impl Classification {
    /// By name, so that the order of a config's features changes no forest.
    fn measures(&self, design: &Design) -> Result<Vec<usize>, Invalid> {
        let mut measures = design.measures_named("features", &self.features)?;
        measures.retain(|&measure| design.measures[measure].feature().is_some());
        measures.sort_by_key(|&measure| design.measures[measure].name);
        Ok(measures)
    }

    fn grid(&self) -> Vec<Hyperparameters> {
        let mut grid = Vec::new();
        for &trees in &self.trees.0 {
            for &max_features in &self.max_features.0 {
                for &min_samples_split in &self.min_samples_split.0 {
                    let shape = |&min_samples_leaf| Hyperparameters {
                        trees,
                        max_features,
                        min_samples_split,
                        min_samples_leaf,
                    };
                    grid.extend(self.min_samples_leaf.0.iter().map(shape));
                }
            }
        }
        grid
    }

    fn train(
        &self,
        study: &Study,
        samples: &Samples,
        split: TestSplit,
        out: &mut Tables,
    ) -> Result<Option<Vec<Fold>>> {
        let seed = study.design.seed.named(study.dataset).named(split.seed_name());
        let all = samples.usable();
        let tests = match split {
            TestSplit::Window => {
                vec![splits::stratified_share(samples, &all, self.test_share, seed)]
            }
            TestSplit::Subject | TestSplit::SubjectStandardised => {
                split.folds(samples, &all, self.subject_folds, seed)
            }
        };
        let (grid, mut folds) = (self.grid(), Vec::new());
        for (index, test) in tests.into_iter().enumerate() {
            let (train, seed) = (splits::without(&all, &test), seed.named(index));
            if !samples.has_both_states(&train) {
                return Ok(None);
            }
            let mut best = 0;
            if grid.len() > 1 {
                let inner = split.folds(samples, &train, self.search_folds, seed.named("search"));
                let scores =
                    search::cross_validate(self.engine, &grid, samples, &train, &inner, seed)?;
                best = search::first_highest(&scores);
                for (point, (shape, f1)) in grid.iter().zip(scores).enumerate() {
                    let Hyperparameters {
                        trees,
                        max_features,
                        min_samples_split,
                        min_samples_leaf,
                    } = *shape;
                    out.push(GridRow {
                        split: split.name().to_owned(),
                        fold: index + 1,
                        trees,
                        max_features,
                        min_samples_split,
                        min_samples_leaf,
                        f1,
                        chosen: if point == best { "yes" } else { "" }.to_owned(),
                        setting: format!(
                            "{trees} trees, {max_features} of features, split \
                             {min_samples_split}, leaf {min_samples_leaf}"
                        ),
                    });
                }
            }
            folds
                .push(Fold { forest: samples.train(self.engine, grid[best], &train, seed)?, test });
        }
        Ok(Some(folds))
    }
}
