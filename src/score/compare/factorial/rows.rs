//! The tables of the factorial analysis.

use crate::experiment::keys::{CellKey, FeatureKey};
use crate::record::record;

record! {
    /// `p` takes all values as independent; `p_subject` is that of repeated measures.
    /// `lilliefors_p` is of the differences before the transformation, and stops at 0.1.
    pub(super) struct EffectRow in "factorial" {
        key: FeatureKey,
        effect: String,
        n: usize,
        lilliefors_p: f64,
        lambda: f64,
        f: f64,
        p: f64,
        p_subject: f64,
    }
}

record! {
    /// Estimate minus truth. `mean_absolute` is divided by the baseline's in `over_baseline`, and by
    /// the best pair's in `over_best`. `p` is the rank-sum test against the baseline.
    pub(super) struct DifferenceRow in "differences" {
        key: CellKey,
        n: usize,
        bias: f64,
        sd: f64,
        mean_absolute: f64,
        over_baseline: f64,
        over_best: f64,
        p: f64,
    }
}

record! {
    /// The row of `differences` with the least `mean_absolute`. `ties` counts the others as good.
    /// `pair` names it, or says that it is no different from the baseline.
    pub(super) struct BestPairRow in "best_pair" { best: DifferenceRow, ties: usize, pair: String }
}

record! {
    /// Each pair's place among the pairs, from the lowest, by its `absolute` and by its `signed`
    /// mean difference. Pairs that tie share the mean of their places.
    pub(super) struct RankRow in "pair_ranks" { key: CellKey, by: String, rank: f64 }
}
