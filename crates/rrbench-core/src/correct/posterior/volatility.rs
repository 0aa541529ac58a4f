//! The variance of a component's innovations, epoch by epoch, and its draws given them.
//!
//! Its logarithm is a level, plus a drift, plus a multiple of the epoch's slowness.

use rand::RngExt;
use rand_distr::Exp1;

use crate::numeric::stats::sum;
use crate::seed::{Stream, normal};

/// Degrees of freedom of the level's prior. Its heavy tails let a young heart, or a paced one,
/// overrule it.
const LEVEL_FREEDOM: f64 = 4.0;

/// Steps of the level in one update. They are cheap, as it scales all epochs alike.
const LEVEL_STEPS: usize = 3;

/// The centre and the scale of a prior.
#[derive(Debug, Clone, Copy)]
pub(super) struct Belief {
    pub centre: f64,
    pub doubt: f64,
}

impl Belief {
    pub fn fixed(centre: f64) -> Self {
        Self { centre, doubt: 0.0 }
    }

    pub fn is_fixed(self) -> bool {
        self.doubt == 0.0
    }

    /// What a move from `from` by `step` costs in Gaussian log density.
    fn cost(self, from: f64, step: f64) -> f64 {
        step * (from - self.centre + 0.5 * step) / self.doubt.powi(2)
    }

    /// The same in Student's.
    fn heavy_cost(self, from: f64, step: f64) -> f64 {
        let base = |value: f64| LEVEL_FREEDOM + ((value - self.centre) / self.doubt).powi(2);
        0.5 * (LEVEL_FREEDOM + 1.0) * (base(from + step) / base(from)).ln()
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct VolatilityPrior {
    pub level: Belief,
    /// The drift is an autoregression of order one: the logarithm of its standard deviation, and
    /// its coefficient.
    pub log_swing: Belief,
    pub memory: f64,
    /// A slower heart varies more: the variance goes with this power of the epoch's mean interval.
    pub rate_power: Belief,
}

/// The innovations of one epoch.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Tally {
    pub count: f64,
    pub squares: f64,
}

impl Tally {
    /// The precision once the log variance has risen by `rise`, and the cost in log-likelihood.
    fn after(self, precision: f64, rise: f64) -> (f64, f64) {
        let changed = precision * (-rise).exp();
        (changed, 0.5 * (self.count * rise + self.squares * (changed - precision)))
    }
}

#[derive(Debug)]
pub(super) struct Volatility {
    prior: VolatilityPrior,
    level: f64,
    log_swing: f64,
    rate_power: f64,
    drifts: Vec<f64>,
    precisions: Vec<f64>,
}

impl Volatility {
    pub fn new(prior: VolatilityPrior, epochs: usize) -> Self {
        Self {
            prior,
            level: prior.level.centre,
            log_swing: prior.log_swing.centre,
            rate_power: prior.rate_power.centre,
            drifts: vec![0.0; epochs],
            precisions: vec![(-prior.level.centre).exp(); epochs],
        }
    }

    /// The inverse of the variance in each epoch.
    pub fn precisions(&self) -> &[f64] {
        &self.precisions
    }

    /// One round of Metropolis steps. The level and the swing each take two kinds, one that moves
    /// the variances and one that leaves them, since either alone mixes slowly.
    pub fn update(&mut self, tallies: &[Tally], slowness: &[f64], rng: &mut Stream) {
        for (epoch, precision) in self.precisions.iter_mut().enumerate() {
            *precision =
                (-self.level - self.drifts[epoch] - self.rate_power * slowness[epoch]).exp();
        }
        self.move_drifts(tallies, rng);
        self.move_level(tallies, rng);
        self.recentre(rng);
        if !self.prior.log_swing.is_fixed() {
            self.move_swing(tallies, rng);
        }
        if !self.prior.rate_power.is_fixed() {
            let step = 0.8 * self.prior.rate_power.doubt * normal(rng);
            let cost = self.prior.rate_power.cost(self.rate_power, step);
            if tilt(&mut self.precisions, tallies, slowness, step, cost, rng) {
                self.rate_power += step;
            }
        }
    }

    /// Each proposal is a draw from the prior, given the epochs on both sides.
    fn move_drifts(&mut self, tallies: &[Tally], rng: &mut Stream) {
        let (memory, swing) = (self.prior.memory, self.log_swing.exp());
        for (epoch, tally) in tallies.iter().enumerate() {
            let sides = [epoch.wrapping_sub(1), epoch + 1].map(|side| self.drifts.get(side));
            let narrowing = 1.0 + (sides.iter().flatten().count() as f64 - 1.0) * memory * memory;
            let proposed = memory * sides.into_iter().flatten().sum::<f64>() / narrowing
                + swing * ((1.0 - memory * memory) / narrowing).sqrt() * normal(rng);
            let (precision, cost) =
                tally.after(self.precisions[epoch], proposed - self.drifts[epoch]);
            if accepts(cost, rng) {
                (self.drifts[epoch], self.precisions[epoch]) = (proposed, precision);
            }
        }
    }

