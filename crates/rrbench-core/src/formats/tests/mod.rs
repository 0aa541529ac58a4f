//! Each format and each way of saving it, on small files; then the same files, damaged.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::options::{Decimal, Delimiter, Gaps, Unit, Values};
use super::{ReadOptions, Recording};

mod archives;
mod clocks;
mod edf;
mod fit;
mod hearts;

/// Reads `bytes` as a file that messages call `f`.
fn read_with(bytes: &[u8], options: &ReadOptions) -> Result<(Vec<Recording>, String), String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let named = |error: crate::Error| error.to_string().replace(file.path().to_str().unwrap(), "f");
    let contents = crate::reading::read_with(file.path(), options).map_err(named)?;
    let notes: Vec<String> = contents.notes.iter().map(ToString::to_string).collect();
    Ok((contents.recordings, notes.join("\n")))
}

fn options(toml: &str) -> ReadOptions {
    toml::from_str(toml).unwrap()
}

/// The one recording in `bytes`, and the notes.
#[track_caller]
fn only(bytes: impl AsRef<[u8]>, toml: &str) -> (Recording, String) {
    let (mut all, notes) = read_with(bytes.as_ref(), &options(toml)).unwrap();
    assert_eq!(all.len(), 1, "{notes}");
    (all.remove(0), notes)
}

/// Five minutes of intervals in whole ms, among them some equal neighbours.
fn heart() -> Vec<f64> {
    let mut ms: Vec<f64> =
        crate::testing::resting_series(360).durations().iter().map(|s| (1e3 * s).round()).collect();
    (0..360).step_by(40).for_each(|k| ms[k + 1] = ms[k]);
    ms
}

/// A row for each interval of the [`heart`], from its number, its end in seconds, and its ms.
fn table(header: &str, row: impl Fn(usize, f64, f64) -> String) -> String {
    let mut end = 0.0;
    let rows = heart().into_iter().enumerate().map(|(k, ms)| {
        end += ms / 1e3;
        row(k, end, ms)
    });
    [header.to_owned()]
        .into_iter()
        .chain(rows)
        .filter(|row| !row.is_empty())
        .map(|row| row + "\n")
        .collect()
}

#[track_caller]
fn assert_is_heart(recording: &Recording, tolerance_ms: f64) {
    let ms: Vec<f64> = recording.series.durations().iter().map(|s| 1e3 * s).collect();
    assert_eq!(ms.len(), heart().len());
    assert!(
        ms.iter().zip(heart()).all(|(read, own)| (read - own).abs() <= tolerance_ms + 1e-6),
        "{ms:?}"
    );
}

/// The length of each gap, in whole seconds.
fn gaps(recording: &Recording) -> Vec<f64> {
    recording.series.gaps().map(|gap| gap.length().round()).collect()
}

/// The ECG of the [`heart`], sped up by `speed`, in steps of a converter.
fn ecg(rate: f64, speed: f64) -> Vec<f64> {
    let beats = crate::testing::series_ms(&heart()).beats();
    let mut samples = vec![512.0; ((beats[360] + 1.0) / speed * rate) as usize];
    for (beat, (delay, width, height)) in beats.iter().flat_map(|beat| {
        [(0.5, 0.014, 300.0), (0.53, 0.012, -60.0), (0.75, 0.05, 70.0)].map(|wave| (beat, wave))
    }) {
        let (centre, width) = ((beat + delay) / speed * rate, width / speed * rate);
        for (k, sample) in samples
            .iter_mut()
            .enumerate()
            .skip((centre - 4.0 * width) as usize)
            .take((8.0 * width) as usize)
        {
            *sample += height * (-((k as f64 - centre) / width).powi(2)).exp();
        }
    }
    samples.into_iter().map(f64::round).collect()
}

fn lines(values: &[f64]) -> String {
    values.iter().map(|value| format!("{value}\n")).collect()
}

