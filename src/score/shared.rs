//! The trials on which methods are compared.
//!
//! A method may decline a trial, and those that it declines tend to be the hard ones. Its error
//! over the rest would flatter it, so methods meet only on the trials that all of them answered.

/// Some of a cell's trials, by [`crate::experiment::Observation::trial`]. Nearly always few or none.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct TrialMask(Vec<u64>);

impl TrialMask {
    pub fn insert(&mut self, trial: usize) {
        self.0.resize(self.0.len().max(trial / 64 + 1), 0);
        self.0[trial / 64] |= 1 << (trial % 64);
    }

    pub fn contains(&self, trial: usize) -> bool {
        self.0.get(trial / 64).is_some_and(|word| word >> (trial % 64) & 1 == 1)
    }

    fn trials(&self) -> impl Iterator<Item = usize> {
        (0..64 * self.0.len()).filter(|&trial| self.contains(trial))
    }

    pub fn union<'a>(masks: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut all = Vec::new();
        for mask in masks {
            all.resize(all.len().max(mask.0.len()), 0);
            all.iter_mut().zip(&mask.0).for_each(|(word, own)| *word |= own);
        }
        Self(all)
    }
}

/// Which of a cell's trials one method answered.
#[derive(Debug, Clone, Default)]
pub(super) struct Answers {
    /// The trials that it met. They lie before `end`, which is less for a method with fewer repeats.
    pub count: usize,
    pub end: usize,
    pub missing: TrialMask,
}

/// The positions of the methods that can be compared. They share at least half of the trials that
/// any method answered; until they do, the one with the fewest answers is left out.
pub(super) fn comparable(methods: &[&Answers]) -> Vec<usize> {
    let Some(shortest) = methods.iter().min_by_key(|own| own.end) else { return Vec::new() };
    let met_by_all = |mask: &TrialMask| mask.trials().filter(|&trial| trial < shortest.end).count();
    let none_answered = |&trial: &usize| methods.iter().all(|own| own.missing.contains(trial));
    let answerable = shortest.count - shortest.missing.trials().filter(none_answered).count();
    let mut kept: Vec<usize> = (0..methods.len()).collect();
    loop {
        let missing = TrialMask::union(kept.iter().map(|&own| &methods[own].missing));
        if 2 * shortest.count.saturating_sub(met_by_all(&missing)) >= answerable {
            return kept;
        }
        // All that are level go together, so that the order of the methods decides nothing.
        let lacks = |own: usize| met_by_all(&methods[own].missing);
        let most = kept.iter().map(|&own| lacks(own)).max();
        kept.retain(|&own| Some(lacks(own)) != most);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lacking(trials: std::ops::Range<usize>) -> Answers {
        let mut missing = TrialMask::default();
        trials.for_each(|trial| missing.insert(trial));
        Answers { count: 100, end: 100, missing }
    }

    #[test]
    fn methods_leave_until_the_rest_share_half_of_what_can_be_answered() {
        let kept = |all: &[Answers]| comparable(&all.iter().collect::<Vec<_>>());
        assert_eq!(kept(&[lacking(0..0), lacking(50..100)]), [0, 1]);
        assert_eq!(kept(&[lacking(0..0), lacking(49..100)]), [0]);
        // Each answers most, and together they leave 30.
        assert_eq!(kept(&[lacking(0..40), lacking(70..100), lacking(0..0)]), [1, 2]);
        // Nobody answers 80, and they share 10 of the other 20.
        assert_eq!(kept(&[lacking(0..80), lacking(0..90)]), [0, 1]);
        assert_eq!(kept(&[lacking(0..50), lacking(50..100)]), [0; 0]);
    }

    #[test]
    fn a_method_with_fewer_repeats_has_not_declined_the_others() {
        let slow = Answers { count: 10, end: 10, missing: TrialMask::default() };
        assert_eq!(comparable(&[&slow, &lacking(8..20)]), [0, 1]);
    }
}
