//! The corrector as a whole, on series whose truth is known.

use rand::RngExt;
use rand_distr::StandardNormal;

mod hearts;

use super::*;
use crate::analysis::{Analysis, Estimate, Estimator};
use crate::correct::{Cause, corrected};
use crate::correct::{Note, NotedSpan};
use crate::features::{FeatureSet, SpectrumSettings, Undefined};
use crate::seed::{Seed, normal};
use crate::series::Origin;
use crate::series::Span;
use crate::testing::{assert_close, resting_series, series_ms};

fn quick() -> Posterior {
    Posterior { draws: Some(19), ..Posterior::default() }
}

/// `count` intervals in seconds, from their number, their start and a standard normal value.
fn heart(count: usize, seed: u64, mut interval: impl FnMut(usize, f64, f64) -> f64) -> RrSeries {
    let (mut rng, mut time) = (Seed::new(seed).stream(), 0.0);
    let next = |index| {
        let duration = interval(index, time, rng.sample(StandardNormal));
        time += duration;
        duration
    };
    RrSeries::from_durations(&(0..count).map(next).collect::<Vec<_>>()).unwrap()
}

fn losing(series: &RrSeries, share: f64, seed: u64) -> RrSeries {
    let (mut beats, mut rng) = (series.beats(), Seed::new(seed).named("loss").stream());
    let sure = beats[2]..beats[beats.len() - 2];
    beats.retain(|time| !sure.contains(time) || !rng.random_bool(share));
    RrSeries::from_beats(&beats).unwrap()
}

/// `B` stands for 800 810 790 805 ten times over.
fn written(values: &str) -> RrSeries {
    let values = values.replace('B', &"800 810 790 805 ".repeat(10));
    series_ms(&values.split_whitespace().map(|ms| ms.parse().unwrap()).collect::<Vec<_>>())
}

fn causes(correction: &Correction) -> Vec<Cause> {
    correction.edits.iter().map(|edit| edit.cause).collect()
}

#[track_caller]
fn assert_unchanged(series: &RrSeries) -> Vec<NotedSpan> {
    let correction = corrected(&quick(), series);
    assert_eq!(correction.edits, []);
    assert!(correction.output.draws().iter().all(|draw| draw == series));
    correction.notes
}

#[test]
fn a_false_beat_is_removed_and_a_premature_one_is_freed() {
    let correction = corrected(&quick(), &written("B 300 500 B 560 1040 800"));
    assert_eq!(causes(&correction), [Cause::Extra, Cause::Ectopic]);
    for draw in correction.output.draws() {
        assert_eq!(draw.len(), 84);
        assert_close(&[draw.durations().iter().sum()], &[67.3], 1e-12);
        assert!(draw.durations().iter().all(|seconds| (0.75..0.85).contains(seconds)));
    }
}

#[test]
fn a_false_beat_close_to_a_true_one_leaves_no_gap() {
    let mut beats = heart(150, 5, |_, _, noise| 0.9 + 0.03 * noise).beats();
    for index in (10..140).step_by(10).rev() {
        beats.insert(index, beats[index] - 0.06);
    }
    let correction = corrected(&quick(), &RrSeries::from_beats(&beats).unwrap());
    assert_eq!(causes(&correction), [Cause::Extra; 13]);
}

#[test]
fn drop_outs_at_the_ends_and_past_max_gap_stay_gaps() {
    for (values, kept) in
        [("9000 9000 B", 40), ("B 9000", 40), ("B 60000 B", 80), ("800 60000 810", 2)]
    {
        let series = written(values);
        let correction = corrected(&quick(), &series);
        let expected = series.keeping(|index| series.intervals()[index].duration < 1.0);
        assert_eq!((&correction.output.draws()[0], expected.len()), (&expected, kept));
        assert!(
            correction.notes.iter().any(|note| note.note.to_string().contains("left open")),
            "{values}"
        );
    }
}

#[test]
fn a_run_of_lost_beats_at_the_end_is_filled_where_many_are_lost() {
    for (values, gaps) in [
        ("B 4010".to_owned(), 1),
        (format!("{} 4010", "800 810 1595 ".repeat(3) + &"790 1610 805 800 1600 ".repeat(6)), 0),
    ] {
        let notes = corrected(&quick(), &written(&values)).notes;
        assert_eq!(notes.len(), gaps, "{values}: {notes:?}");
    }
}

