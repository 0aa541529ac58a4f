use std::f64::consts::TAU;

use crate::numeric::stats::standard_deviation;
use crate::signal::FoundBeats;
use crate::signal::peaks::around;
use crate::signal::tests::{
    RATE, assert_all_found, by_template, detect, ecg, has_note, matches, peak_times, with_hiss,
};
use crate::testing::resting_series;
use crate::timing::Sensor;

fn durations() -> Vec<f64> {
    resting_series(150).durations()
}

fn heart(rate: f64) -> Vec<f64> {
    with_hiss(&ecg(&durations(), rate, |_| 1.0), 25.0, 1)
}

fn read(signal: Vec<f64>, rate: f64) -> FoundBeats {
    detect(by_template(Sensor::Ecg), signal, rate).unwrap()
}

/// Adds a wave that goes up and then down at each of the `times`.
fn add_artefacts(signal: &mut [f64], rate: f64, times: impl Iterator<Item = f64>, size: [f64; 2]) {
    let [height, width] = size;
    for time in times {
        for k in around((time * rate) as usize, (4.0 * width * rate) as usize, signal.len()) {
            let distance = (k as f64 / rate - time) / width;
            signal[k] -= 2.3 * height * distance * (-distance * distance).exp();
        }
    }
}

#[test]
fn small_beats_between_tall_ones_are_found() {
    let durations = durations();
    for (every, small, decibels) in
        [(2, 0.35, 25.0), (2, 0.2, 25.0), (2, 0.3, 14.0), (3, 0.3, 25.0)]
    {
        println!("{every} {small} {decibels}");
        let signal = ecg(&durations, RATE, |beat| if beat % every == 1 { small } else { 1.0 });
        let beats = read(with_hiss(&signal, decibels, 1), RATE);
        let found = matches(&peak_times(&durations), &beats.times(), 0.006);
        assert!(found >= 149 && beats.times().len() == found, "{found}: {:?}", beats.notes);
    }
}

#[test]
fn a_scanners_volumes_and_slices_are_taken_out() {
    for (rate, period, size, in_volume) in [
        (400.0, 0.635, [2.0, 0.01], 1),
        (250.0, 2.0013, [5.0, 0.012], 1),
        (1000.0, 0.81, [1.5, 0.015], 1),
        (500.0, 0.08, [1.0, 0.006], 1),
        (500.0, 0.0613, [3.0, 0.005], 1),
        (500.0, 0.06, [1.0, 0.005], 30),
    ] {
        println!("{rate} {period}");
        let (mut signal, pause) = (heart(rate), if in_volume > 1 { 0.217 } else { 0.0 });
        let times = (0..).map(|k| 15.0 + f64::from(k) * period + f64::from(k / in_volume) * pause);
        add_artefacts(&mut signal, rate, times.take_while(|&time| time < 110.0), size);
        let beats = read(signal, rate);
        assert_all_found(&beats, &durations(), 0.003);
        assert!(has_note(&beats, "scanner"));
    }
}

#[test]
fn a_heart_as_regular_as_a_machine_is_kept() {
    let paced = vec![0.85; 140];
    let mut signal = with_hiss(&ecg(&paced, RATE, |_| 1.0), 40.0, 1);
    for time in peak_times(&durations()) {
        for k in around((time * RATE) as usize, 25, signal.len()) {
            signal[k] += 0.15 * (-((k as f64 / RATE - time) / 0.035).powi(2)).exp();
        }
    }
    let beats = read(signal, RATE);
    assert_all_found(&beats, &paced, 0.003);
    assert!(!has_note(&beats, "scanner"));
}

