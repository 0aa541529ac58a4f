//! A recording as a row of slots between recorded beats, each with a first guess at the heart's
//! period and variability. The guess needs no model, and survives the loss of most beats.

use crate::correct::Input;
use crate::correct::period::deep_swing;
use crate::correct::pieces::pieces;
use crate::numeric::stats::{median, quantile};
use crate::series::{Interval, RrSeries};
use crate::timing::Timing;

/// The periods that a heart can keep up, in seconds: 240 to 25 bpm.
const PERIODS: std::ops::RangeInclusive<f64> = 0.25..=2.4;

/// The guess is renewed after this many intervals, from those up to `REACH` away.
const STRIDE: usize = 6;
const REACH: usize = 24;

/// How far an interval strays from the local period, as a share of it.
const PERIOD_SPREAD: f64 = 0.1;

/// Costs in log-likelihood: of a lost beat, a premature one, and an interval that fits nothing.
const LOST_BEAT: f64 = 0.8;
const PREMATURE_BEAT: f64 = 2.0;
const MISFIT: f64 = 5.0;

/// An interval within this factor of the period is ordinary.
const ORDINARY: f64 = 1.33;

/// The least standard deviation that a verdict on a beat assumes, as a share of the period.
pub(super) const LEAST_SPREAD: f64 = 0.012;

/// At either end of a recording, an interval of more periods than this is a sensor settling.
/// The bound rises where other beats are lost too, since long runs then come by chance.
const LONGEST_AT_END: f64 = 4.5;

/// The time between two successive recorded beats.
#[derive(Debug, Clone, Copy)]
pub(super) struct Slot {
    pub interval: Interval,
    /// The device reported no interval here.
    pub is_hole: bool,
    /// It stays a gap.
    pub is_open: bool,
    /// The local period, in seconds.
    pub period: f64,
    /// The local standard deviation of successive differences, in seconds.
    pub spread: f64,
    /// The likely errors in the times of its two beats, in seconds; 0 if they are taken as exact.
    pub errors: [f64; 2],
}

impl Slot {
    pub fn periods(&self) -> f64 {
        self.interval.duration / self.period
    }

    /// Whether it looks like one interval of the heart.
    pub fn is_single(&self) -> bool {
        !self.is_hole && !self.is_open && (0.55..1.55).contains(&self.periods())
    }
}

/// The range within which the period follows the intervals, and the spread from beat to beat.
#[derive(Debug, Clone, Copy)]
struct Guess {
    periods: [f64; 2],
    spread: f64,
}

pub(super) fn slots(series: &RrSeries, max_gap: f64) -> Vec<Slot> {
    let durations = series.durations();
    let mut scratch = Vec::new();
    let guesses: Vec<Guess> = (0..durations.len().div_ceil(STRIDE))
        .map(|stride| {
            let centre = stride * STRIDE + STRIDE / 2;
            let end = (centre.max(REACH) + REACH).min(durations.len());
            let near = end.saturating_sub(2 * REACH)..end;
            in_deep_swing(&durations[near.clone()], &mut scratch).unwrap_or_else(|| {
                let period = period(&durations[near.clone()], &mut scratch);
                let spread = spread(&series.intervals()[near], period, &mut scratch);
                Guess { periods: [period; 2], spread }
            })
        })
        .collect();
    let (mut recorded, is_noisy) = (0, series.timing() != Timing::Exact);
    let mut slots: Vec<Slot> = Vec::with_capacity(series.len());
    for piece in pieces(Input::blind(series)) {
        let Guess { periods: [shortest, longest], spread } = guesses[recorded / STRIDE];
        let around =
            [recorded.saturating_sub(1), recorded, (recorded + 1).min(durations.len() - 1)];
        let period = median(&mut around.map(|k| durations[k])).clamp(shortest, longest);
        recorded += usize::from(!piece.is_hole);
        let longest = if piece.is_hole { max_gap } else { max_gap.max(1.75 * period) };
        let is_open = piece.interval.duration > longest;
        slots.push(Slot {
            interval: piece.interval,
            is_hole: piece.is_hole,
            is_open,
            period,
            spread,
            errors: piece.interval.timing_errors().filter(|_| is_noisy).unwrap_or_default(),
        });
    }
    let singles = slots.iter().filter(|slot| slot.is_single()).count().max(1);
    let longest = LONGEST_AT_END * (slots.len() as f64 / singles as f64).powi(2).min(2.0);
    open_drop_outs(slots.iter_mut(), longest);
    open_drop_outs(slots.iter_mut().rev(), longest);
    slots
}

