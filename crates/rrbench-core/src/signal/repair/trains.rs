//! Artefacts that a machine repeats on its own clock, such as an MRI scanner's for each volume or
//! slice. Each is taken out by subtracting the median of the others.

use std::cmp::Reverse;
use std::ops::Range;

use rayon::prelude::*;

use crate::numeric::stats::{dot, median};
use crate::signal::peaks::{around, highest, samples_in, summit};

/// In seconds: the periods that are sought, and the blocks in which edges are compared.
const PERIODS: Range<f64> = 0.03..5.0;
const BLOCK: f64 = 2.0;

/// An edge has this share of the steepest step in its block, and this many times the mean step.
/// Hum has no edges.
const LEAST_SHARE: f64 = 0.3;
const LEAST_PROMINENCE: f64 = 2.5;

/// Steps are taken over about this many seconds, or hiss would move the edges.
const STEP: f64 = 0.004;

/// The next repeat is among this many edges.
const FOLLOWERS: usize = 16;

/// A repeat is on time within this many samples, or seconds if that is more.
const SLACK: f64 = 0.75;
const LEAST_SLACK: f64 = 0.0015;

/// A train has this many repeats, and ends where more than so many in a row are missing.
const FEWEST_REPEATS: usize = 16;
const MOST_MISSED: usize = 3;

/// Trains whose periods differ by less than this share come from one machine.
const SAME_PERIOD: f64 = 0.01;

/// Of the repeats this far on each side, so many make up the median. They are those that were
/// sampled at the most like moments, as an artefact is too sharp to be interpolated.
const REACH: usize = 60;
const AVERAGED: [usize; 2] = [7, 17];

/// In samples: moments that are nearer than this are equal.
const SCATTER: f64 = 0.05;

/// A repeat with less of the median in it was left out by the machine. Sizes that stray by less than
/// the next are the heart's doing, and are taken as equal.
const LEAST_SIZE: f64 = 0.4;
const STEADY_SIZE: f64 = 0.07;

/// In samples.
#[derive(Debug, Clone, Copy)]
pub(super) struct Train {
    pub first: f64,
    pub period: f64,
    pub repeats: usize,
}

/// The trains of each period, with those that have the most repeats first.
pub(super) fn find(samples: &[f64], rate: f64) -> Vec<Vec<Train>> {
    // An artefact may have two like edges in one direction, of which either can be the steeper.
    let mut all = [1.0, -1.0].map(|sign| groups(&edges(samples, rate, sign), rate)).concat();
    all.sort_by_key(|group| Reverse(group.iter().map(|train| train.repeats).sum::<usize>()));
    all.dedup_by(|a, b| a[0].is_like(&b[0]));
    all
}

fn groups(edges: &[f64], rate: f64) -> Vec<Vec<Train>> {
    let slack = SLACK.max(LEAST_SLACK * rate);
    let (mut is_taken, mut groups) = (vec![false; edges.len()], Vec::<Vec<Train>>::new());
    for first in 0..edges.len() {
        if is_taken[first] {
            continue;
        }
        let seconds = (first + 1..edges.len()).take(FOLLOWERS);
        let mut seconds =
            seconds.filter(|&k| PERIODS.contains(&((edges[k] - edges[first]) / rate)));
        let Some((train, members)) = seconds.find_map(|k| follow(edges, [first, k], slack)) else {
            continue;
        };
        let (train, members) = finer(train, edges, rate, slack).unwrap_or((train, members));
        let train = train.widened();
        members.iter().for_each(|&k| is_taken[k] = true);
        match groups.iter_mut().find(|group| group[0].is_like(&train)) {
            Some(group) => match group.last_mut() {
                // An artefact with several edges gives a train for each.
                Some(last) if train.at(train.repeats / 2) < last.at(last.repeats) => {
                    let repeats = (train.at(train.repeats) - last.first) / last.period;
                    last.repeats = last.repeats.max(repeats as usize);
                }
                _ => group.push(train),
            },
            None => groups.push(vec![train]),
        }
    }
    groups
}

