//! A long run of ectopic beats, in which the sinus node is not seen: a tachycardia, or a pattern of
//! early beats and pauses that comes round again and again.

use super::super::ectopy::{earliness, with_shape};
use super::super::filter::Forecast;
use super::super::rates::{Rates, of_pause};
use super::super::track::Slot;
use super::sinus::Sinus;
use crate::numeric::stats::dot;

/// The chance that a run starts at a beat, and the beats that one usually goes on for.
const STARTS: f64 = 1e-4;
const USUAL_BEATS: f64 = 10.0;

/// A tachycardia is faster than this share of the sinus period, unless its beats are of another
/// shape. Its intervals may differ by about the next share. After so many seconds it is the heart's rate.
const FAST: f64 = 0.84;
const SPREAD: f64 = 0.06;
const LONGEST: f64 = 120.0;

/// The weights of an interval that keeps the run's pace closely, of one that keeps it loosely, and of
/// any early one. A run that is not under the given share of the period is given less, as it may well
/// be the sinus node after a start.
const FAR_FASTER: f64 = 0.68;
const TACHYCARDIA: [f64; 3] = [0.88, 0.09, 0.03];
const LITTLE_FASTER: [f64; 3] = [0.4, 0.3, 0.08];

/// A pattern repeats after two or three beats, to within this share. Its longest interval is at
/// least so many times its shortest, which is more than breathing gives at that pace. Its weight is
/// under 1, so that it yields to any reading that can tell its beats apart.
const PATTERN_SPREAD: f64 = 0.08;
const LEAST_SWING: f64 = 1.3;
const PATTERN_WEIGHT: f64 = 0.8;

#[derive(Debug, Clone, Copy)]
pub(super) struct Run {
    seconds: f64,
    beats: f64,
    /// A tachycardia can be foreseen as well as any heart, or it would pass for a change of rate.
    pace: Sinus,
}

fn near(centre: f64, spread: f64, interval: f64) -> f64 {
    Forecast::new(centre, (spread * centre).powi(2), 1).density(interval)
}

/// The density of the interval of a `slot` as the next of a pattern.
fn of_pattern(slots: &[Slot], slot: usize) -> f64 {
    let length = |back: usize| slots[slot - back].interval.duration;
    let of_cycle = |beats: usize| {
        // The cycle's length is taken from how the two intervals before repeated.
        let misfit = |back: usize| (length(back) / length(back + beats)).ln().abs();
        (misfit(1) + misfit(2), beats)
    };
    if slot < 5 || slots[slot - 5..slot].iter().any(|own| own.is_hole) {
        return 0.0;
    }
    let [two, three] = [2, 3].map(of_cycle);
    let beats = if two.0 < three.0 { two.1 } else { three.1 };
    let [shortest, longest] =
        [f64::min, f64::max].map(|extreme| (1..=beats).map(length).reduce(extreme).unwrap_or(1.0));
    let weight = if longest > LEAST_SWING * shortest { PATTERN_WEIGHT } else { 0.1 };
    weight * near(length(beats), PATTERN_SPREAD, length(0))
}

impl Run {
    pub fn new(first: &Slot) -> Self {
        let seconds = first.interval.duration;
        Self { seconds, beats: 1.0, pace: Sinus::fresh(&Slot::plain(first.interval, seconds)) }
    }

    pub fn after(mut self, interval: f64) -> Self {
        self.pace.see(interval);
        Self { seconds: self.seconds + interval, beats: self.beats + 1.0, ..self }
    }

    /// The longer it has lasted, the less likely it is to stop at any one beat.
    fn stops(&self) -> f64 {
        1.0 / (self.beats + USUAL_BEATS)
    }

    /// The density of a run that starts with a `slot`, in a heart of this `period`, if one can.
    pub fn of_start(slots: &[Slot], slot: usize, period: f64) -> Option<f64> {
        let (own, share) = (&slots[slot], slots[slot].interval.duration / period);
        (share < FAST || own.looks_ectopic())
            .then(|| STARTS * with_shape(own, share, earliness(share)) / period)
    }

    pub fn of_going_on(&self, slots: &[Slot], slot: usize, period: f64) -> f64 {
        let (own, interval) = (&slots[slot], slots[slot].interval.duration);
        if own.is_hole || own.is_open {
            return 0.0;
        }
        let share = interval / period;
        let (steady, level) = (self.pace.density(self.pace.forecast(1), interval), self.pace.level);
        let weights = if level < FAR_FASTER * period { TACHYCARDIA } else { LITTLE_FASTER };
        let parts = [steady * period, near(level, SPREAD, interval) * period, earliness(share)];
        let timing = dot(&weights, &parts);
        let tachycardia = match own.other_shape {
            _ if self.seconds > LONGEST => 0.0,
            _ if 0.7 * level + 0.3 * interval < FAST * period => with_shape(own, share, timing),
            // Only its shape tells a slow run from sinus rhythm.
            Some(odds) => timing * odds / (1.0 + 3.0 / odds),
            None => 0.1 * earliness(share),
        };
        (1.0 - self.stops()) * (tachycardia / period).max(of_pattern(slots, slot))
    }

    /// The density of a `slot` as the pause that ends a run.
    pub fn of_end(&self, slot: &Slot, period: f64, rates: &Rates) -> f64 {
        self.stops()
            * rates
                .of_unseen(slot, period)
                .unwrap_or_else(|| of_pause(slot.interval.duration / period).max(1e-4) / period)
    }
}