#[test]
fn too_few_intervals_come_back_as_they_are() {
    for values in ["", "800", "800 810 790 805", "800 860 920 980 1040"] {
        assert_unchanged(&written(values));
    }
    let notes = assert_unchanged(&written("800 810 27190 1000 1010").keeping(|index| index != 2));
    assert!(notes.iter().any(|note| note.note.to_string().contains("too few")));
}

#[test]
fn both_kinds_of_loss_are_filled_and_the_rest_is_untouched() {
    let truth = resting_series(700);
    let mut beats = truth.beats();
    beats.drain(500..508);
    beats.remove(60);
    let damaged =
        RrSeries::from_beats(&beats).unwrap().keeping(|k| ![200, 350, 351, 352].contains(&k));
    let correction = corrected(&quick(), &damaged);
    assert_eq!(causes(&correction), [Cause::Filled; 4]);
    let sound: Vec<_> =
        damaged.intervals().iter().filter(|interval| interval.duration < 1.0).collect();
    for draw in correction.output.draws() {
        let measured =
            draw.intervals().iter().filter(|interval| interval.origin == Origin::Measured);
        assert_eq!(measured.collect::<Vec<_>>(), sound);
        assert_eq!((draw.len(), draw.gaps().count()), (700, 0));
        assert!(draw.beats().iter().zip(truth.beats()).all(|(a, b)| (a - b).abs() < 0.08));
    }
}

#[test]
fn it_counts_lost_beats_from_30_to_200_bpm() {
    for period in [2.0, 1.0, 0.5, 0.3] {
        let truth =
            heart(150, 1, |_, time, noise| period * (1.0 + 0.03 * time.sin() + 0.01 * noise));
        assert_eq!(assert_unchanged(&truth), []);
        let correction = corrected(&quick(), &losing(&truth, 0.45, 1));
        assert_eq!(correction.output.draws()[0].len(), 150, "{period} s");
    }
}

#[test]
fn a_beat_that_resets_the_rhythm_leaves_a_gap() {
    let correction = corrected(&quick(), &written("B 520 830 B"));
    assert_eq!(causes(&correction), [Cause::Ectopic]);
    let typical = &correction.output.draws()[0];
    assert_eq!((typical.len(), typical.gaps().count()), (80, 1));
}

#[test]
fn a_salvo_is_left_out_and_not_halved_into_sinus_beats() {
    let correction = corrected(&quick(), &written(&format!("B {} 1100 B", "410 395 ".repeat(15))));
    assert_eq!(causes(&correction), [Cause::Ectopic; 30]);
    assert_eq!(correction.output.draws()[0].durations(), written("B B").durations());
    assert!(correction.notes.iter().any(|note| note.note.to_string().contains("tachycardia")));
}

#[test]
fn deep_breathing_is_no_artefact() {
    for (hertz, depth) in [(0.1, 0.25), (0.25, 0.17)] {
        let swing = |time: f64| depth * (std::f64::consts::TAU * hertz * time).sin();
        assert_eq!(
            assert_unchanged(&heart(150, 2, |_, time, noise| 1.0 + swing(time) + 0.02 * noise)),
            []
        );
    }
}

/// A fault in any conditional draw would show as poor coverage.
#[test]
fn the_intervals_cover_a_known_autoregression() {
    let set = FeatureSet::new(&["rmssd", "sdnn"], SpectrumSettings::default()).unwrap();
    let (mut evaluator, mut estimator) = (set.evaluator(), Estimator::new(&set));
    let mut covered = 0;
    for seed in 0..60 {
        let mut past = [0.0; 2];
        let truth = heart(80, seed, |_, _, noise| {
            past = [past[0] - 0.3 * past[1] + 0.015 * noise, past[0]];
            0.8 + past[0]
        });
        let values = evaluator.of_intervals(truth.intervals()).to_vec();
        let output = corrected(&quick(), &losing(&truth, 0.2, seed)).output;
        for (value, estimate) in values.iter().zip(estimator.in_window(&output, Span::ALL)) {
            let [low, high] = estimate.unwrap().interval.unwrap();
            covered += usize::from((low..=high).contains(&value.unwrap()));
        }
    }
    assert!((96..=117).contains(&covered), "{covered} of 120");
}

