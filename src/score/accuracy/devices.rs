//! A device against the ECG worn with it: errors, the share answered, intervals, and agreement.
//!
//! A pipeline may decline a window. Its own figures are over the windows that it answered, and it
//! is ranked on those that all answered.

use rrbench_core::error::Result;
use rrbench_core::numeric::stats::{correlation, mean, median};
use rrbench_core::settings::{Invalid, Parameters};
use serde::{Deserialize, Serialize};

use super::device_standing::{Standing, Standings};
use crate::experiment::keys::{CLEAN, CellKey, MethodKey};
use crate::experiment::{Design, StoredColumn, Study, Tables};
use crate::record::{Record, Schema, record};
use crate::score::agreement::AgreementLimits;
use crate::score::{Score, Summary};

record! {
    /// Shares and `error` are in %. `width` is the interval's high end over its low one.
    struct DeviceRow in "devices" {
        key: CellKey,
        windows: usize,
        answered: f64,
        error: f64,
        absolute_error: f64,
        over_half: f64,
        log_r: f64,
        coverage: f64,
        width: f64,
        limits: AgreementLimits,
        standing: Standing,
    }
}

record! {
    struct DevicePointRow in "device_points" { key: CellKey, mean: f64, difference: f64, limits: AgreementLimits }
}

record! {
    /// From the first state to the second, in %: the geometric mean over the `subjects` who have an
    /// answer in both, and how many of them moved the same way as in the ECG.
    struct DeviceStateRow in "device_states" { key: CellKey, subjects: usize, change: f64, same_way: usize }
}

/// The median of the other subjects' true values, which uses no device at all.
const GUESS: &str = "guess";

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::score) struct Devices {
    /// The features whose windows are listed for plots.
    plot: Vec<String>,
}

impl Parameters for Devices {}

/// What a pipeline said of one window; NaN where it said nothing.
#[derive(Debug, Clone, Copy)]
struct Answer {
    window: usize,
    truth: f64,
    value: f64,
    interval: [f64; 2],
}

impl Score for Devices {
    fn tables(&self) -> &'static [Schema] {
        &[DeviceRow::SCHEMA, DevicePointRow::SCHEMA, DeviceStateRow::SCHEMA]
    }

    fn check(&self, design: &Design) -> Result<(), Invalid> {
        match design.methods.iter().any(|method| method.label == GUESS) {
            true => Err(Invalid::whole(format!(
                "this score uses the label `{GUESS}` itself; give that method another"
            ))),
            false => design.measures_named("plot", &self.plot).map(drop),
        }
    }

    fn score(&self, study: &Study, summary: &Summary, out: &mut Tables) -> Result<()> {
        let design = study.design;
        for condition in 0..design.conditions.len() {
            for measure in
                (0..design.measures.len()).filter(|&m| design.measures[m].feature().is_some())
            {
                let key = |method: &str| CellKey {
                    of: MethodKey {
                        damage: study.damage_key(condition),
                        method: method.to_owned(),
                    },
                    feature: study.feature_name(measure),
                };
                let truths = &study.reference[measure];
                let standings = Standings::new(study, summary, condition, measure)?;
                out.extend(change_of_state(study, key(CLEAN), &answers(truths, truths, &[], &[])));
                for (method, entry) in
                    design.methods.iter().enumerate().filter(|(_, m)| m.measures.contains(&measure))
                {
                    let read = |column| {
                        study.trials.read(condition, method, column, study.repeats_of(method))
                    };
                    let (lows, highs) =
                        (read(StoredColumn::Low(measure))?, read(StoredColumn::High(measure))?);
                    let own =
                        answers(truths, &study.values(condition, method, measure)?, &lows, &highs);
                    let row = summarise(key(&entry.label), &own, standings.of_method(method));
                    if self.plot.contains(&row.key.feature) {
                        out.extend(
                            own.iter().take(truths.len()).filter(|own| !own.value.is_nan()).map(
                                |own| DevicePointRow {
                                    key: row.key.clone(),
                                    mean: own.value.midpoint(own.truth),
                                    difference: own.value - own.truth,
                                    limits: row.limits.clone(),
                                },
                            ),
                        );
                    }
                    out.push(row);
                    out.extend(change_of_state(study, key(&entry.label), &own));
                }
                let guessed = guesses(study, truths);
                let standing = standings.of_outsider(&guessed, truths);
                out.push(summarise(key(GUESS), &answers(truths, &guessed, &[], &[]), standing));
            }
        }
        Ok(())
    }
}