    fn move_level(&mut self, tallies: &[Tally], rng: &mut Stream) {
        let mut all = Tally::default();
        for (tally, precision) in tallies.iter().zip(&self.precisions) {
            all.count += tally.count;
            all.squares += tally.squares * precision;
        }
        let mut factor = 1.0;
        for _ in 0..LEVEL_STEPS {
            let step = 3.0 / (all.count + 1.0).sqrt() * normal(rng);
            let (changed, cost) = all.after(factor, step);
            if accepts(cost + self.prior.level.heavy_cost(self.level, step), rng) {
                (self.level, factor) = (self.level + step, changed);
            }
        }
        self.precisions.iter_mut().for_each(|precision| *precision *= factor);
    }

    /// Moves a constant from the drifts to the level, drawn from what the drifts say of their mean.
    fn recentre(&mut self, rng: &mut Stream) {
        let (memory, drifts) = (self.prior.memory, &self.drifts);
        let weight = drifts.len() as f64 * (1.0 - memory) + 2.0 * memory;
        let total = (1.0 - memory) * sum(drifts) + memory * (drifts[0] + drifts[drifts.len() - 1]);
        let shift =
            total / weight + self.log_swing.exp() * ((1.0 + memory) / weight).sqrt() * normal(rng);
        if accepts(self.prior.level.heavy_cost(self.level, shift), rng) {
            self.level += shift;
            self.drifts.iter_mut().for_each(|drift| *drift -= shift);
        }
    }

    fn move_swing(&mut self, tallies: &[Tally], rng: &mut Stream) {
        let VolatilityPrior { log_swing: belief, memory, .. } = self.prior;
        let step = 0.3 * normal(rng);
        let (stretch, cost) = (step.exp_m1(), belief.cost(self.log_swing, step));
        if tilt(&mut self.precisions, tallies, &self.drifts, stretch, cost, rng) {
            self.log_swing += step;
            self.drifts.iter_mut().for_each(|drift| *drift += stretch * *drift);
        }
        let later = self.drifts.windows(2).map(|pair| (pair[1] - memory * pair[0]).powi(2));
        let drifts = Tally {
            count: self.drifts.len() as f64,
            squares: self.drifts[0].powi(2) + later.sum::<f64>() / (1.0 - memory * memory),
        };
        let step = 1.5 / drifts.count.sqrt() * normal(rng);
        let (_, cost) = drifts.after((-2.0 * self.log_swing).exp(), 2.0 * step);
        if accepts(cost + belief.cost(self.log_swing, step), rng) {
            self.log_swing += step;
        }
    }
}

/// Proposes to add `step` times `along` to the log variances, at `cost` to the prior.
fn tilt(
    precisions: &mut Vec<f64>,
    tallies: &[Tally],
    along: &[f64],
    step: f64,
    cost: f64,
    rng: &mut Stream,
) -> bool {
    let (changed, costs): (Vec<f64>, Vec<f64>) = (tallies.iter().zip(&*precisions).zip(along))
        .map(|((tally, &precision), along)| tally.after(precision, step * along))
        .unzip();
    let is_accepted = accepts(cost + sum(&costs), rng);
    if is_accepted {
        *precisions = changed;
    }
    is_accepted
}

/// Metropolis's rule, for a move that lowers the log density by `cost`.
fn accepts(cost: f64, rng: &mut Stream) -> bool {
    cost < 0.0 || rng.sample::<f64, _>(Exp1) > cost
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::stats::{mean, quantile, standard_deviation};
    use crate::seed::Seed;
    use crate::testing::assert_close;

    /// Geweke's test (J. Am. Stat. Assoc. 99:799, 2004): if the data are drawn afresh from the
    /// model before each update, right updates leave every parameter with its prior.
    #[test]
    fn updates_on_the_models_own_data_give_back_the_prior() {
        let prior = VolatilityPrior {
            level: Belief { centre: -1.0, doubt: 0.5 },
            log_swing: Belief { centre: -0.5, doubt: 0.4 },
            memory: 0.6,
            rate_power: Belief { centre: 2.0, doubt: 1.5 },
        };
        let slowness = [0.3, -0.2, 0.0, 0.1, -0.4];
        let (mut chain, mut rng) = (Volatility::new(prior, 5), Seed::new(1).stream());
        let mut seen: [Vec<f64>; 5] = Default::default();
        for _ in 0..60_000 {
            let observe =
                |precision| Tally { count: 1.0, squares: normal(&mut rng).powi(2) / precision };
            let tallies: Vec<Tally> = chain.precisions.iter().map(observe).collect();
            chain.update(&tallies, &slowness, &mut rng);
            let [first, second] = [0, 1].map(|epoch| chain.drifts[epoch] / chain.log_swing.exp());
            let values = [chain.level, chain.log_swing, chain.rate_power, first, first * second];
            seen.iter_mut().zip(values).for_each(|(seen, value)| seen.push(value));
        }
        assert_close(&seen.each_ref().map(|seen| mean(seen)), &[-1.0, -0.5, 2.0, 0.0, 0.6], 0.04);
        assert_close(&[1, 2, 3].map(|k| standard_deviation(&seen[k])), &[0.4, 1.5, 1.0], 0.03);
        // Student's 95th percentile, with 4 degrees of freedom, is 2.132.
        assert_close(&[quantile(&mut seen[0], 0.95)], &[-1.0 + 2.132 * 0.5], 0.06);
    }
}
