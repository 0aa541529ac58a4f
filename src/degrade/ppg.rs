//! The whole path of a pulse sensor: the true intervals become a PPG signal, perhaps a noisy
//! one, and the beats detected in it are the damaged series.
//!
//! Mejía-Mejía and Kyriacou, EMBC 2022, pp. 649-652, sections II-A and II-B.

use std::path::Path;

use rrbench_core::seed::Stream;
use rrbench_core::series::{Interval, RrSeries, SeriesError, runs};
use rrbench_core::settings::{Invalid, Parameters, between};
use rrbench_core::signal::elgendi;
use rrbench_core::signal::noise::Noise;
use rrbench_core::signal::simulate::Pulse;
use serde::{Deserialize, Serialize};

use super::{Degradation, Dose, Level};

const RATE: f64 = 256.0;
/// A longer interval, in seconds, is a drop-out and not a pulse. It becomes a gap.
const LONGEST_PULSE: f64 = 5.0;
/// Pulses added at each end, so that the filters have settled by the first true one.
const SPARE_PULSES: usize = 3;

#[derive(Debug, Default, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum PulseShape {
    /// Set by the ratio r of the two waves' heights.
    #[default]
    Ratio,
    TangExcellent,
    TangAcceptable,
}

impl PulseShape {
    fn pulse(self, ratio: f64) -> Pulse {
        match self {
            Self::Ratio => Pulse::with_ratio(ratio),
            Self::TangExcellent => Pulse::EXCELLENT,
            Self::TangAcceptable => Pulse::ACCEPTABLE,
        }
    }
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct CleanPpg {
    shape: PulseShape,
    /// In Hz.
    rate: f64,
    /// False gives Elgendi's detector exactly as published.
    skip_diastolic: bool,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct NoisyPpg {
    noise: Noise,
    shape: PulseShape,
    /// 2 if not given.
    ratio: Option<f64>,
    rate: f64,
    skip_diastolic: bool,
}

impl Default for CleanPpg {
    fn default() -> Self {
        Self { shape: PulseShape::Ratio, rate: RATE, skip_diastolic: true }
    }
}

impl Default for NoisyPpg {
    fn default() -> Self {
        let CleanPpg { shape, rate, skip_diastolic } = CleanPpg::default();
        Self { noise: Noise::White, shape, ratio: None, rate, skip_diastolic }
    }
}

impl Parameters for CleanPpg {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        // The simulation's low-pass is at 15 Hz.
        between("rate", self.rate, 32.0..=2000.0)
    }
}

impl Parameters for NoisyPpg {
    fn prepare(&mut self, folder: &Path) -> Result<(), Invalid> {
        if self.shape == PulseShape::Ratio {
            between("ratio", *self.ratio.get_or_insert(2.0), Pulse::RATIOS)?;
        } else if self.ratio.is_some() {
            return Err(Invalid::new("ratio", "this shape has its own ratio; remove `ratio`"));
        }
        self.sensor().prepare(folder)
    }
}

impl NoisyPpg {
    fn sensor(&self) -> CleanPpg {
        CleanPpg { shape: self.shape, rate: self.rate, skip_diastolic: self.skip_diastolic }
    }
}

impl CleanPpg {
    fn measure(
        &self,
        series: &RrSeries,
        ratio: f64,
        mut disturb: impl FnMut(&mut [f64]),
    ) -> Result<RrSeries, SeriesError> {
        let pulses = series.keeping(|index| series.intervals()[index].duration <= LONGEST_PULSE);
        let mut measured: Vec<Interval> = Vec::with_capacity(series.len());
        for run in runs(pulses.intervals()) {
            let (first, last) = (run[0], run[run.len() - 1]);
            let padded = [&[first; SPARE_PULSES], run, &[last; SPARE_PULSES]].concat();
            let durations: Vec<f64> = padded.iter().map(|interval| interval.duration).collect();
            let mut signal = self.shape.pulse(ratio).train(&durations, self.rate);
            disturb(&mut signal);
            let origin = first.start() - SPARE_PULSES as f64 * first.duration;
            let earliest = (first.start() - first.duration / 2.0)
                .max(measured.last().map_or(f64::NEG_INFINITY, |before| before.end));
            let beats: Vec<f64> = elgendi::a_points(signal, self.rate, self.skip_diastolic)
                .iter()
                .map(|time| origin + time)
                .filter(|time| (earliest..last.end + last.duration / 2.0).contains(time))
                .collect();
            measured.extend(RrSeries::from_beats(&beats)?.intervals());
        }
        RrSeries::new(measured)
    }
}

impl Degradation for CleanPpg {
    fn level(&self) -> Level {
        let (least, most) = Pulse::RATIOS.into_inner();
        match self.shape {
            PulseShape::Ratio => Level::Quantity { of: "Ratio r", unit: "", least, most },
            PulseShape::TangExcellent | PulseShape::TangAcceptable => Level::None,
        }
    }

