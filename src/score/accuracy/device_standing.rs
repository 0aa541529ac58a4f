//! The pipelines of a device against each other, on the windows that all of them answered.

use std::borrow::Cow;

use rrbench_core::error::Result;

use crate::experiment::{Statistic, Study};
use crate::record::{Bounded, record};
use crate::score::Summary;
use crate::score::compare::resampled::Resampled;
use crate::score::summary::CellErrors;
use crate::stats::bootstrap::interval_of;

record! {
    /// `shared_error` is the median error in %. Its ends are a 95% interval over subjects; where
    /// there are too few for one, they are the least and the greatest subject's own median.
    /// `times_best` is that error over the first's, with its 95% interval.
    pub(super) struct Standing { shared_windows: f64, shared_error: Bounded, rank: f64, times_best: Bounded }
}

impl Standing {
    pub const NONE: Self = Self {
        shared_windows: f64::NAN,
        shared_error: Bounded::NONE,
        rank: f64::NAN,
        times_best: Bounded::NONE,
    };
}

pub(super) struct Standings<'a> {
    study: &'a Study<'a>,
    summary: &'a Summary,
    /// The best first.
    ranked: Vec<(Cow<'a, CellErrors>, Resampled)>,
}

impl<'a> Standings<'a> {
    pub fn new(
        study: &'a Study,
        summary: &'a Summary,
        condition: usize,
        measure: usize,
    ) -> Result<Self> {
        let (methods, mut ranked) = (study.design.compared_methods(), Vec::new());
        for cell in summary.ranked(study, condition, &methods, measure, Statistic::Median)? {
            let mut errors = Vec::new();
            cell.observe(study, |trial| errors.push((trial.relative, trial.subject)))?;
            ranked.push((cell, medians(study, errors)));
        }
        Ok(Self { study, summary, ranked })
    }

    pub fn of_method(&self, method: usize) -> Standing {
        match self.ranked.iter().position(|(cell, _)| cell.method == method) {
            Some(place) => Standing { rank: (place + 1) as f64, ..self.of(&self.ranked[place].1) },
            None => Standing::NONE,
        }
    }

    /// Of values that are no method's, one for each window. They get no rank.
    pub fn of_outsider(&self, values: &[f64], truths: &[f64]) -> Standing {
        let Some((first, _)) = self.ranked.first() else { return Standing::NONE };
        let trials = 0..self.study.repeats_of(first.method).len() * truths.len();
        let windows =
            trials.filter(|&trial| !first.leaves_out(trial)).map(|trial| trial % truths.len());
        let errors = windows.map(|window| {
            (
                100.0 * (values[window] / truths[window] - 1.0).abs(),
                self.study.subject_of_window(window),
            )
        });
        self.of(&medians(self.study, errors.collect()))
    }

    fn of(&self, own: &Resampled) -> Standing {
        let ((first, best), subjects) = (&self.ranked[0], self.study.subjects.len());
        let bounded = |figure: &dyn Fn(&[f64]) -> f64| {
            Bounded(figure(&vec![1.0; subjects]), interval_of(self.summary.bootstrap.each(figure)))
        };
        let Bounded(error, mut ends) = bounded(&|weights| own.error(weights));
        if ends[0].is_nan() && subjects > 1 {
            let alone = |subject| {
                (0..subjects).map(|other| f64::from(other == subject)).collect::<Vec<_>>()
            };
            let each = (0..subjects).map(|subject| own.error(&alone(subject)));
            ends = each.fold([f64::NAN; 2], |[low, high], own| [low.min(own), high.max(own)]);
        }
        Standing {
            shared_windows: first.n as f64,
            shared_error: Bounded(error, ends),
            rank: f64::NAN,
            times_best: bounded(&|weights| own.error(weights) / best.error(weights)),
        }
    }
}

/// From each trial's error and subject.
fn medians(study: &Study, mut errors: Vec<(f64, usize)>) -> Resampled {
    errors.retain(|(error, _)| error.is_finite());
    Resampled::of(Statistic::Median, errors, study.subjects.len())
}
