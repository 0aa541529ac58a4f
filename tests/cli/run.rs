//! `run`, `report`, `check` and `list`.

use crate::study::{CONFIG, number, study, the_row};
use crate::support::{Scratch, assert_near};

#[test]
fn a_run_writes_its_folder_and_ends_with_the_ranking() {
    let scratch = study(CONFIG);
    let ran = scratch.call("run study.toml").ok();
    assert_eq!(ran.stderr, "", "no progress bar off a terminal");
    assert!(
        ran.stdout.contains("error over the best")
            && ran.stdout.ends_with("results/study/report.html\n")
    );
    let files: Vec<String> = scratch.results("results/study").into_keys().collect();
    insta::assert_snapshot!(files.join(" "), @"classification.csv failures.csv figures/error_synthetic.csv figures/error_synthetic.pdf figures/error_synthetic.png figures/error_synthetic.svg findings.csv manifest.json paper.csv ranking.csv report.html segments.csv summary.csv tables/errors_synthetic.csv tables/errors_synthetic.tex tables/methods.csv tables/methods.tex tables/ranking_synthetic.csv tables/ranking_synthetic.tex tests.csv trials.parquet");
    let starts = |file: &str, header: &str| {
        scratch.read(&format!("results/study/{file}")).starts_with(header)
    };
    assert!(starts(
        "summary.csv",
        "dataset,degradation,level,method,feature,n,failed,mape,mape_sd,rmse,bias,q1,median,q3,"
    ));
    assert!(starts(
        "classification.csv",
        "dataset,split,degradation,level,method,f1,f1_low,f1_high,"
    ));
    // 12 recordings of 4 windows, twice over.
    assert!(scratch.table("results/study/summary.csv").iter().all(|row| row["n"] == "96"));
    let classification = scratch.table("results/study/classification.csv");
    assert_eq!(number(&classification, &[("split", "subject"), ("method", "clean")], "n"), 48.0);
}

#[test]
fn the_thread_count_changes_no_byte() {
    for engine in ["smartcore", "presorted"] {
        let scratch = study(CONFIG.replace(
            "trees = 11",
            &format!("trees = [5, 11]\nsearch_folds = 2\nengine = '{engine}'"),
        ));
        scratch.call("run study.toml --out one --threads 1").ok();
        scratch.call("run study.toml --out three --threads 3").ok();
        scratch.assert_same_results("one", "three");
        let chosen =
            scratch.table("one/grid_search.csv").into_iter().filter(|row| row["chosen"] == "yes");
        assert_eq!(chosen.count(), 1 + 5, "one search for each forest");
    }
}

