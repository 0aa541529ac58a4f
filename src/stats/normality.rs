//! Lilliefors's test of normality, and the Box-Cox transformation towards it.

use rrbench_core::numeric::stats::{mean, standard_deviation, variance};
use statrs::function::erf::erfc;

/// The best lambda is sought between minus this and this.
const LARGEST_LAMBDA: f64 = 20.0;

/// The Kolmogorov-Smirnov distance from the fitted Gaussian, and its p-value. NaN for under five
/// values, or equal ones.
pub(crate) fn lilliefors(values: &[f64]) -> [f64; 2] {
    let (n, centre, spread) = (values.len() as f64, mean(values), standard_deviation(values));
    if n < 5.0 || spread == 0.0 {
        return [f64::NAN; 2];
    }
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let distances = sorted.iter().enumerate().map(|(below, value)| {
        let expected = erfc((centre - value) / (spread * 2f64.sqrt())) / 2.0;
        (expected - below as f64 / n).max((below + 1) as f64 / n - expected)
    });
    let distance = distances.fold(0.0, f64::max);
    [distance, chance_of(distance, n)]
}

/// Dallal and Wilkinson's formula. It is meant for small p, so it is capped at 0.1.
fn chance_of(distance: f64, n: f64) -> f64 {
    let (d, n) = (distance * (n / 100.0).max(1.0).powf(0.49), n.min(100.0));
    let m = n + 2.78019;
    let exponent = -7.01256 * d * d * m + 2.99587 * d * m.sqrt() - 0.122119;
    (exponent + 0.974598 / n.sqrt() + 1.67997 / n).exp().min(0.1)
}

/// The lambda of greatest likelihood, and the positive `values` transformed by it. The result is
/// Box and Cox's but for a shift and a scale, which no F test sees.
pub(crate) fn box_cox(values: &[f64]) -> (f64, Vec<f64>) {
    // Over their geometric mean, the likeliest lambda is the one that leaves the least variance.
    let mut logs: Vec<f64> = values.iter().map(|value| value.ln()).collect();
    let centre = mean(&logs);
    logs.iter_mut().for_each(|log| *log -= centre);
    let transformed = |lambda: f64| -> Vec<f64> {
        let power = |log: &f64| if lambda == 0.0 { *log } else { (lambda * log).exp_m1() / lambda };
        logs.iter().map(power).collect()
    };
    let lambda = minimise(|lambda| variance(&transformed(lambda)), LARGEST_LAMBDA);
    (lambda, transformed(lambda))
}

/// Golden-section search for the one minimum within `reach` of zero.
fn minimise(cost: impl Fn(f64) -> f64, reach: f64) -> f64 {
    let share = (3.0 - 5f64.sqrt()) / 2.0;
    let (mut near, mut far) = (-reach, reach);
    let mut best = near + share * (far - near);
    let mut least = cost(best);
    while (far - near).abs() > 1e-6 {
        let trial = best + share * (far - best);
        match cost(trial) {
            lower if lower < least => (near, best, least) = (best, trial, lower),
            _ => (near, far) = (trial, near),
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use rrbench_core::numeric::stats::correlation;
    use rrbench_core::testing::{Expected, assert_close};

    use super::*;

    #[test]
    fn agrees_with_statsmodels_and_scipy() {
        for case in Expected::load("normality") {
            let values = case.list("values");
            let [distance, p] = lilliefors(&values);
            let expected = [case.number("distance"), case.number("p").min(0.1).ln()];
            assert_close(&[distance, p.ln()], &expected, 1e-8);
            let (lambda, transformed) = box_cox(&values);
            assert_close(&[lambda], &[case.number("lambda")], 1e-5);
            assert_close(&[correlation(&transformed, &case.list("transformed"))], &[1.0], 1e-9);
        }
    }
}
