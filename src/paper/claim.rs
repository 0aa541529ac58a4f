//! A claim: in each case, one quantity lies above or below another.

use rrbench_core::settings::{Invalid, fraction, parse};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::judged::Pairing;
use super::source::{OurValue, Scope};
use crate::experiment::Results;
use crate::table::{Cell, Row, short_number};

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Claim {
    /// Where the paper says it.
    pub id: String,
    /// What it says, in our words.
    pub text: String,
    /// How it is tested, in words.
    rule: String,
    /// Each combination of these columns in the rows of `of` is a case.
    #[serde(default)]
    each: Vec<String>,
    of: OurValue,
    /// A number or a source. With both, the quantity must lie between them.
    above: Option<Value>,
    below: Option<Value>,
    /// A bound that is a source is first multiplied by `times`, and `plus` is added.
    #[serde(default = "one")]
    times: f64,
    #[serde(default)]
    plus: f64,
    /// The share of the cases that must pass.
    #[serde(default = "one")]
    share: f64,
    #[serde(default)]
    pub fewest_subjects: usize,
    /// Datasets that cannot test it.
    #[serde(default)]
    pub except: Vec<String>,
    /// The paper does not make it, so it is tested and not counted.
    #[serde(default)]
    pub added: bool,
}

fn one() -> f64 {
    1.0
}

impl Claim {
    fn bounds(&self) -> impl Iterator<Item = (&'static str, &Value)> {
        [("above", &self.above), ("below", &self.below)]
            .into_iter()
            .filter_map(|(key, bound)| Some((key, bound.as_ref()?)))
    }

    pub fn check(&self, results: &Results) -> Result<(), Invalid> {
        fraction("share", self.share, 1.0)?;
        if self.bounds().next().is_none() {
            return Err(Invalid::whole("a claim needs `above` or `below`; add one"));
        }
        self.of
            .check(results, self.each.iter().map(|column| ("each", column)))
            .map_err(|invalid| invalid.under("of"))?;
        for (key, bound) in self.bounds().filter(|(_, bound)| !bound.is_number()) {
            parse::<OurValue>(bound)
                .and_then(|source| source.check(results, []))
                .map_err(|invalid| invalid.under(key))?;
        }
        Ok(())
    }

    /// For each case, its quantity and then its bounds.
    fn measure(&self, scope: Scope) -> Vec<Vec<f64>> {
        let rows = self.of.rows(scope, false);
        let case_of =
            |row: &Row| self.each.iter().map(|column| row.text(column)).collect::<Vec<_>>();
        let mut cases: Vec<Vec<String>> = Vec::new();
        rows.iter()
            .map(case_of)
            .for_each(|case| cases.extend((!cases.contains(&case)).then_some(case)));

        let sources: Vec<Option<OurValue>> =
            self.bounds().map(|(_, bound)| parse(bound).ok()).collect();
        let bound_rows: Vec<Vec<Row>> = sources
            .iter()
            .map(|s| s.as_ref().map_or(Vec::new(), |s| s.rows(scope, false)))
            .collect();
        let measure = |case: &Vec<String>| {
            let mut numbers =
                vec![self.of.reduced(rows.iter().copied().filter(|row| case_of(row) == *case))];
            for (((_, bound), source), rows) in self.bounds().zip(&sources).zip(&bound_rows) {
                numbers.push(source.as_ref().map_or(
                    bound.as_f64().unwrap_or(f64::NAN),
                    |source| {
                        // A column that the bound's own filter fixes, or that its table lacks, is not matched.
                        let matches = |row: &Row| {
                            let mut columns = self.each.iter().zip(case);
                            columns.all(|(column, value)| {
                                source.filter.0.contains_key(column)
                                    || !row.has(column)
                                    || row.is(column, value)
                            })
                        };
                        source.reduced(rows.iter().copied().filter(matches)) * self.times
                            + self.plus
                    },
                ));
            }
            numbers
        };
        cases.iter().map(measure).collect()
    }

    /// How many of the cases pass, and whether that is enough.
    fn passing(&self, measured: &[Vec<f64>]) -> (usize, bool) {
        let passes = |numbers: &&Vec<f64>| {
            self.bounds().zip(&numbers[1..]).all(|((key, _), &bound)| {
                if key == "above" { numbers[0] > bound } else { numbers[0] < bound }
            })
        };
        let passed = measured.iter().filter(passes).count();
        (passed, passed as f64 >= self.share * measured.len() as f64 - 1e-9)
    }

    /// The rule on the cases that the paper prints. Two numbers that are printed alike were
    /// rounded, and decide nothing.
    pub fn holds_on_published(&self, published: Scope) -> Option<bool> {
        let mut measured = self.measure(published);
        measured.retain(|numbers| {
            !numbers.iter().any(|number| number.is_nan()) && !numbers[1..].contains(&numbers[0])
        });
        (!measured.is_empty()).then(|| self.passing(&measured).1)
    }

    pub fn compare(&self, scope: Scope) -> Pairing {
        let measured = self.measure(scope);
        let (passed, is_enough) = self.passing(&measured);
        let is_measured =
            !measured.is_empty() && measured.iter().flatten().all(|number| !number.is_nan());
        Pairing {
            place: Default::default(),
            rule: self.rule.clone(),
            ratio: None,
            published: Cell::Empty,
            ours: if is_measured { self.describe(&measured, passed).into() } else { Cell::Empty },
            spreads: Default::default(),
            agrees: is_measured.then_some(is_enough),
        }
    }

    fn describe(&self, measured: &[Vec<f64>], passed: usize) -> String {
        let range = |position: usize| {
            let values = || measured.iter().map(|numbers| numbers[position]);
            let [least, most] = [
                values().fold(f64::INFINITY, f64::min),
                values().fold(f64::NEG_INFINITY, f64::max),
            ]
            .map(short_number);
            if least == most { least } else { format!("{least} to {most}") }
        };
        let bounds: Vec<String> = self
            .bounds()
            .enumerate()
            .map(|(index, (key, bound))| {
                format!(
                    "{key} {}",
                    bound.as_f64().map_or_else(|| range(index + 1), |fixed| fixed.to_string())
                )
            })
            .collect();
        let count = if measured.len() > 1 {
            format!("passes in {passed} of {} cases: ", measured.len())
        } else {
            String::new()
        };
        format!("{count}{}, to be {}", range(0), bounds.join(" and "))
    }
}
