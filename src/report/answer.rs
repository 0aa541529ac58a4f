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
        let writer = Writer { labels, results, dataset, current: None };
        let mut sentences: Vec<String> =
            manifest.answers.iter().flat_map(|spec| writer.sentences(spec)).collect();
        let is_default = sentences.is_empty();
        if is_default {
            sentences.push(writer.winner());
        }
        let own = manifest.methods.iter().filter(|method| method.is_users_own());
        sentences.extend(own.map(|method| writer.standing_of(&method.label)));
        sentences.extend(writer.caveats(&sentences.join(" ")));
        if dataset.subjects < FEWEST_SUBJECTS {
            sentences.push("So few subjects allow few conclusions.".to_owned());
        }
        let plural = if dataset.subjects == 1 { "" } else { "s" };
        let data = format!("{}, {} subject{plural}", labels.dataset(dataset), dataset.subjects);
        Answer { dataset, data, text: sentences.join(" "), is_default }
    };
    datasets(manifest).into_iter().map(answer).collect()
}

#[derive(Clone, Copy)]
struct Writer<'a> {
    labels: Labels<'a>,
    results: &'a Results,
    dataset: &'a DatasetInfo,
    /// The row of a sentence's `each` that it is being said of.
    current: Option<Row<'a>>,
}

/// A number, and the row that it came from if there is just one.
struct Found<'a> {
    number: f64,
    row: Option<Row<'a>>,
}

impl<'a> Writer<'a> {
    fn sentences(&self, spec: &AnswerSpec) -> Vec<String> {
        let rows = match spec.each.as_ref().and_then(|name| spec.values.get(name)) {
            Some(lookup) => self.rows(lookup).into_iter().map(Some).collect(),
            None => vec![None],
        };
        rows.into_iter().filter_map(|current| Self { current, ..*self }.sentence(spec)).collect()
    }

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

    fn rows(&self, lookup: &Lookup) -> Vec<Row<'a>> {
        let mut rows = select(self.results, &lookup.from, &lookup.filter);
        if !lookup.filter.0.contains_key("dataset") {
            rows.retain(|row| row.is("dataset", &self.dataset.name));
        }
        rows
    }

    fn find(&self, spec: &AnswerSpec, name: &str) -> Option<Found<'a>> {
        let lookup = spec.values.get(name)?;
        let current = self.current.filter(|_| spec.each.as_deref() == Some(name));
        let rows = current.map_or_else(|| self.rows(lookup), |row| vec![row]);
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
        let found = self.find(spec, reference.name)?;
        let number = match reference.column {
            Some(column) => found.row?.number(column),
            None => found.number,
        };
        Some(number).filter(|number| !number.is_nan())
    }

    fn words(&self, spec: &AnswerSpec, reference: &Reference) -> Option<String> {
        let lookup = spec.values.get(reference.name)?;
        let column = reference.column.or(lookup.take.as_deref());
        match (self.number(spec, reference), column, self.find(spec, reference.name)?.row) {
            // A level has a unit, and a name has its words.
            (None, Some(column), Some(row))
            | (_, Some(column @ ("level" | "limit")), Some(row)) => {
                Some(self.labels.value(column, row)).filter(|words| !words.is_empty())
            }
            (number, ..) => Some(rounded(number?, reference.decimals)),
        }
    }

    /// Those of the methods that `text` names.
    fn caveats(&self, text: &str) -> Vec<String> {
        let text = text.to_lowercase();
        let is_named = |name: &String| {
            let mut labels = self.labels.0.methods.iter().filter(|own| own.name == *name);
            text.contains(name)
                || labels.any(|own| text.contains(&self.labels.method(&own.label).to_lowercase()))
        };
        let named = self.dataset.caveats.iter().filter(|caveat| is_named(&caveat.method));
        named.map(|caveat| caveat.text.clone()).collect()
    }

    /// A user's own corrector is what they came for, so it is named wherever it ranks.
    fn standing_of(&self, label: &str) -> String {
        let all: Vec<RankingRow> = self.results.records(&self.dataset.name);
        let yours = format!("Your corrector, {},", self.labels.method(label));
        let Some(own) = all.iter().find(|row| row.method == label) else {
            return format!("{yours} is not among the methods that are ranked here.");
        };
        let percent = |count: usize| rounded(100.0 * count as f64 / own.n.max(1) as f64, None);
        let mut answers = match own.failed {
            0 => String::new(),
            // Rounding must not hide the few that it left.
            few if 100 * few < own.n => " It gave a value in over 99% of its trials".to_owned(),
            _ => format!(" It gave a value in {}% of its trials", percent(own.n - own.failed)),
        };
        if own.breakdowns > 0 {
            answers += &format!(", and broke down in {}%", percent(own.breakdowns));
        }
        answers.extend((own.failed > 0).then_some('.'));
        let ranked: Vec<&RankingRow> = all.iter().filter(|row| row.cells > 0).collect();
        let Some(place) = ranked.iter().position(|row| row.method == label) else {
            return format!("{yours} could not be compared with the others.{answers}");
        };
        let behind = match own.ratio / ranked[0].ratio {
            times if place > 0 && times.is_finite() => format!(
                ", with on average {times:.2} times the error of {}",
                self.labels.method(&ranked[0].method)
            ),
            _ => String::new(),
        };
        let (place, of) = (place + 1, ranked.len());
        format!("{yours} takes place {place} of {of} in the overall ranking{behind}.{answers}")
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
