//! Ectopic beats, lively hearts and fibrillation, on series whose normal beats are known.

use std::f64::consts::TAU;

use super::*;
use crate::analysis::{Quality, Window};
use crate::timing::Beat;

/// A calm heart, in which each letter of a `pattern` is one beat, but for a `margin` of normal ones at
/// each end. `V` comes early and hides a sinus beat, `A` comes early and restarts the sinus
/// node, `I` falls between two sinus beats, and `F` comes on time. Gives each beat, and whether it is normal.
fn ectopic_heart(pattern: &str, margin: usize, seed: u64) -> Vec<(f64, bool)> {
    let sinus = heart(380, seed, |_, time, noise| {
        0.85 + 0.025 * (0.6 * time).sin() + 0.02 * (1.6 * time).sin() + 0.008 * noise
    });
    let (mut rng, mut letters) =
        (Seed::new(seed).named("coupling").stream(), pattern.chars().cycle());
    let (mut beats, mut due) = (vec![(0.0, true)], 0.0);
    for (index, interval) in sinus.durations().into_iter().enumerate() {
        let is_inside = (margin..sinus.len() - margin).contains(&index);
        let letter = if is_inside { letters.next().unwrap() } else { 'N' };
        let early = beats[beats.len() - 1].0 + 0.52 + 0.015 * normal(&mut rng);
        due += interval;
        match letter {
            'V' => beats.push((early, false)),
            'A' => {
                beats.push((early, false));
                due = early + 0.05;
            }
            'I' => beats.extend([(early - 0.1, false), (due + 0.02, true)]),
            letter => beats.push((due, letter == 'N')),
        }
    }
    beats
}

fn normal_rmssd(beats: &[(f64, bool)]) -> f64 {
    let normal = beats.array_windows().filter(|three: &&[_; 3]| three.iter().all(|beat| beat.1));
    let squares: Vec<f64> = normal.map(|[a, b, c]| (c.0 - 2.0 * b.0 + a.0).powi(2)).collect();
    1e3 * crate::numeric::stats::mean(&squares).sqrt()
}

fn from_timing(beats: &[(f64, bool)]) -> RrSeries {
    RrSeries::from_beats(&beats.iter().map(|beat| beat.0).collect::<Vec<_>>()).unwrap()
}

fn with_shapes(beats: &[(f64, bool)]) -> RrSeries {
    let beat = |(time, is_normal): (f64, bool)| Beat {
        other_shape: Some(if is_normal { 0.005 } else { 0.9999 }),
        ..Beat::at(time)
    };
    let intervals = beats.array_windows().map(|&[a, b]| Interval::between(beat(a), beat(b)));
    RrSeries::new(intervals.collect()).unwrap()
}

/// The whole series as one window, with its RMSSD and then its HF.
fn analysed(series: &RrSeries) -> Window {
    let analysis = Analysis::new("posterior", "draws = 39").unwrap();
    analysis.features(&["rmssd", "hf"]).unwrap().run(series).unwrap().next().unwrap()
}

#[track_caller]
fn assert_rmssd(window: &Window, truth: f64, tolerance: f64, case: &str) {
    let found = window.features[0].estimate.unwrap();
    assert!((found.value / truth - 1.0).abs() < tolerance, "{case}: {found:?} for {truth}");
    assert!(found.interval.is_some() && !window.notes.contains(&Note::IrregularRhythm), "{case}");
}

#[test]
fn the_features_are_those_of_the_normal_beats_in_every_pattern_of_ectopy() {
    for pattern in
        ["NV", "NNV", "NNNV", "NNNNVV", "NNNNNNNVVV", "NA", "NNA", "NNNNNAA", "NVNVNNNNNNA"]
    {
        let beats = ectopic_heart(pattern, 60, 1);
        assert_rmssd(&analysed(&from_timing(&beats)), normal_rmssd(&beats), 0.08, pattern);
    }
}

#[test]
fn the_interval_widens_as_normal_neighbours_get_few_and_then_there_is_no_value() {
    let width = |pattern, margin| {
        let found = analysed(&from_timing(&ectopic_heart(pattern, margin, 2))).features[0].estimate;
        found.map(|own| own.interval.map(|[low, high]| high / low).unwrap())
    };
    let widths =
        [width("NNNNNNNNNNNNNNNV", 60), width("NV", 60), width("NV", 14)].map(Result::unwrap);
    assert!(widths[0] > 1.0 && widths.is_sorted(), "{widths:?}");
    let window = analysed(&from_timing(&ectopic_heart("NV", 60, 2)));
    let [low, high] = window.features[0].estimate.unwrap().interval.unwrap();
    let beneath = normal_rmssd(&ectopic_heart("N", 0, 2));
    assert!((low..high).contains(&beneath), "{low} to {high} for {beneath}");
    assert_eq!(width("NV", 1), Err(Undefined::TooLittleKnown));
    assert!(width("NNV", 1).is_err());
    let bigeminy = analysed(&from_timing(&ectopic_heart("NV", 1, 2)));
    assert!(bigeminy.features[1].estimate.is_err() && bigeminy.quality == Quality::Unusable);
}

