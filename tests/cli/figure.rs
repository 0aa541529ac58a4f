//! `rrbench figure`, on a small paper of the test's own and on the five that ship.

use std::path::PathBuf;

use crate::study::{CONFIG, number, the_row};
use crate::support::{Ran, Scratch, required};

const PAPERS: [(&str, &[u32], &[u32]); 5] = [
    ("benchekroun2022", &[5, 6, 7], &[2, 3]),
    ("benchekroun2021", &[3], &[1, 2, 3, 4]),
    ("kamata2018", &[2, 3, 4, 5, 6, 7, 8, 9], &[]),
    ("mejia2022", &[1], &[3, 4]),
    ("cajal2022", &[1, 4, 5, 6, 7, 8, 9, 10, 11], &[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13]),
];

fn stems(figures: &[u32], tables: &[u32]) -> Vec<String> {
    let figures = figures.iter().map(|number| format!("figure{number}"));
    figures.chain(tables.iter().map(|number| format!("table{number}"))).collect()
}

const PAPER: &str = r#"citation = "A test paper."
[[table]]
id = "Table 1"
title = "Errors"
ours = { from = "summary", take = "median", where = { feature = "rmssd" } }
spread = ["q1", "q3"]
keys = ["method"]
across = "level"
columns = [0.1, 0.3]
rows = [["dvc", [7.5, 5, 9], ""], ["gap-linear", [3.25, 2, 4], [12, 8, 20]]]
"#;

const ITEMS: &str = r#"study = "study.toml"
names = { dvc = '\input{x} <b>5% & é_日</b>' }
without_data = { figure1 = "a diagram" }

[test.pair]
sign = "†"
where = { method = "dvc" }
p = { from = "tests", take = "p", where = { unit = "subject", method = "dvc", against = "gap-linear" } }

[[figure]]
number = 2
title = "Errors"
add = [{ where = { method = "dvc", level = 0.1 }, set = { published = 7.5 } }]
tests = ["pair"]

[[figure.part]]
kind = "bars"
from = "summary"
where = { feature = "rmssd" }
x = "level"
y = "median"
crosses = "published"
brackets = ["p_pair"]

[[table]]
number = 1
title = "Errors"
tests = ["pair"]

[[table.part]]
published = "Table 1"
rows = ["method"]
across = ["level"]
decimals = 2
"#;

fn own_paper(items: &str) -> Scratch {
    let config = CONFIG.replace("classification\"\ntrees = 11", "best\"");
    let scratch = Scratch::new();
    scratch
        .write("mine/study.toml", config + "[[method]]\nname = 'textbook'\nrole = 'ours'\n")
        .write("mine/paper.toml", PAPER)
        .write("mine/items.toml", items);
    scratch
}

#[test]
fn the_list_has_every_item_of_the_five_papers() {
    let listing = Scratch::new().call("figure").ok().stdout;
    let first_words = listing.lines().filter_map(|line| line.split_whitespace().next());
    let mut expected = Vec::new();
    for (paper, figures, tables) in PAPERS {
        expected.push(format!("{paper}:"));
        expected.extend(stems(figures, tables));
    }
    assert_eq!(first_words.take(43 + 5).collect::<Vec<_>>(), expected);
}

#[test]
fn a_diagram_or_an_unknown_number_gets_the_list_of_the_others_and_no_folder() {
    let scratch = Scratch::new();
    let refused = |arguments: &str| scratch.call(&format!("figure {arguments} --out out")).fails();
    let others = "choose from figure3, table1, table2, table3, table4";
    refused("benchekroun2021 3 2").says("Figure 2 of benchekroun2021 is a diagram").says(others);
    refused("benchekroun2021 table5")
        .says("Table 5 of benchekroun2021 does not exist")
        .says(others);
    refused("benchekroun2021 5a").says("`5a` names no figure or table");
    refused("cajal").says("did you mean `cajal2022`");
    refused("cajal2022 --width 8.5").says("in millimetres from 40 to 500");
    scratch.call("figure cajal2022").fails().says("--out");
    assert!(!scratch.path("out").exists());
}

