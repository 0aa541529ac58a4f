//! The tables of verdicts.

use crate::record::record;
use crate::table::Cell;

record! {
    /// For a figure, `row` and `column` place it in its table, and `ratio` is ours over the paper's.
    /// `degradation` is empty unless the verdict is of that one alone. `on_published` is a claim's
    /// verdict on the paper's own numbers, and empty where it prints none that test the rule.
    pub(crate) struct VerdictRow in "paper" {
        kind: String,
        item: String,
        title: String,
        row: String,
        column: String,
        published: Cell,
        ours: Cell,
        verdict: String,
        rule: String,
        published_spread: String,
        our_spread: String,
        ratio: f64,
        within_factor_2: String,
        degradation: String,
        on_published: String,
    }
}

record! {
    /// The verdicts under each reading of the paper's damage.
    pub(super) struct ReadingRow in "readings" { verdict: VerdictRow }
}

record! {
    /// One row for the whole paper, whose `item` is `all`, and one for each of its tables. Only what
    /// can be tested is counted. `others` are p-values and names.
    pub(super) struct CountsRow in "paper_counts" {
        degradation: String,
        item: String,
        claims: usize,
        claims_holding: usize,
        numbers: usize,
        numbers_agreeing: usize,
        numbers_within_factor_2: usize,
        others: usize,
        others_agreeing: usize,
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Statement {
    Claim,
    Figure,
    /// A published figure beside ours under a protocol that the paper does not describe.
    Hypothesis,
    /// A claim that the paper does not make.
    Added,
}

impl Statement {
    pub(super) fn name(self) -> &'static str {
        ["claim", "figure", "hypothesis", "added"][self as usize]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    Holds,
    DoesNotHold,
    NotTestable,
    /// Nothing agrees with nothing, which any program would reproduce.
    BothZero,
    /// Such a rule tests something else than the claim.
    RuleFailsOnPublished,
}

impl Verdict {
    pub fn words(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::DoesNotHold => "does not hold",
            Self::NotTestable => "not testable on this data",
            Self::BothZero => "not counted: both are zero",
            Self::RuleFailsOnPublished => "not counted: the rule fails on the paper's own numbers",
        }
    }

    pub(super) fn of(holds: bool) -> Self {
        if holds { Self::Holds } else { Self::DoesNotHold }
    }

    pub(super) fn is_counted(self) -> bool {
        matches!(self, Self::Holds | Self::DoesNotHold)
    }
}

/// How `within_factor_2` is written: no, yes.
pub(super) const NO_YES: [&str; 2] = ["no", "yes"];

impl VerdictRow {
    pub fn is(&self, statement: Statement) -> bool {
        self.kind == statement.name()
    }

    pub fn has(&self, verdict: Verdict) -> bool {
        self.verdict == verdict.words()
    }

    /// None unless two sizes were compared.
    pub fn is_within_factor_2(&self) -> Option<bool> {
        NO_YES.iter().position(|word| *word == self.within_factor_2).map(|index| index == 1)
    }
}
