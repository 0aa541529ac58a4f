//! Sample entropy (Richman and Moorman, Am. J. Physiol. 278:H2039, 2000) and approximate entropy
//! (Pincus, PNAS 88:2297, 1991), of runs of two intervals. No run crosses a gap.

use super::time::{Tachogram, sdnn};
use super::{Undefined, Value, ratio};
use crate::numeric::neighbours::count_within;
use crate::numeric::stats::sum_by;

/// Runs are alike within this share of the standard deviation.
const TOLERANCE: f64 = 0.2;

const FEWEST_RUNS: usize = 30;

/// Every run of three intervals, and the tolerance.
fn triples(rr: &Tachogram) -> Result<(Vec<[f64; 3]>, f64), Undefined> {
    let all: Vec<[f64; 3]> = rr.runs().flat_map(<[f64]>::array_windows).copied().collect();
    if all.len() < FEWEST_RUNS {
        return Err(Undefined::TooFewPairs);
    }
    let spread = sdnn(rr)?;
    ratio(1.0, spread).map(|_| (all, TOLERANCE * spread))
}

pub(super) fn sample(rr: &Tachogram) -> Value {
    let (triples, tolerance) = triples(rr)?;
    let pairs: Vec<[f64; 3]> = triples.iter().map(|&[a, b, _]| [a, b, 0.0]).collect();
    let matches =
        |runs: &[[f64; 3]]| sum_by(&count_within(runs, tolerance), |&count| f64::from(count - 1));
    Ok(ratio(matches(&pairs), matches(&triples)).map_err(|_| Undefined::NoMatches)?.ln())
}

pub(super) fn approximate(rr: &Tachogram) -> Value {
    let (triples, tolerance) = triples(rr)?;
    let pairs: Vec<[f64; 3]> = rr.pairs.iter().map(|&[a, b]| [a, b, 0.0]).collect();
    let mean_log_share = |runs: &[[f64; 3]]| {
        let n = runs.len() as f64;
        sum_by(&count_within(runs, tolerance), |&count| (f64::from(count) / n).ln()) / n
    };
    Ok(mean_log_share(&pairs) - mean_log_share(&triples))
}
