//! The Kalman filter of a process, for one process or for several at once in vector lanes.

use std::ops::{Add, Div, Mul, Sub};

/// What is carried from beat to beat, in seconds. `CLOCK` is the beat's time without breathing,
/// less that of a steady rhythm. `DRIFT` and `WAVE` add to the next interval, while `BREATH` and
/// `TRANSIT` move the beat itself. An oscillation also keeps its previous value.
pub(super) const CLOCK: usize = 0;
pub(super) const DRIFT: usize = 1;
pub(super) const WAVE: usize = 2;
pub(super) const BREATH: usize = 4;
pub(super) const TRANSIT: usize = 6;
pub(super) const SIZE: usize = 7;
pub(super) type State<N = f64> = [N; SIZE];
pub(super) type Covariance<N = f64> = [State<N>; SIZE];

/// A value for each part of the state. Written out, so that the compiler drops every term that the
/// symmetry of the covariance makes needless; with loops the filter is several times slower.
macro_rules! each {
    (|$part:ident| $value:expr) => {
        each!($part, $value, 0 1 2 3 4 5 6)
    };
    ($part:ident, $value:expr, $($index:literal)*) => {
        [$({ const $part: usize = $index; $value }),*]
    };
}

/// One number, or a vector of them.
pub(super) trait Number:
    Copy + From<f64> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
}
impl Number for f64 {}
impl Number for wide::f64x2 {}

/// The coefficients of each autoregression.
#[derive(Debug, Clone, Copy)]
pub(super) struct Transition<N = f64> {
    pub drift: N,
    pub wave: [N; 2],
    pub breath: [N; 2],
    pub transit: N,
}

impl<N: Number> Transition<N> {
    #[inline(always)]
    pub fn next(&self, x: &State<N>) -> State<N> {
        [
            x[CLOCK] + x[DRIFT] + x[WAVE],
            self.drift * x[DRIFT],
            self.wave[0] * x[WAVE] + self.wave[1] * x[WAVE + 1],
            x[WAVE],
            self.breath[0] * x[BREATH] + self.breath[1] * x[BREATH + 1],
            x[BREATH],
            self.transit * x[TRANSIT],
        ]
    }

    /// The transpose of [`Self::next`].
    #[inline(always)]
    pub fn back(&self, r: &State<N>) -> State<N> {
        [
            r[CLOCK],
            r[CLOCK] + self.drift * r[DRIFT],
            r[CLOCK] + self.wave[0] * r[WAVE] + r[WAVE + 1],
            self.wave[1] * r[WAVE],
            self.breath[0] * r[BREATH] + r[BREATH + 1],
            self.breath[1] * r[BREATH],
            self.transit * r[TRANSIT],
        ]
    }
}

/// The time of the pulse.
#[inline(always)]
pub(super) fn seen<N: Number>(state: &State<N>) -> N {
    state[CLOCK] + state[BREATH] + state[TRANSIT]
}

/// What the filter learnt at a recorded beat.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Update<N = f64> {
    pub gain: State<N>,
    pub surprise: N,
    pub precision: N,
}

pub(super) struct Kalman<N> {
    pub transition: Transition<N>,
    pub mean: State<N>,
    /// Only its upper triangle is read.
    pub covariance: Covariance<N>,
}

impl<N: Number> Kalman<N> {
    #[inline(always)]
    fn between(&self, a: usize, b: usize) -> N {
        if a < b { self.covariance[a][b] } else { self.covariance[b][a] }
    }

    /// Moves on by a beat, whose innovations have these `variances`.
    #[inline(always)]
    pub fn advance(&mut self, variances: &State<N>) {
        self.mean = self.transition.next(&self.mean);
        let half = each!(|I| self.transition.next(&each!(|J| self.between(I, J))));
        self.covariance = each!(|I| self.transition.next(&each!(|J| half[J][I])));
        for part in [CLOCK, DRIFT, WAVE, BREATH, TRANSIT] {
            self.covariance[part][part] = self.covariance[part][part] + variances[part];
        }
    }

    /// Takes in a recorded `time`, whose noise has this `variance`.
    #[inline(always)]
    pub fn observe(&mut self, time: N, variance: N) -> Update<N> {
        let shared = each!(|I| seen(&each!(|J| self.between(I, J))));
        let precision = N::from(1.0) / (seen(&shared) + variance);
        let (surprise, gain) = (time - seen(&self.mean), each!(|I| shared[I] * precision));
        self.mean = each!(|I| self.mean[I] + gain[I] * surprise);
        self.covariance = each!(|I| each!(|J| self.covariance[I][J] - gain[I] * shared[J]));
        Update { gain, surprise, precision }
    }
}
