//! Physiologic response to changes in posture: automatic beat detections, and the tilts as notes.

use std::path::Path;

use rrbench_core::error::Result;
use rrbench_core::formats::wfdb::{Annotation, read_annotations};
use rrbench_core::series::Span;
use rrbench_core::settings::{Invalid, Parameters, between};
use serde::{Deserialize, Serialize};

use super::files::{ending_in, normal_intervals, physionet};
use super::{Cohort, Source, SubjectRecording};

const SUPINE: &str = "supine";
const TILT: &str = "tilt";

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Prcp {
    /// Seconds left out after each movement, while the heart rate settles.
    settle: f64,
}

impl Default for Prcp {
    fn default() -> Self {
        Self { settle: 20.0 }
    }
}

impl Parameters for Prcp {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        between("settle", self.settle, 0.0..=120.0)
    }
}

impl Source for Prcp {
    fn load(&self, data: &Path) -> Result<Option<Cohort>> {
        let mut recordings = Vec::new();
        for (subject, path) in ending_in(&data.join("prcp"), ".wqrs")? {
            let series = normal_intervals(&read_annotations(&path)?, &path)?;
            let events = read_annotations(&path.with_extension("anI"))?;
            for (index, (state, span)) in periods(&events, self.settle).into_iter().enumerate() {
                let part = series.part(span.select(series.intervals(), |interval| interval.end));
                let name = format!("{subject}/{state}{}", index / 2 + 1);
                recordings.push(SubjectRecording::new(&name, &subject, state, part));
            }
        }
        let mut cohort = Cohort::if_any(recordings, &[SUPINE, TILT]);
        if let Some(cohort) = &mut cohort {
            cohort.notes.push(format!(
                "Each held tilt, less its first {} s, is paired with as long a stretch of the supine rest before it. \
                 Stand-ups are not used.",
                self.settle
            ));
        }
        Ok(cohort)
    }

    fn credit(&self) -> &str {
        physionet!("Heldt et al., Comput. Cardiol. 30:263, 2003 (prcp 1.0.0).")
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Movement {
    TiltUp,
    TiltDown,
    Other,
}

/// Goes by the direction alone: notes that should say "conclude" sometimes say "initiate".
fn movement(note: &str) -> Option<Movement> {
    let note = note.to_lowercase();
    let has = |word| note.contains(word);
    if has("tilt up") {
        Some(Movement::TiltUp)
    } else if has("tilt") && has("dow") {
        Some(Movement::TiltDown)
    } else {
        (has("tilt") || has("stand") || has("supine")).then_some(Movement::Other)
    }
}

/// A supine period and then a tilted one, for each tilt.
fn periods(events: &[Annotation], settle: f64) -> Vec<(&'static str, Span)> {
    let notes: Vec<(Movement, f64)> =
        events.iter().filter_map(|e| Some((movement(&e.note)?, e.time))).collect();
    let span_of = |same: &[(Movement, f64)]| {
        (same[0].0, Span { start: same[0].1, end: same[same.len() - 1].1 })
    };
    let mut movements = vec![(Movement::Other, Span { start: 0.0, end: 0.0 })];
    movements.extend(notes.chunk_by(|a, b| a.0 == b.0).map(span_of));
    let mut periods = Vec::new();
    for three in movements.windows(3) {
        if let [(_, before), (Movement::TiltUp, up), (Movement::TiltDown, down)] = three {
            let tilted = Span { start: up.end + settle, end: down.start };
            // A note may lag its event, so the last 5 s before the movement are left out too.
            let end = up.start - 5.0;
            let supine = Span { start: (end - tilted.length()).max(before.end + settle), end };
            periods.extend([(SUPINE, supine), (TILT, tilted)]);
        }
    }
    periods
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slips_in_the_notes_do_not_move_the_periods() {
        let notes = [
            (100.0, "Stand-up"),
            (300.0, "Back to supine"),
            (400.0, "Initiate slow tilt up"),
            (450.0, "Initiate slow tilt up"),
            (500.0, "Movement artifacts"),
            (650.0, "  Start slow tilt back dow"),
        ];
        let events =
            notes.map(|(time, note)| Annotation { time, code: 22, lead: 0, note: note.into() });
        let span = |start, end| Span { start, end };
        assert_eq!(
            periods(&events, 20.0),
            [(SUPINE, span(320.0, 395.0)), (TILT, span(470.0, 650.0))]
        );
    }
}
