//! The Gibbs sampler: draws the missing beats given the model, then the model given the beats.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::faults::{Kind, Rates, Step};
use super::filter::{Local, ORDER};
use super::lattice::Guide;
use super::model::{EPOCH, Model, Row};
use super::track::{LEAST_SPREAD, Slot};
use crate::numeric::banded::Banded;
use crate::numeric::stats::{dot, median};
use crate::seed::Stream;

/// Made-up intervals that lead up to each stretch, and the precision of their innovations.
const LEAD_IN: usize = 6;
const LEAD_IN_WEIGHT: f64 = 0.4;

/// No drawn interval is shorter than this share of the mean of its gap.
const SHORTEST_DRAW: f64 = 0.5;

/// The error that a fitted model adds to a forecast, as a share of it.
const FITTED_DOUBT: f64 = 0.005;

/// Innovations that change when one beat moves.
const REACH: usize = ORDER + 2;

/// Something that a sweep draws.
#[derive(Debug, Clone, Copy)]
struct Unknown {
    row: usize,
    /// The beat that closes the row, so that the next row makes up for it; or else the row's
    /// length alone.
    is_beat: bool,
}

/// A complete series under one reading of the recording.
#[derive(Debug, Default)]
struct Completion {
    path: Vec<Step>,
    /// The first row of each step.
    starts: Vec<usize>,
    /// `ORDER` copies of the mean, then the length of each row.
    series: Vec<f64>,
    rows: Vec<Row>,
    unknowns: Vec<Unknown>,
}

pub(super) struct Sampler<'a> {
    slots: &'a [Slot],
    /// The time of each beat, in epochs.
    clock: Vec<f64>,
    model: Model,
    now: Completion,
    matrix: Banded,
    innovations: Vec<f64>,
}

impl<'a> Sampler<'a> {
    pub fn new(slots: &'a [Slot]) -> Self {
        let mut clock = vec![0.0];
        for (index, slot) in slots.iter().enumerate() {
            clock.push(clock[index] + if slot.is_open { 2.0 } else { slot.periods() / EPOCH });
        }
        let typical = |of: fn(&Slot) -> f64| median(&mut slots.iter().map(of).collect::<Vec<_>>());
        let epochs = clock[slots.len()] as usize + 1;
        let model = Model::new(typical(|slot| slot.period), typical(|slot| slot.spread), epochs);
        Self {
            slots,
            clock,
            model,
            now: Completion::default(),
            matrix: Banded::default(),
            innovations: Vec::new(),
        }
    }

    /// One round of draws under the reading `path`.
    pub fn sweep(&mut self, path: Vec<Step>, rng: &mut Stream) {
        if path != self.now.path {
            self.now = self.complete(path);
        }
        self.draw_unknowns(rng);
        self.model.update(&self.now.series, &mut self.now.rows, &mut self.innovations, rng);
    }

    /// Sweeps under readings from `read`, and gives the mean model as a guide to a new search.
    pub fn fit(
        &mut self,
        sweeps: usize,
        mut read: impl FnMut(&mut Stream) -> Vec<Step>,
        rng: &mut Stream,
    ) -> Guide {
        let kept = sweeps.div_ceil(2);
        let (mut coefficients, mut mean) = ([0.0; ORDER], 0.0);
        let mut scales = vec![0.0; self.clock[self.slots.len()] as usize + 1];
        for sweep in 0..sweeps {
            self.sweep(read(rng), rng);
            if sweep + kept >= sweeps {
                let drawn = self.model.coefficients.iter().rev();
                coefficients
                    .iter_mut()
                    .zip(drawn)
                    .for_each(|(sum, drawn)| *sum += drawn / kept as f64);
                mean += self.model.mean / kept as f64;
                for (epoch, scale) in scales.iter_mut().enumerate() {
                    *scale += self.model.spread(epoch) / kept as f64;
                }
            }
        }
        // An explosive fit would overflow across a long gap.
        while !is_tame(&coefficients) {
            coefficients.iter_mut().zip(1..).for_each(|(value, lag)| *value *= 0.98f64.powi(lag));
        }
        let local = |(slot, ends): (&Slot, &[f64])| {
            let epochs = &scales[ends[0] as usize..=ends[1] as usize];
            let scale = epochs.iter().sum::<f64>() / epochs.len() as f64;
            Local { mean, scale: scale.max(LEAST_SPREAD * slot.period) }
        };
        let locals = self.slots.iter().zip(self.clock.windows(2)).map(local).collect();
        Guide {
            coefficients,
            locals,
            doubt: FITTED_DOUBT,
            rates: Rates::along(&self.now.path, self.slots),
        }
    }

