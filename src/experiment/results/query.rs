//! All of a run's tables, and the `where` filters by which figures and claims pick their rows.

use std::collections::BTreeMap;

use rrbench_core::settings::{Invalid, Map, plain, unknown_name};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::experiment::StudyMethod;
use crate::record::Record;
use crate::table::{Cell, Row, Table};

/// Among the methods of a filter, it stands for each of the user's own correctors.
pub(crate) const OWN: &str = "@own";

/// For each column, the value that a row must have, or a list of those that it may have.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct RowFilter(pub Map);

impl RowFilter {
    /// The allowed values of `column`, in the order written; None if any will do.
    pub fn allowed(&self, column: &str) -> Option<Vec<String>> {
        let text = |value: &Value| {
            value.as_f64().map_or_else(|| plain(value), |number| Cell::from(number).to_string())
        };
        self.0.get(column).map(|value| match value {
            Value::Array(values) => values.iter().map(text).collect(),
            value => vec![text(value)],
        })
    }

    /// Whether it picks methods itself. If not, variants are left out.
    pub fn names_methods(&self) -> bool {
        self.0.keys().any(|column| column.starts_with("method") || column == "role")
    }

    /// The test of a row, with the values converted once.
    pub fn matcher(&self) -> impl Fn(Row) -> bool + use<'_> {
        let wanted: Vec<(&String, Vec<String>)> = self
            .0
            .keys()
            .map(|column| (column, self.allowed(column).unwrap_or_default()))
            .collect();
        move |row| {
            wanted.iter().all(|(column, values)| values.iter().any(|value| row.is(column, value)))
        }
    }
}

/// Tables by name. One with a `method` column can also be read by `role`, by `method.name`, and by
/// `method.KEY` for each parameter.
#[derive(Debug, Default)]
pub(crate) struct Results {
    tables: BTreeMap<String, Table>,
    /// The labels that [`OWN`] stands for.
    own: Vec<String>,
}

impl Results {
    pub fn new(tables: impl IntoIterator<Item = (String, Table)>, methods: &[StudyMethod]) -> Self {
        let mut keys: Vec<&String> =
            methods.iter().flat_map(|method| method.parameters.keys()).collect();
        keys.sort();
        keys.dedup();
        let mut columns = vec!["role".to_owned(), "method.name".to_owned()];
        columns.extend(keys.iter().map(|key| format!("method.{key}")));
        let describe = |method: &StudyMethod| {
            let parameter = |key: &&String| match method.parameters.get(*key) {
                Some(value) => value.as_f64().map_or_else(|| plain(value).into(), Cell::from),
                None => Cell::Empty,
            };
            [method.role.name().into(), (&method.name).into()]
                .into_iter()
                .chain(keys.iter().map(parameter))
                .collect()
        };
        let described: BTreeMap<String, Vec<Cell>> =
            methods.iter().map(|method| (method.label.clone(), describe(method))).collect();
        let join = |(name, mut table): (String, Table)| {
            if table.has("method") {
                table.join("method", &columns, &described);
            }
            (name, table)
        };
        let own = methods.iter().filter(|method| method.is_users_own());
        let own = own.map(|method| method.label.clone()).collect();
        Self { tables: tables.into_iter().map(join).collect(), own }
    }

    /// The rows of `table` that pass `filter`. A table that is not there has none.
    pub fn select(&self, table: &str, filter: &RowFilter) -> Vec<Row<'_>> {
        let mut filter = filter.clone();
        if let Some(listed) =
            filter.allowed("method").filter(|all| all.iter().any(|own| own == OWN))
        {
            filter.0.insert("method".into(), [listed, self.own.clone()].concat().into());
        }
        let matches = filter.matcher();
        self.tables
            .get(table)
            .into_iter()
            .flat_map(Table::rows)
            .filter(|&row| matches(row))
            .collect()
    }

    /// The columns of `table`, if it is there.
    pub fn without_rows(&self, table: &str) -> Table {
        Table::with_columns(
            self.tables.get(table).map_or(Vec::new(), |found| found.columns().to_vec()),
        )
    }

    pub fn rows(&self, table: &str) -> Vec<Row<'_>> {
        self.select(table, &RowFilter::default())
    }

    /// The rows of one dataset in one of the program's own tables.
    pub fn records<R: Record>(&self, dataset: &str) -> Vec<R> {
        let rows = self.rows(R::TABLE).into_iter().filter(|row| row.is("dataset", dataset));
        rows.map(|row| R::read("", row)).collect()
    }

    /// Refuses a table, named under `key`, or one of its `columns`, each with its own key.
    pub fn check<'a>(
        &self,
        key: &str,
        table: &str,
        columns: impl IntoIterator<Item = (&'a str, &'a String)>,
    ) -> Result<(), Invalid> {
        let found = self.tables.get(table).ok_or_else(|| {
            let unknown = unknown_name("table", table, self.tables.keys().map(String::as_str));
            Invalid::new(key, format!("{unknown} (a [[score]] adds its own tables)"))
        })?;
        match columns.into_iter().find(|(_, column)| !found.has(column)) {
            Some((key, column)) => Err(Invalid::new(
                key,
                unknown_name("column", column, found.columns().iter().map(String::as_str)),
            )),
            None => Ok(()),
        }
    }
}
