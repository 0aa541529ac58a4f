//! A paper's figures and tables, made from the results of one dataset.

mod page;
mod table;

use std::collections::BTreeMap;

use rrbench_core::error::{Error, Result};
use rrbench_core::wording::counted;
use serde::{Deserialize, Serialize};

use super::chart::{chart, side_by_side};
use super::figures::{SYNTHETIC, rows_behind};
use super::labels::Labels;
use super::plot::Width;
use super::rows::select;
use super::sheet::Sheet;
use crate::experiment::{DatasetInfo, FigureSpec, Manifest, Results};
use crate::paper::items::{Item, ItemName, Parts, TablePart};
use crate::table::{Row, Table};
pub(crate) use page::{PAGE, page};

/// What the folder's page needs of an item, which it may have to show again without its run.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Made {
    pub name: ItemName,
    pub title: String,
    /// It ends with the data that was used.
    pub caption: String,
    pub data: String,
    pub is_synthetic: bool,
    pub credit: String,
    /// The config, and the fingerprint of its run.
    pub run: [String; 2],
    pub sheet: Option<Sheet>,
}

impl Made {
    pub fn files(&self) -> impl Iterator<Item = String> {
        let formats =
            if self.sheet.is_some() { &["tex", "csv"][..] } else { &["pdf", "svg", "png", "csv"] };
        formats.iter().map(|extension| format!("{}.{extension}", self.name.stem()))
    }
}

/// Each file's contents, by its name.
pub(crate) type Files = BTreeMap<String, Vec<u8>>;

struct Maker<'a> {
    item: &'a Item,
    labels: Labels<'a>,
    results: &'a Results,
    dataset: &'a DatasetInfo,
}

/// The dataset that a run's items show: the one that its report opens with.
pub(crate) fn shown_dataset(manifest: &Manifest) -> Result<&DatasetInfo> {
    super::rows::datasets(manifest)
        .first()
        .copied()
        .ok_or_else(|| Error::new("the run has no dataset"))
}

pub(crate) fn make(
    item: &Item,
    run: &Manifest,
    results: &Results,
    width: Width,
) -> Result<(Made, Files)> {
    let mut manifest = run.clone();
    manifest.names.extend(item.names.clone());
    let dataset = shown_dataset(run)?;
    let maker = Maker { item, labels: Labels(&manifest), results, dataset };
    let data = maker.labels.dataset(dataset);
    let caption =
        format!("{} Data: {data}, {}.", item.caption, counted(dataset.subjects, "subject"));
    let mut made = Made {
        name: item.name,
        title: item.title.clone(),
        caption: caption.trim().to_owned(),
        data,
        is_synthetic: dataset.synthetic,
        credit: dataset.credit.clone(),
        run: [run.name.clone(), run.fingerprint.clone()],
        sheet: None,
    };
    let files = match &item.parts {
        Parts::Figure(parts) => maker.figure(parts, width)?,
        Parts::Table(parts) => {
            let (sheet, values) = maker.table(parts, &made.caption);
            let files = vec![("tex", sheet.latex().into_bytes()), ("csv", values.to_csv())];
            made.sheet = Some(sheet);
            files
        }
    };
    let named = |(extension, bytes)| (format!("{}.{extension}", item.name.stem()), bytes);
    Ok((made, files.into_iter().map(named).collect()))
}

impl Maker<'_> {
    fn completed(&self, mut table: Table) -> Table {
        self.item.complete(&mut table, self.results, &self.dataset.name);
        table
    }

    fn figure(&self, parts: &[FigureSpec], width: Width) -> Result<Vec<(&'static str, Vec<u8>)>> {
        let (mut figures, mut behind) = (Vec::new(), Table::default());
        for part in parts {
            let mut table = Table::default();
            for row in select(self.results, &part.from, &part.filter) {
                if row.is("dataset", &self.dataset.name) && !row.is("role", "ours") {
                    table.push_named(row.named());
                }
            }
            let table = self.completed(table);
            let rows: Vec<Row> = table.rows().collect();
            if rows.is_empty() {
                return Err(Error::new(format!(
                    "{}: the table {} has no row for it on {}; check the part's `where`",
                    self.item.name, part.from, self.dataset.name
                )));
            }
            figures.push((part, chart(part, self.labels, &rows, Default::default())));
            behind.append(&rows_behind(part, &rows));
        }
        let mut figure = side_by_side(figures);
        let warning = self.dataset.synthetic.then(|| format!("{SYNTHETIC}."));
        figure.subtitle =
            warning.into_iter().chain(self.item.notes.clone()).collect::<Vec<_>>().join(" ");
        let mut files = Vec::from(figure.draw(width)?.files()?);
        files.push(("csv", behind.to_csv()));
        Ok(files)
    }

    fn table(&self, parts: &[TablePart], caption: &str) -> (Sheet, Table) {
        let whose = [if self.dataset.synthetic { "Synthetic" } else { "Ours" }, "Paper"];
        let (mut grids, mut all) = (Vec::new(), Table::default());
        for part in parts {
            let values = self.completed(self.item.values(part, self.results, &self.dataset.name));
            grids.push(table::Layout { part, labels: self.labels, whose }.grid(&values));
            all.append(&values);
        }
        let (title, mut notes) = (format!("{}.", self.item.title), self.item.notes.clone());
        notes.push(format!(
            "The paper's values are from {} of {}",
            self.item.name, self.item.citation
        ));
        (Sheet { title, caption: caption.to_owned(), grids, notes }, keys_first(&all))
    }
}

/// The columns that name a value, then ours, the paper's, and the tests.
fn keys_first(values: &Table) -> Table {
    let (mut columns, groups) = (values.columns().to_vec(), ["ours", "published", "p_"]);
    columns.sort_by_key(|column| groups.iter().position(|start| column.starts_with(start)));
    let mut table = Table::with_columns(columns);
    table.append(values);
    table
}
