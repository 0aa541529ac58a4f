//! The detectors on simulated signals, good and bad.

use std::f64::consts::TAU;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::detection::FoundBeats;
use super::noise::Noise;
use super::simulate::Pulse;
use super::*;
use crate::numeric::stats::variance;
use crate::seed::Seed;
use crate::series::RrSeries;
use crate::testing::{Expected, assert_close, resting_series};

const RATE: f64 = 250.0;
const KINDS: [SignalKind; 2] = [SignalKind::Ecg, SignalKind::Ppg];

/// How many of the `truth` have a beat of their own in `found`, within `tolerance` seconds.
pub(super) fn matches(truth: &[f64], found: &[f64], tolerance: f64) -> usize {
    let mut found = found.iter().peekable();
    let has_match = |&&time: &&f64| {
        while found.next_if(|&&other| other < time - tolerance).is_some() {}
        found.next_if(|&&other| other <= time + tolerance).is_some()
    };
    truth.iter().filter(has_match).count()
}

fn rhythm(bpm: f64) -> Vec<f64> {
    resting_series(60).durations().iter().map(|rr| rr * 75.0 / bpm).collect()
}

/// The time of each R wave or systolic peak.
fn peak_times(durations: &[f64]) -> Vec<f64> {
    let series = RrSeries::from_durations(durations).unwrap();
    let share = 0.5 - 1.5161 / TAU;
    series.intervals().iter().map(|rr| rr.start() + share * rr.duration).collect()
}

/// P, Q, R, S and T waves, each beat scaled by `size`.
fn ecg(durations: &[f64], rate: f64, size: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut signal = vec![0.0; (durations.iter().sum::<f64>() * rate) as usize];
    for (beat, (time, rr)) in peak_times(durations).iter().zip(durations).enumerate() {
        for (delay, width, height) in [
            (-0.16 * rr.sqrt(), 0.03, 0.15),
            (-0.025, 0.01, -0.1),
            (0.0, 0.014, 1.0),
            (0.028, 0.012, -0.25),
            (0.28 * rr.sqrt(), 0.06, 0.4),
        ] {
            let centre = (time + delay) * rate;
            for k in peaks::around(centre as usize, (0.2 * rate) as usize, signal.len()) {
                let distance = (k as f64 - centre) / (width * rate);
                signal[k] += size(beat) * height * (-distance * distance).exp();
            }
        }
    }
    signal
}

fn simulated(kind: SignalKind, durations: &[f64], rate: f64) -> Vec<f64> {
    match kind {
        SignalKind::Ecg => ecg(durations, rate, |_| 1.0),
        SignalKind::Ppg => Pulse::with_ratio(2.0).train(durations, rate),
    }
}

fn detect(kind: SignalKind, signal: Vec<f64>, rate: f64) -> Result<FoundBeats, String> {
    Detection::of(kind).beats(signal, rate).map_err(|problem| problem.to_string())
}

#[track_caller]
fn assert_all_found(beats: &FoundBeats, durations: &[f64], tolerance: f64) {
    assert_eq!(beats.runs.len(), 1, "{:?}", beats.notes);
    assert_eq!(beats.runs[0].len(), durations.len(), "mean interval {}", durations[0]);
    assert_eq!(matches(&peak_times(durations), &beats.runs[0], tolerance), durations.len());
}

fn has_note(beats: &FoundBeats, words: &str) -> bool {
    beats.notes.iter().any(|note| note.to_string().contains(words))
}

#[test]
fn ecg_cleaning_agrees_with_scipy_and_pywavelets() {
    for case in Expected::load("ecg_cleaning") {
        let mut signal = case.list("signal");
        ecg::clean(&mut signal, case.number("rate"), case.number("mains"));
        assert_close(&signal, &case.list("cleaned"), 1e-8);
    }
}

#[test]
fn pulses_agree_with_scipy_and_their_peaks_with_neurokit() {
    for case in Expected::load("pulse_trains") {
        let rate = case.number("rate");
        let mut ppg = Pulse::with_ratio(case.number("ratio")).train(&case.list("durations"), rate);
        assert_close(&ppg, &case.list("signal"), 1e-8);
        let ours = elgendi::a_points(ppg.clone(), rate, false).into_iter().map(|t| t * rate);
        let theirs = case.list("a_points");
        assert_eq!(matches(&theirs, &ours.collect::<Vec<_>>(), 0.5), theirs.len());
        peaks::band_pass(&mut ppg, 2, [0.5, 8.0], rate);
        // NeuroKit2 drops a peak in the first 0.3 s.
        let ours = elgendi::peaks(&ppg, rate).into_iter().map(|index| index as f64);
        assert_eq!(ours.filter(|k| k / rate > 0.3).collect::<Vec<_>>(), case.list("peaks"));
    }
}

