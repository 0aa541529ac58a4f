//! Recorded beat times as a linear Gaussian process: the heart's rhythm, the pulse's travel time
//! and timing noise. A Kalman filter gives its likelihood, and a simulation smoother its draws
//! (Durbin and Koopman, Biometrika 89:603, 2002).

use std::array::from_fn;

use wide::f64x2;

use super::kalman::{
    BREATH, CLOCK, Covariance, DRIFT, Kalman, SIZE, State, TRANSIT, Transition, Update, WAVE, seen,
};
use crate::numeric::stats::dot;

/// The variance, in square seconds, of a time about which nothing is known.
const UNKNOWN: f64 = 10.0;

/// An autoregression of order one or two, with the standard deviation of its values.
#[derive(Debug, Clone, Copy)]
pub(super) struct Swing {
    pub coefficients: [f64; 2],
    pub size: f64,
}

impl Swing {
    fn neighbours_correlation(&self) -> f64 {
        self.coefficients[0] / (1.0 - self.coefficients[1])
    }

    /// The standard deviation of its innovations.
    fn step(&self) -> f64 {
        let unexplained = 1.0 - self.neighbours_correlation().powi(2);
        self.size * (unexplained * (1.0 - self.coefficients[1].powi(2))).sqrt()
    }

    fn start(&self, mut noise: impl FnMut() -> f64) -> [f64; 2] {
        let (earlier, kept) = (noise(), self.neighbours_correlation());
        [kept * earlier + (1.0 - kept * kept).sqrt() * noise(), earlier].map(|z| self.size * z)
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Process {
    /// The standard deviation of what is new in each interval.
    pub scatter: f64,
    pub drift: Swing,
    pub wave: Swing,
    /// Breathing moves both the heart's beat and the pulse's travel time.
    pub breath: Swing,
    /// The share of the variance of `breath` that is the heart's.
    pub hearts_share: f64,
    pub transit: Swing,
}

/// One beat of the heart.
#[derive(Debug, Clone, Copy)]
pub(super) struct Site {
    /// Its recorded time, less that of a steady rhythm; NaN if it was lost.
    pub time: f64,
    /// Of the noise in that time.
    pub variance: f64,
    /// A factor on the heart's innovations.
    pub liveliness: f64,
    /// The beats since the one before could not be counted.
    pub is_restart: bool,
}

/// The times of one beat in a draw, less that of a steady rhythm.
#[derive(Debug, Clone, Copy)]
pub(super) struct Times {
    pub heart: f64,
    pub pulse: f64,
    /// What the drift of the rate alone has added up to.
    pub drift: f64,
}

fn add_seen(state: &mut State, amount: f64) {
    [CLOCK, BREATH, TRANSIT].into_iter().for_each(|part| state[part] += amount);
}

fn transposed(matrix: &Covariance) -> Covariance {
    from_fn(|i| from_fn(|j| matrix[j][i]))
}

impl Process {
    fn transition(&self) -> Transition {
        Transition {
            drift: self.drift.coefficients[0],
            wave: self.wave.coefficients,
            breath: self.breath.coefficients,
            transit: self.transit.coefficients[0],
        }
    }

    /// The standard deviation of the innovation of each part at a beat.
    fn steps(&self) -> impl Fn(&Site) -> State {
        let [drift, wave, breath, transit] =
            [self.drift, self.wave, self.breath, self.transit].map(|swing| swing.step());
        let scatter = self.scatter;
        move |&Site { liveliness: k, is_restart, .. }| {
            let clock = if is_restart { UNKNOWN.sqrt() } else { k * scatter };
            [clock, k * drift, k * wave, 0.0, k * breath, 0.0, transit]
        }
    }

    /// Before the first site, which is a restart.
    fn stationary(&self) -> Covariance {
        let mut covariance = [[0.0; SIZE]; SIZE];
        covariance[DRIFT][DRIFT] = self.drift.size.powi(2);
        covariance[TRANSIT][TRANSIT] = self.transit.size.powi(2);
        for (at, swing) in [(WAVE, self.wave), (BREATH, self.breath)] {
            let (own, shared) = (swing.size.powi(2), swing.neighbours_correlation());
            covariance[at][at..at + 2].copy_from_slice(&[own, shared * own]);
            covariance[at + 1][at..at + 2].copy_from_slice(&[shared * own, own]);
        }
        covariance
    }

    /// The update at every site; a lost beat's is all zeros.
    fn updates(&self, sites: &[Site]) -> Vec<Update> {
        let (transition, steps) = (self.transition(), self.steps());
        let mut filter = Kalman { transition, mean: [0.0; SIZE], covariance: self.stationary() };
        let mut updates = vec![Update::default(); sites.len()];
        for (site, update) in sites.iter().zip(&mut updates) {
            let mut variances = steps(site);
            variances.iter_mut().for_each(|step| *step *= *step);
            filter.advance(&variances);
            if !site.time.is_nan() {
                *update = filter.observe(site.time, site.variance);
            }
        }
        updates
    }

    /// The log-likelihood of two processes at once, but for a constant. Their `sites` are of the
    /// same beats, and differ in their times and variances alone.
    pub fn log_likelihoods(pair: [Self; 2], sites: [&[Site]; 2]) -> [f64; 2] {
        let both = |of: &dyn Fn(usize) -> f64| f64x2::from_array([of(0), of(1)]);
        let (own, starts) = (pair.map(|one| one.transition()), pair.map(|one| one.stationary()));
        let mut filter = Kalman {
            transition: Transition {
                drift: both(&|k| own[k].drift),
                wave: from_fn(|lag| both(&|k| own[k].wave[lag])),
                breath: from_fn(|lag| both(&|k| own[k].breath[lag])),
                transit: both(&|k| own[k].transit),
            },
            mean: [f64x2::ZERO; SIZE],
            covariance: from_fn(|i| {
                from_fn(|j| f64x2::from_array([starts[0][i][j], starts[1][i][j]]))
            }),
        };
        let usual = Site { time: 0.0, variance: 0.0, liveliness: 1.0, is_restart: false };
        let steps = pair.map(|one| one.steps()(&usual));
        let usual: State<f64x2> = from_fn(|part| both(&|k| steps[k][part].powi(2)));
        let (mut total, mut product) = (f64x2::ZERO, f64x2::ONE);
        for (index, (a, b)) in sites[0].iter().zip(sites[1]).enumerate() {
            let mut variances = usual;
            variances[..TRANSIT]
                .iter_mut()
                .for_each(|own| *own *= f64x2::from(a.liveliness.powi(2)));
            if a.is_restart {
                variances[CLOCK] = UNKNOWN.into();
            }
            filter.advance(&variances);
            if !a.time.is_nan() {
                let Update { surprise, precision, .. } =
                    filter.observe([a.time, b.time].into(), [a.variance, b.variance].into());
                total -= surprise * surprise * precision;
                product *= precision;
            }
            // One logarithm serves as many beats as cannot overflow.
            if index % 24 == 23 || index + 1 == sites[0].len() {
                total += f64x2::from_array(product.to_array().map(f64::ln));
                product = f64x2::ONE;
            }
        }
        (total * 0.5).to_array()
    }

    /// One draw, given the recorded times; `noise` is standard normal.
    pub fn draw(&self, sites: &[Site], mut noise: impl FnMut() -> f64) -> Vec<Times> {
        let (transition, steps) = (self.transition(), self.steps());
        let (mut state, mut other_breath) = ([0.0; SIZE], self.breath.start(&mut noise));
        state[DRIFT] = self.drift.size * noise();
        state[TRANSIT] = self.transit.size * noise();
        state[WAVE..WAVE + 2].copy_from_slice(&self.wave.start(&mut noise));
        state[BREATH..BREATH + 2].copy_from_slice(&self.breath.start(&mut noise));
        let mixing = (self.hearts_share * (1.0 - self.hearts_share)).sqrt();
        let heart = |state: &State| state[CLOCK] + self.hearts_share * state[BREATH];

        // A made-up recording, and then the mean of what the real one adds to it.
        let (mut times, mut rest) = (Vec::with_capacity(sites.len()), sites.to_vec());
        let mut drift = 0.0;
        for site in &mut rest {
            let step = steps(site);
            drift += state[DRIFT];
            state = transition.next(&state);
            for part in [CLOCK, DRIFT, WAVE, BREATH, TRANSIT] {
                state[part] += step[part] * noise();
            }
            let expected = dot(&self.breath.coefficients, &other_breath);
            other_breath = [expected + step[BREATH] * noise(), other_breath[0]];
            let pulse = seen(&state);
            times.push(Times { heart: heart(&state) + mixing * other_breath[0], pulse, drift });
            site.time -= pulse + site.variance.sqrt() * noise();
        }
        let (mut pulls, mut pull) = (vec![[0.0; SIZE]; sites.len()], [0.0; SIZE]);
        for (own, update) in pulls.iter_mut().zip(self.updates(&rest)).rev() {
            let amount = update.surprise * update.precision - dot(&update.gain, &pull);
            add_seen(&mut pull, amount);
            *own = pull;
            pull = transition.back(&pull);
        }
        let mut state = self.stationary().map(|row| dot(&row, &pull));
        let mut drift = 0.0;
        for ((site, pull), times) in sites.iter().zip(pulls).zip(&mut times) {
            drift += state[DRIFT];
            let (expected, step) = (transition.next(&state), steps(site));
            state = from_fn(|part| expected[part] + step[part].powi(2) * pull[part]);
            times.heart += heart(&state);
            times.pulse += seen(&state);
            times.drift += drift;
        }
        times
    }

    /// Offers each site, from the last to the first, a jump in all times from there on. `choose`
    /// gets its position, and the slope and curvature of the log-likelihood for a jump of `x`
    /// seconds, slope x − curvature x² / 2, which allow for the jumps that it has chosen so far.
    pub fn offer_jumps(&self, sites: &[Site], mut choose: impl FnMut(usize, f64, f64) -> f64) {
        let transition = self.transition();
        let (mut pull, mut information) = ([0.0; SIZE], [[0.0; SIZE]; SIZE]);
        for (index, update) in self.updates(sites).into_iter().enumerate().rev() {
            let absorb = |mut row: State| {
                let amount = dot(&update.gain, &row);
                add_seen(&mut row, -amount);
                row
            };
            [pull] = [pull].map(absorb);
            add_seen(&mut pull, update.surprise * update.precision);
            information = transposed(&information.map(absorb)).map(absorb);
            for part in [CLOCK, BREATH, TRANSIT] {
                add_seen(&mut information[part], update.precision);
            }
            let jump = choose(index, -pull[CLOCK], information[CLOCK][CLOCK]);
            pull.iter_mut().zip(information[CLOCK]).for_each(|(pull, own)| *pull += jump * own);
            pull = transition.back(&pull);
            information = transposed(&information.map(|row| transition.back(&row)));
            information = information.map(|row| transition.back(&row));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Expected, assert_close};

    fn example(case: &Expected) -> (Process, Vec<Site>) {
        let swing = |name| {
            let [first, second, size] = case.list(name).try_into().unwrap();
            Swing { coefficients: [first, second], size }
        };
        let process = Process {
            scatter: case.number("scatter"),
            drift: swing("drift"),
            wave: swing("wave"),
            breath: swing("breath"),
            hearts_share: case.number("hearts_share"),
            transit: swing("transit"),
        };
        let (times, errors) = (case.list("times"), case.list("errors"));
        let site = |k: usize| Site {
            time: if errors[k] > 0.0 { times[k] } else { f64::NAN },
            variance: errors[k].powi(2),
            liveliness: 1.0,
            is_restart: k == 0,
        };
        (process, (0..times.len()).map(site).collect())
    }

    #[test]
    fn likelihood_and_draws_agree_with_dense_gaussian_conditioning() {
        for case in Expected::load("timing") {
            let (process, sites) = example(&case);
            assert_close(
                &[Process::log_likelihoods([process; 2], [&sites; 2])[1]],
                &[case.number("log_likelihood")],
                1e-6,
            );
            // A draw is linear in its noise, so unit noises give the covariance exactly.
            let intervals = |unit: usize| -> Vec<f64> {
                let mut noise = (0..).map(|k| f64::from(k == unit));
                let times = process.draw(&sites, || noise.next().unwrap());
                times.windows(2).map(|pair| 1e3 * (pair[1].heart - pair[0].heart)).collect()
            };
            let means = intervals(usize::MAX);
            let mut variances = vec![0.0; means.len()];
            for drawn in (0..8 + 7 * sites.len()).map(intervals) {
                for (k, variance) in variances.iter_mut().enumerate() {
                    *variance += (drawn[k] - means[k]).powi(2);
                }
            }
            assert_close(&means, &case.list("means"), 1e-5);
            assert_close(&variances, &case.list("variances"), 1e-5);
        }
    }

    #[test]
    fn the_jumps_that_are_offered_change_the_likelihood_as_they_say() {
        for case in Expected::load("timing") {
            let (process, sites) = example(&case);
            let (mut moved, mut promised) = (sites.clone(), 0.0);
            process.offer_jumps(&sites, |index, slope, curvature| {
                let jump = if index % 5 == 3 { 0.04 } else { 0.0 };
                moved[index..].iter_mut().for_each(|site| site.time += jump);
                promised += slope * jump - 0.5 * curvature * jump * jump;
                jump
            });
            let [after, before] = Process::log_likelihoods([process; 2], [&moved, &sites]);
            assert_close(&[promised], &[after - before], 1e-6);
        }
    }
}
