//! How much was changed, heart rate turbulence, and what fibrillation does to a study.

use rand::{RngExt, SeedableRng};

use crate::analyse::{analyse, study};
use crate::study::CONFIG;
use crate::support::{Scratch, assert_near, heart, listed, piped, rows};

/// Six premature beats, each followed by a dip of 20 ms and then a rise of 12 ms a beat.
fn turbulent() -> String {
    let rise = [780.0, 780.0, 792.0, 804.0, 816.0, 828.0, 820.0, 810.0];
    let steady = [790.0, 800.0, 810.0, 805.0, 795.0].repeat(4);
    listed(&[&steady[..], &[500.0, 1100.0], &rise, &steady].concat().repeat(6))
}

#[test]
fn the_shares_come_unasked_after_the_older_columns_and_only_once_when_asked_for() {
    let ran = piped("features -", &turbulent()).ok();
    assert_eq!([ran.value("corrected_share"), ran.value("ectopic_share")], [4.0, 2.0]);
    let header = |more: &str| {
        let ran = piped(&format!("features - --wide{more}"), &turbulent()).ok();
        assert_eq!(ran.numbers("ectopic_share"), [2.0]);
        ran.stdout.lines().next().unwrap().split_once(",note,").unwrap().1.to_owned()
    };
    assert_eq!(header(""), "corrected_share,ectopic_share");
    assert_eq!(
        header(" --features ectopic_share,rmssd"),
        "corrected_share,ectopic_share,ectopic_share_low,ectopic_share_high"
    );
    assert_eq!(header(" --features all").split(',').count(), 12);
    let asked = piped("features - --features ectopic_share", &turbulent()).ok();
    assert_eq!(asked.stdout.matches("_share,").count(), 3);
    let untold = piped("features - --method malik", &turbulent()).ok().row("ectopic_share");
    assert!(untold["value"].is_empty() && untold["note"].contains("does not tell ectopic"));
}

#[test]
fn turbulence_has_a_value_and_no_interval_or_else_a_reason() {
    let flags = "features - --features turbulence_onset,turbulence_slope";
    let ran = piped(flags, &turbulent()).ok();
    assert_near(ran.value("turbulence_onset"), -2.5, 1e-6);
    assert_near(ran.value("turbulence_slope"), 12.0, 1e-6);
    assert_eq!(ran.row("turbulence_slope")["low"], "");
    let none = piped(flags, &listed(&heart(300, 1))).ok().row("turbulence_onset");
    assert!(none["value"].is_empty() && none["note"].contains("too few premature beats"));
}

#[test]
fn a_config_refuses_a_feature_of_the_correction() {
    let config = CONFIG.replacen("\"rmssd\"", "\"rmssd\", \"turbulence_onset\"", 1);
    let scratch = Scratch::new();
    scratch.write("study.toml", config).call("run study.toml").fails().says("no true value");
}

#[test]
fn fibrillation_is_left_out_of_a_comparison_unless_it_is_kept() {
    let (scratch, mut rng) = (study(), rand_chacha::ChaCha8Rng::seed_from_u64(1));
    let irregular: Vec<f64> = (0..300).map(|_| f64::from(rng.random_range(450..1050))).collect();
    scratch.write("in/p6.txt", listed(&irregular));
    for (flag, quality, subjects, fate) in [
        ("", "unusable", "5", "were rated unusable and left out"),
        (" --keep-fibrillation", "doubtful", "6", "were kept as recorded"),
    ] {
        let ran = analyse(&scratch, &format!("--features corrected_share --out a{flag}")).ok();
        let told =
            format!("2 windows had an irregular rhythm, as in atrial fibrillation, and {fate}");
        let summary = ran.stdout.replace('\n', " ");
        assert!(summary.contains(&told) && summary.contains("--keep-fibrillation"), "{summary}");
        let manifest: serde_json::Value =
            serde_json::from_str(&scratch.read("a/manifest.json")).unwrap();
        assert!(manifest["remarks"]["methods"].as_str().unwrap().contains(&told));
        assert_eq!(manifest["settings"]["comparing"]["keep_fibrillation"], !flag.is_empty());
        let last = rows(&scratch.read("a/features.csv")).pop().unwrap();
        assert_eq!([&last["quality"], &last["ectopic_share"]], [quality, ""]);
        let comparisons = rows(&scratch.read("a/comparisons.csv"));
        assert!(comparisons.len() == 3 && comparisons.iter().all(|row| row["n"] == subjects));
    }
    assert!(scratch.read("a/report.html").contains("% corrected, "));
    assert!(scratch.read("a/recordings/1-1.html").contains("Ectopic (%)"));
    analyse(&scratch, "--out a --keep-fibrillation --method none").ok().says("has no effect");
}
