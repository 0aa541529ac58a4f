//! The person's normal beat, minute by minute. It is the class of like beats that is common, not
//! premature and narrow, so it need not be the largest class.

use std::ops::Range;

use rayon::prelude::*;

use super::leads::{Leads, View, standard, weighted};
use crate::numeric::stats::{dot, median, quantile};
use crate::timing::Beat;

/// Beats that share a normal beat. Twice as many around them give it.
pub(super) const BLOCK: usize = 32;

/// Beats within this misfit of one of them are a class. Noise widens that.
const ALIKE: f64 = 0.05;

/// Every so many beats found a class. Bigeminy and trigeminy do not keep step with it.
const FOUNDERS: usize = 5;

/// A class with less of the beats is the normal one only if there is no other.
const LEAST_SHARE: f64 = 0.15;

/// What an e-fold of prematurity and of width costs a class, in e-folds of its share.
const PREMATURITY_COST: f64 = 4.0;
const WIDTH_COST: f64 = 2.5;

/// Beyond these, prematurity says no more. An escape beat is late, and is not normal for that.
const PREMATURITIES: [f64; 2] = [-0.2, 0.4];

/// A block whose beats are this much wider and faster than the recording's, as logarithms, is a run
/// of ventricular beats.
const WIDER: f64 = 0.25;
const FASTER: f64 = 0.25;

/// A beat is premature if the next interval is longer than its own by this much, as a logarithm.
pub(super) const PREMATURE: f64 = 0.15;

/// Where a beat lies in the rhythm.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pace {
    /// The logarithms of the interval before it, and of the next one over that.
    log_interval: f64,
    pub prematurity: f64,
}

impl Pace {
    pub fn of_run(run: &[Beat]) -> impl Iterator<Item = Self> {
        let log_interval = |k: usize| {
            let first = k.saturating_sub(1).min(run.len().saturating_sub(2));
            run.get(first + 1).map_or(0.0, |next| (next.time - run[first].time).ln())
        };
        (0..run.len()).map(move |k| Self {
            log_interval: log_interval(k),
            prematurity: log_interval(k + 1) - log_interval(k),
        })
    }
}

#[derive(Debug, Clone)]
pub(super) struct Normal {
    /// For each lead: the beat, what comes before it, and how far beats repeat there at all.
    pub shapes: Vec<Vec<f64>>,
    pub flanks: Vec<Vec<f64>>,
    pub weights: Vec<f64>,
    log_width: f64,
    log_interval: f64,
}

impl Normal {
    pub fn keeps_pace(&self, pace: Pace) -> bool {
        pace.prematurity < PREMATURE && pace.log_interval > self.log_interval - PREMATURE
    }
}

/// The beats that give a block its normal one.
pub(super) fn pool(block: usize, beats: usize) -> Range<usize> {
    let start = (block * BLOCK).saturating_sub(BLOCK / 2).min(beats.saturating_sub(2 * BLOCK));
    start..beats.min(start + 2 * BLOCK)
}

pub(super) fn of_blocks(leads: &Leads, times: &[f64], paces: &[Pace]) -> Vec<Normal> {
    let of_block = |block: usize| {
        let pool = pool(block, times.len());
        let views: Vec<View> = times[pool.clone()].iter().map(|&time| leads.view(time)).collect();
        of_pool(&views, &paces[pool])
    };
    let mut normals: Vec<Normal> =
        (0..times.len().div_ceil(BLOCK)).into_par_iter().map(of_block).collect();
    let typical = |of: fn(&Normal) -> f64| median(&mut normals.iter().map(of).collect::<Vec<_>>());
    let (width, interval) = (typical(|own| own.log_width), typical(|own| own.log_interval));
    let (runs, sound): (Vec<usize>, Vec<usize>) = (0..normals.len()).partition(|&k| {
        normals[k].log_width > width + WIDER && normals[k].log_interval < interval - FASTER
    });
    for block in runs {
        if let Some(&nearest) = sound.iter().min_by_key(|other| other.abs_diff(block)) {
            normals[block] = normals[nearest].clone();
        }
    }
    normals
}