#[test]
fn pacing_spikes_are_no_beats_unless_there_is_nothing_else() {
    let times = peak_times(&durations());
    for (rate, lead, width) in
        [(250.0, 0.2, 1), (125.0, 0.16, 1), (1000.0, 0.18, 4), (500.0, 0.05, 2)]
    {
        let mut signal = heart(rate);
        for (beat, time) in times.iter().enumerate().skip(1) {
            let spike = &mut signal[((time - lead) * rate) as usize..][..width];
            spike.iter_mut().for_each(|value| *value += 1.0 + (beat * 7 % 5) as f64);
        }
        let beats = read(signal, rate);
        assert_all_found(&beats, &durations(), 0.002);
        assert!(has_note(&beats, "pacemaker"));
    }
    let mut impulses = vec![0.0; heart(RATE).len()];
    times.iter().for_each(|time| impulses[(time * RATE).round() as usize] = 1.0);
    assert_all_found(&read(impulses, RATE), &durations(), 0.003);
}

#[test]
fn lost_packets_leave_gaps_and_no_false_interval() {
    let truth = peak_times(&durations());
    for (offset, filler, length) in [
        (5.0, Some(0.0), 125),
        (5.0, Some(0.0), 1),
        (0.5, Some(0.0), 20),
        (0.0, Some(0.0), 73),
        (0.0, Some(-32768.0), 50),
        (0.0, None, 125),
    ] {
        println!("{offset} {filler:?} {length}");
        let mut signal: Vec<f64> = heart(RATE).iter().map(|value| value + offset).collect();
        for start in (500..signal.len() - 500).step_by(677) {
            let filler = filler.unwrap_or(signal[start - 1]);
            signal[start..start + length].fill(filler);
        }
        let beats = read(signal, RATE);
        let series = beats.series().unwrap();
        assert_eq!(matches(&truth, &beats.times(), 0.003), beats.times().len());
        assert!(series.len() > 80 && series.durations().iter().all(|&duration| duration < 0.9));
        assert!(has_note(&beats, "lost packets") && !has_note(&beats, "clipped"));
    }
}

#[test]
fn a_clipped_pulse_is_not_early_for_being_tall() {
    let (durations, rate) = (durations(), 100.0);
    let times = peak_times(&durations);
    let pulse = |since: f64| {
        (-(since / 0.1).powi(2)).exp() + 0.55 * (-((since - 0.25) / 0.14).powi(2)).exp()
    };
    let sample = |k: u32| {
        let heights = durations.iter().map(|duration| 1.0 + 5.0 * (duration - 0.8));
        let waves = times
            .iter()
            .zip(heights)
            .map(|(time, height)| height * pulse(f64::from(k) / rate - time));
        waves.sum::<f64>().min(0.75)
    };
    let beats = detect(by_template(Sensor::Ppg), (0..12_000).map(sample).collect(), rate).unwrap();
    let lags: Vec<f64> = beats.times().iter().zip(&times).map(|(found, own)| found - own).collect();
    assert!(standard_deviation(&lags) < 0.0015, "{}", standard_deviation(&lags));
}

#[test]
fn hum_and_tremor_are_not_taken_for_an_animal() {
    let wave = |hertz: f64, power: i32| {
        (0..).map(move |k| 5.0 * (TAU * hertz * f64::from(k) / 500.0).sin().powi(power))
    };
    let beats = read(heart(500.0).iter().zip(wave(60.0, 1)).map(|(a, b)| a + b).collect(), 500.0);
    assert!(matches(&peak_times(&durations()), &beats.times(), 0.002) >= 149);
    assert!(has_note(&beats, "60 Hz"));
    for (hertz, power) in [(50.0, 1), (60.0, 1), (16.7, 1), (6.0, 1), (25.0, 20), (12.5, 21)] {
        println!("{hertz}");
        let noise = with_hiss(&wave(hertz, power).take(30_000).collect::<Vec<_>>(), 40.0, 1);
        let refusal = detect(by_template(Sensor::Ecg), noise, 500.0).unwrap_err();
        assert!(refusal.contains("noise") && !refusal.contains("human"), "{hertz}: {refusal}");
    }
}
