//! Waveforms and optical sensors, from the file to the feature.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use crate::beats::write_record;
use crate::support::{
    Ran, Row, Scratch, assert_near, heart, in_repository, listed, piped, required, rows,
};

/// The intervals between beats that are each mistimed by `noise` ms.
fn mistimed(ms: &[f64], noise: f64) -> Vec<f64> {
    // Not the heart's seed, whose scatter the errors would then repeat.
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(2);
    let errors: Vec<f64> =
        (0..=ms.len()).map(|_| noise * rng.sample::<f64, _>(StandardNormal)).collect();
    ms.iter().zip(errors.windows(2)).map(|(ms, pair)| (ms + pair[1] - pair[0]).round()).collect()
}

fn bounds(ran: &Ran, feature: &str) -> [f64; 3] {
    ["low", "value", "high"].map(|column| ran.row(feature)[column].parse().unwrap())
}

#[test]
fn noise_is_suggested_and_then_taken_out_only_when_the_sensor_is_named() {
    let [clean, noisy] = [0.0, 12.0].map(|noise| listed(&mistimed(&heart(200, 1), noise)));
    let truth = piped("features -", &clean).ok();
    assert!(!truth.stderr.contains("--sensor") && !truth.stdout.contains("timing_noise"));
    let exact = piped("features -", &noisy).ok().says("pass --sensor ppg");
    assert!(!piped("features - --sensor ecg", &noisy).ok().stderr.contains("--sensor"));
    let recorded = piped("features - --sensor ppg --method none", &noisy).ok();
    assert_eq!(recorded.value("rmssd"), exact.value("rmssd"));
    let optical =
        piped("features - --sensor ppg --set draws=99", &noisy).ok().says("of timing noise out");
    let ([low, value, high], truth) = (bounds(&optical, "rmssd"), truth.value("rmssd"));
    assert!(
        low < truth && truth < high && (value - truth).abs() < 0.5 * (exact.value("rmssd") - truth)
    );
    assert_near(optical.value("timing_noise"), 12.0, 4.0);
}

#[test]
fn breathing_above_the_hf_band_is_named_with_a_band_that_holds_it() {
    // 45 breaths a minute at 140 bpm. A swing of 12 ms has a power of 72 ms².
    let breath = |k: u32| 12.0 * (std::f64::consts::TAU * 0.75 * 0.43 * f64::from(k)).sin();
    let infant = listed(&(0..600).map(|k| (430.0 + breath(k)).round()).collect::<Vec<_>>());
    let usual = piped("features -", &infant).ok().says("above the HF band, at 0.75 Hz");
    assert!(usual.says("--spectrum 'hf=[0.15,1]'").value("hf") < 1.0);
    let wide = piped("features - --spectrum hf=[0.15,1]", &infant).ok();
    assert_near(wide.value("hf"), 72.0, 15.0);
    for quiet in [wide, piped("features - --features rmssd", &infant).ok()] {
        assert!(!quiet.stderr.contains("above the HF"));
    }
}

#[test]
fn correct_keeps_accepted_intervals_unless_asked_to_retime() {
    let noisy = mistimed(&heart(120, 1), 8.0);
    let kept = piped("correct - --sensor ppg", &listed(&noisy)).ok().says("--retime");
    assert_eq!(kept.numbers("rr_ms"), noisy);
    let retimed = piped("correct - --sensor ppg --retime --set draws=19", &listed(&noisy)).ok();
    assert!(retimed.rows().iter().all(|row| row["origin"] == "retimed"));
    assert_near(retimed.numbers("rr_ms").iter().sum(), noisy.iter().sum(), 1e-3);
    assert_ne!(retimed.numbers("rr_ms"), noisy);
    piped("correct - --retime", &listed(&noisy)).ok().says("nothing was retimed");
    piped("correct - --retime --method linear", "").fails().says("no model of timing noise");
}