    /// Each step of the latest sweep, with its intervals.
    pub fn steps(&self) -> impl Iterator<Item = (Step, &[f64])> {
        let Completion { path, starts, series, .. } = &self.now;
        path.iter().zip(starts).map(|(step, start)| (*step, &series[ORDER + start..][..step.count]))
    }

    /// Lays out `path`. Steps that the last reading had too keep their draws.
    fn complete(&self, path: Vec<Step>) -> Completion {
        let mut next = Completion { series: vec![0.0; ORDER], ..Completion::default() };
        let mut old = self.now.path.iter().zip(&self.now.starts).peekable();
        let mut is_broken = true;
        for step in &path {
            let (start, end) = (self.clock[step.from], self.clock[step.to]);
            if is_broken && step.kind != Kind::Open {
                for _ in 0..LEAD_IN {
                    next.unknowns.push(Unknown { row: next.rows.len(), is_beat: false });
                    next.rows.push(Row {
                        epoch: start as usize,
                        weight: LEAD_IN_WEIGHT,
                        is_lead_in: true,
                    });
                    next.series.push(self.slots[step.from].period);
                }
            }
            is_broken = step.kind == Kind::Open;
            let first = next.rows.len();
            next.starts.push(first);
            let is_beat = step.kind != Kind::Reset;
            let unknowns = first..first + step.count.saturating_sub(is_beat.into());
            next.unknowns.extend(unknowns.map(|row| Unknown { row, is_beat }));
            while old.next_if(|(old, _)| old.from < step.from).is_some() {}
            if let Some((_, &was)) = old.next_if(|(old, _)| *old == step) {
                next.rows.extend(&self.now.rows[was..][..step.count]);
                next.series.extend(&self.now.series[ORDER + was..][..step.count]);
                continue;
            }
            for index in 0..step.count {
                let time = start + (end - start) * (index as f64 + 0.5) / step.count as f64;
                next.rows.push(Row { epoch: time as usize, weight: 1.0, is_lead_in: false });
                next.series.push(step.duration(self.slots) / step.count as f64);
            }
        }
        Completion { path, ..next }
    }

    /// Draws all unknowns at once. They are jointly Gaussian, and each one touches only the
    /// innovations within `REACH` of it, so their precision matrix is banded.
    fn draw_unknowns(&mut self, rng: &mut Stream) {
        let Completion { series, rows, unknowns, path, starts } = &mut self.now;
        series[..ORDER].fill(self.model.mean);
        self.model.innovations(series, &mut self.innovations);
        // What one unit more of an interval, or of a beat's time, adds to the innovations.
        let of_interval: [f64; REACH] = std::array::from_fn(|lag| match lag {
            0 => 1.0,
            1..=ORDER => -self.model.coefficients[ORDER - lag],
            _ => 0.0,
        });
        let of_beat: [f64; REACH] = std::array::from_fn(|lag| {
            of_interval[lag] - lag.checked_sub(1).map_or(0.0, |lag| of_interval[lag])
        });
        let effect = |unknown: &Unknown| if unknown.is_beat { &of_beat } else { &of_interval };
        self.matrix.clear();
        let (mut shifts, mut nearest) = (Vec::with_capacity(unknowns.len()), 0);
        for (index, unknown) in unknowns.iter().enumerate() {
            let weighted: [f64; REACH] = std::array::from_fn(|lag| {
                rows.get(unknown.row + lag)
                    .map_or(0.0, |row| self.model.precision(row) * effect(unknown)[lag])
            });
            while unknowns[nearest].row + REACH <= unknown.row {
                nearest += 1;
            }
            let near = unknowns[nearest..=index].iter();
            self.matrix.push_row(
                near.map(|other| dot(&weighted, &effect(other)[unknown.row - other.row..])),
            );
            shifts.push(-dot(&weighted, &self.innovations[unknown.row..]));
        }
        if !self.matrix.draw(&mut shifts, || rng.sample(StandardNormal)) {
            return;
        }
        let intervals = &mut series[ORDER..];
        for (unknown, shift) in unknowns.iter().zip(shifts) {
            intervals[unknown.row] += shift;
            if unknown.is_beat {
                intervals[unknown.row + 1] -= shift;
            }
        }
        for (step, &start) in path.iter().zip(&*starts) {
            if step.kind == Kind::Filled {
                keep_positive(&mut intervals[start..][..step.count]);
            }
        }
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

/// Whether the autoregression is stationary, by Levinson's recursion run backwards.
fn is_tame(coefficients: &[f64; ORDER]) -> bool {
    let mut a = *coefficients;
    for order in (0..ORDER).rev() {
        let (reflection, longer) = (a[order], a);
        if reflection.abs() >= 1.0 {
            return false;
        }
        for lag in 0..order {
            a[lag] = (longer[lag] + reflection * longer[order - 1 - lag])
                / (1.0 - reflection * reflection);
        }
    }
    true
}