#[test]
fn items_hold_the_runs_numbers_and_marks_beside_the_papers_and_none_of_our_methods() {
    let scratch = own_paper(ITEMS);
    scratch.call("figure mine --out out --width single").ok();
    let [summary, tests] = ["summary", "tests"]
        .map(|name| scratch.table(&format!("out/runs/study-synthetic/{name}.csv")));
    let (table, tex) = (scratch.table("out/table1.csv"), scratch.read("out/table1.tex"));
    for (method, level, published) in [("dvc", "0.3", ""), ("gap-linear", "0.1", "3.25")] {
        let cell = [("method", method), ("level", level), ("feature", "rmssd")];
        let ours = number(&summary, &cell, "median");
        assert_eq!(
            (number(&table, &cell, "ours"), &*the_row(&table, &cell)["published"]),
            (ours, published)
        );
        assert!(
            tex.contains(&format!("{ours:.2} ({:.2}--", number(&summary, &cell, "q1"))),
            "{tex}"
        );
    }
    assert!(
        tex.contains("Paper & 3.25 (2.00--4.00) & 12.00 (8.00--20.00)")
            && tex.contains("Synthetic &")
    );

    let p = |level| {
        let pair = [("method", "dvc"), ("against", "gap-linear"), ("feature", "rmssd")];
        number(&tests, &[&pair[..], &[("level", level)]].concat(), "p")
    };
    let marked = ["0.1", "0.3"].into_iter().filter(|level| p(level) < 0.05).count();
    assert!(marked > 0 && tex.matches("dagger").count() == marked);
    let (svg, behind) = (scratch.read("out/figure2.svg"), scratch.table("out/figure2.csv"));
    assert_eq!(number(&behind, &[("method", "dvc"), ("level", "0.3")], "p_pair"), p("0.3"));
    assert_eq!(svg.matches(">*<").count(), marked);
    assert!(behind.len() == 4 && svg.contains("Published") && !svg.contains("Textbook"));
    assert!(svg.contains("Synthetic data") && svg.contains("width=\"85mm\""));
    let page = scratch.read("out/index.html");
    assert!(page.contains("&lt;b&gt;5%") && !page.contains("<b>5%") && !tex.contains("\\input"));
    assert!(page.contains("caption and text") && page.contains("Figure 1 is a diagram"));
}

#[test]
fn a_finished_run_is_reused_until_its_config_changes_and_earlier_items_stay() {
    let scratch = own_paper(ITEMS);
    scratch.call("run mine/study.toml").ok();
    scratch.call("figure mine 2 --out out").ok().says("reusing the run in results");
    assert!(!scratch.path("out/runs").exists() && !scratch.path("out/table1.tex").exists());
    let figure = scratch.read("out/figure2.svg");

    scratch
        .write("mine/study.toml", scratch.read("mine/study.toml").replace("seed = 1", "seed = 2"));
    assert!(!scratch.call("figure mine table1 --out out").ok().stderr.contains("reusing"));
    scratch.call("figure mine table1 --out out").ok().says("reusing the run in out");
    let page = scratch.read("out/index.html");
    assert!(
        scratch.read("out/figure2.svg") == figure
            && page.contains(&figure)
            && page.contains("table1.tex")
    );

    scratch.call("figure kamata2018 2 --out out").fails().says("holds the figures of mine");
    scratch.call("figure mine --out mine").fails().says("never overwritten");
}

#[test]
fn a_mistake_in_the_items_is_named_with_its_line_before_any_work() {
    for (right, wrong, message) in [
        ("y = \"median\"", "y = 'medain'", "items.toml:21: unknown column `medain`"),
        ("level = 0.1 }", "levle = 0.1 }", "items.toml:13: unknown column `levle`"),
        ("take = \"p\"", "take = 'pp'", "items.toml:8: unknown column `pp`"),
        ("[\"pair\"]", "['pairs']", "items.toml:14: unknown test `pairs`"),
        ("\"Table 1\"", "'Table 2'", "items.toml:31: unknown table of paper.toml `Table 2`"),
        ("rows = [\"method\"]", "rows = ['methd']", "items.toml:32: unknown column `methd`"),
        ("across = [\"level\"]", "", "items.toml:30: several values fall in one place"),
        ("crosses", "colours = { dvc = 'red' }\ncrosses", "items.toml:22: `red` is no colour"),
    ] {
        let scratch = own_paper(&ITEMS.replacen(right, wrong, 1));
        scratch.call("figure mine --out out").fails().says(message);
        assert!(!scratch.path("out").exists(), "work began despite {wrong}");
    }
}

#[test]
fn a_missed_beat_disturbs_the_features_for_one_window() {
    let scratch = Scratch::new();
    scratch.call("figure kamata2018 2 --out out").ok().says("runs on synthetic data");
    let rows = scratch.table("out/figure2.csv");
    let rmssd = |method: &'static str| {
        rows.iter().filter(move |row| row["feature"] == "rmssd" && row["method"] == method)
    };
    let mut disturbed = 0;
    for (clean, damaged) in rmssd("clean").zip(rmssd("none")) {
        let [end, loss] = ["end_s", "loss_s"].map(|column| clean[column].parse::<f64>().unwrap());
        if !(-3.0..183.0).contains(&(end - loss)) {
            assert_eq!(clean["value"], damaged["value"]);
        }
        disturbed += usize::from(clean["value"] != damaged["value"]);
    }
    // A window ends every 2 s.
    assert!((88..=92).contains(&disturbed), "{disturbed}");
}