#[test]
fn a_waveform_goes_straight_in_and_its_beats_carry_their_errors_through_a_file() {
    let scratch = Scratch::new();
    write_record(&scratch, "r");
    let direct = scratch.call("features r.hea --signal ppg --set draws=19").ok();
    assert_near(direct.value("mean_rr"), 1000.0, 0.5);
    assert_near(direct.value("signal_quality"), 1.0, 0.02);
    assert_eq!(scratch.call("correct r.hea --signal ecg").ok().rows().len(), 74);
    let beats = scratch.call("beats r.hea --signal ppg --errors").ok().stdout;
    assert!(beats.starts_with("time_s,ppg_error_ms,quality\n"));
    let stepwise = piped("features - --set draws=19", &beats).ok();
    assert_near(stepwise.value("timing_noise"), direct.value("timing_noise"), 0.3);
    piped("features - --channel 0", "[Params]\nInterval=238\n[HRData]\n800\n")
        .fails()
        .says("--channel applies to a waveform only");
    scratch
        .call("features r.hea --signal ecg --time-column t")
        .fails()
        .says("--time-column applies to intervals");
}

#[test]
fn an_open_gap_leaves_the_spectrum_whole_unless_it_is_bridged() {
    let ms = heart(1200, 1);
    let with_gap = |gap: f64| {
        let mut time = 0.0;
        let row = |(index, ms): (usize, &f64)| {
            time += ms / 1e3 + if index == 600 { gap } else { 0.0 };
            format!("{time:.3},{ms}\n")
        };
        format!("time_s,rr_ms\n{}", ms.iter().enumerate().map(row).collect::<String>())
    };
    let [whole, open] =
        [0.0, 900.0].map(|gap| piped("features - --set draws=39", &with_gap(gap)).ok());
    let bridged =
        piped("features - --method none --spectrum bridge_gaps=true", &with_gap(900.0)).ok();
    for band in ["lf", "hf"] {
        assert_near(open.value(band) / whole.value(band), 1.0, 0.08);
        assert_near(bridged.value(band) / whole.value(band), 0.5, 0.08);
        let [low, value, high] = bounds(&open, band);
        assert!(low < 0.9 * value && high > 1.1 * value);
    }
}

#[test]
fn holter_is_accepted_with_a_notice() {
    piped("features - --set holter=true", &listed(&heart(50, 1)))
        .ok()
        .says("`holter` has no effect");
    let scratch = Scratch::new();
    scratch.write("c.toml", "features = ['rmssd']\ndataset = [{ name = 'synthetic', size = 1 }]\ndegradation = [{ name = 'none' }]\nmethod = [{ name = 'posterior', holter = false }]");
    scratch.call("check c.toml").ok().says("`holter` has no effect");
}

/// A study of a simulated ring beside a strap, as `c.toml`.
fn ring_study() -> Scratch {
    let ms = heart(320, 1);
    let mut pulses = vec![0.0; (ms.iter().sum::<f64>() / 10.0) as usize + 100];
    let mut time = 0.0;
    for interval in &ms {
        time += interval / 1e3;
        for (k, sample) in pulses.iter_mut().enumerate() {
            let since = k as f64 / 100.0 - time;
            *sample += (-(since / if since < 0.0 { 0.09 } else { 0.2 }).powi(2)).exp();
        }
    }
    let config = "features = ['rmssd']
        segments = { seconds = 120 }
        degradation = [{ name = 'none' }]
        score = [{ name = 'devices' }]
        method = [
            { name = 'posterior', draws = 39 },
            { name = 'none', label = 'thresholds', beats_by = 'threshold' },
            { name = 'none', label = 'neurokit', beats_by = 'neurokit' },
        ]
        [[dataset]]
        name = 'paired'
        read_device = { signal = 'ppg', rate = 100 }
        pairs = [{ subject = 'a', reference = 'strap.txt', device = 'ring.txt' }]";
    let scratch = Scratch::new();
    scratch
        .write("c.toml", config)
        .write("strap.txt", listed(&ms))
        .write("ring.txt", listed(&pulses));
    scratch
}

