//! What the rivals of `posterior` achieve on real recordings of the even-numbered subjects.

use crate::support::{Ran, Scratch, required, rows};

const STUDY: &str = r#"
    features = ["rmssd"]
    degradation = [{ name = "none" }, { name = "bernoulli", levels = [0.05] }]
    method = [{ name = "lipponen" }, { name = "lipponen-neurokit" }, { name = "textbook" }]
    score = [{ name = "changes" }]

    [[dataset]]
    name = "nsr2db"
    subjects = ["*0", "*2", "*4", "*6", "*8"]
    segments = { seconds = 240, per_recording = 4, spread = true }

    [[dataset]]
    name = "gudb"
    subjects = ["*0", "*2", "*4", "*6", "*8"]
    segments = { seconds = 115, max_step = 0.4 }
"#;

#[test]
#[ignore = "needs real data"]
fn lipponen_and_textbook_leave_clean_data_alone_and_mend_lost_beats() {
    let scratch = Scratch::new();
    let mut command = scratch.write("c.toml", STUDY).command(&["run", "c.toml", "--out", "out"]);
    Ran::of(command.env("RRBENCH_DATA", required("RRBENCH_DATA"))).ok();
    let read = |table: &str, column: &str, cell: [&str; 3]| -> f64 {
        let rows = rows(&scratch.read(&format!("out/{table}.csv")));
        let row =
            rows.iter().find(|row| ["dataset", "degradation", "method"].map(|k| &row[k]) == cell);
        row.unwrap()[column].parse().unwrap()
    };
    let error = |cell| read("summary", "median", cell);
    assert!(error(["nsr2db", "none", "lipponen"]) < 0.5);
    assert!(error(["nsr2db", "bernoulli", "lipponen"]) < 8.0);
    assert!(error(["nsr2db", "none", "lipponen-neurokit"]) > 2.0);
    for dataset in ["nsr2db", "gudb"] {
        assert!(error([dataset, "none", "textbook"]) < 0.01, "{dataset}");
        assert!(
            read("changes", "changed_percent", [dataset, "none", "textbook"]) < 0.5,
            "{dataset}"
        );
        assert!(error([dataset, "bernoulli", "textbook"]) < 3.0, "{dataset}");
    }
}
