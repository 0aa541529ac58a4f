//! A method's `calibrate`: each feature is multiplied by the constant that gives the other
//! subjects the least error. No subject's own truth touches its values.

use std::collections::HashMap;

use rayon::prelude::*;
use rrbench_core::error::Result;
use rrbench_core::numeric::stats::{mean, median, quantile};

use super::keys::CellKey;
use super::{Statistic, Study, Tables};
use crate::record::record;

/// The factors that are tried. A median error has many dips, so no search can just walk downhill.
const CANDIDATES: u32 = 256;

record! {
    pub(super) struct CalibrationRow in "calibration" { key: CellKey, subject: String, factor: f64 }
}

/// For a condition, a method and a measure: each subject's factor.
#[derive(Debug, Default)]
pub(super) struct Calibration(HashMap<[usize; 3], Vec<f64>>);

impl Calibration {
    /// The values of `study` are not calibrated yet.
    pub fn fit(study: &Study, out: &mut Tables) -> Result<Self> {
        let (design, mut all) = (study.design, HashMap::new());
        for condition in 0..design.conditions.len() {
            for (method, entry) in design.methods.iter().enumerate() {
                for &measure in entry.measures.iter().filter(|_| entry.is_calibrated) {
                    let truths = study.reference[measure].iter().enumerate().cycle();
                    let values = study.values(condition, method, measure)?;
                    let trials = truths.zip(values).map(|((window, &truth), value)| Trial {
                        subject: study.subject_of_window(window),
                        truth,
                        value,
                    });
                    let factors =
                        of_the_others(trials.collect(), study.subjects.len(), design.statistic);
                    for (subject, &factor) in study.subjects.iter().zip(&factors) {
                        let key = study.cell_key(condition, method, measure);
                        out.push(CalibrationRow { key, subject: subject.clone(), factor });
                    }
                    all.insert([condition, method, measure], factors);
                }
            }
        }
        Ok(Self(all))
    }

    /// None for a method that is not calibrated.
    pub fn factors(&self, cell: [usize; 3]) -> Option<&[f64]> {
        self.0.get(&cell).map(Vec::as_slice)
    }
}

#[derive(Debug, Clone, Copy)]
struct Trial {
    subject: usize,
    truth: f64,
    value: f64,
}

/// For each subject, the best factor for the others; NaN if none of their values can be scaled.
fn of_the_others(mut trials: Vec<Trial>, subjects: usize, statistic: Statistic) -> Vec<f64> {
    trials.retain(|own| own.truth / own.value > 0.0 && own.value != 0.0);
    let without = |subject: usize| {
        let others: Vec<Trial> =
            trials.iter().copied().filter(|own| own.subject != subject).collect();
        best_factor(&others, statistic)
    };
    (0..subjects).into_par_iter().map(without).collect()
}

/// The candidates lie evenly, in logarithms, over the middle 90% of truth over value.
fn best_factor(trials: &[Trial], statistic: Statistic) -> f64 {
    let mut ratios: Vec<f64> = trials.iter().map(|own| own.truth / own.value).collect();
    let [low, high] = [0.05, 0.95].map(|share| quantile(&mut ratios, share));
    let error = |factor: f64| {
        let of_trial = |own: &Trial| match statistic {
            Statistic::Rmse => (factor * own.value - own.truth).powi(2),
            Statistic::Mape | Statistic::Median => (factor * own.value / own.truth - 1.0).abs(),
        };
        let mut errors: Vec<f64> = trials.iter().map(of_trial).collect();
        if statistic == Statistic::Median { median(&mut errors) } else { mean(&errors) }
    };
    let candidates = (0..=CANDIDATES)
        .map(|step| low * (high / low).powf(f64::from(step) / f64::from(CANDIDATES)));
    let scored = candidates.map(|factor| (factor, error(factor)));
    scored.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(f64::NAN, |(factor, _)| factor)
}

#[cfg(test)]
mod tests {
    use rrbench_core::testing::assert_close;

    use super::*;

    fn factors(values: &[(usize, f64)], statistic: Statistic) -> Vec<f64> {
        let trials = values.iter().map(|&(subject, value)| Trial { subject, truth: 1.0, value });
        of_the_others(trials.collect(), 2, statistic)
    }

    #[test]
    fn a_subject_has_no_part_in_its_own_factor() {
        let values = [(0, 2.0), (0, f64::NAN), (1, 4.0), (1, 0.0)];
        assert_eq!(factors(&values, Statistic::Median), [0.25, 0.5]);
        assert!(factors(&values[..1], Statistic::Median)[0].is_nan());
    }

    #[test]
    fn the_factor_gives_the_least_of_the_studys_error() {
        let values = [1.0, 1.1, 1.2, 2.0, 4.0].map(|value| (1, value));
        let found =
            [Statistic::Median, Statistic::Mape, Statistic::Rmse].map(|of| factors(&values, of)[0]);
        // The middle of the closest three; the median weighted by value; and least squares.
        assert_close(&found, &[1.0 / 1.1, 0.5, 9.3 / 23.65], 0.005);
    }
}
