//! Finds beats by the recording's own beat shape and by their rhythm, and times each with its error.
//!
//! The [`trace`] is the signal filtered for its sharpest part. Every place where it resembles the
//! typical beat is a [`candidates`] entry, the best [`path`] through those gives the beats, and a
//! [`fit`] to the neighbouring beats times them. The [`channels`] of a PPG are combined first.

mod candidates;
mod channels;
mod fit;
mod odd;
mod path;
mod small;
mod trace;

use crate::formats::waveform::Polarity;
use crate::numeric::moving::moving_median;
use crate::numeric::stats::{median, quantile};
use crate::timing::{Beat, Sensor};
use trace::Trace;

/// A beat that is timed worse than this, in seconds, says less than its neighbours do.
const WORST_ERROR: f64 = 0.03;

/// Noise has peaks too. In a stretch of pulses, the median of this many beats on each side
/// correlates with the template by at least this much.
const NEIGHBOURS: usize = 5;
const LEAST_QUALITY: f64 = 0.75;

/// Pulses reach this much in the best tenth of a recording, and noise alone does not.
const LEAST_BEST_QUALITY: f64 = 0.92;

const FEWEST_BEATS: usize = 3;

/// A moving arm also makes waves like pulses. So a run of fewer pulses than this is believed only
/// if its typical interval differs from the one before by less than this share.
const SHORT_RUN: usize = 16;
const UNSTEADY: f64 = 0.15;

/// What was found in one stretch. Times count from its start.
#[derive(Debug, Default)]
pub(super) struct Runs {
    /// Between two runs, the signal could not be read.
    pub runs: Vec<Vec<Beat>>,
    pub is_inverted: bool,
}

/// How a stretch is to be read.
#[derive(Debug, Clone, Copy)]
pub(super) struct Search {
    pub sensor: Sensor,
    pub rate: f64,
    pub mains: f64,
    pub polarity: Polarity,
}

/// The `channels` are equally long, and have no missing sample.
pub(super) fn find(channels: &[&[f64]], search: Search) -> Runs {
    let read = |samples: &&[f64]| {
        let odd = || (search.sensor == Sensor::Ecg).then(|| odd::complexes(samples, search));
        let usual = || {
            let trace = Trace::new(samples, search);
            (candidates::find(&trace), trace)
        };
        let ((mut candidates, trace), odd) = rayon::join(usual, odd);
        let Some(odd) = odd else { return (beats_in(&trace, &candidates), trace) };
        odd.add_to(&mut candidates);
        (beats_in(&trace, &candidates).iter().flat_map(|run| odd.parted(run)).collect(), trace)
    };
    let mut found: Vec<(Vec<Vec<Beat>>, Trace)> = channels.iter().map(read).collect();
    found.sort_by(|a, b| worth(&b.0).total_cmp(&worth(&a.0)));
    if found.len() > 1 {
        let traces: Vec<&Trace> = found.iter().map(|(_, trace)| trace).collect();
        let combined = channels::combined(&traces, &found[0].0.concat());
        let better = combined.map(|trace| (beats_in(&trace, &candidates::find(&trace)), trace));
        if let Some(better) = better.filter(|better| worth(&better.0) > worth(&found[0].0)) {
            found[0] = better;
        }
    }
    let best = found.into_iter().next();
    best.map_or_else(Runs::default, |(runs, trace)| Runs { runs, is_inverted: trace.is_inverted })
}

/// More beats are better, and so are beats that are timed more exactly.
fn worth(runs: &[Vec<Beat>]) -> f64 {
    runs.iter().flatten().map(|beat| (2.0 * WORST_ERROR / (beat.error + 0.001)).ln()).sum()
}

fn beats_in(trace: &Trace, candidates: &[candidates::Candidate]) -> Vec<Vec<Beat>> {
    let chosen = path::best(candidates, trace.sensor);
    let beats = fit::time(trace, &chosen.concat());
    let qualities: Vec<f64> = beats.iter().map(|beat| beat.quality).collect();
    let setting = moving_median(&qualities, NEIGHBOURS, NEIGHBOURS);
    if trace.sensor == Sensor::Ppg && quantile(&mut setting.clone(), 0.9) < LEAST_BEST_QUALITY {
        return Vec::new();
    }
    let is_sound = |beat: &Beat, setting: f64| {
        trace.sensor == Sensor::Ecg || beat.error < WORST_ERROR && setting >= LEAST_QUALITY
    };
    let is_movement = |part: &[(Beat, f64)]| {
        let change = |[a, b, c]: &[(Beat, f64); 3]| {
            ((c.0.time - b.0.time) / (b.0.time - a.0.time)).ln().abs()
        };
        trace.sensor == Sensor::Ppg
            && part.len() < SHORT_RUN.min(qualities.len() / 2)
            && median(&mut part.array_windows().map(change).collect::<Vec<_>>()) > UNSTEADY
    };
    let (mut judged, mut runs) = (beats.into_iter().zip(setting), Vec::new());
    for run in &chosen {
        let run: Vec<(Beat, f64)> = judged.by_ref().take(run.len()).collect();
        let sound = run.split(|(beat, setting)| !is_sound(beat, *setting));
        let long = sound.filter(|part| part.len() >= FEWEST_BEATS && !is_movement(part));
        runs.extend(long.map(|part| part.iter().map(|(beat, _)| *beat).collect()));
    }
    runs
}
