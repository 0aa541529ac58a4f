//! The uneven clock of some 128 Hz Holter exports, which is taken out before the heart is modelled
//! and put back on the beats that are drawn.
//!
//! A tick lasts 7 13/16 ms. Times that are cut to whole milliseconds and put back on ticks can come
//! one tick late at some places in every cycle of 16, so three places hold no beats and three hold
//! those of two ticks. Left in, the pattern passes for noise, though it can be foreseen.

use super::completion::Drawn;
use super::faults::Step;
use super::track::Slot;

/// In seconds.
const TICK: f64 = 1.0 / 128.0;

/// Ticks until the fraction of a millisecond repeats, and the sixteenths that it loses with each.
const CYCLE: usize = 16;
const SLIP: usize = 3;

/// This share of the steps must be this near to whole ticks. A file in whole milliseconds passes.
const ON_GRID: f64 = 0.8;
const NEAR: f64 = 0.15;

/// The share of beats that may break the pattern.
const STRAYS: f64 = 0.01;

/// The log odds by which the best of the 176 patterns must beat an even use of the places, and
/// any uneven use of them.
const OVER_EVEN: f64 = 8.5;
const OVER_UNEVEN: f64 = 3.0;

/// Whether a beat at each place in the cycle is recorded one tick late.
#[derive(Debug, Clone, Copy, PartialEq)]
struct TickPattern([bool; CYCLE]);

impl TickPattern {
    fn new(late_places: usize, phase: usize) -> Self {
        Self(std::array::from_fn(|place| (SLIP * place + phase) % CYCLE < late_places))
    }

    /// The likeliest for beats recorded at `ticks`, if it is far likelier than an even clock.
    fn of(ticks: &[f64]) -> Option<Self> {
        // A paced heart also favours some places. The log odds of any uneven use of them, under
        // a flat Dirichlet prior, are the second rival.
        let (mut counts, mut uneven) = ([0.0; CYCLE], 0.0);
        for (seen, &tick) in ticks.iter().enumerate() {
            counts[place(tick)] += 1.0;
            uneven += (CYCLE as f64 * counts[place(tick)] / (seen + CYCLE) as f64).ln();
        }
        let of_sources = [0.0, 1.0, 2.0].map(|sources| ((1.0 - STRAYS) * sources + STRAYS).ln());
        let log_odds = |pattern: Self| -> f64 {
            let sources = |place| pattern.sources(place).into_iter().filter(|&is| is).count();
            (0..CYCLE).map(|place| counts[place] * of_sources[sources(place)]).sum()
        };
        let patterns = (SLIP..=CYCLE - SLIP)
            .flat_map(|late_places| (0..CYCLE).map(move |phase| Self::new(late_places, phase)));
        let (odds, best) = patterns
            .map(|pattern| (log_odds(pattern), pattern))
            .max_by(|a, b| a.0.total_cmp(&b.0))?;
        (odds > OVER_EVEN.max(uneven + OVER_UNEVEN)).then_some(best)
    }

    /// Whether a beat recorded at `place` can be on time, and whether it can be late.
    fn sources(self, place: usize) -> [bool; 2] {
        [!self.0[place], self.0[(place + CYCLE - 1) % CYCLE]]
    }

    /// The chance that a beat recorded at `tick` is late.
    fn lateness(self, tick: f64) -> f64 {
        match self.sources(place(tick)) {
            [true, false] => 0.0,
            [false, true] => 1.0,
            _ => 0.5,
        }
    }
}

/// Whether the beats that `reading` trusts were timed at 128 Hz.
pub(super) fn is_on_ticks(slots: &[Slot], reading: &[Step]) -> bool {
    let lengths = reading.iter().map(|step| step.duration(slots) / TICK);
    let whole = lengths.filter(|length| (length - length.round()).abs() < NEAR).count();
    whole as f64 >= ON_GRID * reading.len() as f64
}

fn place(tick: f64) -> usize {
    tick.round().rem_euclid(CYCLE as f64) as usize % CYCLE
}

/// A recorded beat, in ticks.
#[derive(Debug, Clone, Copy)]
struct Beat {
    /// Since the first beat.
    time: f64,
    /// The mean and variance of how late it is.
    delay: f64,
    doubt: f64,
}

#[derive(Debug)]
pub(super) struct Recorder {
    pattern: TickPattern,
    /// Beat `n` opens slot `n`.
    beats: Vec<Beat>,
}

impl Recorder {
    /// The uneven clock that shows in the beats which `reading` trusts, if one does. They must be
    /// [on ticks](is_on_ticks).
    pub fn find(slots: &[Slot], reading: &[Step]) -> Option<Self> {
        let lengths: Vec<f64> = reading.iter().map(|step| step.duration(slots) / TICK).collect();
        // Taking out a delay must leave every step some length.
        if lengths.iter().any(|&length| length < 2.0) {
            return None;
        }
        // Each length is rounded alone, so that the rounding in a file does not add up.
        let mut ticks = vec![0.0];
        for (index, length) in lengths.iter().enumerate() {
            ticks.push(ticks[index] + length.round());
        }
        let pattern = TickPattern::of(&ticks)?;
        let trusted = |time| {
            let delay = pattern.lateness(time);
            Beat { time, delay, doubt: delay * (1.0 - delay) }
        };
        let mut beats = vec![trusted(0.0)];
        for (step, &ends) in reading.iter().zip(ticks.array_windows()) {
            let ([start, end], mut share) = (ends.map(trusted), 0.0);
            for slot in &slots[step.from..step.to - 1] {
                share += slot.interval.duration / step.duration(slots);
                beats.push(Beat {
                    time: start.time + share * (end.time - start.time),
                    delay: start.delay + share * (end.delay - start.delay),
                    doubt: 0.0,
                });
            }
            beats.push(end);
        }
        Some(Self { pattern, beats })
    }

