//! A window's features after a correction: over several draws, their median and their interval.

use super::unseen;
use crate::correct::{Draws, Output};
use crate::features::{Evaluator, FeatureSet, Undefined};
use crate::numeric::stats::{median, quantile};
use crate::seed::Seed;
use crate::series::{Interval, Origin, Span};

/// A window with more seconds unseen than this needs this many recorded intervals for an answer.
const MOST_UNSEEN: f64 = 30.0;
const FEWEST_RECORDED: usize = 20;

/// Fewer draws cannot bound 90%.
const FEWEST_FOR_BOUNDS: usize = 19;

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
    /// For each feature, its value in each draw that has one, in the draws' order.
    draws: Vec<Vec<f64>>,
    estimates: Vec<Result<Estimate, Undefined>>,
    laid: Vec<Interval>,
    completed: Vec<Interval>,
}

impl Estimator {
    pub fn new(set: &FeatureSet) -> Self {
        let draws = vec![Vec::new(); set.features().len()];
        Self {
            evaluator: set.evaluator(),
            draws,
            estimates: Vec::new(),
            laid: Vec::new(),
            completed: Vec::new(),
        }
    }

    /// One estimate for each feature of the set.
    pub fn in_window(&mut self, output: &Output, window: Span) -> &[Result<Estimate, Undefined>] {
        self.draws.iter_mut().for_each(Vec::clear);
        let values = match output {
            Output::Draws(draws) => return self.of_draws(draws, window),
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

    /// The values behind the latest interval of one feature; none if all draws were alike.
    pub fn draws(&self, feature: usize) -> &[f64] {
        &self.draws[feature]
    }

    fn of_draws(&mut self, draws: &Draws, window: Span) -> &[Result<Estimate, Undefined>] {
        self.estimates.clear();
        self.estimates.resize(self.draws.len(), Err(Undefined::TooFewIntervals));
        let typical = draws.typical().within(window);
        let unseen = unseen::total(typical, window);
        let recorded = typical.iter().filter(|interval| interval.origin != Origin::Estimated);
        if unseen > MOST_UNSEEN && recorded.count() < FEWEST_RECORDED {
            self.estimates.fill(Err(Undefined::TooLittleKnown));
            return &self.estimates;
        }
        let is_bounded = draws.count() >= FEWEST_FOR_BOUNDS;
        if draws.differ_in(window) {
            for draw in (0..draws.count()).take_while(|_| !crate::stop::is_asked()) {
                draws.lay(draw, window, &mut self.laid);
                for (index, value) in self.evaluator.of_intervals(&self.laid).iter().enumerate() {
                    match *value {
                        Ok(value) => self.draws[index].push(value),
                        Err(reason) => self.estimates[index] = Err(reason),
                    }
                }
            }
            for (estimate, values) in self
                .estimates
                .iter_mut()
                .zip(&self.draws)
                .filter(|(_, own)| 2 * own.len() > draws.count())
            {
                *estimate = Ok(Estimate {
                    value: median(&mut values.clone()),
                    interval: central_90(values),
                });
            }
        } else {
            let sure = |value| Estimate { value, interval: is_bounded.then_some([value; 2]) };
            self.estimates.clear();
            self.estimates
                .extend(self.evaluator.of_intervals(typical).iter().map(|value| value.map(sure)));
        }
        if unseen > 0.0 && is_bounded {
            self.widen(draws, window);
        }
        &self.estimates
    }

    /// The values stay those of what was seen, and the intervals become those of the whole window.
    fn widen(&mut self, draws: &Draws, window: Span) {
        let mut rng = Seed::new(0).named(window.start).stream();
        self.draws.iter_mut().for_each(Vec::clear);
        for draw in (0..draws.count().min(MOST_COMPLETED)).take_while(|_| !crate::stop::is_asked())
        {
            draws.lay(draw, window, &mut self.laid);
            unseen::complete(&self.laid, window, &mut rng, &mut self.completed);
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
/// sit at those ranks.
fn central_90(draws: &[f64]) -> Option<[f64; 2]> {
    let (n, draws) = (draws.len() as f64, &mut draws.to_vec());
    let tail = ((n + 1.0) / 20.0 - 1.0) / (n - 1.0);
    (draws.len() >= FEWEST_FOR_BOUNDS).then(|| [quantile(draws, tail), quantile(draws, 1.0 - tail)])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::SpectrumSettings;
    use crate::testing::{assert_close, series_ms};

    #[test]
    fn draws_give_their_median_and_the_ranks_that_bound_90_percent() {
        let draws: Vec<_> = (1..=39).map(|k| series_ms(&[800.0 + f64::from(k)])).collect();
        let draws = Draws::new(&draws).unwrap();
        let set = FeatureSet::new(&["mean_rr"], SpectrumSettings::default()).unwrap();
        let estimate = Estimator::new(&set).in_window(&Output::Draws(draws), Span::ALL)[0].unwrap();
        let [low, high] = estimate.interval.unwrap();
        assert_close(&[low, estimate.value, high], &[802.0, 820.0, 838.0], 1e-12);
    }
}