#[test]
#[ignore = "needs Python with NeuroKit2"]
fn neurokits_pipeline_finds_the_beats_of_a_clean_waveform() {
    let scratch = ring_study();
    let mut command = scratch.command(&["run", "c.toml", "--out", "out"]);
    Ran::of(command.env("RRBENCH_PYTHON", required("RRBENCH_PYTHON"))).ok();
    let table = rows(&scratch.read("out/devices.csv"));
    let row = table.iter().find(|row| row["method"] == "neurokit").unwrap();
    assert!(row["error"].parse::<f64>().unwrap() < 20.0, "{row:?}");
}

#[test]
fn your_own_waveform_is_scored_against_its_reference_by_each_detector() {
    let scratch = ring_study();
    let mut command = scratch.command(&["run", "c.toml", "--out", "out"]);
    Ran::of(command.env("RRBENCH_PYTHON", scratch.path("no-python")))
        .ok()
        .says("skipped: the method neurokit");
    let table = rows(&scratch.read("out/devices.csv"));
    assert_eq!(
        table.iter().map(|row| &*row["method"]).collect::<Vec<_>>(),
        ["posterior", "thresholds", "guess"]
    );
    for row in &table[..2] {
        assert!(row["windows"] == "2" && row["error"].parse::<f64>().unwrap() < 20.0, "{row:?}");
    }
}

/// The bounds lie a little beyond the figures in docs/devices.md, to catch a change for the worse.
#[test]
#[ignore = "needs real data"]
fn on_real_devices_posterior_leads_and_its_intervals_hold() {
    let scratch = Scratch::new();
    let config = std::fs::read_to_string(in_repository("configs/real_devices.toml")).unwrap();
    scratch.write("c.toml", config);
    let mut command = scratch.command(&["run", "c.toml", "--out", "out"]);
    // NeuroKit2 takes minutes on these, so it has a test of its own on a short signal.
    command.env("RRBENCH_PYTHON", scratch.path("no-python"));
    Ran::of(command.env("RRBENCH_DATA", required("RRBENCH_DATA"))).ok();
    let table = rows(&scratch.read("out/devices.csv"));
    let number = |row: &Row, column: &str| row[column].parse::<f64>().unwrap();
    let ours = || table.iter().filter(|row| row["method"] == "posterior");
    for (dataset, most) in [
        ("e4", 15.0),
        ("watch-ppg", 15.0),
        ("phone-ppg", 18.0),
        ("finger-ppg", 35.0),
        ("noisy-ecg", 2.0),
    ] {
        let of = |method: &str| {
            table
                .iter()
                .find(|row| {
                    [&row["dataset"], &row["method"], &row["feature"]] == [dataset, method, "rmssd"]
                })
                .unwrap()
        };
        let error = number(of("posterior"), "error");
        // The wrist band gives intervals, so there the plain pipeline has no detector of its own.
        let plain = if dataset == "e4" { "textbook" } else { "thresholds" };
        assert!(error < most && error < number(of(plain), "error"), "{dataset}: {error}");
        assert!(number(of("posterior"), "answered") >= 75.0, "{dataset}");
    }
    // RMSSD is covered least, in about 82% of the 222 windows; their standard error is 3 points.
    for feature in ["rmssd", "sdnn", "lf", "hf"] {
        let own = || ours().filter(|row| row["feature"] == feature);
        let answered = |row: &Row| number(row, "windows") * number(row, "answered");
        let covered: f64 = own().map(|row| answered(row) * number(row, "coverage")).sum();
        let coverage = covered / own().map(answered).sum::<f64>();
        assert!((75.0..97.0).contains(&coverage), "{feature}: {coverage}");
    }
}
