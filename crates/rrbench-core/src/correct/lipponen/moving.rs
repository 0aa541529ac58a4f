//! The repairs of the `neurokit` preset, which move beats.

use super::Lipponen;
use super::classes::Artefact;
use crate::correct::pieces::cut;
use crate::correct::{Cause, Correction, Edit, Failure, Input};
use crate::series::{Interval, runs};

pub(super) fn correct(method: &Lipponen, input: Input) -> Result<Correction, Failure> {
    let (mut intervals, mut edits) = (input.series.intervals().to_vec(), Vec::new());
    let mut next_pass = method.passes();
    // It knows no holes: it reads the intervals as one list, and holes stay.
    while let Some(artefacts) = next_pass(intervals.iter().map(|rr| rr.duration).collect()) {
        let (mut mended, mut rest) = (Vec::with_capacity(intervals.len()), &artefacts[..]);
        for run in runs(&intervals) {
            mend(run, rest.split_off(..run.len()).unwrap_or_default(), &mut mended, &mut edits);
        }
        intervals = mended;
    }
    Correction::of_intervals(intervals, edits)
}

/// Removes false beats, halves intervals that hide one, and centres misplaced beats between
/// their neighbours.
fn mend(
    run: &[Interval],
    artefacts: &[Option<Artefact>],
    mended: &mut Vec<Interval>,
    edits: &mut Vec<Edit>,
) {
    let mut previous = None;
    for (index, (&interval, &artefact)) in run.iter().zip(artefacts).enumerate() {
        // What becomes of the beat that opens this interval.
        let fate = match (previous, artefact) {
            (Some(Artefact::Extra), _) => Some((Cause::Extra, 1)),
            (_, Some(Artefact::Missed | Artefact::Extra)) | (Some(Artefact::Missed), _) => None,
            (Some(Artefact::LongOrShort), _) | (_, Some(Artefact::Ectopic)) => {
                Some((Cause::Ectopic, 2))
            }
            _ => None,
        };
        if let Some((cause, parts)) = fate
            && let Some(before) = mended.pop_if(|_| index > 0)
        {
            edits.push(Edit { time: run[index - 1].end, cause });
            let both = Interval::estimated(interval.end, before.duration + interval.duration);
            mended.extend(cut(both, &[both.duration / parts as f64; 2][..parts]));
        } else if artefact == Some(Artefact::Missed) {
            edits.push(Edit { time: interval.end, cause: Cause::Filled });
            mended.extend(cut(interval, &[interval.duration / 2.0; 2]));
        } else {
            mended.push(interval);
        }
        // What follows a false beat looks short too, and is sound once merged.
        previous = artefact.filter(|_| previous != Some(Artefact::Extra));
    }
}
