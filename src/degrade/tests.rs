//! Each model against its own definition.

use std::path::Path;

use rrbench_core::correct::known_losses;
use rrbench_core::numeric::stats::{mean, standard_deviation};
use rrbench_core::seed::Seed;
use rrbench_core::series::Span;
use rrbench_core::settings::find;
use rrbench_core::testing::{assert_close, resting_series};
use serde_json::json;

use super::*;

fn damage(kind: &str, parameters: serde_json::Value, series: &RrSeries, level: f64) -> RrSeries {
    let build = find(REGISTRY, "degradation", kind).unwrap().build;
    let model = build(parameters.as_object().unwrap(), Path::new(".")).unwrap().instance;
    model.degrade(series, Dose { level, repeat: 3 }, &mut Seed::new(5).stream()).unwrap()
}

fn steady(intervals: usize) -> RrSeries {
    RrSeries::from_durations(&vec![1.0; intervals]).unwrap()
}

#[test]
fn bernoulli_loses_its_share_and_spares_the_ends() {
    for lose in ["beats", "intervals"] {
        let damaged = damage("bernoulli", json!({"lose": lose}), &steady(20_000), 0.25);
        assert_close(&[damaged.len() as f64], &[15_000.0], 0.012);
        assert_eq!(damaged.span(), steady(20_000).span());
    }
    let spared = damage("bernoulli", json!({"spare_first": 3, "spare_last": 4}), &steady(12), 1.0);
    assert_eq!(spared.beats(), [0.0, 1.0, 2.0, 9.0, 10.0, 11.0, 12.0]);
}

#[test]
fn isolated_losses_are_counted_and_apart() {
    for run in [1, 2] {
        let durations = damage("isolated", json!({"run": run}), &steady(1000), 0.3).durations();
        assert_eq!(
            durations.iter().filter(|&&d| d == f64::from(run + 1)).count(),
            300 / run as usize
        );
        assert!(durations.windows(2).all(|pair| pair[0] == 1.0 || pair[1] == 1.0));
    }
}

#[test]
fn every_sliding_window_lacks_the_same_share() {
    let clean = resting_series(3750);
    let damaged = damage("per-window", json!({}), &clean, 0.4);
    for start in (0..45).map(|minute| 60.0 * f64::from(minute)) {
        let window = Span { start, end: start + 300.0 };
        let (all, left) = (clean.within(window), damaged.within(window));
        assert_eq!(all.len() - left.len(), (0.4 * all.len() as f64).round() as usize);
        assert_eq!((all.first(), all.last()), (left.first(), left.last()));
    }
}

#[test]
fn a_burst_takes_the_position_of_its_repeat() {
    // Repeat 3 of a 15 s burst starts at 30 + 3 (60 - 15) / 9 = 45 s.
    for (bracket, start, end) in [(false, 45.0, 61.0), (true, 44.0, 62.0)] {
        let damaged =
            damage("burst", json!({"positions": 10, "bracket": bracket}), &steady(120), 15.0);
        let losses = known_losses(&steady(120), &damaged);
        assert_eq!(losses.iter().map(|loss| loss.span).collect::<Vec<_>>(), [Span { start, end }]);
    }
    assert_eq!(damage("burst", json!({"lose": "intervals"}), &steady(600), 10.0).gaps().count(), 5);
}

#[test]
fn markov_loss_has_its_rate_and_its_mean_run() {
    let damaged = damage("markov", json!({"mean_burst": 8}), &steady(200_000), 0.7);
    let runs: Vec<f64> = damaged.gaps().map(Span::length).collect();
    assert_close(&[damaged.len() as f64, mean(&runs)], &[60_000.0, 8.0], 0.02);
}

