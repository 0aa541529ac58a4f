//! Wilcoxon's signed-rank test, and Holm's correction.

use rrbench_core::numeric::stats::ranks;
use statrs::function::erf::erfc;

/// Up to this many differences, the p-value is exact.
const MOST_FOR_EXACT: usize = 50;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct SignedRank {
    /// The differences that are not zero.
    pub n: usize,
    /// The smaller of the two rank sums.
    pub statistic: f64,
    /// Two-sided.
    pub p: f64,
    /// The rank-biserial correlation: 1 if every difference is positive.
    pub effect_size: f64,
}

/// Zeros and NaNs are dropped. Tied differences share their ranks, and the exact distribution is
/// that of those shared ranks.
pub(crate) fn signed_rank(differences: impl IntoIterator<Item = f64>) -> SignedRank {
    let differences: Vec<f64> = differences.into_iter().filter(|d| d.abs() > 1e-12).collect();
    let n = differences.len();
    if n == 0 {
        return SignedRank { n, statistic: 0.0, p: 1.0, effect_size: 0.0 };
    }
    let ranks = ranks(&differences.iter().map(|d| d.abs()).collect::<Vec<_>>());
    let total: f64 = ranks.iter().sum();
    let positive: f64 =
        ranks.iter().zip(&differences).filter(|(_, d)| **d > 0.0).map(|(rank, _)| rank).sum();
    let statistic = positive.min(total - positive);
    let p = if n <= MOST_FOR_EXACT {
        2.0 * chance_of_at_most(statistic, &ranks)
    } else {
        let variance = ranks.iter().map(|rank| rank * rank).sum::<f64>() / 4.0;
        erfc((total / 2.0 - statistic) / (2.0 * variance).sqrt())
    };
    SignedRank { n, statistic, p: p.min(1.0), effect_size: 2.0 * positive / total - 1.0 }
}

/// Each rank joins the sum with probability 1/2. Doubling makes shared ranks whole numbers.
fn chance_of_at_most(sum: f64, ranks: &[f64]) -> f64 {
    let mut chances = vec![0.0; (2.0 * sum) as usize + 1];
    chances[0] = 1.0;
    for step in ranks.iter().map(|rank| (2.0 * rank) as usize) {
        for k in (0..chances.len()).rev() {
            chances[k] = (chances[k] + k.checked_sub(step).map_or(0.0, |from| chances[from])) / 2.0;
        }
    }
    chances.iter().sum()
}

/// The adjusted p-values of one family of tests.
pub(crate) fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..p_values.len()).collect();
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let (mut adjusted, mut largest) = (vec![0.0; p_values.len()], 0.0f64);
    for (smaller, index) in order.into_iter().enumerate() {
        largest = largest.max(p_values[index] * (p_values.len() - smaller) as f64);
        adjusted[index] = largest.min(1.0);
    }
    adjusted
}

#[cfg(test)]
mod tests {
    use rrbench_core::testing::{Expected, assert_close};

    use super::*;

    #[test]
    fn agrees_with_scipy() {
        for case in Expected::load("wilcoxon") {
            let test = signed_rank(case.list("differences"));
            assert_eq!(test.statistic, case.number("statistic"));
            assert_close(&[test.p / case.number("p")], &[1.0], 1e-9);
        }
    }

    #[test]
    fn all_zeros_say_nothing_and_one_sign_says_everything() {
        assert_eq!(signed_rank([0.0, f64::NAN]).p, 1.0);
        let test = signed_rank([-1.0, -2.0, -3.0]);
        assert_eq!((test.p, test.effect_size), (0.25, -1.0));
    }

    #[test]
    fn holm_agrees_with_statsmodels() {
        for case in Expected::load("holm") {
            assert_close(&holm(&case.list("p")), &case.list("adjusted"), 1e-12);
        }
    }
}
