//! Tells readable signal from noise. A detector finds peaks in anything, but true beats look
//! like other beats nearby, whatever the rhythm, and peaks of noise do not.

use std::ops::Range;

use super::peaks::{Candidates, around, ranges_where, samples_in};
use super::thresholds::OVERDUE;
use crate::numeric::moving::moving_median;
use crate::numeric::stats::dot;
use crate::timing::Sensor;

/// A beat is sound if `TWINS` of the `COMPARED` beats on each side are at least this like it.
const LIKENESS: f64 = 0.8;
const TWINS: usize = 2;
const COMPARED: usize = 10;
/// It is also at most this many times as tall as the median of `PEERS` beats on each side.
const TALLEST: f64 = 3.0;
const PEERS: usize = 200;
/// A peak below this share of the raw signal is rounding error.
const FAINTEST: f64 = 1e-9;
/// An odd beat is kept, as an ectopic one must be, unless another lies within this many.
const LONE: usize = 2;
/// Halfway between two beats the signal is below this share of the taller, or in a pause, of
/// the smaller. A pulse has its diastolic wave there.
const ECG_LULL: f64 = 0.6;
const PPG_LULL: f64 = 0.8;
const PAUSE_LULL: f64 = 0.4;

/// In seconds. Intervals outside this range are not between two successive beats.
const INTERVALS: Range<f64> = 0.1..3.0;
/// In seconds. Hum or tremor, not a heart, keeps up a mean interval below this (250 bpm).
const SHORTEST_MEAN: f64 = 0.24;
const FEWEST_BEATS: usize = 3;
/// Noise passes for a few beats by chance. So this share of the intervals must be good, in a
/// short run together with `SETTING` more on each side.
const GOOD_SHARE: f64 = 0.7;
const SETTING: usize = 10;
const LONG_RUN: usize = 15;

/// The runs of beats to trust, in samples.
pub(super) fn sort(found: &Candidates, kind: Sensor, rate: f64) -> Vec<&[f64]> {
    let positions = &found.positions;
    let sound = soundness(found, kind, rate);
    let is_kept = |beat: usize| {
        sound[beat] || around(beat, LONE, sound.len()).all(|other| other == beat || sound[other])
    };
    let seconds = |from: usize, to: usize| (positions[to] - positions[from]) / rate;
    let intervals: Vec<f64> = (1..positions.len()).map(|k| seconds(k - 1, k)).collect();
    let usual = moving_median(&intervals, COMPARED, COMPARED);
    let lull = if kind == Sensor::Ecg { ECG_LULL } else { PPG_LULL };
    let has_lull = |beat: usize| {
        let [from, to] = [found.centres[beat], found.centres[beat + 1]];
        let middle = around(from.midpoint(to), from.abs_diff(to) / 8, found.shapes.len());
        let [from, to] = [from, to].map(|at| height(found, kind, at));
        // A true pause is quiet, and one that hides a beat is not.
        let is_pause = intervals[beat] > OVERDUE * usual[beat];
        let limit = if is_pause { PAUSE_LULL * from.min(to) } else { lull * from.max(to) };
        middle.into_iter().all(|index| height(found, kind, index) < limit)
    };
    let is_interval =
        |k: usize| is_kept(k) && is_kept(k + 1) && INTERVALS.contains(&intervals[k]) && has_lull(k);
    let mut runs = Vec::new();
    let is_good: Vec<bool> = (0..intervals.len()).map(is_interval).collect();
    for good in ranges_where(intervals.len(), |k| is_good[k]) {
        let setting =
            &is_good[good.start.saturating_sub(SETTING)..(good.end + SETTING).min(is_good.len())];
        let share =
            setting.iter().filter(|&&is_good| is_good).count() as f64 / setting.len() as f64;
        // An odd beat at the edge of noise is most likely noise.
        let mut sound_beats = (good.start..=good.end).filter(|&beat| sound[beat]);
        if let (Some(first), Some(last)) = (sound_beats.next(), sound_beats.next_back())
            && (share >= GOOD_SHARE || good.len() >= LONG_RUN)
            && last - first + 1 >= FEWEST_BEATS
            && seconds(first, last) > SHORTEST_MEAN * (last - first) as f64
        {
            runs.push(&positions[first..=last]);
        }
    }
    runs
}

/// An R wave may point either way; an upstroke only rises.
fn height(found: &Candidates, kind: Sensor, index: usize) -> f64 {
    if kind == Sensor::Ecg { found.shapes[index].abs() } else { found.shapes[index] }
}

fn soundness(found: &Candidates, kind: Sensor, rate: f64) -> Vec<bool> {
    let reach = match kind {
        Sensor::Ecg => samples_in(0.1, rate),
        Sensor::Ppg => samples_in(0.25, rate),
    };
    let (signal, count) = (&found.shapes, found.positions.len());
    // A correlation that also falls with a difference in size.
    let likeness = |beat: usize, other: usize| {
        let [a, b] = [beat, other].map(|k| found.centres[k]);
        let (before, after) = (reach.min(a.min(b)), reach.min(signal.len() - a.max(b)));
        let [a, b] = [a, b].map(|at| &signal[at - before..at + after]);
        2.0 * dot(a, b) / (dot(a, a) + dot(b, b))
    };
    let heights: Vec<f64> = found.centres.iter().map(|&at| height(found, kind, at)).collect();
    let usual = moving_median(&heights, PEERS, PEERS);
    let is_sound = |beat: usize| {
        let others = around(beat, COMPARED, count).filter(|&other| other != beat);
        (FAINTEST..TALLEST * usual[beat]).contains(&heights[beat])
            && others.filter(|&other| likeness(beat, other) >= LIKENESS).nth(TWINS - 1).is_some()
    };
    (0..count).map(is_sound).collect()
}
