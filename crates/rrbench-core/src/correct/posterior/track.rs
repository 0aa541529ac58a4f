//! A recording as a row of slots between recorded beats, each with a first guess at the heart's
//! period and variability. The guess needs no model, and survives the loss of most beats. It only
//! seeds the survey, whose reading then gives a better one.

use crate::correct::Input;
use crate::correct::pieces::pieces;
use crate::numeric::stats::quantile;
use crate::series::{Interval, RrSeries};
use crate::timing::Timing;

/// The periods that a heart can keep up, in seconds: 240 to 25 bpm.
const PERIODS: std::ops::RangeInclusive<f64> = 0.25..=2.4;

/// The guess is renewed after this many intervals, from those up to `REACH` away.
pub(super) const STRIDE: usize = 6;
pub(super) const REACH: usize = 24;

/// How far an interval strays from the local period, as a share of it.
const PERIOD_SPREAD: f64 = 0.1;

/// Costs in log-likelihood: of a lost beat, a premature one, one right after that, and an interval that fits nothing.
const LOST_BEAT: f64 = 0.8;
const PREMATURE_BEAT: f64 = 2.0;
const PREMATURE_AGAIN: f64 = 0.3;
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
    /// It stands for a long run of ectopic beats.
    pub is_run: bool,
    /// The local period, in seconds.
    pub period: f64,
    /// The local standard deviation of successive differences, in seconds.
    pub spread: f64,
    /// The likely errors in the times of its two beats, in seconds; 0 if they are taken as exact.
    pub errors: [f64; 2],
    pub is_optical: bool,
    /// The odds that its closing beat is of another shape, where an ECG shows that.
    pub other_shape: Option<f64>,
}

fn odds(chance: Option<f64>) -> Option<f64> {
    chance.map(|chance| chance / (1.0 - chance))
}

impl Slot {
    /// Exactly timed and of no known shape, in a heart of about this `period`.
    pub fn plain(interval: Interval, period: f64) -> Self {
        let (is_hole, is_open, is_run, spread) = (false, false, false, spread_of(&mut [], period));
        Self {
            interval,
            is_hole,
            is_open,
            is_run,
            period,
            spread,
            errors: [0.0; 2],
            is_optical: false,
            other_shape: None,
        }
    }

    pub fn periods(&self) -> f64 {
        self.interval.duration / self.period
    }

    pub fn opening_shape(&self) -> Option<f64> {
        odds(self.interval.other_shapes()[0])
    }

    /// Whether its closing beat is likelier than not to be of another shape.
    pub fn looks_ectopic(&self) -> bool {
        self.other_shape.is_some_and(|odds| odds > 1.0)
    }

    /// Whether it looks like one interval of the heart.
    pub fn is_single(&self) -> bool {
        !self.is_hole && !self.is_open && (0.55..1.55).contains(&self.periods())
    }
}

/// Those of `count` items that speak for the stride of this number.
pub(super) fn near(stride: usize, count: usize) -> std::ops::Range<usize> {
    let centre = stride * STRIDE + STRIDE / 2;
    let end = (centre.max(REACH) + REACH).min(count);
    end.saturating_sub(2 * REACH)..end
}

pub(super) fn slots(series: &RrSeries, max_gap: f64) -> Vec<Slot> {
    let durations = series.durations();
    let mut scratch = Vec::new();
    let guesses: Vec<[f64; 2]> = (0..durations.len().div_ceil(STRIDE))
        .map(|stride| {
            let near = near(stride, durations.len());
            let period = period(&durations[near.clone()], &mut scratch);
            [period, spread(&series.intervals()[near], period, &mut scratch)]
        })
        .collect();
    let (mut recorded, is_noisy) = (0, series.timing() != Timing::Exact);
    let mut slots: Vec<Slot> = Vec::with_capacity(series.len());
    for piece in pieces(Input::blind(series)) {
        let [period, spread] = guesses[(recorded / STRIDE).min(guesses.len() - 1)];
        recorded += usize::from(!piece.is_hole);
        let longest = if piece.is_hole { max_gap } else { max_gap.max(1.75 * period) };
        let is_open = piece.interval.duration > longest;
        slots.push(Slot {
            interval: piece.interval,
            is_hole: piece.is_hole,
            is_open,
            is_run: false,
            period,
            spread,
            errors: piece.interval.timing_errors().filter(|_| is_noisy).unwrap_or_default(),
            is_optical: series.timing().is_optical(),
            other_shape: odds(piece.interval.other_shapes()[1]),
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
        let (mut total, mut rest, mut premature) = (0.0, durations, PREMATURE_BEAT);
        while let [first, later @ ..] = rest {
            // A premature interval and its pause make two periods together.
            let pause = later.first().filter(|&&pause| *first < 0.8 * period && pause > period);
            let as_pair =
                pause.map(|pause| (premature + misfit(first + pause, 2.0), alone(*pause)));
            (total, rest, premature) = match as_pair {
                Some((pair, pause)) if pair < alone(*first) + pause => {
                    (total + pair, &later[1..], PREMATURE_AGAIN)
                }
                _ => (total + alone(*first), later, PREMATURE_BEAT),
            };
        }
        total
    };
    // In bigeminy no interval is a period, but the mean of a short and a long one is.
    let halfway = at(0.25).midpoint(at(0.75));
    let candidates = [0.04, 0.12, 0.25, 0.4, 0.55, 0.7, 0.85].map(at).into_iter().chain([halfway]);
    let costs = candidates.map(|period| (cost(period), period));
    let best = costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(1.0, |best| best.1);
    scratch.retain(|duration| (1.0 / ORDINARY..ORDINARY).contains(&(duration / best)));
    if best == halfway { best } else { scratch[scratch.len() / 2] }
}

fn spread(intervals: &[Interval], period: f64, scratch: &mut Vec<f64>) -> f64 {
    let is_single =
        |interval: &Interval| (1.0 / ORDINARY..ORDINARY).contains(&(interval.duration / period));
    let pairs = intervals.windows(2).filter(|pair| pair.iter().all(is_single));
    scratch.clear();
    scratch.extend(pairs.map(|pair| (pair[1].duration - pair[0].duration).abs()));
    spread_of(scratch, period)
}

/// From the sizes of some successive differences.
pub(super) fn spread_of(steps: &mut [f64], period: f64) -> f64 {
    if steps.len() < 4 {
        return 0.04 * period;
    }
    // A low quantile, scaled as for a Gaussian, is not raised by frequent premature beats.
    (1.9 * quantile(steps, 0.4)).max(LEAST_SPREAD * period)
}
