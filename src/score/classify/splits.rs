//! Which windows a forest is tested on.

use rand::seq::SliceRandom;
use rrbench_core::seed::Seed;
use serde::{Deserialize, Serialize};

use super::samples::Samples;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum TestSplit {
    /// The paper's: windows at random. They overlap, so neighbours leak into the test set.
    Window,
    /// No subject is on both sides.
    Subject,
    /// The same folds, with each feature standardised within each subject.
    SubjectStandardised,
}

impl TestSplit {
    pub fn name(self) -> &'static str {
        ["window", "subject", "subject-standardised"][self as usize]
    }

    pub fn words(self) -> &'static str {
        [
            "with windows split at random (which leaks)",
            "with subjects held out",
            "with subjects held out and features standardised within each",
        ][self as usize]
    }

    /// What its random numbers are named after, so that the two splits by subject share their folds.
    pub fn seed_name(self) -> &'static str {
        if self == Self::Window { self.name() } else { Self::Subject.name() }
    }

    /// Up to `count` test sets that hold each of the sorted `windows` once.
    pub fn folds(
        self,
        samples: &Samples,
        windows: &[usize],
        count: usize,
        seed: Seed,
    ) -> Vec<Vec<usize>> {
        let mut folds = vec![Vec::new(); count];
        match self {
            Self::Window => {
                for (turn, window) in
                    shuffled_by_state(samples, windows, seed).concat().into_iter().enumerate()
                {
                    folds[turn % count].push(window);
                }
            }
            Self::Subject | Self::SubjectStandardised => {
                let mut subjects: Vec<usize> =
                    windows.iter().map(|&window| samples.subjects[window]).collect();
                subjects.sort_unstable();
                subjects.dedup();
                subjects.shuffle(&mut seed.stream());
                for (turn, subject) in subjects.into_iter().enumerate() {
                    folds[turn % count].extend(
                        windows.iter().filter(|&&window| samples.subjects[window] == subject),
                    );
                }
            }
        }
        folds.retain(|fold| !fold.is_empty());
        folds.iter_mut().for_each(|fold| fold.sort_unstable());
        folds
    }
}

fn shuffled_by_state(samples: &Samples, windows: &[usize], seed: Seed) -> [Vec<usize>; 2] {
    let mut rng = seed.stream();
    [false, true].map(|state| {
        let mut of_state: Vec<usize> = windows
            .iter()
            .copied()
            .filter(|&window| samples.is_positive[window] == state)
            .collect();
        of_state.shuffle(&mut rng);
        of_state
    })
}

/// The same `share` of each state, and at least one window of each; sorted.
pub(super) fn stratified_share(
    samples: &Samples,
    windows: &[usize],
    share: f64,
    seed: Seed,
) -> Vec<usize> {
    let take = |of_state: Vec<usize>| {
        let count = (share * of_state.len() as f64).round().max(1.0) as usize;
        of_state.into_iter().take(count)
    };
    let mut test: Vec<usize> =
        shuffled_by_state(samples, windows, seed).into_iter().flat_map(take).collect();
    test.sort_unstable();
    test
}

/// `test` is sorted.
pub(super) fn without(windows: &[usize], test: &[usize]) -> Vec<usize> {
    windows.iter().copied().filter(|window| test.binary_search(window).is_err()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn samples() -> (Samples, Vec<usize>) {
        let mut samples =
            Samples::of(vec![vec![0.0; 100]], (0..100).map(|window| window % 10 < 3).collect());
        samples.subjects = (0..100).map(|window| window / 10).collect();
        (samples, (0..100).collect())
    }

    #[test]
    fn the_window_split_keeps_the_share_of_each_state() {
        let (samples, all) = samples();
        let test = stratified_share(&samples, &all, 0.2, Seed::new(1));
        assert_eq!(
            (test.len(), test.iter().filter(|&&window| samples.is_positive[window]).count()),
            (20, 6)
        );
    }

    #[test]
    fn no_subject_is_on_both_sides_and_every_window_is_tested_once() {
        let (samples, all) = samples();
        let folds = TestSplit::Subject.folds(&samples, &all, 4, Seed::new(1));
        for test in &folds {
            assert!(
                without(&all, test)
                    .iter()
                    .all(|seen| test.iter().all(|window| window / 10 != seen / 10))
            );
        }
        let mut tested = folds.concat();
        tested.sort_unstable();
        assert_eq!((folds.len(), tested), (4, all));
    }
}
