//! Configs that are wrong, or saved in unusual ways.

use crate::study::{CONFIG, study};

#[test]
fn a_mistake_is_named_with_its_line_and_its_remedy() {
    let mistakes = [
        ("repeats = 2", "repets = 2"),
        ("repeats = 2", "repeats = -2"),
        ("repeats = 2", "repeats = '2'"),
        ("repeats = 2", "repeats = 0"),
        ("repeats = 2", "paper = 'kamata2018_lwpl'"),
        ("repeats = 2", "rank_by = 'medain'"),
        ("\"sdnn\"", "\"SDNN\""),
        ("step = 30", "stpe = 30"),
        ("step = 30", "step = 0"),
        ("\"synthetic\"", "\"syntetic\""),
        ("size = 6", "segments = { max_step = 20 }"),
        ("[0.1, 0.3]", "[\n0.1,\n35]"),
        ("[0.1, 0.3]", "[0.1, nan]"),
        ("[0.1, 0.3]", "[0.1, 0.1]"),
        ("levels =", "level ="),
        ("\"bernoulli\"", "'markov'\nmean_burst = 0,5"),
        ("\"bernoulli\"", "'bernoulli'\nlose = 'beat'"),
        ("\"dvc\"", "\"dcv\""),
        ("\"dvc\"", "“dvc”"),
        ("\"dvc\"", "'dvc'\nmax_rr = 1300"),
        ("\"dvc\"", "'dvc'\nmax_gaps = 5"),
        ("\"dvc\"", "'dvc'\npositions = 'known'"),
        ("\"dvc\"", "'gap-linear'"),
        ("\"dvc\"", "'heart-timing'"),
        ("trees = 11", "features = ['lf']"),
        ("y = \"mape\"", "y = 'mpae'"),
        ("from = \"summary\"", "from = 'limit'"),
    ];
    let message = |(right, wrong): (&str, &str)| {
        let scratch = study(CONFIG.replacen(right, wrong, 1));
        let stderr = scratch.call("run study.toml").fails().stderr;
        assert!(!scratch.path("results").exists(), "work began despite {wrong}");
        stderr
    };
    insta::assert_snapshot!(mistakes.map(message).concat());
}

#[test]
fn positions_cannot_be_known_where_beats_are_added() {
    let scratch =
        study(format!("positions = 'known'\n{}", CONFIG.replace("bernoulli", "false-beats")));
    scratch
        .call("check study.toml")
        .fails()
        .says("study.toml:20: `false-beats` does more than lose beats");
}

#[test]
fn a_dataset_may_have_its_own_split_and_spectrum() {
    let config = "features = ['rr', 'hf']
         split = { tuning = 80, buffer = 30 }
         degradation = [{ name = 'isolated', levels = [0.05] }]
         method = [{ name = 'pls', tune = { components = [1, 2] } }]
         dataset = [
             { name = 'synthetic', size = 2, relaxed = 200, stressed = 0, label = 'long' },
             { name = 'synthetic', size = 2, relaxed = 80, stressed = 0, split = { buffer = 30 }, spectrum = { min_cycles = 50 } },
         ]";
    let scratch = study(config);
    scratch.call("run study.toml --out out").ok();
    let tuned = scratch.table("out/tuning.csv");
    assert!(tuned.len() == 2 && tuned.iter().all(|row| row["dataset"] == "long"));
    // No window of the short recordings has 50 cycles of HF.
    let summary = scratch.table("out/summary.csv");
    let is_scored = |dataset: &str, feature: &str| {
        summary.iter().any(|row| {
            row["dataset"] == dataset && row["feature"] == feature && !row["rmse"].is_empty()
        })
    };
    assert!(
        is_scored("long", "hf") && is_scored("synthetic", "rr") && !is_scored("synthetic", "hf")
    );
    let wrong = study(config.replace("min_cycles = 50", "rate = 99"));
    wrong.call("check study.toml").fails().says("rate = 99");
}

#[test]
fn a_plan_past_the_limit_is_refused_before_any_work() {
    let scratch =
        study(CONFIG.replace("step = 30", "step = 1").replace("relaxed = 150", "relaxed = 3000"));
    scratch.call("run study.toml --repeats 100000").fails().says("the limit is 2e10");
    scratch
        .call("run study.toml --repeats 100001")
        .fails()
        .says("--repeats = 100001 is not between 1 and 100000");
    assert!(!scratch.path("results").exists());
}

#[test]
fn a_config_saved_by_windows_is_the_same_config() {
    let expected = study(CONFIG).call("check study.toml").ok().stdout;
    let windows = format!("\u{feff}# Größe\n{CONFIG}").replace('\n', "\r\n");
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let legacy = [b"# Gr\xf6\xdfe\r\n", CONFIG.as_bytes()].concat();
    for saved in
        [windows.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), legacy]
    {
        assert_eq!(study(saved).call("check study.toml").ok().stdout, expected);
    }
}

#[test]
fn a_config_cut_short_anywhere_never_panics() {
    for length in (0..CONFIG.len()).step_by(7) {
        let ran = study(&CONFIG[..length]).call("check study.toml");
        assert!(ran.code == Some(0) || ran.stderr.starts_with("error: study.toml"), "{ran:?}");
    }
}
