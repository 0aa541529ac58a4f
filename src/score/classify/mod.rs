//! Can a classifier that learnt on clean windows still tell two states apart after correction?
//!
//! Benchekroun et al., Sensors 22(5):1984, 2022, sections 2.5 and 2.6.

mod confusion;
mod forest;
mod samples;
mod search;
mod splits;
mod tree;

use std::path::Path;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::bootstrap::Bootstrap;
use super::paired::pairs;
use super::tables::TESTS;
use super::wilcoxon::{signed_rank, write_family};
use super::{Column, Design, Role, Schema, Score, Study, Summary, Tables};
use crate::error::Result;
use crate::numeric::stats::mean;
use crate::settings::{Invalid, OneOrMany, Parameters, between, fraction};
use crate::table::row;
use confusion::Confusion;
use forest::{Engine, Forest, Shape};
use samples::Samples;
use splits::Split;

/// `f1_constant` is the F1 of calling every window the second state: a classifier that scores
/// less is worse than none.
pub(super) const CLASSIFICATION: Schema = Schema {
    name: "classification",
    columns: "split,degradation,level,method,f1,f1_low,f1_high,accuracy,f1_constant,n,failed",
};

const GRID: Schema = Schema {
    name: "grid_search",
    columns: "split,fold,trees,max_features,min_samples_split,min_samples_leaf,f1,chosen",
};

/// Where a hyper-parameter is a list, a grid search on the training windows picks from it.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Classification {
    /// Empty for all.
    features: Vec<String>,
    /// Adds the product and both ratios of every pair of features.
    products: bool,
    splits: Vec<Split>,
    /// The share of windows that the `window` split tests on.
    test_share: f64,
    /// The `subject` split holds out each of this many groups of subjects in turn.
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
            splits: vec![Split::Window, Split::Subject],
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

/// A forest, and the windows that it has not seen.
struct Fold {
    forest: Forest,
    test: Vec<usize>,
}

