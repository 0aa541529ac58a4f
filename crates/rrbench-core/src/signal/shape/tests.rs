use crate::signal::peaks::around;
use crate::signal::tests::{RATE, by_template, matches, with_hiss};
use crate::timing::{Beat, Sensor};

/// The delay, width and height of each wave.
type Waves = [(f64, f64, f64); 3];

const NARROW: Waves = [(0.0, 0.014, 1.0), (0.028, 0.012, -0.25), (0.25, 0.06, 0.3)];
const TURNED: Waves = [(0.0, 0.014, 0.6), (0.028, 0.014, -0.6), (0.25, 0.06, 0.2)];
const BLOCKED: Waves = [(0.0, 0.025, 1.0), (0.05, 0.025, 0.7), (0.28, 0.07, -0.3)];
const VENTRICULAR: Waves = [(0.0, 0.035, -1.5), (0.07, 0.04, 0.4), (0.26, 0.07, 0.5)];

/// The times of a repeated `pattern`, in which V is premature, and whether each is a V.
fn rhythm(pattern: &str) -> Vec<(f64, bool)> {
    let (mut time, mut was_early) = (0.0, false);
    let beat = |(k, kind): (usize, char)| {
        let (is_early, usual) = (kind == 'V', if was_early { 1.1 } else { 0.8 });
        time += if is_early { 0.5 } else { usual + 0.02 * (k as f64).sin() };
        was_early = is_early;
        (time, is_early)
    };
    pattern.chars().cycle().take(151).enumerate().map(beat).collect()
}

fn lead(beats: &[(f64, bool)], waves: impl Fn(usize, bool) -> Waves) -> Vec<f64> {
    let mut signal = vec![0.0; ((beats[beats.len() - 1].0 + 0.6) * RATE) as usize];
    for (beat, &(time, is_early)) in beats.iter().enumerate() {
        for (delay, width, height) in waves(beat, is_early) {
            for k in around(((time + delay) * RATE) as usize, 60, signal.len()) {
                signal[k] += height * (-((k as f64 / RATE - time - delay) / width).powi(2)).exp();
            }
        }
    }
    with_hiss(&signal, 25.0, 1)
}

#[track_caller]
fn found(beats: &[(f64, bool)], leads: Vec<Vec<f64>>) -> Vec<Beat> {
    let found = by_template(Sensor::Ecg).beats(leads, RATE).unwrap();
    let times: Vec<f64> = beats.iter().map(|beat| beat.0).collect();
    let counts = [found.runs.len(), found.times().len(), matches(&times, &found.times(), 0.1)];
    assert_eq!(counts, [1, times.len(), times.len()], "{:?}", found.notes);
    found.runs.concat()
}

#[track_caller]
fn assert_told_apart(beats: &[(f64, bool)], leads: Vec<Vec<f64>>, least: f64) {
    for (found, (_, is_early)) in found(beats, leads).iter().zip(beats) {
        let chance = found.other_shape.unwrap();
        assert!(if *is_early { chance > least } else { chance < 0.02 }, "{found:?}");
    }
}

#[test]
fn ventricular_beats_are_found_and_told_apart_however_many_they_are() {
    for pattern in ["NNNNNNNNNNNNNNNNNNNNV", "NNV", "NV", "NVV", "NNNNNNNNVVVV"] {
        for normal in [NARROW, BLOCKED] {
            println!("{pattern} {normal:?}");
            let beats = rhythm(pattern);
            let lead = lead(&beats, |_, is_early| if is_early { VENTRICULAR } else { normal });
            assert_told_apart(&beats, vec![lead], 0.99);
        }
    }
}

#[test]
fn a_shape_that_shows_in_the_second_lead_alone_counts() {
    let beats = rhythm("NNNNV");
    let second = lead(&beats, |_, is_early| if is_early { VENTRICULAR } else { TURNED });
    assert_told_apart(&beats, vec![lead(&beats, |_, _| NARROW), second], 0.9);
}

#[test]
fn posture_and_alternating_heights_make_no_other_shape() {
    let beats = rhythm("N");
    let halved = NARROW.map(|(delay, width, height)| (delay, width, height / 2.0));
    let shapes: [&dyn Fn(usize, bool) -> Waves; 2] =
        [&|k, _| if k < 70 { NARROW } else { TURNED }, &|k, _| [NARROW, halved][k % 2]];
    for waves in shapes {
        assert_told_apart(&beats, vec![lead(&beats, waves)], 1.0);
    }
}

#[test]
fn noise_makes_no_beat_surely_odd() {
    let beats = rhythm("N");
    let clean = lead(&beats, |_, _| NARROW);
    let mut noisy = clean.clone();
    noisy[9000..11000].copy_from_slice(&with_hiss(&clean[9000..11000], -15.0, 2));
    for other in [noisy, with_hiss(&clean, -40.0, 3), vec![f64::NAN; clean.len()]] {
        let found = found(&beats, vec![clean.clone(), other]);
        assert!(found.iter().all(|beat| beat.other_shape < Some(0.5)), "{found:?}");
    }
}

#[test]
fn a_lead_that_has_come_off_gives_way_to_the_next() {
    let beats = rhythm("N");
    let clean = lead(&beats, |_, _| NARROW);
    let mut halfway = clean.clone();
    halfway[15_000..].fill(0.0);
    for off in [vec![0.0; clean.len()], with_hiss(&clean, -40.0, 3), halfway] {
        assert_told_apart(&beats, vec![off, clean.clone()], 1.0);
    }
}
