//! The Poincaré plot, of each interval against the one before, by ellipse fitting.

use std::f64::consts::{PI, SQRT_2};

use super::time::Tachogram;
use super::{Undefined, Value, ratio};
use crate::numeric::stats::sum_by;

/// The mean and standard deviation of `measure` over the points.
fn moments(rr: &Tachogram, measure: impl Fn(&[f64; 2]) -> f64) -> Result<(f64, f64), Undefined> {
    let points = rr.pairs(2)?;
    let mean = sum_by(points, &measure) / points.len() as f64;
    let squares = sum_by(points, |point| (measure(point) - mean).powi(2));
    Ok((mean, (squares / (points.len() - 1) as f64).sqrt()))
}

pub(super) fn sd1(rr: &Tachogram) -> Value {
    Ok(moments(rr, |[a, b]| b - a)?.1 / SQRT_2)
}

pub(super) fn sd2(rr: &Tachogram) -> Value {
    Ok(moments(rr, |[a, b]| b + a)?.1 / SQRT_2)
}

pub(super) fn sd1_sd2(rr: &Tachogram) -> Value {
    ratio(sd1(rr)?, sd2(rr)?)
}

pub(super) fn area(rr: &Tachogram) -> Value {
    Ok(PI * sd1(rr)? * sd2(rr)?)
}

fn distances_to_centroid(rr: &Tachogram) -> Result<(f64, f64), Undefined> {
    let (x, y) = (moments(rr, |point| point[0])?.0, moments(rr, |point| point[1])?.0);
    moments(rr, |[a, b]| ((a - x).powi(2) + (b - y).powi(2)).sqrt())
}

pub(super) fn mean_distance(rr: &Tachogram) -> Value {
    Ok(distances_to_centroid(rr)?.0)
}

pub(super) fn distance_deviation(rr: &Tachogram) -> Value {
    Ok(distances_to_centroid(rr)?.1)
}
