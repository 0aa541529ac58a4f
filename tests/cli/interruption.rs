//! Runs that are killed, starved of disk, edited, doubled or sharded.
#![cfg(unix)]

use std::path::PathBuf;

use crate::command::script;
use crate::gate::{Gate, NO_TIMEOUT, Running, make_pipe};
use crate::study::{CONFIG, study};
use crate::support::{Ran, Scratch, program};

/// Twelve parts, and an unbroken run of them in `whole`.
fn long_study() -> Scratch {
    let config = CONFIG
        .replace("repeats = 2", "repeats = 25")
        .replace("[0.1, 0.3]", "[0.05, 0.1, 0.15, 0.2, 0.25, 0.3]");
    let scratch = study(config.replace("trees = 11", "trees = 3"));
    scratch.call("run study.toml --out whole").ok();
    scratch
}

/// Requests to the corrector in each part of [`study_that_can_be_held`].
const IN_A_PART: usize = 12;

/// Six parts, with a corrector that can stop the run at any request. The `example` score sends one
/// more request after the last part, while the results are being written.
fn study_that_can_be_held() -> Scratch {
    let config = CONFIG
        .replace("repeats = 2", "repeats = 1")
        .replace("[0.1, 0.3]", "[0.05, 0.1, 0.15, 0.2, 0.25, 0.3]")
        .replace("trees = 11", "trees = 3");
    let scratch = study(format!(
        "{config}[[method]]\nname = 'command'\ncommand = ['sh', 'my.sh']\n{NO_TIMEOUT}\n\
         [[score]]\nname = 'example'\n"
    ));
    let body = "read -r stop <stop; count=$((count + 1)); [ $count != $stop ] || hold; same";
    scratch.write("my.sh", script(body)).write("stop", "0\n");
    scratch
}

/// Starts a run into `out`, and returns once it stands at its `request`-th request.
fn held_at(scratch: &Scratch, request: usize, more: &[&str]) -> (Running, Gate) {
    let gate = Gate::new(scratch.write("stop", format!("{request}\n")));
    let arguments = ["run", "study.toml", "--out", "out", "--threads", "1"];
    let mut run = scratch.start(&[&arguments, more].concat());
    run.wait_for(&scratch.path("held"));
    scratch.write("stop", "0\n");
    (run, gate)
}

fn parts(scratch: &Scratch) -> Vec<PathBuf> {
    let entries = |folder: PathBuf| {
        folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path())
    };
    let files = entries(scratch.path("out/.rrbench")).flat_map(entries);
    files.filter(|path| path.extension().is_some_and(|extension| extension == "part")).collect()
}

#[test]
fn a_run_killed_at_many_points_ends_with_the_same_bytes() {
    let scratch = study_that_can_be_held();
    scratch.call("run study.toml --out whole").ok();

    // While it computes. Each run carries on after the parts that the earlier ones stored.
    for (request, signal, stored) in [
        (1, "KILL", 0),
        (IN_A_PART, "INT", 0),
        (IN_A_PART + 1, "TERM", 1),
        (2 * IN_A_PART + 5, "KILL", 3),
        (IN_A_PART + 7, "INT", 4),
        (2 * IN_A_PART, "TERM", 5),
    ] {
        let (run, _gate) = held_at(&scratch, request, &[]);
        run.kill(signal);
        assert_eq!(parts(&scratch).len(), stored);
    }

    // While it scores.
    let staged = |name: &str| scratch.path("out/.rrbench/staging").join(name);
    let (run, _gate) = held_at(&scratch, IN_A_PART + 1, &[]);
    run.kill("KILL");
    assert!(parts(&scratch).len() == 6 && staged("trials.parquet").exists());

    // While it writes. A pipe in the place of the next file keeps it from going further.
    for (written, next) in [
        ("ranking.csv", "summary.csv"),
        ("figures/error_synthetic.svg", "figures/error_synthetic.png"),
        ("figures/error_synthetic.csv", "report.html"),
        ("report.html", "manifest.json"),
    ] {
        let (mut run, mut gate) = held_at(&scratch, 1, &[]);
        make_pipe(&staged(next));
        gate.open();
        run.wait_for(&staged(written));
        run.kill("KILL");
        assert!(!scratch.path("out/summary.csv").exists());
    }

    // When it would publish. A folder in the place of a file ends it before any of them moves.
    std::fs::create_dir(scratch.path("out/report.html")).unwrap();
    scratch.call("run study.toml --out out").fails().says("6 of 6 parts").says("report.html");
    assert!(scratch.results("out").is_empty());
    std::fs::remove_dir(scratch.path("out/report.html")).unwrap();

    scratch.call("run study.toml --out out").ok().says("6 of 6 parts");
    scratch.assert_same_results("whole", "out");
    assert!(parts(&scratch).is_empty());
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
                .args(["-c", &script, &program()])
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
    let scratch = study_that_can_be_held();
    let (run, _gate) = held_at(&scratch, IN_A_PART + 1, &[]);
    for command in [
        "run study.toml --out out",
        "run study.toml --out out --shard 1/2",
        "merge out",
        "report out",
    ] {
        scratch.call(command).fails().says("is in use by another rrbench");
    }
    run.kill("KILL");
    scratch.call("run study.toml --out out").ok().says("1 of 6 parts");
}

#[test]
fn a_shard_at_work_shares_its_folder_with_other_shards_only() {
    let scratch = study_that_can_be_held();
    let (first, mut gate) = held_at(&scratch, IN_A_PART + 1, &["--shard", "1/2"]);
    scratch.call("run study.toml --out out --shard 2/2").ok();
    for command in ["run study.toml --out out --shard 1/2", "run study.toml --out out", "merge out"]
    {
        scratch.call(command).fails().says("is in use by another rrbench");
    }
    gate.open();
    first.succeeds();
    scratch.call("merge out").ok();
}

#[test]
fn shards_merge_into_the_bytes_of_one_run() {
    let scratch = long_study();
    let together = ["1/5", "3/5", "5/5"]
        .map(|shard| scratch.start(&["run", "study.toml", "--out", "out", "--shard", shard]));
    together.into_iter().for_each(Running::succeeds);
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
