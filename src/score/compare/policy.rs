//! Choosing the method by feature and by level, against keeping to one method.
//!
//! Benchekroun et al., JETSAN 2021, propose this in their Table 4 and leave it untested.

use rrbench_core::error::Result;
use rrbench_core::numeric::stats::mean;
use rrbench_core::settings::{Invalid, Parameters};
use serde::{Deserialize, Serialize};

use super::best::candidates;
use crate::experiment::keys::MethodKey;
use crate::experiment::{Design, Statistic, Study, Tables};
use crate::record::{Bounded, Record, Schema, record};
use crate::score::summary::CellErrors;
use crate::score::{Score, Summary};

record! {
    /// `mape` is the mean over the rules' features and over subjects.
    struct PolicyRow in "policy" { key: MethodKey, mape: Bounded }
}

const BY_RULES: &str = "chosen by the rules";
const BY_OTHERS: &str = "chosen on other subjects";

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::score) struct Policy {
    /// For each feature, the first rule that reaches the level applies.
    rules: Vec<PolicyRule>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct PolicyRule {
    features: Vec<String>,
    up_to: f64,
    method: String,
}

impl Parameters for Policy {}

impl Policy {
    /// The measures that have a rule at `level`, each with its method.
    fn choices(&self, design: &Design, level: f64) -> Result<Vec<(usize, usize)>, Invalid> {
        let mut choices: Vec<(usize, usize)> = Vec::new();
        for (index, rule) in self.rules.iter().enumerate().filter(|(_, rule)| level <= rule.up_to) {
            let here = |invalid: Invalid| invalid.under(index).under("rules");
            let method = design
                .methods_named("method", std::slice::from_ref(&rule.method))
                .map_err(here)?[0];
            for measure in design.measures_named("features", &rule.features).map_err(here)? {
                if choices.iter().all(|choice| choice.0 != measure) {
                    choices.push((measure, method));
                }
            }
        }
        Ok(choices)
    }
}

fn mape(cell: Option<&CellErrors>, subject: usize) -> f64 {
    cell.map_or(f64::NAN, |cell| cell.by_subject[subject].get(Statistic::Mape))
}

/// The subject's error with the method that serves all other subjects best.
fn chosen_on_others(cells: &[&CellErrors], subject: usize) -> f64 {
    let of_others = |cell: &CellErrors| {
        let others = (0..cell.by_subject.len()).filter(|&other| other != subject);
        others.map(|other| mape(Some(cell), other)).filter(|error| !error.is_nan()).sum::<f64>()
    };
    mape(cells.iter().copied().min_by(|a, b| of_others(a).total_cmp(&of_others(b))), subject)
}

impl Score for Policy {
    fn tables(&self) -> &'static [Schema] {
        &[PolicyRow::SCHEMA]
    }

    fn check(&self, design: &Design) -> Result<(), Invalid> {
        if self.rules.is_empty() {
            return Err(Invalid::whole(
                "a policy needs `rules`, each with features, up_to and method",
            ));
        }
        self.choices(design, f64::NEG_INFINITY).map(drop)
    }

    fn score(&self, study: &Study, summary: &Summary, out: &mut Tables) -> Result<()> {
        let (design, bootstrap) = (study.design, &summary.bootstrap);
        let methods = candidates(design, &[])?;
        for (index, condition) in design.conditions.iter().enumerate() {
            let choices = self.choices(design, condition.level)?;
            let (everyone, mut shared) = (design.compared_methods(), Vec::new());
            for measure in 0..design.measures.len() {
                shared.push(summary.ranked(study, index, &everyone, measure, Statistic::Mape)?);
            }
            // A rule may name a variant, which is in no comparison.
            let cell = |method: usize, measure: usize| match everyone.contains(&method) {
                true => shared[measure].iter().map(|cell| &**cell).find(|own| own.method == method),
                false => summary.cell(index, method, measure),
            };
            let mut write = |label: &str, error: &dyn Fn(usize, usize, usize) -> f64| {
                let of_subject = |subject| {
                    mean(
                        &choices
                            .iter()
                            .map(|&(measure, method)| error(measure, method, subject))
                            .collect::<Vec<_>>(),
                    )
                };
                let errors: Vec<f64> = (0..study.subjects.len()).map(of_subject).collect();
                let interval = bootstrap.ratio(&errors, &vec![1.0; errors.len()]);
                let key = MethodKey { damage: study.damage_key(index), method: label.to_owned() };
                out.push(PolicyRow { key, mape: Bounded(mean(&errors), interval) });
            };
            for method in design.compared_methods() {
                write(&design.methods[method].label, &|measure, _, subject| {
                    mape(cell(method, measure), subject)
                });
            }
            write(BY_RULES, &|measure, method, subject| mape(cell(method, measure), subject));
            write(BY_OTHERS, &|measure, _, subject| {
                let cells: Vec<_> = methods.iter().filter_map(|&own| cell(own, measure)).collect();
                chosen_on_others(&cells, subject)
            });
        }
        Ok(())
    }
}
