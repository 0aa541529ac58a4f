//! What is not a list of a human's intervals: waveforms, sample numbers, flags and animals.

use super::*;
use crate::species::Species;

const OPENSIGNALS: &str = "# OpenSignals Text File Format\n# {\"0\": {\"sensor\": [\"EDA\", \"ECG\"], \"column\": [\"nSeq\", \"A1\", \"A2\"], \
                           \"date\": \"2016-6-11\", \"time\": \"7:3:47.29\", \"sampling rate\": 250}}\n# EndOfHeader\n";
const APPLE_WATCH: &str = "Name,X\nAufzeichnungsdatum,2020-01-01 12:00:00 +0100\nMessrate,\"250,0 Hertz\"\n\nEinheit,µV\n\n";
const PHYSIOZOO: &str =
    "---\nMammal: dog\nFs: 500\nChannels:\n  - type: peak\n    unit: index\n---\n";

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let heads = [OPENSIGNALS, APPLE_WATCH, PHYSIOZOO, "1644227574.00\n64.0\n"];
    heads.map(|head| format!("{head}29\n340\n597\n").into()).into()
}

#[test]
fn a_waveform_that_says_what_it_is_needs_no_flag() {
    let samples = ecg(250.0, 1.0);
    let rows = |row: fn(usize, f64) -> String| {
        samples.iter().enumerate().map(|(k, &value)| row(k, value)).collect::<String>()
    };
    for text in [
        OPENSIGNALS.to_owned() + &rows(|k, value| format!("{}\t7\t{value}\t\n", k % 16)),
        APPLE_WATCH.to_owned() + &rows(|_, value| format!("{value},25\n")),
        "# Fs = 250 Hz\nECG\n".to_owned() + &lines(&samples),
        "sensor timestamp [ns];ecg [uV]\n".to_owned()
            + &rows(|k, value| format!("{};{value}\n", 4_000_000 * k)),
    ] {
        let (recording, notes) = only(&text, "");
        assert_is_heart(&recording, 1.0);
        assert!(
            notes.contains("an ECG waveform")
                && shown_with(&text, &options("rate = 500")).contains("not 500")
        );
    }
}

#[test]
fn a_waveform_that_does_not_is_refused_with_the_flag_that_reads_it() {
    let pulses: Vec<f64> = (0..6000)
        .map(|k| (500.0 + 200.0 * (-(f64::from(k % 53 - 12) / 6.0).powi(2)).exp()).round())
        .collect();
    for samples in [ecg(100.0, 1.0), ecg(250.0, 1.0), ecg(1000.0, 1.0), pulses] {
        assert!(shown(lines(&samples)).contains("`signal = \"ecg\"`"));
    }
    assert_is_heart(&only(lines(&ecg(250.0, 1.0)), "signal = 'ecg'\nrate = 250").0, 1.0);
    // Neither deep breaths nor a beat that is lost every fifty are a waveform.
    let deep: Vec<f64> =
        crate::testing::deep_breathing(600).durations().iter().map(|s| 1e3 * s).collect();
    let lossy: Vec<f64> = heart()
        .iter()
        .enumerate()
        .map(|(k, ms)| ms * if k % 50 == 0 { 2.0 } else { 1.0 })
        .collect();
    [deep, lossy].iter().for_each(|ms| drop(only(lines(ms), "")));
}

#[test]
fn slow_regular_swings_are_a_heart_and_a_smooth_wave_of_that_shape_is_not() {
    let scatter = heart();
    for (beats, skew) in [(35.0, 0.0), (50.0, 0.0), (60.0, 0.0), (45.0, 0.7)] {
        let swing = |roughness: f64| -> Vec<f64> {
            let value = |(k, ms): (usize, &f64)| {
                let phase = std::f64::consts::TAU * k as f64 / beats;
                870.0 + 130.0 * (phase + skew * phase.sin()).sin() + roughness * (ms - 800.0)
            };
            scatter.iter().enumerate().map(value).map(f64::round).collect()
        };
        // A skewed swing is more like a pulse, so it needs more scatter.
        let (recording, notes) = only(lines(&swing(0.25 + 0.2 * skew)), "");
        assert!(notes.contains("swing slowly"), "{beats}: {notes}");
        assert_eq!(recording.series.len(), scatter.len());
        assert!(shown(lines(&swing(0.0))).contains("sampled signal"), "{beats}");
    }
}

#[test]
fn a_drop_out_of_whole_seconds_is_not_in_another_unit() {
    assert_eq!(shown("0.531\n0.539\n336\n0.594\n0.602\n"), "531 539 336000 594 602");
    for text in ["0.531\n0.539\n560\n0.594\n0.602\n", "0.531\n0.539\n0.53\n900\n910\n"] {
        assert!(shown(text).contains("another unit"), "{text}");
    }
}

#[test]
fn sample_numbers_and_flags_need_their_rate() {
    let beats = crate::testing::series_ms(&heart()).beats();
    let numbers =
        |rate: f64| -> Vec<f64> { beats.iter().map(|time| (5e5 + time * rate).round()).collect() };
    for rate in [128.0, 250.0, 360.0, 500.0] {
        assert!(shown(lines(&numbers(rate))).contains("`rate = HZ`"), "{rate}");
        assert_is_heart(&only(lines(&numbers(rate)), &format!("rate = {rate}")).0, 1e3 / rate);
    }
    let mut flags = vec![0; 80_000];
    numbers(250.0).iter().for_each(|number| flags[(number - 5e5) as usize] = 1);
    let text = "ECG_Clean,ECG_P_Peaks,ECG_R_Peaks\n".to_owned()
        + &flags.iter().map(|flag| format!("0.1,0,{flag}\n")).collect::<String>();
    assert!(shown(&text).contains("`rate = HZ`"), "{}", shown(&text));
    assert_is_heart(&only(&text, "rate = 250").0, 4.0);
}

#[test]
fn a_log_of_visits_is_no_recording_and_decimals_are_no_thousands() {
    let row = |k: usize| format!("{}:00:00,{}:30:00,{}\n", 9 + k % 8, 9 + k % 8, 1_445_405 + 7 * k);
    let log = "Start Time,End Time,Session ID\n".to_owned() + &(0..30).map(row).collect::<String>();
    assert!(shown(&log).starts_with("f:"), "{}", shown(&log));
    assert_eq!(shown("820\n814.541\n790\n805\n"), "820 814.54 790 805");
}

#[test]
fn an_animal_is_refused_until_it_is_named() {
    let mouse: Vec<f64> = heart().iter().map(|ms| ms / 8.0).collect();
    let waveform = format!("# Fs: 2000\necg\n{}", lines(&ecg(2000.0, 8.0)));
    for text in [lines(&mouse), format!("rr_ms\n{}", lines(&mouse)), waveform] {
        assert!(shown(&text).contains("`species`"), "{}", shown(&text));
        let (mut recording, _) = only(&text, "species = 'mouse'");
        assert_eq!(recording.series.species(), Species::Mouse);
        recording.series = recording.series.stretched(8.0);
        assert_is_heart(&recording, 1.0);
    }
    assert!(
        shown_with(format!("rr_ms\n{}", lines(&heart())), &options("species = 'mouse'"))
            .contains("no mouse's")
    );
    let (dog, _) = only(format!("{PHYSIOZOO}\n29\n340\n597\n"), "");
    assert_eq!(
        (dog.series.species(), (1e3 * dog.series.durations()[0]).round()),
        (Species::Dog, 622.0)
    );
}