#[test]
fn the_picture_of_the_losses_spares_the_ends_and_moves_the_burst() {
    let scratch = Scratch::new();
    scratch.call("figure cajal2022 1 --out out").ok();
    let rows = scratch.table("out/figure1.csv");
    let beats = |degradation: &str, repeat: &str, fate: &str| -> Vec<u32> {
        let own = rows.iter().filter(|row| {
            [&row["degradation"], &row["repeat"], &row["fate"]] == [degradation, repeat, fate]
        });
        own.map(|row| row["beat"].parse().unwrap()).collect()
    };
    assert_eq!(rows.len(), 2 * 10 * 40);
    assert_eq!(beats("scattered", "1", "spared"), [1, 2, 3, 37, 38, 39, 40]);
    let (first, last) = (beats("burst", "1", "lost"), beats("burst", "10", "lost"));
    assert!(first.windows(2).all(|pair| pair[1] == pair[0] + 1) && first.last() < last.first());
}

/// Compiles the tables in one document whose text is 18 cm wide, and returns the log.
fn compile(scratch: &Scratch, folder: &str) -> String {
    let files = scratch.path(folder).read_dir().unwrap().map(|entry| entry.unwrap().path());
    let tables: Vec<PathBuf> =
        files.filter(|path| path.extension().is_some_and(|e| e == "tex")).collect();
    let inputs: String =
        tables.iter().map(|path| format!("\\input{{{}}}\\clearpage\n", path.display())).collect();
    let start = "\\documentclass{article}\\usepackage{booktabs}\\textwidth=18cm\\textheight=24cm";
    scratch
        .write("all.tex", format!("{start}\\begin{{document}}Tables\n{inputs}\\end{{document}}"));
    let output = std::process::Command::new("pdflatex")
        .args(["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "all.tex"])
        .current_dir(scratch.path(""))
        .output()
        .unwrap();
    let log = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(output.status.success(), "{log}");
    log
}

#[test]
#[ignore = "needs LaTeX"]
fn tables_compile_whatever_their_text() {
    let scratch = own_paper(ITEMS);
    scratch.call("figure mine --out out").ok();
    compile(&scratch, "out");
    assert_eq!(scratch.read("all.aux").matches("\\contentsline {table}").count(), 1);
    assert!(scratch.path("out/runs/study-synthetic/tables").read_dir().unwrap().count() > 0);
    compile(&scratch, "out/runs/study-synthetic/tables");
}

fn all_five(data: &str, is_synthetic: bool) {
    for (paper, figures, tables) in PAPERS {
        let scratch = Scratch::new();
        let mut command = scratch.command(&["figure", paper, "--out", "out"]);
        Ran::of(command.env("RRBENCH_DATA", data)).ok();
        let is_synthetic = is_synthetic || paper == "mejia2022";
        for stem in stems(figures, &[]) {
            let svg = scratch.read(&format!("out/{stem}.svg"));
            assert_eq!(svg.contains("Synthetic data"), is_synthetic, "{paper} {stem}");
            assert!(
                !svg.contains("(ours)") && !scratch.table(&format!("out/{stem}.csv")).is_empty()
            );
            assert!(
                ["pdf", "png"]
                    .iter()
                    .all(|format| scratch.path(&format!("out/{stem}.{format}")).is_file())
            );
        }
        for stem in stems(&[], tables) {
            let values = scratch.table(&format!("out/{stem}.csv"));
            assert!(
                !values.is_empty() && values.iter().all(|row| !row["ours"].is_empty()),
                "{paper} {stem}"
            );
            assert_eq!(
                scratch.read(&format!("out/{stem}.tex")).contains("Synthetic"),
                is_synthetic
            );
        }
        let log = compile(&scratch, "out");
        assert!(!log.contains("Overfull") && !log.contains("too large"), "{log}");
        for run in scratch.path("out/runs").read_dir().unwrap() {
            let name = run.unwrap().file_name().into_string().unwrap();
            let verdicts = scratch.table(&format!("out/runs/{name}/paper.csv"));
            assert!(verdicts.iter().all(|row| row["on_published"] != "does not hold"), "{name}");
        }
    }
}

#[test]
#[ignore = "needs LaTeX, and a release build to be quick"]
fn all_43_items_come_out_offline() {
    all_five("nowhere", true);
}

#[test]
#[ignore = "needs real data and LaTeX"]
fn all_43_items_come_out_of_the_real_data() {
    all_five(&required("RRBENCH_DATA"), false);
}