fn open_drop_outs<'a>(from_end: impl Iterator<Item = &'a mut Slot>, longest: f64) {
    let drop_outs = from_end.take_while(|slot| slot.is_hole || slot.periods() > longest);
    drop_outs.for_each(|slot| slot.is_open = true);
}

fn in_deep_swing(durations: &[f64], scratch: &mut Vec<f64>) -> Option<Guess> {
    let [low, high] = deep_swing(durations)?;
    scratch.clear();
    scratch.extend(durations.windows(2).map(|pair| (pair[1] - pair[0]).abs()));
    Some(Guess {
        periods: [low, high],
        spread: (0.7 * quantile(scratch, 0.75)).max(LEAST_SPREAD * low),
    })
}

/// The period whose small multiples explain `durations` best. A median would double once half
/// of the intervals hide a lost beat.
fn period(durations: &[f64], scratch: &mut Vec<f64>) -> f64 {
    scratch.clear();
    scratch.extend(durations.iter().filter(|duration| PERIODS.contains(duration)));
    if scratch.is_empty() {
        return 1.0;
    }
    scratch.sort_unstable_by(f64::total_cmp);
    let at = |share: f64| scratch[(share * scratch.len() as f64) as usize];
    if at(0.9) < 1.4 * at(0.05) {
        return at(0.5);
    }
    let cost = |period: f64| -> f64 {
        let misfit = |duration: f64, count: f64| {
            0.5 * ((duration / (count * period) - 1.0) / PERIOD_SPREAD).powi(2)
        };
        let alone = |duration: f64| {
            let count = (duration / period + 0.4).floor().max(1.0);
            (misfit(duration, count) + LOST_BEAT * (count - 1.0)).min(MISFIT)
        };
        let (mut total, mut rest) = (0.0, durations);
        while let [first, later @ ..] = rest {
            // A premature interval and its pause make two periods together.
            let pause = later.first().filter(|&&pause| *first < 0.8 * period && pause > period);
            let as_pair =
                pause.map(|pause| (PREMATURE_BEAT + misfit(first + pause, 2.0), alone(*pause)));
            (total, rest) = match as_pair {
                Some((pair, pause)) if pair < alone(*first) + pause => (total + pair, &later[1..]),
                _ => (total + alone(*first), later),
            };
        }
        total
    };
    let candidates =
        [0.04, 0.12, 0.25, 0.4, 0.55, 0.7, 0.85].map(|share| (cost(at(share)), at(share)));
    let best = candidates.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map_or(1.0, |best| best.1);
    scratch.retain(|duration| (1.0 / ORDINARY..ORDINARY).contains(&(duration / best)));
    scratch[scratch.len() / 2]
}

fn spread(intervals: &[Interval], period: f64, scratch: &mut Vec<f64>) -> f64 {
    let is_single =
        |interval: &Interval| (1.0 / ORDINARY..ORDINARY).contains(&(interval.duration / period));
    let pairs = intervals.windows(2).filter(|pair| pair.iter().all(is_single));
    scratch.clear();
    scratch.extend(pairs.map(|pair| (pair[1].duration - pair[0].duration).abs()));
    if scratch.len() < 4 {
        return 0.04 * period;
    }
    // A low quantile, scaled as for a Gaussian, is not raised by frequent premature beats.
    (1.9 * quantile(scratch, 0.4)).max(LEAST_SPREAD * period)
}
