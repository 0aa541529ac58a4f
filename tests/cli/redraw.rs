//! `rrbench report` on analyses, on folders of several kinds, and on what is no folder of results.

use crate::analyse::{analyse, study};
use crate::study::CONFIG;
use crate::support::{Scratch, rows};

#[test]
fn an_analysis_is_redrawn_whole_without_its_recordings() {
    let scratch = study();
    analyse(&scratch, "--out a --window 50").ok();
    let before = scratch.results("a");
    for folder in ["in", "a/figures", "a/tables"] {
        std::fs::remove_dir_all(scratch.path(folder)).unwrap();
    }
    for page in before.keys().filter(|name| name.ends_with(".html")) {
        std::fs::remove_file(scratch.path("a").join(page)).unwrap();
    }
    assert_eq!(scratch.call("report a --no-titles").ok().stderr, "");
    assert!(scratch.results("a") == before);
}

#[test]
fn the_stored_analysis_is_redrawn_and_loses_nothing() {
    let scratch = Scratch::new();
    let before = scratch.stored("analysis1", "a").results("a");
    scratch.call("report a --export first").ok();
    assert!(scratch.results("a") == before);
    scratch.call("report a").ok().says("other correctors' numbers").says("5 pages of recordings");
    let after = scratch.results("a");
    for (name, bytes) in &before {
        let is_redrawn =
            name.contains("paired") || ["report.html", "manifest.json"].contains(&&**name);
        assert!(is_redrawn || after[name] == *bytes, "{name}");
    }
    assert!(after["first-report.html"] == before["report.html"]);

    // Every paragraph and list item after the opening, and every field of the manifest.
    let (old, new) = (scratch.read("a/first-report.html"), scratch.read("a/report.html"));
    let texts = old.split("<p>").skip(1).chain(old.split("<li>").skip(1));
    let texts: Vec<&str> = texts.filter_map(|rest| Some(rest.split_once('<')?.0)).collect();
    assert!(texts.len() > 25 && texts.iter().all(|text| new.contains(text)));
    assert!(new.contains("7 of 10 windows could be used") && new.contains("recordings/5-1.html"));
    let [old, new] = [&before, &after]
        .map(|all| serde_json::from_slice::<serde_json::Value>(&all["manifest.json"]).unwrap());
    for (key, value) in old.as_object().unwrap().iter().filter(|(key, _)| *key != "files") {
        assert_eq!(new[key], *value, "{key}");
    }

    // The figure's values are those that the release compared.
    let values = rows(&scratch.read("a/figures/paired.csv"));
    let sum = |condition: &str| -> f64 {
        let own = values
            .iter()
            .filter(|row| row["feature"] == "mean_hr" && row["condition"] == condition);
        own.map(|row| row["value"].parse::<f64>().unwrap()).sum()
    };
    let compared = &scratch.table("a/comparisons.csv")[0];
    let [difference, n] = ["difference", "n"].map(|name| compared[name].parse::<f64>().unwrap());
    assert!(((sum("stress") - sum("rest")) / n - difference).abs() < 1e-5);

    scratch.call("report a").ok().says("other correctors' numbers");
    assert!(scratch.results("a") == after);
}

#[test]
fn a_stored_analysis_without_its_page_says_what_it_lacks() {
    let scratch = Scratch::new();
    std::fs::remove_file(scratch.stored("analysis1", "a").path("a/report.html")).unwrap();
    scratch.call("report a").ok().says("lacks the methods paragraph");
    let page = scratch.read("a/report.html");
    assert!(page.contains("lacks the methods paragraph") && page.contains("S09.txt:4"));
    assert!(scratch.path("a/figures/correctors.svg").exists());
}

#[test]
fn a_new_analysis_replaces_the_stored_one() {
    let scratch = study();
    scratch.stored("analysis1", "a").write("a/notes.txt", "mine");
    analyse(&scratch, "--out a").ok();
    analyse(&scratch, "--out b").ok();
    let mut replaced = scratch.results("a");
    assert!(replaced.remove("notes.txt").is_some() && replaced == scratch.results("b"));
}

#[test]
fn a_folder_of_several_is_redrawn_past_a_damaged_one_and_exported() {
    let scratch = study();
    analyse(&scratch, "--out all/people").ok();
    scratch.stored("format1", "all/run").write("all/app/manifest.json", "{}");
    scratch.call("report all --export pages").ok();
    let (index, page) =
        (scratch.read("pages/index.html"), scratch.read("pages/people/report.html"));
    assert!(index.contains("people/report.html") && index.contains("run/report.html"));
    assert!(page.contains("<svg") && page.split("href=\"").skip(1).all(|to| to.starts_with('#')));
    assert_eq!(scratch.results("pages/people").len(), 1);

    std::fs::remove_file(scratch.path("all/people/features.csv")).unwrap();
    scratch.call("report all").fails().says("1 of 2 reports").says("features.csv: is missing");
    assert!(scratch.path("all/run/report.html").exists());
}

