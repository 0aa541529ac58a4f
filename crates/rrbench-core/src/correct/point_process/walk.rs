//! One pass over a recording, from the first beat to the last.

use super::hypotheses::{AHEAD, Fault, judge};
use super::tracker::{Tracker, typical};
use crate::correct::pieces::{Piece, cut, joined};
use crate::correct::{Cause, Edit};
use crate::series::Interval;

/// A hole stays open if no whole number of beats fits it within this many standard deviations.
const MOST_SURPRISE: f64 = 4.0;

pub(super) fn walk(
    pieces: &[Piece],
    periods: &[f64],
    caution: f64,
    max_gap: f64,
) -> (Vec<Interval>, Vec<Edit>) {
    let typical = typical(pieces, periods);
    let (mut mended, mut edits) = (Vec::with_capacity(pieces.len()), Vec::new());
    let (mut tracker, mut next) = (None, 0);
    while let Some(&Piece { interval, is_hole, .. }) = pieces.get(next) {
        let (rest, is_typical) = (&pieces[next..], typical[next]);
        if interval.duration > max_gap.max(2.0 * periods[next]) {
            edits.extend((!is_hole).then_some(Edit { time: interval.end, cause: Cause::Dropped }));
            (tracker, next) = (None, next + 1);
            continue;
        }
        let tracker =
            tracker.get_or_insert_with(|| Tracker::start(rest, &typical[next..], periods[next]));
        let ahead: Vec<f64> = rest.iter().take(AHEAD).map_while(Piece::recorded).collect();
        let repair = match is_hole {
            true => filling(tracker, interval.duration).map(|parts| (Fault::Missed, parts)),
            false => judge(&tracker.model(), tracker.history, &ahead, &typical[next..], caution),
        };
        let repair = repair.filter(|own| own.0 != Fault::Missed || interval.duration <= max_gap);
        next += repair.as_ref().map_or(1, |(fault, _)| fault.spoils());
        match repair {
            Some((fault, parts)) => {
                let spoilt = &rest[..fault.spoils()];
                edits.extend(edits_of(fault, spoilt, tracker.history.0[0]));
                mended.extend(cut(joined(spoilt), &parts));
                tracker.pass_repair(&parts);
            }
            None if is_hole => tracker.pass_repair(&[]),
            None => {
                mended.push(interval);
                if is_typical {
                    tracker.learn(interval.duration, interval.end);
                } else {
                    tracker.pass(interval.duration);
                }
            }
        }
    }
    (mended, edits)
}

fn filling(tracker: &Tracker, seconds: f64) -> Option<Vec<f64>> {
    let (model, history) = (tracker.model(), tracker.history);
    let count = Some(model.count(history, seconds)).filter(|&count| count > 0)?;
    let forecast = model.forecast(history, count);
    forecast.parts(seconds).filter(|_| forecast.surprise(seconds) <= MOST_SURPRISE)
}

fn edits_of(fault: Fault, spoilt: &[Piece], previous: f64) -> impl Iterator<Item = Edit> {
    let (cause, beats) = match fault {
        Fault::Extra => (Cause::Extra, 1),
        Fault::Missed => (Cause::Filled, 1),
        Fault::Resetting if spoilt[0].interval.duration > previous => (Cause::Dropped, 1),
        Fault::Misplaced | Fault::Resetting => (Cause::Ectopic, 1),
        Fault::TwoMisplaced => (Cause::Ectopic, 2),
    };
    spoilt[..beats].iter().map(move |piece| Edit { time: piece.interval.end, cause })
}
