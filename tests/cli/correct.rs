//! `rrbench correct`

use crate::support::{Scratch, assert_near, heart, lines, listed, piped, rows};

#[test]
fn none_changes_nothing_and_says_what_it_assumed() {
    let ran = piped("correct - --method none", "9000\n800\n810.5\n").ok();
    let expected =
        "time_s,rr_ms,origin\n9,9000,measured\n9.8,800,measured\n10.6105,810.5,measured\n";
    assert_eq!(ran.stdout, expected);
    ran.says("standard input: read as delimited text: column 1 holds intervals in ms, assumed")
        .says("3 intervals, 0 gaps, 1 value over 3 s");
}

#[test]
fn a_minute_without_beats_stays_a_gap() {
    let ran = piped("correct -", &lines("B 60000 B")).ok();
    assert_eq!((ran.rows().len(), ran.gaps()), (80, vec![40]));
    assert!(!ran.stdout.contains("estimated"));
}

#[test]
fn extra_and_ectopic_beats_are_mended_without_moving_the_clock() {
    let ran = piped("correct -", &lines("B 300 500 B 560 1040 800")).ok();
    assert_eq!(ran.rows().len(), 84);
    assert_near(ran.numbers("rr_ms").iter().sum(), 67_300.0, 1e-3);
    ran.says("changed 4 of 85 intervals").says("1 extra beat removed, 1 early or late beat moved");
}

#[test]
fn beats_out_of_order_are_named_and_give_no_empty_interval() {
    let ran = piped("correct -", &lines("0 0.8 1.6 1.6 2.4 2.3 3.2")).ok().says("lines 4 and 6");
    assert_eq!(ran.numbers("rr_ms"), [800.0; 4]);
}

#[test]
fn sample_numbers_are_read_at_the_given_rate() {
    let ran =
        piped("correct - --rate 500", &lines("0 400 805 1200")).ok().says("samples at 500 Hz");
    assert_eq!(ran.numbers("rr_ms"), [800.0, 810.0, 790.0]);
}

#[test]
fn an_option_that_the_method_does_not_use_is_refused() {
    for (arguments, message) in [
        ("--method linear --set draws=5", "unknown key `draws`"),
        ("--method none --set max_gap=5", "takes none"),
        ("--method linear --seed 2", "remove --seed"),
        ("--method linear --draws 2", "linear gave 1 draw"),
        ("--method linear -- python3", "runs no program"),
        ("--method lineer", "did you mean `linear`"),
        ("--method lwpls(past=2", "not of the form NAME(KEY=VALUE"),
        ("--method lwpls(past)", "not of the form NAME(KEY=VALUE"),
        ("--method lwpls(psat=2)", "did you mean `past`"),
        ("--method lwpls(past=2) --set past=3", "past is given twice"),
        ("--method lipponen-neurokit --set max_gap=5", "has no max_gap"),
        ("--method malik --set longer=20", "for 20% write 0.2"),
        ("--set max_gap=-1", "max_gap = -1 is not between"),
        ("--set max_gap", "write KEY=VALUE"),
        ("--method heart-timing", "rrbench features"),
        ("--unit samples", "needs a rate"),
    ] {
        let ran = piped(&format!("correct - {arguments}"), &lines("B")).fails().says(message);
        assert_eq!(ran.stdout, "");
    }
}

#[test]
fn parameters_and_the_seed_reach_the_method() {
    let input = listed(&[heart(60, 1), vec![4100.0], heart(60, 2)].concat());
    let run = |arguments| piped(arguments, &input).ok();
    assert_eq!(run("correct - --set max_gap=2").gaps(), [60]);
    assert_eq!(run("correct -").stdout, run("correct - --seed 1").stdout);
    assert_ne!(run("correct -").stdout, run("correct - --seed 2").stdout);
}

#[test]
fn a_name_or_a_label_stands_for_a_method_with_its_parameters() {
    let input = listed(&[heart(60, 1), vec![1700.0, 250.0], heart(60, 2), vec![1640.0]].concat());
    let run = |method: &str| piped(&format!("correct - --method {method}"), &input).ok().stdout;
    for (short, name, settings) in [
        ("outlier-gesd", "outlier", "detector=gesd replacement=pchip"),
        ("outlier-moving", "outlier", "detector=moving-median replacement=median-5"),
        ("lipponen-neurokit", "lipponen", "preset=neurokit"),
        ("outlier(detector=gesd,replacement=pchip)", "outlier", "detector=gesd replacement=pchip"),
        ("lwpls(buffer=100,past=2)", "lwpls", "buffer=100 past=2"),
    ] {
        let spelled_out = format!("{name} {settings}").replace(' ', " --set ");
        assert_eq!(run(short), run(&spelled_out), "{short}");
        assert_ne!(run(short), run(name), "{short}");
    }
    assert_eq!(run("outlier-median"), run("outlier(detector=median,replacement=linear)"));
}