/// The intervals in ms, with `_` for a gap and `|` between recordings; or the error.
fn shown_with(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> String {
    let show = |track: &Recording| {
        let runs = crate::series::runs(track.series.intervals()).map(|run| {
            let each = run.iter().map(|i| ((1e5 * i.duration).round() / 100.0).to_string());
            each.collect::<Vec<_>>().join(" ")
        });
        runs.collect::<Vec<_>>().join(" _ ")
    };
    let all =
        |(tracks, _): (Vec<Recording>, _)| tracks.iter().map(show).collect::<Vec<_>>().join(" | ");
    read_with(bytes.as_ref(), options).map_or_else(|error| error, all)
}

fn shown(bytes: impl AsRef<[u8]>) -> String {
    shown_with(bytes, &ReadOptions::default())
}

const FOUR: &str = "800 810 790 1005";

/// Each holds [`FOUR`].
const LAYOUTS: &[&str] = &[
    "800\n810\n790\n1005\n",
    "800 810 790 1005",
    "800, 810, 790, 1005\n",
    "[800,810,790,1005]",
    "RR (ms)\n800;810;790;1005\n",
    "0,8 0,81 0,79 1,005",
    "0.8\n0.81\n0.79\n1.005\n",
    "0,800\n0,810\n0,790\n1,005\n",
    "\"0,8\"\n\"0,81\"\n\"0,79\"\n\"1,005\"\n",
    "RR\n800,0\n810,0\n790,0\n1005\n",
    "８００\n８１０\n790\n1\u{a0}005\n",
    "8.0e+02\n8.1e+02\n7.9e+02\n1.005e+03\n",
    "800,\n810,\n790,\n1005,\n",
    "Subject 12, lying down\n2024-01-31\n\n800\n810\n\n790\n1005\n\n",
    "# Rate: 1000\n# rr_s\n0.8\n0.81 \n# a remark\n0.79\n1.005",
    "HRV, rest\n0,8\n0,81\n0,79\n1,005\n",
    "RR intervals, subject 1\n0,8\n0,81\n0,79\n1,005\n",
    "RR, s\n0,8\n0,81\n0,79\n1,005\n",
    "800,1\n810,1\n790,0\n1005,1\n",
    "0:00.0  0 + (N\n0:00.2  72 N\n0:01.0  360 N\n0:01.81  652 N\n0:02.6  936 N\n0:03.605  1298 N\n",
    "hr,rr\n75,800\n74,810\n76,790\n60,1005\n",
    "75,800\n74,810\n76,790\n60,1005\n",
    "800,75\n810,74\n790,76\n1005,60\n",
    ",RR\n0,800\n1,810\n2,790\n3,1005\n",
    "1\t800\n2\t810\n3\t790\n4\t1005\n",
    "sep=;\nAge;35\n;;\nZeit;HF;R-R\ns;1/min;ms\n0,8;75;800\n;;\n1,61;74;810\n2,4;76;790\n3,405;60;1005\n",
    "Time (s)  RR (ms)\n0.8  800\n1.61  810\n2.4  790\n3.405  1005\n",
    "0,8 800\n1,61 810\n2,4 790\n3,405 1005\n",
    "time,rr\n0,0.8\n800,0.81\n1610,0.79\n2400,1.005\n",
    "800,800\n1610,810\n2400,790\n3405,1005\n",
    "time_s\n10\n10.8\n11.61\n12.4\n13.405\n",
    "450.0\n450.8\n451.61\n452.4\n453.405\n",
    "0\n800\n1610\n2400\n3405\n",
    "1700000000000\n1700000000800\n1700000001610\n1700000002400\n1700000003405\n",
    "23:59:59.000\n23:59:59.800\n00:00:00.610\n00:00:01.400\n00:00:02.405\n",
    "r_peak_s,amplitude\n0,1.1\n0.8,0.9\n1.61,1.2\n2.4,1.0\n3.405,1.1\n",
    "Phone timestamp;RR-interval [ms]\n23:59:59.1;800\n23:59:59.1;810\n00:00:01.2;790\n00:00:01.1;1005\n",
    "date,rr\n2024-01-31 10:00:01,800\n2024-01-31 10:00:02,810\n2024-01-31 10:00:02,790\n2024-01-31 10:00:03,1005\n",
    "timestamp, rr, since_start \n\n1700000001000,800,800\n1700000002000,810,1610\n1700000003000,790,2400\n1700000004000,1005,3405\n",
    "800\n810\n790\n1,005\n",
    "800\n810\n790\n1.005\n",
    "t;rr\n800;800\n1.610;810\n2.400;790\n3.405;1.005\n",
    "800 ms\n810ms\n790 ms\n1005 ms\n",
    "time,rr\n0.8 s,800 ms\n1.61 s,810 ms\n2.4 s,790 ms\n3.405 s,1005 ms\n",
    "n;rr\n1;800\n2;810\n3;790\n4;1005\nTotal;3405\nMean;851,25\n",
    "800\n810\n790\n1005\n3405\n",
    "time,rr\n0.8,800\n,810\n2.4,790\n3.405,1005\n",
    "time,rr\n0.8,800\n2.4,790\n1.61,810\n2.4,790\n3.405,1005\n",
    "time,hr,rr1,rr2\n1,75,800,\n2,75,810,790\n3,75,0,0\n4,60,1005,\n",
    "time,hr,rr\n1,75,800\n2,75,810,790\n3,60,1005\n",
    "time,rr\n1,[800]\n2,[810, 790]\n3,[]\n4,[1005]\n",
    "time;rr\n1;800\n2;810 790\n3;1005\n",
    "time,rr\n1,800\n2,\"810,790\"\n3,1005\n",
    "event,value,time_s\nibi,800,0.8\nscore,50,0.8\nibi,810,1.61\nibi,790,2.4\nmark,go,3\nibi,1005,3.405\n",
    "id,rr\n1,800\n2,810\n3,790\n4,1005\n",
    "time,rr\n45000.5000092593,800\n45000.5000186343,810\n45000.5000277778,790\n45000.5000394097,1005\n",
    "# Sampling rate: 200 Hz\n0\n160\n322\n480\n681\n",
    HRM,
    SML,
    "<header><Duration>4</Duration></header>\n<IBI>800 810 790 1005</IBI>",
];

const HRM: &str =
    "[Params]\nVersion=106\nInterval=238\n\n[Note]\n5\n[HRData]\n800\n810\n790\n1005\n";
const SML: &str = "<?xml version=\"1.0\"?>\n<sml><DeviceLog><Data>5</Data><R-R>\n\
                   <Data>800 810 790 1005</Data></R-R></DeviceLog></sml>";
const APPLE: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE HealthData [
<!-- HealthKit Export Version: 12 -->
<!ELEMENT HealthData (ExportDate,Me,(Record|Workout)*)>
<!ATTLIST HealthData locale CDATA #REQUIRED>
]>
<HealthData locale="en_US">
<Record type="HKQuantityTypeIdentifierHeartRate" value="70"/>
<Record startDate="2024-01-31 23:59:58 +0100" device="&lt;Watch&gt;"><HeartRateVariabilityMetadataList>
<InstantaneousBeatsPerMinute bpm="75" time="11:59:59.50&#x202f;PM"/>
<InstantaneousBeatsPerMinute bpm="60" time="12:00:00.51 AM"/>
<InstantaneousBeatsPerMinute bpm="80" time="12:00:03.00 AM"/>
</HeartRateVariabilityMetadataList></Record>
<Record startDate="2024-02-01 00:00:03 +0100"><HeartRateVariabilityMetadataList>
<InstantaneousBeatsPerMinute bpm="60" time="00:00:04,00"/>
</HeartRateVariabilityMetadataList></Record>
</HealthData>"#;

/// Files with gaps or several recordings, and what they hold.
const BROKEN: &[(&str, &str)] = &[
    ("duration,offline\n812,false\n3000,true\n790,false\n805,false\n", "812 _ 790 805"),
    (
        "1600000000.000000, IBI\n1.00,0.80\n1.811,0.81\n30.00,1.00\n31.01,1.01\n",
        "800 810 _ 1000 1010",
    ),
    ("1600000000,0; IBI\n1,0;0,8\n5,0;0,81\n30,0;1,0\n", "800 _ 810 _ 1000"),
    (
        "Phone timestamp;PP-interval [ms];error estimate [ms];blocker;contact;contact;hr [bpm]\n\
         2022-04-25T11:00:00.0;800;10;0;1;1;75\n2022-04-25T11:00:00.8;810;900;1;1;1;75\n\
         2022-04-25T11:00:01.6;790;10;0;1;1;75\n",
        "800 _ 790",
    ),
    (
        "timestamp,rr,since_start\n1700000001000,800,800\n1700000002000,810,1610\n\
         1700000033000,790,2400\n1700000034000,805,3205\n",
        "800 810 _ 790 805",
    ),
    (
        "timestamp,duration\n1700000000000000,687500\n1700000000718750,718750\n1700000030000000,1031250\n",
        "687.5 718.75 _ 1031.25",
    ),
    (
        "1000000,687500\n1718750,718750\n30000000,1031250\n30687500,687500\n",
        "687.5 718.75 _ 1031.25 687.5",
    ),
    ("time,rr\n1000,0800\n1810,0810\n9000,0790\n", "800 810 _ 790"),
    ("800\n810\nNaN\n0\n#DIV/0!\n\"\"\n790\n", "800 810 _ 790"),
    ("hr;rr\n75;800\n75;\n75;810\n75;790\n", "800 _ 810 790"),
    ("time_s\n0\n0.8\nNaN\n5\n5.81\n", "800 _ 810"),
    ("0 N\n800 N\n1000 +\n1300 V\n2400 N\n3200 N\n", "800 _ 800"),
    ("0 N, 800 N, 1300 V, 2400 N, 3200 N", "800 _ 800"),
    ("rr,label\n800,N\n500,V\n1100,N\n810,N\n", "800 _ 810"),
    ("subject,rr\na,800\nb,900\na,810\nb,910\n", "800 810 | 900 910"),
    (
        "ppInMs,ppErrorEstimate,blockerBit,skinContactStatus,skinContactSupported\n800,9,0,1,1\n810,9,1,1,1\n790,9,0,1,1\n700,9,0,0,1\n805,9,0,1,1\n",
        "800 _ 790 _ 805",
    ),
    (
        "HRV ANALYSIS RESULTS\nKubios HRV Standard\n Mean RR (ms):, 800,\nRR INTERVAL DATA\n , Time, RR interval, PSD, Time, RR interval,\n\
         , (s), (s), (Hz), (s), (s),\n , 0.8, 0.800, 1, 9.9, 0.900,\n , 1.61, 0.810, 2, , ,\n , , , 3, , ,\n",
        "800 810 | 900",
    ),
    (APPLE, "800 1000 _ 750 | 1000"),
];

#[test]
fn every_layout_gives_the_same_intervals_however_it_is_saved() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    for (text, expected) in LAYOUTS.iter().map(|text| (*text, FOUR)).chain(BROKEN.iter().copied()) {
        let mut saved: Vec<Vec<u8>> = vec![
            text.into(),
            format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
            text.replace('\n', "\r").into(),
            utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
            utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        ];
        if !text.starts_with('<') {
            saved.extend([text.to_uppercase().into(), text.to_lowercase().into()]);
        }
        if text.is_ascii() && !text.starts_with('<') {
            saved.push([b"Messung M\xfcller\n\n", text.as_bytes()].concat());
            saved.push(utf16(text, u16::to_le_bytes));
        }
        for (way, bytes) in saved.iter().enumerate() {
            assert_eq!(shown(bytes), expected, "way {way} of\n{text}");
        }
    }
}

