//! The `command` method. These tests need `python3`, without any package.

use crate::support::{Ran, Scratch, assert_near, heart, in_repository, lines, listed, required};

/// Runs `body` for each request, which is in `r`; `say(...)` answers it.
pub fn script(body: &str) -> String {
    format!(
        "import json, os, subprocess, sys, time\n\
         def say(**changes): print(json.dumps({{**r, **changes}}))\n\
         for line in sys.stdin:\n    r = json.loads(line)\n    {body}\n"
    )
}

fn correct(scratch: &Scratch, settings: &[&str], program: &[&str]) -> Ran {
    scratch
        .run(&[&["correct", "in.txt", "--method", "command"], settings, &["--"], program].concat())
}

fn with_script(body: &str, settings: &[&str]) -> (Ran, Scratch) {
    let scratch = Scratch::new();
    scratch.write("in.txt", lines("B")).write("my.py", script(body));
    (correct(&scratch, settings, &["python3", "my.py"]), scratch)
}

#[test]
fn the_template_fills_gaps_and_takes_options() {
    let scratch = Scratch::new();
    scratch.write("in.txt", lines("B 2400 B NaN B"));
    let program = ["python3", &in_repository("examples/template.py")];
    let ran = correct(&scratch, &[], &program).ok().says("changed 1 of 121 intervals, estimated 4");
    assert_eq!((ran.rows().len(), ran.gaps().len()), (124, 0));
    assert_eq!(correct(&scratch, &["--set", "options={max_gap=2}"], &program).ok().gaps(), [40]);
}

#[test]
#[ignore = "needs Python with NeuroKit2"]
fn neurokit_restores_a_missed_beat() {
    let scratch = Scratch::new();
    let mut ms = heart(200, 1);
    let total: f64 = ms.iter().sum();
    ms[100] += ms.remove(101);
    scratch.write("in.txt", listed(&ms));
    let program = [&*required("RRBENCH_PYTHON"), &in_repository("examples/neurokit_fixpeaks.py")];
    let fixed = correct(&scratch, &[], &program).ok().numbers("rr_ms");
    assert_eq!(fixed.len(), 200);
    assert_near(fixed.iter().sum(), total, 0.01);
}

#[test]
fn a_crash_a_hang_or_nonsense_fails_with_its_cause() {
    for (body, cause) in [
        ("1 / 0", "ended without an answer (exit status: 1): ZeroDivisionError"),
        ("print('loading...')", "`loading...` is not valid"),
        ("say(rr_ms=[float('nan')] * 40)", "every number must be finite"),
        ("say(rr_ms=r['rr_ms'][1:])", "40 times and 39 intervals"),
        ("say(rr_ms=[-800] * 40)", "is not positive"),
        ("say(time_s=r['time_s'][::-1])", "starts before the previous one ends"),
        ("say(rr_ms=[ms / 1000 for ms in r['rr_ms']])", "another unit"),
        ("say(time_s=[1000 * t for t in r['time_s']])", "outside the recording"),
        ("say(id=r['id'] ^ 1)", "id is not the request's"),
        ("say(error='too short')", "declined: too short"),
    ] {
        assert_eq!(with_script(body, &[]).0.fails().says(cause).stdout, "");
    }
    with_script("time.sleep(600)", &["--set", "timeout=0.3"]).0.fails().says("timeout of 0.3 s");
}

#[test]
fn rounded_times_make_no_gaps_and_origins_are_not_taken_on_trust() {
    let body = "r['rr_ms'][5:7] = [809.6, 790.4]; say(origin=['measured'] * 40)";
    let ran = with_script(body, &[]).0.ok().says("changed 2 of 40 intervals, estimated 2");
    assert_eq!(ran.gaps(), []);
}

#[test]
fn arguments_reach_the_program_without_a_shell() {
    let scratch = Scratch::new();
    scratch.write("in.txt", lines("B")).write("my.py", script("say(error=sys.argv[1])"));
    correct(&scratch, &[], &["python3", "my.py", "$HOME; *"]).fails().says("declined: $HOME; *");
    correct(&scratch, &[], &["python3 my.py"]).fails().says("no shell splits it");
}

#[test]
fn one_program_serves_many_recordings_and_is_replaced_after_a_crash() {
    let scratch = Scratch::new();
    let body = "print(os.getpid(), file=open('pids', 'a')); assert len(r['rr_ms']) > 1; \
                say(draws=[r] * 19)";
    scratch.write("my.py", script(body));
    for (name, values) in [("a", "B"), ("b", "B"), ("c", "800"), ("d", "B")] {
        scratch.write(&format!("in/{name}.txt"), lines(values));
    }
    let ran = scratch.run(&["features", "in", "--method", "command", "--", "python3", "my.py"]);
    assert_eq!(ran.fails().says("1 of 4 files failed").row("mean_rr")["low"], "801.25");
    let pids = scratch.read("pids");
    let pids: Vec<&str> = pids.lines().collect();
    assert!(pids[0] == pids[2] && pids[2] != pids[3], "{pids:?}");
}

#[cfg(target_os = "linux")]
mod lifetime {
    use std::time::Duration;

    use super::*;

    /// Starts a child of its own, and writes down both process numbers.
    const FAMILY: &str = "c = subprocess.Popen(['sleep', '100']); \
                          print(os.getpid(), c.pid, file=open('part', 'w'), flush=True); \
                          os.rename('part', 'pids')";

    fn eventually(what: &str, condition: impl Fn() -> bool) {
        let wait = |_| {
            std::thread::sleep(Duration::from_millis(20));
            condition()
        };
        assert!((0..1500).any(wait), "{what}");
    }

    fn assert_family_ends(scratch: &Scratch) {
        for pid in scratch.read("pids").split_whitespace() {
            let status = || std::fs::read_to_string(format!("/proc/{pid}/stat"));
            eventually("a child lives on", || status().map_or(true, |text| text.contains(") Z ")));
        }
    }

    #[test]
    fn no_child_outlives_a_run() {
        let (ran, scratch) = with_script(&format!("{FAMILY}; say(); time.sleep(100)"), &[]);
        ran.ok();
        assert_family_ends(&scratch);
    }

    #[test]
    fn no_child_outlives_a_run_that_is_killed() {
        let scratch = Scratch::new();
        scratch
            .write("in.txt", lines("B"))
            .write("my.py", script(&format!("{FAMILY}; time.sleep(100)")));
        let mut command = std::process::Command::new(crate::support::PROGRAM);
        command.args(["correct", "in.txt", "--method", "command", "--", "python3", "my.py"]);
        let mut run = command.current_dir(scratch.path("")).spawn().unwrap();
        eventually("the program never started", || scratch.path("pids").exists());
        run.kill().unwrap();
        run.wait().unwrap();
        assert_family_ends(&scratch);
    }
}