fn of_pool(views: &[View], paces: &[Pace]) -> Normal {
    let shapes: Vec<Vec<Vec<f64>>> = views.iter().map(View::shapes).collect();
    let (count, leads) = (shapes.len(), 0..shapes[0].len());
    let misfit = |a: usize, b: usize, lead: usize| match (&shapes[a][lead], &shapes[b][lead]) {
        (a, b) if a.is_empty() || b.is_empty() => f64::NAN,
        (a, b) => 1.0 - dot(a, b),
    };
    let weight = |lead: usize| {
        let to_next = |k: usize| (k + 1..k + 4).map(|j| misfit(k, j, lead)).fold(1.0, f64::min);
        1.0 / (ALIKE + median(&mut (0..count - 3).step_by(2).map(to_next).collect::<Vec<_>>()))
    };
    let weights: Vec<f64> = leads.clone().map(weight).collect();
    let row = |founder: usize| -> Vec<f64> {
        let to = |k: usize| weighted(leads.clone().map(|lead| misfit(founder, k, lead)), &weights);
        (0..count).map(to).collect()
    };
    let mut rows: Vec<Vec<f64>> = (0..count).step_by(FOUNDERS).map(row).collect();
    let mut spreads: Vec<f64> = rows.iter().map(|row| quantile(&mut row.clone(), 0.3)).collect();
    let alike = median(&mut spreads).max(ALIKE);
    for beat in 0..count {
        if rows.iter().all(|row| row[beat] > alike) {
            rows.push(row(beat));
        }
    }
    let log_width = |own: &Vec<Vec<f64>>| weighted(own.iter().map(|it| log_width(it)), &weights);
    let widths: Vec<f64> = shapes.iter().map(log_width).collect();
    let typical = |class: &[usize], of: &dyn Fn(usize) -> f64| {
        median(&mut class.iter().map(|&k| of(k)).collect::<Vec<_>>())
    };
    let judged = |row: &Vec<f64>| {
        let class: Vec<usize> = (0..count).filter(|&k| row[k] <= alike).collect();
        let share = class.len() as f64 / count as f64;
        let prematurity = typical(&class, &|k| paces[k].prematurity);
        let worth = share.ln()
            - PREMATURITY_COST * prematurity.clamp(PREMATURITIES[0], PREMATURITIES[1])
            - WIDTH_COST * typical(&class, &|k| widths[k]);
        (!class.is_empty()).then_some((share >= LEAST_SHARE, worth, class))
    };
    let best =
        rows.iter().filter_map(judged).max_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let class = best.map_or_else(|| (0..count).collect(), |best| best.2);
    let flanks: Vec<Vec<Vec<f64>>> = class.iter().map(|&k| views[k].flanks()).collect();
    let shape = |lead: usize| standard(&middle(class.iter().map(|&k| &shapes[k][lead])));
    Normal {
        shapes: leads.clone().map(shape).collect(),
        flanks: leads.map(|lead| middle(flanks.iter().map(|own| &own[lead]))).collect(),
        log_width: typical(&class, &|k| widths[k]),
        log_interval: typical(&class, &|k| paces[k].log_interval),
        weights,
    }
}

/// A wide shape has gentle slopes for its size. NaN for no shape.
fn log_width(shape: &[f64]) -> f64 {
    let steepness: f64 = shape.array_windows().map(|[a, b]| (b - a).powi(2)).sum();
    if steepness > 0.0 { -0.5 * steepness.ln() } else { f64::NAN }
}

/// The mean of those that are not empty.
fn middle<'a>(all: impl Iterator<Item = &'a Vec<f64>>) -> Vec<f64> {
    let all: Vec<&Vec<f64>> = all.filter(|own| !own.is_empty()).collect();
    let at = |k: usize| all.iter().map(|own| own[k]).sum::<f64>() / all.len() as f64;
    (0..all.first().map_or(0, |first| first.len())).map(at).collect()
}
