//! Every pair of conditions, compared within the subjects who have a usable value in both.

use std::collections::BTreeMap;

use rrbench_core::Quality;
use rrbench_core::analysis::{Estimate, FeatureValue};
use rrbench_core::features::Feature;
use rrbench_core::numeric::stats::quantile;

use super::{Row, is_share};
use crate::record::{Bounded, record};
use crate::stats::paired_mean::{Uncertain, paired_mean};
use crate::stats::wilcoxon::holm;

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

impl Comparison {
    /// What is compared.
    pub fn key(&self) -> [&str; 3] {
        [&self.feature, &self.a, &self.b]
    }
}

record! {
    /// The mean over a subject's windows that count, with its 90% interval.
    pub(crate) struct SubjectValue {
        feature: String,
        subject: String,
        condition: String,
        value: Bounded,
    }
}

/// The high end of an interval over its low end, up to which a value counts in any window. The mean
/// rate is often that well known where RMSSD, which decides the quality, is not.
const NARROW: f64 = 1.1;

/// For a report.
pub(crate) const NARROW_RULE: &str = "a value whose own 90% interval spans under 10%";
pub(crate) const SHARES_RULE: &str = "The shares of corrected intervals and of ectopic beats count in unusable windows too, unless those have fibrillation.";

/// Whether a value with this `interval` is used, from a window of this `quality`.
pub(super) fn counts(quality: Quality, interval: Option<[f64; 2]>) -> bool {
    quality != Quality::Unusable
        || interval.is_some_and(|[low, high]| low < high && high <= NARROW * low)
}

impl Row {
    /// Its value of the feature at this position, if that is used.
    pub fn counted(&self, feature: usize) -> Option<(Estimate, &FeatureValue)> {
        let own = &self.window.as_ref()?.features[feature];
        let estimate = own.estimate.ok()?;
        let is_used = match self.has_fibrillation() {
            true => self.quality() != Quality::Unusable,
            // A high share is what makes a window unusable, so leaving those out would hide it.
            false => is_share(own.name) || counts(self.quality(), estimate.interval),
        };
        is_used.then_some((estimate, own))
    }
}

/// For one feature, by condition and subject: the mean over the windows that count, and its interval.
fn means(rows: &[Row], feature: usize) -> impl Iterator<Item = ([&str; 2], Uncertain, [f64; 2])> {
    let mut windows: BTreeMap<[&str; 2], Vec<(Estimate, &FeatureValue)>> = BTreeMap::new();
    for (row, own) in rows.iter().filter_map(|row| Some((row, row.counted(feature)?))) {
        windows.entry([&row.condition, &row.subject]).or_default().push(own);
    }
    windows.into_iter().map(|(key, all)| {
        let uncertain = |(estimate, own): &(Estimate, &FeatureValue)| Uncertain {
            value: estimate.value,
            draws: own.draws.clone(),
        };
        let mean = Uncertain::mean(&all.iter().map(uncertain).collect::<Vec<_>>());
        let interval = match all[..] {
            [(only, _)] => only.interval,
            _ => (all.iter().all(|(own, _)| own.interval.is_some()))
                .then(|| [0.05, 0.95].map(|share| quantile(&mut mean.draws.clone(), share))),
        };
        (key, mean, interval.unwrap_or([f64::NAN; 2]))
    })
}

pub(crate) fn subject_values(rows: &[Row], features: &[&Feature]) -> Vec<SubjectValue> {
    let mut values = Vec::new();
    for (index, feature) in features.iter().enumerate() {
        values.extend(means(rows, index).map(|([condition, subject], mean, interval)| {
            SubjectValue {
                feature: feature.name.clone(),
                subject: subject.to_owned(),
                condition: condition.to_owned(),
                value: Bounded(mean.value, interval),
            }
        }));
    }
    values
}

/// For one feature: by condition and then by subject.
struct SubjectValues<'a>(BTreeMap<&'a str, BTreeMap<&'a str, Uncertain>>);

impl<'a> SubjectValues<'a> {
    fn new(rows: &'a [Row], feature: usize) -> Self {
        let mut values: BTreeMap<&str, BTreeMap<&str, Uncertain>> = BTreeMap::new();
        for ([condition, subject], mean, _) in means(rows, feature) {
            values.entry(condition).or_default().insert(subject, mean);
        }
        Self(values)
    }

    fn get(&self, condition: &str, subject: &str) -> Option<&Uncertain> {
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
