//! The features themselves by state, clean and corrected, and whether the two states differ.
//!
//! Cajal et al., Sensors 22(15):5774, 2022, section 2.6.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::tables::TESTS;
use super::wilcoxon::{signed_rank, write_family};
use super::{Schema, Score, Study, Summary, Tables};
use crate::error::Result;
use crate::numeric::stats::{mean, quantile};
use crate::settings::Parameters;
use crate::table::row;

/// Percentiles over windows and repeats. The undamaged values have the method `clean`.
const STATES: Schema = Schema {
    name: "states",
    columns: "degradation,level,method,feature,state,n,p5,q1,median,q3,p95",
};

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct States {
    /// Leaves out the corrected values: a description of the dataset alone.
    clean_only: bool,
    /// Also pairs the windows of each subject and repeat in order, and tests all pairs as though
    /// they were independent, as the paper does.
    pooled: bool,
}

impl Parameters for States {}

/// A feature in every window, repeat after repeat, and what it came from.
struct Values<'a> {
    degradation: &'a str,
    level: f64,
    method: &'a str,
    measure: usize,
    values: Vec<f64>,
}

impl Score for States {
    fn tables(&self) -> &'static [Schema] {
        &[STATES, TESTS]
    }

    fn score(&self, study: &Study, _: &Summary, out: &mut Tables) -> Result<()> {
        let design = study.design;
        let is_feature = |&measure: &usize| design.measures[measure].feature().is_some();
        let clean = |measure: usize| Values {
            degradation: "none",
            level: 0.0,
            method: "clean",
            measure,
            values: study.reference[measure].clone(),
        };
        self.write(study, (0..design.measures.len()).filter(is_feature).map(clean).collect(), out);
        for (index, condition) in design.conditions.iter().enumerate().filter(|_| !self.clean_only)
        {
            for method in design.compared_methods() {
                let read = |measure| {
                    let (degradation, label) =
                        (&condition.degradation, &design.methods[method].label);
                    Ok(Values {
                        degradation,
                        level: condition.level,
                        method: label,
                        measure,
                        values: study.values(index, method, measure)?,
                    })
                };
                let measures = design.methods[method].measures.iter().copied().filter(is_feature);
                self.write(study, measures.map(read).collect::<Result<_>>()?, out);
            }
        }
        Ok(())
    }
}

impl States {
    /// The features of one method in one condition are a family for Holm's correction.
    fn write(&self, study: &Study, features: Vec<Values>, out: &mut Tables) {
        let states: Vec<usize> = (0..study.windows.len())
            .map(|window| study.state_of_window(window).unwrap_or(0))
            .collect();
        let (mut by_subject, mut pooled) = (Vec::new(), Vec::new());
        for Values { degradation, level, method, measure, values } in features {
            let feature = study.design.measures[measure].name;
            for state in 0..study.states.len().max(1) {
                let in_state = values
                    .iter()
                    .zip(states.iter().cycle())
                    .filter(|(value, own)| **own == state && !value.is_nan());
                let mut values: Vec<f64> = in_state.map(|(value, _)| *value).collect();
                let [p5, q1, median, q3, p95] =
                    [0.05, 0.25, 0.5, 0.75, 0.95].map(|share| quantile(&mut values, share));
                let state = study.states.get(state).map_or("all", String::as_str);
                out.push(
                    &STATES,
                    row![
                        degradation,
                        level,
                        method,
                        feature,
                        state,
                        values.len(),
                        p5,
                        q1,
                        median,
                        q3,
                        p95
                    ],
                );
            }
            if let [calm, aroused] = study.states {
                let key = |unit: &str| {
                    row![
                        "signed-rank: state",
                        unit,
                        degradation,
                        level,
                        feature,
                        method,
                        format!("{aroused} - {calm}")
                    ]
                };
                let [of_subjects, of_pairs] = differences(study, &states, &values);
                by_subject.push((key("subject"), signed_rank(of_subjects)));
                pooled.extend(self.pooled.then(|| (key("pooled"), signed_rank(of_pairs))));
            }
        }
        write_family(by_subject, out);
        write_family(pooled, out);
    }
}

/// The second state minus the first: of each subject's means, and of every pair of windows.
fn differences(study: &Study, states: &[usize], values: &[f64]) -> [Vec<f64>; 2] {
    let mut groups: BTreeMap<(usize, usize), [Vec<f64>; 2]> = BTreeMap::new();
    for (repeat, values) in values.chunks(states.len()).enumerate() {
        for (window, &value) in values.iter().enumerate() {
            groups.entry((study.subject_of_window(window), repeat)).or_default()[states[window]]
                .push(value);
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
