//! Takes out of a signal what a device or a machine put there, before beats are sought.

mod clipped;
mod hum;
mod lost;
mod spikes;
#[cfg(test)]
mod tests;
mod trains;

use std::f64::consts::TAU;
use std::ops::Range;

use super::messages::SignalNote;
use super::peaks::{excerpt, extremes, samples_in};
use super::stretches::draw_line;
use crate::timing::Beat;
pub(super) use clipped::restore as restore_tops;
pub(super) use lost::Holes;
use trains::Train;

/// Seconds of signal on which a repair is tried first, and the fewest that will do.
const TRIAL: f64 = 60.0;
const SHORTEST_TRIAL: f64 = 8.0;

/// More spikes a second than this are not a pacemaker's, and may be a small animal's beats.
const MOST_SPIKES: f64 = 5.0;

/// A scanner has two periods, for volumes and for slices. So many are tried for each.
const MACHINES: usize = 2;
const PERIODS_TRIED: usize = 3;

/// Trains with a pause of up to this many seconds between them are tried together.
const LONGEST_PAUSE: f64 = 3.0;

/// Beats that keep step with a train by more than this, from 0 to 1, are what is left of it.
const MOST_IN_STEP: f64 = 0.7;

/// In seconds: how far a QRS complex reaches, and the longest that it takes to rise at its steepest.
const HALF_COMPLEX: f64 = 0.08;
const LONGEST_RISE: f64 = 0.033;

/// Mends one lead of an ECG.
pub(super) struct Mender<F> {
    pub rate: f64,
    pub mains: f64,
    /// How many times as fast as a human's the heart is.
    pub slowing: f64,
    /// The beats in some samples, if they are clear in most of them.
    pub heart_in: F,
}

impl<F: Fn(&[f64]) -> Option<Vec<Beat>>> Mender<F> {
    /// A heart too can be as regular as a machine, or as narrow as a spike. So these are taken out
    /// only if that leaves a heart.
    pub fn mend(&self, samples: &mut [f64]) -> Vec<SignalNote> {
        let mut notes = Vec::from_iter(hum::remove_other(samples, self.rate, self.mains));
        notes.extend(std::iter::from_fn(|| self.remove_train(samples)).take(MACHINES));
        notes.extend(self.remove_spikes(samples));
        notes
    }

    fn remove_spikes(&self, samples: &mut [f64]) -> Option<SignalNote> {
        let spikes = spikes::find(samples, self.rate / self.slowing);
        let (middle, half) =
            (spikes.get(spikes.len() / 2)?.start, samples_in(TRIAL / 2.0, self.rate));
        let trial = middle.saturating_sub(half)..samples.len().min(middle + half);
        let inside = || spikes.iter().filter(|it| it.start > trial.start && it.end < trial.end);
        if inside().count() as f64 > MOST_SPIKES * self.slowing * trial.len() as f64 / self.rate {
            return None;
        }
        let mut tried = samples[trial.clone()].to_vec();
        inside().for_each(|it| draw_line(&mut tried, it.start - trial.start..it.end - trial.start));
        (self.heart_in)(&tried)?;
        spikes.iter().for_each(|spike| draw_line(samples, spike.clone()));
        Some(SignalNote::Spikes(spikes.len()))
    }

    fn remove_train(&self, samples: &mut [f64]) -> Option<SignalNote> {
        let mut groups = trains::find(samples, self.rate).into_iter().take(PERIODS_TRIED);
        let group = groups.find(|group| self.hides_a_heart(samples, group))?;
        group.iter().for_each(|train| train.subtract(samples, 0, self.rate));
        Some(SignalNote::Machine { period: group[0].period / self.rate })
    }

    fn hides_a_heart(&self, samples: &[f64], group: &[Train]) -> bool {
        let pause = samples_in(LONGEST_PAUSE, self.rate);
        let span =
            |run: &[Train]| run[0].span().start..run[run.len() - 1].span().end.min(samples.len());
        let runs = group.chunk_by(|a, b| b.span().start < a.span().end + pause);
        let Some(run) = runs.max_by_key(|run| span(run).len()) else { return false };
        let Range { start, end } = span(run);
        if end < start + samples_in(SHORTEST_TRIAL, self.rate) {
            return false;
        }
        let mut tried = samples[start..end.min(start + samples_in(TRIAL, self.rate))].to_vec();
        let end = start + tried.len();
        let run: Vec<&Train> = run.iter().take_while(|train| train.span().start < end).collect();
        run.iter().for_each(|train| train.subtract(&mut tried, start, self.rate));
        (self.heart_in)(&tried).is_some_and(|beats| {
            let places: Vec<f64> = beats.iter().map(|beat| beat.time * self.rate).collect();
            let phase = |place: &f64| {
                let place = place + start as f64;
                let train =
                    run[run.partition_point(|it| it.span().start as f64 <= place).max(1) - 1];
                (TAU * (place - train.first) / train.period).sin_cos()
            };
            let (x, y) = places.iter().map(phase).fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
            x.hypot(y) < MOST_IN_STEP * places.len() as f64 && self.are_sharp(&tried, &places)
        })
    }

    /// Beneath ventricles that are paced at a fixed rate, the P waves go on by themselves.
    fn are_sharp(&self, samples: &[f64], places: &[f64]) -> bool {
        let rate = self.rate / self.slowing;
        let reach = samples_in(HALF_COMPLEX, rate);
        let mut sum = vec![0.0; 2 * reach + 1];
        for place in places {
            let beat = excerpt(samples, place - reach as f64, sum.len());
            if beat.iter().all(|value| !value.is_nan()) {
                sum.iter_mut().zip(beat).for_each(|(sum, own)| *sum += own);
            }
        }
        let [least, most] = extremes(&sum);
        sum.array_windows().any(|[a, b]| (b - a).abs() * LONGEST_RISE * rate > most - least)
    }
}
