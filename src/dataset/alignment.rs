//! Puts a device's intervals on the clock of a reference, by cross-correlating their tachograms.

use std::fmt;

use realfft::RealFftPlanner;
use rrbench_core::numeric::moving::moving_median;
use rrbench_core::numeric::stats::{correlation, median};
use rrbench_core::series::{Interval, RrSeries, SeriesError, Span};

/// Cells a second of the grid on which lags are tried.
const RATE: f64 = 4.0;

/// Bounds the memory of the search: both recordings together, about 48 days.
const MOST_CELLS: usize = 1 << 24;

const FEWEST_PAIRS: f64 = 30.0;
const LEAST_CORRELATION: f64 = 0.4;

/// The best lag must beat every one over [`SAME_PEAK`] seconds away by this factor, or by this
/// many standard errors. Steady breathing gives strong rivals one breath apart.
const MARGIN: f64 = 1.5;
const LEAD: f64 = 5.0;
const SAME_PEAK: f64 = 1.5;

/// How a device's clock relates to the reference's.
#[derive(Debug, Clone, Copy)]
pub(super) struct Alignment {
    /// Seconds to add to the device's times. It includes the pulse's travel time.
    pub lag: f64,
    /// Device intervals that end on a beat of the reference, and how well the two agree.
    pub pairs: usize,
    pub correlation: f64,
    pub median_error: f64,
}

impl fmt::Display for Alignment {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { pairs, correlation, median_error, .. } = self;
        let ms = 1e3 * median_error;
        write!(f, "{pairs} matched intervals, r = {correlation:.2}, median difference {ms:.0} ms")
    }
}

/// Tries every lag at which the two overlap. An error says why none is credible.
pub(super) fn align(reference: &[Interval], device: &[Interval]) -> Result<Alignment, String> {
    let too_few = || format!("they need at least {FEWEST_PAIRS} intervals in common");
    let (Some(first), Some(own_first)) = (reference.first(), device.first()) else {
        return Err(too_few());
    };
    let cells = |all: &[Interval]| ((all[all.len() - 1].end - all[0].end) * RATE) as usize + 2;
    let (length, own_length) = (cells(reference), cells(device));
    if length + own_length > MOST_CELLS {
        return Err("together they span more than 48 days".to_owned());
    }
    let size = (length + own_length).next_power_of_two();
    let (y, has_y) = on_grid(reference, size, true);
    let (x, has_x) = on_grid(device, size, false);
    let squares = |values: &[f64]| values.iter().map(|value| value * value).collect::<Vec<_>>();
    let (products, counts) = (cross_sums(&x, &y), cross_sums(&has_x, &has_y));
    let (x_power, y_power) = (cross_sums(&squares(&x), &has_y), cross_sums(&has_x, &squares(&y)));

    // Fisher's z, so that a short overlap needs a closer match.
    let candidates = (0..size).filter(|&k| counts[k] > FEWEST_PAIRS - 0.5).filter_map(|k| {
        let power = x_power[k].min(y_power[k]);
        let r = (products[k] / (x_power[k] * y_power[k]).sqrt()).clamp(-0.999, 0.999);
        let shift = if k < length { k as f64 } else { k as f64 - size as f64 };
        (power > 1e-9).then(|| (shift / RATE, r, r.atanh() * counts[k].sqrt()))
    });
    let (shift, r, score) =
        candidates.clone().max_by(|a, b| a.2.total_cmp(&b.2)).ok_or_else(too_few)?;
    let rivals = candidates.filter(|rival| (rival.0 - shift).abs() > SAME_PEAK);
    let rival = rivals.map(|rival| rival.2).fold(0.0, f64::max);
    if r < LEAST_CORRELATION {
        return Err(format!("their beat-to-beat changes correlate by only {r:.2} at the best lag"));
    }
    if score < (MARGIN * rival).min(rival + LEAD) {
        return Err(format!("no lag stands out (the best scores {score:.1}, another {rival:.1})"));
    }
    Ok(refine(reference, device, shift + first.end - own_first.end))
}

/// Each interval's departure from its neighbours, and 1 where there is a value. The reference
/// is drawn as a line; the device only at its beats, so that each counts once.
fn on_grid(intervals: &[Interval], size: usize, is_line: bool) -> (Vec<f64>, Vec<f64>) {
    let durations: Vec<f64> = intervals.iter().map(|interval| interval.duration).collect();
    let trend = moving_median(&durations, 5, 5);
    // A wrong beat must not outweigh a hundred right ones.
    let departure = |index: usize| (durations[index] - trend[index]).clamp(-0.08, 0.08);
    let cell = |index: usize| (intervals[index].end - intervals[0].end) * RATE;
    let (mut values, mut present) = (vec![0.0; size], vec![0.0; size]);
    for index in 0..intervals.len() {
        let (to, value) = (cell(index), departure(index));
        if durations[index] > 1.5 * trend[index] {
            continue;
        } else if is_line && index > 0 && intervals[index].follows(&intervals[index - 1]) {
            let (from, before) = (cell(index - 1), departure(index - 1));
            for at in from.ceil() as usize..=to as usize {
                values[at] = before + (value - before) * (at as f64 - from) / (to - from);
                present[at] = 1.0;
            }
        } else {
            (values[to.round() as usize], present[to.round() as usize]) = (value, 1.0);
        }
    }
    (values, present)
}

