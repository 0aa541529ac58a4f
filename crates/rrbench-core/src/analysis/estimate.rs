//! A window's features after a correction: over several draws, their median and their interval.

use super::unseen;
use crate::correct::Output;
use crate::features::{Evaluator, FeatureSet, Undefined, Value};
use crate::numeric::stats::{median, quantile};
use crate::seed::Seed;
use crate::series::{Interval, Origin, Span};

/// A window with more seconds unseen than this needs this many recorded intervals for an answer.
const MOST_UNSEEN: f64 = 30.0;
const FEWEST_RECORDED: usize = 20;

/// Draws that are completed with stand-ins for what was not seen.
const MOST_COMPLETED: usize = 199;

/// A feature's value after a correction.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// In the feature's unit.
    pub value: f64,
    /// The low and the high end of the 90% interval, where the method gives draws. It covers what
    /// was filled in, what was not seen, and the timing error of a sensor that is known to have any.
    pub interval: Option<[f64; 2]>,
}

/// Make one for each thread, and keep it: it holds FFT plans and buffers.
pub struct Estimator {
    evaluator: Evaluator,
    /// For each feature, its value in each draw.
    draws: Vec<Vec<f64>>,
    estimates: Vec<Result<Estimate, Undefined>>,
    completed: Vec<Interval>,
}

impl Estimator {
    pub fn new(set: &FeatureSet) -> Self {
        let draws = vec![Vec::new(); set.features().len()];
        Self { evaluator: set.evaluator(), draws, estimates: Vec::new(), completed: Vec::new() }
    }

    /// One estimate for each feature of the set.
    pub fn in_window(&mut self, output: &Output, window: Span) -> &[Result<Estimate, Undefined>] {
        let values = match output {
            Output::Draws(_) => return self.of_draws(output, window),
            Output::Series(series) | Output::Joined { series, .. } => {
                self.evaluator.of_intervals(output.within(series, window))
            }
            Output::BeatCount { times, counts } => {
                // The beat before the window opens its first interval.
                let inside = window.select(times, |&time| time);
                let range = inside.start.saturating_sub(1)..inside.end;
                self.evaluator.of_beat_count(&times[range.clone()], &counts[range])
            }
        };
        self.estimates.clear();
        let exact = |value| Estimate { value, interval: None };
        self.estimates.extend(values.iter().map(|value| value.map(exact)));
        &self.estimates
    }

    fn of_draws(&mut self, output: &Output, window: Span) -> &[Result<Estimate, Undefined>] {
        self.draws.iter_mut().for_each(Vec::clear);
        self.estimates.clear();
        self.estimates.resize(self.draws.len(), Err(Undefined::TooFewIntervals));
        let typical = output.within(&output.draws()[0], window);
        let unseen = unseen::total(typical, window);
        let recorded = typical.iter().filter(|interval| interval.origin != Origin::Estimated);
        if unseen > MOST_UNSEEN && recorded.count() < FEWEST_RECORDED {
            self.estimates.fill(Err(Undefined::TooLittleKnown));
            return &self.estimates;
        }
        let (mut previous, mut values): (_, &[Value]) = (None, &[]);
        for draw in output.draws() {
            let intervals = output.within(draw, window);
            // Draws differ only where beats were lost, so many windows need one evaluation.
            if previous.replace(intervals) != Some(intervals) {
                values = self.evaluator.of_intervals(intervals);
            }
            for (index, value) in values.iter().enumerate() {
                match *value {
                    Ok(value) => self.draws[index].push(value),
                    Err(reason) => self.estimates[index] = Err(reason),
                }
            }
        }
        for (estimate, draws) in self.estimates.iter_mut().zip(&mut self.draws) {
            if 2 * draws.len() > output.draws().len() {
                *estimate = Ok(Estimate { value: median(draws), interval: central_90(draws) });
            }
        }
        if unseen > 0.0 && output.draws().len() >= 19 {
            self.widen(output, window);
        }
        &self.estimates
    }

    /// The values stay those of what was seen, and the intervals become those of the whole window.
    fn widen(&mut self, output: &Output, window: Span) {
        let mut rng = Seed::new(0).named(window.start).stream();
        self.draws.iter_mut().for_each(Vec::clear);
        for draw in output.draws().iter().take(MOST_COMPLETED) {
            unseen::complete(output.within(draw, window), window, &mut rng, &mut self.completed);
            let values = self.evaluator.of_intervals(&self.completed);
            self.draws.iter_mut().zip(values).for_each(|(draws, value)| draws.extend(*value));
        }
        for (estimate, draws) in self.estimates.iter_mut().zip(&mut self.draws) {
            if let Ok(Estimate { value, interval }) = estimate {
                let whole = central_90(draws).or(*interval);
                *interval = whole.map(|[low, high]| [low.min(*value), high.max(*value)]);
            }
        }
    }
}

/// One more draw falls below the k-th smallest of n with probability k / (n + 1), so the bounds
/// sit at those ranks. Under 19 draws cannot bound 90%.
fn central_90(draws: &mut [f64]) -> Option<[f64; 2]> {
    let n = draws.len() as f64;
    let tail = ((n + 1.0) / 20.0 - 1.0) / (n - 1.0);
    (n >= 19.0).then(|| [quantile(draws, tail), quantile(draws, 1.0 - tail)])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::SpectrumSettings;
    use crate::testing::{assert_close, series_ms};

    #[test]
    fn draws_give_their_median_and_the_ranks_that_bound_90_percent() {
        let draws = (1..=39).map(|k| series_ms(&[800.0 + f64::from(k)])).collect();
        let set = FeatureSet::new(&["mean_rr"], SpectrumSettings::default()).unwrap();
        let estimate = Estimator::new(&set).in_window(&Output::Draws(draws), Span::ALL)[0].unwrap();
        let [low, high] = estimate.interval.unwrap();
        assert_close(&[low, estimate.value, high], &[802.0, 820.0, 838.0], 1e-12);
    }
}
