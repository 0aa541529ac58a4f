//! The detectors against labelled and simultaneous recordings.

use crate::formats::ReadOptions;
use crate::formats::waveform::Fiducial;
use crate::formats::wfdb::read_annotations;
use crate::numeric::stats::mean;
use crate::reading::read_with;
use crate::series::{Interval, RrSeries, Span};
use crate::testing::real_data;
use crate::timing::Sensor;

/// Ventricular flutter has no R waves to find.
const FLUTTER_WAVE: u8 = 31;

fn series(record: &str, signal: Sensor, channel: &str, rest: ReadOptions) -> RrSeries {
    let options = ReadOptions { signal: Some(signal), channel: Some(channel.into()), ..rest };
    read_with(&real_data().join(record), &options).unwrap().only().unwrap().series
}

/// Sensitivity and precision in %, with each label matched at most once, within 150 ms.
fn accuracy(record: &str, lead: &str) -> [f64; 2] {
    let path = real_data().join("mitdb").join(record);
    let options = ReadOptions { mains: Some(60), ..ReadOptions::default() };
    let found = series(&format!("mitdb/{record}"), Sensor::Ecg, lead, options).beats();
    let labels = read_annotations(&path.with_extension("atr")).unwrap();
    let beats = labels.iter().filter(|label| label.is_beat() && label.code != FLUTTER_WAVE);
    let labels: Vec<f64> = beats.map(|label| label.time).collect();
    let hits = super::tests::matches(&labels, &found, 0.15);
    println!("{record} {lead}: {hits} of {} labels, in {} detections", labels.len(), found.len());
    [labels.len(), found.len()].map(|count| 100.0 * hits as f64 / count as f64)
}

#[test]
#[ignore = "needs real data"]
fn mitdb_beats_are_found() {
    for (record, lead, least) in [
        ("100", "MLII", [99.9, 99.9]),
        ("105", "MLII", [99.5, 99.5]),
        ("108", "MLII", [99.3, 99.5]),
        ("119", "MLII", [99.9, 99.9]),
        ("203", "MLII", [91.0, 99.6]),
        ("207", "MLII", [98.0, 98.0]),
        // The second leads have no target; these bounds only catch a change for the worse.
        ("100", "V5", [99.8, 99.8]),
        ("105", "V1", [85.0, 97.0]),
    ] {
        let [sensitivity, precision] = accuracy(record, lead);
        assert!(sensitivity >= least[0] && precision >= least[1], "{sensitivity}, {precision}");
    }
}

#[test]
#[ignore = "needs real data"]
fn ecg_and_ppg_agree_on_the_heart_rate_wherever_both_are_readable() {
    let series = |kind, channel, fiducial| {
        series(
            "challenge2015/a103l",
            kind,
            channel,
            ReadOptions { fiducial, ..ReadOptions::default() },
        )
    };
    // Readable is the detector's own judgement: at least 8 s of the 10 are intervals.
    let bpm = |series: &RrSeries, start: f64| {
        let window = series.within(Span { start, end: start + 10.0 });
        let durations: Vec<f64> = window.iter().map(|interval| interval.duration).collect();
        (durations.iter().sum::<f64>() >= 8.0).then(|| 60.0 / mean(&durations))
    };
    for (lead, fiducial) in [("II", None), ("V", Some(Fiducial::APoint))] {
        let (ecg, ppg) = (series(Sensor::Ecg, lead, None), series(Sensor::Ppg, "PLETH", fiducial));
        let starts = (0..33).map(|window| 10.0 * f64::from(window));
        let differences: Vec<f64> = starts
            .filter_map(|start| Some((bpm(&ecg, start)? - bpm(&ppg, start)?).abs()))
            .collect();
        let worst = differences.iter().copied().fold(0.0, f64::max);
        println!("{lead}, {fiducial:?}: {} windows, at most {worst:.2} bpm", differences.len());
        assert!(differences.len() >= 22 && worst < 2.0, "{differences:?}");
    }
}

/// For the beats with these label codes: how many there are, how many are found, and how many of
/// those have a chance of another shape over 0.5 and over 0.99.
fn shapes(record: &str, codes: &[u8]) -> [usize; 4] {
    let path = real_data().join(record);
    let series = read_with(&path, &ReadOptions::default()).unwrap().only().unwrap().series;
    let ends = |own: &Interval| [own.start(), own.end].into_iter().zip(own.other_shapes());
    let beats: Vec<(f64, Option<f64>)> = series.intervals().iter().flat_map(ends).collect();
    let mut labels = read_annotations(&path.with_extension("atr")).unwrap();
    labels.retain(|label| codes.contains(&label.code));
    let chance = |time: f64| {
        let beat = beats.get(beats.partition_point(|beat| beat.0 < time - 0.15))?;
        beat.1.filter(|_| beat.0 < time + 0.15)
    };
    let chances: Vec<f64> = labels.iter().filter_map(|label| chance(label.time)).collect();
    let over = |least: f64| chances.iter().filter(|&&chance| chance > least).count();
    [labels.len(), chances.len(), over(0.5), over(0.99)]
}

#[test]
#[ignore = "needs real data"]
fn ventricular_beats_are_of_another_shape_and_normal_ones_are_not() {
    // Normal beats include those of a bundle branch block.
    const NORMAL: &[u8] = &[1, 2, 3];
    const VENTRICULAR: &[u8] = &[5];
    let mitdb = ["100", "105", "108", "119", "203", "207"].map(|name| format!("mitdb/{name}"));
    let qtdb = ["265", "272", "273", "420", "483"].map(|name| format!("qtdb/sel16{name}"));
    let records = mitdb.into_iter().chain(qtdb).chain(["nstdb/118e_6".to_owned()]);
    let measure = |record: String| {
        let [normal, ventricular] = [NORMAL, VENTRICULAR].map(|codes| shapes(&record, codes));
        println!("{record}: normal {normal:?}, ventricular {ventricular:?}");
        [normal, ventricular].map(|counts| counts.map(|count| count as f64))
    };
    for [normal, ventricular] in records.map(measure).collect::<Vec<_>>() {
        assert!(normal[2] < 0.05 * normal[1] && normal[3] < 0.005 * normal[1], "{normal:?}");
        assert!(ventricular[2] >= 0.75 * ventricular[1], "{ventricular:?}");
    }
}
