//! The detectors on simulated signals, good and bad.

use std::f64::consts::TAU;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::detection::FoundBeats;
use super::noise::Noise;
use super::simulate::Pulse;
use super::*;
use crate::formats::ReadOptions;
use crate::formats::waveform::{Detector, Fiducial, Polarity};
use crate::numeric::stats::{mean, standard_deviation, variance};
use crate::seed::Seed;
use crate::series::RrSeries;
use crate::testing::{Expected, assert_close, resting_series};
use crate::timing::Sensor;

pub(super) const RATE: f64 = 250.0;
const KINDS: [Sensor; 2] = [Sensor::Ecg, Sensor::Ppg];

pub(super) fn by_template(kind: Sensor) -> Detection {
    Detection::new(kind, &ReadOptions::default())
}

fn by_thresholds(kind: Sensor) -> Detection {
    let detector = if kind == Sensor::Ecg { Detector::PanTompkins } else { Detector::Upstroke };
    Detection { detector, ..by_template(kind) }
}

fn both(kind: Sensor) -> [Detection; 2] {
    [by_template(kind), by_thresholds(kind)]
}

fn all_detections() -> impl Iterator<Item = Detection> {
    KINDS.into_iter().flat_map(both)
}

/// How many of the `truth` have a beat of their own in `found`, within `tolerance` seconds.
pub(super) fn matches(truth: &[f64], found: &[f64], tolerance: f64) -> usize {
    let mut found = found.iter().peekable();
    let has_match = |&&time: &&f64| {
        while found.next_if(|&&other| other < time - tolerance).is_some() {}
        found.next_if(|&&other| other <= time + tolerance).is_some()
    };
    truth.iter().filter(has_match).count()
}

pub(super) fn rhythm(bpm: f64) -> Vec<f64> {
    resting_series(60).durations().iter().map(|rr| rr * 75.0 / bpm).collect()
}

/// The time of each R wave or systolic peak.
pub(super) fn peak_times(durations: &[f64]) -> Vec<f64> {
    let series = RrSeries::from_durations(durations).unwrap();
    let share = 0.5 - 1.5161 / TAU;
    series.intervals().iter().map(|rr| rr.start() + share * rr.duration).collect()
}

/// P, Q, R, S and T waves, each beat scaled by `size`.
pub(super) fn ecg(durations: &[f64], rate: f64, size: impl Fn(usize) -> f64) -> Vec<f64> {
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

fn simulated(kind: Sensor, durations: &[f64], rate: f64) -> Vec<f64> {
    match kind {
        Sensor::Ecg => ecg(durations, rate, |_| 1.0),
        Sensor::Ppg => Pulse::with_ratio(2.0).train(durations, rate),
    }
}

pub(super) fn detect(
    detection: Detection,
    signal: Vec<f64>,
    rate: f64,
) -> Result<FoundBeats, String> {
    detection.beats(vec![signal], rate).map_err(|problem| problem.to_string())
}

#[track_caller]
pub(super) fn assert_all_found(beats: &FoundBeats, durations: &[f64], tolerance: f64) {
    assert_eq!(beats.runs.len(), 1, "{:?}", beats.notes);
    assert_eq!(beats.runs[0].len(), durations.len(), "mean interval {}", durations[0]);
    assert_eq!(matches(&peak_times(durations), &beats.times(), tolerance), durations.len());
}

/// As [`assert_all_found`], for beats that may all be timed at another point than the peak.
#[track_caller]
fn assert_all_in_step(beats: &FoundBeats, durations: &[f64], tolerance: f64) {
    let (truth, found) = (peak_times(durations), beats.times());
    assert_eq!((beats.runs.len(), found.len()), (1, truth.len()), "{:?}", beats.notes);
    let lags: Vec<f64> = found.iter().zip(truth).map(|(found, truth)| found - truth).collect();
    assert!(lags.iter().all(|lag| (lag - mean(&lags)).abs() < tolerance), "{lags:?}");
}

pub(super) fn has_note(beats: &FoundBeats, words: &str) -> bool {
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
    let clean = simulated(Sensor::Ppg, &rhythm(60.0), RATE);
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
        for detection in both(Sensor::Ecg) {
            let beats = detect(detection, simulated(Sensor::Ecg, &durations, RATE), RATE).unwrap();
            assert_all_found(&beats, &durations, 0.002);
        }
        for pulse in
            [Pulse::with_ratio(2.0), Pulse::with_ratio(4.0), Pulse::EXCELLENT, Pulse::ACCEPTABLE]
        {
            for (sign, detection) in
                [1.0, -1.0].into_iter().flat_map(|sign| both(Sensor::Ppg).map(|one| (sign, one)))
            {
                let signal = pulse.train(&durations, RATE).iter().map(|v| sign * v).collect();
                let beats = detect(detection, signal, RATE).unwrap();
                // A simulated pulse that lasts a second is so nearly symmetric that it has no right way up.
                let check = if durations[0] > 0.85 && sign < 0.0 {
                    assert_all_in_step
                } else {
                    assert_all_found
                };
                check(&beats, &durations, 0.05);
            }
        }
    }
}

