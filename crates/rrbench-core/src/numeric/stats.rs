//! Descriptive statistics. Each gives NaN where it has too few values.

pub fn sum(values: &[f64]) -> f64 {
    sum_by(values, |&value| value)
}

/// Sums in eight lanes, which the compiler can vectorise; a plain fold it cannot reorder.
#[inline]
pub fn sum_by<T>(items: &[T], term: impl Fn(&T) -> f64) -> f64 {
    let (chunks, rest) = items.as_chunks::<8>();
    let mut lanes = [0.0; 8];
    for chunk in chunks {
        for (lane, item) in lanes.iter_mut().zip(chunk) {
            *lane += term(item);
        }
    }
    rest.iter().fold(lanes.iter().sum(), |sum, item| sum + term(item))
}

/// Over the length of the shorter slice.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let n = a.len().min(b.len());
    let ((a_chunks, a_rest), (b_chunks, b_rest)) =
        (a[..n].as_chunks::<4>(), b[..n].as_chunks::<4>());
    let mut lanes = [0.0; 4];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..4 {
            lanes[lane] += a[lane] * b[lane];
        }
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]) + rest
}

pub fn mean(values: &[f64]) -> f64 {
    sum(values) / values.len() as f64
}

/// With n - 1 in the denominator.
pub fn variance(values: &[f64]) -> f64 {
    if values.len() < 2 {
        return f64::NAN;
    }
    let mean = mean(values);
    sum_by(values, |value| (value - mean).powi(2)) / (values.len() - 1) as f64
}

/// With n - 1 in the denominator.
pub fn standard_deviation(values: &[f64]) -> f64 {
    variance(values).sqrt()
}

/// Pearson's correlation of two slices of one length.
pub fn correlation(a: &[f64], b: &[f64]) -> f64 {
    let (mean_a, mean_b) = (mean(a), mean(b));
    let products: f64 = a.iter().zip(b).map(|(a, b)| (a - mean_a) * (b - mean_b)).sum();
    products / (a.len() as f64 - 1.0) / (variance(a) * variance(b)).sqrt()
}

/// NumPy's default quantile, in linear time. Reorders `values`.
pub fn quantile(values: &mut [f64], share: f64) -> f64 {
    if values.is_empty() {
        return f64::NAN;
    }
    let position = share * (values.len() - 1) as f64;
    let (_, &mut below, above) = values.select_nth_unstable_by(position as usize, f64::total_cmp);
    match position.fract() {
        0.0 => below,
        weight => below + weight * (above.iter().copied().fold(f64::INFINITY, f64::min) - below),
    }
}

/// Reorders `values`.
pub fn median(values: &mut [f64]) -> f64 {
    quantile(values, 0.5)
}

/// Ranks from 1; tied values share the mean of their ranks.
pub fn ranks(values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_unstable_by(|&a, &b| values[a].total_cmp(&values[b]));
    let mut ranks = vec![0.0; values.len()];
    let mut below = 0;
    for tie in order.chunk_by(|&a, &b| values[a] == values[b]) {
        for &index in tie {
            ranks[index] = below as f64 + (tie.len() + 1) as f64 / 2.0;
        }
        below += tie.len();
    }
    ranks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn closed_forms() {
        let one_to_nine: Vec<f64> = (1..=9).map(f64::from).collect();
        assert_eq!((mean(&one_to_nine), variance(&one_to_nine)), (5.0, 7.5));
        assert_eq!(dot(&one_to_nine, &one_to_nine), 285.0);
        assert_eq!(quantile(&mut [4.0, 1.0, 3.0, 2.0], 0.25), 1.75);
        assert_eq!(quantile(&mut [4.0, 1.0, 3.0, 2.0], 1.0), 4.0);
        assert_eq!(ranks(&[3.0, 1.0, 3.0, 2.0]), [3.5, 1.0, 3.5, 2.0]);
        assert_eq!(correlation(&[1.0, 2.0, 3.0], &[1.0, 3.0, 2.0]), 0.5);
        assert!(median(&mut []).is_nan() && variance(&[1.0]).is_nan());
    }
}
