//! A complete series under one reading of the recording, and its draw given the model.

use super::component::{IntervalSite, Part};
use super::model::{FAST, Model, SLOW};
use super::step::{Step, StepKind};
use super::track::Slot;
use crate::numeric::banded::Banded;

/// Made-up intervals that lead up to each stretch.
const LEAD_IN: usize = 6;

/// No drawn interval is shorter than this share of the mean of its gap.
const SHORTEST_DRAW: f64 = 0.5;

/// Innovations that change when one beat moves.
const REACH: usize = FAST + 2;

/// Something of a row that is drawn. The fast component is whatever the others leave.
#[derive(Debug, Clone, Copy)]
enum Unknown {
    /// Its slow component.
    Slow,
    /// The beat that closes it, so that the next row makes up for it.
    Beat,
    /// Its length alone.
    Length,
}

/// One step of a draw.
#[derive(Debug)]
pub(super) struct Drawn<'a> {
    pub step: Step,
    pub intervals: &'a [f64],
}

#[derive(Debug, Default)]
pub(super) struct Completion {
    pub path: Vec<Step>,
    pub rows: Vec<IntervalSite>,
    pub slow: Part,
    pub fast: Part,
    intervals: Vec<f64>,
    /// The first row of each step.
    starts: Vec<usize>,
    /// In the order of their rows.
    unknowns: Vec<(usize, Unknown)>,
    /// Behind the latest draw.
    noise: Vec<f64>,
}

impl Completion {
    /// Lays out `path` with each gap in equal parts. `clock` has the time of each beat, in epochs.
    pub fn new(path: Vec<Step>, slots: &[Slot], clock: &[f64]) -> Self {
        let mut new = Self::default();
        let mut is_broken = true;
        for step in &path {
            let (start, end) = (clock[step.from], clock[step.to]);
            if is_broken && step.kind != StepKind::Open {
                let row = IntervalSite { epoch: start as usize, is_lead_in: true };
                (0..LEAD_IN)
                    .for_each(|_| new.push(row, slots[step.from].period, Some(Unknown::Length)));
            }
            is_broken = step.kind == StepKind::Open;
            new.starts.push(new.rows.len());
            let length = step.duration(slots) / step.count as f64;
            for index in 0..step.count {
                let time = start + (end - start) * (index as f64 + 0.5) / step.count as f64;
                let unknown = match step.kind {
                    StepKind::Reset => Some(Unknown::Length),
                    _ => (index + 1 < step.count).then_some(Unknown::Beat),
                };
                new.push(IntervalSite { epoch: time as usize, is_lead_in: false }, length, unknown);
            }
        }
        Self { path, ..new }
    }

    fn push(&mut self, row: IntervalSite, length: f64, unknown: Option<Unknown>) {
        let index = self.rows.len();
        self.unknowns.push((index, Unknown::Slow));
        self.unknowns.extend(unknown.map(|unknown| (index, unknown)));
        self.rows.push(row);
        for (part, value) in [(&mut self.slow, length), (&mut self.fast, 0.0)] {
            part.values.push(value);
            part.weights.push(1.0);
        }
        self.intervals.push(length);
    }

    /// Takes over the weights of the steps that `earlier` has too, so that the chain goes on.
    pub fn inherit(&mut self, earlier: &Self) {
        let mut old = earlier.path.iter().zip(&earlier.starts).peekable();
        for (step, &start) in self.path.iter().zip(&self.starts) {
            while old.next_if(|(old, _)| old.from < step.from).is_some() {}
            if let Some((_, &was)) = old.next_if(|(old, _)| *old == step) {
                for (part, old) in
                    [(&mut self.slow, &earlier.slow), (&mut self.fast, &earlier.fast)]
                {
                    part.weights[start..][..step.count]
                        .copy_from_slice(&old.weights[was..][..step.count]);
                }
            }
        }
    }

