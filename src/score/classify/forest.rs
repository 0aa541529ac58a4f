//! A random forest for two classes, with the entropy criterion and a majority vote.

use rand::RngExt;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use smartcore::ensemble::random_forest_classifier::{
    RandomForestClassifier, RandomForestClassifierParameters,
};
use smartcore::linalg::basic::matrix::DenseMatrix;
use smartcore::tree::decision_tree_classifier::SplitCriterion;

use super::samples::{Samples, is_complete};
use super::tree::{Grower, Node, Presorted, majority};
use crate::error::{Error, Result};
use crate::seed::Seed;

/// Who grows the trees. Both follow the same algorithm.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Engine {
    Smartcore,
    /// Sorts each feature once for the whole forest, where smartcore does so for each tree and
    /// then scans every window at every node.
    Presorted,
}

/// scikit-learn's names.
#[derive(Debug, Clone, Copy)]
pub(super) struct Shape {
    pub trees: usize,
    pub max_features: f64,
    pub min_samples_split: usize,
    pub min_samples_leaf: usize,
}

impl Shape {
    /// For the axis of a figure.
    pub fn words(&self) -> String {
        let Self { trees, max_features, min_samples_split, min_samples_leaf } = self;
        format!(
            "{trees} trees, {max_features} of features, split {min_samples_split}, leaf {min_samples_leaf}"
        )
    }

    pub fn features_to_try(&self, width: usize) -> usize {
        ((self.max_features * width as f64) as usize).max(1)
    }
}

type SmartcoreForest = RandomForestClassifier<f32, u8, DenseMatrix<f32>, Vec<u8>>;

pub(super) enum Forest {
    /// Forests of one tree each: smartcore uses one thread, and does not show its votes.
    Smartcore(Vec<SmartcoreForest>),
    Presorted(Vec<Vec<Node>>),
}

fn matrix(rows: Vec<f32>, width: usize) -> Result<DenseMatrix<f32>> {
    DenseMatrix::new(rows.len() / width, width, rows, false).map_err(Error::new)
}

impl Forest {
    /// `train` holds windows of both states.
    pub fn fit(
        engine: Engine,
        shape: Shape,
        samples: &Samples,
        train: &[usize],
        seed: Seed,
    ) -> Result<Self> {
        let (rows, width) = (samples.rows(samples.clean(), train), samples.width());
        let labels: Vec<bool> = train.iter().map(|&window| samples.is_positive[window]).collect();
        let streams =
            (0..shape.trees).into_par_iter().map(|tree| seed.named("tree").named(tree).stream());
        if engine == Engine::Presorted {
            let data = Presorted::new(&rows, width, labels);
            let grow = |grower: &mut Grower, mut rng| grower.grow(&data, shape, &mut rng);
            return Ok(Self::Presorted(streams.map_init(Grower::default, grow).collect()));
        }
        let (x, y) = (matrix(rows, width)?, labels.into_iter().map(u8::from).collect::<Vec<_>>());
        let trees = streams.map(|mut rng| {
            let parameters = RandomForestClassifierParameters::default()
                .with_criterion(SplitCriterion::Entropy)
                .with_n_trees(1)
                .with_m(shape.features_to_try(width))
                .with_min_samples_split(shape.min_samples_split)
                .with_min_samples_leaf(shape.min_samples_leaf)
                .with_seed(rng.random());
            RandomForestClassifier::fit(&x, &y, parameters).map_err(Error::new)
        });
        Ok(Self::Smartcore(trees.collect::<Result<_>>()?))
    }

    /// Whether each of `windows` looks like the second state; None where a feature is missing.
    pub fn predict_windows(
        &self,
        samples: &Samples,
        columns: &[Vec<f64>],
        windows: &[usize],
    ) -> Result<Vec<Option<bool>>> {
        let (rows, width) = (samples.rows(columns, windows), samples.width());
        let answers: Vec<bool> = match self {
            Self::Presorted(trees) => majority(trees, &rows, width),
            Self::Smartcore(trees) => {
                let (x, mut votes) = (matrix(rows, width)?, vec![0; windows.len()]);
                for tree in trees {
                    let answers = tree.predict(&x).map_err(Error::new)?;
                    votes
                        .iter_mut()
                        .zip(answers)
                        .for_each(|(votes, answer)| *votes += usize::from(answer));
                }
                votes.into_iter().map(|votes| 2 * votes > trees.len()).collect()
            }
        };
        Ok(windows
            .iter()
            .zip(answers)
            .map(|(&window, answer)| is_complete(columns, window).then_some(answer))
            .collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Expected;

    #[test]
    fn both_engines_answer_as_scikit_learn_does() {
        for case in Expected::load("forest") {
            let labels: Vec<bool> = case.list("labels").iter().map(|&label| label == 1.0).collect();
            let columns = case.list("columns").chunks(labels.len()).map(<[f64]>::to_vec).collect();
            let probabilities = case.list("probabilities");
            let all: Vec<usize> = (0..labels.len()).collect();
            let (train, test) = all.split_at(labels.len() - probabilities.len());
            let samples = Samples::of(columns, labels);
            let min_samples_leaf = case.number("min_samples_leaf") as usize;
            let shape =
                Shape { trees: 300, max_features: 0.6, min_samples_split: 3, min_samples_leaf };
            // smartcore passes over some thresholds among tied values, so it may stray a little.
            for (engine, allowed) in [(Engine::Presorted, 0), (Engine::Smartcore, 3)] {
                let forest = Forest::fit(engine, shape, &samples, train, Seed::new(1)).unwrap();
                let answers = forest.predict_windows(&samples, samples.clean(), test).unwrap();
                // Two forests may differ where the vote is close.
                let clear: Vec<_> = answers
                    .iter()
                    .zip(&probabilities)
                    .filter(|(_, p)| (*p - 0.5).abs() > 0.12)
                    .collect();
                assert!(clear.len() > 100);
                let differing =
                    clear.iter().filter(|(answer, p)| **answer != Some(**p > 0.5)).count();
                assert!(differing <= allowed, "{engine:?} differs on {differing}");
            }
        }
    }
}
