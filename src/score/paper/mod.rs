//! A paper's published figures and claims, held against a run's tables by rules that are data.

mod claim;
mod published;

use serde::{Deserialize, Serialize};

use super::{Filter, Results, Schema, Tables};
use crate::settings::Invalid;
use crate::table::{Cell, Row, row};
use claim::Claim;
use published::Published;

/// `kind` is `figure` or `claim`. For a figure, `row` and `column` place it in its table.
pub(crate) const PAPER: Schema = Schema {
    name: "paper",
    columns: "kind,item,title,row,column,published,ours,verdict,rule,published_spread,our_spread",
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    Holds,
    DoesNotHold,
    NotTestable,
}

impl Verdict {
    pub fn words(self) -> &'static str {
        ["holds", "does not hold", "not testable on this data"][self as usize]
    }
}

/// A `paper.toml`.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Paper {
    pub citation: String,
    /// The paper's own data is simulated, so a synthetic dataset can test it.
    #[serde(default)]
    pub simulated: bool,
    /// Where our data or protocol differs from the paper's.
    #[serde(default)]
    pub differences: Vec<String>,
    #[serde(default, rename = "table")]
    tables: Vec<Published>,
    #[serde(default, rename = "claim")]
    claims: Vec<Claim>,
}

/// One column of some rows of a run's table.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Source {
    from: String,
    take: String,
    #[serde(default, rename = "where")]
    filter: Filter,
    /// How several rows become one number.
    #[serde(default)]
    reduce: Reduce,
}

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Reduce {
    #[default]
    Mean,
    Min,
    Max,
    /// The largest minus the smallest.
    Range,
}

impl Source {
    fn check<'a>(
        &'a self,
        results: &Results,
        more: impl IntoIterator<Item = (&'a str, &'a String)>,
    ) -> Result<(), Invalid> {
        let filtered = self.filter.0.keys().map(|column| ("where", column));
        results.check(
            "from",
            &self.from,
            [("take", &self.take)].into_iter().chain(filtered).chain(more),
        )
    }

    /// Methods that rrbench added to the study are in no verdict, and variants only by name.
    fn rows<'a>(&self, results: &'a Results, dataset: &str, is_by_method: bool) -> Vec<Row<'a>> {
        let mut rows = results.select(&self.from, &self.filter);
        let wants_variants = is_by_method || self.filter.names_methods();
        rows.retain(|row| {
            row.is("dataset", dataset)
                && !row.is("role", "ours")
                && (wants_variants || !row.is("role", "variant"))
        });
        rows
    }

    /// NaN if there is no row, or if one has no number.
    fn reduced<'a>(&self, rows: impl Iterator<Item = Row<'a>>) -> f64 {
        let mut values: Vec<f64> = rows.map(|row| row.number(&self.take)).collect();
        if values.is_empty() || values.iter().any(|value| value.is_nan()) {
            return f64::NAN;
        }
        values.sort_by(f64::total_cmp);
        match self.reduce {
            Reduce::Mean => crate::numeric::stats::mean(&values),
            Reduce::Min => values[0],
            Reduce::Max => values[values.len() - 1],
            Reduce::Range => values[values.len() - 1] - values[0],
        }
    }
}

/// One row of the table, before its verdict.
struct Comparison {
    place: [String; 2],
    published: Cell,
    ours: Cell,
    spreads: [String; 2],
    /// None if we have no value.
    agrees: Option<bool>,
}

impl Paper {
    /// Refuses tables and columns that `results`, which may be empty, does not have.
    pub fn check(&self, results: &Results) -> Result<(), Invalid> {
        for (index, table) in self.tables.iter().enumerate() {
            table.check(results).map_err(|invalid| invalid.under(index).under("table"))?;
        }
        for (index, claim) in self.claims.iter().enumerate() {
            claim.check(results).map_err(|invalid| invalid.under(index).under("claim"))?;
        }
        Ok(())
    }