/// The places of the steepest rises, or with a negative `sign`, falls.
fn edges(samples: &[f64], rate: f64, sign: f64) -> Vec<f64> {
    let (block, reach) = (samples_in(BLOCK, rate), samples_in(PERIODS.start / 2.0, rate));
    let lag = lag(rate);
    let in_block = |index: usize| {
        let start = (index * block).saturating_sub(reach);
        let part = &samples[start..samples.len().min((index + 1) * block + reach + lag)];
        let steps: Vec<f64> =
            part.iter().zip(part.iter().skip(lag)).map(|(a, b)| sign * (b - a)).collect();
        let (top, total) = steps
            .iter()
            .fold((0.0, 0.0), |(top, total), &step| (step.max(top), total + step.abs().max(0.0)));
        let least = (LEAST_SHARE * top).max(LEAST_PROMINENCE * total / steps.len() as f64);
        let own = index * block - start..steps.len().min((index + 1) * block - start);
        let is_edge = |&k: &usize| {
            steps[k] > least && highest(around(k, reach, steps.len()), |j| steps[j]) == k
        };
        own.filter(is_edge).map(|k| start as f64 + summit(&steps, k)).collect::<Vec<_>>()
    };
    (0..samples.len().div_ceil(block)).into_par_iter().flat_map_iter(in_block).collect()
}

/// A beat that hides an early repeat lets a multiple of the period be found first.
fn finer(coarse: Train, edges: &[f64], rate: f64, slack: f64) -> Option<(Train, Vec<usize>)> {
    let edge = |train: &Train, number: usize| edge_at(edges, train.at(number), slack);
    let is_dense = |train: &Train, numbers: Range<usize>| {
        4 * numbers.clone().filter_map(|k| edge(train, k)).count() >= 3 * numbers.len()
    };
    let divided = |parts: usize| Train {
        period: coarse.period / parts as f64,
        repeats: (coarse.repeats - 1) * parts + 1,
        ..coarse
    };
    let mut all = (2..=(coarse.period / rate / PERIODS.start) as usize).rev().map(divided);
    let train = all.find(|own| {
        [1, 2, 3]
            .map(|quarter| quarter * own.repeats / 4)
            .into_iter()
            .any(|start| is_dense(own, start..start + FEWEST_REPEATS))
    })?;
    let mut dense = (0..train.repeats).filter(|&k| is_dense(&train, k..k + 4));
    let (first, last) = (dense.next()?, dense.next_back()? + 3);
    let train = Train { first: train.at(first), repeats: last + 1 - first, ..train };
    Some((train, (0..train.repeats).filter_map(|k| edge(&train, k)).collect()))
}

fn edge_at(edges: &[f64], place: f64, slack: f64) -> Option<usize> {
    let next = edges.partition_point(|&edge| edge < place - slack);
    (*edges.get(next)? <= place + slack).then_some(next)
}

/// The train that starts with two of the `edges`, and the edges in it.
fn follow(edges: &[f64], [first, second]: [usize; 2], slack: f64) -> Option<(Train, Vec<usize>)> {
    let mut train = Train { first: edges[first], period: edges[second] - edges[first], repeats: 2 };
    // The sums for a line through the edges: of 1, the number, its square, the place, and the product.
    let mut sums = [2.0, 1.0, 1.0, train.period, train.period];
    let (mut members, mut next) = (Vec::new(), second);
    for number in 2.. {
        let (x, expected) = (number as f64, train.at(number));
        // A line through few edges is rough.
        let slack = slack * (1.0 + 2.0 / x);
        next += edges[next..].iter().take_while(|&&edge| edge < expected - slack).count();
        if edges.get(next).is_some_and(|&edge| edge <= expected + slack) {
            let y = edges[next] - edges[first];
            sums.iter_mut().zip([1.0, x, x * x, y, x * y]).for_each(|(sum, term)| *sum += term);
            let [count, xs, squares, ys, products] = sums;
            let period = (count * products - xs * ys) / (count * squares - xs * xs);
            train = Train {
                first: edges[first] + (ys - period * xs) / count,
                period,
                repeats: number + 1,
            };
            members.push(next);
        } else if number < 4 || number >= train.repeats + MOST_MISSED {
            break;
        }
    }
    (members.len() + 2 >= FEWEST_REPEATS).then(|| {
        members.push(second);
        (train, members)
    })
}

impl Train {
    fn is_like(&self, other: &Self) -> bool {
        (self.period / other.period - 1.0).abs() < SAME_PERIOD
    }

    fn at(&self, number: usize) -> f64 {
        self.first + number as f64 * self.period
    }

