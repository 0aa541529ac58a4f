//! The default repairs: a false beat is removed, an interval that hides a beat is halved, and
//! every other artefact is interpolated.

use super::Lipponen;
use super::classes::Artefact;
use crate::correct::period::local_periods;
use crate::correct::pieces::{Piece, cut, joined, pieces};
use crate::correct::repair::repair;
use crate::correct::{Cause, Correction, Edit, Failure, Input};
use crate::series::Origin;

/// A piece, and whether it waits for the interpolation. Later passes do not see one that does.
type Marked = (Piece, bool);

pub(super) fn correct(method: &Lipponen, input: Input) -> Result<Correction, Failure> {
    let mut marked: Vec<Marked> = pieces(input).into_iter().map(|p| (p, p.is_hole)).collect();
    let sound = |marked: &[Marked]| {
        marked.iter().filter(|(_, waits)| !waits).map(|(p, _)| p.interval.duration).collect()
    };
    let (mut next_pass, mut edits) = (method.passes(), Vec::new());
    while let Some(artefacts) = next_pass(sound(&marked)) {
        marked = mend(&marked, artefacts, method.max_gap, &mut edits);
    }
    let (pieces, faulty): (Vec<Piece>, Vec<bool>) = marked.into_iter().unzip();
    repair(&pieces, &local_periods(&pieces)?, &faulty, method.max_gap, edits)
}

/// `artefacts` has a value for each piece that does not wait.
fn mend(
    marked: &[Marked],
    artefacts: Vec<Option<Artefact>>,
    max_gap: f64,
    edits: &mut Vec<Edit>,
) -> Vec<Marked> {
    let mut artefacts = artefacts.into_iter();
    let mut classified = marked
        .iter()
        .map(|&(piece, waits)| {
            (piece, waits, if waits { None } else { artefacts.next().flatten() })
        })
        .peekable();
    let mut mended: Vec<Marked> = Vec::with_capacity(marked.len());
    while let Some((piece, waits, artefact)) = classified.next() {
        let Piece { interval, .. } = piece;
        if artefact == Some(Artefact::Extra)
            && let Some((rest, ..)) = classified.next_if(|&(_, waits, _)| !waits)
        {
            edits.push(Edit { time: interval.end, cause: Cause::Extra });
            mended.push((Piece { interval: joined(&[piece, rest]), ..piece }, false));
        } else if artefact == Some(Artefact::Missed) && interval.duration <= max_gap {
            edits.push(Edit { time: interval.end, cause: Cause::Filled });
            let halves = [interval.duration / 2.0; 2];
            mended.extend(
                cut(interval, &halves).map(|interval| (Piece { interval, ..piece }, false)),
            );
        } else {
            // A misplaced beat spoils the interval that it closes too, unless that is mended.
            if artefact == Some(Artefact::Ectopic)
                && let Some((before, waits)) = mended.last_mut()
            {
                *waits |= before.interval.origin == Origin::Measured;
            }
            mended.push((piece, waits || artefact.is_some()));
        }
    }
    mended
}