#[test]
fn what_is_ambiguous_or_unsupported_is_refused_with_a_way_out() {
    for (text, place, way_out) in [
        ("", "f: ", "no intervals"),
        ("1600000000.000000, IBI\n", "f: ", "no intervals"),
        ("1,800\n2,810\n3,790\n", "f:1: ", "`delimiter = \"comma\"` or `decimal = \"comma\"`"),
        ("800\n1600\n2400\n", "f:1: ", "`values"),
        ("800\n0.814\n790\n", "f:2: ", "another unit"),
        ("800\n1 114\n790\n800 5\n", "f:4: ", "is not a number"),
        ("800\n8l0\n790\n", "f:2: ", "`8l0` is not a number"),
        ("8o0\n810\n790\n", "f:1: ", "start the line with #"),
        ("t;rr\n1;about 800\n2;810\n3;790\n", "f:2: ", "start the line with #"),
        ("n;rr\n1;800\nPause;1610\n2;810\n", "f:3: ", "start the line with #"),
        ("800\n-5\n790\n", "f:2: ", "negative"),
        ("72\n75\n71\n", "f:1: ", "bpm"),
        ("time,hr\n0.0,72\n1.0,75\n2.0,71\n", "f:2: ", "bpm"),
        ("Phone timestamp;HR [bpm]\n10:00:01;70\n10:00:02;71\n", "f:2: ", "bpm"),
        ("time,value\n0.000,512\n0.004,530\n0.008,490\n", "f:2: ", "`signal"),
        ("RR intervals, lying\n812,5\n790,2\n", "f:2: ", "`decimal = \"comma\"`"),
        ("10:00:01,800\n10:00:02,810\n10:00:02,790\n", "f:1: ", "`decimal = \"comma\"`"),
        ("duration,offline\nabout 800,false\n810,false\n", "f:2: ", "start the line with #"),
        ("ecg\n512\n530\n498\n", "f: ", "`rate`"),
        ("rr_ms\n0.8\n0.81\n", "f:2: ", "`unit"),
        ("sample\n0\n400\n805\n", "f:2: ", "`rate"),
        ("800 810\n790 805\n", "f:1: ", "`column = \"all\"`"),
        ("rr_a,rr_b\n800,810\n790,805\n", "f:2: ", "`column = NAME`"),
        ("time_s\n5\n5.8\n6.6\n7.4\n0\n0.8\n1.6\n2.4\n", "f:6: ", "split the file"),
        ("time,rr\n9,800\n8,810\n7,790\n", "f:2: ", "`gaps = \"none\"`"),
        ("16e8, IBI\n1,0.8\n1,0.8\n", "f:3: ", "repeated rows"),
        ("[Params]\nInterval=5\n[HRData]\n72\n", "f:2: ", "bpm"),
        ("<sml><DeviceLog/></sml>", "f: ", "chest strap"),
        ("<HealthData><Record/></HealthData>", "f: ", "no HRV record"),
        ("<HealthData>\n<Record>", "f:2: ", "export the file again"),
        ("<gpx/>", "f: ", "FIT"),
        ("1644226140\n1644226435\n1644226707\n", "f:1: ", "times of events"),
        ("1644226140\n", "f:1: ", "times of events"),
        ("1644226140.0\n4.0\n0.81\n0.82\n", "f: ", "no heart beats"),
        ("{\"rr\": [800]}", "f: ", "JSON"),
        ("PK\x03\x04", "f: ", "unpack"),
    ] {
        let message = shown(text);
        assert!(message.starts_with(place) && message.contains(way_out), "{text}\n{message}");
    }
}