#[test]
fn an_irregular_rhythm_is_not_taken_for_noise() {
    let durations: Vec<f64> = (1..=60).map(|k| 0.5 + 0.06 * f64::from(k * k * 7 % 11)).collect();
    // An early pulse is as sharp as any other, unlike the simulator's, which shrinks with its interval.
    let (peaks, length) = (peak_times(&durations), (durations.iter().sum::<f64>() * RATE) as usize);
    let pulse = |since: f64| (-(since / if since < 0.0 { 0.08 } else { 0.22 }).powi(2)).exp();
    let pulses: Vec<f64> =
        (0..length).map(|k| peaks.iter().map(|peak| pulse(k as f64 / RATE - peak)).sum()).collect();
    for detection @ Detection { kind, .. } in all_detections() {
        let signal =
            if kind == Sensor::Ppg { pulses.clone() } else { simulated(kind, &durations, RATE) };
        assert_all_found(&detect(detection, signal, RATE).unwrap(), &durations, 0.05);
    }
}

#[test]
fn a_points_lie_on_the_upstroke() {
    let (kind, fiducial, durations) = (Sensor::Ppg, Fiducial::APoint, rhythm(60.0));
    let beats = detect(
        Detection { fiducial, ..by_thresholds(kind) },
        simulated(kind, &durations, RATE),
        RATE,
    );
    // The pulse starts 0.26 of a beat before its peak, and is steepest 0.1 before.
    let middles: Vec<f64> = peak_times(&durations).iter().skip(1).map(|t| t - 0.21).collect();
    assert_eq!(matches(&middles, &beats.unwrap().times(), 0.09), 59);
}

#[test]
fn a_small_beat_is_found_and_a_drop_in_size_is_followed() {
    let durations = rhythm(75.0);
    let sizes: [fn(usize) -> f64; 2] =
        [|beat| if beat == 20 { 0.42 } else { 1.0 }, |beat| if beat < 30 { 1.0 } else { 0.3 }];
    for (size, detection) in
        sizes.into_iter().flat_map(|size| both(Sensor::Ecg).map(|one| (size, one)))
    {
        let beats = detect(detection, ecg(&durations, RATE, size), RATE).unwrap();
        assert_all_found(&beats, &durations, 0.002);
    }
}

#[test]
fn hum_drift_and_hiss_move_no_r_peak() {
    let durations = rhythm(75.0);
    for mains in [50, 60] {
        let mut signal = simulated(Sensor::Ecg, &durations, 500.0);
        Noise::White.add_to(&mut signal, 10.0, 500.0, &mut Seed::new(1).stream());
        Noise::Wander.add_to(&mut signal, -10.0, 500.0, &mut Seed::new(1).stream());
        for (k, value) in signal.iter_mut().enumerate() {
            *value += 0.5 * (TAU * f64::from(mains) * k as f64 / 500.0).sin();
        }
        for detection in both(Sensor::Ecg) {
            let beats =
                detect(Detection { mains: f64::from(mains), ..detection }, signal.clone(), 500.0);
            assert_all_found(&beats.unwrap(), &durations, 0.003);
        }
    }
}

#[test]
fn an_inverted_or_rescaled_signal_gives_the_same_beats() {
    for detection @ Detection { kind, .. } in all_detections() {
        let signal = simulated(kind, &rhythm(75.0), RATE);
        let upright = detect(detection, signal.clone(), RATE).unwrap();
        for scale in [-1.0, 1e300, -1e-300] {
            let changed = signal.iter().map(|value| scale * (value + 500.0)).collect();
            let beats = detect(detection, changed, RATE).unwrap();
            assert_close(&beats.times(), &upright.times(), 1e-6);
            assert_eq!(has_note(&beats, "inverted"), scale < 0.0);
        }
    }
}

#[test]
fn a_clipped_signal_gives_its_beats_and_a_note() {
    let durations = rhythm(75.0);
    for detection @ Detection { kind, .. } in all_detections() {
        let (top, tolerance) = if kind == Sensor::Ecg { (0.4, 0.005) } else { (0.7, 0.06) };
        let signal = simulated(kind, &durations, RATE).iter().map(|v| v.min(top)).collect();
        let beats = detect(detection, signal, RATE).unwrap();
        assert_all_in_step(&beats, &durations, tolerance);
        assert!(has_note(&beats, "clipped"));
    }
}

#[test]
fn a_missing_flat_or_noisy_stretch_leaves_a_gap_and_no_false_beat() {
    let durations = rhythm(75.0);
    for detection @ Detection { kind, .. } in all_detections() {
        for cause in ["missing samples", "is flat", "no clear beats"] {
            let mut signal = simulated(kind, &durations, RATE);
            let stretch = &mut signal[5000..7500];
            match cause {
                "missing samples" => stretch.fill(f64::NAN),
                "is flat" => stretch.fill(3.0),
                _ => Noise::White.add_to(stretch, -30.0, RATE, &mut Seed::new(1).stream()),
            }
            signal[1000] = f64::NAN;
            let beats = detect(detection, signal, RATE).unwrap();
            assert!(has_note(&beats, cause) && beats.runs.len() == 2, "{kind:?}: {beats:?}");
            let found = beats.times();
            assert_eq!(matches(&peak_times(&durations), &found, 0.03), found.len(), "{cause}");
            assert!(found.len() >= 42, "{kind:?}, {cause}: {}", found.len());
        }
    }
}

