//! A paper's published figures and claims, held against a run's tables by rules that are data.

mod agreement;
mod claim;
mod counts;
pub(crate) mod items;
mod judged;
mod published;
mod rows;
mod source;

use std::collections::BTreeMap;

use rrbench_core::error::Result;
use rrbench_core::settings::{Document, Invalid};
use serde::{Deserialize, Serialize};

use crate::experiment::{Judge, PaperInfo, Results, Study, StudyMethod, Tables, hash_json};
use crate::record::{Record, Schema};
use crate::table::{Cell, Table};
pub(crate) use agreement::{as_number, is_p_value};
use claim::Claim;
use judged::{Judged, Pairing};
use published::Published;
use rows::{CountsRow, ReadingRow};
pub(crate) use rows::{Statement, Verdict, VerdictRow};
use source::Scope;

/// Every run has this table, even without a paper.
pub(crate) const ALWAYS: &[Schema] = &[VerdictRow::SCHEMA];
pub(crate) const TABLES: &[Schema] = &[CountsRow::SCHEMA, ReadingRow::SCHEMA];

/// Reads a `paper.toml`. `results` has the run's tables, without rows.
pub(crate) fn judge(file: &Document, results: &Results) -> Result<Box<dyn Judge>> {
    let paper: Paper = file.parse()?;
    paper.check(results).map_err(|invalid| file.error(invalid))?;
    Ok(Box::new(paper))
}

/// A `paper.toml`.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Paper {
    citation: String,
    /// The paper's own data is simulated, so a synthetic dataset can test it.
    #[serde(default)]
    simulated: bool,
    /// Where our data or protocol differs from the paper's.
    #[serde(default)]
    differences: Vec<String>,
    #[serde(default, rename = "table")]
    tables: Vec<Published>,
    #[serde(default, rename = "claim")]
    claims: Vec<Claim>,
}

/// What a verdict needs to know of a dataset.
#[derive(Debug, Clone, Copy)]
struct Evidence<'a> {
    dataset: &'a str,
    is_synthetic: bool,
    subjects: usize,
    methods: &'a [StudyMethod],
}

impl Judge for Paper {
    fn info(&self) -> PaperInfo {
        PaperInfo {
            citation: self.citation.clone(),
            simulated: self.simulated,
            differences: self.differences.clone(),
            sha256: hash_json(self),
        }
    }

    fn judge(&self, results: &Results, study: &Study, readings: &[&str]) -> Tables {
        let &Study { dataset, is_synthetic, subjects, .. } = study;
        let (subjects, methods) = (subjects.len(), &study.design.methods);
        self.tables(results, Evidence { dataset, is_synthetic, subjects, methods }, readings)
    }
}

impl Paper {
    /// Refuses tables and columns that `results`, which may be empty, does not have.
    fn check(&self, results: &Results) -> Result<(), Invalid> {
        for (index, table) in self.tables.iter().enumerate() {
            table.check(results).map_err(|invalid| invalid.under(index).under("table"))?;
        }
        for (index, claim) in self.claims.iter().enumerate() {
            claim.check(results).map_err(|invalid| invalid.under(index).under("claim"))?;
        }
        Ok(())
    }

    /// With several `readings`, the table `paper` has the first.
    fn tables(&self, results: &Results, evidence: Evidence, readings: &[&str]) -> Tables {
        let mut out = Tables::new(evidence.dataset);
        let first = readings.first().copied();
        for reading in [first].into_iter().chain(readings.iter().skip(1).copied().map(Some)) {
            let judged =
                self.verdicts(Scope { results, dataset: evidence.dataset, reading }, evidence);
            for one in &judged {
                if reading == first {
                    out.push(one.row(reading));
                }
                if reading.is_some() {
                    out.push(ReadingRow { verdict: one.row(reading) });
                }
            }
            counts::count(&judged, reading).into_iter().for_each(|row| out.push(row));
        }
        out
    }

    /// The paper's own figures, in the tables and columns where a run has ours.
    fn published(&self, evidence: Evidence) -> Results {
        let mut all: BTreeMap<String, Table> = BTreeMap::new();
        for table in self.tables.iter().filter(|table| !table.hypothesis) {
            let (name, rows) = table.as_results(evidence.dataset);
            all.entry(name.to_owned()).or_default().append(&rows);
        }
        Results::new(all, evidence.methods)
    }

