//! A simulated two-state cohort, from the integral pulse frequency modulation model: a beat
//! falls each time the integral of `(1 + m(t)) / T` passes a whole number.
//!
//! The constants were set so that the clean features match `gudb` and `prcp`, and for no other
//! purpose. docs/datasets.md has the comparison.

use std::f64::consts::TAU;
use std::path::Path;

use rand::RngExt;
use rayon::prelude::*;
use rrbench_core::error::{Error, Result};
use rrbench_core::formats::waveform::Waveform;
use rrbench_core::seed::{Seed, Stream, normal};
use rrbench_core::series::RrSeries;
use rrbench_core::settings::{Invalid, Parameters, between, fraction};
use rrbench_core::signal::Detection;
use rrbench_core::signal::noise::Noise;
use rrbench_core::signal::simulate::Pulse;
use rrbench_core::timing::Sensor;
use serde::{Deserialize, Serialize};

use super::device::{DeviceRecording, waveform_options};
use super::{Cohort, Source, SubjectRecording};

/// Seconds between samples of the modulation.
const STEP: f64 = 0.125;

const PPG_RATE: f64 = 64.0;

/// Noises of equal variance with these time constants add up to a 1/f spectrum between them.
const DRIFT_SECONDS: [f64; 4] = [3.0, 12.0, 48.0, 192.0];

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Synthetic {
    /// The number of subjects.
    size: usize,
    /// Seconds in each state; 0 leaves the state out.
    relaxed: f64,
    stressed: f64,
    /// Beat times are rounded to this many seconds.
    resolution: f64,
    /// If above 0, each recording is paired with a simulated wrist device that lacks this share.
    wrist_loss: f64,
    /// If above 0, each recording is paired with one in which this share of the beats come early,
    /// and those are labelled as ectopic.
    ectopic: f64,
    /// If set, each recording is paired with a simulated PPG, this many decibels above its noise.
    ppg_decibels: Option<f64>,
    /// The cohort has its own seed, so that a config's seed changes the damage alone.
    seed: u64,
}

impl Default for Synthetic {
    fn default() -> Self {
        Self {
            size: 67,
            relaxed: 900.0,
            stressed: 1200.0,
            resolution: 0.004,
            wrist_loss: 0.0,
            ectopic: 0.0,
            ppg_decibels: None,
            seed: 1,
        }
    }
}

impl Parameters for Synthetic {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        between("size", self.size, 1..=10_000)?;
        let longest = (5e7 / self.size as f64).floor().min(3e6);
        between("relaxed", self.relaxed, 0.0..=longest)?;
        between("stressed", self.stressed, 0.0..=longest)?;
        fraction("wrist_loss", self.wrist_loss, 0.8)?;
        fraction("ectopic", self.ectopic, 0.3)?;
        if let Some(decibels) = self.ppg_decibels {
            between("ppg_decibels", decibels, Noise::DECIBELS)?;
            between(
                "the seconds of PPG in all",
                self.size as f64 * (self.relaxed + self.stressed),
                0.0..=1e6,
            )?;
            if self.wrist_loss + self.ectopic > 0.0 {
                return Err(Invalid::new(
                    "ppg_decibels",
                    "a PPG cannot go with `wrist_loss` or `ectopic`; remove one",
                ));
            }
        }
        between("resolution", self.resolution, 1e-5..=0.05)
    }
}

impl Source for Synthetic {
    fn load(&self, _: &Path) -> Result<Option<Cohort>> {
        let states = [("relaxed", self.relaxed), ("stressed", self.stressed)];
        let states: Vec<(&str, f64)> =
            states.into_iter().filter(|&(_, seconds)| seconds > 0.0).collect();
        let simulate = |index: usize| {
            let subject = format!("s{:02}", index + 1);
            let seed = Seed::new(self.seed).named(&subject);
            let calm = Heart::at_rest(&mut seed.stream());
            states.iter().map(move |&(state, seconds)| {
                let rng = &mut seed.named(state).stream();
                let heart = if state == "stressed" { calm.under_stress(rng) } else { calm };
                let series = RrSeries::from_beats(&heart.beats(seconds, self.resolution, rng))
                    .map_err(Error::new)?;
                let name = format!("{subject}/{state}");
                if let Some(decibels) = self.ppg_decibels {
                    return with_ppg(
                        SubjectRecording::new(&name, &subject, state, series),
                        decibels,
                        rng,
                    );
                }
                let (mut observed, mut ectopic) = (None, Vec::new());
                if self.ectopic > 0.0 {
                    let mut beats = series.beats();
                    ectopic = bring_forward(&mut beats, self.ectopic, rng);
                    observed = Some(RrSeries::from_beats(&beats).map_err(Error::new)?);
                }
                if self.wrist_loss > 0.0 {
                    observed = Some(on_the_wrist(
                        observed.as_ref().unwrap_or(&series),
                        self.wrist_loss,
                        rng,
                    ));
                }
                Ok(SubjectRecording {
                    observed,
                    ectopic,
                    ..SubjectRecording::new(&name, &subject, state, series)
                })
            })
        };
        let recordings =
            (0..self.size).into_par_iter().flat_map_iter(simulate).collect::<Result<_>>()?;
        let states = states.iter().map(|(state, _)| state.to_string()).collect();
        Ok(Some(Cohort { recordings, states, notes: Vec::new() }))
    }