impl Score for Classification {
    fn tables(&self) -> &'static [Schema] {
        &[CLASSIFICATION, TESTS, GRID]
    }

    fn check(&self, design: &Design) -> Result<(), Invalid> {
        match self.measures(design)?.len() {
            0 => {
                Err(Invalid::new("features", "the classifier needs a feature of windows; add one"))
            }
            _ => Ok(()),
        }
    }

    fn score(&self, study: &Study, _: &Summary, out: &mut Tables) -> Result<()> {
        let measures = self.measures(study.design)?;
        let Some(samples) = Samples::new(study, &measures, self.products) else {
            out.finding("No classifier was trained: that takes exactly two states, with five windows or more in each.".into());
            return Ok(());
        };
        for &split in &self.splits {
            match self.train(study, &samples, split, out)? {
                Some(folds) => test(study, &samples, &measures, split, &folds, out)?,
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

    fn grid(&self) -> Vec<Shape> {
        let mut grid = Vec::new();
        for &trees in &self.trees.0 {
            for &max_features in &self.max_features.0 {
                for &min_samples_split in &self.min_samples_split.0 {
                    let shape = |&min_samples_leaf| Shape {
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
        split: Split,
        out: &mut Tables,
    ) -> Result<Option<Vec<Fold>>> {
        let seed = study.design.seed.named(study.dataset).named(split.name());
        let all = samples.usable();
        let tests = match split {
            Split::Window => vec![splits::stratified_share(samples, &all, self.test_share, seed)],
            Split::Subject => split.folds(samples, &all, self.subject_folds, seed),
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
                    let Shape { trees, max_features, min_samples_split, min_samples_leaf } = *shape;
                    let chosen = if point == best { "yes" } else { "" };
                    out.push(
                        &GRID,
                        row![
                            split.name(),
                            index + 1,
                            trees,
                            max_features,
                            min_samples_split,
                            min_samples_leaf,
                            f1,
                            chosen
                        ],
                    );
                }
            }
            folds.push(Fold {
                forest: Forest::fit(self.engine, grid[best], samples, &train, seed)?,
                test,
            });
        }
        Ok(Some(folds))
    }
}

/// Adds to `confusion` how the forests classify one repeat, given as one column for each feature.
fn classify(
    samples: &Samples,
    folds: &[Fold],
    columns: &[Vec<f64>],
    confusion: &mut Confusion,
) -> Result<()> {
    for Fold { forest, test } in folds {
        confusion.count(samples, test, &forest.predict_windows(samples, columns, test)?);
    }
    Ok(())
}

fn test(
    study: &Study,
    samples: &Samples,
    measures: &[usize],
    split: Split,
    folds: &[Fold],
    out: &mut Tables,
) -> Result<()> {
    let (design, bootstrap) = (study.design, Bootstrap::new(study));
    let mut clean = Confusion::new(study.subjects.len());
    classify(samples, folds, samples.clean(), &mut clean)?;
    out.push(
        &CLASSIFICATION,
        [row![split.name(), "none", 0.0, "clean"], clean.cells(&bootstrap)].concat(),
    );

    let mut methods = design.compared_methods();
    methods.retain(|&method| {
        measures.iter().all(|measure| design.methods[method].measures.contains(measure))
    });
    let cells: Vec<(usize, usize)> =
        (0..design.conditions.len()).flat_map(|c| methods.iter().map(move |&m| (c, m))).collect();
    let confusion_of = |&(condition, method): &(usize, usize)| {
        let mut confusion = Confusion::new(study.subjects.len());
        for repeat in study.repeats_of(method) {
            let read = |&measure: &usize| {
                study.trials.read(condition, method, Column::Value(measure), repeat..repeat + 1)
            };
            classify(
                samples,
                folds,
                &measures.iter().map(read).collect::<Result<Vec<_>>>()?,
                &mut confusion,
            )?;
        }
        Ok(confusion)
    };
    let confusions: Vec<Confusion> =
        cells.par_iter().with_max_len(1).map(confusion_of).collect::<Result<_>>()?;
    for (&(condition, method), confusion) in cells.iter().zip(&confusions) {
        out.push(
            &CLASSIFICATION,
            [row![split.name()], study.method_key(condition, method), confusion.cells(&bootstrap)]
                .concat(),
        );
    }
    let label = |k: usize| &design.methods[methods[k]].label;
    for (condition, confusions) in
        design.conditions.iter().zip(confusions.chunks(methods.len().max(1)))
    {
        let name = format!("signed-rank: accuracy, {} split", split.name());
        let compare = |(a, b): (usize, usize)| {
            let differences =
                confusions[a].accuracies().zip(confusions[b].accuracies()).map(|(a, b)| a - b);
            (
                row![
                    &name,
                    "subject",
                    &condition.degradation,
                    condition.level,
                    "",
                    label(a),
                    label(b)
                ],
                signed_rank(differences),
            )
        };
        write_family(pairs(methods.len()).map(compare).collect(), out);
    }
    out.finding(finding(study, split, &methods, &clean, &confusions, &bootstrap));
    Ok(())
}

/// Which main method has the highest F1, on average over the conditions, and by how much.
fn finding(
    study: &Study,
    split: Split,
    methods: &[usize],
    clean: &Confusion,
    confusions: &[Confusion],
    bootstrap: &Bootstrap,
) -> String {
    let (design, once) = (study.design, vec![1.0; clean.subjects()]);
    let mean_f1 = |k: usize, weights: &[f64]| {
        mean(
            &confusions
                .iter()
                .skip(k)
                .step_by(methods.len())
                .map(|c| c.f1(weights))
                .collect::<Vec<_>>(),
        )
    };
    let mut main: Vec<usize> =
        (0..methods.len()).filter(|&k| design.methods[methods[k]].role == Role::Main).collect();
    main.sort_by(|&a, &b| mean_f1(b, &once).total_cmp(&mean_f1(a, &once)));
    let mut text =
        format!("Classifying {}, F1 is {:.2} on clean windows", split.words(), clean.f1(&once));
    if let [first, second, ..] = main[..] {
        let label = |k: usize| &design.methods[methods[k]].label;
        let lead = |weights: &[f64]| mean_f1(first, weights) - mean_f1(second, weights);
        text += &format!(
            "; after correction {} is highest at {:.2}, {:.3} above {}",
            label(first),
            mean_f1(first, &once),
            lead(&once),
            label(second)
        );
        if let [low, high] = bootstrap.interval(lead)
            && low.is_finite()
        {
            text += &format!(" (95% interval {low:.3} to {high:.3})");
        }
    }
    text + &format!(
        ". Always answering \"{}\" scores {:.2}.",
        study.states[1],
        clean.f1_of_a_constant()
    )
}
