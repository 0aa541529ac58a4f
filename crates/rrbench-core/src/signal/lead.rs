//! An ECG's leads. The first times the beats, unless it is poor and another is clearly better, and
//! all of them show the shapes.

use rayon::prelude::*;

use super::messages::SignalProblem;
use super::repair::{Holes, Mender};
use super::shape::{self, Leads};
use super::{Detection, FoundBeats, peaks};
use crate::formats::waveform::Detector;
use crate::timing::{Beat, Sensor, Timing};

/// A lead is passed over for one that is clear for this much more of the recording.
const MARGIN: f64 = 0.1;

/// An interval is clear if one of its beats has this quality; the other may be ectopic.
const CLEAR_QUALITY: f64 = 0.85;

/// A heart is plain to see if it is clear for this share of the time.
const MOSTLY: f64 = 0.7;

impl Detection {
    pub(super) fn in_leads(
        &self,
        mut leads: Vec<Vec<f64>>,
        rate: f64,
    ) -> Result<FoundBeats, SignalProblem> {
        let slowing = self.species.unwrap_or_default().slowing();
        let heart_in = |samples: &[f64]| {
            let by_template = Self { detector: Detector::Template, ..*self };
            let found = by_template.in_channels(&mut [samples.to_vec()], rate, None).ok()?;
            is_mostly_clear(&found, samples.len() as f64 / rate).then(|| found.runs.concat())
        };
        let mender = Mender { rate, mains: self.mains, slowing, heart_in };
        let mend = |lead: &mut Vec<f64>| {
            peaks::normalise(lead);
            (Holes::patch(std::slice::from_mut(lead), rate, slowing), mender.mend(lead))
        };
        let (seconds, mut unread, mut was_mended) =
            (leads[0].len() as f64 / rate, leads.iter_mut(), false);
        let read = |lead: &mut Vec<f64>| {
            let (holes, notes) = mend(lead);
            was_mended |= holes.note().is_some() || !notes.is_empty();
            let mut found = self.in_channels(std::slice::from_mut(lead), rate, Some(holes))?;
            found.notes.splice(..0, notes);
            Ok(found)
        };
        let mut found = clearest(unread.by_ref().map(read), seconds)?;
        // What a device or a machine adds is in every lead, or in none.
        unread.into_slice().par_iter_mut().for_each(|lead| match was_mended {
            true => drop(mend(lead)),
            false => peaks::normalise(lead),
        });
        shape::judge(&mut found.runs, &Leads::new(&leads, rate, self.mains, slowing));
        Ok(found)
    }
}

/// Takes no more of the `readings` than it needs. If all fail, the first says why.
fn clearest(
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

fn is_mostly_clear(found: &FoundBeats, seconds: f64) -> bool {
    clear_seconds(found) > MOSTLY * seconds
}

fn clear_seconds(found: &FoundBeats) -> f64 {
    let has_qualities = matches!(found.timing, Timing::Fitted { .. });
    let is_clear = |[a, b]: &&[Beat; 2]| !has_qualities || a.quality.max(b.quality) > CLEAR_QUALITY;
    let intervals = found.runs.iter().flat_map(|run| run.array_windows());
    intervals.filter(is_clear).map(|[a, b]| b.time - a.time).sum()
}
