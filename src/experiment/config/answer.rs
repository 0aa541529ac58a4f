//! `[[answer]]`: a sentence of the report's opening, with places for numbers from the run's tables.

use std::collections::BTreeMap;

use rrbench_core::settings::{Invalid, unknown_name};
use serde::{Deserialize, Serialize};

use crate::experiment::{Results, RowFilter};

const MOST_DECIMALS: usize = 9;

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct AnswerSpec {
    pub text: String,
    /// Comparisons such as `a > b and b >= 0.5`. If they fail, `otherwise` is said, or nothing.
    #[serde(rename = "if")]
    pub condition: Option<String>,
    pub otherwise: Option<String>,
    /// One of the `values`: the sentence is said once for each of its rows.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub each: Option<String>,
    #[serde(default)]
    pub values: BTreeMap<String, Lookup>,
}

/// One number from some rows of a table.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Lookup {
    pub from: String,
    /// Without it, the rows are counted.
    pub take: Option<String>,
    #[serde(default, rename = "where")]
    pub filter: RowFilter,
    #[serde(default)]
    pub reduce: Pick,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Pick {
    #[default]
    Mean,
    Min,
    Max,
}

/// `name`, or `name.column` for another column of the row that gave the value; then `:decimals`.
#[derive(Debug, PartialEq)]
pub(crate) struct Reference<'a> {
    pub name: &'a str,
    pub column: Option<&'a str>,
    pub decimals: Option<usize>,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Phrase<'a> {
    Words(&'a str),
    Value(Reference<'a>),
}

#[derive(Debug)]
pub(crate) enum Operand<'a> {
    Number(f64),
    Value(Reference<'a>),
}

pub(crate) struct Inequality<'a> {
    pub sides: [Operand<'a>; 2],
    pub holds: fn(&f64, &f64) -> bool,
}

impl<'a> Reference<'a> {
    fn parse(text: &'a str) -> Result<Self, String> {
        let (path, decimals) = text.split_once(':').map_or((text, None), |(a, b)| (a, Some(b)));
        let (name, column) = path.split_once('.').map_or((path, None), |(a, b)| (a, Some(b)));
        let count = |digits: &str| {
            let count = digits.parse().ok().filter(|&count| count <= MOST_DECIMALS);
            count
                .ok_or(format!("`{text}` asks for `{digits}` decimals; write 0 to {MOST_DECIMALS}"))
        };
        Ok(Self { name, column, decimals: decimals.map(count).transpose()? })
    }
}

/// A sentence, cut at the braces.
pub(crate) fn pieces(mut text: &str) -> Result<Vec<Phrase<'_>>, String> {
    let mut pieces = Vec::new();
    while let Some((words, rest)) = text.split_once('{') {
        let (reference, rest) = rest.split_once('}').ok_or("a `{` is not closed; add its `}`")?;
        pieces.extend([Phrase::Words(words), Phrase::Value(Reference::parse(reference)?)]);
        text = rest;
    }
    pieces.push(Phrase::Words(text));
    Ok(pieces)
}

impl AnswerSpec {
    pub fn comparisons(&self) -> Result<Vec<Inequality<'_>>, String> {
        fn parse(text: &str) -> Result<Inequality<'_>, String> {
            let refusal =
                || format!("`{text}` is no comparison; write one such as `a > b` or `a <= 0.5`");
            let [left, sign, right] = text.split_whitespace().collect::<Vec<_>>()[..] else {
                return Err(refusal());
            };
            let holds = match sign {
                "<" => f64::lt,
                "<=" => f64::le,
                "==" => f64::eq,
                ">=" => f64::ge,
                ">" => f64::gt,
                _ => return Err(refusal()),
            };
            let operand = |text| match str::parse(text) {
                Ok(number) => Ok(Operand::Number(number)),
                Err(_) => Reference::parse(text).map(Operand::Value),
            };
            Ok(Inequality { sides: [operand(left)?, operand(right)?], holds })
        }
        self.condition.iter().flat_map(|text| text.split(" and ")).map(parse).collect()
    }

    pub(in crate::experiment) fn check(&self, results: &Results) -> Result<(), Invalid> {
        for (name, lookup) in &self.values {
            let filtered = lookup.filter.0.keys().map(|column| ("where", column));
            let columns = lookup.take.iter().map(|column| ("take", column)).chain(filtered);
            let checked = results.check("from", &lookup.from, columns);
            checked.map_err(|invalid| invalid.under(name).under("values"))?;
        }
        if self.otherwise.is_some() && self.condition.is_none() {
            return Err(Invalid::new("otherwise", "`otherwise` needs an `if`; add one"));
        }
        let check = |key: &str, reference: &Reference| {
            let lookup = self.values.get(reference.name).ok_or_else(|| {
                let known = self.values.keys().map(String::as_str);
                Invalid::new(key, unknown_name("value", reference.name, known))
            })?;
            let column = reference.column.map(str::to_owned);
            results.check(key, &lookup.from, column.iter().map(|column| (key, column)))
        };
        if let Some(name) = &self.each {
            check("each", &Reference { name, column: None, decimals: None })?;
        }
        for (key, text) in [("text", Some(&self.text)), ("otherwise", self.otherwise.as_ref())] {
            let parsed = pieces(text.map_or("", String::as_str));
            for piece in parsed.map_err(|problem| Invalid::new(key, problem))? {
                if let Phrase::Value(reference) = piece {
                    check(key, &reference)?;
                }
            }
        }
        let comparisons = self.comparisons().map_err(|problem| Invalid::new("if", problem))?;
        comparisons.iter().flat_map(|comparison| &comparison.sides).try_for_each(
            |side| match side {
                Operand::Value(reference) => check("if", reference),
                Operand::Number(_) => Ok(()),
            },
        )
    }
}
