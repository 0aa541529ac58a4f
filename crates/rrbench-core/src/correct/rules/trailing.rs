//! Judges each interval against those accepted before it.
//!
//! A rejected interval is no reference: the sound one after it would fail, and a second lost beat
//! in a row would pass.

use super::STALE_AFTER;
use crate::correct::pieces::Piece;
use crate::numeric::stats::mean;

/// The pieces that fail `allows(index, reference)`, where the reference is the mean of the last
/// `MEMORY` accepted intervals. The local period stands in for those at the start, and once stale.
pub(super) fn flag<const MEMORY: usize>(
    pieces: &[Piece],
    periods: &[f64],
    allows: impl Fn(usize, f64) -> bool,
) -> Vec<bool> {
    let (mut accepted, mut accepted_at) = ([0.0; MEMORY], f64::NEG_INFINITY);
    let judge = |(index, (piece, &period)): (usize, (&Piece, &f64))| {
        if piece.interval.start() - accepted_at > STALE_AFTER * period {
            accepted.fill(period);
        }
        let is_sound = !piece.is_hole && allows(index, mean(&accepted));
        if is_sound {
            accepted.rotate_right(1);
            (accepted[0], accepted_at) = (piece.interval.duration, piece.interval.end);
        }
        !is_sound
    };
    pieces.iter().zip(periods).enumerate().map(judge).collect()
}
