//! The papers' studies on real recordings, against figures from the papers and from independent
//! NumPy checks. Each runs its shipped config, less rrbench's own method, which no figure here uses.

use crate::study::{number, study, the_row};
use crate::support::{Ran, Row, Scratch, assert_near, in_repository, required};

fn run(config: &str, options: &str) -> Scratch {
    let text = std::fs::read_to_string(in_repository(&format!("configs/{config}.toml"))).unwrap();
    let entries: Vec<&str> =
        text.split("\n[[").filter(|entry| !entry.contains("role = \"ours\"")).collect();
    let scratch = study(entries.join("\n[["));
    let arguments = format!("run study.toml --out out {options}");
    Ran::of(
        scratch
            .command(&arguments.trim().split(' ').collect::<Vec<_>>())
            .env("RRBENCH_DATA", required("RRBENCH_DATA")),
    )
    .ok();
    scratch
}

fn published<'a>(paper: &'a [Row], item: &str, row: &str, column: &str) -> &'a Row {
    the_row(paper, &[("item", item), ("row", row), ("column", column)])
}

#[test]
#[ignore = "needs real data"]
fn the_synthetic_cohort_lies_in_the_range_of_real_people() {
    let scratch = run("cohort_check", "");
    let states = scratch.table("out/states.csv");
    for row in states.iter().filter(|row| row["dataset"] == "synthetic") {
        let real = |column: &'static str| {
            let rows = states.iter().filter(|other| {
                other["dataset"] != "synthetic" && other["feature"] == row["feature"]
            });
            rows.map(move |other| other[column].parse::<f64>().unwrap())
        };
        for (own, low, high) in
            [("median", "median", "median"), ("p5", "p5", "p95"), ("p95", "p5", "p95")]
        {
            let value: f64 = row[own].parse().unwrap();
            assert!(
                real(low).any(|real| real <= value) && real(high).any(|real| real >= value),
                "{own} of {row:?}"
            );
        }
    }
    let classification = scratch.table("out/classification.csv");
    let accuracy =
        |dataset| number(&classification, &[("dataset", dataset), ("method", "clean")], "accuracy");
    assert!(
        accuracy("synthetic") > 0.5
            && accuracy("synthetic") < accuracy("prcp").max(accuracy("gudb"))
    );
}

#[test]
#[ignore = "needs real data"]
fn the_window_split_flatters_the_forest_on_gudb() {
    let scratch = run("dvc_vs_interp", "--dataset gudb --repeats 1");
    let classification = scratch.table("out/classification.csv");
    let f1 = |split| number(&classification, &[("split", split), ("method", "clean")], "f1");
    // scikit-learn's forest gave 0.74 and 0.60; one test set of 49 windows is noisy.
    assert_near(f1("window"), 0.74, 0.12);
    assert_near(f1("subject"), 0.60, 0.08);
    assert!(f1("window") > f1("subject"));
    assert!(
        scratch
            .table("out/paper.csv")
            .iter()
            .all(|row| row["verdict"] != "not testable on this data")
    );
}

#[test]
#[ignore = "needs real data"]
fn the_reading_of_the_damage_decides_the_ranking() {
    let scratch = run("dvc_readings", "--dataset prcp --repeats 1");
    let classification = scratch.table("out/classification.csv");
    let lead_of_dvc = |reading| {
        let cell = [("split", "window"), ("degradation", reading), ("level", "0.05")];
        let f1 =
            |method| number(&classification, &[&cell[..], &[("method", method)]].concat(), "f1");
        f1("dvc") - f1("linear")
    };
    // scikit-learn's forest gave 0.43, -0.52 and 0.01.
    assert!(lead_of_dvc("split") > 0.2 && lead_of_dvc("overwrite") < -0.2);
    assert_near(lead_of_dvc("loss-only"), 0.0, 0.15);
    let counts = scratch.table("out/paper_counts.csv");
    assert_eq!(number(&counts, &[("degradation", "overwrite"), ("item", "all")], "claims"), 7.0);
}

