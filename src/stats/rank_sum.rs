//! Wilcoxon's rank-sum test, also known as Mann and Whitney's.

use rrbench_core::numeric::stats::{ranks, sum, variance};
use statrs::function::erf::erfc;

#[derive(Debug, Clone, Copy)]
pub(crate) struct RankSum {
    /// U of the first sample, which R calls W.
    pub statistic: f64,
    /// Two-sided, by the normal approximation with corrections for ties and continuity.
    pub p: f64,
    /// The rank-biserial correlation: 1 if every value of the first sample is the greater.
    pub effect_size: f64,
}

pub(crate) fn rank_sum(first: &[f64], second: &[f64]) -> RankSum {
    let (m, n, ranks) = (first.len() as f64, second.len() as f64, ranks(&[first, second].concat()));
    let statistic = sum(&ranks[..first.len()]) - m * (m + 1.0) / 2.0;
    let spread = (m * n / (m + n) * variance(&ranks)).sqrt();
    let excess = (statistic - m * n / 2.0).abs() - 0.5;
    let p = if excess > 0.0 { erfc(excess / (spread * 2f64.sqrt())) } else { 1.0 };
    RankSum { statistic, p, effect_size: 2.0 * statistic / (m * n) - 1.0 }
}

#[cfg(test)]
mod tests {
    use rrbench_core::testing::{Expected, assert_close};

    use super::*;

    #[test]
    fn agrees_with_scipy() {
        for case in Expected::load("rank_sum") {
            let test = rank_sum(&case.list("first"), &case.list("second"));
            assert_eq!(test.statistic, case.number("statistic"));
            assert_close(&[test.p / case.number("p")], &[1.0], 1e-8);
        }
    }
}
