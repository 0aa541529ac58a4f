//! Breathing that is too fast for the HF band, as a child's is, or an adult's in exercise.

use std::f64::consts::{PI, TAU};

use crate::features::SpectrumSettings;
use crate::numeric::stats::{dot, mean, median, sum};
use crate::series::{Interval, RrSeries};

/// Intervals in each piece whose spectrum is taken, and its frequencies up to half a cycle a beat.
const PIECE: usize = 32;
const BINS: usize = PIECE + 1;

/// Pieces that share one verdict, at the most and at the least; and the most verdicts.
const BLOCK: usize = 16;
const FEWEST_PIECES: usize = 6;
const MOST_BLOCKS: usize = 24;

/// A larger step, as a share of the interval, may be an ectopic beat, and those can recur as
/// regularly as breaths.
const LARGEST_STEP: f64 = 0.15;

/// Bins on each side that belong to a peak.
const PEAK: usize = 3;

/// A peak is breathing if it holds this share of the power above LF, this many times that of HF,
/// and stands this many times above its foot. Timing noise has no such peak.
const LEAST_SHARE: f64 = 0.6;
const OVER_HF: f64 = 2.0;
const OVER_FOOT: f64 = 4.0;

/// In seconds, for a human. Rounding a steady rhythm to a recorder's clock can give a smaller swing.
const LEAST_SWING: f64 = 0.004;

/// In cycles a beat. Above this the intervals merely alternate.
const FASTEST: f64 = 0.46;

/// Its frequency in Hz, if it lies above the band in a third or more of the recording.
pub(super) fn above_hf(series: &RrSeries, settings: &SpectrumSettings) -> Option<f64> {
    let is_smooth = |a: &Interval, b: &Interval| {
        b.follows(a) && (b.duration - a.duration).abs() < LARGEST_STEP * a.duration
    };
    let runs = series.intervals().chunk_by(is_smooth);
    let pieces: Vec<&[Interval]> =
        runs.flat_map(|run| run.windows(PIECE).step_by(PIECE / 2)).collect();
    let blocks = pieces.chunks(BLOCK).filter(|block| block.len() >= FEWEST_PIECES);
    let blocks = blocks.step_by(1 + pieces.len() / (BLOCK * MOST_BLOCKS));
    let tones: [_; BINS] = std::array::from_fn(tone);
    let peaks: Vec<Option<f64>> = blocks.map(|block| peak(block, &tones, settings)).collect();
    let mut found: Vec<f64> = peaks.iter().flatten().copied().collect();
    (!found.is_empty() && 3 * found.len() >= peaks.len()).then(|| median(&mut found))
}

fn peak(block: &[&[Interval]], tones: &[Tone; BINS], settings: &SpectrumSettings) -> Option<f64> {
    let mut pieces: Vec<[f64; PIECE]> =
        block.iter().map(|piece| std::array::from_fn(|k| piece[k].duration)).collect();
    let mut periods: Vec<f64> = pieces.iter().map(|piece| mean(piece)).collect();
    for (piece, period) in pieces.iter_mut().zip(&periods) {
        piece.iter_mut().for_each(|duration| *duration -= period);
    }
    let powers = tones.each_ref().map(|[sine, cosine]| {
        let each = pieces.iter().map(|own| dot(own, sine).powi(2) + dot(own, cosine).powi(2));
        median(&mut each.collect::<Vec<_>>())
    });
    let bin_width = 1.0 / (2.0 * PIECE as f64 * median(&mut periods));
    let [low, high] = settings.hf.map(|hertz| ((hertz / bin_width).ceil() as usize).min(BINS));
    let top = (low..BINS).max_by(|&a, &b| powers[a].total_cmp(&powers[b]))?;
    let (first, end) = (top.checked_sub(PEAK + 2)? + 2, (top + PEAK + 1).min(BINS));
    let power = sum(&powers[first..end]);
    let is_breathing = top >= high
        && cycles_per_beat(top) <= FASTEST
        && power >= LEAST_SHARE * sum(&powers[low..])
        && power >= OVER_HF * sum(&powers[low..high])
        && powers[top] >= OVER_FOOT * powers[first - 2]
        && power.sqrt() >= LEAST_SWING / settings.species.slowing();
    let centre = (first..end).map(|bin| bin as f64 * powers[bin]).sum::<f64>() / power;
    is_breathing.then_some(centre * bin_width)
}

type Tone = [[f64; PIECE]; 2];

fn cycles_per_beat(bin: usize) -> f64 {
    bin as f64 / (2 * PIECE) as f64
}

/// A sine and a cosine under Hann's taper, scaled so that the powers add up to the variance.
fn tone(bin: usize) -> Tone {
    let taper = |k: usize| (PI * (k as f64 + 0.5) / PIECE as f64).sin().powi(2);
    let scale = PIECE as f64 * 0.375f64.sqrt();
    [f64::sin, f64::cos].map(|wave| {
        std::array::from_fn(|k| taper(k) * wave(TAU * cycles_per_beat(bin) * k as f64) / scale)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{breathing_series, deep_breathing, mistimed, resting_series};

    fn found(series: &RrSeries) -> Option<f64> {
        above_hf(series, &SpectrumSettings::default())
    }

    #[test]
    fn fast_breathing_is_found_at_its_frequency_unless_the_band_holds_it() {
        for (period, hertz) in [(0.43, 0.75), (0.6, 0.5), (0.8, 0.52)] {
            let series = breathing_series(period, hertz, 0.012);
            assert!((found(&series).unwrap() - hertz).abs() < 0.02, "{hertz}");
            let wide = SpectrumSettings { hf: [0.15, 1.0], ..SpectrumSettings::default() };
            assert_eq!(above_hf(&series, &wide), None);
        }
    }

    #[test]
    fn an_adult_timing_noise_and_regular_ectopic_beats_are_not() {
        let adults = [resting_series(400), deep_breathing(400), breathing_series(0.6, 0.35, 0.02)];
        assert_eq!(adults.each_ref().map(found), [None; 3]);
        for (seed, period) in (0..60).zip([0.4, 0.6, 0.8].into_iter().cycle()) {
            let steady = breathing_series(period, 0.25, 0.003);
            assert_eq!(found(&mistimed(&steady, 0.008, seed)), None, "seed {seed}");
        }
        for every in 2..=5 {
            let mut beats = breathing_series(0.6, 0.25, 0.005).beats();
            beats.iter_mut().step_by(every).for_each(|time| *time -= 0.06);
            assert_eq!(found(&RrSeries::from_beats(&beats).unwrap()), None, "every {every}");
        }
    }
}