#[test]
fn noise_has_the_power_asked_for() {
    let clean = simulated(SignalKind::Ppg, &rhythm(60.0), RATE);
    for noise in [Noise::White, Noise::Wander, Noise::Motion] {
        let mut noisy = clean.clone();
        noise.add_to(&mut noisy, 20.0, RATE, &mut Seed::new(1).stream());
        let added: Vec<f64> =
            noisy.iter().zip(&clean).map(|(noisy, clean)| noisy - clean).collect();
        assert_close(&[variance(&clean) / variance(&added)], &[100.0], 1e-9);
    }
}

#[test]
fn every_beat_is_found_from_40_to_180_bpm_either_way_up() {
    for durations in (40..=180).step_by(20).map(|bpm| rhythm(f64::from(bpm))) {
        let beats =
            detect(SignalKind::Ecg, simulated(SignalKind::Ecg, &durations, RATE), RATE).unwrap();
        assert_all_found(&beats, &durations, 0.002);
        for pulse in
            [Pulse::with_ratio(2.0), Pulse::with_ratio(4.0), Pulse::EXCELLENT, Pulse::ACCEPTABLE]
        {
            for sign in [1.0, -1.0] {
                let signal = pulse.train(&durations, RATE).iter().map(|v| sign * v).collect();
                assert_all_found(&detect(SignalKind::Ppg, signal, RATE).unwrap(), &durations, 0.05);
            }
        }
    }
}

#[test]
fn an_irregular_rhythm_is_not_taken_for_noise() {
    let durations: Vec<f64> = (0..60).map(|k| 0.5 + 0.06 * f64::from(k * k * 7 % 11)).collect();
    for kind in KINDS {
        let beats = detect(kind, simulated(kind, &durations, RATE), RATE).unwrap();
        assert_all_found(&beats, &durations, 0.05);
    }
}

#[test]
fn a_points_lie_on_the_upstroke() {
    let (kind, fiducial, durations) = (SignalKind::Ppg, Some(Fiducial::APoint), rhythm(60.0));
    let beats = Detection { fiducial, ..Detection::of(kind) }
        .beats(simulated(kind, &durations, RATE), RATE);
    // The pulse starts 0.26 of a beat before its peak, and is steepest 0.1 before.
    let middles: Vec<f64> = peak_times(&durations).iter().skip(1).map(|t| t - 0.21).collect();
    assert_eq!(matches(&middles, &beats.unwrap().runs.concat(), 0.09), 59);
}

#[test]
fn search_back_finds_a_small_beat_and_thresholds_follow_a_drop_in_size() {
    let durations = rhythm(75.0);
    let sizes: [fn(usize) -> f64; 2] =
        [|beat| if beat == 20 { 0.42 } else { 1.0 }, |beat| if beat < 30 { 1.0 } else { 0.3 }];
    for size in sizes {
        let beats = detect(SignalKind::Ecg, ecg(&durations, RATE, size), RATE).unwrap();
        assert_all_found(&beats, &durations, 0.002);
    }
}

#[test]
fn hum_drift_and_hiss_move_no_r_peak() {
    let durations = rhythm(75.0);
    for mains in [50, 60] {
        let mut signal = simulated(SignalKind::Ecg, &durations, 500.0);
        Noise::White.add_to(&mut signal, 10.0, 500.0, &mut Seed::new(1).stream());
        Noise::Wander.add_to(&mut signal, -10.0, 500.0, &mut Seed::new(1).stream());
        for (k, value) in signal.iter_mut().enumerate() {
            *value += 0.5 * (TAU * f64::from(mains) * k as f64 / 500.0).sin();
        }
        let beats =
            Detection { mains: Some(mains), ..Detection::of(SignalKind::Ecg) }.beats(signal, 500.0);
        assert_all_found(&beats.unwrap(), &durations, 0.003);
    }
}

#[test]
fn an_inverted_or_rescaled_signal_gives_the_same_beats() {
    for kind in KINDS {
        let signal = simulated(kind, &rhythm(75.0), RATE);
        let upright = detect(kind, signal.clone(), RATE).unwrap();
        for scale in [-1.0, 1e300, -1e-300] {
            let changed = signal.iter().map(|value| scale * (value + 500.0)).collect();
            let beats = detect(kind, changed, RATE).unwrap();
            assert_close(&beats.runs.concat(), &upright.runs.concat(), 1e-6);
            assert_eq!(has_note(&beats, "inverted"), scale < 0.0);
        }
    }
}

