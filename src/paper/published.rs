//! A published table, cell by cell.

use rrbench_core::settings::{Invalid, plain};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::agreement::Agreement;
use super::judged::Pairing;
use super::source::{OurValue, Scope};
use crate::experiment::{Results, RowFilter};
use crate::table::{Cell, Row, short_number};

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Published {
    pub id: String,
    pub title: String,
    ours: OurValue,
    /// Our columns for what the paper prints beside a value: an SD, or two quartiles.
    #[serde(default)]
    spread: Vec<String>,
    /// In place of the one rule.
    agree: Option<Agreement>,
    /// How many the paper prints, where its figures are so small that rounding matters.
    decimals: Option<u8>,
    /// A guess at what the paper computed: compared like any table, and counted with none.
    #[serde(default)]
    pub hypothesis: bool,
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
    #[serde(default)]
    pub except: Vec<String>,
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

    pub fn compare(&self, scope: Scope) -> Vec<Pairing> {
        let is_by_method = self.keys.iter().chain(&self.across).any(|column| column == "method");
        let rows = self.ours.rows(scope, is_by_method);
        let mut comparisons = Vec::new();
        for row in &self.rows {
            let (keys, figures) = row.split_at(self.keys.len().min(row.len()));
            let mut filter =
                RowFilter(self.keys.iter().cloned().zip(keys.iter().cloned()).collect());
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

    fn compare_one(&self, place: [String; 2], figure: &Value, found: &[Row]) -> Pairing {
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
        let rule = self
            .agree
            .unwrap_or_else(|| Agreement::standard(&self.ours.take, &published, self.decimals));
        let sizes = ours.number().zip(published.number()).filter(|_| rule.is_of_sizes());
        Pairing {
            place,
            rule: rule.words(),
            agrees: rule.test(&published, &ours),
            ratio: sizes.map(|(ours, theirs)| ours / theirs),
            published,
            ours,
            spreads,
        }
    }
}