#[test]
fn every_name_in_a_leaderboard_works_as_a_flag_and_in_a_config() {
    let scratch = Scratch::new();
    let leaderboard = |methods: &str, out: &str| {
        let config = format!(
            r#"features = ["rmssd"]
            segments = {{ clean = false }}
            dataset = [{{ name = "synthetic", size = 2, relaxed = 90, stressed = 90 }}]
            degradation = [{{ name = "bernoulli", levels = [0.1] }}]
            score = [{{ name = "leaderboard" }}]
            method = [{methods}]"#
        );
        scratch.write("c.toml", config).run(&["run", "c.toml", "--out", out]).ok();
        let rows = rows(&scratch.read(&format!("{out}/leaderboard.csv")));
        rows.iter().map(|row| (row["method"].clone(), row["error"].clone())).collect::<Vec<_>>()
    };
    let swept = leaderboard(
        r#"{ name = "outlier-moving" }, { name = "malik", longer = [0.05, 0.3], max_gap = [10] }"#,
        "swept",
    );
    assert_eq!(swept.len(), 3);
    let mut typed = Vec::new();
    for (label, _) in &swept {
        piped(&format!("correct - --method {label}"), &lines("B")).ok();
        typed.push(format!("{{ name = {label:?} }}"));
    }
    assert_eq!(leaderboard(&typed.join(", "), "typed"), swept);
}

#[test]
fn every_rule_mends_lost_false_and_premature_beats_and_leaves_a_minute_open() {
    let input = lines("B 1600 B 200 600 B 500 1100 B 2400 B 60000 B");
    for method in [
        "textbook",
        "lipponen",
        "point-process",
        "kubios-threshold",
        "malik",
        "kamath",
        "karlsson",
        "acar",
        "berntson",
    ] {
        let ran = piped(&format!("correct - --method {method}"), &input).ok();
        assert_eq!((ran.rows().len(), ran.gaps()), (248, vec![208]), "{method}");
        assert!(ran.numbers("rr_ms").iter().all(|ms| (780.0..820.0).contains(ms)), "{method}");
    }
}

#[test]
fn every_form_of_output_reads_back_in() {
    let input =
        listed(&[heart(60, 1), vec![2460.0], heart(30, 2), vec![9e4], heart(30, 3)].concat());
    let again = |text: &str| piped("correct - --method none", text).ok();
    let csv = piped("correct -", &input).ok();
    assert!(csv.stdout.contains("estimated") && csv.gaps().len() == 1);
    let reread = again(&csv.stdout);
    assert_eq!((reread.numbers("rr_ms"), reread.gaps()), (csv.numbers("rr_ms"), csv.gaps()));
    for (before, after) in csv.rows().iter().zip(reread.rows()) {
        assert_eq!(before["origin"], after["origin"]);
        assert_near(after["time_s"].parse().unwrap(), before["time_s"].parse().unwrap(), 1e-5);
    }

    let list = piped("correct - --to ms", &input).ok().says("a plain list hides 1 gap");
    assert_eq!(list.stdout.lines().count(), csv.rows().len());
    assert_near(again(&list.stdout).numbers("rr_ms")[61], csv.numbers("rr_ms")[61], 1e-3);

    let draws = piped("correct - --draws 3", &input).ok();
    assert_eq!(draws.numbers("draw").last(), Some(&3.0));
    assert_eq!(
        again(&draws.stdout).says("in 3 recordings").numbers("rr_ms"),
        draws.numbers("rr_ms")
    );
}

#[test]
fn recordings_in_one_file_are_never_joined() {
    let input = "subject,rr\n=a,800\n=a,810\nb,900\n";
    let rows = piped("correct - --method none", input).ok().rows();
    assert_eq!(rows.iter().map(|row| &row["recording"]).collect::<Vec<_>>(), ["'=a", "'=a", "b"]);
    piped("correct - --to ms", input).fails().says("--recording N");
    assert_eq!(piped("correct - --to ms --recording 2", input).ok().stdout, "900\n");
    piped("correct - --recording 3", input).fails().says("past its last, 2");
}

#[test]
fn a_path_that_is_no_recording_is_named() {
    let scratch = Scratch::new();
    scratch.write("100.hea", "100 0 360 650000\n");
    for (path, message) in
        [("absent.txt", "absent.txt: "), (".", "is a folder"), ("100.hea", ".atr")]
    {
        scratch.run(&["correct", path]).fails().says(message);
    }
}

#[test]
fn the_plot_is_svg_png_or_pdf_by_its_name_and_keeps_text_as_text() {
    let scratch = Scratch::new();
    scratch.write("a&b.txt", lines("B 1600 B 60000 B"));
    for picture in ["p.svg", "p.PNG", "p.pdf"] {
        scratch.run(&["correct", "a&b.txt", "--plot", picture]).ok();
    }
    let svg = scratch.read("p.svg");
    for text in ["a&amp;b.txt", "Before", "After", "Estimated", "Above the scale", "Gap"] {
        assert!(svg.contains(text), "{text}");
    }
    assert!(std::fs::read(scratch.path("p.PNG")).unwrap().starts_with(b"\x89PNG"));
    assert!(std::fs::read(scratch.path("p.pdf")).unwrap().starts_with(b"%PDF"));
    scratch.run(&["correct", "a&b.txt", "--plot", "p.jpg"]).fails().says(".svg, .png or .pdf");
}
