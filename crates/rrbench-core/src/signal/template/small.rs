//! Small beats between tall ones, as where the heights of the R waves alternate. Without them, the
//! tall ones would pass for a heart at half the rate.

use super::candidates::Peak;
use crate::signal::peaks::around;

/// The size that parts small peaks from tall ones.
const SMALL: f64 = 0.6;

/// In seconds: a peak that is nearer to a tall beat may be its P wave or its T wave.
const CLEARANCE: f64 = 0.26;

/// No other wave has this much likeness to a QRS complex.
const FLAWLESS: f64 = 2.5;

/// A peak with less will do if it lies within this share of an interval from its middle, and most
/// of so many intervals on each side have one too.
const FAIR: f64 = 0.0;
const OFF_CENTRE: f64 = 0.1;
const NEIGHBOURS: usize = 6;

/// Gives the small peaks that are beats the usual size.
pub(super) fn excuse(peaks: &mut [Peak]) {
    let is_tall = |&k: &usize| peaks[k].size >= SMALL && peaks[k].likeness > FAIR;
    let tall: Vec<usize> = (0..peaks.len()).filter(is_tall).collect();
    let (mut beats, mut middles) = (Vec::new(), Vec::new());
    for &[first, last] in tall.array_windows() {
        let (start, end) = (peaks[first].time, peaks[last].time);
        let is_clear = |&k: &usize| {
            peaks[k].size < SMALL && (start + CLEARANCE..end - CLEARANCE).contains(&peaks[k].time)
        };
        let is_central =
            |&k: &usize| (peaks[k].time - start.midpoint(end)).abs() < OFF_CENTRE * (end - start);
        let small = (first + 1..last).filter(is_clear);
        beats.extend(small.clone().filter(|&k| peaks[k].likeness > FLAWLESS));
        let central = small.filter(is_central).filter(|&k| peaks[k].likeness > FAIR);
        middles.push(central.max_by(|&a, &b| peaks[a].size.total_cmp(&peaks[b].size)));
    }
    for (k, middle) in middles.iter().enumerate() {
        let near = &middles[around(k, NEIGHBOURS, middles.len())];
        beats.extend(middle.filter(|_| 2 * near.iter().flatten().count() > near.len()));
    }
    beats.into_iter().for_each(|k| peaks[k].size = 1.0);
}
