//! The smoothness-priors trend (Tarvainen et al., IEEE Trans. Biomed. Eng. 49(2):172, 2002).

use super::banded::Banded;
use super::stats::mean;

/// Solves (I + λ² DᵀD) trend = `values`, where D takes second differences.
pub(crate) fn smoothness_priors(values: &[f64], lambda: f64) -> Vec<f64> {
    const DIFFERENCE: [f64; 3] = [1.0, -2.0, 1.0];
    let (mut matrix, level) = (Banded::default(), mean(values));
    for row in 0..values.len() {
        let entry = |column: usize| {
            let shared = row.saturating_sub(2)..(column + 1).min(values.len().saturating_sub(2));
            let sum: f64 =
                shared.map(|first| DIFFERENCE[row - first] * DIFFERENCE[column - first]).sum();
            f64::from(column == row) + lambda * lambda * sum
        };
        matrix.push_row((row.saturating_sub(2)..=row).map(entry));
    }
    let mut trend: Vec<f64> = values.iter().map(|value| value - level).collect();
    let is_solved = matrix.draw(&mut trend, || 0.0);
    trend.into_iter().map(|value| if is_solved { value + level } else { f64::NAN }).collect()
}