#[test]
fn breathing_that_doubles_the_interval_is_no_loss() {
    assert_eq!(assert_unchanged(&crate::testing::deep_breathing(300)), []);
}

#[test]
fn a_straps_burst_of_errors_in_exercise_is_no_fibrillation() {
    let burst = 140..175;
    let ride = heart(400, 6, |index, _, noise| match burst.contains(&index) {
        true => 0.45 * (0.45 * noise).exp(),
        false => 0.42 + 0.003 * noise,
    });
    let correction = corrected(&quick(), &ride);
    assert!(correction.notes.iter().all(|noted| noted.note != Note::IrregularRhythm));
    let rmssd = estimate("rmssd", &correction.output, Span::ALL).unwrap().value;
    assert!(rmssd < 8.0, "{rmssd}");
}

fn estimate(feature: &str, output: &Output, window: Span) -> Result<Estimate, Undefined> {
    let set = FeatureSet::new(&[feature], SpectrumSettings::default()).unwrap();
    Estimator::new(&set).in_window(output, window)[0]
}

/// Two minutes of a heart whose swings are `depth` times the usual ones.
fn breathing_heart(depth: f64, seed: u64) -> RrSeries {
    heart(140, seed, |_, time, noise| {
        0.9 + depth * (0.03 * (0.6 * time).sin() + 0.025 * (1.6 * time).sin() + 0.005 * noise)
    })
}

#[test]
fn timing_noise_is_taken_out_of_calm_and_lively_hearts_alike() {
    let posterior = Posterior { draws: Some(59), ..Posterior::default() };
    // The noise doubles the RMSSD of the calmest, and leaves its value little more than a range.
    for (depth, tolerance) in [(0.5, 0.45), (1.0, 0.25), (4.0, 0.12)] {
        let (clean, mut rng) = (breathing_heart(depth, 1), Seed::new(2).stream());
        let beats: Vec<f64> =
            clean.beats().iter().map(|time| time + 0.009 * normal(&mut rng)).collect();
        let noisy = RrSeries::from_beats(&beats).unwrap();
        assert_unchanged(&noisy);
        let truth = estimate("rmssd", &Output::Series(clean), Span::ALL).unwrap().value;
        let found =
            estimate("rmssd", &corrected(&posterior, &noisy.optical()).output, Span::ALL).unwrap();
        let [low, high] = found.interval.unwrap();
        assert!(
            (found.value / truth - 1.0).abs() < tolerance && (low..high).contains(&truth),
            "{found:?} for {truth}"
        );
    }
}

#[test]
fn the_interval_covers_what_was_not_seen_until_too_little_is_known() {
    let (clean, window) = (breathing_heart(1.0, 3), Span { start: 0.0, end: 120.0 });
    let of_first = |count: usize| {
        estimate("rmssd", &corrected(&quick(), &clean.part(0..count)).output, window)
    };
    let width = |count| of_first(count).unwrap().interval.map(|[low, high]| high / low).unwrap();
    assert!(width(140) == 1.0 && 1.0 < width(110) && width(110) < width(40));
    assert_eq!(of_first(3), Err(Undefined::TooLittleKnown));
}

#[test]
fn people_on_one_schedule_do_not_share_the_draws_of_what_was_not_seen() {
    let draws = |person: u64, seed: u64| {
        let series = breathing_heart(1.0, person).keeping(|index| !(40..100).contains(&index));
        let analysis = Analysis::new("posterior", "").unwrap().features(&["rmssd"]).unwrap();
        let window = analysis.seed(seed).run(&series).unwrap().next().unwrap();
        window.features[0].draws.clone()
    };
    assert_eq!(draws(1, 1), draws(1, 1));
    // With 119 independent draws, a correlation has a standard error of 0.09.
    for other in [draws(2, 1), draws(1, 2)] {
        assert!(crate::numeric::stats::correlation(&draws(1, 1), &other).abs() < 0.35);
    }
}
