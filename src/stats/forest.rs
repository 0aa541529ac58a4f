//! A random forest for two classes, with the entropy criterion and a majority vote.

use rand::RngExt;
use rayon::prelude::*;
use rrbench_core::error::{Error, Result};
use rrbench_core::seed::Seed;
use serde::{Deserialize, Serialize};
use smartcore::ensemble::random_forest_classifier::{
    RandomForestClassifier, RandomForestClassifierParameters,
};
use smartcore::linalg::basic::matrix::DenseMatrix;
use smartcore::tree::decision_tree_classifier::SplitCriterion;

pub(crate) use super::tree::Hyperparameters;
use super::tree::{Grower, Node, Presorted, majority};

/// Who grows the trees. Both follow the same algorithm.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Engine {
    Smartcore,
    /// Sorts each feature once for the whole forest, where smartcore does so for each tree and
    /// then scans every window at every node.
    Presorted,
}

type SmartcoreForest = RandomForestClassifier<f32, u8, DenseMatrix<f32>, Vec<u8>>;

pub(crate) enum Forest {
    /// Forests of one tree each: smartcore uses one thread, and does not show its votes.
    Smartcore(Vec<SmartcoreForest>),
    Presorted(Vec<Vec<Node>>),
}

fn matrix(rows: Vec<f32>, width: usize) -> Result<DenseMatrix<f32>> {
    DenseMatrix::new(rows.len() / width, width, rows, false).map_err(Error::new)
}

impl Forest {
    /// `rows` holds `width` values for each of `labels`, which are not all the same.
    pub fn fit(
        engine: Engine,
        shape: Hyperparameters,
        rows: Vec<f32>,
        width: usize,
        labels: Vec<bool>,
        seed: Seed,
    ) -> Result<Self> {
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

    /// The majority's vote on each `width` values of `rows`.
    pub fn predict(&self, rows: Vec<f32>, width: usize) -> Result<Vec<bool>> {
        let count = rows.len() / width;
        Ok(match self {
            Self::Presorted(trees) => majority(trees, &rows, width),
            Self::Smartcore(trees) => {
                let (x, mut votes) = (matrix(rows, width)?, vec![0; count]);
                for tree in trees {
                    let answers = tree.predict(&x).map_err(Error::new)?;
                    votes
                        .iter_mut()
                        .zip(answers)
                        .for_each(|(votes, answer)| *votes += usize::from(answer));
                }
                votes.into_iter().map(|votes| 2 * votes > trees.len()).collect()
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use rrbench_core::testing::Expected;

    use super::*;

    #[test]
    fn both_engines_answer_as_scikit_learn_does() {
        for case in Expected::load("forest") {
            let labels: Vec<bool> = case.list("labels").iter().map(|&label| label == 1.0).collect();
            let columns = case.list("columns");
            let width = columns.len() / labels.len();
            let of_row =
                |row: usize| columns[row..].iter().step_by(labels.len()).map(|&x| x as f32);
            let rows: Vec<f32> = (0..labels.len()).flat_map(of_row).collect();
            let probabilities = case.list("probabilities");
            let known = labels.len() - probabilities.len();
            let (train, test) = rows.split_at(known * width);
            let min_samples_leaf = case.number("min_samples_leaf") as usize;
            let shape = Hyperparameters {
                trees: 300,
                max_features: 0.6,
                min_samples_split: 3,
                min_samples_leaf,
            };
            // smartcore passes over some thresholds among tied values, so it may stray a little.
            for (engine, allowed) in [(Engine::Presorted, 0), (Engine::Smartcore, 3)] {
                let forest = Forest::fit(
                    engine,
                    shape,
                    train.to_vec(),
                    width,
                    labels[..known].to_vec(),
                    Seed::new(1),
                )
                .unwrap();
                let answers = forest.predict(test.to_vec(), width).unwrap();
                // Two forests may differ where the vote is close.
                let clear: Vec<_> = answers
                    .iter()
                    .zip(&probabilities)
                    .filter(|(_, p)| (*p - 0.5).abs() > 0.12)
                    .collect();
                assert!(clear.len() > 100);
                let differing = clear.iter().filter(|(answer, p)| **answer != (**p > 0.5)).count();
                assert!(differing <= allowed, "{engine:?} differs on {differing}");
            }
        }
    }
}