    fn verdicts(&self, scope: Scope, evidence: Evidence) -> Vec<Judged<'_>> {
        let decide = |comparison: &mut Pairing, fewest_subjects: usize, except: &[String]| {
            if fewest_subjects > 0 {
                comparison.rule += &format!("; needs {fewest_subjects} subjects");
            }
            let is_testable = (self.simulated || !evidence.is_synthetic)
                && evidence.subjects >= fewest_subjects
                && !except.iter().any(|dataset| dataset == evidence.dataset);
            match comparison.agrees.filter(|_| is_testable) {
                Some(true) if comparison.published == Cell::Number(0.0) => Verdict::BothZero,
                Some(holds) => Verdict::of(holds),
                None => Verdict::NotTestable,
            }
        };
        let (published, mut judged) = (self.published(evidence), Vec::new());
        for claim in &self.claims {
            let mut comparison = claim.compare(scope);
            let mut verdict = decide(&mut comparison, claim.fewest_subjects, &claim.except);
            let on_published =
                claim.holds_on_published(Scope { results: &published, reading: None, ..scope });
            if on_published == Some(false) && !claim.added {
                verdict = Verdict::RuleFailsOnPublished;
            }
            let kind = if claim.added { Statement::Added } else { Statement::Claim };
            let (item, title) = (&claim.id, &claim.text);
            judged.push(Judged { kind, item, title, comparison, verdict, on_published });
        }
        for table in &self.tables {
            let kind = if table.hypothesis { Statement::Hypothesis } else { Statement::Figure };
            for mut comparison in table.compare(scope) {
                let verdict = decide(&mut comparison, table.fewest_subjects, &table.except);
                let (item, title) = (&table.id, &table.title);
                judged.push(Judged { kind, item, title, comparison, verdict, on_published: None });
            }
        }
        judged
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::row;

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
        let evidence = Evidence { dataset: "d", is_synthetic, subjects: 10, methods: &[] };
        paper.tables(&results, evidence, readings).into_tables()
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
        let table = format!("{TABLE}rows = [[0.1, 'a', 1.1], [0.1, 'b', 3], [0.2, 'a', 9]]\n");
        let tables = judge(&format!("{table}{table}hypothesis = true"), false, &[]);
        assert_eq!(column(&tables, "paper", "within_factor_2")[..3], ["yes", "yes", "no"]);
        let counts = ["numbers", "numbers_agreeing", "numbers_within_factor_2"]
            .map(|name| column(&tables, "paper_counts", name).remove(0));
        assert_eq!(counts, ["3", "1", "2"]);
    }

    const TABLE: &str = "[[table]]\nid = 'T'\ntitle = ''\nours = { from = 'summary', take = 'mape' }\n\
                         keys = ['level', 'method']\n";

    #[test]
    fn a_rule_that_fails_on_the_papers_numbers_and_an_added_claim_are_not_counted() {
        let below_b = "each = ['level']\nshare = 0.5\n\
                       below = { from = 'summary', take = 'mape', where = { method = 'b' } }";
        let outcome = |more: &str, rows: &str| {
            let tables =
                judge(&format!("{CLAIM}{below_b}\n{more}\n{TABLE}rows = {rows}"), false, &[]);
            [("paper", "on_published"), ("paper_counts", "claims")]
                .map(|(table, name)| column(&tables, table, name).remove(0))
        };
        assert_eq!(outcome("", "[[0.1, 'a', 1], [0.1, 'b', 2]]"), ["holds", "1"]);
        assert_eq!(outcome("", "[[0.1, 'a', 2], [0.1, 'b', 1]]"), ["does not hold", "0"]);
        assert_eq!(outcome("", "[[0.1, 'a', 1], [0.1, 'b', 1], [0.2, 'a', 5]]"), ["", "1"]);
        assert_eq!(outcome("added = true", "[[0.1, 'a', 1], [0.1, 'b', 2]]"), ["holds", "0"]);
    }

    #[test]
    fn every_built_in_rule_holds_on_the_numbers_that_its_paper_prints() {
        let evidence = Evidence { dataset: "d", is_synthetic: false, subjects: 0, methods: &[] };
        for (name, text) in crate::builtin::papers() {
            let paper: Paper = Document::new(name, text).unwrap().parse().unwrap();
            let scope = Scope { results: &paper.published(evidence), dataset: "d", reading: None };
            let tested = paper
                .claims
                .iter()
                .filter_map(|claim| Some((&claim.text, claim.holds_on_published(scope)?)));
            let tested: Vec<(&String, bool)> = tested.collect();
            assert!(!tested.is_empty() && tested.iter().all(|claim| claim.1), "{name}: {tested:?}");
        }
    }

    #[test]
    fn zero_beside_zero_is_no_agreement_and_a_sign_can_be_turned() {
        let zeros =
            format!("{TABLE}agree = {{ within = 1.5 }}\nrows = [[0.1, 'a', 0], [0.1, 'b', 0]]");
        assert_eq!(verdicts(&zeros, false), ["not counted: both are zero", "does not hold"]);
        let tables = judge(&zeros, false, &[]);
        assert_eq!(column(&tables, "paper_counts", "numbers")[0], "1");
        assert_eq!(
            verdicts(&format!("{TABLE}negated = true\nrows = [[0.1, 'a', -1]]"), false),
            ["holds"]
        );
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
