//! What is measured once for a whole corrected recording, not window by window.

use rrbench_core::correct::Output;
use rrbench_core::numeric::stats::median;
use rrbench_core::series::{Interval, Origin, RrSeries, SAME_TIME};

/// Sums over some damaged intervals, of the corrected duration against the true one.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct IntervalErrors {
    count: f64,
    /// In ms, ms² and %. NaN once an interval has no counterpart.
    sums: [f64; 3],
}

impl IntervalErrors {
    fn add(&mut self, estimate: f64, truth: f64) {
        let error = 1e3 * (estimate - truth);
        self.count += 1.0;
        for (sum, term) in
            self.sums.iter_mut().zip([error, error * error, 0.1 * error.abs() / truth])
        {
            *sum += term;
        }
    }

    /// The mean error, squared error and relative error; None if nothing was damaged.
    pub fn means(&self) -> Option<[f64; 3]> {
        (self.count > 0.0).then(|| self.sums.map(|sum| sum / self.count))
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct CorrectionTotals {
    /// 1 if the corrector gave no result.
    pub failed: f64,
    /// 1 if that is because it broke down, and not because it declined.
    pub broke_down: f64,
    /// Spent in the corrector.
    pub seconds: f64,
    /// The intervals that it was given, and how many of those it did not give back as they were.
    pub given: f64,
    pub changed: f64,
    /// Of all damaged intervals, of the first of each run of them, and of the second.
    pub interval_errors: [IntervalErrors; 3],
}

impl CorrectionTotals {
    /// The numbers that one outcome takes in storage.
    pub const WIDTH: usize = 17;

    fn fields(&mut self) -> impl Iterator<Item = &mut f64> {
        let errors = self
            .interval_errors
            .iter_mut()
            .flat_map(|e| std::iter::once(&mut e.count).chain(&mut e.sums));
        [
            &mut self.failed,
            &mut self.broke_down,
            &mut self.seconds,
            &mut self.given,
            &mut self.changed,
        ]
        .into_iter()
        .chain(errors)
    }

    pub fn pack(mut self, out: &mut Vec<f64>) {
        out.extend(self.fields().map(|field| *field));
    }

    pub fn unpack(numbers: &[f64]) -> Vec<Self> {
        let unpack = |numbers: &[f64]| {
            let mut outcome = Self::default();
            outcome.fields().zip(numbers).for_each(|(field, number)| *field = *number);
            outcome
        };
        numbers.chunks_exact(Self::WIDTH).map(unpack).collect()
    }

    /// `output` is None if the corrector failed.
    pub fn new(
        given: &RrSeries,
        damaged: &DamagedIntervals,
        output: Option<&Output>,
        seconds: f64,
    ) -> Self {
        let mut outcome = Self {
            failed: f64::from(output.is_none()),
            seconds,
            given: given.len() as f64,
            ..Self::default()
        };
        if let Some(output) = output {
            outcome.changed = outcome.given - unchanged(output);
        }
        let mut estimates = Vec::new();
        let all = output.filter(|_| !damaged.0.is_empty()).map(Output::draws).unwrap_or_default();
        for &(truth, place) in &damaged.0 {
            estimates.clear();
            if let Some(output) = output {
                let middle = truth.end - truth.duration / 2.0;
                estimates.extend(all.iter().filter_map(|draw| duration_at(output, draw, middle)));
            }
            let estimate = median(&mut estimates);
            outcome.interval_errors[0].add(estimate, truth.duration);
            if let Some(errors) = outcome.interval_errors.get_mut(place + 1) {
                errors.add(estimate, truth.duration);
            }
        }
        outcome
    }
}

fn unchanged(output: &Output) -> f64 {
    let count = match (output, output.typical()) {
        (Output::BeatCount { counts, .. }, _) => {
            counts.windows(2).filter(|c| (c[1] - c[0] - 1.0).abs() < 1e-9).count()
        }
        (_, typical) => {
            let intervals = typical.map_or(&[][..], RrSeries::intervals);
            intervals.iter().filter(|interval| interval.origin != Origin::Estimated).count()
        }
    };
    count as f64
}

/// The length of the corrected interval that covers `time` on the recording's clock.
fn duration_at(output: &Output, draw: &RrSeries, time: f64) -> Option<f64> {
    let intervals = draw.intervals();
    let (index, end) = match output {
        Output::Joined { recorded_at, .. } => {
            let index = recorded_at.partition_point(|&end| end < time);
            (index, *recorded_at.get(index)?)
        }
        _ => {
            let index = intervals.partition_point(|interval| interval.end < time);
            (index, intervals.get(index)?.end)
        }
    };
    let interval = intervals[index];
    // An interpolated value need not be as long as the share of the gap that it stands for.
    let stands_in = matches!(output, Output::Joined { .. }) && interval.origin != Origin::Measured;
    (stands_in || end - interval.duration <= time).then_some(interval.duration)
}

/// The true intervals that damage did not leave whole, each with its place in its run of them.
#[derive(Debug, Default)]
pub(crate) struct DamagedIntervals(Vec<(Interval, usize)>);

impl DamagedIntervals {
    pub fn new(clean: &[Interval], damaged: &RrSeries) -> Self {
        let mut left = damaged.intervals().iter().peekable();
        let (mut found, mut place) = (Vec::new(), 0);
        for truth in clean {
            while left.next_if(|interval| interval.end < truth.end - SAME_TIME).is_some() {}
            let is_same = |interval: &&Interval| {
                (interval.end - truth.end).abs().max((interval.duration - truth.duration).abs())
                    <= SAME_TIME
            };
            if left.peek().is_some_and(is_same) {
                place = 0;
            } else {
                found.push((*truth, place));
                place += 1;
            }
        }
        Self(found)
    }
}

#[cfg(test)]
mod tests {
    use rrbench_core::testing::{assert_close, series_ms};

    use super::*;

    #[test]
    fn only_damaged_intervals_are_scored() {
        let (clean, damaged) =
            (series_ms(&[900.0, 800.0, 1000.0, 700.0]), series_ms(&[900.0, 1800.0, 700.0]));
        let lost = DamagedIntervals::new(clean.intervals(), &damaged);
        let halved = Output::Series(series_ms(&[900.0, 900.0, 900.0, 700.0]));
        let outcome = CorrectionTotals::new(&damaged, &lost, Some(&halved), 0.5);
        let means = outcome.interval_errors.map(|errors| errors.means().unwrap());
        assert_close(
            means.as_flattened(),
            &[0.0, 1e4, 11.25, 100.0, 1e4, 12.5, -100.0, 1e4, 10.0],
            1e-9,
        );

        let mut packed = Vec::new();
        outcome.pack(&mut packed);
        assert_eq!(
            (packed.len(), CorrectionTotals::unpack(&packed)),
            (CorrectionTotals::WIDTH, vec![outcome])
        );

        let removed = CorrectionTotals::new(
            &damaged,
            &lost,
            Some(&Output::Series(damaged.keeping(|i| i != 1))),
            0.0,
        );
        assert!(removed.interval_errors[0].means().unwrap()[0].is_nan());
        assert_eq!(removed.changed, 1.0);
    }
}