#[test]
fn each_assumption_can_be_overridden() {
    let check = |text: &str, set: fn(&mut ReadOptions), expected: &str| {
        let mut options = ReadOptions::default();
        set(&mut options);
        assert_eq!(shown_with(text, &options), expected, "{text}");
    };
    check("1,800\n2,810\n3,790\n", |o| o.delimiter = Some(Delimiter::Comma), "800 810 790");
    check("1,800\n2,810\n3,790\n4,600\n", |o| o.decimal = Some(Decimal::Comma), "1010 980 810");
    check("1,114\n1,120\n998\n1,050\n", |o| o.decimal = Some(Decimal::Point), "1114 1120 998 1050");
    check("800\n1.114\n790\n", |o| o.decimal = Some(Decimal::Comma), "800 1114 790");
    check("800\n1600\n2400\n", |o| o.values = Some(Values::Times), "800 800");
    check("1024\n512\n", |o| o.unit = Some(Unit::Ticks), "1000 500");
    check("110\n105\n", |o| o.unit = Some(Unit::Ms), "110 105");
    check("800 810\n790 805\n", |o| o.column = Some("all".into()), "800 810 790 805");
    check("rr_a,rr_b\n800,810\n790,805\n", |o| o.column = Some("RR_b".into()), "810 805");
    check("t,rr\n1,0.8\n1.8,0.8\n9,0.8\n", |o| o.gaps = Some(Gaps::None), "800 800 800");
    check("t,rr\n1,0.8\n3,0.8\n5,0.8\n", |o| o.gaps = Some(Gaps::Beats), "800 _ 800 _ 800");
    check(HRM, |o| o.unit = Some(Unit::S), "f: the hrm format has no use for `unit`; remove it");
}

