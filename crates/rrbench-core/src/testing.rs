//! Helpers shared by the unit tests.

use std::path::{Path, PathBuf};

use rand::RngExt;
use serde_json::Value;

use crate::seed::Seed;
use crate::series::RrSeries;

/// One case from `tests/expected/NAME.json`, which a script in `tests/oracles` wrote.
pub struct Expected(Value);

impl Expected {
    pub fn load(name: &str) -> Vec<Self> {
        let path = format!("{}/../../tests/expected/{name}.json", env!("CARGO_MANIFEST_DIR"));
        let file: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
        let cases = file["cases"].as_array().unwrap();
        assert!(!cases.is_empty());
        cases.iter().cloned().map(Self).collect()
    }

    pub fn number(&self, key: &str) -> f64 {
        self.0[key].as_f64().unwrap()
    }

    pub fn text(&self, key: &str) -> &str {
        self.0[key].as_str().unwrap()
    }

    pub fn list(&self, key: &str) -> Vec<f64> {
        serde_json::from_value(self.0[key].clone()).unwrap()
    }
}

/// Each value is within `tolerance` of the expected one: absolute up to 1, relative above.
#[track_caller]
pub fn assert_close(actual: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(actual.len(), expected.len(), "{actual:?} is not as long as {expected:?}");
    for (index, (actual, expected)) in actual.iter().zip(expected).enumerate() {
        let close = (actual - expected).abs() <= tolerance * expected.abs().max(1.0);
        assert!(close, "value {index} is {actual}, not {expected}");
    }
}

/// A series from intervals in milliseconds.
pub fn series_ms(milliseconds: &[f64]) -> RrSeries {
    RrSeries::from_durations(&milliseconds.iter().map(|ms| ms / 1e3).collect::<Vec<_>>()).unwrap()
}

/// A plausible heart at 75 bpm: two rhythms and a little noise.
pub fn resting_series(intervals: usize) -> RrSeries {
    let mut rng = Seed::new(7).stream();
    let interval = |k: usize| {
        let k = k as f64;
        800.0 + 30.0 * (0.5 * k).sin() + 20.0 * (1.3 * k).sin() + rng.random_range(-8.0..8.0)
    };
    series_ms(&(0..intervals).map(interval).collect::<Vec<_>>())
}

/// Six deep breaths a minute, in which the interval swings from 0.6 to 1.25 s.
pub fn deep_breathing(intervals: usize) -> RrSeries {
    let (mut rng, mut time) = (Seed::new(7).stream(), 0.0f64);
    let interval = |_| {
        let duration = 0.865 * (0.37 * (0.63 * time).sin()).exp() + rng.random_range(-0.01..0.01);
        time += duration;
        duration
    };
    RrSeries::from_durations(&(0..intervals).map(interval).collect::<Vec<_>>()).unwrap()
}

/// 400 intervals around `period` that swing by `swing` with breaths at `hertz`. Times are in seconds.
pub fn breathing_series(period: f64, hertz: f64, swing: f64) -> RrSeries {
    let (mut rng, mut time) = (Seed::new(7).stream(), 0.0f64);
    let interval = |_| {
        let breath = swing * (std::f64::consts::TAU * hertz * time).sin();
        let duration =
            period + breath + 0.015 * (0.6 * time).sin() + rng.random_range(-0.004..0.004);
        time += duration;
        duration
    };
    RrSeries::from_durations(&(0..400).map(interval).collect::<Vec<_>>()).unwrap()
}

/// With a Gaussian error in the time of each beat, whose standard deviation is `noise` seconds.
pub fn mistimed(series: &RrSeries, noise: f64, seed: u64) -> RrSeries {
    let mut rng = Seed::new(seed).named("timing").stream();
    let beat = |time: f64| time + noise * rng.sample::<f64, _>(rand_distr::StandardNormal);
    RrSeries::from_beats(&series.beats().into_iter().map(beat).collect::<Vec<_>>()).unwrap()
}

/// The folder of real recordings, for tests that are marked ignored. Fails if it is not set.
pub fn real_data() -> PathBuf {
    let folder = std::env::var("RRBENCH_DATA").expect("set RRBENCH_DATA to the data folder");
    assert!(Path::new(&folder).is_dir(), "{folder} is not a folder");
    folder.into()
}