#[test]
#[ignore = "needs real data"]
fn an_unresampled_spectrum_comes_nearer_to_benchekrouns_table_3() {
    let paper = run("realtime_spectra", "--repeats 1").table("out/paper.csv");
    let hf = |dataset| {
        let cell = [("item", "Table 3"), ("row", "hf, 0.1"), ("column", "linear")];
        number(&paper, &[&cell[..], &[("dataset", dataset)]].concat(), "ours")
    };
    // NumPy gave these, on other draws; the paper has 5.07.
    assert_near(hf("nsr2db"), 12.6, 1.5);
    assert_near(hf("nsr2db-guess-chosen-afterwards"), 5.4, 1.0);
}

#[test]
#[ignore = "needs real data"]
fn young_subjects_give_kamatas_errors() {
    let scratch = run("lwpls", "--dataset gudb --repeats 30");
    let summary = scratch.table("out/summary.csv");
    for (method, numpy) in
        [("lwpls", 16.6), ("lwpls-without-current", 31.3), ("mean-without-current", 50.0)]
    {
        let cell = [("level", "0.01"), ("method", method), ("feature", "rr")];
        assert_near(number(&summary, &cell, "rmse"), numpy, 0.2 * numpy);
    }
    let buffers = [("title", "A buffer of 300 is enough.")];
    assert!(
        the_row(&scratch.table("out/paper.csv"), &buffers)["verdict"].starts_with("not testable")
    );
}

#[test]
#[ignore = "needs real data"]
fn rmssd_is_within_15_percent_of_benchekrouns_table_1() {
    let scratch = run("realtime_interpolation", "--dataset nsr2db --repeats 1");
    assert_eq!(
        number(
            &scratch.table("out/summary.csv"),
            &[("level", "0.1"), ("method", "linear"), ("feature", "rmssd")],
            "n"
        ),
        1104.0
    );
    let paper = scratch.table("out/paper.csv");
    for level in ["0.1", "0.2", "0.3", "0.4"] {
        for method in ["nearest", "linear", "pchip"] {
            assert_eq!(
                published(&paper, "Table 1", &format!("rmssd, {level}"), method)["verdict"],
                "holds",
                "{method} at {level}"
            );
        }
    }
}

#[test]
#[ignore = "needs real data"]
fn lwpls_beats_equal_division_which_beats_the_mean() {
    let summary = run("lwpls", "--dataset nsr2db --repeats 2").table("out/summary.csv");
    for level in ["0.003", "0.005", "0.01"] {
        let rmse = ["lwpls", "equal-division", "mean"].map(|method| {
            number(&summary, &[("level", level), ("method", method), ("feature", "rr")], "rmse")
        });
        assert!(rmse.is_sorted(), "{rmse:?} at {level}");
    }
}

#[test]
#[ignore = "needs real data"]
fn both_gap_fillers_are_within_twice_cajals_errors() {
    let paper = run("gap_filling", "--dataset gudb").table("out/paper.csv");
    for (item, feature) in [
        ("Table 1a", "sdnn"),
        ("Table 1a", "rmssd"),
        ("Table 4a", "lf_ipfm"),
        ("Table 4a", "hf_ipfm"),
    ] {
        for (method, level) in [
            ("gap-linear", "0.05"),
            ("gap-linear", "0.15"),
            ("gap-hermite", "0.05"),
            ("gap-hermite", "0.15"),
        ] {
            let row = published(&paper, item, &format!("{method}, {feature}"), level);
            assert!(
                row["ours"].parse::<f64>().unwrap()
                    <= 2.0 * row["published"].parse::<f64>().unwrap(),
                "{row:?}"
            );
        }
    }
}

#[test]
#[ignore = "needs real data"]
fn the_wrist_study_scores_heart_rate_and_says_how_little_three_subjects_allow() {
    let scratch = run("wearable_gaps", "--dataset galaxyppg");
    assert!(
        number(
            &scratch.table("out/summary.csv"),
            &[("method", "remove"), ("feature", "mean_hr")],
            "median"
        ) < 3.0
    );
    assert!(scratch.read("out/report.html").contains("So few subjects allow few conclusions"));
}
