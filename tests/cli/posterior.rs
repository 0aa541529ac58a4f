//! The scores that judge `posterior`, and its results on subjects that it was not tuned on.

use crate::support::{Ran, Row, Scratch, assert_near, in_repository, required, rows};

const FEATURES: [&str; 4] = ["rmssd", "sdnn", "lf", "hf"];

struct Run(Scratch);

impl Run {
    fn on_real_data(config: &str, dataset: &str) -> Self {
        let scratch = Scratch::new();
        let mut command = scratch.command(&["run", config, "--dataset", dataset, "--out", "out"]);
        Ran::of(command.env("RRBENCH_DATA", required("RRBENCH_DATA"))).ok();
        Self(scratch)
    }

    fn rows(&self, table: &str, filter: &[(&str, &str)]) -> Vec<Row> {
        let mut rows = rows(&self.0.read(&format!("out/{table}.csv")));
        rows.retain(|row| filter.iter().all(|(column, value)| row[*column] == *value));
        assert!(!rows.is_empty(), "{table} has no {filter:?}");
        rows
    }

    /// From the first row that passes `filter`.
    fn number(&self, table: &str, filter: &[(&str, &str)], column: &str) -> f64 {
        self.rows(table, filter)[0][column].parse().unwrap()
    }
}

fn shipped(name: &str) -> String {
    in_repository(&format!("configs/{name}.toml"))
}

#[test]
fn the_scores_agree_with_the_summary() {
    let config = r#"
        features = ["rmssd"]
        rank_by = "median"
        segments = { clean = false }
        dataset = [{ name = "synthetic", size = 6, relaxed = 90, stressed = 90, ectopic = 0.03 }]
        degradation = [{ name = "bernoulli", levels = [0.05, 0.2] }]
        method = [{ name = "posterior", draws = 19 }, { name = "remove" }, { name = "none" }]
        score = [{ name = "leaderboard" }, { name = "rivals" }, { name = "coverage" }, { name = "detection" }]
    "#;
    let run = Run(Scratch::new());
    run.0.write("c.toml", config).run(&["run", "c.toml", "--out", "out"]).ok();
    let overall = |method| {
        let cells = run.rows("summary", &[("method", method)]);
        cells.iter().map(|cell| cell["median"].parse::<f64>().unwrap().sqrt()).product::<f64>()
    };
    let [low, error, high] = ["error_low", "error", "error_high"]
        .map(|column| run.number("leaderboard", &[("method", "posterior"), ("rank", "1")], column));
    assert_near(error / overall("posterior"), 1.0, 1e-4);
    assert!(low < error && error < high);
    assert_near(
        run.number("rivals_overall", &[], "times_rival") * overall("remove") / error,
        1.0,
        1e-4,
    );

    let coverage = run.rows("coverage", &[]);
    assert!(
        coverage.len() == 2
            && coverage.iter().all(|row| row["method"] == "posterior" && row["n"] == "12")
    );
    assert!(run.number("detection", &[("method", "posterior")], "sensitivity") > 50.0);
    assert_eq!(run.number("detection", &[("method", "none")], "found"), 0.0);
}

#[test]
#[ignore = "needs real data"]
fn it_beats_informed_rivals_in_the_28_cells_with_honest_intervals() {
    let run = Run::on_real_data(&shipped("posterior_targets"), "nsr2db");
    let overall = |column| run.number("rivals_overall", &[("cells", "28")], column);
    assert!(overall("times_rival") <= 0.60, "{}", overall("times_rival"));
    assert!(overall("worst_cell") <= 1.05);
    for feature in FEATURES {
        let of = |column| run.number("coverage_overall", &[("feature", feature)], column);
        assert!((86.0..=94.0).contains(&of("coverage")) && of("lowest_cell") >= 80.0, "{feature}");
    }
}

#[test]
#[ignore = "needs real data"]
fn it_wins_under_mixed_damage_and_does_no_harm() {
    for dataset in ["nsr2db", "gudb"] {
        let run = Run::on_real_data(&shipped("shootout"), dataset);
        for feature in FEATURES {
            assert_eq!(
                run.rows("best", &[("degradation", "mix"), ("feature", feature)])[0]["best"],
                "posterior"
            );
        }
        let undamaged = [("degradation", "none"), ("method", "posterior"), ("feature", "rmssd")];
        assert!(run.number("changes", &undamaged[..2], "changed_percent") < 0.2);
        assert!(run.number("summary", &undamaged, "median") < 0.1);
    }
}

#[test]
#[ignore = "needs real data"]
fn it_finds_real_ectopic_beats_better_than_lipponen() {
    let run = Run::on_real_data(&shipped("real_ectopics"), "mitdb");
    let f1 = |method| run.number("detection", &[("dataset", "mitdb"), ("method", method)], "f1");
    assert!(f1("posterior") > f1("lipponen"));
}

#[test]
#[ignore = "needs real data, and Python with NeuroKit2"]
fn lipponen_is_about_as_accurate_as_neurokit() {
    let config = std::fs::read_to_string(in_repository("examples/lipponen_check.toml")).unwrap();
    let config =
        config.replace("\"python3\"", &format!("{:?}", required("RRBENCH_PYTHON"))).replace(
            "\"neurokit_fixpeaks.py\"",
            &format!("{:?}", in_repository("examples/neurokit_fixpeaks.py")),
        );
    let scratch = Scratch::new();
    let run = Run::on_real_data(
        scratch.write("c.toml", config).path("c.toml").to_str().unwrap(),
        "nsr2db",
    );
    let error = |method| run.number("ranking", &[("method", method), ("failed", "0")], "error");
    assert!((0.5..1.1).contains(&(error("lipponen") / error("neurokit2"))));
}
