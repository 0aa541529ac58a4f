//! A claim or a published figure beside ours.

use super::rows::{NO_YES, Statement, Verdict, VerdictRow};
use crate::table::Cell;

/// One row of the table, before its verdict.
pub(super) struct Pairing {
    pub place: [String; 2],
    pub published: Cell,
    pub ours: Cell,
    pub spreads: [String; 2],
    /// None if we have no value.
    pub agrees: Option<bool>,
    pub rule: String,
    /// Ours over the paper's; None unless two sizes are compared.
    pub ratio: Option<f64>,
}

/// A claim or a figure with its verdict.
pub(super) struct Judged<'a> {
    pub kind: Statement,
    pub item: &'a str,
    pub title: &'a str,
    pub comparison: Pairing,
    pub verdict: Verdict,
    /// Whether a claim's rule holds on the paper's own numbers, where they can test it.
    pub on_published: Option<bool>,
}

impl Judged<'_> {
    pub fn is_within_factor_2(&self) -> Option<bool> {
        let ratio = self.comparison.ratio.filter(|_| self.verdict.is_counted())?;
        Some((0.5..=2.0).contains(&ratio))
    }

    pub fn row(&self, reading: Option<&str>) -> VerdictRow {
        let Pairing { place: [row, column], published, ours, spreads, rule, ratio, .. } =
            &self.comparison;
        VerdictRow {
            kind: self.kind.name().to_owned(),
            item: self.item.to_owned(),
            title: self.title.to_owned(),
            row: row.clone(),
            column: column.clone(),
            published: published.clone(),
            ours: ours.clone(),
            verdict: self.verdict.words().to_owned(),
            rule: rule.clone(),
            published_spread: spreads[0].clone(),
            our_spread: spreads[1].clone(),
            ratio: ratio.unwrap_or(f64::NAN),
            within_factor_2: self
                .is_within_factor_2()
                .map_or("", |is| NO_YES[usize::from(is)])
                .to_owned(),
            degradation: reading.unwrap_or_default().to_owned(),
            on_published: self.on_published.map_or("", |holds| Verdict::of(holds).words()).into(),
        }
    }
}
