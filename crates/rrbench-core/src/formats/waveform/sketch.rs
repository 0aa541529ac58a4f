//! Enough of a waveform to draw it: a byte a sample, at a rate that still shows each beat's shape.

use super::Waveform;
use crate::numeric::stats::quantile;

/// In Hz, for a human. The sketch's rate is under twice this.
const LEAST_RATE: f64 = 100.0;

/// About 17 hours. Later samples are left out.
const MOST_SAMPLES: usize = 6_000_000;

/// Seconds over which the baseline is followed, and over which the height is set.
const BASELINE: f64 = 0.5;
const SCALED_TOGETHER: f64 = 30.0;

#[derive(Debug, Clone, PartialEq)]
pub struct Sketch {
    pub rate: f64,
    /// Around 128; 0 for a missing sample.
    pub samples: Vec<u8>,
    /// As those of the waveform.
    pub pauses: Vec<(usize, f64)>,
    pub is_whole: bool,
}

impl Sketch {
    pub(crate) fn of(waveform: &Waveform) -> Self {
        let stride = ((waveform.rate / LEAST_RATE / waveform.species.unwrap_or_default().slowing())
            as usize)
            .max(1);
        let (rate, mut baseline) = (waveform.rate / stride as f64, f64::NAN);
        // The sample that lies furthest out stands for its neighbours, so that no R wave is lost.
        let extreme = |few: &[f64]| {
            let own = few
                .iter()
                .copied()
                .max_by(|a, b| (a - baseline).abs().total_cmp(&(b - baseline).abs()))
                .unwrap_or(f64::NAN);
            baseline = if baseline.is_nan() {
                own
            } else {
                baseline + (few[0] - baseline) / (1.0 + BASELINE * rate)
            };
            own - baseline
        };
        let centred: Vec<f64> =
            waveform.channels[0].chunks(stride).take(MOST_SAMPLES).map(extreme).collect();
        let scaled = |part: &[f64]| {
            let mut sizes: Vec<f64> =
                part.iter().filter(|value| !value.is_nan()).map(|value| value.abs()).collect();
            let scale = 100.0 / quantile(&mut sizes, 0.99).max(1e-30);
            part.iter()
                .map(|value| (128.5 + scale * value).clamp(1.0, 255.0) as u8)
                .collect::<Vec<u8>>()
        };
        Self {
            rate,
            samples: centred
                .chunks((SCALED_TOGETHER * rate) as usize + 1)
                .flat_map(scaled)
                .collect(),
            pauses: waveform
                .pauses
                .iter()
                .map(|&(sample, seconds)| (sample / stride, seconds))
                .collect(),
            is_whole: waveform.channels[0].len() <= stride * MOST_SAMPLES,
        }
    }
}
