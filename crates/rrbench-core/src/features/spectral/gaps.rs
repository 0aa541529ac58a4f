//! How much of a rhythm's power is lost where a curve bridges the gaps in a window.

use crate::numeric::spectrum::Spectrum;
use crate::series::Interval;

/// A bridge keeps half the power of a rhythm where the gap lasts this share of a cycle.
const HALF_LOST: f64 = 0.46;

/// The gaps of one window.
#[derive(Debug, Default)]
pub(super) struct BridgedGaps {
    /// The seconds in each gap, and the share of the estimate that rests on its bridge.
    gaps: Vec<(f64, f64)>,
}

impl BridgedGaps {
    /// `weight` gives the share of the estimate that comes from before a time, which counts from
    /// the end of the first interval.
    pub fn new(intervals: &[Interval], weight: impl Fn(f64) -> f64) -> Self {
        let origin = intervals.first().map_or(0.0, |first| first.end);
        let gap = |[before, after]: &[Interval; 2]| {
            // The bridge runs from value to value, of which half an interval each was seen.
            let [from, to] = [before.end + before.duration / 4.0, after.end - after.duration / 4.0];
            let share = || weight(to - origin) - weight(from - origin);
            (!after.follows(before)).then(|| (after.start() - before.end, share()))
        };
        Self { gaps: intervals.array_windows().filter_map(gap).collect() }
    }

    /// The share of the power at `hertz` that is left.
    pub fn kept(&self, hertz: f64) -> f64 {
        let lost = |&(seconds, share): &(f64, f64)| {
            let steepness = (seconds * hertz / HALF_LOST).powi(4);
            share * steepness / (1.0 + steepness)
        };
        (1.0 - self.gaps.iter().map(lost).sum::<f64>()).max(1e-6)
    }

    pub fn restore(&self, spectrum: &mut Spectrum) {
        if !self.gaps.is_empty() {
            for (bin, density) in spectrum.density.iter_mut().enumerate() {
                *density /= self.kept(bin as f64 * spectrum.step);
            }
        }
    }
}