/// N, N, a rhythm note, V, N and N, at 1000 Hz.
fn annotations() -> Vec<u8> {
    let beats = words(&[(1, 5), (1, 800), (28, 100), (5, 400), (1, 1000), (1, 810), (0, 0)]);
    [&words(&[(22, 0), (63, 24)])[..], b"## time resolution: 1000", &beats].concat()
}

#[test]
fn annotations_give_normal_intervals_or_all() {
    assert_eq!(shown(annotations()), "800 _ 810");
    let all = ReadOptions { lists_annotations: true, ..ReadOptions::default() };
    assert_eq!(shown_with(annotations(), &all), "800 500 1000 810");
    assert!(shown(&annotations()[28..]).contains("`rate"));
    assert!(shown([annotations(), vec![7; 9]].concat()).contains("is not text"));
}

fn words(all: &[(u16, u16)]) -> Vec<u8> {
    all.iter().flat_map(|(code, step)| (code << 10 | step).to_le_bytes()).collect()
}

#[test]
fn annotations_may_have_their_own_labels_several_leads_or_only_printable_bytes() {
    let note = |text: &str| {
        [words(&[(22, 0), (63, text.len() as u16)]), text.into(), vec![0; text.len() % 2]].concat()
    };
    let definitions = [
        "## annotation type definitions",
        "42 z Sinus beat",
        "43 y Premature beat",
        "44 w Cough",
        "## end of definitions",
    ];
    let beats = words(&[
        (42, 5),
        (42, 800),
        (44, 100),
        (42, 710),
        (43, 500),
        (42, 1000),
        (42, 790),
        (0, 0),
    ]);
    assert_eq!(
        shown_with([definitions.map(note).concat(), beats].concat(), &options("rate = 1000")),
        "800 810 _ 790"
    );

    let on_two_leads =
        [5, 792, 802, 782].map(|step| words(&[(1, step), (62, 0), (1, 8), (62, 1)])).concat();
    assert_eq!(
        shown_with([on_two_leads, vec![0; 2]].concat(), &options("rate = 1000")),
        "800 810 790"
    );

    let paced = words(&[[(12, 0x335), (12, 0x337)].repeat(40), vec![(0, 0)]].concat());
    assert!(shown_with(paced, &options("rate = 1000\nbeats = 'all'")).starts_with("823 821 823"));
}