    fn credit(&self) -> &str {
        "Simulated by rrbench with an integral pulse frequency modulation model."
    }

    fn sample(&self) -> Option<(Box<dyn Source>, f64)> {
        const SECONDS: f64 = 1e6;
        let size = (SECONDS / (self.relaxed + self.stressed)).ceil() as usize;
        (size < self.size / 2)
            .then(|| (Box::new(Self { size, ..*self }) as _, self.size as f64 / size as f64))
    }

    fn is_synthetic(&self) -> bool {
        true
    }
}

/// Pairs `truth` with its pulses, under hiss and bursts of movement that are each `decibels` weaker.
fn with_ppg(truth: SubjectRecording, decibels: f64, rng: &mut Stream) -> Result<SubjectRecording> {
    let (span, mut samples) =
        (truth.series.span(), Pulse::EXCELLENT.train(&truth.series.durations(), PPG_RATE));
    [Noise::White, Noise::Motion]
        .into_iter()
        .for_each(|noise| noise.add_to(&mut samples, decibels, PPG_RATE, rng));
    let detection = Detection::new(Sensor::Ppg, &waveform_options(Sensor::Ppg, None));
    let waveform = Waveform::new(Sensor::Ppg, PPG_RATE, vec![samples], String::new());
    DeviceRecording::of_waveform(waveform, detection, &truth.name)?.beside(truth, span.start, span)
}

/// Makes a `share` of the beats come 10 to 40% early, never two in a row, and gives their times.
fn bring_forward(beats: &mut [f64], share: f64, rng: &mut Stream) -> Vec<f64> {
    let mut early = Vec::new();
    for index in 1..beats.len().saturating_sub(1) {
        if early.last() != Some(&beats[index - 1]) && rng.random_bool(share / (1.0 - share)) {
            beats[index] -= rng.random_range(0.1..0.4) * (beats[index] - beats[index - 1]);
            early.push(beats[index]);
        }
    }
    early
}

/// The series less gaps of 3.3 to 10.4 s, the range that Cajal et al. found on an Apple Watch.
fn on_the_wrist(series: &RrSeries, loss: f64, rng: &mut Stream) -> RrSeries {
    let (shortest, longest) = (3.3, 10.4);
    let gaps_a_second = loss / (1.0 - loss) / f64::midpoint(shortest, longest);
    let mut lost_until = 0.0;
    series.keeping(|index| {
        let interval = series.intervals()[index];
        if interval.start() > lost_until && rng.random::<f64>() < gaps_a_second * interval.duration
        {
            lost_until = interval.start() + rng.random_range(shortest..longest);
        }
        interval.end > lost_until
    })
}

/// Log-normal, cut off at 2.5 standard deviations.
fn around(median: f64, log_sd: f64, rng: &mut Stream) -> f64 {
    median * (log_sd * normal(rng).clamp(-2.5, 2.5)).exp()
}

/// One subject in one state. Depths are standard deviations of the modulation `m`.
#[derive(Debug, Clone, Copy)]
struct Heart {
    mean_rr: f64,
    breath_hz: f64,
    breath_depth: f64,
    mayer_hz: f64,
    mayer_depth: f64,
    drift_depth: f64,
}

