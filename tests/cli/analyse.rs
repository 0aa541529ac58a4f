//! `rrbench analyse`, and the conditions of `features`.

use crate::support::{Ran, Row, Scratch, assert_near, heart, listed, required, rows};

/// Six subjects with 100 s of rest, and then a task in which the intervals are 10% shorter.
pub fn study() -> Scratch {
    let (scratch, mut events) = (Scratch::new(), "Subject;Condition;Start;Duration\n".to_owned());
    for subject in 1..=6 {
        let task = heart(170, subject + 10).into_iter().map(|ms| (0.9 * ms).round());
        let all: Vec<f64> = heart(125, subject).into_iter().chain(task).collect();
        scratch.write(&format!("in/p{subject}.txt"), listed(&all));
        events += &format!("P{subject};rest;0;100\nP{subject};task;110;100\n");
    }
    scratch.write("events.csv", events);
    scratch
}

pub fn analyse(scratch: &Scratch, more: &str) -> Ran {
    let arguments = format!("analyse in --events events.csv --features mean_rr,rmssd {more}");
    scratch.run(&arguments.split(' ').collect::<Vec<_>>())
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[test]
fn conditions_are_compared_within_subjects_in_the_same_bytes_on_any_number_of_threads() {
    let scratch = study();
    analyse(&scratch, "--out a --threads 1").ok();
    analyse(&scratch, "--out b --threads 3").ok();
    for file in
        ["features.csv", "comparisons.csv", "manifest.json", "report.html", "recordings/1-1.html"]
    {
        assert_eq!(
            scratch.read(&format!("a/{file}")),
            scratch.read(&format!("b/{file}")),
            "{file}"
        );
    }
    let features = scratch.read("a/features.csv");
    assert!(features.starts_with(
        "subject,file,condition,start_s,end_s,beats,missing_share,longest_gap,quality,mean_rr,mean_rr_low,"
    ));
    let (features, comparisons) = (rows(&features), rows(&scratch.read("a/comparisons.csv")));
    assert!(features.len() == 12 && features.iter().all(|row| row["quality"] == "good"));
    let change = |pair: &[Row]| number(&pair[1], "mean_rr") - number(&pair[0], "mean_rr");
    let by_hand = features.chunks(2).map(change).sum::<f64>() / 6.0;
    let own = &comparisons[0];
    assert_eq!(
        [&own["feature"], &own["a"], &own["b"], &own["n"]],
        ["mean_rr", "rest", "task", "6"]
    );
    assert_near(number(own, "difference"), by_hand, 1e-4);
    assert_near(by_hand, -82.0, 3.0);
    assert!(number(own, "p_adjusted") < 0.001 && number(own, "high") < -75.0);
}

#[test]
fn a_bad_file_and_an_event_of_nobody_are_named_and_the_rest_is_analysed() {
    let scratch = study();
    let events = scratch.read("events.csv") + "P7;rest;0;100\nP9;rest;0;100\n";
    scratch.write("in/p7.txt", "800\n810\n790\noops\n805\n").write("events.csv", events);
    analyse(&scratch, "--out a").says("p7.txt:4").says("P9");
    assert_eq!(rows(&scratch.read("a/features.csv")).len(), 12);
    assert!(scratch.read("a/report.html").contains("p7.txt:4"));
}

#[test]
fn only_an_earlier_analysis_is_replaced() {
    let scratch = study();
    scratch.write("mine/report.html", "mine");
    analyse(&scratch, "--out mine").fails();
    assert_eq!(scratch.read("mine/report.html"), "mine");
    analyse(&scratch, "--out a").ok();
    scratch.write("a/notes.txt", "mine");
    analyse(&scratch, "--out a --window 50").ok();
    assert_eq!(rows(&scratch.read("a/features.csv")).len(), 24);
    assert_eq!(scratch.read("a/notes.txt"), "mine");
}

#[test]
fn windows_stay_inside_a_condition_and_time_lost_at_its_edge_is_missing() {
    let scratch = Scratch::new();
    scratch.write("a.txt", listed(&[1000.0; 200]));
    scratch.write("e.csv", "subject,condition,start,end\na,late,150,250\na,early,10,115\n");
    let run = |more: &[&str]| {
        let usual = ["features", "a.txt", "--events", "e.csv", "--wide", "--method", "none"];
        scratch.run(&[&usual, more].concat()).ok()
    };
    assert_eq!(run(&["--window", "50"]).numbers("end_s"), [60.0, 110.0, 200.0, 250.0]);
    let missing = run(&[]).numbers("missing_share");
    assert_near(missing[0], 0.0, 1e-9);
    assert_near(missing[1], 50.0, 1.5);
}

const NAME: &str = "</script><img src=x onerror=alert(1)>";

#[test]
fn names_stay_text_in_every_page_and_table() {
    let scratch = study();
    let events = scratch.read("events.csv").replace("rest", NAME).replace("task", "=1+1");
    analyse(scratch.write("events.csv", events), "--out a").ok();
    for file in ["report.html", "recordings/1-1.html", "figures/paired.svg"] {
        let text = scratch.read(&format!("a/{file}"));
        assert!(!text.contains("<img") && text.contains("onerror"), "{file}");
    }
    assert_eq!(rows(&scratch.read("a/comparisons.csv"))[0]["b"], "'=1+1");
}

#[test]
#[ignore = "needs Chromium"]
fn the_tachogram_zooms_and_pans_in_a_browser() {
    let scratch = study();
    analyse(&scratch, "--out a").ok();
    let user = r#"<script>
        const canvas = document.getElementById("before"), box = canvas.getBoundingClientRect();
        const at = (share) => ({ clientX: box.left + share * box.width, cancelable: true });
        const seen = [], look = () => seen.push([...view, canvas.toDataURL().length]);
        look();
        for (let k = 0; k < 5; k++) canvas.dispatchEvent(new WheelEvent("wheel", { ...at(0.5), deltaY: -1 }));
        look();
        canvas.dispatchEvent(new PointerEvent("pointerdown", at(0.7)));
        canvas.dispatchEvent(new PointerEvent("pointermove", at(0.3)));
        look();
        document.getElementById("reset").click();
        look();
        document.title = JSON.stringify(seen);
    </script>"#;
    scratch.write("page.html", scratch.read("a/recordings/1-1.html") + user);
    let output = std::process::Command::new("chromium")
        .args([
            "--headless",
            "--no-sandbox",
            "--disable-gpu",
            "--disable-background-networking",
            "--dump-dom",
        ])
        .arg(format!("--user-data-dir={}", scratch.path("profile").display()))
        .arg(format!("file://{}", scratch.path("page.html").display()))
        .output()
        .unwrap();
    let page = String::from_utf8(output.stdout).unwrap();
    let title = page.split_once("<title>").unwrap().1.split_once('<').unwrap().0;
    let [whole, near, moved, again]: [[f64; 3]; 4] = serde_json::from_str(title).unwrap();
    let length = |[from, to, _]: [f64; 3]| to - from;
    assert_near(length(whole) / length(near), 1.3f64.powi(5), 1e-6);
    assert_near(length(moved), length(near), 1e-6);
    assert!(moved[0] > near[0] + 0.3 * length(near) && near[2] != whole[2] && again == whole);
}

#[test]
#[ignore = "needs real data"]
fn the_kubios_preset_gives_the_values_of_a_kubios_report() {
    let path = format!("{}/kubios_report.txt", required("RRBENCH_SAMPLES"));
    let own = ["--preset", "kubios", "--detrend", "256", "--spectrum", "segment=256"];
    let ran = Scratch::new().run(&[&["features", &path][..], &own].concat()).ok();
    for (feature, theirs, share) in [
        ("sdnn", 71.4176, 0.01),
        ("rmssd", 58.3838, 0.01),
        ("sd1", 41.3127, 0.01),
        ("sd2", 92.1512, 0.01),
        ("apen", 1.2222, 0.01),
        ("sampen", 1.3886, 0.01),
        ("lf", 3377.54, 0.05),
        ("hf", 1536.86, 0.05),
        ("dfa_alpha1", 1.2178, 0.01),
        ("dfa_alpha2", 0.1351, 0.01),
    ] {
        assert_near(ran.value(feature), theirs, share * theirs);
    }
}
