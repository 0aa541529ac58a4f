//! The scores that judge `posterior`, and its results on the validation subjects.

use crate::support::{
    Ran, Row, Scratch, assert_near, heart, in_repository, listed, required, rows,
};

const FEATURES: [&str; 4] = ["rmssd", "sdnn", "lf", "hf"];

struct Run(Scratch);

impl Run {
    fn on_real_data(config: &str, dataset: &str) -> Self {
        let scratch = Scratch::new();
        scratch.write("c.toml", config);
        let mut command = scratch.command(&["run", "c.toml", "--dataset", dataset, "--out", "out"]);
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

/// A config of the repository, to be cut down to what one test asks.
struct Shipped(toml::Table);

impl Shipped {
    fn new(name: &str) -> Self {
        let text = std::fs::read_to_string(in_repository(&format!("configs/{name}.toml")));
        let mut config: toml::Table = text.unwrap().parse().unwrap();
        config.retain(|key, _| !["lead", "figure", "table"].contains(&key));
        Self(config)
    }

    /// Keeps the entries of a `[[list]]` that have one of these labels.
    fn only(mut self, list: &str, labels: &[&str]) -> Self {
        let entries = self.0[list].as_array_mut().unwrap();
        entries.retain(|entry| labels.contains(&label(entry)));
        assert_eq!(entries.len(), labels.len());
        self
    }

    /// Replaces the keys in `settings`, for the entry of a `[[list]]` with this label.
    fn with(mut self, list: &str, wanted: &str, settings: &str) -> Self {
        let entries = self.0[list].as_array_mut().unwrap();
        let entry = entries.iter_mut().find(|entry| label(entry) == wanted).unwrap();
        entry.as_table_mut().unwrap().extend(settings.parse::<toml::Table>().unwrap());
        self
    }

    fn run(&self, dataset: &str) -> Run {
        Run::on_real_data(&self.0.to_string(), dataset)
    }
}

fn label(entry: &toml::Value) -> &str {
    entry.get("label").unwrap_or_else(|| &entry["name"]).as_str().unwrap()
}

#[test]
fn every_method_of_the_shootouts_leaderboard_works_after_the_method_flag() {
    let config = Shipped::new("shootout")
        .only("dataset", &["synthetic"])
        .with("dataset", "synthetic", "size = 1")
        .only("degradation", &["mix"])
        .with("method", "posterior", "draws = 19");
    let run = Run(Scratch::new());
    run.0.write("c.toml", config.0.to_string()).call("run c.toml --out out").ok();
    run.0.write("in.txt", listed(&[heart(150, 1), vec![1650.0], heart(150, 2)].concat()));
    let leaderboard = run.rows("leaderboard", &[]);
    assert!(leaderboard.len() > 20);
    for row in leaderboard {
        let ran = run.0.run(&["features", "in.txt", "--method", &row["method"]]).ok();
        assert_near(ran.value("mean_rr"), 820.0, 10.0);
    }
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

    assert_eq!(
        run.number("leaderboard", &[("rank", "1")], "times_rival"),
        run.number("rivals_overall", &[], "times_rival")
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
fn only_the_true_series_counts_as_undamaged() {
    let reasons = |dataset: &str| {
        let config = format!(
            "features = ['rmssd']
             dataset = [{{ name = 'synthetic', size = 3, relaxed = 200, stressed = 0, {dataset} }}]
             degradation = [{{ name = 'none', label = 'as-it-is' }}]
             method = [{{ name = 'none' }}, {{ name = 'outlier-median' }}]
             score = [{{ name = 'rivals', method = 'none' }}]"
        );
        let run = Run(Scratch::new());
        run.0.write("c.toml", config).call("run c.toml --out out").ok();
        let first = run.rows("ranking", &[("rank", "1")]).remove(0);
        [&run.rows("rivals", &[])[0]["apart"], &first["method"], &first["ratio"]].map(String::clone)
    };
    assert_eq!(reasons("ectopic = 0"), ["undamaged", "none", ""]);
    assert_eq!(reasons("ectopic = 0.05"), ["", "outlier-median", "1"]);
}

/// The full study gives a mean ratio of 0.64, a worst cell near 0.88, and a coverage near 89%
/// with 85% in the lowest cell. This one is a fifth of its size, so each bound lies four standard
/// errors of that size beyond those figures.
#[test]
#[ignore = "needs real data"]
fn it_beats_informed_rivals_in_the_28_cells_with_honest_intervals() {
    let run = Shipped::new("posterior_targets")
        .with("dataset", "nsr2db", "segments = { per_recording = 20, spread = true }")
        .run("nsr2db");
    let trials = run.number("summary", &[], "n");
    assert!(trials >= 400.0, "{trials} trials are too few for the bounds to mean much");

    // The median of n absolute normal errors has a relative standard error of 1.17 / sqrt(n), and
    // the ratio of two at most sqrt(2) times that. The four features of a loss may move together,
    // so the mean counts as one of seven cells. At 420 trials the bounds are 0.72 and 1.22.
    let of_cell = 1.17 * (2.0 / trials).sqrt();
    let overall = |column| run.number("rivals_overall", &[("cells", "28")], column);
    let (mean, worst) = (overall("times_rival"), overall("worst_cell"));
    assert!(mean <= 0.64 * (4.0 * of_cell / 7f64.sqrt()).exp(), "{mean}");
    assert!(worst <= 0.88 * (4.0 * of_cell).exp(), "{worst}");

    // A share is binomial. At 420 trials the bounds are 85.6 to 91.3%, and 78% in one cell.
    let margin = |percent: f64, trials: f64| 4.0 * (percent * (100.0 - percent) / trials).sqrt();
    let allowed = 88.0 - margin(88.0, 7.0 * trials)..=89.0 + margin(89.0, 7.0 * trials);
    for feature in FEATURES {
        let of = |column| run.number("coverage_overall", &[("feature", feature)], column);
        assert!(allowed.contains(&of("coverage")), "{feature}: {}", of("coverage"));
        assert!(of("lowest_cell") >= 85.0 - margin(85.0, trials), "{feature}");
    }
}

#[test]
#[ignore = "needs real data"]
fn it_wins_under_mixed_damage_and_does_no_harm() {
    let config = Shipped::new("shootout").only("degradation", &["none", "mix"]);
    for dataset in ["nsr2db", "gudb"] {
        let run = config.run(dataset);
        // Single features are too close to call on so few segments, so all four are asked at once.
        let high = run.number("leaderboard", &[("method", "posterior")], "times_rival_high");
        assert!(high < 1.0, "{dataset}: {high}");
        let undamaged = [("degradation", "none"), ("method", "posterior"), ("feature", "rmssd")];
        assert!(run.number("changes", &undamaged[..2], "changed_percent") < 0.2);
        assert!(run.number("summary", &undamaged, "median") < 0.1);
    }
}

#[test]
#[ignore = "needs real data"]
fn it_finds_real_ectopic_beats_better_than_lipponen_with_fewer_false_alarms() {
    let run = Shipped::new("real_ectopics")
        .only("dataset", &["mitdb"])
        .only("method", &["posterior", "lipponen"])
        .with("method", "posterior", "draws = 19")
        .run("mitdb");
    let of = |method, column| run.number("detection", &[("method", method)], column);
    assert!(of("posterior", "f1") > of("lipponen", "f1"));
    assert!(of("posterior", "false_alarms") < 0.5 * of("lipponen", "false_alarms"));
}

#[test]
#[ignore = "needs real data, and Python with NeuroKit2"]
fn the_neurokit_preset_of_lipponen_is_about_as_accurate_as_neurokit() {
    let config = std::fs::read_to_string(in_repository("examples/lipponen_check.toml")).unwrap();
    let config =
        config.replace("\"python3\"", &format!("{:?}", required("RRBENCH_PYTHON"))).replace(
            "\"neurokit_fixpeaks.py\"",
            &format!("{:?}", in_repository("examples/neurokit_fixpeaks.py")),
        );
    let run = Run::on_real_data(&config, "nsr2db");
    let error = |method| run.number("ranking", &[("method", method), ("failed", "0")], "error");
    assert!((0.5..1.1).contains(&(error("lipponen-neurokit") / error("neurokit2"))));
}