#[test]
fn a_low_rate_narrows_the_filters_and_says_so() {
    let durations = rhythm(75.0);
    let beats =
        detect(by_thresholds(Sensor::Ecg), simulated(Sensor::Ecg, &durations, 100.0), 100.0)
            .unwrap();
    assert_all_found(&beats, &durations, 0.003);
    assert!(has_note(&beats, "ends at 45.0 Hz") && has_note(&beats, "notch"));
    let sparse = simulated(Sensor::Ppg, &durations, 200.0).into_iter().step_by(10).collect();
    let beats = detect(by_thresholds(Sensor::Ppg), sparse, 20.0).unwrap();
    assert_all_found(&beats, &durations, 0.02);
    assert!(has_note(&beats, "ends at 9.0 Hz"));
}

#[test]
fn a_tall_t_wave_or_diastolic_wave_is_no_beat() {
    let durations = rhythm(70.0);
    let mut signal = simulated(Sensor::Ecg, &durations, RATE);
    for time in peak_times(&durations) {
        for k in peaks::around(((time + 0.27) * RATE) as usize, 40, signal.len()) {
            signal[k] += 1.1 * (-((k as f64 / RATE - time - 0.27) / 0.045).powi(2)).exp();
        }
    }
    assert_all_found(&detect(by_template(Sensor::Ecg), signal, RATE).unwrap(), &durations, 0.002);
    let pulses = Pulse::with_ratio(1.3).train(&durations, RATE);
    let upright = Detection { polarity: Polarity::Upright, ..by_template(Sensor::Ppg) };
    assert_all_found(&detect(upright, pulses, RATE).unwrap(), &durations, 0.05);
}

/// The standard deviation of the beats' distance from those of the signal without noise, and the
/// mean error that they state.
fn errors(clean: &[f64], channels: Vec<Vec<f64>>) -> [f64; 2] {
    let find = |channels| by_template(Sensor::Ppg).beats(channels, RATE).unwrap().runs.concat();
    let (truth, found) = (find(vec![clean.to_vec()]), find(channels));
    assert_eq!(truth.len(), found.len());
    let misses: Vec<f64> = truth.iter().zip(&found).map(|(a, b)| a.time - b.time).collect();
    [standard_deviation(&misses), mean(&found.iter().map(|beat| beat.error).collect::<Vec<_>>())]
}

pub(super) fn with_hiss(signal: &[f64], decibels: f64, seed: u64) -> Vec<f64> {
    let mut noisy = signal.to_vec();
    Noise::White.add_to(&mut noisy, decibels, RATE, &mut Seed::new(seed).stream());
    noisy
}

#[test]
fn a_pulses_stated_error_is_near_its_true_one() {
    let clean = simulated(Sensor::Ppg, &rhythm(70.0), RATE);
    for decibels in [5.0, 12.0] {
        let [actual, stated] = errors(&clean, vec![with_hiss(&clean, decibels, 1)]);
        // The errors are calibrated on real noise, which moves a pulse more than equal hiss does.
        assert!((0.8..2.5).contains(&(stated / actual)), "{decibels} dB: {stated} for {actual}");
    }
}

#[test]
fn four_channels_time_a_pulse_better_than_one() {
    let clean = simulated(Sensor::Ppg, &rhythm(70.0), RATE);
    let channels: Vec<Vec<f64>> = (0..4).map(|seed| with_hiss(&clean, 5.0, seed)).collect();
    let [one, four] = [channels[..1].to_vec(), channels].map(|given| errors(&clean, given)[0]);
    assert!(four < 0.7 * one, "{four} against {one}");
}

#[test]
fn slowly_sampled_noise_is_no_pulse() {
    for seed in 1..6 {
        let noise = with_hiss(&[0.0, 1.0].repeat(5000), -80.0, seed);
        assert!(detect(by_template(Sensor::Ppg), noise, 25.0).is_err());
    }
}

#[test]
fn a_refusal_names_its_cause() {
    let wave = |hz: f64| (0..15_000).map(|k| (TAU * hz * f64::from(k) / RATE).sin()).collect();
    let mut noise: Vec<f64> = wave(1.0);
    Noise::White.add_to(&mut noise, -80.0, RATE, &mut Seed::new(1).stream());
    for detection @ Detection { kind, .. } in all_detections() {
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
            let outcome = detect(detection, signal, rate);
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
        let at_a_points = Detection { fiducial: Fiducial::APoint, ..by_thresholds(Sensor::Ppg) };
        for detection in all_detections().chain([at_a_points]) {
            if let Ok(beats) = detect(detection, signal.clone(), rate) {
                prop_assert!(beats.series().is_ok_and(|series| !series.is_empty()));
            }
        }
    }
}