    /// The lengths of `slots` on an even clock.
    pub fn evened(&self, slots: &[Slot]) -> Vec<Slot> {
        let even = |(&slot, [start, end]): (&Slot, &[Beat; 2])| {
            let mut slot = Slot { end_doubt: end.doubt * TICK * TICK, ..slot };
            slot.interval.duration -= (end.delay - start.delay) * TICK;
            slot
        };
        slots.iter().zip(self.beats.array_windows()).map(even).collect()
    }

    /// Intervals drawn on an even clock, as they would have been recorded. They add up to the
    /// recorded length of their step.
    pub fn recorded(&self, drawn: &Drawn) -> impl Iterator<Item = f64> {
        let (start, end) = (self.beats[drawn.step.from], self.beats[drawn.step.to]);
        let mut delay = start.delay - drawn.moves[0] / TICK;
        let mut time = start.time - delay;
        drawn.intervals.iter().enumerate().map(move |(index, interval)| {
            time += interval / TICK;
            let next = if index + 1 == drawn.intervals.len() {
                end.delay - drawn.moves[1] / TICK
            } else {
                f64::from(self.pattern.0[place(time)])
            };
            interval + (next - std::mem::replace(&mut delay, next)) * TICK
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::tests::{heart, losing, quick, squared_error};
    use super::super::{first_reading, track};
    use super::*;
    use crate::correct::corrected;
    use crate::series::{Origin, RrSeries};
    use crate::testing::assert_close;

    fn calm(count: usize, seed: u64) -> RrSeries {
        heart(count, seed, |_, time, noise| 0.8 + 0.03 * (0.4 * time).sin() + 0.003 * noise)
    }

    fn retimed(series: &RrSeries, time: impl Fn(f64) -> f64) -> RrSeries {
        RrSeries::from_beats(&series.beats().into_iter().map(time).collect::<Vec<_>>()).unwrap()
    }

    fn on_ticks(time: f64) -> f64 {
        (time * 128.0).round() / 128.0
    }

    /// By way of whole milliseconds, on a clock that is `ahead` by a fraction of one.
    fn exported(time: f64, ahead: f64) -> f64 {
        (((on_ticks(time) * 1e3).floor() + ahead) * 0.128).floor() / 128.0
    }

    fn find(series: &RrSeries) -> Option<(Recorder, Vec<Slot>)> {
        let slots = track::slots(series, 30.0);
        let reading = Some(first_reading(&slots)).filter(|reading| is_on_ticks(&slots, reading))?;
        Some((Recorder::find(&slots, &reading)?, slots))
    }

    #[test]
    fn it_recovers_the_true_ticks_wherever_they_are_sure() {
        let truth = retimed(&calm(300, 1), on_ticks);
        for ahead in [0.3, 0.5, 0.65] {
            let recorded = retimed(&truth, |time| exported(time, ahead));
            let (recorder, slots) = find(&recorded).unwrap();
            let evened = recorder.evened(&slots);
            let is_sure = |&k: &usize| evened[k - 1].end_doubt + evened[k].end_doubt == 0.0;
            let sure: Vec<usize> = (1..300).filter(is_sure).collect();
            let of = |lengths: Vec<f64>| sure.iter().map(|&k| lengths[k]).collect::<Vec<_>>();
            let evened = evened.iter().map(|slot| slot.interval.duration).collect();
            assert!(sure.len() > 80 && of(recorded.durations()) != of(truth.durations()));
            assert_close(&of(evened), &of(truth.durations()), 1e-12);
        }
    }

    #[test]
    fn it_shows_through_lost_beats_and_a_file_in_whole_milliseconds() {
        let recorded = losing(&retimed(&calm(150, 2), |time| exported(time, 0.5)), 0.35, 2);
        let rounded: Vec<f64> =
            recorded.durations().iter().map(|seconds| (seconds * 1e3).round() / 1e3).collect();
        let pattern = |series| find(series).unwrap().0.pattern;
        assert_eq!(pattern(&recorded), pattern(&RrSeries::from_durations(&rounded).unwrap()));
    }

    #[test]
    fn other_clocks_and_paced_hearts_show_no_pattern() {
        for seed in 0..40 {
            let free = calm(30 + 7 * seed as usize, seed);
            let paced = heart(150, seed, |_, _, noise| (90 + seed) as f64 * TICK + 5e-4 * noise);
            assert!(find(&retimed(&paced, on_ticks)).is_none(), "paced, {seed}");
            for hertz in [64.0, 128.0, 250.0, 256.0, 1024.0] {
                let series = retimed(&free, |time| (time * hertz).round() / hertz);
                assert!(find(&series).is_none(), "{hertz} Hz, {seed}");
            }
        }
    }

    #[test]
    fn lost_beats_are_placed_better_and_no_other_beat_moves() {
        let recorded = retimed(&calm(1000, 3), |time| exported(time, 0.5));
        let (truth, damaged) = (recorded.beats(), losing(&recorded, 0.15, 3));
        for draw in corrected(&quick(), &damaged).output.draws() {
            let mut measured = draw.intervals().iter().filter(|one| one.origin == Origin::Measured);
            assert!(measured.all(|interval| damaged.intervals().contains(interval)));
            assert_close(&[draw.durations().iter().sum()], &[truth[1000] - truth[0]], 1e-12);
        }
        let [with, without] = [true, false].map(|holter| squared_error(holter, &damaged, &truth));
        assert!(with < 0.85 * without, "{with} against {without}");
    }
}