/// For each window that has a truth, repeat after repeat.
fn answers(truths: &[f64], values: &[f64], lows: &[f64], highs: &[f64]) -> Vec<Answer> {
    let answer = |(trial, &value): (usize, &f64)| {
        let interval = [lows, highs].map(|ends| ends.get(trial).copied().unwrap_or(f64::NAN));
        Answer {
            window: trial % truths.len(),
            truth: truths[trial % truths.len()],
            value,
            interval,
        }
    };
    values.iter().enumerate().map(answer).filter(|own| own.truth > 0.0).collect()
}

fn guesses(study: &Study, truths: &[f64]) -> Vec<f64> {
    let without = |subject: usize| {
        let others = (0..truths.len())
            .filter(|&k| study.subject_of_window(k) != subject && !truths[k].is_nan());
        median(&mut others.map(|k| truths[k]).collect::<Vec<_>>())
    };
    let of_subjects: Vec<f64> = (0..study.subjects.len()).map(without).collect();
    (0..truths.len()).map(|window| of_subjects[study.subject_of_window(window)]).collect()
}

fn summarise(key: CellKey, all: &[Answer], standing: Standing) -> DeviceRow {
    let answered: Vec<Answer> = all.iter().copied().filter(|own| !own.value.is_nan()).collect();
    let each = |of: fn(&Answer) -> f64| {
        answered.iter().map(of).filter(|value| value.is_finite()).collect::<Vec<f64>>()
    };
    let positive = answered.iter().filter(|own| own.value > 0.0);
    let (true_logs, logs): (Vec<f64>, Vec<f64>) =
        positive.map(|own| (own.truth.ln(), own.value.ln())).unzip();
    let mut widths = each(|own| own.interval[1] / own.interval[0]);
    let holds = each(|own| f64::from(own.interval[0] <= own.truth && own.truth <= own.interval[1]));
    DeviceRow {
        key,
        windows: all.len(),
        answered: 100.0 * answered.len() as f64 / all.len() as f64,
        error: 100.0 * median(&mut each(|own| (own.value / own.truth - 1.0).abs())),
        absolute_error: median(&mut each(|own| (own.value - own.truth).abs())),
        over_half: 100.0 * mean(&each(|own| f64::from((own.value / own.truth - 1.0).abs() > 0.5))),
        log_r: correlation(&true_logs, &logs),
        coverage: if widths.is_empty() { f64::NAN } else { 100.0 * mean(&holds) },
        width: median(&mut widths),
        limits: AgreementLimits::of(&each(|own| own.value - own.truth)),
        standing,
    }
}

fn change_of_state(study: &Study, key: CellKey, all: &[Answer]) -> Option<DeviceStateRow> {
    let change = |subject: usize, of: fn(&Answer) -> f64| {
        let [calm, aroused] = [0, 1].map(|state| {
            let is_here = |own: &&Answer| {
                study.subject_of_window(own.window) == subject
                    && study.state_of_window(own.window) == Some(state)
            };
            mean(
                &all.iter()
                    .filter(is_here)
                    .map(of)
                    .filter(|&value| value > 0.0)
                    .map(f64::ln)
                    .collect::<Vec<_>>(),
            )
        });
        aroused - calm
    };
    let pairs = (0..study.subjects.len())
        .map(|subject| (change(subject, |own| own.value), change(subject, |own| own.truth)));
    let (changes, true_changes): (Vec<f64>, Vec<f64>) =
        pairs.filter(|pair| pair.0.is_finite()).unzip();
    (!changes.is_empty()).then(|| DeviceStateRow {
        key,
        subjects: changes.len(),
        change: 100.0 * mean(&changes).exp_m1(),
        same_way: changes
            .iter()
            .zip(true_changes)
            .filter(|(own, truth)| *own * truth > 0.0)
            .count(),
    })
}

#[cfg(test)]
mod tests {
    use rrbench_core::testing::assert_close;

    use super::*;

    #[test]
    fn figures_are_over_the_answered_windows_that_have_a_truth() {
        let nan = f64::NAN;
        let truths = [10.0, 20.0, 40.0, 50.0, nan];
        let all = answers(
            &truths,
            &[11.0, 16.0, 80.0, nan, 7.0],
            &[9.0, 12.0, 60.0],
            &[18.0, 18.0, 180.0],
        );
        let row = summarise(
            CellKey { of: MethodKey::clean(), feature: String::new() },
            &all,
            Standing::NONE,
        );
        assert_eq!(row.windows, 4);
        assert_close(
            &[
                row.answered,
                row.error,
                row.absolute_error,
                row.over_half,
                row.coverage,
                row.width,
                row.limits.bias,
            ],
            &[75.0, 20.0, 4.0, 100.0 / 3.0, 100.0 / 3.0, 2.0, 37.0 / 3.0],
            1e-12,
        );
    }
}
