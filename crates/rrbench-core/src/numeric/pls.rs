//! Partial least squares for one output, by NIPALS, with a weight on each sample.

use super::stats::{dot, sum};

/// Training data: one vector for each input, with a value for each sample.
#[derive(Debug)]
pub(crate) struct WeightedPls {
    pub inputs: Vec<Vec<f64>>,
    pub output: Vec<f64>,
    pub weights: Vec<f64>,
}

impl WeightedPls {
    /// The estimate at `query`. It stops early once nothing is left to explain.
    pub fn predict(self, query: &[f64], components: usize) -> f64 {
        let Self { mut inputs, mut output, weights } = self;
        let total_weight = sum(&weights);
        let centre = |values: &mut Vec<f64>| {
            let mean = dot(values, &weights) / total_weight;
            values.iter_mut().for_each(|value| *value -= mean);
            mean
        };
        let mut estimate = centre(&mut output);
        let mut query: Vec<f64> =
            query.iter().zip(&mut inputs).map(|(x, column)| x - centre(column)).collect();
        let weighted = |values: &[f64]| -> Vec<f64> {
            values.iter().zip(&weights).map(|(v, w)| v * w).collect()
        };
        let add = |to: &mut [f64], factor: f64, values: &[f64]| {
            to.iter_mut().zip(values).for_each(|(to, value)| *to += factor * value);
        };
        for _ in 0..components.min(inputs.len()) {
            // With one output, the leading eigenvector of X'WyyWX is X'Wy itself.
            let weighted_output = weighted(&output);
            let mut direction: Vec<f64> =
                inputs.iter().map(|column| dot(column, &weighted_output)).collect();
            let length = dot(&direction, &direction).sqrt();
            if length <= 1e-14 * total_weight {
                break;
            }
            direction.iter_mut().for_each(|value| *value /= length);
            let mut scores = vec![0.0; output.len()];
            inputs.iter().zip(&direction).for_each(|(column, &w)| add(&mut scores, w, column));
            let (weighted_scores, query_score) = (weighted(&scores), dot(&query, &direction));
            let spread = dot(&scores, &weighted_scores);
            for (column, x) in inputs.iter_mut().zip(&mut query) {
                let loading = dot(column, &weighted_scores) / spread;
                add(column, -loading, &scores);
                *x -= loading * query_score;
            }
            let coefficient = dot(&output, &weighted_scores) / spread;
            add(&mut output, -coefficient, &scores);
            estimate += coefficient * query_score;
        }
        estimate
    }
}