#[test]
fn optical_noise_has_its_closed_form_variance_and_its_clock() {
    let damaged = damage("optical", json!({}), &steady(40_000), 0.007);
    let ms: Vec<f64> = damaged.durations().iter().map(|seconds| 1e3 * seconds).collect();
    // Two beats' noise and rounding, and one step of the travel time.
    let variance = 2.0 * (49.0 + 15.625f64.powi(2) / 12.0) + 2.0 * 49.0 * (1.0 - 0.85);
    assert_close(&[standard_deviation(&ms)], &[variance.sqrt()], 0.03);
    assert!(ms.iter().all(|ms| (ms / 15.625).fract() == 0.0));
    assert_eq!(damaged, damaged.clone().optical());
}

#[test]
fn a_false_beat_splits_or_overwrites() {
    let short = |series: &RrSeries| series.durations().iter().filter(|&&d| d <= 0.3).count();
    let split = damage("false-beats", json!({}), &steady(20_000), 0.05);
    assert_eq!((split.len(), split.gaps().count()), (20_000 + short(&split), 0));
    let overwritten = damage("false-beats", json!({"mode": "overwrite"}), &steady(20_000), 0.05);
    assert_eq!((overwritten.len(), overwritten.gaps().count()), (20_000, short(&overwritten)));
    assert_close(&[short(&split) as f64, short(&overwritten) as f64], &[1000.0; 2], 0.1);
}

#[test]
fn a_false_beat_after_a_loss_leaves_every_hole_as_it_was() {
    let lossy = damage("bernoulli", json!({"lose": "intervals"}), &steady(2000), 0.3);
    let split = damage("false-beats", json!({}), &lossy, 0.5);
    let holes = |series: &RrSeries| -> Vec<f64> {
        series.gaps().flat_map(|gap| [gap.start, gap.end]).collect()
    };
    assert!(split.len() > lossy.len() + 500);
    assert_close(&holes(&split), &holes(&lossy), 1e-9);
}

#[test]
fn a_short_recording_loses_its_share_on_average_only_if_rounded_at_random() {
    // Each dose is under half a beat; together they are 25 beats.
    let lost = |exact: bool| {
        let at = |step: u32| {
            let parameters = json!({"exact": exact});
            let build = find(REGISTRY, "degradation", "isolated").unwrap().build;
            let model = build(parameters.as_object().unwrap(), Path::new(".")).unwrap().instance;
            let mut rng = Seed::new(step.into()).stream();
            100 - model
                .degrade(&steady(100), Dose { level: 0.0025, repeat: 0 }, &mut rng)
                .unwrap()
                .len()
        };
        (0..100).map(at).sum::<usize>()
    };
    assert_eq!(lost(true), 0);
    assert!((12..=38).contains(&lost(false)));
}

#[test]
fn a_premature_beat_is_followed_by_a_pause_or_resets_the_clock() {
    for pause in [true, false] {
        let damaged =
            damage("premature", json!({"compensatory_pause": pause}), &steady(20_000), 0.2);
        let durations = damaged.durations();
        let pairs: Vec<_> = durations.windows(2).filter(|pair| pair[0] < 0.81).collect();
        assert_close(&[pairs.len() as f64], &[4000.0], 0.04);
        for pair in pairs {
            assert_close(&[pair[1]], &[if pause { 2.0 - pair[0] } else { 1.0 }], 1e-9);
        }
        assert_eq!(damaged.gaps().count(), 0);
    }
}

#[test]
fn jitter_adds_its_variance_twice_to_each_interval() {
    let durations = damage("jitter", json!({}), &steady(20_000), 0.01).durations();
    assert_close(&[1e3 * standard_deviation(&durations)], &[10.0 * 2f64.sqrt()], 0.02);
}

#[test]
fn short_and_broken_series_are_damaged_without_a_panic() {
    let kinds = [
        "bernoulli",
        "isolated",
        "per-window",
        "burst",
        "markov",
        "false-beats",
        "premature",
        "jitter",
    ];
    for kind in kinds {
        for series in [
            steady(0),
            steady(1),
            steady(3),
            steady(900).keeping(|index| !(5..800).contains(&index)),
        ] {
            assert_eq!(
                damage(kind, json!({}), &series, 0.1).is_empty(),
                series.is_empty(),
                "{kind}"
            );
        }
    }
}
