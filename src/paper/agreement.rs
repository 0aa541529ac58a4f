//! When our figure counts as the same as a paper's.

use serde::{Deserialize, Serialize};

use crate::table::{Cell, short_number};

/// How far a number of ours may lie from a published one, as a share of it.
const TOLERANCE: f64 = 0.15;

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Agreement {
    Within(f64),
    WithinShare(f64),
    WithinFactor(f64),
    /// For errors: ours may be smaller by any amount. The paper's last digit is rounded up.
    AtMostTimes(f64),
    /// For p-values, published as a number, `<0.001` or `N.S.`.
    SameSideOf(f64),
    /// Text, where the paper may give several choices with ` / ` between them.
    Same,
    /// Within [`TOLERANCE`], or equal when rounded to the paper's decimals.
    #[serde(skip)]
    Close {
        decimals: Option<u8>,
    },
}

pub(crate) fn is_p_value(column: &str) -> bool {
    column == "p" || column.starts_with("p_") || column.ends_with("_p")
}

/// A published figure as a number: `<0.001` lies just under its bound, and `N.S.` is 1.
pub(crate) fn as_number(published: &Cell) -> Option<f64> {
    let text = published.to_string();
    let bound = || text.strip_prefix('<')?.trim().parse().ok().map(f64::next_down);
    published.number().or_else(bound).or((text == "N.S.").then_some(1.0))
}

impl Agreement {
    /// The one rule, for a table that names no other. `column` is the one that we take.
    pub fn standard(column: &str, published: &Cell, decimals: Option<u8>) -> Self {
        if is_p_value(column) {
            Self::SameSideOf(0.05)
        } else if published.number().is_some() {
            Self::Close { decimals }
        } else {
            Self::Same
        }
    }

    /// Whether it compares sizes, so that a ratio means something.
    pub fn is_of_sizes(self) -> bool {
        !matches!(self, Self::SameSideOf(_) | Self::Same)
    }

    pub fn words(self) -> String {
        match self {
            Self::Within(0.0) => "ours equals the paper's".to_owned(),
            Self::Within(distance) => format!("ours is within {distance} of the paper's"),
            Self::WithinShare(share) => {
                format!("ours is within {}% of the paper's", short_number(100.0 * share))
            }
            Self::WithinFactor(factor) => {
                format!("ours is within a factor of {factor} of the paper's")
            }
            Self::AtMostTimes(factor) => {
                format!("ours is at most {factor} times the paper's, allowing for its rounding")
            }
            Self::SameSideOf(level) => {
                format!("ours is on the same side of {level} as the paper's")
            }
            Self::Same => "ours is one that the paper names".to_owned(),
            Self::Close { decimals } => {
                Self::WithinShare(TOLERANCE).words() + decimals.map_or("", |_| ", or rounds to it")
            }
        }
    }

    /// None if we have no value.
    pub fn test(self, published: &Cell, ours: &Cell) -> Option<bool> {
        let text = published.to_string();
        if let Self::Same = self {
            return (*ours != Cell::Empty)
                .then(|| text.split(" / ").any(|choice| choice == ours.to_string()));
        }
        let (theirs, ours) = (as_number(published)?, ours.number()?);
        let is_within = |distance: f64| (ours - theirs).abs() <= distance + 1e-12;
        Some(match self {
            Self::Within(distance) => is_within(distance),
            Self::WithinShare(share) => is_within(share * theirs.abs()),
            Self::WithinFactor(factor) => (1.0 / factor..=factor).contains(&(ours / theirs)),
            Self::AtMostTimes(factor) => ours <= factor * (theirs + 0.005),
            Self::SameSideOf(level) => (ours < level) == (theirs < level),
            Self::Same => false,
            Self::Close { decimals } => {
                let rounding = decimals.map_or(0.0, |places| 0.5 / 10f64.powi(places.into()));
                is_within(rounding.max(TOLERANCE * theirs.abs()))
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agrees(column: &str, published: impl Into<Cell>, ours: impl Into<Cell>) -> bool {
        let published = published.into();
        Agreement::standard(column, &published, Some(2)).test(&published, &ours.into()).unwrap()
    }

    #[test]
    fn the_one_rule_suits_numbers_p_values_and_names() {
        assert_eq!(
            [8.4, 8.6, 11.4, 11.6].map(|ours| agrees("mape", 10.0, ours)),
            [false, true, true, false]
        );
        assert!(agrees("median", 0.0, 0.004) && !agrees("median", 0.0, 0.006));
        assert!(agrees("p", 0.001, 0.04) && agrees("p", "N.S.", 0.06));
        assert!(!agrees("p_adjusted", 0.049, 0.051) && !agrees("p", "<0.001", 0.2));
        assert!(agrees("best", "a / b", "b") && !agrees("best", "a / b", "c"));
    }
}
