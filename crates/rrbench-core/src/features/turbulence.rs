//! Heart rate turbulence: how the sinus rhythm speeds up, and then slows, after a ventricular beat.
//!
//! Bauer et al., J. Am. Coll. Cardiol. 52:1353, 2008.

use std::ops::RangeInclusive;

use super::Undefined;
use crate::numeric::stats::{dot, sum_by};
use crate::series::Interval;

/// Sinus intervals before the premature beat: the onset needs two, and the reference takes up to five.
const BEFORE: RangeInclusive<usize> = 2..=5;
const AFTER: usize = 15;

/// As multiples of the reference.
const LONGEST_COUPLING: f64 = 0.8;
const SHORTEST_PAUSE: f64 = 1.2;
const MOST_DEVIATION: f64 = 0.2;

/// Coupling and pause together last two references. Near three, the pause hides a lost beat.
const LONGEST_BOTH: f64 = 2.5;

/// In seconds.
const SINUS: RangeInclusive<f64> = 0.3..=2.0;
const LARGEST_STEP: f64 = 0.2;

/// An interval that is exactly on a limit passes it.
const ROUNDING: f64 = 1e-9;

const FEWEST_BEATS: usize = 5;

/// Weights that give the least-squares slope of five values.
const SLOPE: [f64; 5] = [-0.2, -0.1, 0.0, 0.1, 0.2];

/// What a corrector made of a recorded interval.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// It stays, but for its timing noise.
    Accepted,
    /// It stays because it lies in a stretch that was left uncorrected.
    Unjudged,
    /// It was changed or left out.
    Changed,
    /// It ends on a beat that was taken as ectopic.
    Ectopic,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Turbulence {
    /// In %.
    pub onset: f64,
    /// In ms for each beat.
    pub slope: f64,
}

impl Turbulence {
    /// `verdicts` has one for each of the `recorded` intervals.
    pub fn of(recorded: &[Interval], verdicts: &[Verdict]) -> Result<Self, Undefined> {
        let premature = (0..recorded.len()).filter(|&index| verdicts[index] == Verdict::Ectopic);
        let usable: Vec<[&[Interval]; 2]> =
            premature.filter_map(|index| surroundings(recorded, verdicts, index)).collect();
        if usable.len() < FEWEST_BEATS {
            return Err(Undefined::TooFewPrematureBeats);
        }
        let count = usable.len() as f64;
        let onset = |[before, after]: &[&[Interval]; 2]| {
            total(&after[..2]) / total(&before[before.len() - 2..]) - 1.0
        };
        let averaged: [f64; AFTER] =
            std::array::from_fn(|k| sum_by(&usable, |[_, after]| after[k].duration) / count);
        let slopes = averaged.windows(SLOPE.len()).map(|five| dot(five, &SLOPE));
        Ok(Self {
            onset: 100.0 * sum_by(&usable, onset) / count,
            slope: 1e3 * slopes.fold(f64::NEG_INFINITY, f64::max),
        })
    }
}

fn total(intervals: &[Interval]) -> f64 {
    sum_by(intervals, |own| own.duration)
}