    pub fn steps(&self) -> impl Iterator<Item = Drawn<'_>> {
        self.path.iter().zip(&self.starts).map(move |(&step, &start)| Drawn {
            step,
            intervals: &self.intervals[start..][..step.count],
        })
    }

    /// Draws all unknowns at once; `noise` is standard normal. They are jointly Gaussian, and each
    /// touches only the innovations within `REACH` of it, so their precision matrix is banded.
    pub fn draw(&mut self, model: &Model, matrix: &mut Banded, noise: impl FnMut() -> f64) {
        let mut shifts = self.pose(model, matrix);
        self.noise.clear();
        if matrix.whiten(&mut shifts) {
            self.noise.extend(std::iter::repeat_with(noise).take(shifts.len()));
            shifts.iter_mut().zip(&self.noise).for_each(|(shift, noise)| *shift += noise);
            matrix.colour(&mut shifts);
            self.shift(shifts);
        }
    }

    /// Turns the latest draw, which used `matrix`, into the one with the opposite noise.
    pub fn mirror(&mut self, matrix: &Banded) {
        let mut shifts: Vec<f64> = self.noise.drain(..).map(|noise| -2.0 * noise).collect();
        matrix.colour(&mut shifts);
        self.shift(shifts);
    }

    fn shift(&mut self, shifts: Vec<f64>) {
        for (&(row, unknown), shift) in self.unknowns.iter().zip(shifts) {
            match unknown {
                Unknown::Slow => self.slow.values[row] += shift,
                Unknown::Length => self.intervals[row] += shift,
                Unknown::Beat => {
                    self.intervals[row] += shift;
                    self.intervals[row + 1] -= shift;
                }
            }
        }
        for (step, &start) in self.path.iter().zip(&self.starts) {
            if step.kind == StepKind::Filled {
                keep_positive(&mut self.intervals[start..][..step.count]);
            }
        }
        for (row, fast) in self.fast.values.iter_mut().enumerate() {
            *fast = self.intervals[row] - self.slow.values[row];
        }
    }

    /// Writes the precision of the unknowns to `matrix`, and gives the log density's slope along each.
    fn pose(&self, model: &Model, matrix: &mut Banded) -> Vec<f64> {
        let slow = model.slow.terms::<{ SLOW + 1 }>(&self.rows, &self.slow);
        let fast = model.fast.terms::<REACH>(&self.rows, &self.fast);
        matrix.clear();
        let (mut slopes, mut nearest) = (Vec::with_capacity(self.unknowns.len()), 0);
        for (index, &(row, unknown)) in self.unknowns.iter().enumerate() {
            let (own, next) = (&fast[row], &fast[row + 1]);
            // The precision between this unknown and the fast values from the next row backwards,
            // and between it and the slow values from its own row backwards.
            let (mut with_fast, mut with_slow) = ([next.precisions[1]; REACH + 1], [0.0; REACH]);
            with_fast[1..].copy_from_slice(&own.precisions);
            slopes.push(match unknown {
                Unknown::Length => -own.slope,
                Unknown::Beat => {
                    with_fast.iter_mut().zip(next.precisions).for_each(|(sum, next)| *sum -= next);
                    next.slope - own.slope
                }
                Unknown::Slow => {
                    with_fast = with_fast.map(|precision| -precision);
                    with_slow[..=SLOW].copy_from_slice(&slow[row].precisions);
                    own.slope - slow[row].slope
                }
            });
            while self.unknowns[nearest].0 + REACH <= row {
                nearest += 1;
            }
            matrix.push_row(self.unknowns[nearest..=index].iter().map(|&(earlier, other)| {
                let back = row - earlier;
                match other {
                    Unknown::Length => with_fast[back + 1],
                    Unknown::Beat => with_fast[back + 1] - with_fast[back],
                    Unknown::Slow => with_slow[back] - with_fast[back + 1],
                }
            }));
        }
        slopes
    }
}

/// Pulls a wild draw towards equal parts, which keeps its sum.
fn keep_positive(intervals: &mut [f64]) {
    let mean = intervals.iter().sum::<f64>() / intervals.len() as f64;
    let shortest = intervals.iter().copied().fold(mean, f64::min);
    if shortest < SHORTEST_DRAW * mean {
        let pull = (1.0 - SHORTEST_DRAW) * mean / (mean - shortest);
        intervals.iter_mut().for_each(|interval| *interval = mean + pull * (*interval - mean));
    }
}

#[cfg(test)]
mod tests {
    use super::super::track::slots;
    use super::*;
    use crate::series::RrSeries;
    use crate::testing::{Expected, assert_close};

    #[test]
    fn draws_agree_with_dense_gaussian_conditioning() {
        for case in Expected::load("posterior") {
            let mut model = Model::new(case.number("mean"), case.number("spread"), 1);
            model.slow.coefficients = case.list("slow").try_into().unwrap();
            model.fast.coefficients = case.list("fast").try_into().unwrap();
            let slots = slots(&RrSeries::from_durations(&case.list("sums")).unwrap(), 30.0);
            let step = |(from, count)| Step {
                from,
                to: from + 1,
                kind: StepKind::Filled,
                count: count as usize,
                premature: 0,
            };
            let path = case.list("counts").into_iter().enumerate().map(step).collect();
            let mut completion = Completion::new(path, &slots, &vec![0.0; slots.len() + 1]);
            let unknowns = completion.unknowns.len();
            // A draw is linear in its noise, so unit noises give the covariance exactly.
            let mut with_unit = |unit: usize| {
                let mut noise = (0..).map(|k| f64::from(k == unit));
                completion.draw(&model, &mut Banded::default(), || noise.next().unwrap());
                completion.intervals[LEAD_IN..].to_vec()
            };
            let means = with_unit(unknowns);
            let mut variances = vec![0.0; means.len()];
            for drawn in (0..unknowns).map(with_unit) {
                for (row, variance) in variances.iter_mut().enumerate() {
                    *variance += 1e4 * (drawn[row] - means[row]).powi(2);
                }
            }
            assert_close(&means, &case.list("means"), 1e-8);
            assert_close(&variances, &case.list("variances"), 1e-8);

            let (mut matrix, mut noise) = (Banded::default(), (0..).map(|k| f64::from(k).sin()));
            completion.draw(&model, &mut matrix, || noise.next().unwrap());
            let opposite = completion.intervals[LEAD_IN..].iter().zip(&means);
            let opposite: Vec<f64> = opposite.map(|(drawn, mean)| 2.0 * mean - drawn).collect();
            completion.mirror(&matrix);
            assert_close(&completion.intervals[LEAD_IN..], &opposite, 1e-8);
        }
    }
}