#[test]
fn adding_and_reordering_changes_no_other_number() {
    let scratch = study(CONFIG);
    let other = CONFIG
        .replace("[0.1, 0.3]", "[0.3, 0.2, 0.1]")
        .replace(r#"["rmssd", "sdnn", "hf"]"#, r#"["hf", "sdnn", "rmssd"]"#)
        .replacen("[[method]]", "[[method]]\nname = 'spline'\n[[method]]", 1);
    scratch.write("other.toml", other).write("seeded.toml", CONFIG.replace("seed = 1", "seed = 2"));
    let index = scratch.call("run study.toml other.toml seeded.toml --out all").ok().stdout;
    for file in ["summary.csv", "classification.csv"] {
        let [small, large, seeded] =
            ["study", "other", "seeded"].map(|name| scratch.read(&format!("all/{name}/{file}")));
        assert!(small.lines().all(|line| large.lines().any(|other| other == line)), "{file}");
        assert_ne!(small, seeded);
    }
    assert!(
        index.ends_with("all/index.html\n")
            && scratch.read("all/index.html").contains("href=\"other/report.html\"")
    );
}

#[test]
fn a_method_with_fewer_repeats_meets_the_first_ones() {
    let scratch = study(CONFIG.replace("name = \"dvc\"", "name = 'dvc'\nrepeats = 1"));
    scratch.call("run study.toml --out capped --repeats 3").ok();
    scratch.call("run study.toml --out once --repeats 1").ok();
    for file in ["summary.csv", "classification.csv"] {
        let [capped, once] = ["capped", "once"].map(|run| scratch.table(&format!("{run}/{file}")));
        for (capped, once) in capped.iter().zip(&once) {
            assert_eq!(capped == once, capped["method"] != "gap-linear", "{capped:?}");
        }
    }
}

#[test]
fn the_summary_matches_a_case_worked_by_hand() {
    // Two steady hearts, at 1000 and 800 ms, with 100 and 125 intervals.
    let config = "features = ['mean_rr', 'nn50', 'rr']\n[[dataset]]\npath = 'hearts'\n[[degradation]]\nname = 'isolated'\n\
                  levels = [0.2]\n[[method]]\nname = 'none'\n[[method]]\nname = 'gap-linear'\n[[method]]\nname = 'remove'";
    let scratch = study(config);
    scratch.write("hearts/a.txt", "1000\n".repeat(100)).write("hearts/b.txt", "800\n".repeat(125));
    scratch.call("run study.toml --out out").ok();
    let summary = scratch.table("out/summary.csv");
    let of = |method, feature, column| {
        number(&summary, &[("method", method), ("feature", feature)], column)
    };
    // Losing a fifth of the beats lengthens the mean by a quarter: by 250 and 200 ms.
    for (column, expected) in
        [("mape", 25.0), ("median", 25.0), ("bias", 225.0), ("rmse", 51_250f64.sqrt()), ("n", 2.0)]
    {
        assert_near(of("none", "mean_rr", column), expected, 1e-5);
    }
    assert_near(of("none", "rr", "mape"), 100.0, 1e-5);
    assert_near(of("gap-linear", "rr", "rmse"), 0.0, 1e-5);
    // A truth of zero has no relative error, and a gap is no estimate.
    assert_eq!((of("none", "nn50", "zero_truth"), of("remove", "rr", "failed")), (2.0, 2.0));
    assert_eq!(the_row(&summary, &[("method", "none"), ("feature", "nn50")])["mape"], "");
    assert_eq!(
        scratch.table("out/failures.csv")[0]["cause"],
        "a damaged interval was left as a gap"
    );
}

#[test]
fn a_method_is_told_positions_only_if_the_config_says_so() {
    // At 100 bpm a doubled interval is under the blind threshold of 1.5 s.
    let config = "features = ['rr']\n[[dataset]]\npath = 'hearts'\n[[degradation]]\nname = 'isolated'\nlevels = [0.05]\n\
                  [[method]]\nname = 'equal-division'\n[[method]]\nname = 'equal-division'\nlabel = 'told'\npositions = 'known'";
    let scratch = study(config);
    scratch.write("hearts/a.txt", "600\n".repeat(200)).call("run study.toml --out out").ok();
    let summary = scratch.table("out/summary.csv");
    assert_near(number(&summary, &[("method", "equal-division")], "rmse"), 600.0, 1e-4);
    assert_near(number(&summary, &[("method", "told")], "rmse"), 0.0, 1e-4);
    assert!(scratch.read("out/report.html").contains("positions and counts"));
}

#[test]
fn tuning_picks_the_least_error_and_lists_are_swept() {
    let config = "features = ['rr']\npositions = 'known'\nsplit = { tuning = 400, buffer = 100 }\n\
                  [[dataset]]\nname = 'synthetic'\nsize = 2\nstressed = 0\nsegments = { clean = false }\n\
                  [[degradation]]\nname = 'isolated'\nlevels = [0.05]\nrun = [1, 2]\n\
                  [[method]]\nname = 'pls'\ntune = { components = [1, 4] }\n\
                  [[method]]\nname = 'pls'\ncomponents = [1, 4]\n\
                  [[method]]\nname = 'pls'\nlabel = 'heir'\ntuned_as = 'pls'";
    let scratch = study(config);
    scratch.call("run study.toml --out out").ok();
    let (tuning, summary) = (scratch.table("out/tuning.csv"), scratch.table("out/summary.csv"));
    assert!(
        number(&tuning, &[("chosen", "yes")], "rmse") < number(&tuning, &[("chosen", "")], "rmse")
    );
    let winner = format!("pls({})", the_row(&tuning, &[("chosen", "yes")])["setting"]);
    let rmse = |method: &str| {
        number(&summary, &[("method", method), ("degradation", "isolated(run=2)")], "rmse")
    };
    assert_eq!([rmse("pls"), rmse("heir")], [rmse(&winner); 2]);
    assert_ne!(rmse("pls(components=1)"), rmse("pls(components=4)"));
}

#[test]
fn report_redraws_the_same_bytes_without_the_trials() {
    let scratch = study(CONFIG);
    scratch.call("run study.toml --out out").ok();
    let mut before = scratch.results("out");
    for name in ["report.html", "trials.parquet", "figures/error_synthetic.svg"] {
        std::fs::remove_file(scratch.path("out").join(name)).unwrap();
    }
    scratch.call("report out").ok();
    before.remove("trials.parquet");
    assert!(scratch.results("out") == before);
    scratch.call("report nowhere").fails().says("no finished run");
    scratch.write(
        "out/manifest.json",
        scratch.read("out/manifest.json").replace("\"format\": 1", "\"format\": 2"),
    );
    scratch.call("report out").fails().says("upgrade it");
}

#[test]
fn a_run_folder_of_format_1_still_opens() {
    let scratch = Scratch::new();
    scratch.stored("format1", "old");
    scratch.call("report old").ok();
    assert!(
        scratch.read("old/report.html").contains("ranks first")
            && scratch.path("old/figures/error_synthetic.png").exists()
    );
    scratch.call("check old/study.toml").ok();
}

#[test]
fn a_users_text_stays_text() {
    let text = "=<script>&\\\"/../x";
    let config = CONFIG
        .replace("name = \"dvc\"", &format!("name = 'dvc'\nlabel = \"{text}\""))
        .replace("size = 6", &format!("size = 6\nlabel = \"{text}\""))
        .replace("title = \"Error\"", "title = \"</svg><img src=x>\\u0001\"");
    let scratch = study(format!("title = \"{text}\"\n{config}"));
    scratch.call("run study.toml --out out").ok();
    for file in ["out/report.html", "out/figures/error_--script-------x.svg"] {
        let page = scratch.read(file);
        assert!(
            page.contains("&lt;script&gt;")
                && !["<script", "<img", "\u{1}"].iter().any(|raw| page.contains(raw))
        );
    }
    let first = &scratch.table("out/summary.csv")[0];
    assert_eq!([&first["method"], &first["dataset"]], ["'=<script>&\"/../x"; 2]);
    assert!(scratch.read("out/report.html").contains("x (synthetic)"));
}

#[test]
fn a_missing_dataset_is_skipped_unless_it_was_asked_for() {
    let scratch = study(format!("{CONFIG}[[dataset]]\nname = 'gudb'"));
    scratch
        .call("check study.toml")
        .ok()
        .says("skipped: gudb is not in data; get it with `rrbench data fetch gudb`");
    scratch.call("run study.toml --dataset gudb").fails().says("rrbench data fetch gudb");
    scratch.call("run study.toml --dataset gubd").fails().says("did you mean `gudb`?");
    assert!(!scratch.path("results").exists());
}

#[test]
fn out_never_takes_or_clears_what_is_not_a_runs() {
    let scratch = study(CONFIG);
    scratch.write("mine/summary.csv", "mine").write("app/manifest.json", "{}");
    for folder in ["mine", "app"] {
        scratch.call(&format!("run study.toml --out {folder}")).fails().says("not a run's");
        assert_eq!(scratch.path(folder).read_dir().unwrap().count(), 1);
    }
    scratch.call("run study.toml --out out").ok();
    scratch.write("out/notes.txt", "mine").write("out/figures/mine.svg", "mine");
    let manifest = scratch
        .read("out/manifest.json")
        .replace("\"files\": {", "\"files\": {\"../mine/summary.csv\": 4,");
    scratch
        .write("out/manifest.json", manifest)
        .write("study.toml", CONFIG.replace("name = \"error\"", "name = 'new'"));
    scratch.call("run study.toml --out out").ok();
    assert!(
        !scratch.path("out/figures/error_synthetic.svg").exists()
            && scratch.path("out/figures/new_synthetic.svg").exists()
    );
    assert!(
        ["out/notes.txt", "out/figures/mine.svg", "mine/summary.csv"]
            .iter()
            .all(|file| scratch.read(file) == "mine")
    );
}

#[test]
fn every_built_in_config_is_valid_with_no_data_and_no_checkout() {
    let scratch = Scratch::new();
    let listed = scratch.call("list").ok().stdout;
    assert!(listed.contains("max_deviation = 0.4") && listed.contains("lf_wavelet"));
    let names: Vec<&str> =
        listed.split_once("Built-in configs").unwrap().1.split_whitespace().collect();
    assert!(names.contains(&"dvc_vs_interp"));
    for name in names {
        assert!(scratch.call(&format!("check {name}")).ok().stdout.contains("synthetic"), "{name}");
    }
    let size = scratch.call("check dvc_vs_interp --repeats 1").ok().stdout;
    assert!(size.contains("67 subjects, 134 segments, 1809 windows, 1 repeats"), "{size}");
}