    pub fn judge(
        &self,
        results: &Results,
        dataset: &str,
        is_synthetic: bool,
        subjects: usize,
    ) -> Tables {
        let mut out = Tables::new(dataset);
        let mut write =
            |head: Vec<Cell>, rule: &str, comparison: Comparison, fewest_subjects: usize| {
                let Comparison {
                    place: [row, column],
                    published,
                    ours,
                    spreads: [theirs, own],
                    agrees,
                } = comparison;
                let verdict = match agrees
                    .filter(|_| (self.simulated || !is_synthetic) && subjects >= fewest_subjects)
                {
                    Some(true) => Verdict::Holds,
                    Some(false) => Verdict::DoesNotHold,
                    None => Verdict::NotTestable,
                };
                let needs = if fewest_subjects > 0 {
                    format!("; needs {fewest_subjects} subjects")
                } else {
                    String::new()
                };
                out.push(
                    &PAPER,
                    [
                        head,
                        row![
                            row,
                            column,
                            published,
                            ours,
                            verdict.words(),
                            format!("{rule}{needs}"),
                            theirs,
                            own
                        ],
                    ]
                    .concat(),
                );
            };
        for claim in &self.claims {
            write(
                row!["claim", &claim.id, &claim.text],
                &claim.rule,
                claim.compare(results, dataset),
                claim.fewest_subjects,
            );
        }
        for table in &self.tables {
            for comparison in table.compare(results, dataset) {
                write(
                    row!["figure", &table.id, &table.title],
                    &table.agree.words(),
                    comparison,
                    table.fewest_subjects,
                );
            }
        }
        out
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Document;
    use crate::table::Table;

    /// The verdicts of `paper`, where method a has errors of 1 and 4, and b of 2 and 3.
    fn verdicts(paper: &str, is_synthetic: bool) -> Vec<String> {
        let mut summary = Table::new("dataset,level,method,mape");
        for (level, method, mape) in
            [(0.1, "a", 1.0), (0.1, "b", 2.0), (0.2, "a", 4.0), (0.2, "b", 3.0)]
        {
            summary.push(row!["d", level, method, mape]);
        }
        let results = Results::new([("summary".to_owned(), summary)], &[]);
        let paper: Paper =
            Document::new("paper", &format!("citation = ''\n{paper}")).unwrap().parse().unwrap();
        paper.check(&results).unwrap();
        let tables = paper.judge(&results, "d", is_synthetic, 10).into_tables();
        tables[0].1.rows().map(|row| row.text("verdict")).collect()
    }

    fn claim(rest: &str) -> String {
        let text = "[[claim]]\nid = ''\ntext = ''\nrule = ''\nof = { from = 'summary', take = 'mape', where = { method = 'a' } }\n";
        verdicts(&format!("{text}{rest}"), false).remove(0)
    }

    #[test]
    fn a_claim_holds_only_if_enough_of_its_cases_do() {
        let below_b = "each = ['level']\nbelow = { from = 'summary', take = 'mape', where = { method = 'b' } }";
        assert_eq!(claim(below_b), "does not hold");
        assert_eq!(claim(&format!("{below_b}\nshare = 0.5")), "holds");
        assert_eq!(claim(&format!("{below_b}\ntimes = 1.5")), "holds");
        assert_eq!(claim(&below_b.replace("'b'", "'c'")), "not testable on this data");
        assert_eq!([claim("above = 2.4"), claim("above = 2.5")], ["holds", "does not hold"]);
        assert_eq!(claim("above = 2.4\nfewest_subjects = 11"), "not testable on this data");
    }

    #[test]
    fn figures_are_judged_one_by_one_and_never_on_synthetic_data() {
        let table = "[[table]]\nid = ''\ntitle = ''\nours = { from = 'summary', take = 'mape' }\nagree = { within_share = 0.15 }\n\
                     keys = ['level']\nacross = 'method'\ncolumns = ['a', 'b', 'c']\nrows = [[0.1, 1.1, 1.7, 1], [0.2, '', 3, '']]";
        assert_eq!(
            verdicts(table, false),
            ["holds", "does not hold", "not testable on this data", "holds"]
        );
        assert_eq!(verdicts(table, true), ["not testable on this data"; 4]);
    }
}
