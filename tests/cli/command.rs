//! The `command` method. The correctors are shell scripts, so that the tests need no Python.

use crate::gate::NO_TIMEOUT;
use crate::support::{Ran, Scratch, assert_near, heart, in_repository, lines, listed, required};

/// rrbench waits only briefly for the exit status and the last words of a program whose output has
/// closed. So `crash` writes more words than a pipe holds, which proves that some were read, and
/// keeps its output open until it has exited.
const FUNCTIONS: &str = r#"
same() { printf '%s\n' "$request"; }
edit() { same | sed "$1"; }
say() { printf '%s,%s}\n' "${request%%,*}" "$1"; }
hold() { { : >held; read -r _; } <gate; }
crash() {
    yes "$1" | tr '\n' ' ' | head -c 200000 >&2
    while grep -qsv ') Z ' /proc/$$/stat; do :; done &
    exit 3
}
"#;

/// Runs `body` for each request. `same` answers with the request, `edit` with the request after
/// `sed`, and `say` with its id and the given fields. `hold` waits at a [`crate::gate::Gate`].
pub fn script(body: &str) -> String {
    format!("{FUNCTIONS}while read -r request; do\n{body}\ndone\n")
}

fn arguments<'a>(settings: &[&'a str], program: &[&'a str]) -> Vec<&'a str> {
    let has_timeout = settings.iter().any(|setting| setting.starts_with("timeout="));
    let timeout: &[&str] = if has_timeout { &[] } else { &["--set", NO_TIMEOUT] };
    [&["correct", "in.txt", "--method", "command"], timeout, settings, &["--"], program].concat()
}

fn correct(scratch: &Scratch, settings: &[&str], program: &[&str]) -> Ran {
    scratch.run(&arguments(settings, program))
}

fn with_script(body: &str, settings: &[&str]) -> Ran {
    let scratch = Scratch::new();
    scratch.write("in.txt", lines("B")).write("my.sh", script(body));
    correct(&scratch, settings, &["sh", "my.sh"])
}

#[test]
#[ignore = "needs Python"]
fn the_template_fills_gaps_and_takes_options() {
    let scratch = Scratch::new();
    scratch.write("in.txt", lines("B 2400 B NaN B"));
    let program = [&*required("RRBENCH_PYTHON"), &in_repository("examples/template.py")];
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
        ("echo loading...", "`loading...` is not valid"),
        (r#"say '"time_s":[1],"rr_ms":[NaN]'"#, "every number must be finite"),
        (r#"say '"time_s":[1,2,3],"rr_ms":[800,800]'"#, "3 times and 2 intervals"),
        (r#"say '"time_s":[1],"rr_ms":[-800]'"#, "is not positive"),
        (r#"say '"time_s":[2,1],"rr_ms":[800,800]'"#, "starts before the previous one ends"),
        (r#"say '"time_s":[1,2],"rr_ms":[0.8,0.8]'"#, "another unit"),
        (r#"say '"time_s":[800,1600],"rr_ms":[800,800]'"#, "outside the recording"),
        (r#"edit 's/"id":[0-9]*/"id":0/'"#, "id is not the request's"),
        (r#"say '"error":"too short"'"#, "declined: too short"),
    ] {
        assert_eq!(with_script(body, &[]).fails().says(cause).stdout, "");
    }
    let crashed = with_script("crash 'no memory'", &[]).fails();
    crashed.says("ended without an answer (exit status: 3): ").says("no memory");
    // It waits for the next request without having answered this one.
    with_script(":", &["--set", "timeout=0.3"]).fails().says("timeout of 0.3 s");
}

#[test]
fn rounded_times_make_no_gaps_and_origins_are_not_taken_on_trust() {
    let origins = ["\"measured\""; 40].join(",");
    let body =
        format!(r#"edit 's/\("rr_ms":\[[^,]*\),[^,]*,[^,]*/"origin":[{origins}],\1,809.6,790.4/'"#);
    let ran = with_script(&body, &[]).ok().says("changed 2 of 40 intervals, estimated 2");
    assert!(ran.gaps().is_empty());
}

#[test]
fn arguments_reach_the_program_without_a_shell() {
    let scratch = Scratch::new();
    scratch.write("in.txt", lines("B")).write("my.sh", script(r#"say "\"error\":\"$1\"""#));
    correct(&scratch, &[], &["sh", "my.sh", "$HOME; *"]).fails().says("declined: $HOME; *");
    correct(&scratch, &[], &["sh my.sh"]).fails().says("no shell splits it");
}

#[test]
fn one_program_serves_many_recordings_and_is_replaced_after_a_crash() {
    let scratch = Scratch::new();
    let draws = ["$request"; 19].join(",");
    let body = format!(
        r#"echo $$ >>pids; [ ${{#request}} -gt 200 ] || exit 1; say "\"draws\":[{draws}]""#
    );
    scratch.write("my.sh", script(&body));
    for (name, values) in [("a", "B"), ("b", "B"), ("c", "800"), ("d", "B")] {
        scratch.write(&format!("in/{name}.txt"), lines(values));
    }
    let ran = scratch.call(&format!("features in --method command --set {NO_TIMEOUT} -- sh my.sh"));
    assert_eq!(ran.fails().says("1 of 4 files failed").row("mean_rr")["low"], "801.25");
    let pids = scratch.read("pids");
    let pids: Vec<&str> = pids.lines().collect();
    assert!(pids[0] == pids[2] && pids[2] != pids[3], "{pids:?}");
}

#[cfg(target_os = "linux")]
mod lifetime {
    use super::*;
    use crate::gate::{Gate, wait_until};

    /// A program with a child of its own. While the gate is shut, neither ends unless it is killed.
    fn family(then: &str) -> (Scratch, Gate) {
        let scratch = Scratch::new();
        let body = format!("cat gate >/dev/null & echo $$ $! >pids; {then}; hold");
        scratch.write("in.txt", lines("B")).write("my.sh", script(&body));
        let gate = Gate::new(&scratch);
        (scratch, gate)
    }

    fn assert_family_ends(scratch: &Scratch) {
        let pids = scratch.read("pids");
        assert_eq!(pids.split_whitespace().count(), 2);
        for pid in pids.split_whitespace() {
            let status = || std::fs::read_to_string(format!("/proc/{pid}/stat"));
            wait_until(|| status().map_or(true, |text| text.contains(") Z ")));
        }
    }

    #[test]
    fn no_child_outlives_a_run() {
        let (scratch, _gate) = family("same");
        correct(&scratch, &[], &["sh", "my.sh"]).ok();
        assert_family_ends(&scratch);
    }

    #[test]
    fn no_child_outlives_a_run_that_is_killed() {
        let (scratch, _gate) = family(":");
        let mut run = scratch.start(&arguments(&[], &["sh", "my.sh"]));
        run.wait_for(&scratch.path("held"));
        run.kill("KILL");
        assert_family_ends(&scratch);
    }
}
