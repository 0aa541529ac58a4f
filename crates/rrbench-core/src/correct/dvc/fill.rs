//! The imputation of section 2.3.2: from the end of a gap back to its start.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::{Dvc, Recent, deviation};
use crate::correct::pieces::cut;
use crate::correct::{Cause, Edit};
use crate::seed::Stream;
use crate::series::Interval;

/// Relaxations before a search gives up. With the defaults, the allowed deviation is then 2.5.
const MOST_RELAXATIONS: usize = 50;

impl Dvc {
    pub(super) fn fill_gaps(
        &self,
        intervals: &[Interval],
        edits: &mut Vec<Edit>,
        rng: &mut Stream,
    ) -> Vec<Interval> {
        let mut filled: Vec<Interval> = Vec::with_capacity(2 * intervals.len());
        let (mut scratch, mut values) = (Vec::new(), Vec::new());
        for (index, &next) in intervals.iter().enumerate() {
            if let Some(&previous) = filled.last() {
                let gap = Interval::estimated(next.start(), next.start() - previous.end);
                // No normal interval fits in a gap under `min_rr`, so that one stays.
                if (self.min_rr..=self.max_gap).contains(&gap.duration) {
                    let recent = self.recent(&filled, &intervals[index..], &mut scratch);
                    self.fill(
                        gap.duration,
                        [previous.duration, next.duration],
                        recent,
                        rng,
                        &mut values,
                    );
                    filled.extend(cut(gap, &values));
                    edits.push(Edit { time: gap.end, cause: Cause::Filled });
                }
            }
            filled.push(next);
        }
        filled
    }

    /// The allowed deviation at each try.
    fn relaxing(&self, from: f64) -> impl Iterator<Item = f64> {
        (0..self.tries * MOST_RELAXATIONS)
            .map(move |failures| from + self.relaxation * (failures / self.tries) as f64)
    }

    /// Leaves in `values` the intervals of a gap between `previous` and `next`, in time order.
    fn fill(
        &self,
        gap: f64,
        [previous, next]: [f64; 2],
        recent: Recent,
        rng: &mut Stream,
        values: &mut Vec<f64>,
    ) {
        values.clear();
        let mut rest = gap;
        let mut closing_tries = self.relaxing(recent.deviation);
        let mut allowed = closing_tries.next().unwrap_or(recent.deviation);
        loop {
            let successor = values.last().copied().unwrap_or(next);
            if rest >= self.max_rr {
                let value = self.draw(successor, Recent { deviation: allowed, ..recent }, rng);
                values.push(value);
                rest -= value;
                continue;
            }
            // Equation 10: the rest closes the gap, if it meets the conditions of Table 1.
            let fits = self.is_normal(rest)
                && deviation(previous, rest).max(deviation(rest, successor)) <= allowed;
            if fits || values.is_empty() {
                values.push(rest);
                break;
            }
            rest += successor;
            values.pop();
            let Some(relaxed) = closing_tries.next() else {
                values.extend([rest / 2.0; 2]);
                break;
            };
            allowed = relaxed;
            // Adding the draw back may round to just under the bound that it was drawn above.
            rest = rest.max(self.max_rr);
        }
        values.reverse();
    }

    fn draw(&self, successor: f64, recent: Recent, rng: &mut Stream) -> f64 {
        let mut tries = self.relaxing(recent.deviation);
        let accepted = tries.find_map(|allowed| {
            let value = recent.mean + recent.sd * rng.sample::<f64, _>(StandardNormal);
            (self.is_normal(value) && deviation(value, successor) <= allowed).then_some(value)
        });
        accepted.unwrap_or(recent.mean)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::correct::{corrected, corrected_ms};
    use crate::numeric::stats::{mean, standard_deviation};
    use crate::seed::Seed;
    use crate::testing::{assert_close, resting_series, series_ms};

    fn fill(dvc: &Dvc, gap: f64, recent: Recent, seed: u64) -> Vec<f64> {
        let mut values = Vec::new();
        dvc.fill(gap, [0.8, 0.8], recent, &mut Seed::new(seed).stream(), &mut values);
        values
    }

    const STEADY: Recent = Recent { mean: 0.8, sd: 0.0, deviation: 0.0 };

    #[test]
    fn draws_run_backwards_and_the_rest_closes_the_gap() {
        // The closing 0.9 deviates by 12.5%, so it takes three relaxations.
        assert_close(&fill(&Dvc::default(), 2.5, STEADY, 1), &[0.9, 0.8, 0.8], 1e-12);
    }

    #[test]
    fn without_relaxation_the_tries_end_in_an_equal_split() {
        let strict = Dvc { relaxation: 0.0, ..Dvc::default() };
        assert_close(&fill(&strict, 2.5, STEADY, 1), &[0.85, 0.85, 0.8], 1e-12);
    }

    #[test]
    fn a_closing_value_below_the_range_is_never_accepted() {
        let slow = Recent { mean: 1.2, ..STEADY };
        assert_close(&fill(&Dvc::default(), 1.4, slow, 1), &[0.7, 0.7], 1e-12);
    }

    #[test]
    fn a_closing_value_that_does_not_fit_is_redrawn() {
        // One draw in three would close within 4%; with redraws, nearly all do.
        let recent = Recent { mean: 0.8, sd: 0.04, deviation: 0.04 };
        let close = (0..200)
            .filter(|&seed| deviation(0.8, fill(&Dvc::default(), 1.6, recent, seed)[0]) <= 0.04);
        assert!(close.count() > 160);
    }

    #[test]
    fn unconstrained_draws_have_the_recent_mean_and_sd() {
        let recent = Recent { mean: 0.8, sd: 0.05, deviation: 0.4 };
        let values = fill(&Dvc::default(), 8000.0, recent, 1);
        assert_close(&[mean(&values), standard_deviation(&values)], &[0.8, 0.05], 0.002);
    }

    #[test]
    fn above_92_bpm_the_closing_value_swallows_a_beat() {
        let series = series_ms(&[600.0; 24]).keeping(|index| !(12..14).contains(&index));
        assert_close(
            &corrected_ms(&Dvc::default(), &series)[11..14],
            &[600.0, 1200.0, 600.0],
            1e-6,
        );
        assert_close(
            &corrected_ms(&Dvc { max_rr: 1.0, ..Dvc::default() }, &series),
            &[600.0; 24],
            1e-6,
        );
    }

    #[test]
    fn measured_beats_stay_and_only_tiny_or_long_gaps_remain() {
        let series =
            resting_series(400).keeping(|index| index % 7 != 3 && !(200..260).contains(&index));
        let output = corrected(&Dvc::default(), &series).output;
        let filled = &output.draws()[0];
        assert!(series.intervals().iter().all(|interval| filled.intervals().contains(interval)));
        assert_eq!(filled.gaps().map(|gap| gap.length() > 30.0).collect::<Vec<_>>(), [true]);
        let tiny = series_ms(&[800.0, 200.0, 800.0]).keeping(|index| index != 1);
        assert_eq!(corrected(&Dvc::default(), &tiny).output.draws(), [tiny]);
    }
}
