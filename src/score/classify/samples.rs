//! Windows as rows of numbers for a classifier.

use std::collections::BTreeMap;

use rrbench_core::error::Result;
use rrbench_core::numeric::stats::{mean, standard_deviation};
use rrbench_core::seed::Seed;

use crate::experiment::Study;
use crate::stats::forest::{Engine, Forest, Hyperparameters};

const FEWEST_IN_A_STATE: usize = 5;

#[derive(Debug)]
pub(super) struct Samples {
    /// One column of clean values for each feature.
    clean: Vec<Vec<f64>>,
    products: bool,
    /// Whether each column of the rows is standardised within each subject.
    pub is_standardised: bool,
    /// For each window: whether it is in the second state, and its subject.
    pub is_positive: Vec<bool>,
    pub subjects: Vec<usize>,
    has_state: Vec<bool>,
}

impl Samples {
    /// None unless there are two states with enough windows each.
    pub fn new(study: &Study, measures: &[usize], products: bool) -> Option<Self> {
        let states: Vec<Option<usize>> =
            (0..study.windows.len()).map(|window| study.state_of_window(window)).collect();
        let samples = Self {
            clean: measures.iter().map(|&measure| study.reference[measure].clone()).collect(),
            products,
            is_standardised: false,
            is_positive: states.iter().map(|&state| state == Some(1)).collect(),
            subjects: (0..states.len()).map(|window| study.subject_of_window(window)).collect(),
            has_state: states.iter().map(Option::is_some).collect(),
        };
        let usable = samples.usable();
        let positives = usable.iter().filter(|&&window| samples.is_positive[window]).count();
        (study.states.len() == 2 && positives.min(usable.len() - positives) >= FEWEST_IN_A_STATE)
            .then_some(samples)
    }

    /// Each window its own subject, and no products.
    #[cfg(test)]
    pub fn of(clean: Vec<Vec<f64>>, is_positive: Vec<bool>) -> Self {
        let count = is_positive.len();
        Self {
            clean,
            products: false,
            is_standardised: false,
            is_positive,
            subjects: (0..count).collect(),
            has_state: vec![true; count],
        }
    }

    pub fn clean(&self) -> &[Vec<f64>] {
        &self.clean
    }

    /// The windows that have a state and every clean feature.
    pub fn usable(&self) -> Vec<usize> {
        (0..self.subjects.len())
            .filter(|&window| self.has_state[window] && is_complete(&self.clean, window))
            .collect()
    }

    pub fn has_both_states(&self, windows: &[usize]) -> bool {
        [false, true]
            .iter()
            .all(|&state| windows.iter().any(|&window| self.is_positive[window] == state))
    }

    /// On the clean values of `windows`, which hold both states.
    pub fn train(
        &self,
        engine: Engine,
        shape: Hyperparameters,
        windows: &[usize],
        seed: Seed,
    ) -> Result<Forest> {
        let labels = windows.iter().map(|&window| self.is_positive[window]).collect();
        Forest::fit(engine, shape, self.rows(&self.clean, windows), self.width(), labels, seed)
    }

    /// Whether each of `windows` looks like the second state; None where a feature is missing.
    pub fn classify(
        &self,
        forest: &Forest,
        columns: &[Vec<f64>],
        windows: &[usize],
    ) -> Result<Vec<Option<bool>>> {
        let answers = forest.predict(self.rows(columns, windows), self.width())?;
        let known = |(&window, answer)| is_complete(columns, window).then_some(answer);
        Ok(windows.iter().zip(answers).map(known).collect())
    }

    /// The length of a row.
    pub fn width(&self) -> usize {
        let n = self.clean.len();
        n + if self.products { 3 * n * (n - 1) / 2 } else { 0 }
    }

    /// The rows of `windows`, one after another, in single precision as scikit-learn takes them.
    pub fn rows(&self, columns: &[Vec<f64>], windows: &[usize]) -> Vec<f32> {
        // NN50 is often 0. A tree needs only the order, so x / 0 is very large and 0 / 0 is 0.
        let bounded =
            |value: f64| if value.is_nan() { 0.0 } else { value.clamp(-1e30, 1e30) as f32 };
        let (mut rows, mut values) = (Vec::with_capacity(windows.len() * self.width()), Vec::new());
        for &window in windows {
            values.clear();
            values.extend(columns.iter().map(|column| column[window]));
            rows.extend(values.iter().copied().map(bounded));
            for (index, a) in values.iter().enumerate().filter(|_| self.products) {
                rows.extend(
                    values[index + 1..].iter().flat_map(|b| [a * b, a / b, b / a].map(bounded)),
                );
            }
        }
        if self.is_standardised {
            self.standardise(&mut rows, columns, windows);
        }
        rows
    }

    /// To a mean of 0 and an SD of 1 over each subject's complete windows. It takes these very
    /// values, and so knows neither the states nor, after a correction, the clean values.
    fn standardise(&self, rows: &mut [f32], columns: &[Vec<f64>], windows: &[usize]) {
        let mut by_subject: BTreeMap<usize, Vec<&mut [f32]>> = BTreeMap::new();
        for (row, &window) in rows.chunks_mut(self.width()).zip(windows) {
            if is_complete(columns, window) {
                by_subject.entry(self.subjects[window]).or_default().push(row);
            }
        }
        for own in by_subject.values_mut() {
            for column in 0..self.width() {
                let values: Vec<f64> = own.iter().map(|row| f64::from(row[column])).collect();
                let (centre, spread) = (mean(&values), standard_deviation(&values));
                for (row, value) in own.iter_mut().zip(values) {
                    row[column] =
                        if spread > 0.0 { ((value - centre) / spread) as f32 } else { 0.0 };
                }
            }
        }
    }
}

fn is_complete(columns: &[Vec<f64>], window: usize) -> bool {
    columns.iter().all(|column| !column[window].is_nan())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn standardising_takes_each_subjects_own_values_and_no_failed_window() {
        let samples = Samples {
            is_standardised: true,
            subjects: vec![0, 1, 0, 1, 0, 1, 1, 2],
            ..Samples::of(vec![vec![0.0; 8]], vec![true; 8])
        };
        let corrected = [vec![1.0, 70.0, 2.0, 60.0, 3.0, 50.0, f64::NAN, 9.0]];
        let rows = samples.rows(&corrected, &[0, 1, 2, 3, 4, 5, 6, 7]);
        assert_eq!(rows, [-1.0, 1.0, 0.0, 0.0, 1.0, -1.0, 0.0, 0.0]);
    }

    #[test]
    fn every_pair_gives_a_product_and_two_ratios() {
        let samples = Samples {
            products: true,
            ..Samples::of(vec![vec![2.0], vec![4.0], vec![0.0]], vec![true])
        };
        let row = samples.rows(samples.clean(), &[0]);
        assert_eq!(row, [2.0, 4.0, 0.0, 8.0, 0.5, 2.0, 0.0, 1e30, 0.0, 0.0, 1e30, 0.0]);
        assert_eq!(row.len(), samples.width());
    }
}
