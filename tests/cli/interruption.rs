//! Runs that are killed, starved of disk, edited, doubled or sharded.
#![cfg(unix)]

use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::study::{CONFIG, study};
use crate::support::{PROGRAM, Ran, Scratch};

/// Twelve parts, and an unbroken run of them in `whole`.
fn long_study() -> Scratch {
    let config = CONFIG
        .replace("repeats = 2", "repeats = 25")
        .replace("[0.1, 0.3]", "[0.05, 0.1, 0.15, 0.2, 0.25, 0.3]");
    let scratch = study(config.replace("trees = 11", "trees = 3"));
    scratch.call("run study.toml --out whole").ok();
    scratch
}

fn start(scratch: &Scratch, arguments: &str) -> Child {
    let mut command = Command::new(PROGRAM);
    command
        .args(arguments.split(' '))
        .current_dir(scratch.path(""))
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    command.spawn().unwrap()
}

fn parts(scratch: &Scratch) -> Vec<PathBuf> {
    let entries = |folder: PathBuf| {
        folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path())
    };
    let files = entries(scratch.path("out/.rrbench")).flat_map(entries);
    files.filter(|path| path.extension().is_some_and(|extension| extension == "part")).collect()
}

/// Sends `signal` once `reached` holds. False if the run ended first.
fn interrupt(mut child: Child, signal: &str, reached: impl Fn() -> bool) -> bool {
    while !reached() {
        if child.try_wait().unwrap().is_some() {
            return false;
        }
        std::thread::sleep(Duration::from_micros(200));
    }
    Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap();
    !child.wait().unwrap().success()
}

#[test]
fn a_run_killed_at_many_points_ends_with_the_same_bytes() {
    let scratch = long_study();
    let run = || start(&scratch, "run study.toml --out out --threads 1");
    let mut kills = usize::from(interrupt(run(), "KILL", || scratch.path("out/.rrbench").exists()));
    for (count, signal) in (1..=12).zip(["KILL", "INT", "TERM"].iter().cycle()) {
        kills += usize::from(interrupt(run(), signal, || parts(&scratch).len() >= count));
    }
    for stage in [
        "staging/trials.parquet",
        "staging/summary.csv",
        "staging/figures",
        "staging/report.html",
        "ready",
    ] {
        kills += usize::from(interrupt(run(), "KILL", || {
            scratch.path("out/.rrbench").join(stage).exists()
        }));
    }
    assert!(kills >= 5, "only {kills} runs were cut short");
    scratch.call("run study.toml --out out").ok();
    scratch.assert_same_results("whole", "out");
    assert!(parts(&scratch).is_empty());
    scratch.call("run study.toml --out out").ok().says("already holds this run");
}

#[test]
fn stored_parts_are_reused_and_damaged_ones_are_not() {
    let scratch = long_study();
    scratch.call("run study.toml --out out --shard 1/2").ok();
    let stored = parts(&scratch);
    let mut bytes = std::fs::read(&stored[0]).unwrap();
    bytes[2000] ^= 1;
    std::fs::write(&stored[0], bytes).unwrap();
    std::fs::write(&stored[1], "").unwrap();
    scratch.call("run study.toml --out out").ok().says("4 of 12 parts are already done");
    scratch.assert_same_results("whole", "out");
}

#[test]
fn a_run_cut_off_while_it_replaces_old_results_is_completed() {
    let scratch = study(CONFIG);
    scratch.call("run study.toml --out whole").ok();
    let new = scratch.results("whole");
    for moved in [0, 1, 5, new.len() - 1] {
        scratch.call("run study.toml --out out --repeats 1").ok();
        if moved > 0 {
            std::fs::remove_file(scratch.path("out/manifest.json")).unwrap();
        }
        for (index, (name, bytes)) in
            new.iter().filter(|(name, _)| *name != "manifest.json").enumerate()
        {
            scratch.write(
                &format!("out/{}{name}", if index < moved { "" } else { ".rrbench/ready/" }),
                bytes,
            );
        }
        scratch.write("out/.rrbench/ready/manifest.json", &new["manifest.json"]);
        scratch.call("run study.toml --out out").ok().says("already holds this run");
        scratch.assert_same_results("whole", "out");
    }
}

