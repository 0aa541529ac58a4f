//! The methods of a config that cross two parameters, and their differences from the truth.

use rrbench_core::error::Result;
use rrbench_core::settings::Invalid;
use serde_json::Value;

use crate::experiment::{Design, Study};

#[derive(Debug)]
pub(super) struct Factors {
    /// The baseline, and then each pair, with the second factor changing fastest.
    pub methods: Vec<usize>,
    /// The number of levels of the second factor.
    pub columns: usize,
}

impl Factors {
    pub fn new(design: &Design, factors: &[String; 2], against: &str) -> Result<Self, Invalid> {
        let baseline = design.methods_named("against", &[against.to_owned()])?[0];
        let mut levels: [Vec<&Value>; 2] = Default::default();
        let mut cells = Vec::new();
        for method in design.compared_methods().into_iter().filter(|&method| method != baseline) {
            let parameters = &design.methods[method].parameters;
            if let [Some(first), Some(second)] = factors.each_ref().map(|key| parameters.get(key)) {
                cells.push((place(&mut levels[0], first), place(&mut levels[1], second), method));
            }
        }
        cells.sort_unstable();
        let [rows, columns] = levels.map(|levels| levels.len());
        let crossed = (0..rows * columns).map(|index| (index / columns, index % columns));
        if rows.min(columns) < 2 || !crossed.eq(cells.iter().map(|&(row, column, _)| (row, column)))
        {
            let [first, second] = factors;
            let problem = format!(
                "the methods do not hold each pair of `{first}` and `{second}` once; give one \
                 method a list of two or more values for each"
            );
            return Err(Invalid::new("factors", problem));
        }
        let pairs = cells.into_iter().map(|(.., method)| method);
        Ok(Self { methods: [baseline].into_iter().chain(pairs).collect(), columns })
    }

    /// For each method, each subject's mean of estimate minus truth. A subject on which any
    /// method fails is left out of all, so that the design stays balanced.
    pub fn differences(
        &self,
        study: &Study,
        condition: usize,
        measure: usize,
    ) -> Result<Vec<Vec<f64>>> {
        let mut all: Vec<Vec<f64>> = Vec::new();
        for &method in &self.methods {
            let mut totals = vec![(0.0, 0.0); study.subjects.len()];
            study.observe(condition, method, measure, |trial| {
                let (sum, count) = &mut totals[trial.subject];
                (*sum, *count) = (*sum + trial.error, *count + 1.0);
            })?;
            all.push(totals.iter().map(|(sum, count)| sum / count).collect());
        }
        let is_complete = |&subject: &usize| all.iter().all(|own| own[subject].is_finite());
        let complete: Vec<usize> = (0..study.subjects.len()).filter(is_complete).collect();
        Ok(all.iter().map(|own| complete.iter().map(|&subject| own[subject]).collect()).collect())
    }
}

/// The position of `value` in `levels`, to which it is added if it is new.
fn place<'a>(levels: &mut Vec<&'a Value>, value: &'a Value) -> usize {
    levels.iter().position(|&level| level == value).unwrap_or_else(|| {
        levels.push(value);
        levels.len() - 1
    })
}
