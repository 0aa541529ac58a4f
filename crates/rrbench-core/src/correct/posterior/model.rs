//! The model of the intervals, and its priors: a slow component plus a fast one.
//!
//! The slow one is the heart's rate, which lies still and then moves in spurts. The fast one is
//! breathing and timing noise, which are much steadier. One variance could not serve both.

use super::component::{Component, IntervalSite, Part, Prior};
use super::volatility::{Belief, Volatility, VolatilityPrior};
use crate::seed::Stream;

/// Past values that predict the next one, in each component.
pub(super) const SLOW: usize = 2;
pub(super) const FAST: usize = 12;

/// Variances are constant over an epoch of this many periods.
pub(super) const EPOCH: f64 = 4.0;

/// The sum of the slow coefficients, and minus the second: how long the rate keeps its level,
/// and its slope.
const PERSISTENCE: Belief = Belief { centre: 0.93, doubt: 0.035 };
const MOMENTUM: Belief = Belief { centre: 0.5, doubt: 0.11 };

/// How far the mean may lie from the median period, as a share of it.
const MEAN_DOUBT: f64 = 0.1;

/// The fast coefficients are around 0, but for the second, which a breath of about four beats
/// lowers. Then the doubt of the first, and its decay with each lag.
const SECOND_LAG: f64 = -0.1;
const FIRST_LAG_DOUBT: f64 = 0.26;
const LAG_DECAY: f64 = 0.82;

/// The usual scale of the innovations is a share of a weighted geometric mean of the spread from
/// beat to beat and the period: the share, and the weight of the spread.
const FAST_SCALE: (f64, f64) = (0.039, 0.4);
const SLOW_SCALE: (f64, f64) = (0.025, 0.5);

#[derive(Debug)]
pub(super) struct Model {
    pub slow: Component<SLOW>,
    pub fast: Component<FAST>,
    period: f64,
}

impl Model {
    pub fn new(period: f64, spread: f64, epochs: usize) -> Self {
        Self { slow: slow(period, spread, epochs), fast: fast(period, spread, epochs), period }
    }

    /// Draws every parameter once, given both components along `rows`.
    pub fn update(
        &mut self,
        rows: &[IntervalSite],
        slow: &mut Part,
        fast: &mut Part,
        rng: &mut Stream,
    ) {
        let mut totals = vec![(0.0, 0.0); self.slow.volatility.precisions().len()];
        for (row, (slow, fast)) in rows.iter().zip(slow.values.iter().zip(&fast.values)) {
            if !row.is_lead_in {
                totals[row.epoch].0 += (slow + fast) / self.period;
                totals[row.epoch].1 += 1.0;
            }
        }
        let log_mean = |&(sum, count): &(f64, f64)| {
            if count > 0.0 { (sum / count).max(0.3).ln() } else { 0.0 }
        };
        let slowness: Vec<f64> = totals.iter().map(log_mean).collect();
        self.slow.update(rows, slow, &slowness, rng);
        self.fast.update(rows, fast, &slowness, rng);
    }
}

fn log_variance((share, weight): (f64, f64), period: f64, spread: f64) -> f64 {
    2.0 * (share * period * (spread / period).powf(weight)).ln()
}

fn slow(period: f64, spread: f64, epochs: usize) -> Component<SLOW> {
    let (of_sum, of_second) = (PERSISTENCE.doubt.powi(-2), MOMENTUM.doubt.powi(-2));
    let prior = Prior {
        coefficients: [PERSISTENCE.centre + MOMENTUM.centre, -MOMENTUM.centre],
        precision: [[of_sum, of_sum], [of_sum, of_sum + of_second]],
        mean: Belief { centre: period, doubt: MEAN_DOUBT * period },
        freedom: 7.0,
        lead_in_weight: 0.3,
    };
    let volatility = VolatilityPrior {
        level: Belief { centre: log_variance(SLOW_SCALE, period, spread), doubt: 0.75 },
        log_swing: Belief::fixed(0.8f64.ln()),
        memory: 0.66,
        rate_power: Belief::fixed(0.0),
    };
    Component::new(prior, Volatility::new(volatility, epochs))
}

fn fast(period: f64, spread: f64, epochs: usize) -> Component<FAST> {
    let mut precision = [[0.0; FAST]; FAST];
    for (lag, row) in precision.iter_mut().enumerate() {
        row[lag] = (FIRST_LAG_DOUBT * LAG_DECAY.powi(lag as i32)).powi(-2);
    }
    let prior = Prior {
        coefficients: std::array::from_fn(|lag| if lag == 1 { SECOND_LAG } else { 0.0 }),
        precision,
        mean: Belief::fixed(0.0),
        freedom: 15.0,
        lead_in_weight: 0.7,
    };
    let volatility = VolatilityPrior {
        level: Belief { centre: log_variance(FAST_SCALE, period, spread), doubt: 0.5 },
        log_swing: Belief { centre: 0.25f64.ln(), doubt: 0.5 },
        memory: 0.54,
        rate_power: Belief { centre: 3.0, doubt: 2.5 },
    };
    Component::new(prior, Volatility::new(volatility, epochs))
}
