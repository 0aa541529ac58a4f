//! A user's own study: its windows as rows, and its conditions compared within subjects.

mod compare;
mod fibrillation;
mod findings;
mod first_release;
mod rows;

pub(crate) use compare::{
    Comparison, NARROW_RULE, SHARES_RULE, SubjectValue, compare, subject_values,
};
pub(crate) use fibrillation::Fibrillation;
pub(crate) use findings::{
    AnalysisManifest, COMPARISONS, CORRECTORS, FEATURES, Findings, Remarks, RivalComparison,
    SUBJECT_VALUES, WindowRow, distinct, table_hash,
};
pub(crate) use rows::{Layout, Row, decimal, is_share, shares};
