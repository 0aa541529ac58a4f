//! The two PPG studies at a small size, and a dataset of signals.

use crate::beats::write_record;
use crate::study::{number, study, the_row};
use crate::support::{Scratch, assert_near, in_repository};

/// Runs a shipped config after some `changes` to its text, and without its figures.
fn run(config: &str, changes: &[(&str, &str)]) -> Scratch {
    let mut text =
        std::fs::read_to_string(in_repository(&format!("configs/{config}.toml"))).unwrap();
    for (from, to) in changes {
        assert!(text.contains(from), "{from}");
        text = text.replace(from, to);
    }
    let scratch = study(text.split("[[figure]]").next().unwrap());
    scratch.call("run study.toml --out out").ok();
    scratch
}

#[test]
fn the_outlier_study_crosses_84_pairs_and_judges_every_figure() {
    let smaller = "\"synthetic-prv\"\ntraces = 4\nseconds = 60";
    let scratch = run("ppg_outliers", &[("\"synthetic-prv\"", smaller)]);
    let mut differences = scratch.table("out/differences.csv");
    differences.retain(|row| row["degradation"] == "ppg");
    assert_eq!(differences.len(), 2 * (1 + 84) * 20);
    for row in differences.iter().filter(|row| row["method"].contains("moving-mean")) {
        assert_eq!((&*row["over_baseline"], &*row["p"]), ("1", "1"));
    }
    let cell = [("degradation", "ppg"), ("level", "2"), ("feature", "rmssd")];
    let best = the_row(&scratch.table("out/best_pair.csv"), &cell).clone();
    let own = [&cell[..], &[("method", &*best["method"])]].concat();
    let bias = number(&scratch.table("out/summary.csv"), &own, "bias");
    assert_near(best["bias"].parse().unwrap(), bias, 1e-6);
    let mut ranks = scratch.table("out/pair_ranks.csv");
    ranks.retain(|row| cell.iter().all(|(column, value)| row[*column] == *value));
    let of_best = number(&ranks, &[("method", &*best["method"]), ("by", "absolute")], "rank");
    assert_eq!(of_best, 1.0 + best["ties"].parse::<f64>().unwrap() / 2.0);
    let first_by_sign = ranks
        .iter()
        .filter(|row| row["by"] == "signed")
        .min_by(|a, b| a["rank"].parse::<f64>().unwrap().total_cmp(&b["rank"].parse().unwrap()));
    let lowest = [&cell[..], &[("method", &*first_by_sign.unwrap()["method"])]].concat();
    assert!(number(&differences, &lowest, "bias") < best["bias"].parse().unwrap());
    let paper = scratch.table("out/paper.csv");
    assert!(paper.len() > 80 && paper.iter().all(|row| row["verdict"].contains("hold")));
}

#[test]
fn management_pays_under_motion_and_not_on_a_clean_signal() {
    let scratch = study(
        "features = ['rmssd']
         segments = { clean = false }
         dataset = [{ name = 'synthetic-prv', traces = 24, seconds = 90 }]
         degradation = [{ name = 'ppg-noise', noise = 'motion', rate = 64, levels = [-5, 80] }]
         method = [{ name = 'none' }, { name = 'outlier', detector = ['median', 'moving-mean'] }]
         score = [{ name = 'payoff' }, { name = 'bland-altman', plot = ['rmssd'] }]",
    );
    scratch.call("run study.toml --out out").ok();
    let range = &scratch.table("out/payoff_range.csv")[0];
    assert_eq!((&*range["highest"], &*range["lowest"]), ("-5", "-5"));
    assert_eq!(number(&scratch.table("out/payoff.csv"), &[("level", "-5")], "n"), 12.0);
    let agreement = scratch.table("out/agreement.csv");
    let bias = |side| number(&agreement, &[("level", "-5"), ("side", side)], "bias");
    assert!(bias("chosen").abs() < bias("baseline"));
    assert_eq!(scratch.table("out/agreement_points.csv").len(), 2 * 2 * 12);
}

#[test]
fn a_factorial_analysis_needs_every_pair() {
    let scratch = study(
        "features = ['rmssd']
         dataset = [{ name = 'synthetic-prv' }]
         degradation = [{ name = 'ppg', levels = [2] }]
         method = [{ name = 'none' }, { name = 'outlier', detector = ['median', 'mean'] }]
         score = [{ name = 'factorial' }]",
    );
    scratch.call("check study.toml").fails().says("each pair of `detector` and `replacement`");
}

#[test]
fn a_folder_of_signals_is_a_dataset() {
    let scratch = study(
        "features = ['mean_rr']
         dataset = [{ name = 'signals', path = 'ecg', signal = 'ecg', channel = 0 }]
         degradation = [{ name = 'bernoulli', levels = [0.1] }]
         method = [{ name = 'gap-linear' }]",
    );
    write_record(&scratch, "ecg/a");
    write_record(&scratch, "ecg/b");
    scratch.write("ecg/notes.txt", "Recorded at rest.");
    scratch.call("run study.toml --out out").ok();
    assert_eq!(number(&scratch.table("out/summary.csv"), &[], "subjects"), 2.0);
    assert!(scratch.read("out/report.html").contains("notes.txt: holds no samples"));
}
