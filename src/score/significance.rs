//! The table that holds every significance test, whichever score made it.

use crate::experiment::Tables;
use crate::experiment::keys::FeatureKey;
use crate::record::record;
use crate::stats::wilcoxon::{SignedRank, holm};

record! {
    /// What was tested. `unit` is what was counted as independent: `subject`, or `pooled`.
    pub(super) struct Hypothesis {
        test: String,
        unit: String,
        key: FeatureKey,
        method: String,
        against: String,
    }
}

record! {
    pub(super) struct TestRow in "tests" {
        hypothesis: Hypothesis,
        n: usize,
        statistic: f64,
        p: f64,
        p_adjusted: f64,
        effect_size: f64,
    }
}

impl Hypothesis {
    pub fn new([test, unit]: [&str; 2], key: FeatureKey, [method, against]: [&str; 2]) -> Self {
        let [test, unit, method, against] = [test, unit, method, against].map(str::to_owned);
        Self { test, unit, key, method, against }
    }

    /// [`write_family`] fills in the adjusted p-value.
    pub fn with(self, n: usize, [statistic, p, effect_size]: [f64; 3]) -> TestRow {
        TestRow { hypothesis: self, n, statistic, p, p_adjusted: f64::NAN, effect_size }
    }

    pub fn by(self, test: SignedRank) -> TestRow {
        self.with(test.n, [test.statistic, test.p, test.effect_size])
    }
}

/// Adds one family of tests, with Holm's correction over it.
pub(super) fn write_family(family: Vec<TestRow>, out: &mut Tables) {
    let adjusted = holm(&family.iter().map(|test| test.p).collect::<Vec<_>>());
    for (test, p_adjusted) in family.into_iter().zip(adjusted) {
        out.push(TestRow { p_adjusted, ..test });
    }
}
