//! A paper's published figures and claims, held against a run's tables by rules that are data.

mod agreement;
mod claim;
mod counts;
mod published;

use serde::{Deserialize, Serialize};

use super::{Filter, Results, Schema, Tables};
use crate::settings::Invalid;
use crate::table::{Cell, Row, row};
use claim::Claim;
pub(crate) use counts::COUNTS;
use published::Published;

/// For a figure, `row` and `column` place it in its table, and `ratio` is ours over the paper's.
/// `degradation` is empty unless the verdict is of that one alone.
pub(crate) const PAPER: Schema = Schema {
    name: "paper",
    columns: "kind,item,title,row,column,published,ours,verdict,rule,published_spread,our_spread,\
              ratio,within_factor_2,degradation",
};

/// The verdicts under each reading of the paper's damage.
pub(crate) const READINGS: Schema = Schema { name: "readings", ..PAPER };

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    Claim,
    Figure,
    Hypothesis,
}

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

/// The rows that one set of verdicts may read.
#[derive(Clone, Copy)]
struct Scope<'a> {
    results: &'a Results,
    dataset: &'a str,
    reading: Option<&'a str>,
}

impl Scope<'_> {
    /// Rows of the clean windows belong to every reading.
    fn holds(&self, row: Row) -> bool {
        let is_of = |reading| {
            !row.has("degradation") || row.is("degradation", reading) || row.is("method", "clean")
        };
        row.is("dataset", self.dataset) && self.reading.is_none_or(is_of)
    }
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
    fn rows<'a>(&self, scope: Scope<'a>, is_by_method: bool) -> Vec<Row<'a>> {
        let mut rows = scope.results.select(&self.from, &self.filter);
        let wants_variants = is_by_method || self.filter.names_methods();
        rows.retain(|row| {
            scope.holds(*row)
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
    rule: String,
    /// Ours over the paper's; None unless two sizes are compared.
    ratio: Option<f64>,
}

/// A claim or a figure with its verdict.
struct Judged<'a> {
    kind: Kind,
    item: &'a str,
    title: &'a str,
    comparison: Comparison,
    verdict: Verdict,
}

impl Judged<'_> {
    /// A published 0 gives no ratio, so there it is enough to agree.
    fn is_within_factor_2(&self) -> Option<bool> {
        let ratio = self.comparison.ratio.filter(|_| self.verdict != Verdict::NotTestable)?;
        let is_zero = self.comparison.published.number() == Some(0.0);
        Some((0.5..=2.0).contains(&ratio) || (is_zero && self.verdict == Verdict::Holds))
    }

    fn cells(&self, reading: Option<&str>) -> Vec<Cell> {
        let Comparison { place: [row, column], published, ours, spreads, rule, ratio, .. } =
            &self.comparison;
        row![
            ["claim", "figure", "hypothesis"][self.kind as usize],
            self.item,
            self.title,
            row,
            column,
            published.clone(),
            ours.clone(),
            self.verdict.words(),
            rule,
            &spreads[0],
            &spreads[1],
            ratio.unwrap_or(f64::NAN),
            self.is_within_factor_2().map_or("", |is| if is { "yes" } else { "no" }),
            reading.unwrap_or_default()
        ]
    }
}