#[test]
fn suunto_json_and_a_bad_apple_record() {
    let json = r#"{"DeviceLog": {"Header": {"DateTime": "2024-01-31T10:00:00+01:00"}, "Samples": [{}], "R-R": {"Data": [800, 810, 790, 1005]}}}"#;
    assert_eq!(shown(json), FOUR);
    assert!(only(json, "").1.contains("2024-01-31 10:00:00 UTC+1"));
    let (rest, notes) = only(APPLE.replace("bpm=\"80\"", "bpm=\"\""), "");
    assert!(rest.series.len() == 1 && notes.contains("left out 1 record"), "{notes}");
}

#[test]
fn a_file_past_the_size_limit_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "800\n".repeat(2000)).unwrap();
    file.as_file().set_len(1 << 30).unwrap();
    assert!(crate::read(&file, "").unwrap_err().to_string().contains("limit of 512 MB"));
}

fn damaged_file() -> impl Strategy<Value = Vec<u8>> {
    let texts = LAYOUTS.iter().chain(BROKEN.iter().map(|(text, _)| text));
    let texts: Vec<Vec<u8>> = texts.map(|text| text.as_bytes().to_vec()).collect();
    let others = [
        fit::seeds(),
        edf::seeds(),
        archives::seeds(),
        hearts::seeds(),
        vec![annotations(), APPLE.into(), SML.into(), HRM.into()],
    ]
    .concat();
    let pieces =
        ["\n", ",", ";", " ", "\"", "-", ":", ".", "0", "9999999999", "e308", "NaN", "é", "#"];
    let piece = prop_oneof![
        prop::collection::vec(any::<u8>(), 0..3),
        prop::sample::select(pieces.to_vec()).prop_map(Vec::from),
    ];
    let edits = prop::collection::vec((any::<prop::sample::Index>(), 0..4usize, piece), 0..6);
    let file = prop_oneof![prop::sample::select(texts), prop::sample::select(others)];
    (file, edits, any::<Option<prop::sample::Index>>()).prop_map(|(mut file, edits, cut)| {
        for (at, removed, piece) in edits {
            let at = at.index(file.len() + 1);
            file.splice(at..file.len().min(at + removed), piece);
        }
        file.truncate(cut.map_or(file.len(), |cut| cut.index(file.len() + 1)));
        file
    })
}

