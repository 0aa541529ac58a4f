//! Columns and values of the tables, in words for a reader.

use super::names::{self, capitalised, in_words};
use crate::experiment::{DatasetInfo, LevelAxis, Manifest, Measure, Role};
use crate::table::{Cell, Row, short_number};

/// `{}` stands for the feature's unit.
const COLUMNS: &[(&str, &str)] = &[
    ("mape", "Mean error (%)"),
    ("median", "Median error (%)"),
    ("q1", "First quartile (%)"),
    ("q3", "Third quartile (%)"),
    ("rmse", "RMSE{}"),
    ("bias", "Bias{}"),
    ("value", "Value{}"),
    ("f1", "F1"),
    ("f1_constant", "Constant guess"),
    ("time_s", "Time (s)"),
    ("start_s", "Start of the window (s)"),
    ("rr_ms", "RR interval (ms)"),
    ("threshold", "Relative error (%)"),
    ("covered", "Trials within it (%)"),
    ("ms_per_window", "Time per window (ms)"),
    ("changed_percent", "Intervals changed (%)"),
    ("times_rival", "Error over the best rival's"),
    ("coverage", "Coverage (%)"),
    ("lowest_cell", "Lowest cell (%)"),
    ("width", "Width (% of the truth)"),
    ("sensitivity", "Sensitivity (%)"),
    ("specificity", "Specificity (%)"),
    ("precision", "Precision (%)"),
    ("ratio", "Error over the best"),
    ("answered", "Answered (%)"),
    ("shared", "Compared on (%)"),
    ("nominal", "Stated level"),
    ("error", "Mean error"),
    ("n", "n"),
    ("p", "p"),
    ("p_adjusted", "Adjusted p"),
];

#[derive(Debug, Clone, Copy)]
pub(super) struct Labels<'a>(pub &'a Manifest);

impl<'a> Labels<'a> {
    fn level_axis(self, row: Row) -> Option<&'a LevelAxis> {
        let only = || self.0.levels.values().next().filter(|_| self.0.levels.len() == 1);
        if row.has("degradation") { self.0.levels.get(&row.text("degradation")) } else { only() }
    }

    /// The heading of `column`, with its unit if `rows` agree on one.
    pub fn heading(self, column: &str, rows: &[Row]) -> String {
        if column == "level" {
            let mut axes = rows
                .iter()
                .filter_map(|&row| self.level_axis(row))
                .filter(|axis| !axis.label.is_empty());
            return match axes.next() {
                Some(first) if axes.all(|axis| axis == first) => {
                    format!("{}{}", first.label, in_brackets(&first.unit))
                }
                _ => "Level".to_owned(),
            };
        }
        if let Some(words) = self.0.names.get(column) {
            return words.clone();
        }
        match COLUMNS.iter().find(|(name, _)| *name == column) {
            Some((_, heading)) => heading.replace("{}", &feature_unit(rows)),
            None => in_words(column.trim_start_matches("method.")),
        }
    }

    /// For a column of [`Self::value`], where a level carries its own unit.
    pub fn heading_over_values(self, column: &str, rows: &[Row]) -> String {
        let heading =
            self.0.names.get(column).cloned().unwrap_or_else(|| self.heading(column, rows));
        match heading.split_once(" (") {
            Some((words, _)) if column == "level" => words.to_owned(),
            _ => heading,
        }
    }

    /// The cell as a number on an axis, where a share is in %.
    pub fn number(self, column: &str, row: Row) -> f64 {
        let is_level = matches!(column, "level" | "limit");
        row.number(column)
            * self.level_axis(row).filter(|_| is_level).map_or(1.0, |axis| axis.scale)
    }

    pub fn value(self, column: &str, row: Row) -> String {
        self.cell(column, row.get(column), row)
    }

    /// `cell` as it would be shown if it stood in `column` of `row`.
    pub fn cell(self, column: &str, cell: &Cell, row: Row) -> String {
        let text = cell.to_string();
        match (column, cell) {
            ("level" | "limit", Cell::Number(number)) => {
                let number =
                    Cell::from(number * self.level_axis(row).map_or(1.0, |axis| axis.scale));
                match self.level_axis(row) {
                    Some(axis) if axis.unit == "%" => format!("{number}%"),
                    Some(axis) if !axis.unit.is_empty() => format!("{number} {}", axis.unit),
                    Some(axis) if !axis.label.is_empty() => format!("{} = {number}", axis.label),
                    _ if text == "0" => String::new(),
                    _ => text,
                }
            }
            (_, Cell::Number(number)) if !column.starts_with("method.") => short_number(*number),
            _ => self.name(column, text),
        }
    }

    /// The config's own words come first. Other text of the user's stays as it is.
    fn name(self, column: &str, text: String) -> String {
        let dataset = self.0.datasets.iter().find(|dataset| dataset.name == text);
        let is_of_methods = matches!(
            column,
            "method" | "panel" | "best" | "runner_up" | "rival" | "against" | "chosen"
        );
        match (column, dataset, self.0.names.get(&text)) {
            ("dataset", Some(dataset), _) => self.dataset(dataset),
            _ if is_of_methods => self.method(&text),
            (.., Some(words)) => words.clone(),
            ("feature", ..) => Measure::named(&text).map_or(text, |found| found.label.to_owned()),
            ("state" | "part" | "side" | "signal", ..) => capitalised(&text),
            _ if column.starts_with("method.") && text.starts_with(char::is_alphabetic) => {
                in_words(&text)
            }
            _ => names::known(column, &text).map_or(text, str::to_owned),
        }
    }

    /// It says so if the dataset is synthetic, whatever the config calls it.
    pub fn dataset(self, dataset: &DatasetInfo) -> String {
        let known = names::known("dataset", &dataset.name)
            .filter(|words| words.starts_with("Synthetic") == dataset.synthetic);
        let own = self.0.names.get(&dataset.name).map(String::as_str);
        let words = own.or(known).unwrap_or(&dataset.name);
        if dataset.synthetic && !words.to_lowercase().contains("synthetic") {
            format!("{words} (synthetic)")
        } else {
            words.to_owned()
        }
    }

    /// Several values as one title.
    pub fn values(self, columns: &[String], row: Row) -> String {
        let values = columns.iter().map(|column| self.value(column, row));
        values.filter(|value| !value.is_empty()).collect::<Vec<_>>().join(", ")
    }

    pub fn method(self, label: &str) -> String {
        let method = self.0.methods.iter().find(|method| method.label == label);
        let words = match (self.0.names.get(label), method) {
            (Some(words), _) => words.clone(),
            (None, Some(method)) => names::of_method(method),
            (None, None) if label == "clean" => "Undamaged".to_owned(),
            (None, None) => capitalised(label),
        };
        let is_ours = method.is_some_and(|method| method.role == Role::Ours);
        if is_ours { format!("{words} (ours)") } else { words }
    }
}

fn in_brackets(unit: &str) -> String {
    if unit.is_empty() { String::new() } else { format!(" ({unit})") }
}

/// ` (ms)`, if all of `rows` are of features in that unit.
pub(super) fn feature_unit(rows: &[Row]) -> String {
    let mut units = rows
        .iter()
        .map(|row| Measure::named(&row.text("feature")).map_or("", |measure| measure.unit));
    let first = units.next().unwrap_or_default();
    if units.all(|unit| unit == first) {
        in_brackets(first)
    } else {
        " (each feature's unit)".to_owned()
    }
}
