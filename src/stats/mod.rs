//! Resampling, significance tests and a random forest. Nothing here knows of studies.

pub(crate) mod anova;
pub(crate) mod bootstrap;
pub(crate) mod forest;
pub(crate) mod normality;
pub(crate) mod paired_mean;
pub(crate) mod rank_sum;
mod tree;
pub(crate) mod wilcoxon;
