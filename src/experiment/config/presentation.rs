//! `[[figure]]` and `[[table]]`: what the report shows, as data over the run's tables.

use std::collections::BTreeMap;

use rrbench_core::settings::{Invalid, between, unknown_name};
use serde::{Deserialize, Serialize};

use crate::experiment::{Results, RowFilter};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FigureKind {
    #[default]
    Lines,
    Points,
    /// `x` names the categories.
    Bars,
    /// `x` names the categories; the table has the columns p5, q1, median, q3 and p95.
    Boxes,
    /// `x` and `y` name the categories, and `value` is a number or a name.
    Heatmap,
}

/// What the report opens with. By default, the first figure of the first real dataset.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Lead {
    pub figure: Option<String>,
    pub dataset: Option<String>,
}

impl Lead {
    /// `datasets` is None where the command line has replaced the config's.
    pub(in crate::experiment) fn check(
        &self,
        figures: &[FigureSpec],
        datasets: Option<Vec<&str>>,
    ) -> Result<(), Invalid> {
        let figures = figures.iter().map(|figure| figure.name.as_str()).collect();
        for (key, name, known) in
            [("figure", &self.figure, Some(figures)), ("dataset", &self.dataset, datasets)]
        {
            if let Some((name, known)) = name.as_deref().zip(known)
                && !known.contains(&name)
            {
                return Err(Invalid::new(key, unknown_name(key, name, known)));
            }
        }
        Ok(())
    }
}

/// Fields that hold a name hold the name of a column of the table `from`.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct FigureSpec {
    /// The start of its files' names.
    pub name: String,
    /// Without one, nothing is written above the figure.
    pub title: String,
    pub caption: String,
    pub kind: FigureKind,
    pub from: String,
    #[serde(rename = "where")]
    pub filter: RowFilter,
    pub x: String,
    pub y: String,
    pub value: Option<String>,
    /// The lower and upper end of a band or an error bar.
    pub band: Option<[String; 2]>,
    /// One colour for each value. By default `method`, if the table has it.
    pub series: Option<String>,
    /// One panel for each combination.
    pub panels: Vec<String>,
    /// One figure for each combination. Datasets are always apart unless another field names them.
    pub each: Vec<String>,
    /// Drawn across the panel at the value of its first row.
    pub guides: Vec<String>,
    /// The same, upright at a value of `x`.
    pub uprights: Vec<String>,
    /// A second value of a row, such as a published one, drawn as a cross.
    pub crosses: Option<String>,
    /// P-values, drawn as stars over each category of bars or boxes. Any after the first are in [ ].
    pub brackets: Vec<String>,
    /// Rows that an arrow points at.
    pub arrows: Option<RowFilter>,
    /// `#rrggbb` for some of the series.
    pub colours: BTreeMap<String, String>,
    /// Among lines: rows that are drawn as dots and not joined, and rows that alone get a marker.
    pub dots: Option<RowFilter>,
    pub mark: Option<RowFilter>,
    pub x_label: Option<String>,
    pub y_label: Option<String>,
    pub log_x: bool,
    /// If not set, errors that span decades get a log scale.
    pub log_y: Option<bool>,
    /// Give all panels one range.
    pub same_x: bool,
    pub same_y: bool,
    /// Gives x and y one range and one length.
    pub square: bool,
    /// Bars run sideways, which suits long names.
    pub horizontal: bool,
    /// Orders bars by value.
    pub sorted: bool,
    /// Panels in a row; chosen if not set.
    pub columns: Option<usize>,
}

impl FigureSpec {
    /// Every column that it reads, with the key that names it.
    pub fn columns_used(&self) -> Vec<(&'static str, &String)> {
        let mut used: Vec<(&str, &String)> =
            self.each.iter().map(|column| ("each", column)).collect();
        used.extend(self.filter.0.keys().map(|column| ("where", column)));
        used.extend(self.panels.iter().map(|column| ("panels", column)));
        used.extend(self.series.iter().map(|column| ("series", column)));
        used.extend([("x", &self.x), ("y", &self.y)]);
        used.extend(self.value.iter().map(|column| ("value", column)));
        used.extend(self.band.iter().flatten().map(|column| ("band", column)));
        used.extend(self.guides.iter().map(|column| ("guides", column)));
        used.extend(self.uprights.iter().map(|column| ("uprights", column)));
        used.extend(self.crosses.iter().map(|column| ("crosses", column)));
        used.extend(self.brackets.iter().map(|column| ("brackets", column)));
        for (key, filter) in [("dots", &self.dots), ("mark", &self.mark), ("arrows", &self.arrows)]
        {
            used.extend(
                filter.iter().flat_map(|filter| filter.0.keys()).map(|column| (key, column)),
            );
        }
        used
    }

    /// The colour chosen for a series, as 0xrrggbb.
    pub fn colour_of(&self, series: &str) -> Option<u32> {
        let digits =
            self.colours.get(series)?.strip_prefix('#').filter(|digits| digits.len() == 6)?;
        u32::from_str_radix(digits, 16).ok()
    }

    pub fn check(&self, results: &Results) -> Result<(), Invalid> {
        if let Some((series, colour)) =
            self.colours.iter().find(|(series, _)| self.colour_of(series).is_none())
        {
            let problem = format!("`{colour}` is no colour; write one like \"#0072b2\"");
            return Err(Invalid::new(series, problem).under("colours"));
        }
        let required = [("name", &self.name), ("from", &self.from), ("x", &self.x), ("y", &self.y)];
        if let Some((key, _)) = required.iter().find(|(_, value)| value.is_empty()) {
            return Err(Invalid::whole(format!("a figure needs `{key}`; add it")));
        }
        if self.kind == FigureKind::Heatmap && self.value.is_none() {
            return Err(Invalid::whole("a heat map needs `value`; add it"));
        }
        between("columns", self.columns.unwrap_or(1), 1..=8)?;
        let percentiles = ["p5", "q1", "q3", "p95"].map(str::to_owned);
        let of_boxes = percentiles
            .iter()
            .filter(|_| self.kind == FigureKind::Boxes)
            .map(|column| ("kind", column));
        results.check("from", &self.from, self.columns_used().into_iter().chain(of_boxes))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Bold {
    Lowest,
    Highest,
}

/// With `across`, a pivot table of `value`; without, the columns in `rows` as they are.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct TableSpec {
    pub title: String,
    pub caption: String,
    pub from: String,
    #[serde(rename = "where")]
    pub filter: RowFilter,
    pub each: Vec<String>,
    pub rows: Vec<String>,
    pub across: Option<String>,
    pub value: Option<String>,
    /// Printed after the value: one column as ±, two as a range.
    pub spread: Vec<String>,
    /// Which value of each row is bold.
    pub bold: Option<Bold>,
}

impl TableSpec {
    pub(in crate::experiment) fn check(&self, results: &Results) -> Result<(), Invalid> {
        if self.title.is_empty()
            || self.rows.is_empty()
            || self.across.is_some() != self.value.is_some()
        {
            return Err(Invalid::whole(
                "a table needs `title`, `from` and `rows`, and `across` and `value` together or not at all",
            ));
        }
        let lists = [
            ("each", &self.each[..]),
            ("rows", &self.rows),
            ("across", self.across.as_slice()),
            ("value", self.value.as_slice()),
            ("spread", &self.spread),
        ];
        let used = lists
            .into_iter()
            .flat_map(|(key, columns)| columns.iter().map(move |column| (key, column)));
        results.check(
            "from",
            &self.from,
            used.chain(self.filter.0.keys().map(|column| ("where", column))),
        )
    }
}
