//! A published table, cell by cell.

use rrbench_core::settings::{Invalid, plain};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::agreement::{Agreement, as_number};
use super::judged::Pairing;
use super::source::{OurValue, Scope};
use crate::experiment::{Results, RowFilter};
use crate::table::{Cell, Row, Table, short_number, spread};

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Published {
    pub id: String,
    pub title: String,
    ours: OurValue,
    /// Our columns for what the paper prints beside a value: an SD, or two quartiles.
    #[serde(default)]
    spread: Vec<String>,
    /// The paper subtracts the other way round, so ours changes its sign.
    #[serde(default)]
    negated: bool,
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

    /// Every place of the table, the empty ones too.
    fn places(&self) -> impl Iterator<Item = Place> {
        self.rows.iter().flat_map(move |row| {
            let (keys, figures) = row.split_at(self.keys.len().min(row.len()));
            figures.iter().enumerate().map(move |(index, figure)| {
                let column = self.columns.get(index);
                let named = self.keys.iter().zip(keys).chain(self.across.iter().zip(column));
                let figure = figure.as_array().map_or(std::slice::from_ref(figure), Vec::as_slice);
                Place {
                    keys: RowFilter(named.map(|(k, v)| (k.clone(), v.clone())).collect()),
                    name: [listed(keys), column.map(plain).unwrap_or_default()],
                    value: figure.first().map_or(Cell::Empty, cell),
                    spread: figure.iter().skip(1).map(cell).collect(),
                }
            })
        })
    }

    /// Each place with our value there, and its spread.
    fn with_ours(&self, scope: Scope) -> Vec<(Place, Cell, Vec<Cell>)> {
        let is_by_method = self.keys.iter().chain(&self.across).any(|column| column == "method");
        let rows = self.ours.rows(scope, is_by_method);
        let ours = |place: &Place| {
            let matches = place.keys.matcher();
            let found: Vec<Row> = rows.iter().copied().filter(|&row| matches(row)).collect();
            let spread = match found[..] {
                [only] => self.spread.iter().map(|column| only.get(column).clone()).collect(),
                _ => Vec::new(),
            };
            (self.our_value(&found), spread)
        };
        let pair = |place| {
            let (value, spread) = ours(&place);
            (place, value, spread)
        };
        self.places().map(pair).collect()
    }

    /// Of several names, each once.
    fn our_value(&self, found: &[Row]) -> Cell {
        let mut names: Vec<&str> = Vec::new();
        for row in found {
            if let Cell::Text(name) = row.get(&self.ours.take) {
                names.extend((!names.contains(&name.as_str())).then_some(name.as_str()));
            }
        }
        match names.is_empty() {
            true => (self.sign() * self.ours.reduced(found.iter().copied())).into(),
            false => names.join(" / ").into(),
        }
    }

    fn sign(&self) -> f64 {
        if self.negated { -1.0 } else { 1.0 }
    }

    pub fn compare(&self, scope: Scope) -> Vec<Pairing> {
        let pair = |(place, ours, our_spread): (Place, Cell, Vec<Cell>)| {
            let published = place.value;
            let rule = self
                .agree
                .unwrap_or_else(|| Agreement::standard(&self.ours.take, &published, self.decimals));
            let sizes = ours.number().zip(published.number()).filter(|_| rule.is_of_sizes());
            let short = |cell: &Cell| cell.number().map(short_number).unwrap_or_default();
            let spreads: [Vec<String>; 2] = [
                place.spread.iter().map(Cell::to_string).collect(),
                our_spread.iter().map(short).collect(),
            ];
            Pairing {
                place: place.name,
                rule: rule.words(),
                agrees: rule.test(&published, &ours),
                ratio: sizes.map(|(ours, theirs)| ours / theirs),
                published,
                ours,
                spreads: spreads.map(|numbers| spread(&numbers, " to ")),
            }
        };
        let printed = self.with_ours(scope).into_iter().filter(|all| all.0.value != Cell::Empty);
        printed.map(pair).collect()
    }

    /// The columns that say which value a place holds.
    fn described(&self, place: &Place, dataset: &str) -> Vec<(String, Cell)> {
        let fixed = self.ours.filter.0.iter().filter(|(_, value)| !value.is_array());
        let all = fixed.chain(&place.keys.0).map(|(column, value)| (column.clone(), cell(value)));
        std::iter::once(("dataset".to_owned(), dataset.into())).chain(all).collect()
    }

    /// One row for each place, with `ours` and `published` and the spread of each.
    pub fn beside_ours(&self, scope: Scope) -> Table {
        let mut table = Table::default();
        for (place, ours, our_spread) in self.with_ours(scope) {
            let mut cells = self.described(&place, scope.dataset);
            cells.push(("quantity".to_owned(), (&self.ours.take).into()));
            for (whose, value, spread) in
                [("ours", ours, our_spread), ("published", place.value, place.spread)]
            {
                let ends: &[&str] = if spread.len() == 1 { &["sd"] } else { &["low", "high"] };
                cells.push((whose.to_owned(), value));
                cells.extend(ends.iter().map(|end| format!("{whose}_{end}")).zip(spread));
            }
            table.push_named(cells);
        }
        table
    }

    /// The name of the run's table that it is compared with, and the paper's figures as its rows.
    pub fn as_results(&self, dataset: &str) -> (&str, Table) {
        let mut table = Table::default();
        for place in self.places().filter(|place| place.value != Cell::Empty) {
            let mut cells = self.described(&place, dataset);
            let number = as_number(&place.value).map(|number| Cell::Number(self.sign() * number));
            cells.push((self.ours.take.clone(), number.unwrap_or(place.value)));
            cells.extend(self.spread.iter().cloned().zip(place.spread));
            table.push_named(cells);
        }
        (&self.ours.from, table)
    }
}

/// One figure of a published table.
struct Place {
    keys: RowFilter,
    /// Of its row and of its column.
    name: [String; 2],
    value: Cell,
    spread: Vec<Cell>,
}

fn listed(values: &[Value]) -> String {
    values.iter().map(plain).collect::<Vec<_>>().join(", ")
}

pub(super) fn cell(value: &Value) -> Cell {
    match value {
        Value::Array(values) => listed(values).into(),
        value => value.as_f64().map_or_else(|| plain(value).into(), Cell::from),
    }
}
