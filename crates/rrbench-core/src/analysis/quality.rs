//! One word for how far a window can be trusted.

use std::fmt::{self, Display};

use super::{Estimate, Missing};
use crate::correct::Note;

/// The high end of RMSSD's interval over its low end: about 20% and 50% on either side.
const WIDEST_GOOD: f64 = 1.5;
const WIDEST_DOUBTFUL: f64 = 2.25;

/// The shares of beats missing that stand in for those widths, where a method gives no interval.
const MOST_MISSING: [f64; 2] = [0.05, 0.25];

/// Where more of the beats than this are missing, the interval is the model's and not the recording's.
const MOST_MISSING_AT_ALL: f64 = 0.5;

const FEWEST_BEATS: usize = 20;

/// How far a window can be trusted, by the width of the 90% interval of its RMSSD. It displays as
/// its name in lower case.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Quality {
    /// The high end of that interval is at most 1.5 times the low one.
    Good,
    /// It is at most 2.25 times, or some of the window was left uncorrected, which leaves it no
    /// interval, and at most a quarter of its beats are missing.
    Doubtful,
    /// It is wider, there is no RMSSD, over half the beats are missing, or fewer than 20 were
    /// recorded. So is a window with fibrillation, unless [that is kept](crate::Analysis::keep_fibrillation).
    Unusable,
}

impl Quality {
    /// The rule, for a report.
    #[doc(hidden)]
    pub fn rule(has_intervals: bool) -> String {
        let [good, doubtful] = MOST_MISSING.map(|share| 100.0 * share);
        let rest = format!(
            "and unusable beyond that, with over half of its beats missing, or with fewer than {FEWEST_BEATS} recorded intervals"
        );
        match has_intervals {
            true => format!(
                "A window is good if the high end of the 90% interval of its RMSSD is at most {WIDEST_GOOD} times the low end, \
                 doubtful up to {WIDEST_DOUBTFUL} times, {rest}. With a stretch that was left uncorrected it has no \
                 interval, and is at best doubtful, with up to {doubtful}% of its beats missing."
            ),
            false => format!(
                "A window is good with up to {good}% of its beats missing, doubtful with up to {doubtful}%, and unusable beyond that or with fewer than {FEWEST_BEATS} recorded intervals."
            ),
        }
    }

    pub(super) fn of(
        rmssd: Option<Estimate>,
        beats: usize,
        missing: Missing,
        notes: &[Note],
        keeps_fibrillation: bool,
    ) -> Self {
        if notes.contains(&Note::IrregularRhythm) && !keeps_fibrillation {
            return Self::Unusable;
        }
        let is_seen = beats >= FEWEST_BEATS && missing.share <= MOST_MISSING_AT_ALL;
        let Some(rmssd) = rmssd.filter(|_| is_seen) else { return Self::Unusable };
        let is_corrected = !notes.iter().any(|note| note.leaves_uncorrected());
        let fits = match rmssd.interval.filter(|_| is_corrected) {
            Some([low, high]) => [WIDEST_GOOD, WIDEST_DOUBTFUL].map(|widest| high <= widest * low),
            None => MOST_MISSING.map(|most| missing.share <= most),
        };
        match fits {
            [true, _] if is_corrected => Self::Good,
            [_, true] => Self::Doubtful,
            _ => Self::Unusable,
        }
    }
}

impl Display for Quality {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(["good", "doubtful", "unusable"][*self as usize])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_was_left_uncorrected_is_never_good_and_fibrillation_is_unusable_unless_it_is_kept() {
        let of = |note, share, is_kept| {
            let rmssd = Estimate { value: 100.0, interval: None };
            Quality::of(Some(rmssd), 300, Missing { share, longest_gap: 0.0 }, &[note], is_kept)
        };
        assert_eq!(of(Note::IrregularRhythm, 0.0, false), Quality::Unusable);
        assert_eq!(of(Note::IrregularRhythm, 0.0, true), Quality::Doubtful);
        assert_eq!(of(Note::IrregularRhythm, 0.3, true), Quality::Unusable);
        assert_eq!(of(Note::TooFewIntervals, 0.0, false), Quality::Doubtful);
        assert_eq!(of(Note::ResettingBeat, 0.0, false), Quality::Good);
    }
}
