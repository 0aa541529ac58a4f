//! Statistics of a window that slides over a sequence.

/// Calls `read` with the sorted values from `before` places back to `after` places on, for each
/// position in turn. The window shrinks at the ends. No value is NaN.
pub(crate) fn moving_sorted<T>(
    values: &[f64],
    before: usize,
    after: usize,
    mut read: impl FnMut(&[f64]) -> T,
) -> Vec<T> {
    let mut sorted = values[..after.min(values.len())].to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let slide = |index: usize| {
        if let Some(&entering) = values.get(index + after) {
            sorted.insert(sorted.partition_point(|&value| value < entering), entering);
        }
        if let Some(leaving) = index.checked_sub(before + 1) {
            sorted.remove(sorted.partition_point(|&value| value < values[leaving]));
        }
        read(&sorted)
    };
    (0..values.len()).map(slide).collect()
}

pub fn moving_median(values: &[f64], before: usize, after: usize) -> Vec<f64> {
    moving_sorted(values, before, after, |sorted| {
        (sorted[(sorted.len() - 1) / 2] + sorted[sorted.len() / 2]) / 2.0
    })
}

/// NumPy's default quantile of a window that [`moving_sorted`] gives.
pub(crate) fn sorted_quantile(sorted: &[f64], share: f64) -> f64 {
    let position = share * (sorted.len() - 1) as f64;
    let [below, above] = [position.floor(), position.ceil()].map(|k| sorted[k as usize]);
    below + position.fract() * (above - below)
}

/// Half the distance between the quartiles of such a window.
pub(crate) fn quartile_deviation(sorted: &[f64]) -> f64 {
    (sorted_quantile(sorted, 0.75) - sorted_quantile(sorted, 0.25)) / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::stats::median;

    #[test]
    fn equals_the_median_of_each_window() {
        let values: Vec<f64> = (0..40).map(|k| f64::from(k * 7 % 11)).collect();
        for (before, after) in [(0, 0), (2, 2), (3, 4), (50, 50)] {
            let window = |k: usize| k.saturating_sub(before)..(k + after + 1).min(40);
            let direct: Vec<f64> =
                (0..40).map(|k| median(&mut values[window(k)].to_vec())).collect();
            assert_eq!(moving_median(&values, before, after), direct);
        }
    }
}