#[test]
fn failed_writes_leave_the_old_results_and_the_run_carries_on() {
    let scratch = long_study();
    scratch.call("run study.toml --out out --repeats 1").ok();
    let old = scratch.results("out");
    // A limit on file size fails writes as a full disk does: first the parts, then the trials.
    for (blocks, fails_at) in [(8, ".part"), (400, "trials.parquet")] {
        let script =
            format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" run study.toml --out out");
        Ran::of(
            assert_cmd::Command::new("sh")
                .args(["-c", &script, PROGRAM])
                .current_dir(scratch.path("")),
        )
        .fails()
        .says(fails_at);
        assert!(scratch.results("out") == old);
    }
    scratch.call("run study.toml --out out").ok().says("12 of 12 parts are already done");
    scratch.assert_same_results("whole", "out");
}

#[test]
fn work_from_another_config_or_other_data_is_never_mixed_in() {
    let scratch = study(CONFIG.replace(
        "name = \"synthetic\"\nsize = 6\nrelaxed = 150\nstressed = 150",
        "path = 'hearts'",
    ));
    let reseeded = scratch.read("study.toml").replace("seed = 1", "seed = 2");
    let edits = [("study.toml", reseeded), ("hearts/a.txt", "800\n850\n".repeat(60))];
    scratch.write("hearts/a.txt", "800\n840\n".repeat(60));
    for (index, (file, content)) in edits.into_iter().enumerate() {
        scratch.call(&format!("run study.toml --out out{index} --shard 1/2")).ok();
        scratch.write(file, content);
        let ran =
            scratch.call(&format!("run study.toml --out out{index}")).ok().says("starting afresh");
        assert!(!ran.stderr.contains("carrying on"));
        scratch.call("run study.toml --out whole").ok();
        scratch.assert_same_results("whole", &format!("out{index}"));
    }
    scratch.write("study.toml", format!("# Only a comment.\n{}", scratch.read("study.toml")));
    scratch.call("run study.toml --out whole").ok().says("already holds this run");
}

#[test]
fn a_folder_in_use_is_refused() {
    let scratch = study(CONFIG);
    let first = start(&scratch, "run study.toml --out out --repeats 100000 --threads 1");
    let refused = std::cell::RefCell::new(Vec::new());
    assert!(interrupt(first, "KILL", || {
        let commands = [
            "run study.toml --out out",
            "run study.toml --out out --shard 1/2",
            "merge out",
            "report out",
        ];
        let has_begun = !parts(&scratch).is_empty();
        refused
            .borrow_mut()
            .extend(commands.iter().filter(|_| has_begun).map(|command| scratch.call(command)));
        has_begun
    }));
    refused
        .take()
        .into_iter()
        .for_each(|ran| drop(ran.fails().says("is in use by another rrbench")));
    scratch.call("run study.toml --out out").ok();
}

#[test]
fn shards_merge_into_the_bytes_of_one_run() {
    let scratch = long_study();
    let together = ["1/5", "3/5", "5/5"]
        .map(|shard| start(&scratch, &format!("run study.toml --out out --shard {shard}")));
    assert!(together.into_iter().all(|mut shard| shard.wait().unwrap().success()));
    scratch.call("merge out").fails().says("missing or unfinished shards: 2/5, 4/5;");
    scratch.call("run study.toml --out out --shard 2/5").ok();
    scratch.call("run study.toml --out other --shard 4/5 --repeats 3").ok();
    scratch
        .call("merge out other")
        .fails()
        .says("shards: 4/5 (what is here of 4/5 is from a different config");
    scratch.call("run study.toml --out elsewhere --shard 4/5").ok();
    scratch.call("merge out elsewhere --out merged").ok();
    scratch.assert_same_results("whole", "merged");

    scratch.call("run study.toml --out out --shard 4/5").ok();
    Ran::of(scratch.command(&["merge", "."]).current_dir(scratch.path("out"))).ok();
    scratch.assert_same_results("whole", "out");
    scratch.call("merge out").ok().says("holds a finished run");
    scratch.call("run study.toml --shard 0/5").fails().says("I from 1 to N");
}
