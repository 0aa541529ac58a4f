//! A window's features after a correction: over several draws, their median and their interval.

use crate::correct::{Draws, Output, Unseen};
use crate::features::{Evaluator, FeatureSet, Undefined};
use crate::numeric::stats::{median, quantile};
use crate::series::{Interval, Origin, Span};

/// A window with more seconds unseen than this needs this many recorded intervals for an answer.
const MOST_UNSEEN: f64 = 30.0;
const FEWEST_RECORDED: usize = 20;

/// Fewer draws cannot bound 90%.
const FEWEST_FOR_BOUNDS: usize = 19;

/// Draws that are completed with what was not seen.
const MOST_COMPLETED: usize = 199;

/// A feature's value after a correction.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// In the feature's unit.
    pub value: f64,
    /// The low and the high end of the 90% interval, where the method gives draws. It covers what
    /// was filled in, what was not seen, and the timing error of a sensor that is known to have any.
    /// There is none where a stretch was left uncorrected, as fibrillation is.
    pub interval: Option<[f64; 2]>,
}

/// Make one for each thread, and keep it: it holds FFT plans and buffers.
pub struct Estimator {
    evaluator: Evaluator,
    /// For each feature, its value in each draw that has one, in the draws' order.
    draws: Vec<Vec<f64>>,
    /// The same from the normal intervals that were seen or filled in, which give the value.
    of_normal: Vec<Vec<f64>>,
    estimates: Vec<Result<Estimate, Undefined>>,
    laid: Vec<Interval>,
    completed: Vec<Interval>,
}

impl Estimator {
    pub fn new(set: &FeatureSet) -> Self {
        let draws = vec![Vec::new(); set.features().len()];
        Self {
            evaluator: set.evaluator(),
            of_normal: draws.clone(),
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
        let unseen = Unseen::seconds(typical, window);
        let ectopic = typical.iter().filter(|own| own.is_under_ectopic()).map(|own| own.duration);
        let recorded = typical.iter().filter(|interval| interval.origin != Origin::Estimated);
        let recorded = recorded.count();
        let ectopic: f64 = ectopic.sum();
        if recorded < FEWEST_RECORDED
            && (unseen + ectopic > MOST_UNSEEN || ectopic > 0.0 && recorded == 0)
        {
            self.estimates.fill(Err(Undefined::TooLittleKnown));
            return &self.estimates;
        }
        let count = if draws.differ_in(window) { draws.count() } else { 1 };
        let uncorrected = draws.uncorrected_in(window);
        let is_corrected = |interval: &Interval| {
            let middle = interval.end - interval.duration / 2.0;
            let next = uncorrected.get(uncorrected.partition_point(|own| own.end < middle));
            next.is_none_or(|own| own.start > middle)
        };
        // An episode is no part of the normal beats around it. Only a window that is mostly in
        // another rhythm has that rhythm's value.
        let has_episode = !uncorrected.is_empty()
            && 2 * typical.iter().filter(|own| is_corrected(own)).count() > typical.len();
        self.of_normal.iter_mut().for_each(Vec::clear);
        for draw in (0..count).take_while(|_| !crate::stop::is_asked()) {
            draws.lay(draw, window, &mut self.laid);
            if has_episode {
                self.laid.retain(is_corrected);
            }
            let values = self.evaluator.of_intervals(&self.laid);
            self.draws.iter_mut().zip(values).for_each(|(draws, value)| draws.extend(*value));
            for (index, value) in self.evaluator.of_normal(&self.laid).iter().enumerate() {
                match *value {
                    Ok(value) => self.of_normal[index].push(value),
                    Err(reason) => self.estimates[index] = Err(reason),
                }
            }
        }
        let is_bounded = draws.count() >= FEWEST_FOR_BOUNDS && uncorrected.is_empty();
        if count == 1 || !uncorrected.is_empty() {
            self.draws.iter_mut().for_each(Vec::clear);
        }
        if is_bounded && unseen > 0.0 && !typical.is_empty() {
            self.draw_unseen(draws, window);
        }
        for (index, values) in self.of_normal.iter_mut().enumerate() {
            if 2 * values.len() > count {
                // The value is that of what is known, and the interval that of the whole window.
                let (value, own) = (median(values), &self.draws[index]);
                let is_sure = count == 1 && unseen == 0.0;
                let whole =
                    if is_sure { Some([value; 2]) } else { central_90(own, draws.independence()) };
                let around = |[low, high]: [f64; 2]| [low.min(value), high.max(value)];
                let interval = whole.filter(|_| is_bounded).map(around);
                self.estimates[index] = Ok(Estimate { value, interval });
            }
        }
        &self.estimates
    }

    /// Replaces the values of the draws by those of the whole window.
    fn draw_unseen(&mut self, draws: &Draws, window: Span) {
        let mut rng = draws.seed().named(window.start).named(window.end).stream();
        let unseen = Unseen::fit(draws.typical().within(window), window, &mut rng);
        self.draws.iter_mut().for_each(Vec::clear);
        for draw in (0..draws.count().min(MOST_COMPLETED)).take_while(|_| !crate::stop::is_asked())
        {
            draws.lay(draw, window, &mut self.laid);
            unseen.complete(&self.laid, draw, &mut rng, &mut self.completed);
            let values = self.evaluator.of_intervals(&self.completed);
            self.draws.iter_mut().zip(values).for_each(|(draws, value)| draws.extend(*value));
        }
    }
}

/// One more draw falls below the k-th smallest of n with probability k / (n + 1), so the bounds
/// sit at those ranks. `independence` is the share of the draws that counts towards n.
fn central_90(draws: &[f64], independence: f64) -> Option<[f64; 2]> {
    let n = (independence * draws.len() as f64).max(FEWEST_FOR_BOUNDS as f64);
    let draws = &mut draws.to_vec();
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
