//! The tables of the classification.

use crate::experiment::keys::MethodKey;
use crate::record::{Bounded, record};

record! {
    /// `f1_constant` is the F1 of calling every window the second state: a classifier that scores
    /// less is worse than none.
    pub(in crate::score) struct ClassificationRow in "classification" {
        split: String,
        key: MethodKey,
        f1: Bounded,
        accuracy: f64,
        f1_constant: f64,
        n: f64,
        failed: usize,
    }
}

record! {
    pub(super) struct GridRow in "grid_search" {
        split: String,
        fold: usize,
        trees: usize,
        max_features: f64,
        min_samples_split: usize,
        min_samples_leaf: usize,
        f1: f64,
        chosen: String,
        setting: String,
    }
}
