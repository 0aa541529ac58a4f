//! Simulated pulse rate variability: a mean interval plus four sinusoids of one amplitude.
//!
//! Mejía-Mejía and Kyriacou, EMBC 2022, pp. 649-652, equation 1.

use std::f64::consts::TAU;
use std::ops::Range;
use std::path::Path;

use rand::RngExt;
use rrbench_core::error::{Error, Result};
use rrbench_core::seed::{Seed, Stream};
use rrbench_core::series::RrSeries;
use rrbench_core::settings::{Invalid, Parameters, between};
use serde::{Deserialize, Serialize};

use super::{Cohort, Source, SubjectRecording};

/// In seconds.
const MEAN: Range<f64> = 0.3..1.5;
const AMPLITUDE: Range<f64> = 0.05..0.08;
/// In Hz.
const BANDS: [Range<f64>; 4] = [0.04..0.15, 0.04..0.15, 0.15..0.4, 0.15..0.4];

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct SyntheticPrv {
    traces: usize,
    seconds: f64,
    /// The equation can go below zero. A trace with an interval under this is drawn again.
    shortest: f64,
    seed: u64,
}

impl Default for SyntheticPrv {
    fn default() -> Self {
        Self { traces: 117, seconds: 300.0, shortest: 0.2, seed: 1 }
    }
}

impl Parameters for SyntheticPrv {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        between("traces", self.traces, 1..=10_000)?;
        between("seconds", self.seconds, 10.0..=3600.0)?;
        between("shortest", self.shortest, 0.01..=1.0)
    }
}

impl SyntheticPrv {
    /// Each pulse lasts the trace's value at its start.
    fn draw(&self, rng: &mut Stream) -> Option<Vec<f64>> {
        let (mean, amplitude) = (rng.random_range(MEAN), rng.random_range(AMPLITUDE));
        let frequencies = BANDS.map(|band| rng.random_range(band));
        let (mut time, mut durations) = (0.0, Vec::new());
        while time < self.seconds {
            let waves: f64 = frequencies.iter().map(|hz| (TAU * hz * time).sin()).sum();
            let duration = mean + amplitude * waves;
            if duration < self.shortest {
                return None;
            }
            durations.push(duration);
            time += duration;
        }
        Some(durations)
    }
}

impl Source for SyntheticPrv {
    fn load(&self, _: &Path) -> Result<Option<Cohort>> {
        let (mut cohort, mut refused) = (Cohort::default(), 0);
        for number in 1..=self.traces {
            let name = format!("trace{number:03}");
            let mut rng = Seed::new(self.seed).named(&name).stream();
            let durations = loop {
                match self.draw(&mut rng) {
                    Some(durations) => break durations,
                    None => refused += 1,
                }
            };
            let series = RrSeries::from_durations(&durations).map_err(Error::new)?;
            cohort.recordings.push(SubjectRecording::new(&name, &name, "", series));
        }
        cohort.notes.push(format!(
            "{refused} draws had an interval under {} s and were drawn again, to get {} traces.",
            self.shortest, self.traces
        ));
        Ok(Some(cohort))
    }

    fn credit(&self) -> &str {
        "Simulated after equation 1 of Mejía-Mejía and Kyriacou, EMBC 2022, pp. 649-652."
    }

    fn is_synthetic(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use rrbench_core::numeric::stats::{mean, standard_deviation};

    use super::*;

    #[test]
    fn traces_follow_the_equation_and_do_not_depend_on_their_number() {
        let load = |traces| SyntheticPrv { traces, ..Default::default() }.load(Path::new(""));
        let cohort = load(117).unwrap().unwrap();
        assert_eq!(cohort.recordings[2].series, load(3).unwrap().unwrap().recordings[2].series);
        let mut deviations = Vec::new();
        for SubjectRecording { series, .. } in &cohort.recordings {
            assert!((300.0..302.0).contains(&series.span().length()));
            assert!(series.durations().iter().all(|rr| (0.2..1.82).contains(rr)));
            deviations.push(standard_deviation(&series.durations()));
        }
        // Four sinusoids of amplitude A have a standard deviation of A times the root of 2.
        assert!((mean(&deviations) / 2f64.sqrt() - 0.065).abs() < 0.003);
    }
}
