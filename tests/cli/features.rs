//! `rrbench features`

use std::f64::consts::TAU;

use crate::support::{Scratch, assert_near, heart, lines, listed, piped};

#[test]
fn leading_drop_outs_are_reported_and_left_out() {
    let values = |input| {
        let ran = piped("features -", &lines(input)).ok();
        (ran.rows().iter().map(|row| row["value"].clone()).collect::<Vec<_>>(), ran)
    };
    let (with_drop_outs, ran) = values("9000 9000 B");
    assert_eq!(with_drop_outs, values("B").0);
    ran.says("left out 2 drop-outs");
}

#[test]
fn missing_values_are_counted_and_leave_finite_features() {
    let ran = piped("features -", &lines("B NaN NaN NaN B")).ok();
    let ran = ran.says("3 missing values (NaN, empty or 0) at lines 41, 42 and 43");
    assert!(ran.numbers("value").iter().all(|value| value.is_finite()));
    assert_near(ran.value("missing_share"), 100.0 * 3.0 / 83.0, 1e-4);
}

#[test]
fn no_difference_is_taken_across_a_devices_gap() {
    let rows = "1.00,0.80\n1.81,0.81\n30.00,1.00\n31.01,1.01\n";
    for input in [rows.to_owned(), format!("1600000000.000000, IBI\n{rows}")] {
        assert_near(piped("features -", &input).ok().says(", 1 gap").value("rmssd"), 10.0, 1e-6);
    }
}

#[test]
fn intervals_around_a_labelled_ectopic_beat_are_left_out() {
    let ran = piped("features -", "0 N\n800 N\n1300 V\n2400 N\n3200 N\n").ok();
    assert_eq!((ran.value("mean_rr"), ran.value("sdnn")), (800.0, 0.0));
    let rmssd = ran.row("rmssd");
    assert!(rmssd["value"].is_empty() && rmssd["note"].contains("too few successive intervals"));
}

#[test]
fn a_short_recording_in_either_unit_gives_time_features_and_reasons() {
    for (input, unit) in [("800 810 790 805", "in ms"), ("0.8 0.81 0.79 0.805", "in seconds")] {
        let ran = piped("features -", &lines(input)).ok().says(unit);
        assert!(ran.stdout.starts_with("file,start_s,end_s,feature,value,unit,low,high,note\n"));
        assert_eq!(ran.value("mean_rr"), 801.25);
        assert_near(ran.value("rmssd"), 15.546, 1e-3);
        for band in [ran.row("lf"), ran.row("hf")] {
            assert!(band["value"].is_empty() && band["note"].contains("too few intervals"));
        }
    }
}

#[test]
fn nn50_counts_differences_over_50_ms_only() {
    for (input, count) in [("800 860 920 980 1040", 4.0), ("1.000 1.050", 0.0)] {
        assert_eq!(piped("features -", &lines(input)).ok().value("nn50"), count);
    }
}

#[test]
fn two_known_rhythms_give_their_power_and_the_settings_are_printed() {
    let (mut time, mut ms) = (0.0, Vec::new());
    while time < 300.0 {
        ms.push(1000.0 + 40.0 * (TAU * 0.1 * time).sin() + 20.0 * (TAU * 0.25 * time).sin());
        time += ms[ms.len() - 1] / 1e3;
    }
    let ran = piped("features -", &listed(&ms)).ok().says("cubic spline at 4 Hz; Welch with 64 s");
    assert_near(ran.value("lf"), 800.0, 24.0);
    assert_near(ran.value("hf"), 200.0, 10.0);
    let moved = piped("features - --spectrum hf=[0.3,0.4] --spectrum taper=hamming", &listed(&ms));
    assert!(moved.ok().says("HF 0.3-0.4 Hz").says("hamming").value("hf") < 5.0);
    piped("features - --spectrum segmnt=9", "").fails().says("did you mean `segment`");
}

#[test]
fn each_window_carries_its_loss_its_limits_and_its_interval() {
    let input = listed(&[heart(200, 1), vec![12_300.0], heart(230, 2)].concat());
    let ran = piped("features - --window 120 --step 120 --features rmssd,hf", &input).ok();
    let column = |feature: &str, column: &str| -> Vec<String> {
        let rows = ran.rows().into_iter().filter(|row| row["feature"] == feature);
        rows.map(|row| row[column].clone()).collect()
    };
    assert_eq!(column("longest_gap", "start_s"), ["0", "120", "240"]);
    assert_eq!(column("longest_gap", "value"), ["0", "12.3", "0"]);
    assert_near(column("missing_share", "value")[1].parse().unwrap(), 9.6, 0.5);
    assert_eq!(column("hf", "note"), ["", "past Cajal's limit for HF: a gap over 10 s", ""]);
    assert_eq!(column("rmssd", "note"), ["", "", ""]);
    let bounds = ["low", "value", "high"].map(|name| column("hf", name)[1].parse::<f64>().unwrap());
    assert!(bounds[0] < bounds[1] && bounds[1] < bounds[2], "{bounds:?}");
    assert_eq!(piped("features - --method linear", &input).ok().row("hf")["low"], "");
    piped("features - --window 900", &input).fails().says("shorter than one window");
}

#[test]
fn one_bad_file_is_named_and_the_rest_are_processed() {
    let scratch = Scratch::new();
    scratch.write("study/a.txt", lines("B")).write("study/b.txt", "800\noops\n");
    scratch.write("study/c/d.txt", lines("B")).write("study/._a.txt", [0, 5, 22, 7]);
    let ran = scratch.run(&["features", "study", "absent.txt", "--features", "sdnn"]).fails();
    let ran =
        ran.says("b.txt:2: `oops` is not a number").says("absent.txt").says("2 of 4 files failed");
    let mut files: Vec<String> =
        ran.rows().iter().map(|row| row["file"].replace('\\', "/")).collect();
    files.dedup();
    assert_eq!(files, ["study/a.txt", "study/c/d.txt"]);
}

#[test]
fn a_method_that_only_counts_beats_gives_its_own_spectra() {
    let ran = piped("features - --method heart-timing", &listed(&heart(300, 1))).ok();
    assert!(ran.value("lf_ipfm") > 100.0);
}
