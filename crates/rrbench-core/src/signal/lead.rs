//! Which lead of an ECG times the beats: the first, unless it is poor and another is clearly better.

use super::FoundBeats;
use super::messages::SignalProblem;
use crate::timing::{Beat, Sensor, Timing};

/// A lead is passed over for one that is clear for this much more of the recording.
const MARGIN: f64 = 0.1;

/// An interval is clear if one of its beats has this quality; the other may be ectopic.
const CLEAR_QUALITY: f64 = 0.85;

/// Takes no more of the `readings` than it needs. If all fail, the first says why.
pub(super) fn clearest(
    mut readings: impl Iterator<Item = Result<FoundBeats, SignalProblem>>,
    seconds: f64,
) -> Result<FoundBeats, SignalProblem> {
    let to_beat = |best: &Result<FoundBeats, _>| {
        best.as_ref().map_or(0.0, |found| clear_seconds(found) + MARGIN * seconds)
    };
    let mut best = readings.next().unwrap_or(Err(SignalProblem::NoBeats(Sensor::Ecg)));
    for lead in 1.. {
        let least = to_beat(&best);
        match if least < seconds { readings.next() } else { None } {
            Some(Ok(other)) if clear_seconds(&other) > least => {
                best = Ok(FoundBeats { lead, ..other })
            }
            Some(_) => {}
            None => break,
        }
    }
    best
}

fn clear_seconds(found: &FoundBeats) -> f64 {
    let has_qualities = matches!(found.timing, Timing::Fitted { .. });
    let is_clear = |[a, b]: &&[Beat; 2]| !has_qualities || a.quality.max(b.quality) > CLEAR_QUALITY;
    let intervals = found.runs.iter().flat_map(|run| run.array_windows());
    intervals.filter(is_clear).map(|[a, b]| b.time - a.time).sum()
}
