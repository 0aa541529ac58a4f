//! Right and wrong answers, counted for each subject.

use rrbench_core::numeric::stats::{dot, sum};

use super::rows::ClassificationRow;
use super::samples::Samples;
use super::splits::TestSplit;
use crate::experiment::keys::MethodKey;
use crate::record::Bounded;
use crate::stats::bootstrap::Bootstrap;

#[derive(Debug, Clone)]
pub(super) struct Confusion {
    true_positives: Vec<f64>,
    /// False positives and false negatives.
    wrong: Vec<f64>,
    windows: Vec<f64>,
    positives: f64,
    failed: usize,
}

impl Confusion {
    pub fn new(subjects: usize) -> Self {
        let zeros = vec![0.0; subjects];
        Self {
            true_positives: zeros.clone(),
            wrong: zeros.clone(),
            windows: zeros,
            positives: 0.0,
            failed: 0,
        }
    }

    pub fn subjects(&self) -> usize {
        self.windows.len()
    }

    /// A window without an answer, because a feature failed, counts as wrong.
    pub fn count(&mut self, samples: &Samples, windows: &[usize], answers: &[Option<bool>]) {
        for (&window, &answer) in windows.iter().zip(answers) {
            let (subject, truth) = (samples.subjects[window], samples.is_positive[window]);
            self.windows[subject] += 1.0;
            self.positives += f64::from(truth);
            self.true_positives[subject] += f64::from(truth && answer == Some(true));
            self.wrong[subject] += f64::from(answer != Some(truth));
            self.failed += usize::from(answer.is_none());
        }
    }

    /// Equation 16, with each subject counted `weights` times.
    pub fn f1(&self, weights: &[f64]) -> f64 {
        let found = dot(weights, &self.true_positives);
        found / (found + dot(weights, &self.wrong) / 2.0)
    }

    pub fn f1_of_a_constant(&self) -> f64 {
        2.0 * self.positives / (self.positives + sum(&self.windows))
    }

    pub fn accuracies(&self) -> impl Iterator<Item = f64> {
        self.wrong.iter().zip(&self.windows).map(|(wrong, all)| 1.0 - wrong / all)
    }

    pub fn row(
        &self,
        split: TestSplit,
        key: MethodKey,
        bootstrap: &Bootstrap,
    ) -> ClassificationRow {
        let (interval, n) = (bootstrap.share(1.0, |weights| self.f1(weights)), sum(&self.windows));
        ClassificationRow {
            split: split.name().to_owned(),
            key,
            f1: Bounded(self.f1(&vec![1.0; self.subjects()]), interval),
            accuracy: 1.0 - sum(&self.wrong) / n,
            f1_constant: self.f1_of_a_constant(),
            n,
            failed: self.failed,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn f1_is_equation_16_and_a_failure_is_wrong() {
        let samples = Samples::of(vec![vec![0.0; 6]], vec![true, true, true, true, false, false]);
        let mut confusion = Confusion::new(6);
        let answers = [Some(true), Some(true), Some(false), None, Some(true), Some(false)];
        confusion.count(&samples, &[0, 1, 2, 3, 4, 5], &answers);
        assert_eq!((confusion.f1(&[1.0; 6]), confusion.failed), (2.0 / 3.5, 1));
        assert_eq!(confusion.f1_of_a_constant(), 0.8);
    }
}