#[test]
fn what_cannot_be_redrawn_gets_a_plain_message_and_stays_as_it_is() {
    let scratch = study();
    analyse(&scratch, "--out a").ok();
    scratch.stored("format1", "run").write("app/manifest.json", "[1, 2]");
    for folder in ["in", "app", "nowhere", "events.csv"] {
        scratch.call(&format!("report {folder}")).fails().says("no finished run or analysis");
    }
    let cut: fn(&str) -> String = |text| text[..text.len() / 2].to_owned();
    for (file, damage, complaint) in [
        ("a/manifest.json", cut, "is damaged"),
        ("a/manifest.json", |_| String::new(), "is damaged"),
        ("a/manifest.json", |text| text.replace("\"failed\"", "\"x\""), "is damaged"),
        ("a/manifest.json", |text| text.replace("\"analysis\"", "\"x\""), "upgrade it"),
        ("a/manifest.json", |text| text.replace("\"format\": 1", "\"format\": 9"), "upgrade it"),
        ("a/features.csv", |text| text.replace("good", "doubtful"), "was changed"),
        ("a/comparisons.csv", |text| format!("{text}1,2\n"), "is damaged at line 4"),
        ("run/manifest.json", cut, "is damaged"),
        ("run/manifest.json", |text| text.replace("\"datasets\"", "\"x\""), "is damaged"),
    ] {
        let (folder, whole) = (file.split_once('/').unwrap().0, scratch.read(file));
        let before = scratch.write(file, damage(&whole)).results(folder);
        let ran = scratch.call(&format!("report {folder}")).fails().says(file).says(complaint);
        assert!(!["column", "field", "EOF"].iter().any(|word| ran.stderr.contains(word)));
        assert!(scratch.results(folder) == before);
        scratch.write(file, whole);
    }
}

#[test]
fn a_run_and_an_analysis_keep_out_of_each_others_folders_and_the_users_files() {
    let scratch = study();
    analyse(&scratch, "--out a").ok();
    scratch.stored("format1", "run").write("study.toml", CONFIG);
    scratch.call("run study.toml --out a").fails().says("holds an analysis's results");
    scratch.call("merge a").fails().says("holds an analysis's results");
    analyse(&scratch, "--out run").fails().says("holds a run's results");
    scratch.write("run/tables", "mine").call("report run").fails().says("never overwritten");
    assert_eq!(scratch.read("run/tables"), "mine");
}

#[test]
fn every_figure_and_table_of_either_report_is_linked_in_every_format() {
    let scratch = study();
    analyse(&scratch, "--out a").ok();
    scratch.write("study.toml", CONFIG).call("run study.toml --out run").ok();
    for folder in ["a", "run"] {
        let (files, page) =
            (scratch.results(folder), scratch.read(&format!("{folder}/report.html")));
        for (place, tag, formats) in [
            ("figures/", "<figure", &["svg", "png", "pdf", "csv"][..]),
            ("tables/", "<table", &["tex", "csv"]),
        ] {
            let names: Vec<&String> = files.keys().filter(|name| name.starts_with(place)).collect();
            assert!(names.iter().all(|name| page.contains(&format!("href=\"{name}\""))));
            for format in formats {
                let count = names.iter().filter(|name| name.ends_with(format)).count();
                assert!(count > 0 && count == page.matches(tag).count(), "{folder}: {format}");
            }
        }
    }
    assert!(scratch.read("a/tables/comparisons.tex").contains("\\toprule"));
}

#[test]
fn the_index_groups_the_runs_by_paper_with_the_main_study_first() {
    let scratch = Scratch::new();
    let watch = "B, Sensors 1:2, 2022: the watch.";
    for (folder, name, citation) in [
        ("a", "wearable_gaps", Some(watch)),
        ("b", "cohort_check", None),
        ("c", "lwpls", Some("A, Sensors 1:1, 2018.")),
        ("d", "gap_filling", Some("B, Sensors 1:2, 2022.")),
        ("e", "shootout", None),
        ("f", "mine", None),
    ] {
        let path = format!("all/{folder}/manifest.json");
        let text = scratch.stored("format1", &format!("all/{folder}")).read(&path);
        let mut manifest: serde_json::Value = serde_json::from_str(&text).unwrap();
        manifest["name"] = name.into();
        manifest["paper"] = citation.map_or_else(Default::default, |citation| {
            serde_json::json!({"citation": citation, "simulated": false, "differences": [], "sha256": ""})
        });
        scratch.write(&path, manifest.to_string());
    }
    scratch.call("report all --export pages").ok();
    let index = scratch.read("pages/index.html");
    let folders = |group: &str| -> String {
        group
            .split("/report.html")
            .filter_map(|before| before.chars().last().filter(char::is_ascii_lowercase))
            .collect()
    };
    assert_eq!(index.split("<h2").skip(1).map(folders).collect::<Vec<_>>(), ["f", "eb", "c", "da"]);
}
