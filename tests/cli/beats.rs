//! `rrbench beats`

use crate::support::{Scratch, assert_near, listed, piped};

/// A minute at 250 Hz with a bump of `width` seconds at 0.4 s and every `period` after.
pub fn bumps(period: f64, width: f64) -> Vec<f64> {
    let distance = |time: f64| (time - 0.4 + period / 2.0) % period - period / 2.0;
    (0..15_000).map(|k| (-(distance(f64::from(k) / 250.0) / width).powi(2)).exp()).collect()
}

/// The header and the samples of a WFDB record with an ECG at 75 bpm and a PPG at 60.
pub fn write_record(scratch: &Scratch, path: &str) {
    let name = path.rsplit('/').next().unwrap();
    let line = |channel| format!("{name}.dat 16 1000 16 0 0 0 0 {channel}\n");
    let frames = bumps(0.8, 0.015).into_iter().zip(bumps(1.0, 0.15)).flat_map(<[f64; 2]>::from);
    let bytes: Vec<u8> = frames.flat_map(|value| ((1e3 * value) as i16).to_le_bytes()).collect();
    scratch.write(&format!("{path}.hea"), format!("{name} 2 250\n{}{}", line("II"), line("PLETH")));
    scratch.write(&format!("{path}.dat"), bytes);
}

fn beats(scratch: &Scratch, arguments: &str) -> crate::support::Ran {
    scratch.run(&format!("beats {arguments}").split(' ').collect::<Vec<_>>())
}

#[test]
fn a_channel_is_found_by_kind_name_or_number() {
    let scratch = Scratch::new();
    write_record(&scratch, "r");
    for (arguments, count) in [
        ("r --signal ecg", 75),
        ("r.dat --signal ecg --channel 0 --mains 60", 75),
        ("r.hea --signal ppg", 60),
        ("r.hea --signal ppg --polarity upright --channel pleth", 60),
    ] {
        let times = beats(&scratch, arguments).ok().numbers("time_s");
        assert_eq!(times.len(), count, "{arguments}");
        assert_near(times[30], 0.4 + 30.0 * 60.0 / count as f64, 1e-3);
    }
}

#[test]
fn missing_samples_reach_correct_and_features_as_a_gap() {
    let mut signal = bumps(0.8, 0.015);
    signal[5000..6000].fill(f64::NAN);
    let scratch = Scratch::new();
    scratch.write("ecg.txt", listed(&signal));
    let found = beats(&scratch, "ecg.txt --signal ecg --rate 250").ok().says("20.00-24.00 s");
    assert_eq!(piped("correct - --method none", &found.stdout).ok().gaps(), [24]);
    let features = piped("features - --method none", &found.stdout).ok();
    assert_near(features.value("mean_rr"), 800.0, 0.1);
    assert_near(features.value("rmssd"), 0.0, 0.5);
}

#[test]
fn shapes_come_from_every_lead_and_are_read_back() {
    let (narrow, wide) = (bumps(0.8, 0.015), bumps(0.8, 0.04));
    // The beat at 24.4 s points down in the last lead.
    let last = |k: usize| if (6000..6200).contains(&k) { -wide[k] } else { narrow[k] };
    let rows: String = (0..15_000).map(|k| format!("0,{},{}\n", narrow[k], last(k))).collect();
    let scratch = Scratch::new();
    scratch.write("ecg.csv", format!("I,II,V1\n{rows}"));
    let odd = |ran: &crate::support::Ran| -> Vec<usize> {
        let chances = ran.numbers("other_shape");
        (0..chances.len()).filter(|&k| chances[k] > 0.5).collect()
    };
    let one = beats(&scratch, "ecg.csv --signal ecg --rate 250 --shapes --channel II").ok();
    assert!(odd(&one).is_empty());
    for (flags, header) in [("", "time_s,"), (" --errors", "time_s,ecg_error_ms,quality,")] {
        let all = beats(&scratch, &format!("ecg.csv --signal ecg --rate 250 --shapes{flags}"));
        let all = all.ok().says("from channel 1 (II)").says("channel 0 (I) shows far fewer");
        assert!(all.stdout.starts_with(&format!("{header}other_shape\n")));
        assert_eq!(odd(&all), [30]);
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, &all.stdout).unwrap();
        let series = rrbench_core::reading::read(&file, "").unwrap().only().unwrap().series;
        let [before, own] = series.intervals()[29].other_shapes();
        assert!(before.is_some_and(|chance| chance < 0.02) && own > Some(0.9));
    }
}

#[test]
fn a_refusal_names_its_cause_and_prints_no_beats() {
    let scratch = Scratch::new();
    write_record(&scratch, "r");
    scratch.write("ecg.txt", listed(&bumps(0.8, 0.015))).write("flat.txt", "1\n".repeat(5000));
    for (arguments, cause) in [
        ("ecg.txt --signal ecg", "state it with --rate"),
        ("ecg.txt --signal ecg --rate 0", "--rate is 0"),
        ("ecg.txt --signal ecg --rate 25", "25 Hz is too low"),
        ("ecg.txt --signal ecg --rate 10000", "1.50 s is too short"),
        ("flat.txt --signal ppg --rate 100", "flat.txt: channel 0: the signal is flat"),
        ("r --signal ecg --rate 360", "the header gives 250 Hz"),
        ("r --signal ecg --channel 2", "choose from 0 (II), 1 (PLETH)"),
        ("r --signal ecg --mains 55", "write 50 or 60"),
        ("r --signal ppg --mains 50", "--mains applies to ECG only"),
        ("r --signal ecg --fiducial peak", "--fiducial applies to PPG only"),
        ("r --signal ppg --shapes", "--shapes applies to ECG only"),
        ("absent --signal ecg", "absent: "),
    ] {
        assert_eq!(beats(&scratch, arguments).fails().says(cause).stdout, "");
    }
}
