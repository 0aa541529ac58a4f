//! Every pair of conditions, compared within the subjects who have a usable value in both.

use std::collections::BTreeMap;

use rrbench_core::Quality;
use rrbench_core::features::Feature;

use super::Row;
use crate::record::{Columns, record};
use crate::stats::paired_mean::{Uncertain, paired_mean};
use crate::stats::wilcoxon::holm;
use crate::table::Table;

record! {
    /// `difference` is the mean of `b` less `a`, with its 95% interval. Holm's family is the whole table.
    pub(crate) struct Comparison {
        feature: String,
        a: String,
        b: String,
        n: usize,
        difference: f64,
        low: f64,
        high: f64,
        p: f64,
        p_adjusted: f64,
    }
}

/// The high end of an interval over its low end, up to which a value counts in any window. The mean
/// rate is often that well known where RMSSD, which decides the quality, is not.
const NARROW: f64 = 1.1;

/// For a report.
pub(crate) const NARROW_RULE: &str = "a value whose own 90% interval spans under 10%";

/// For one feature: by condition and then by subject, the mean over the values that can be used.
pub(crate) struct SubjectValues<'a>(BTreeMap<&'a str, BTreeMap<&'a str, Uncertain>>);

impl<'a> SubjectValues<'a> {
    pub fn new(rows: &'a [Row], feature: usize) -> Self {
        let mut windows: BTreeMap<(&str, &str), Vec<Uncertain>> = BTreeMap::new();
        let is_narrow = |[low, high]: [f64; 2]| low < high && high <= NARROW * low;
        for row in rows {
            let own = row.window.as_ref().map(|window| &window.features[feature]);
            if let Some((Ok(estimate), draws)) = own.map(|own| (own.estimate, &own.draws))
                && (row.quality() != Quality::Unusable || estimate.interval.is_some_and(is_narrow))
            {
                windows
                    .entry((&row.condition, &row.subject))
                    .or_default()
                    .push(Uncertain { value: estimate.value, draws: draws.clone() });
            }
        }
        let mut values: BTreeMap<&str, BTreeMap<&str, Uncertain>> = BTreeMap::new();
        for ((condition, subject), own) in windows {
            values.entry(condition).or_default().insert(subject, Uncertain::mean(&own));
        }
        Self(values)
    }

    pub fn get(&self, condition: &str, subject: &str) -> Option<&Uncertain> {
        self.0.get(condition)?.get(subject)
    }

    fn differences(&self, a: &str, b: &str) -> Vec<Uncertain> {
        let in_a = self.0.get(a).into_iter().flatten();
        in_a.filter_map(|(subject, own)| {
            Some(Uncertain::sum(&[(1.0, self.get(b, subject)?), (-1.0, own)]))
        })
        .collect()
    }
}

pub(crate) fn compare(
    rows: &[Row],
    conditions: &[String],
    features: &[&Feature],
) -> Vec<Comparison> {
    let mut all = Vec::new();
    for (index, feature) in features.iter().enumerate() {
        let values = SubjectValues::new(rows, index);
        for (a, b) in conditions
            .iter()
            .enumerate()
            .flat_map(|(at, a)| conditions[at + 1..].iter().map(move |b| (a, b)))
        {
            let test = paired_mean(&values.differences(a, b));
            let (feature, a, b, [low, high]) =
                (feature.name.clone(), a.clone(), b.clone(), test.interval);
            all.push(Comparison {
                feature,
                a,
                b,
                n: test.n,
                difference: test.mean,
                low,
                high,
                p: test.p,
                p_adjusted: f64::NAN,
            });
        }
    }
    let mut tested: Vec<&mut Comparison> = all.iter_mut().filter(|own| !own.p.is_nan()).collect();
    let adjusted = holm(&tested.iter().map(|own| own.p).collect::<Vec<_>>());
    tested.iter_mut().zip(adjusted).for_each(|(own, p)| own.p_adjusted = p);
    all
}

pub(crate) fn comparisons_table(all: &[Comparison]) -> Table {
    let mut names = Vec::new();
    Comparison::names("", &mut names);
    let mut table = Table::with_columns(names);
    for own in all {
        let mut cells = Vec::new();
        own.clone().write(&mut cells);
        table.push(cells);
    }
    table
}