#[test]
fn a_pattern_of_slightly_early_beats_from_the_start_is_not_learnt_as_breathing() {
    let mut beats =
        heart(300, 6, |_, time, noise| 1.0 + 0.02 * (1.6 * time).sin() + 0.008 * noise).beats();
    (4..298).step_by(4).for_each(|index| beats[index] = beats[index - 1] + 0.77);
    let beats: Vec<_> = (0..).zip(beats).map(|(index, time)| (time, index % 4 != 0)).collect();
    assert_rmssd(&analysed(&from_timing(&beats)), normal_rmssd(&beats), 0.1, "every fourth");
}

#[test]
fn an_ectopic_beat_after_a_lost_one_is_found() {
    let correction = corrected(&quick(), &written("B 1200 1205 B"));
    assert!(correction.output.draws()[0].durations().iter().all(|own| (0.75..0.85).contains(own)));
}

#[test]
fn a_shape_shows_the_ectopic_beats_that_come_on_time() {
    let beats = ectopic_heart("NNNNNNNF", 60, 3);
    let share = |series| analysed(&series).ectopic_share.unwrap();
    assert_eq!(share(from_timing(&beats)), 0.0);
    assert_close(&[share(with_shapes(&beats))], &[32.0 / 380.0], 1e-9);
}

#[test]
fn a_shape_tells_an_interpolated_beat_from_a_false_one() {
    let beats = ectopic_heart("NNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNI", 60, 3);
    assert_eq!(causes(&corrected(&quick(), &with_shapes(&beats))), [Cause::Ectopic; 5]);
    let beats = ectopic_heart("NNNNNI", 60, 1);
    assert_rmssd(&analysed(&with_shapes(&beats)), normal_rmssd(&beats), 0.01, "frequent");
}

#[test]
fn a_long_tachycardia_is_left_out_and_a_sudden_rise_in_the_rate_is_not() {
    let rising_to = |period: f64| {
        heart(300, 5, |index, time, noise| {
            let own = if (100..200).contains(&index) { period } else { 0.857 };
            own * (1.0 + 0.025 * (1.6 * time).sin() + 0.01 * noise)
        })
    };
    assert_eq!(assert_unchanged(&rising_to(0.667)), []);
    assert!(causes(&corrected(&quick(), &rising_to(0.4))).len() >= 99);
}

#[test]
fn a_lively_heart_with_missed_beats_is_no_fibrillation() {
    let child = heart(300, 5, |_, time, noise| 0.6 + 0.1 * (TAU * 0.3 * time).sin() + 0.02 * noise);
    let truth = estimate("rmssd", &Output::Series(child.clone()), Span::ALL).unwrap().value;
    assert_rmssd(&analysed(&losing(&child, 0.02, 5)), truth, 0.05, "a child");
    for (seed, hertz) in [(1, 0.18), (2, 0.22), (3, 0.27), (4, 0.1)] {
        let clean = heart(260, seed, |_, time, noise| {
            1.2 + 0.15 * (TAU * hertz * time).sin() + 0.07 * (0.5 * time).sin() + 0.04 * noise
        });
        let truth = estimate("rmssd", &Output::Series(clean.clone()), Span::ALL).unwrap().value;
        assert_rmssd(&analysed(&losing(&clean, 0.02, seed)), truth, 0.05, &format!("{hertz} Hz"));
    }
}

#[test]
fn fibrillation_keeps_its_recorded_value_and_has_no_interval() {
    for period in [0.45, 0.7, 0.9] {
        let series = heart(300, 3, |_, _, noise| period * (0.2 * noise).exp());
        assert!(assert_unchanged(&series)[0].note.to_string().contains("fibrillation"));
        let window = analysed(&series);
        assert_eq!(
            window.features[0].estimate,
            estimate("rmssd", &Output::Series(series), Span::ALL)
        );
        assert_eq!(window.quality, Quality::Unusable);
    }
}

#[test]
fn an_episode_of_fibrillation_is_no_part_of_the_normal_beats_around_it() {
    let series = heart(500, 4, |index, time, noise| match index {
        200..300 => 0.6 * (0.2 * noise).exp(),
        _ => 0.85 + 0.03 * (1.6 * time).sin() + 0.005 * noise,
    });
    let sinus = Output::Series(series.keeping(|index| !(200..300).contains(&index)));
    let (truth, window) = (estimate("rmssd", &sinus, Span::ALL).unwrap(), analysed(&series));
    let found = window.features[0].estimate.unwrap();
    assert!((found.value / truth.value - 1.0).abs() < 0.1 && found.interval.is_none(), "{found:?}");
    assert!(window.notes.contains(&Note::IrregularRhythm));
}

#[test]
fn what_is_too_short_for_a_model_has_no_interval() {
    let output = corrected(&quick(), &written("800 810 1620 790 805")).output;
    assert_eq!(estimate("rmssd", &output, Span::ALL).unwrap().interval, None);
}
