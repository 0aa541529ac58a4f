//! What a report opens with, how its figures are drawn, and `report`'s options.

use crate::study::{CONFIG, study};

const ANSWERS: &str = r#"
[names]
bernoulli = "Beats lost <here> & there"

[[answer]]
if = "worst > best and worst.level >= 0.3"
text = "{best.method} errs by {best:3}% at {best.level} under {best.degradation}, in {rows} rows."
otherwise = "Wrong branch."
values.best = { from = "summary", take = "mape", where = { feature = "rmssd" }, reduce = "min" }
values.worst = { from = "summary", take = "mape", where = { feature = "rmssd" }, reduce = "max" }
values.rows = { from = "summary", where = { feature = "rmssd" } }

[[answer]]
if = "rows < 1"
text = "Wrong branch."
otherwise = "There are rows."
values.rows = { from = "summary" }

[[answer]]
text = "Wrong branch: {absent}."
values.absent = { from = "summary", take = "mape", where = { method = "absent" } }

[[figure]]
name = "f1"
from = "classification"
x = "level"
y = "f1"
"#;

fn with_answers() -> String {
    format!("question = 'Which is best?'\nlead = {{ figure = 'f1' }}\n{CONFIG}{ANSWERS}")
}

#[test]
fn a_report_and_the_terminal_open_with_an_answer_from_the_tables() {
    let scratch = study(with_answers());
    let ran = scratch.call("run study.toml --out out").ok();
    let summary = scratch.table("out/summary.csv");
    let errors = summary.iter().filter(|row| row["feature"] == "rmssd");
    let least = errors.map(|row| row["mape"].parse().unwrap()).fold(f64::INFINITY, f64::min);
    let answer = format!(
        "Gap linear errs by {least:.3}% at 10% under Beats lost <here> & there, in 4 rows. There are rows."
    );
    let said = ran.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(
        said,
        format!("Which is best? Synthetic cohort, 6 subjects {answer} Report: out/report.html")
    );

    let page = scratch.read("out/report.html");
    let opening = &page[page.find("<header>").unwrap()..page.find("</header>").unwrap()];
    let escaped = answer.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let places = ["Which is best?", &escaped, &scratch.read("out/figures/f1_synthetic.svg")]
        .map(|part| opening.find(part).unwrap_or_else(|| panic!("no {part} in {opening}")));
    assert!(places.is_sorted());
}

#[test]
fn a_mistake_in_an_answer_is_refused_before_any_work() {
    for (right, wrong, complaint) in [
        ("{best:3}", "{bset}", "best"),
        ("{best:3}", "{best:many}", "write 0 to 9"),
        ("{best.level}", "{best.levle}", "level"),
        ("{rows} rows", "{rows rows", "is not closed"),
        ("rows < 1", "rows is 1", "is no comparison"),
        ("figure = 'f1'", "figure = 'f2'", "f1"),
        ("figure = 'f1'", "dataset = 'prcp'", "synthetic"),
    ] {
        let scratch = study(with_answers().replace(right, wrong));
        scratch.call("check study.toml").fails().says("study.toml").says(complaint);
    }
}

#[test]
fn figures_name_their_lines_in_words_and_can_go_without_a_title() {
    let scratch = study(CONFIG.replace("name = \"dvc\"", "name = \"none\""));
    scratch.call("run study.toml --out out").ok();
    let svg = scratch.read("out/figures/error_synthetic.svg");
    // Uncorrected errors are hundreds of times the others, so the ticks are powers of ten.
    for text in ["Error", "Gap linear", "No correction", "10", "100", "1000"] {
        assert!(svg.contains(&format!(">{text}</text>")), "{text} in {svg}");
    }
    scratch.call("report out --no-titles").ok();
    let svg = scratch.read("out/figures/error_synthetic.svg");
    assert!(!svg.contains(">Error</text>") && svg.contains(">Synthetic data</text>"));
    assert!(scratch.read("out/report.html").contains("<b>Error. Synthetic cohort. </b>"));
}

#[test]
fn an_export_has_no_link_to_what_it_lacks_and_overwrites_nothing() {
    let scratch = study(CONFIG);
    scratch.call("run study.toml --out all/one").ok();
    let before = scratch.results("all/one");
    scratch.call("report all --export pages").ok();
    assert!(scratch.results("all/one") == before);
    assert_eq!(scratch.results("pages/one").into_keys().collect::<Vec<_>>(), ["report.html"]);
    let page = scratch.read("pages/one/report.html");
    assert!(page.contains("<svg") && page.split("href=\"").skip(1).all(|to| to.starts_with('#')));
    assert!(scratch.read("pages/index.html").contains("href=\"one/report.html\""));
    scratch.call("report all --export pages").fails().says("new or empty folder");
}