#[test]
fn a_clipped_signal_gives_its_beats_and_a_note() {
    let durations = rhythm(75.0);
    for (kind, top, tolerance) in [(SignalKind::Ecg, 0.4, 0.005), (SignalKind::Ppg, 0.7, 0.06)] {
        let signal = simulated(kind, &durations, RATE).iter().map(|v| v.min(top)).collect();
        let beats = detect(kind, signal, RATE).unwrap();
        assert_all_found(&beats, &durations, tolerance);
        assert!(has_note(&beats, "clipped"));
    }
}

#[test]
fn a_missing_flat_or_noisy_stretch_leaves_a_gap_and_no_false_beat() {
    let durations = rhythm(75.0);
    for kind in KINDS {
        for cause in ["missing samples", "is flat", "no clear beats"] {
            let mut signal = simulated(kind, &durations, RATE);
            let stretch = &mut signal[5000..7500];
            match cause {
                "missing samples" => stretch.fill(f64::NAN),
                "is flat" => stretch.fill(3.0),
                _ => Noise::White.add_to(stretch, -30.0, RATE, &mut Seed::new(1).stream()),
            }
            signal[1000] = f64::NAN;
            let beats = detect(kind, signal, RATE).unwrap();
            assert!(has_note(&beats, cause) && beats.runs.len() == 2, "{kind:?}: {beats:?}");
            let found = beats.runs.concat();
            assert_eq!(matches(&peak_times(&durations), &found, 0.03), found.len(), "{cause}");
            assert!(found.len() >= 42, "{kind:?}, {cause}: {}", found.len());
        }
    }
}

#[test]
fn a_low_rate_narrows_the_filters_and_says_so() {
    let durations = rhythm(75.0);
    let beats =
        detect(SignalKind::Ecg, simulated(SignalKind::Ecg, &durations, 100.0), 100.0).unwrap();
    assert_all_found(&beats, &durations, 0.003);
    assert!(has_note(&beats, "ends at 45.0 Hz") && has_note(&beats, "notch"));
    let sparse = simulated(SignalKind::Ppg, &durations, 200.0).into_iter().step_by(10).collect();
    let beats = detect(SignalKind::Ppg, sparse, 20.0).unwrap();
    assert_all_found(&beats, &durations, 0.02);
    assert!(has_note(&beats, "ends at 9.0 Hz"));
}

#[test]
fn a_refusal_names_its_cause() {
    let wave = |hz: f64| (0..15_000).map(|k| (TAU * hz * f64::from(k) / RATE).sin()).collect();
    let mut noise: Vec<f64> = wave(1.0);
    Noise::White.add_to(&mut noise, -80.0, RATE, &mut Seed::new(1).stream());
    for kind in KINDS {
        let good = simulated(kind, &rhythm(75.0), RATE);
        for (signal, rate, cause) in [
            (vec![], RATE, "too short"),
            (good[..500].to_vec(), RATE, "too short"),
            (vec![0.7; 5000], RATE, "is flat"),
            (vec![f64::NAN; 5000], RATE, "5000 of 5000 samples are missing"),
            (good, 10.0, "too low for the band"),
            (noise.clone(), RATE, "noise"),
            (wave(50.0), RATE, "noise"),
            ((0..5000).map(f64::from).collect(), RATE, "noise"),
        ] {
            let outcome = detect(kind, signal, rate);
            assert!(outcome.as_ref().is_err_and(|e| e.contains(cause)), "{kind:?}: {outcome:?}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(2022),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_samples_give_a_series_or_a_message(
        steps in prop::collection::vec(
            (prop_oneof![40 => -1.0..1.0, 1 => Just(f64::NAN), 1 => -1e308..1e308], 1..30usize),
            0..12,
        ),
        repeats in 1..12usize,
        rate in 16.0..130.0,
    ) {
        let cycle = steps.into_iter().flat_map(|(value, count)| vec![value; count]);
        let signal = cycle.collect::<Vec<f64>>().repeat(repeats);
        for (kind, fiducial) in [(SignalKind::Ecg, None), (SignalKind::Ppg, None), (SignalKind::Ppg, Some(Fiducial::APoint))] {
            let detection = Detection { fiducial, ..Detection::of(kind) };
            if let Ok(beats) = detection.beats(signal.clone(), rate) {
                prop_assert!(beats.series().is_ok_and(|series| !series.is_empty()));
            }
        }
    }
}
