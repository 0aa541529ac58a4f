//! A small study for the tests of `run`, `report` and `merge`.

use std::collections::BTreeMap;
use std::path::Path;

use crate::support::{Ran, Row, Scratch, rows};

pub const CONFIG: &str = r#"seed = 1
repeats = 2
features = ["rmssd", "sdnn", "hf"]
windows = { length = 60, step = 30 }

[[dataset]]
name = "synthetic"
size = 6
relaxed = 150
stressed = 150

[[degradation]]
name = "bernoulli"
levels = [0.1, 0.3]

[[method]]
name = "dvc"

[[method]]
name = "gap-linear"

[[score]]
name = "paired-tests"

[[score]]
name = "classification"
trees = 11

[[figure]]
name = "error"
title = "Error"
from = "summary"
where = { feature = "rmssd" }
x = "level"
y = "mape"
"#;

/// `config` is saved as `study.toml`.
pub fn study(config: impl AsRef<[u8]>) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("study.toml", config);
    scratch
}

impl Scratch {
    /// `arguments` are split at spaces.
    pub fn call(&self, arguments: &str) -> Ran {
        self.run(&arguments.split(' ').collect::<Vec<_>>())
    }

    pub fn table(&self, name: &str) -> Vec<Row> {
        rows(&self.read(name))
    }

    /// Every result in a run's folder, with its bytes.
    pub fn results(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let mut files = BTreeMap::new();
        for prefix in ["", "figures/", "tables/", "recordings/"] {
            for entry in self.path(folder).join(prefix).read_dir().into_iter().flatten() {
                let path = entry.unwrap().path();
                if path.is_file() {
                    let name = Path::new(prefix).join(path.file_name().unwrap());
                    files.insert(name.display().to_string(), std::fs::read(path).unwrap());
                }
            }
        }
        files
    }

    #[track_caller]
    pub fn assert_same_results(&self, one: &str, other: &str) {
        let (one, other) = (self.results(one), self.results(other));
        assert!(one.contains_key("summary.csv"));
        assert_eq!(one.keys().collect::<Vec<_>>(), other.keys().collect::<Vec<_>>());
        one.iter().for_each(|(name, bytes)| assert!(*bytes == other[name], "{name} differs"));
    }
}

/// The one row that has all these values.
#[track_caller]
pub fn the_row<'a>(rows: &'a [Row], values: &[(&str, &str)]) -> &'a Row {
    let found: Vec<&Row> = rows
        .iter()
        .filter(|row| values.iter().all(|(column, value)| row[*column] == *value))
        .collect();
    assert_eq!(found.len(), 1, "{values:?}");
    found[0]
}

#[track_caller]
pub fn number(rows: &[Row], values: &[(&str, &str)], column: &str) -> f64 {
    the_row(rows, values)[column].parse().unwrap()
}