impl Heart {
    fn at_rest(rng: &mut Stream) -> Self {
        // Vagal tone slows the heart and deepens every rhythm, breathing most.
        let tone = around(1.0, 0.3, rng);
        Self {
            mean_rr: around(0.81, 0.08, rng) * tone.powf(0.2),
            breath_hz: around(0.26, 0.15, rng),
            breath_depth: around(0.021, 0.25, rng) * tone,
            mayer_hz: around(0.095, 0.1, rng),
            mayer_depth: around(0.032, 0.25, rng) * tone.sqrt(),
            drift_depth: around(0.04, 0.2, rng) * tone.sqrt(),
        }
    }

    /// People differ in their response, and a few relax instead.
    fn under_stress(self, rng: &mut Stream) -> Self {
        let response = 1.0 + 0.8 * normal(rng).clamp(-2.5, 2.5);
        Self {
            mean_rr: around(self.mean_rr, 0.02, rng) * 0.91f64.powf(response),
            breath_hz: around(self.breath_hz, 0.1, rng) * 1.08f64.powf(response),
            breath_depth: around(self.breath_depth, 0.15, rng) * 0.75f64.powf(response),
            mayer_depth: around(self.mayer_depth, 0.2, rng) * 0.92f64.powf(response),
            ..self
        }
    }

    fn beats(&self, seconds: f64, resolution: f64, rng: &mut Stream) -> Vec<f64> {
        let mut drifts = DRIFT_SECONDS.map(|seconds| Wander::new(seconds, rng));
        let [mut breath_rate, mut breath_depth] =
            [10.0, 15.0].map(|seconds| Wander::new(seconds, rng));
        let [mut mayer_cos, mut mayer_sin] = [12.0; 2].map(|seconds| Wander::new(seconds, rng));
        let (mut breath_phase, mut integral) = (TAU * rng.random::<f64>(), 0.0);
        let mut beats = vec![0.0];
        for time in (0..(seconds / STEP) as usize).map(|step| step as f64 * STEP) {
            breath_phase += TAU * STEP * self.breath_hz * (0.18 * breath_rate.next(rng)).exp();
            let breathing = 2f64.sqrt() * breath_phase.sin() * (0.3 * breath_depth.next(rng)).exp();
            let (sin, cos) = (TAU * self.mayer_hz * time).sin_cos();
            let mayer = mayer_cos.next(rng) * cos + mayer_sin.next(rng) * sin;
            let drift = drifts.iter_mut().map(|drift| drift.next(rng)).sum::<f64>() / 2.0;
            let modulation =
                self.breath_depth * breathing + self.mayer_depth * mayer + self.drift_depth * drift;
            let rate = (1.0 + modulation.clamp(-0.5, 0.5)) / self.mean_rr;
            integral += rate * STEP;
            if integral >= 1.0 {
                integral -= 1.0;
                beats.push(((time + STEP - integral / rate) / resolution).round() * resolution);
            }
        }
        beats
    }
}

/// Gaussian noise of variance 1 that forgets its past over a given time.
struct Wander {
    value: f64,
    memory: f64,
    kick: f64,
}

impl Wander {
    fn new(seconds: f64, rng: &mut Stream) -> Self {
        let memory = (-STEP / seconds).exp();
        Self { value: normal(rng), memory, kick: (1.0 - memory * memory).sqrt() }
    }

    fn next(&mut self, rng: &mut Stream) -> f64 {
        self.value = self.memory * self.value + self.kick * normal(rng);
        self.value
    }
}

#[cfg(test)]
mod tests {
    use rrbench_core::testing::assert_close;

    use super::*;

    #[test]
    fn without_modulation_the_beats_are_a_clock_on_the_grid() {
        let still = Heart {
            mean_rr: 0.8013,
            breath_hz: 0.25,
            breath_depth: 0.0,
            mayer_hz: 0.1,
            mayer_depth: 0.0,
            drift_depth: 0.0,
        };
        let beats = still.beats(5.0, 0.004, &mut Seed::new(1).stream());
        assert_close(&beats, &[0.0, 0.8, 1.604, 2.404, 3.204, 4.008, 4.808], 1e-9);
    }

    #[test]
    fn a_subject_does_not_depend_on_the_cohorts_size() {
        let load = |size| {
            Synthetic { size, ..Synthetic::default() }
                .load(Path::new(""))
                .unwrap()
                .unwrap()
                .recordings
        };
        let (small, large) = (load(1), load(3));
        assert_eq!((large.len(), &small[1].series), (6, &large[1].series));
        assert_close(
            &[large[4].series.span().end, large[5].series.span().end],
            &[900.0, 1200.0],
            0.002,
        );
    }
}