    /// A beat may have hidden the edges of the first repeats or the last. Those that are not there
    /// are known by their size.
    fn widened(self) -> Self {
        let more = MOST_MISSED.min((self.first / self.period + 0.01) as usize);
        let first = self.first - more as f64 * self.period;
        Self { first, repeats: self.repeats + more + MOST_MISSED, ..self }
    }

    /// It may reach past the signal's end.
    pub fn span(&self) -> Range<usize> {
        (self.first - self.period / 2.0) as usize
            ..(self.at(self.repeats) - self.period / 2.0) as usize
    }

    /// Takes it out of `samples`, which start at the sample `offset` of the signal.
    pub fn subtract(&self, samples: &mut [f64], offset: usize, rate: f64) {
        let place = |number: usize| self.at(number) - self.period / 2.0 - offset as f64;
        let bound = |number: usize| (place(number).max(0.0) as usize).min(samples.len());
        let artefact = |number: usize| {
            let own = bound(number)..bound(number + 1);
            let moved = |other: usize| {
                let distance = (other as f64 - number as f64) * self.period;
                let start = usize::try_from(own.start as isize + distance.round() as isize).ok()?;
                let part = samples.get(start..start + own.len())?;
                // Equals are taken from all over, as a heart may keep step with a few in a row.
                let unlikeness =
                    (distance - distance.round()).abs() + SCATTER * (0.618 * other as f64).fract();
                Some((unlikeness, part))
            };
            let others = around(number, REACH, self.repeats).filter(|&other| other != number);
            let mut others: Vec<(f64, &[f64])> =
                others.filter(|_| own.len() > 1).filter_map(moved).collect();
            others.sort_by(|a, b| a.0.total_cmp(&b.0));
            let count = (others.len() / 3).clamp(AVERAGED[0], AVERAGED[1]);
            let whole = others.iter().map(|other| other.1).filter(|part| !dot(part, part).is_nan());
            let shape = median_shape(whole.take(count).collect());
            (size(&samples[own.clone()], &shape, lag(rate)), own.start, shape)
        };
        let inside = (0..self.repeats).take_while(|&number| bound(number) < samples.len()).count();
        let artefacts: Vec<_> = (0..inside).into_par_iter().map(artefact).collect();
        let present = || artefacts.iter().filter(|own| own.0 > LEAST_SIZE);
        let strays = median(&mut present().map(|own| (own.0 - 1.0).abs()).collect::<Vec<_>>());
        for (size, start, shape) in present() {
            let size = if strays > STEADY_SIZE { *size } else { 1.0 };
            samples[*start..].iter_mut().zip(shape).for_each(|(value, own)| *value -= size * own);
        }
    }
}

/// It starts and ends at 0, so that taking it out leaves no step.
fn median_shape(parts: Vec<&[f64]>) -> Vec<f64> {
    let levels: Vec<f64> = parts.iter().map(|part| median(&mut part.to_vec())).collect();
    let mut column = Vec::new();
    let at = |k: usize| {
        column.clear();
        column.extend(parts.iter().zip(&levels).map(|(part, level)| part[k] - level));
        median(&mut column)
    };
    let shape: Vec<f64> = (0..parts.first().map_or(0, |part| part.len())).map(at).collect();
    let line =
        |k: usize| shape[0] + (shape[shape.len() - 1] - shape[0]) * k as f64 / shape.len() as f64;
    shape.iter().enumerate().map(|(k, value)| value - line(k)).collect()
}

/// How much of the `shape` is in the `part`, by its sharpest bends, which a heart adds little to.
fn size(part: &[f64], shape: &[f64], lag: usize) -> f64 {
    let bend = |values: &[f64], k: usize| values[k] - 2.0 * values[k + lag] + values[k + 2 * lag];
    let places = 0..shape.len().saturating_sub(2 * lag);
    let least = LEAST_SHARE * places.clone().map(|k| bend(shape, k).abs()).fold(0.0, f64::max);
    let sharp = places.filter(|&k| bend(shape, k).abs() > least);
    let product = |values| sharp.clone().map(|k| bend(values, k) * bend(shape, k)).sum::<f64>();
    product(part) / product(shape)
}

fn lag(rate: f64) -> usize {
    ((STEP * rate) as usize).max(1)
}
