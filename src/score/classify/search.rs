//! The grid search of section 2.5.

use rrbench_core::error::Result;
use rrbench_core::seed::Seed;

use super::confusion::Confusion;
use super::samples::Samples;
use super::splits::without;
use crate::stats::forest::{Engine, Hyperparameters};

/// The F1 of each grid point, over the `folds` of the training windows.
pub(super) fn cross_validate(
    engine: Engine,
    grid: &[Hyperparameters],
    samples: &Samples,
    train: &[usize],
    folds: &[Vec<usize>],
    seed: Seed,
) -> Result<Vec<f64>> {
    let subjects = samples.subjects.iter().max().map_or(0, |last| last + 1);
    let score = |&shape: &Hyperparameters| {
        let mut confusion = Confusion::new(subjects);
        for (index, held_out) in folds.iter().enumerate() {
            let rest = without(train, held_out);
            if samples.has_both_states(&rest) {
                let forest = samples.train(engine, shape, &rest, seed.named(index))?;
                confusion.count(
                    samples,
                    held_out,
                    &samples.classify(&forest, samples.clean(), held_out)?,
                );
            }
        }
        Ok(confusion.f1(&vec![1.0; subjects]))
    };
    grid.iter().map(score).collect()
}

pub(super) fn first_highest(scores: &[f64]) -> usize {
    (0..scores.len()).fold(0, |best, index| if scores[index] > scores[best] { index } else { best })
}
