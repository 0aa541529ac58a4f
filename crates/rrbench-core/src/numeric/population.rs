//! Draws from a posterior distribution with a few parameters and perhaps several modes, by
//! tempering a population of points (Chopin, Biometrika 89:539, 2002).
//!
//! The prior is standard normal in every coordinate.

use rand::RngExt;
use rand_distr::Exp1;

use super::stats::{dot, sum_by};
use crate::seed::{Stream, normal};

/// Each rise in temperature keeps this share of the points in effect.
const SURVIVORS: f64 = 0.4;
const MOST_STAGES: usize = 12;
const MOVES_PER_STAGE: usize = 2;

/// How much of its offset from the centre a point keeps in a proposal.
const MEMORY: f64 = 0.7;

/// The share of each covariance that is dropped, as a small population overstates them.
const SHRINKAGE: f64 = 0.3;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Point<const D: usize> {
    pub place: [f64; D],
    pub log_likelihood: f64,
}

/// `count` points from the posterior. Neighbours may be alike. `log_likelihoods` is given the
/// places of the whole population at once.
pub(crate) fn anneal<const D: usize>(
    count: usize,
    log_likelihoods: impl Fn(&[[f64; D]]) -> Vec<f64>,
    rng: &mut Stream,
) -> Vec<Point<D>> {
    let from_prior = (0..2 * count).map(|_| std::array::from_fn(|_| normal(rng)));
    let mut points = judged(from_prior.collect(), &log_likelihoods);
    let mut power = 0.0;
    for stage in 1..=MOST_STAGES {
        let rise = if stage == MOST_STAGES { 1.0 - power } else { rise(&points, 1.0 - power) };
        power += rise;
        points = resampled(&points, rise, count, rng);
        for _ in 0..MOVES_PER_STAGE {
            stir_at(power, &mut points, &log_likelihoods, rng);
        }
        if power > 1.0 - 1e-9 {
            break;
        }
    }
    points
}

/// Metropolis steps for each point, under a likelihood that may have changed, and that may differ
/// from one position in the population to the next.
pub(crate) fn stir<const D: usize>(
    points: &mut Vec<Point<D>>,
    moves: usize,
    log_likelihoods: impl Fn(&[[f64; D]]) -> Vec<f64>,
    rng: &mut Stream,
) {
    *points = judged(points.iter().map(|point| point.place).collect(), &log_likelihoods);
    (0..moves).for_each(|_| stir_at(1.0, points, &log_likelihoods, rng));
}

fn judged<const D: usize>(
    places: Vec<[f64; D]>,
    log_likelihoods: impl Fn(&[[f64; D]]) -> Vec<f64>,
) -> Vec<Point<D>> {
    let finite = |value: f64| if value.is_finite() { value } else { -1e300 };
    let point = |(own, place)| Point { place, log_likelihood: finite(own) };
    log_likelihoods(&places).into_iter().zip(places).map(point).collect()
}

fn weights<const D: usize>(points: &[Point<D>], rise: f64) -> Vec<f64> {
    let best = points.iter().map(|point| point.log_likelihood).fold(f64::MIN, f64::max);
    points.iter().map(|point| (rise * (point.log_likelihood - best)).exp()).collect()
}

/// The greatest rise in the likelihood's power, up to `most`, that leaves enough points in effect.
fn rise<const D: usize>(points: &[Point<D>], most: f64) -> f64 {
    let leaves_enough = |&rise: &f64| {
        let weights = weights(points, rise);
        weights.iter().sum::<f64>().powi(2) / dot(&weights, &weights)
            >= SURVIVORS * points.len() as f64
    };
    (0..60).map(|k| most * 0.8f64.powi(k)).find(leaves_enough).unwrap_or(1e-6 * most)
}

/// By systematic resampling.
fn resampled<const D: usize>(
    points: &[Point<D>],
    rise: f64,
    count: usize,
    rng: &mut Stream,
) -> Vec<Point<D>> {
    let weights = weights(points, rise);
    let (stride, offset) = (weights.iter().sum::<f64>() / count as f64, rng.random::<f64>());
    let (mut index, mut passed) = (0, weights[0]);
    let pick = |k: usize| {
        while passed < (k as f64 + offset) * stride && index + 1 < points.len() {
            index += 1;
            passed += weights[index];
        }
        points[index]
    };
    (0..count).map(pick).collect()
}

