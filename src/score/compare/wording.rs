//! The phrases that the findings of the ranking, the leaderboard and `rivals` share.

use super::resampled::GeometricMean;
use crate::experiment::Statistic;
use crate::table::short_number;

/// "1 cell", "2 cells".
pub(super) fn cells(count: usize) -> String {
    format!("{count} cell{}", if count == 1 { "" } else { "s" })
}

/// How an error compares with another that it was divided by: "38% lower than", "3.20 times".
pub(super) fn compared(ratio: f64) -> String {
    let percent = (100.0 * (ratio - 1.0)).round();
    match percent {
        0.0 => "about the same as".to_owned(),
        -99.0..0.0 => format!("{}% lower than", -percent),
        ..0.0 => "over 99% lower than".to_owned(),
        ..100.0 => format!("{percent}% higher than"),
        _ => format!("{} times", short_number(ratio)),
    }
}

/// Follows a sentence that names the method.
pub(super) fn against_rivals(statistic: Statistic, ratio: &GeometricMean) -> String {
    let interval = match ratio.interval() {
        [low, high] if low <= high => format!(", 95% interval {low:.2} to {high:.2}"),
        _ => String::new(),
    };
    format!(
        "Its {} is on average {} that of the best other method in each cell \
         (a ratio of {:.2}{interval}).",
        statistic.words(),
        compared(ratio.value()),
        ratio.value()
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ratio_is_put_into_words() {
        assert_eq!(
            [0.001, 0.62, 1.004, 1.5, 3.2].map(compared),
            [
                "over 99% lower than",
                "38% lower than",
                "about the same as",
                "50% higher than",
                "3.20 times"
            ]
        );
    }
}