fn any_options() -> impl Strategy<Value = ReadOptions> {
    let settings = vec![
        r#"{"column": "all"}"#,
        r#"{"column": "2", "time_column": "1"}"#,
        r#"{"gaps": "arrival"}"#,
        r#"{"gaps": "beats"}"#,
        r#"{"values": "times"}"#,
        r#"{"values": "intervals", "unit": "s"}"#,
        r#"{"rate": 250}"#,
        r#"{"decimal": "comma"}"#,
        r#"{"delimiter": "space"}"#,
        r#"{"format": "text"}"#,
        r#"{"format": "fit"}"#,
        r#"{"format": "edf"}"#,
        r#"{"signal": "ecg"}"#,
        r#"{"species": "mouse"}"#,
        r#"{"format": "wfdb", "rate": 1}"#,
    ];
    prop_oneof![Just("{}"), prop::sample::select(settings)]
        .prop_map(|json| serde_json::from_str(json).unwrap())
}

proptest! {
    #![proptest_config(ProptestConfig {
        // PROPTEST_CASES and PROPTEST_RNG_SEED make this a fuzzer.
        cases: ProptestConfig::default().cases.max(20_000),
        rng_seed: if std::env::var_os("PROPTEST_RNG_SEED").is_some() { ProptestConfig::default().rng_seed } else { RngSeed::Fixed(5) },
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn cut_and_scrambled_files_give_intervals_or_a_message(
        file in damaged_file(),
        options in any_options(),
    ) {
        match read_with(&file, &options) {
            Ok((tracks, notes)) => {
                prop_assert!(!tracks.is_empty() && tracks.iter().all(|t| !t.series.is_empty()));
                prop_assert!(notes.starts_with("read as") || options.signal.is_some(), "{}", notes);
            }
            Err(message) => prop_assert!(message.starts_with('f') && message.len() < 2000),
        }
    }
}