/// The sinus intervals before the coupling interval at `index` and after its pause, if the beat is usable.
fn surroundings<'a>(
    recorded: &'a [Interval],
    verdicts: &[Verdict],
    index: usize,
) -> Option<[&'a [Interval]; 2]> {
    let is_odd = |chance: f64| chance > 0.5;
    let is_sinus = |k: usize| {
        verdicts[k] == Verdict::Accepted
            && !recorded[k].other_shapes().into_iter().flatten().any(is_odd)
    };
    let is_joined = |k: usize| recorded[k + 1].follows(&recorded[k]);
    let end = index + 2 + AFTER;
    let [coupling, pause, after @ ..] = recorded.get(index..end)? else { return None };
    let earlier = (0..index).rev().take(*BEFORE.end());
    let before = &recorded[earlier.take_while(|&k| is_sinus(k) && is_joined(k)).last()?..index];
    let reference = total(before) / before.len() as f64;
    let is_steady = |run: &[Interval]| {
        let fits = |own: &Interval| {
            SINUS.contains(&own.duration)
                && (own.duration / reference - 1.0).abs() <= MOST_DEVIATION + ROUNDING
        };
        let mut steps = run.windows(2).map(|pair| pair[1].duration - pair[0].duration);
        run.iter().all(fits) && steps.all(|step| step.abs() <= LARGEST_STEP + ROUNDING)
    };
    let is_ventricular = coupling.duration <= LONGEST_COUPLING * reference + ROUNDING
        && pause.duration >= SHORTEST_PAUSE * reference - ROUNDING
        && coupling.duration + pause.duration < LONGEST_BOTH * reference
        && coupling.other_shapes()[1].is_none_or(is_odd);
    let is_whole = BEFORE.contains(&before.len())
        && (index..end - 1).all(is_joined)
        && (index + 2..end).all(is_sinus);
    (is_ventricular && is_whole && is_steady(before) && is_steady(after)).then_some([before, after])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, series_ms};
    use crate::timing::Beat;

    /// The onset is (780 + 770) / 1600 − 1. The steepest five run from 770 to 830 in steps of 15.
    const EPISODE: [f64; 22] = [
        800.0, 800.0, 800.0, 800.0, 800.0, 500.0, 1100.0, 780.0, 770.0, 785.0, 800.0, 815.0, 830.0,
        825.0, 820.0, 815.0, 810.0, 805.0, 800.0, 800.0, 800.0, 800.0,
    ];
    const COUPLING: usize = 5;

    fn verdicts(episodes: usize) -> Vec<Verdict> {
        let mut one = [Verdict::Accepted; EPISODE.len()];
        (one[COUPLING], one[COUPLING + 1]) = (Verdict::Ectopic, Verdict::Changed);
        one.repeat(episodes)
    }

    /// Five episodes, the first of them with these intervals in place of its own.
    fn with(changes: &[(usize, f64)], verdicts: &[Verdict]) -> Result<Turbulence, Undefined> {
        let mut ms = EPISODE.repeat(5);
        changes.iter().for_each(|&(index, value)| ms[index] = value);
        Turbulence::of(series_ms(&ms).intervals(), verdicts)
    }

    #[test]
    fn the_onset_is_averaged_over_beats_and_the_slope_is_that_of_the_averaged_tachogram() {
        let Turbulence { onset, slope } = with(&[], &verdicts(5)).unwrap();
        assert_close(&[onset, slope], &[-3.125, 15.0], 1e-9);
        // One onset becomes 1550 / 1550 − 1. One beat's own steepest slope becomes 20, late on,
        // which a mean of slopes would show.
        let late = [(18, 820.0), (19, 840.0), (20, 860.0), (21, 880.0), (17, 800.0), (4, 750.0)];
        let Turbulence { onset, slope } = with(&late, &verdicts(5)).unwrap();
        assert_close(&[onset, slope], &[-2.5, 15.0], 1e-9);
    }

    #[test]
    fn a_beat_that_fails_a_filter_is_not_used() {
        assert!(with(&[(5, 640.0), (6, 960.0)], &verdicts(5)).is_ok());
        for (why, changes) in [
            ("hardly premature", &[(5, 650.0)][..]),
            ("short pause", &[(6, 950.0)]),
            ("lost beat in the pause", &[(6, 1900.0)]),
            ("far from the reference", &[(21, 970.0)]),
            ("large step after", &[(20, 690.0), (21, 900.0)]),
            ("large step before", &[(1, 690.0), (2, 900.0)]),
        ] {
            assert_eq!(with(changes, &verdicts(5)), Err(Undefined::TooFewPrematureBeats), "{why}");
        }
        let slow = series_ms(&EPISODE.map(|ms| 2.5 * ms).repeat(5));
        assert!(Turbulence::of(slow.intervals(), &verdicts(5)).is_err());
    }

    #[test]
    fn two_intervals_before_and_fifteen_after_must_be_accepted_and_without_a_gap() {
        for (index, is_usable) in [(2, true), (3, false), (7, false), (21, false)] {
            let mut verdicts = verdicts(5);
            verdicts[index] = Verdict::Changed;
            assert_eq!(with(&[], &verdicts).is_ok(), is_usable, "{index}");
            let mut intervals = series_ms(&EPISODE.repeat(5)).intervals().to_vec();
            intervals.remove(index);
            verdicts.remove(index);
            assert_eq!(Turbulence::of(&intervals, &verdicts).is_ok(), is_usable, "{index}");
        }
    }

    #[test]
    fn a_premature_beat_of_the_normal_shape_is_not_used() {
        let of = |chance: f64| {
            let beat = |(index, time): (usize, f64)| {
                let own = if index % EPISODE.len() == COUPLING + 1 { chance } else { 0.01 };
                Beat { other_shape: Some(own), ..Beat::at(time) }
            };
            let times = series_ms(&EPISODE.repeat(5)).beats();
            let beats: Vec<Beat> = times.into_iter().enumerate().map(beat).collect();
            let intervals: Vec<Interval> =
                beats.windows(2).map(|pair| Interval::between(pair[0], pair[1])).collect();
            Turbulence::of(&intervals, &verdicts(5))
        };
        assert!(of(0.7).is_ok() && of(0.3).is_err());
    }
}
