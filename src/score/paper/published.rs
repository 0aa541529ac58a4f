//! A published table, cell by cell.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Comparison, Source};
use crate::score::{Filter, Results};
use crate::settings::{Invalid, plain};
use crate::table::{Cell, Row, short_number};

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Published {
    pub id: String,
    pub title: String,
    ours: Source,
    /// Our columns for what the paper prints beside a value: an SD, or two quartiles.
    #[serde(default)]
    spread: Vec<String>,
    pub agree: Agreement,
    /// A row starts with a value for each of these columns...
    keys: Vec<String>,
    /// ...and goes on with a figure for each of `columns`, which are values of `across`. A figure
    /// is a number, text, a list of a number and its spread, or "" for none.
    across: Option<String>,
    #[serde(default)]
    columns: Vec<Value>,
    rows: Vec<Vec<Value>>,
    #[serde(default)]
    pub fewest_subjects: usize,
}

/// When our figure counts as the same as the paper's.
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
}

impl Agreement {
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
        }
    }

    fn test(self, published: &Cell, ours: &Cell) -> Option<bool> {
        let text = published.to_string();
        if let Self::Same = self {
            return (*ours != Cell::Empty)
                .then(|| text.split(" / ").any(|choice| choice == ours.to_string()));
        }
        let theirs = published.number().or_else(|| text.strip_prefix('<')?.trim().parse().ok());
        let (theirs, ours) = (theirs.or((text == "N.S.").then_some(1.0))?, ours.number()?);
        Some(match self {
            Self::Within(distance) => (ours - theirs).abs() <= distance + 1e-12,
            Self::WithinShare(share) => (ours - theirs).abs() <= share * theirs.abs() + 1e-12,
            Self::WithinFactor(factor) => (1.0 / factor..=factor).contains(&(ours / theirs)),
            Self::AtMostTimes(factor) => ours <= factor * (theirs + 0.005),
            Self::SameSideOf(level) => (ours < level) == (theirs < level),
            Self::Same => false,
        })
    }
}

impl Published {
    pub fn check(&self, results: &Results) -> Result<(), Invalid> {
        self.ours.check(results, []).map_err(|invalid| invalid.under("ours"))?;
        let columns = self.keys.iter().map(|column| ("keys", column));
        let columns = columns.chain(self.across.iter().map(|column| ("across", column)));
        results.check(
            "ours",
            &self.ours.from,
            columns.chain(self.spread.iter().map(|column| ("spread", column))),
        )?;
        let width = self.keys.len() + self.columns.len().max(1);
        match self.rows.iter().position(|row| row.len() != width) {
            Some(index) => {
                let problem =
                    format!("this row has {} values; it needs {width}", self.rows[index].len());
                Err(Invalid::new(index, problem).under("rows"))
            }
            None => Ok(()),
        }
    }

    pub fn compare(&self, results: &Results, dataset: &str) -> Vec<Comparison> {
        let is_by_method = self.keys.iter().chain(&self.across).any(|column| column == "method");
        let rows = self.ours.rows(results, dataset, is_by_method);
        let mut comparisons = Vec::new();
        for row in &self.rows {
            let (keys, figures) = row.split_at(self.keys.len().min(row.len()));
            let mut filter = Filter(self.keys.iter().cloned().zip(keys.iter().cloned()).collect());
            let name = keys.iter().map(plain).collect::<Vec<_>>().join(", ");
            for (index, figure) in figures.iter().enumerate().filter(|(_, figure)| *figure != "") {
                let column = self.columns.get(index);
                filter.0.extend(self.across.clone().zip(column.cloned()));
                let matches = filter.matcher();
                let found: Vec<Row> = rows.iter().copied().filter(|&row| matches(row)).collect();
                comparisons.push(self.compare_one(
                    [name.clone(), column.map(plain).unwrap_or_default()],
                    figure,
                    &found,
                ));
            }
        }
        comparisons
    }

    fn compare_one(&self, place: [String; 2], figure: &Value, found: &[Row]) -> Comparison {
        let parts = figure.as_array().map_or(std::slice::from_ref(figure), Vec::as_slice);
        let published = parts.first().map_or(Cell::Empty, |value| {
            value.as_f64().map_or_else(|| plain(value).into(), Cell::from)
        });
        let (ours, our_spread) = match found {
            [only] => (
                only.get(&self.ours.take).clone(),
                self.spread.iter().map(|column| short_number(only.number(column))).collect(),
            ),
            several => (self.ours.reduced(several.iter().copied()).into(), Vec::new()),
        };
        let spreads =
            [parts.iter().skip(1).map(plain).collect(), our_spread].map(|parts: Vec<String>| {
                match &parts[..] {
                    [sd] if !sd.is_empty() => format!("± {sd}"),
                    [low, high] if !low.is_empty() => format!("({low} to {high})"),
                    _ => String::new(),
                }
            });
        Comparison { place, agrees: self.agree.test(&published, &ours), published, ours, spreads }
    }
}
