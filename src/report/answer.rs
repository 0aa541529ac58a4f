//! What a study asked, and what it found on each dataset, in plain sentences.

use rrbench_core::numeric::stats::mean;

use super::labels::Labels;
use super::rows::{datasets, select};
use crate::experiment::answer::{AnswerSpec, Lookup, Operand, Phrase, Pick, Reference, pieces};
use crate::experiment::{DatasetInfo, Manifest, Results};
use crate::score::RankingRow;
use crate::table::Row;

const DEFAULT_QUESTION: &str = "Which method gives the most accurate features?";

/// With fewer subjects, no signed-rank test can reach p < 0.05.
const FEWEST_SUBJECTS: usize = 6;

pub(crate) fn question(manifest: &Manifest) -> &str {
    if manifest.question.is_empty() { DEFAULT_QUESTION } else { &manifest.question }
}

#[derive(Debug)]
pub(crate) struct Answer<'a> {
    pub dataset: &'a DatasetInfo,
    /// The dataset in words, with its size.
    pub data: String,
    pub text: String,
    /// Whether it is drawn from the ranking, as the config has no answer that fits the run.
    pub is_default: bool,
}

/// One for each dataset; the one that the report opens with comes first.
pub(crate) fn answers<'a>(manifest: &'a Manifest, results: &Results) -> Vec<Answer<'a>> {
    let labels = Labels(manifest);
    let answer = |dataset: &'a DatasetInfo| {
        let writer = Writer { labels, results, dataset };
        let mut sentences: Vec<String> =
            manifest.answers.iter().filter_map(|spec| writer.sentence(spec)).collect();
        let is_default = sentences.is_empty();
        if is_default {
            sentences.push(writer.winner());
        }
        if dataset.subjects < FEWEST_SUBJECTS {
            sentences.push("So few subjects allow few conclusions.".to_owned());
        }
        let plural = if dataset.subjects == 1 { "" } else { "s" };
        let data = format!("{}, {} subject{plural}", labels.dataset(dataset), dataset.subjects);
        Answer { dataset, data, text: sentences.join(" "), is_default }
    };
    datasets(manifest).into_iter().map(answer).collect()
}

struct Writer<'a> {
    labels: Labels<'a>,
    results: &'a Results,
    dataset: &'a DatasetInfo,
}

/// A number, and the row that it came from if there is just one.
struct Found<'a> {
    number: f64,
    row: Option<Row<'a>>,
}

impl<'a> Writer<'a> {
    /// None if its condition fails without an alternative, or if the run lacks one of its values.
    fn sentence(&self, spec: &AnswerSpec) -> Option<String> {
        let mut holds = true;
        for comparison in spec.comparisons().ok()? {
            let [left, right] = comparison.sides.each_ref().map(|side| match side {
                Operand::Number(number) => Some(*number),
                Operand::Value(reference) => self.number(spec, reference),
            });
            holds &= (comparison.holds)(&left?, &right?);
        }
        let text = if holds { &spec.text } else { spec.otherwise.as_ref()? };
        let words = |piece| match piece {
            Phrase::Words(words) => Some(str::to_owned(words)),
            Phrase::Value(reference) => self.words(spec, &reference),
        };
        pieces(text).ok()?.into_iter().map(words).collect()
    }

    fn find(&self, lookup: &Lookup) -> Option<Found<'a>> {
        let mut rows = select(self.results, &lookup.from, &lookup.filter);
        if !lookup.filter.0.contains_key("dataset") {
            rows.retain(|row| row.is("dataset", &self.dataset.name));
        }
        let Some(take) = &lookup.take else {
            return Some(Found { number: rows.len() as f64, row: None });
        };
        let numbers: Vec<f64> = rows.iter().map(|row| row.number(take)).collect();
        if let [row] = rows[..] {
            return Some(Found { number: numbers[0], row: Some(row) });
        }
        // The least or the mean of only some of the rows would pass for that of all.
        if rows.is_empty() || numbers.iter().any(|number| number.is_nan()) {
            return None;
        }
        let sign = match lookup.reduce {
            Pick::Mean => return Some(Found { number: mean(&numbers), row: None }),
            Pick::Min => 1.0,
            Pick::Max => -1.0,
        };
        let by_value = |&a: &usize, &b: &usize| (sign * numbers[a]).total_cmp(&(sign * numbers[b]));
        let index = (0..rows.len()).min_by(by_value)?;
        Some(Found { number: numbers[index], row: Some(rows[index]) })
    }

    fn number(&self, spec: &AnswerSpec, reference: &Reference) -> Option<f64> {
        let found = self.find(spec.values.get(reference.name)?)?;
        let number = match reference.column {
            Some(column) => found.row?.number(column),
            None => found.number,
        };
        Some(number).filter(|number| !number.is_nan())
    }

    fn words(&self, spec: &AnswerSpec, reference: &Reference) -> Option<String> {
        let lookup = spec.values.get(reference.name)?;
        let column = reference.column.or(lookup.take.as_deref());
        match (self.number(spec, reference), column, self.find(lookup)?.row) {
            // A level has a unit, and a name has its words.
            (None, Some(column), Some(row))
            | (_, Some(column @ ("level" | "limit")), Some(row)) => {
                Some(self.labels.value(column, row)).filter(|words| !words.is_empty())
            }
            (number, ..) => Some(rounded(number?, reference.decimals)),
        }
    }

    fn winner(&self) -> String {
        let mut ranked: Vec<RankingRow> = self.results.records(&self.dataset.name);
        ranked.retain(|row| row.cells > 0);
        let name = |row: &RankingRow| self.labels.method(&row.method);
        let error = self.labels.0.rank_by.spelt_out();
        let [first, second, ..] = &ranked[..] else {
            return "No two methods could be compared, so none is ranked.".to_owned();
        };
        let times = second.ratio / first.ratio;
        let margin = if first.cells == second.cells && times.is_finite() {
            format!(
                ", whose error was on average {} times as large",
                rounded(times, Some(if times < 1.1 { 2 } else { 1 }))
            )
        } else {
            String::new()
        };
        format!(
            "{} ranks first: it had the lowest {error} in {} of {} combinations of damage and \
             feature. Next is {}{margin}.",
            name(first),
            first.wins,
            first.cells,
            name(second),
        )
    }
}

/// Two significant digits unless `decimals` says otherwise; whole numbers as they are.
fn rounded(number: f64, decimals: Option<usize>) -> String {
    let needed = || match number.abs() {
        size if size >= 9.95 || size.fract() == 0.0 => 0,
        size => (1.0 - size.log10().floor()).min(9.0) as usize,
    };
    format!("{number:.*}", decimals.unwrap_or_else(needed))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_in_a_sentence_keep_two_digits() {
        let shown = [0.834, 0.4, 1.26, 12.6, 7.0, 0.00456].map(|number| rounded(number, None));
        assert_eq!(shown, ["0.83", "0.40", "1.3", "13", "7", "0.0046"]);
        assert_eq!(rounded(0.5984, Some(3)), "0.598");
    }
}