/// Proposals leave the population's own Gaussian unchanged (Cotter et al., Stat. Sci. 28:424, 2013).
fn stir_at<const D: usize>(
    power: f64,
    points: &mut [Point<D>],
    log_likelihoods: impl Fn(&[[f64; D]]) -> Vec<f64>,
    rng: &mut Stream,
) {
    let cloud = Cloud::around(points);
    let mut step = |from: [f64; D]| {
        (from, from.map(|z| MEMORY * z + (1.0 - MEMORY * MEMORY).sqrt() * normal(rng)))
    };
    let steps: Vec<_> = points.iter().map(|point| step(cloud.whitened(&point.place))).collect();
    let proposals =
        judged(steps.iter().map(|(_, to)| cloud.coloured(to)).collect(), log_likelihoods);
    for ((point, proposed), (from, to)) in points.iter_mut().zip(proposals).zip(steps) {
        let excess = |point: &Point<D>, white: &[f64; D]| {
            power * point.log_likelihood
                + 0.5 * (dot(white, white) - dot(&point.place, &point.place))
        };
        if rng.sample::<f64, _>(Exp1) > excess(point, &from) - excess(&proposed, &to) {
            *point = proposed;
        }
    }
}

/// A Gaussian, by its centre and the Cholesky factor of its covariance.
struct Cloud<const D: usize> {
    centre: [f64; D],
    root: [[f64; D]; D],
}

impl<const D: usize> Cloud<D> {
    fn around(points: &[Point<D>]) -> Self {
        let count = points.len() as f64;
        let centre: [f64; D] = std::array::from_fn(|i| sum_by(points, |own| own.place[i]) / count);
        let mut root = [[0.0; D]; D];
        for i in 0..D {
            for j in 0..=i {
                let product =
                    |own: &Point<D>| (own.place[i] - centre[i]) * (own.place[j] - centre[j]);
                let own = sum_by(points, product) / count;
                let explained = dot(&root[i][..j], &root[j][..j]);
                root[i][j] = match i == j {
                    // A little wider than the points, so that they can spread again.
                    true => (1.2 * own + 1e-4 - explained).sqrt(),
                    false => ((1.0 - SHRINKAGE) * own - explained) / root[j][j],
                };
            }
        }
        Self { centre, root }
    }

    fn whitened(&self, place: &[f64; D]) -> [f64; D] {
        let mut white = [0.0; D];
        for (i, row) in self.root.iter().enumerate() {
            white[i] = (place[i] - self.centre[i] - dot(&row[..i], &white[..i])) / row[i];
        }
        white
    }

    fn coloured(&self, white: &[f64; D]) -> [f64; D] {
        std::array::from_fn(|i| self.centre[i] + dot(&self.root[i], white))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::stats::{correlation, mean, standard_deviation};
    use crate::seed::Seed;
    use crate::testing::assert_close;

    #[test]
    fn it_finds_a_gaussian_posterior_that_is_known_in_closed_form() {
        // x + y is seen to be 3, with a variance of 0.02; z is not seen.
        let seen = |[x, y, _]: &[f64; 3]| -(x + y - 3.0).powi(2) / 0.04;
        let points = anneal(4000, |all| all.iter().map(seen).collect(), &mut Seed::new(1).stream());
        let [x, y, z] = [0, 1, 2].map(|k| points.iter().map(|p| p.place[k]).collect::<Vec<_>>());
        let spread = (1.0f64 - 1.0 / 2.02).sqrt();
        assert_close(&[mean(&x), mean(&z)], &[3.0 / 2.02, 0.0], 0.1);
        assert_close(&[&y, &z].map(|v| standard_deviation(v)), &[spread, 1.0], 0.06);
        assert_close(&[correlation(&x, &y)], &[-1.0 / 1.02], 0.005);
    }

    #[test]
    fn two_modes_keep_their_weights() {
        let bump = |x: f64| (-50.0 * x * x).exp();
        let both = |[x]: &[f64; 1]| (3.0 * bump(x - 1.0) + bump(x + 1.0)).ln();
        let points = anneal(4000, |all| all.iter().map(both).collect(), &mut Seed::new(1).stream());
        let right = points.iter().filter(|point| point.place[0] > 0.0).count();
        assert_close(&[right as f64 / 4000.0], &[0.75], 0.04);
    }
}
