//! Which figures a run has, and their files.

use std::collections::HashSet;

use serde_json::json;

use super::Titles;
use super::chart::chart;
use super::labels::Labels;
use super::plot::Figure;
use super::rows::{select, split};
use crate::experiment::{FigureKind, FigureSpec, Manifest, Results, RowFilter, Statistic};
use crate::table::{Row, Table};

/// The most figures that one `[[figure]]` gives.
const MOST_OF_ONE: usize = 60;

pub(super) const SYNTHETIC: &str = "Synthetic data";

/// One figure, before it is drawn.
pub(super) struct Planned<'a> {
    /// The name of its files, without an extension.
    pub stem: String,
    pub spec: FigureSpec,
    pub subtitle: String,
    /// Empty if it shows several.
    pub dataset: String,
    /// Whether the title and the subtitle are part of the picture.
    pub is_titled: bool,
    rows: Vec<Row<'a>>,
}

impl Planned<'_> {
    pub fn figure(&self, manifest: &Manifest) -> Figure {
        let is_synthetic = manifest.datasets.iter().any(|d| d.synthetic && d.name == self.dataset);
        let heading = match (self.is_titled, is_synthetic) {
            (true, _) => [self.spec.title.clone(), self.subtitle.clone()],
            // A picture travels without its caption, and must not pass for real data.
            (false, true) => [String::new(), SYNTHETIC.to_owned()],
            (false, false) => Default::default(),
        };
        chart(&self.spec, Labels(manifest), &self.rows, heading)
    }

    /// The rows behind the figure.
    pub fn csv(&self) -> Vec<u8> {
        rows_behind(&self.spec, &self.rows).to_csv()
    }
}

/// Without the descriptions of methods that the figure does not use.
pub(super) fn rows_behind(spec: &FigureSpec, rows: &[Row]) -> Table {
    let used: Vec<&String> = spec.columns_used().into_iter().map(|(_, column)| column).collect();
    let is_kept =
        |name: &String| used.contains(&name) || !(name == "role" || name.starts_with("method."));
    let mut table = Table::default();
    for row in rows {
        let kept = row.columns().iter().filter(|name| is_kept(name));
        table.push_named(kept.map(|name| (name.clone(), row.get(name).clone())));
    }
    table
}

pub(super) fn plan<'a>(
    manifest: &Manifest,
    results: &'a Results,
    titles: Titles,
) -> Vec<Planned<'a>> {
    let specs = if manifest.figures.is_empty() {
        defaults(manifest, results)
    } else {
        manifest.figures.clone()
    };
    let (mut planned, mut stems) = (Vec::new(), HashSet::new());
    for spec in specs {
        let shows_datasets = spec
            .columns_used()
            .iter()
            .any(|(key, column)| *column == "dataset" && !matches!(*key, "where" | "each"));
        let (columns, groups) =
            split(manifest, select(results, &spec.from, &spec.filter), &spec.each, shows_datasets);
        for rows in groups.into_iter().take(MOST_OF_ONE) {
            let words: Vec<String> = std::iter::once(spec.name.clone())
                .chain(columns.iter().map(|column| rows[0].text(column)))
                .collect();
            let plain = slug(&words.join("_"));
            let stem = (1..)
                .map(|n| if n == 1 { plain.clone() } else { format!("{plain}_{n}") })
                .find(|stem| stems.insert(stem.clone()));
            let values = columns.iter().map(|column| Labels(manifest).value(column, rows[0]));
            let described: Vec<String> = values.filter(|value| !value.is_empty()).collect();
            planned.push(Planned {
                stem: stem.unwrap_or(plain),
                subtitle: described.join(" · "),
                is_titled: titles == Titles::Drawn && !spec.title.is_empty(),
                dataset: if shows_datasets { String::new() } else { rows[0].text("dataset") },
                spec: spec.clone(),
                rows,
            });
        }
    }
    planned
}

/// Safe as a file's name on any system, whatever a config called things.
pub(crate) fn slug(text: &str) -> String {
    let safe =
        |c: char| if c.is_ascii_alphanumeric() || c == '_' { c.to_ascii_lowercase() } else { '-' };
    text.chars().take(100).map(safe).collect::<String>().trim_matches('-').to_owned()
}

/// For a config that declares none: error against level, and F1 against level.
fn defaults(manifest: &Manifest, results: &Results) -> Vec<FigureSpec> {
    let (band, meaning) = match manifest.rank_by {
        Statistic::Mape => (["mape_low", "mape_high"], "95% intervals over subjects"),
        Statistic::Rmse => (["rmse_low", "rmse_high"], "95% intervals over subjects"),
        Statistic::Median => (["q1", "q3"], "the quartiles of the trials"),
    };
    let mut specs = Vec::new();
    for degradation in manifest.levels.keys() {
        let filter =
            RowFilter(json!({"degradation": degradation}).as_object().cloned().unwrap_or_default());
        let levels: HashSet<String> =
            results.select("summary", &filter).iter().map(|row| row.text("level")).collect();
        let has_levels = levels.len() > 1;
        let error = FigureSpec {
            name: "error".into(),
            title: if has_levels { "Error against damage" } else { "Error by method" }.into(),
            caption: format!(
                "The {} of each feature, with {meaning}.",
                manifest.rank_by.spelt_out()
            ),
            kind: if has_levels { FigureKind::Lines } else { FigureKind::Bars },
            from: "summary".into(),
            filter,
            x: if has_levels { "level" } else { "method" }.into(),
            y: manifest.rank_by.column().into(),
            band: Some(band.map(str::to_owned)),
            panels: vec!["feature".into()],
            each: vec!["degradation".into()],
            horizontal: !has_levels,
            columns: (!has_levels).then_some(2),
            ..FigureSpec::default()
        };
        let f1 = FigureSpec {
            name: "f1".into(),
            title: "F1 after correction".into(),
            caption: "With 95% intervals over subjects.".into(),
            from: "classification".into(),
            y: "f1".into(),
            band: Some(["f1_low", "f1_high"].map(str::to_owned)),
            panels: vec!["split".into()],
            guides: vec!["f1_constant".into()],
            same_y: true,
            ..error.clone()
        };
        specs.extend([error, f1]);
    }
    specs
}