/// What a verdict needs to know of a dataset.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Evidence<'a> {
    pub dataset: &'a str,
    pub is_synthetic: bool,
    pub subjects: usize,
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

    /// `readings` are degradations that each stand for the paper's damage, and are judged apart;
    /// `paper` then has the first. With none, a rule may read every degradation.
    pub fn judge(&self, results: &Results, evidence: Evidence, readings: &[&str]) -> Tables {
        let mut out = Tables::new(evidence.dataset);
        let first = readings.first().copied();
        for reading in [first].into_iter().chain(readings.iter().skip(1).copied().map(Some)) {
            let judged =
                self.verdicts(Scope { results, dataset: evidence.dataset, reading }, evidence);
            for one in &judged {
                if reading == first {
                    out.push(&PAPER, one.cells(reading));
                }
                if reading.is_some() {
                    out.push(&READINGS, one.cells(reading));
                }
            }
            for cells in counts::count(&judged) {
                out.push(&COUNTS, [row![reading.unwrap_or_default()], cells].concat());
            }
        }
        out
    }

    fn verdicts(&self, scope: Scope, evidence: Evidence) -> Vec<Judged<'_>> {
        let decide = |comparison: &mut Comparison, fewest_subjects: usize, except: &[String]| {
            if fewest_subjects > 0 {
                comparison.rule += &format!("; needs {fewest_subjects} subjects");
            }
            let is_testable = (self.simulated || !evidence.is_synthetic)
                && evidence.subjects >= fewest_subjects
                && !except.iter().any(|dataset| dataset == evidence.dataset);
            match comparison.agrees.filter(|_| is_testable) {
                Some(true) => Verdict::Holds,
                Some(false) => Verdict::DoesNotHold,
                None => Verdict::NotTestable,
            }
        };
        let mut judged = Vec::new();
        for claim in &self.claims {
            let mut comparison = claim.compare(scope);
            let verdict = decide(&mut comparison, claim.fewest_subjects, &claim.except);
            let (item, title) = (&claim.id, &claim.text);
            judged.push(Judged { kind: Kind::Claim, item, title, comparison, verdict });
        }
        for table in &self.tables {
            let kind = if table.hypothesis { Kind::Hypothesis } else { Kind::Figure };
            for mut comparison in table.compare(scope) {
                let verdict = decide(&mut comparison, table.fewest_subjects, &table.except);
                let (item, title) = (&table.id, &table.title);
                judged.push(Judged { kind, item, title, comparison, verdict });
            }
        }
        judged
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Document;
    use crate::table::Table;

    /// Under the damage x, method a has errors of 1 and 4, and b of 2 and 3. Under y, a has 9.
    fn judge(paper: &str, is_synthetic: bool, readings: &[&str]) -> Vec<(&'static str, Table)> {
        let mut summary = Table::new("dataset,degradation,level,method,mape");
        for (level, method, mape) in
            [(0.1, "a", 1.0), (0.1, "b", 2.0), (0.2, "a", 4.0), (0.2, "b", 3.0)]
        {
            summary.push(row!["d", "x", level, method, mape]);
        }
        if !readings.is_empty() {
            summary.push(row!["d", "y", 0.1, "a", 9.0]);
        }
        let results = Results::new([("summary".to_owned(), summary)], &[]);
        let paper: Paper =
            Document::new("paper", &format!("citation = ''\n{paper}")).unwrap().parse().unwrap();
        paper.check(&results).unwrap();
        let evidence = Evidence { dataset: "d", is_synthetic, subjects: 10 };
        paper.judge(&results, evidence, readings).into_tables()
    }

    fn column(tables: &[(&str, Table)], table: &str, column: &str) -> Vec<String> {
        let found = tables.iter().filter(|(name, _)| *name == table);
        found.flat_map(|(_, table)| table.rows().map(|row| row.text(column))).collect()
    }

    fn verdicts(paper: &str, is_synthetic: bool) -> Vec<String> {
        column(&judge(paper, is_synthetic, &[]), "paper", "verdict")
    }

    const CLAIM: &str = "[[claim]]\nid = ''\ntext = ''\nrule = ''\nof = { from = 'summary', take = 'mape', where = { method = 'a' } }\n";

    fn claim(rest: &str) -> String {
        verdicts(&format!("{CLAIM}{rest}"), false).remove(0)
    }

    #[test]
    fn readings_are_never_mixed() {
        // Over both readings the mean is 4.7, and the claim would fail.
        let tables = judge(&format!("{CLAIM}below = 3"), false, &["x", "y"]);
        assert_eq!(column(&tables, "readings", "verdict"), ["holds", "does not hold"]);
        assert_eq!(column(&tables, "paper", "degradation"), ["x"]);
        assert_eq!(column(&tables, "paper_counts", "claims_holding"), ["1", "0"]);
    }

    #[test]
    fn near_misses_are_counted_and_hypotheses_are_not() {
        let table = "[[table]]\nid = 'T'\ntitle = ''\nours = { from = 'summary', take = 'mape' }\n\
                     keys = ['level', 'method']\nrows = [[0.1, 'a', 1.1], [0.1, 'b', 3], [0.2, 'a', 9]]\n";
        let tables = judge(&format!("{table}{table}hypothesis = true"), false, &[]);
        assert_eq!(column(&tables, "paper", "within_factor_2")[..3], ["yes", "yes", "no"]);
        let counts = ["numbers", "numbers_agreeing", "numbers_within_factor_2"]
            .map(|name| column(&tables, "paper_counts", name).remove(0));
        assert_eq!(counts, ["3", "1", "2"]);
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
        assert_eq!(claim("above = 2.4\nexcept = ['d']"), "not testable on this data");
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
