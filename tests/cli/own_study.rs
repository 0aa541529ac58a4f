//! Studies on a user's own recordings, losses and corrector, and `rrbench init`.

use crate::support::{Ran, Row, Scratch, heart, listed, rows};

const HEAD: &str = "features = ['rmssd']\nwindows = { length = 60, step = 60 }\n";
const CLEAN: &str = "[[dataset]]\npath = 'clean'\n";
const LOSS: &str = "[[degradation]]\nname = 'bernoulli'\nlevels = [0.1]\n";
const METHODS: &str = "[[method]]\nname = 'none'\n[[method]]\nname = 'gap-linear'\n";

/// Four clean recordings of two subjects in `study/clean`.
fn with_recordings() -> Scratch {
    let scratch = Scratch::new();
    for seed in 0..4 {
        scratch.write(&format!("study/clean/{seed}.txt"), listed(&heart(400, seed)));
    }
    let table = "file,subject,state\n0,a,rest\n1,a,task\n2,b,rest\n3,b,task\n";
    scratch.write("study/clean/subjects.csv", table);
    scratch
}

fn run(scratch: &Scratch, config: &[&str], more: &[&str]) -> Ran {
    scratch.write("study/s.toml", config.concat());
    scratch.run(&[&["run", "study/s.toml", "--out", "out"], more].concat())
}

fn summary(scratch: &Scratch, method: &str, column: &str) -> f64 {
    let is_it = |row: &Row| row["method"] == method && row["feature"] == "rmssd";
    rows(&scratch.read("out/summary.csv")).into_iter().find(is_it).unwrap()[column].parse().unwrap()
}

#[test]
fn init_writes_a_config_that_runs_on_a_folder_and_never_overwrites() {
    let scratch = with_recordings();
    scratch.run(&["init"]).ok().says("rrbench run study.toml");
    scratch.run(&["check", "study.toml"]).ok();
    let ran =
        scratch.run(&["run", "study.toml", "--dataset", "study/clean", "--repeats", "1"]).ok();
    assert!(ran.stdout.contains("2 subjects"), "{}", ran.stdout);

    scratch.write("study.toml", "mine").run(&["init"]).fails().says("already exists");
    assert_eq!(scratch.read("study.toml"), "mine");
}

#[test]
fn the_starters_commented_entries_and_the_built_in_files_are_valid() {
    let scratch = with_recordings();
    scratch
        .write("study/wrist/a.txt", listed(&[heart(50, 1), vec![4000.0], heart(50, 2)].concat()));
    scratch.run(&["init", "study"]).ok();
    scratch.run(&["init", "study", "--from", "template.py"]).ok();
    let is_setting = |line: &str| line.starts_with("# [[") || line.contains(" = ");
    let starter = scratch.read("study/study.toml");
    let all = starter.lines().map(|l| if is_setting(l) { l.trim_start_matches("# ") } else { l });
    scratch.write("study/all.toml", all.collect::<Vec<_>>().join("\n"));
    // `check` looks for the interpreter, and does not start it.
    scratch.write("bin/python3", "");
    Ran::of(scratch.command(&["check", "study/all.toml"]).env("PATH", scratch.path("bin"))).ok();

    scratch.run(&["init", "dvc_vs_interp"]).ok();
    assert_eq!(
        scratch.read("dvc_vs_interp.toml"),
        include_str!("../../configs/dvc_vs_interp.toml")
    );
    scratch.run(&["init", "--from", "dvc_vs_intrp"]).fails().says("did you mean `dvc_vs_interp`");
}

#[test]
fn a_config_saved_on_windows_gives_the_same_numbers() {
    let scratch = with_recordings();
    let config = ["# Müller's study\n", HEAD, CLEAN, LOSS, METHODS].concat().replace('\n', "\r\n");
    let marked = format!("\u{feff}{config}");
    let saved: [Vec<u8>; 4] = [
        config.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.into(),
        config.chars().map(|c| c as u8).collect(),
    ];
    let summaries = saved.map(|bytes| {
        scratch
            .write("study/s.toml", bytes)
            .run(&["run", "study/s.toml", "--out", "out", "--fresh"])
            .ok();
        scratch.read("out/summary.csv")
    });
    assert!(summaries.iter().all(|summary| *summary == summaries[0]));
}

#[test]
fn an_unreadable_recording_stops_the_study_and_is_named() {
    let scratch = with_recordings();
    scratch.write("study/clean/2.txt", "800\n810\noops\n");
    run(&scratch, &[HEAD, CLEAN, LOSS, METHODS], &[]).fails().says("2.txt:3: `oops`");
}

#[test]
fn a_wearables_losses_are_replayed() {
    let scratch = with_recordings();
    let config = [HEAD, CLEAN, "[[degradation]]\nname = 'replay'\npath = 'wrist.txt'\n", METHODS];
    scratch.write("study/wrist.txt", listed(&heart(100, 9)));
    run(&scratch, &config, &[]).fails().says("s.toml:7: ").says("no gaps or lost beats");

    scratch.write("study/wrist.txt", listed(&[heart(20, 9), vec![1650.0]].concat().repeat(5)));
    run(&scratch, &config, &[]).ok();
    assert!(
        summary(&scratch, "none", "mape") > 100.0 && summary(&scratch, "gap-linear", "mape") < 10.0
    );
}

#[test]
fn a_device_is_scored_against_its_reference() {
    let scratch = Scratch::new();
    let strap = heart(500, 1);
    let mut wrist = strap[40..460].to_vec();
    for index in (30..400).step_by(30).rev() {
        wrist[index] += wrist.remove(index + 1);
    }
    scratch.write("study/strap.txt", listed(&strap)).write("study/wrist.txt", listed(&wrist));
    let paired = "[[dataset]]\nname = 'paired'\n\
                  pairs = [{ subject = 'a', reference = 'strap.txt', device = 'wrist.txt' }]\n";
    run(&scratch, &[HEAD, paired, "[[degradation]]\nname = 'none'\n", METHODS], &[]).ok();
    assert!(
        summary(&scratch, "none", "mape") > 100.0 && summary(&scratch, "gap-linear", "mape") < 10.0
    );
    let lag = strap[..40].iter().sum::<f64>() / 1e3;
    assert!(scratch.read("out/report.html").contains(&format!("moved by {lag:.2} s")));
}

#[cfg(unix)]
#[test]
fn a_program_is_scored_like_any_method_and_its_failures_are_counted() {
    use crate::command::script;
    let scratch = with_recordings();
    let mine = "[[method]]\nname = 'command'\nlabel = 'mine'\ncommand = ['sh', 'my.sh']\n";
    let config = ["repeats = 3\n", HEAD, CLEAN, LOSS, METHODS, mine, crate::gate::NO_TIMEOUT];
    scratch.write("study/my.sh", script("echo $$ >>pids; same"));
    run(&scratch, &config, &["--threads", "2"]).ok();
    assert_eq!(summary(&scratch, "mine", "mape"), summary(&scratch, "none", "mape"));
    let pids = scratch.read("study/pids");
    assert!(pids.lines().collect::<std::collections::HashSet<_>>().len() <= 2, "{pids}");

    let body = r#"case $request in *[02468],\"time_s*) crash 'even seed' ;; *) same ;; esac"#;
    scratch.write("study/my.sh", script(body));
    run(&scratch, &config, &[]).ok().says("mine failed").says("even seed");
    let failed = summary(&scratch, "mine", "failed");
    assert!(0.0 < failed && failed < summary(&scratch, "none", "n"));
    assert_eq!(summary(&scratch, "none", "failed"), 0.0);
}
