//! Latin hypercube sampling: uniform values that cover their range more evenly than chance would.

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::seed::Stream;

/// Independent sources. Each gives one value from every one of `count` equal parts of the range
/// from 0 to 1, in random order, and then starts again.
#[derive(Debug)]
pub(crate) struct Strata {
    count: usize,
    unused: Vec<Vec<usize>>,
}

impl Strata {
    pub fn new(sources: usize, count: usize) -> Self {
        Self { count: count.max(1), unused: vec![Vec::new(); sources] }
    }

    pub fn next(&mut self, source: usize, rng: &mut Stream) -> f64 {
        let unused = &mut self.unused[source];
        if unused.is_empty() {
            unused.extend(0..self.count);
            unused.shuffle(rng);
        }
        (unused.pop().unwrap_or(0) as f64 + rng.random::<f64>()) / self.count as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::seed::Seed;

    #[test]
    fn each_round_of_each_source_visits_every_part_once_in_its_own_order() {
        let (mut strata, mut rng) = (Strata::new(2, 10), Seed::new(1).stream());
        let mut parts = [Vec::new(), Vec::new()];
        for source in [0, 1].repeat(20) {
            parts[source].push((10.0 * strata.next(source, &mut rng)) as usize);
        }
        assert_ne!(parts[0], parts[1]);
        for round in parts.concat().chunks_mut(10) {
            round.sort_unstable();
            assert_eq!(round, Vec::from_iter(0..10));
        }
    }
}
