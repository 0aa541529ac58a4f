//! The features themselves by state, clean and corrected, and whether the two states differ.
//!
//! Cajal et al., Sensors 22(15):5774, 2022, section 2.6.

use std::collections::BTreeMap;

use rrbench_core::error::Result;
use rrbench_core::numeric::stats::{mean, quantile};
use rrbench_core::settings::Parameters;
use serde::{Deserialize, Serialize};

use crate::experiment::keys::{CellKey, FeatureKey, MethodKey};
use crate::experiment::{Study, Tables};
use crate::record::{Record, Schema, record};
use crate::score::significance::{Hypothesis, TestRow, write_family};
use crate::score::{Score, Summary};
use crate::stats::wilcoxon::signed_rank;

record! {
    /// Percentiles over windows and repeats. The undamaged values have the method `clean`.
    struct StateRow in "states" {
        key: CellKey,
        state: String,
        n: usize,
        p5: f64,
        q1: f64,
        median: f64,
        q3: f64,
        p95: f64,
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::score) struct States {
    /// Leaves out the corrected values: a description of the dataset alone.
    clean_only: bool,
    /// Also pairs the windows of each subject and repeat in order, and tests all pairs as though
    /// they were independent, as the paper does.
    pooled: bool,
}

impl Parameters for States {}

impl Score for States {
    fn tables(&self) -> &'static [Schema] {
        &[StateRow::SCHEMA, TestRow::SCHEMA]
    }

    fn score(&self, study: &Study, _: &Summary, out: &mut Tables) -> Result<()> {
        let design = study.design;
        let is_feature = |&measure: &usize| design.measures[measure].feature().is_some();
        let clean =
            (0..design.measures.len()).filter(is_feature).map(|m| (m, study.reference[m].clone()));
        self.write(study, &MethodKey::clean(), clean.collect(), out);
        for condition in (0..design.conditions.len()).filter(|_| !self.clean_only) {
            for method in design.compared_methods() {
                let read = |measure| Ok((measure, study.values(condition, method, measure)?));
                let measures = design.methods[method].measures.iter().copied().filter(is_feature);
                let features = measures.map(read).collect::<Result<_>>()?;
                self.write(study, &study.method_key(condition, method), features, out);
            }
        }
        Ok(())
    }
}

impl States {
    /// The features of one method in one condition are a family for Holm's correction.
    /// Each measure comes with its value in every window, repeat after repeat.
    fn write(
        &self,
        study: &Study,
        of: &MethodKey,
        features: Vec<(usize, Vec<f64>)>,
        out: &mut Tables,
    ) {
        // Without states, all windows are one group. With them, a window may be in neither.
        let states: Vec<Option<usize>> = (0..study.windows.len())
            .map(|window| study.state_of_window(window).or(study.states.is_empty().then_some(0)))
            .collect();
        let (mut by_subject, mut pooled) = (Vec::new(), Vec::new());
        for (measure, values) in features {
            let feature = study.feature_name(measure);
            for state in 0..study.states.len().max(1) {
                let in_state = values
                    .iter()
                    .zip(states.iter().cycle())
                    .filter(|(value, own)| **own == Some(state) && !value.is_nan());
                let mut values: Vec<f64> = in_state.map(|(value, _)| *value).collect();
                let [p5, q1, median, q3, p95] =
                    [0.05, 0.25, 0.5, 0.75, 0.95].map(|share| quantile(&mut values, share));
                let state = study.states.get(state).map_or("all", String::as_str);
                let (key, state) =
                    (CellKey { of: of.clone(), feature: feature.clone() }, state.to_owned());
                out.push(StateRow { key, state, n: values.len(), p5, q1, median, q3, p95 });
            }
            if let [calm, aroused] = study.states {
                let hypothesis = |unit: &str| {
                    let key = FeatureKey { damage: of.damage.clone(), feature: feature.clone() };
                    Hypothesis::new(
                        ["signed-rank: state", unit],
                        key,
                        [&of.method, &format!("{aroused} - {calm}")],
                    )
                };
                let [of_subjects, of_pairs] = differences(study, &states, &values);
                by_subject.push(hypothesis("subject").by(signed_rank(of_subjects)));
                pooled.extend(self.pooled.then(|| hypothesis("pooled").by(signed_rank(of_pairs))));
            }
        }
        write_family(by_subject, out);
        write_family(pooled, out);
    }
}

/// The second state minus the first: of each subject's means, and of every pair of windows.
fn differences(study: &Study, states: &[Option<usize>], values: &[f64]) -> [Vec<f64>; 2] {
    let mut groups: BTreeMap<(usize, usize), [Vec<f64>; 2]> = BTreeMap::new();
    for (repeat, values) in values.chunks(states.len()).enumerate() {
        for (window, &value) in values.iter().enumerate() {
            let Some(state) = states[window] else { continue };
            groups.entry((study.subject_of_window(window), repeat)).or_default()[state].push(value);
        }
    }
    let mut of_subjects = vec![[Vec::new(), Vec::new()]; study.subjects.len()];
    let mut of_pairs = Vec::new();
    for ((subject, _), both) in groups {
        of_pairs.extend(both[1].iter().zip(&both[0]).map(|(aroused, calm)| aroused - calm));
        for (all, values) in of_subjects[subject].iter_mut().zip(both) {
            all.extend(values.into_iter().filter(|value| !value.is_nan()));
        }
    }
    [of_subjects.iter().map(|[calm, aroused]| mean(aroused) - mean(calm)).collect(), of_pairs]
}
