//! Lost packets that a device wrote as zeros, as its lowest or highest value, or as the last sample
//! again. A filter would make a beat of each edge.

use std::ops::Range;

use crate::numeric::moving::{moving_sorted, sorted_quantile};
use crate::signal::messages::{Flaw, SignalNote};
use crate::signal::peaks::{extremes, samples_in};
use crate::signal::stretches::{LONGEST_BRIDGE, SHORTEST_FLAT, draw_line};
use crate::timing::{Beat, Sensor};

/// A signal jumps to a filler by this many times its steps over so many samples beside it.
const SUDDEN: f64 = 5.0;
const BESIDE: usize = 4;

/// A value that is held this long, in seconds and in samples, is no part of a signal whose noise
/// turns it this often in as many samples on each side.
const SHORTEST_HOLD: f64 = 0.04;
const FEWEST_HELD: usize = 12;
const FEWEST_TURNS: usize = 3;

/// Seconds before and after its time in which a beat needs its samples.
const ECG_NEEDS: [f64; 2] = [0.05, 0.05];
const PPG_NEEDS: [f64; 2] = [0.3, 0.15];

/// An interval across a hole hides no beat if it is under this many times the shorter of those
/// within reach of it.
const LONGEST_ACROSS: f64 = 1.35;
const REACH: usize = 8;

/// Where packets were lost, in seconds and in the order of their starts.
pub(in crate::signal) struct Holes(Vec<Range<f64>>);

impl Holes {
    /// Draws a line across each, so that the signal between two of them can still be read.
    pub fn patch(channels: &mut [Vec<f64>], rate: f64, slowing: f64) -> Self {
        let mut holes = Vec::new();
        for samples in channels {
            let lost = packets(samples, rate / slowing);
            for run in lost {
                samples[run.clone()].fill(f64::NAN);
                holes.push(run.start as f64 / rate..run.end as f64 / rate);
                draw_line(samples, run);
            }
        }
        holes.sort_by(|a, b| a.start.total_cmp(&b.start));
        holes.dedup_by(|next, kept| {
            let overlaps = next.start <= kept.end;
            kept.end = if overlaps { kept.end.max(next.end) } else { kept.end };
            overlaps
        });
        Self(holes)
    }

    pub fn note(&self) -> Option<SignalNote> {
        Flaw::Lost.at(self.0.clone())
    }

    /// Drops the beats that a hole touches, and parts the `runs` where one may hide a beat.
    pub fn cut(mut self, runs: &mut Vec<Vec<Beat>>, sensor: Sensor, slowing: f64) {
        self.0.retain(|hole| (hole.end - hole.start) * slowing > LONGEST_BRIDGE);
        if self.0.is_empty() {
            return;
        }
        let [before, after] = if sensor == Sensor::Ecg { ECG_NEEDS } else { PPG_NEEDS };
        let has_hole = |start: f64, end: f64| {
            self.0
                .get(self.0.partition_point(|hole| hole.end < start))
                .is_some_and(|it| it.start < end)
        };
        let mut parts: Vec<Vec<Beat>> = Vec::new();
        for run in runs.iter() {
            let intervals: Vec<f64> = run.array_windows().map(|[a, b]| b.time - a.time).collect();
            let usual = moving_sorted(&intervals, REACH, REACH, |near| sorted_quantile(near, 0.25));
            let mut is_open = false;
            for (k, beat) in run.iter().enumerate() {
                let is_whole = !has_hole(beat.time - before / slowing, beat.time + after / slowing);
                let may_hide = || {
                    intervals[k - 1] > LONGEST_ACROSS * usual[k - 1]
                        && has_hole(run[k - 1].time, beat.time)
                };
                match parts.last_mut() {
                    _ if !is_whole => {}
                    Some(part) if is_open && !may_hide() => part.push(*beat),
                    _ => parts.push(vec![*beat]),
                }
                is_open = is_whole;
            }
        }
        parts.retain(|part| part.len() > 1);
        *runs = parts;
    }
}

/// In order. A stretch that is long enough to be flat is not among them.
fn packets(samples: &[f64], rate: f64) -> Vec<Range<usize>> {
    let rails = extremes(samples);
    let (fillers, held) =
        ([0.0, rails[0], rails[1]], samples_in(SHORTEST_HOLD, rate).max(FEWEST_HELD));
    let (mut filled, mut holds, mut end) = ([const { Vec::new() }; 3], Vec::new(), 0);
    for run in samples.chunk_by(|a, b| a == b) {
        let range = end..end + run.len();
        end = range.end;
        if run.len() < held && !fillers.contains(&run[0])
            || run.len() >= samples_in(SHORTEST_FLAT, rate)
        {
            continue;
        }
        let filler = fillers.iter().position(|&filler| filler == run[0]);
        if run.len() >= held && !rails.contains(&run[0]) {
            holds.push((is_amid_noise(samples, &range), range.clone()));
        }
        if let Some(filler) = filler {
            filled[filler].push((is_sudden(samples, &range), range));
        }
    }
    // Noise does not show beside a steep wave, so the holds are judged together.
    let are_lost = 2 * holds.iter().filter(|hold| hold.0).count() > holds.len();
    let mut lost: Vec<_> = holds.into_iter().filter(|_| are_lost).map(|hold| hold.1).collect();
    for (filler, runs) in fillers.into_iter().zip(filled) {
        let count = |wanted: bool| -> usize {
            runs.iter().filter(|run| run.0 == wanted).map(|run| run.1.len()).sum()
        };
        // Between square pulses, or in a signal that passes through it, the value is the signal's own.
        if count(true) > count(false) && 2 * count(true) < samples.len() {
            let is_lost = |(is_sudden, run): &(bool, Range<usize>)| {
                run.len() > 2 || *is_sudden && filler == 0.0
            };
            lost.extend(runs.into_iter().filter(is_lost).map(|run| run.1));
        }
    }
    lost.sort_by_key(|run| run.start);
    lost.dedup();
    lost
}

/// Up to `count` samples before the `run`, and as many after it.
fn sides<'a>(samples: &'a [f64], run: &Range<usize>, count: usize) -> [&'a [f64]; 2] {
    let end = samples.len().min(run.end + count);
    [&samples[run.start.saturating_sub(count)..run.start], &samples[run.end..end]]
}

fn is_sudden(samples: &[f64], run: &Range<usize>) -> bool {
    let [before, after] = sides(samples, run, BESIDE);
    [(before, before.last()), (after, after.first())].into_iter().any(|(side, edge)| {
        let step = side.array_windows().map(|[a, b]| (b - a).abs()).fold(0.0, f64::max);
        step > 0.0 && edge.is_some_and(|edge| (edge - samples[run.start]).abs() > SUDDEN * step)
    })
}

fn is_amid_noise(samples: &[f64], run: &Range<usize>) -> bool {
    let sides = sides(samples, run, FEWEST_HELD);
    let triples = || sides.iter().flat_map(|side| side.array_windows());
    let turns = triples().filter(|[a, b, c]| (a < b && c < b) || (a > b && c > b)).count();
    // A coarse converter holds its values too.
    turns >= FEWEST_TURNS && triples().filter(|[a, b, _]| a == b).count() <= 2
}
