//! A figure or a table, by the paper's own number.

use std::fmt;

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ItemName {
    Figure(usize),
    Table(usize),
}

const ROMAN: [&str; 10] = ["", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"];

impl ItemName {
    /// `figure5`, `table3` or `5`; and as papers write them, such as `Fig. 5` and `Table III`.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.to_lowercase().replace([' ', '.', '-', '_'], "");
        let number = |text: &str| {
            let units = text.trim_start_matches('x');
            let roman = ROMAN.iter().position(|numeral| *numeral == units);
            let roman = roman.map(|number| number + 10 * (text.len() - units.len()));
            text.parse().ok().or(roman.filter(|&number| number > 0))
        };
        let after = |words: [&str; 2]| words.iter().find_map(|word| text.strip_prefix(word));
        match (after(["table", "tab"]), after(["figure", "fig"])) {
            (Some(rest), _) => number(rest).map(Self::Table),
            (_, Some(rest)) => number(rest).map(Self::Figure),
            _ => text.parse().ok().map(Self::Figure),
        }
    }

    /// As on the command line, and in the names of its files.
    pub fn stem(self) -> String {
        self.to_string().to_lowercase().replace(' ', "")
    }
}

impl fmt::Display for ItemName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Figure(number) => write!(f, "Figure {number}"),
            Self::Table(number) => write!(f, "Table {number}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_read_as_typed_or_as_printed() {
        let stem = |text| ItemName::parse(text).map(ItemName::stem).unwrap_or_default();
        assert_eq!(["5", "figure5", "Fig. 5", "FIGURE_05"].map(stem), ["figure5"; 4]);
        assert_eq!(["table13", "Table XIII", "tab-13"].map(stem), ["table13"; 3]);
        assert_eq!(["table", "", "5a", "iv", "figure"].map(stem), [""; 5]);
    }
}