    fn degrade(
        &self,
        series: &RrSeries,
        dose: Dose,
        _: &mut Stream,
    ) -> Result<RrSeries, SeriesError> {
        self.measure(series, dose.level, |_| {})
    }

    /// An a point comes a few hundredths of a second after its beat.
    fn keeps_clock(&self) -> bool {
        false
    }
}

impl Degradation for NoisyPpg {
    fn level(&self) -> Level {
        let (least, most) = Noise::DECIBELS.into_inner();
        Level::Quantity { of: "Signal-to-noise ratio", unit: "dB", least, most }
    }

    fn degrade(
        &self,
        series: &RrSeries,
        dose: Dose,
        rng: &mut Stream,
    ) -> Result<RrSeries, SeriesError> {
        let disturb = |signal: &mut [f64]| self.noise.add_to(signal, dose.level, self.rate, rng);
        self.sensor().measure(series, self.ratio.unwrap_or(f64::NAN), disturb)
    }

    fn keeps_clock(&self) -> bool {
        false
    }
}

#[cfg(test)]
mod tests {
    use rrbench_core::testing::{assert_close, resting_series};

    use super::*;

    /// The shares of true intervals that hold an a point, and of a points that are the first there.
    fn accuracy(sensor: &CleanPpg, ratio: f64, bpm: f64) -> [f64; 2] {
        let varied = resting_series(150).durations().into_iter().map(|rr| rr * 75.0 / bpm);
        let truth = RrSeries::from_durations(&varied.collect::<Vec<_>>()).unwrap();
        let found = sensor.measure(&truth, ratio, |_| {}).unwrap().beats();
        let is_found = |beat: &&f64| found.iter().any(|time| (time - *beat).abs() < 0.15);
        let hits = truth.beats().iter().filter(is_found).count() as f64;
        [hits / truth.beats().len() as f64, hits / found.len() as f64]
    }

    #[test]
    fn every_clean_pulse_is_found_from_40_to_180_bpm() {
        for (shape, ratio) in [
            (PulseShape::Ratio, 2.0),
            (PulseShape::Ratio, 4.0),
            (PulseShape::TangExcellent, 0.0),
            (PulseShape::TangAcceptable, 0.0),
        ] {
            for bpm in (40..=180).step_by(10) {
                let sensor = CleanPpg { shape, ..CleanPpg::default() };
                let shares = accuracy(&sensor, ratio, f64::from(bpm));
                assert_eq!(shares, [1.0; 2], "{shape:?}, r = {ratio}, {bpm} bpm");
            }
        }
    }

    #[test]
    fn the_published_detector_counts_a_slow_pulse_twice() {
        let sensor = CleanPpg { skip_diastolic: false, ..CleanPpg::default() };
        assert_close(&accuracy(&sensor, 2.0, 40.0), &[1.0, 0.5], 0.02);
    }

    #[test]
    fn gaps_and_drop_outs_stay_gaps() {
        let mut durations = resting_series(90).durations();
        durations[60] = 9e6;
        let truth = RrSeries::from_durations(&durations).unwrap().keeping(|index| index != 30);
        let measured = CleanPpg::default().measure(&truth, 2.0, |_| {}).unwrap();
        assert_eq!(measured.gaps().count(), 2);
        assert_close(&measured.durations(), &truth.keeping(|k| k != 59).durations(), 0.01);
    }
}