/// The sum over i of `a[i] * b[i + k]` for each k, around the circle.
fn cross_sums(a: &[f64], b: &[f64]) -> Vec<f64> {
    let mut planner = RealFftPlanner::<f64>::new();
    let (forward, inverse) = (planner.plan_fft_forward(a.len()), planner.plan_fft_inverse(a.len()));
    let spectrum = |values: &[f64]| {
        let mut spectrum = forward.make_output_vec();
        forward.process(&mut values.to_vec(), &mut spectrum).expect("the lengths are the plan's");
        spectrum
    };
    let mut product = spectrum(b);
    product.iter_mut().zip(spectrum(a)).for_each(|(b, own)| *b *= own.conj() / a.len() as f64);
    let mut sums = inverse.make_output_vec();
    inverse.process(&mut product, &mut sums).expect("the spectrum is of a real signal");
    sums
}

/// Moves the device's beats onto the nearest of the reference, and measures the agreement.
fn refine(reference: &[Interval], device: &[Interval], coarse: f64) -> Alignment {
    let matches = |lag: f64, reach: f64| {
        let partner = move |own: &Interval| {
            let time = own.end + lag;
            let after = reference.partition_point(|interval| interval.end < time);
            let around = &reference[after.saturating_sub(1)..reference.len().min(after + 1)];
            let distance = |interval: &Interval| (interval.end - time).abs();
            let nearest = around.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
            (distance(nearest) <= reach).then_some((*nearest, *own))
        };
        device.iter().filter_map(partner)
    };
    let mut lags: Vec<f64> = matches(coarse, 0.5).map(|(a, b)| a.end - b.end).collect();
    let lag = if lags.is_empty() { coarse } else { median(&mut lags) };
    let (theirs, own): (Vec<f64>, Vec<f64>) =
        matches(lag, 0.2).map(|(a, b)| (a.duration, b.duration)).unzip();
    let mut errors: Vec<f64> = theirs.iter().zip(&own).map(|(a, b)| (a - b).abs()).collect();
    Alignment {
        lag,
        pairs: own.len(),
        correlation: correlation(&theirs, &own),
        median_error: median(&mut errors),
    }
}

/// Aligns one stretch again, within [`REACH`] of `lag`. `span` is on the device's clock.
pub(super) fn align_near(
    reference: &RrSeries,
    device: &RrSeries,
    span: Span,
    lag: f64,
) -> Option<Alignment> {
    let around = Span { start: span.start + lag - REACH, end: span.end + lag + REACH };
    let found = align(reference.within(around), device.within(span)).ok();
    found.filter(|found| (found.lag - lag).abs() <= REACH)
}

/// How far, in seconds, the clocks may slip within a recording.
const REACH: f64 = 15.0;

/// The intervals that end in `span` once `lag` is added to their times.
pub(super) fn moved(series: &RrSeries, lag: f64, span: Span) -> Result<RrSeries, SeriesError> {
    let inside = series.within(Span { start: span.start - lag, end: span.end - lag });
    let placed = inside.iter().map(|own| own.placed(own.end + lag, own.duration));
    Ok(RrSeries::new(placed.collect())?.timed(series.timing()))
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rrbench_core::seed::Seed;
    use rrbench_core::testing::{assert_close, series_ms};

    use super::*;

    fn heart(seed: u64) -> RrSeries {
        let mut rng = Seed::new(seed).stream();
        let ms = |k: i32| 800.0 + 15.0 * (1.3 * f64::from(k)).sin() + rng.random_range(-40.0..40.0);
        series_ms(&(0..900).map(ms).collect::<Vec<_>>())
    }

    #[test]
    fn finds_the_lag_of_a_late_coarse_device_with_gaps() {
        let reference = heart(1);
        let ticks = |time: &f64| ((time - 123.4) * 64.0).round() / 64.0;
        let beats: Vec<f64> = reference.beats()[200..700].iter().map(ticks).collect();
        let device = RrSeries::from_beats(&beats).unwrap().keeping(|index| index % 50 < 20);
        let found = align(reference.intervals(), device.intervals()).unwrap();
        assert_close(&[found.lag - 123.4], &[0.0], 0.005);
        assert_eq!(found.pairs, device.len());
        let reversed = align(device.intervals(), reference.intervals()).unwrap();
        assert_close(&[reversed.lag + 123.4], &[0.0], 0.005);
    }

    #[test]
    fn another_heart_or_a_steady_one_is_refused() {
        for seed in 2..12 {
            assert!(align(heart(1).intervals(), heart(seed).intervals()).is_err());
        }
        let steady = series_ms(&[800.0; 200]);
        assert!(align(steady.intervals(), steady.intervals()).is_err());
    }
}
