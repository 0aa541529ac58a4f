//! What makes a comparison fair: tuned and calibrated rivals, declined windows, and a user's own
//! corrector wherever it ranks.

use crate::study::{number, study, the_row};
use crate::support::{Ran, Scratch, assert_near, heart, in_repository, listed};

const TUNED: &str = "features = ['rmssd', 'sdnn']
    rank_by = 'median'
    segments = { clean = false, seconds = 120 }
    degradation = [{ name = 'premature', levels = [0.05, 0.1] }]
    dataset = [{ path = 'hearts', tuning_subjects = ['t*'] }]
    method = [
        { name = 'kubios-threshold', tune = { level = ['very-low', 'medium', 'strong'] } },
        { name = 'none' },
    ]";

/// Two tuning subjects, and three to score, whose hearts differ with `seed`.
fn with_hearts(config: &str, seed: u64) -> Scratch {
    let scratch = study(config);
    for (name, seed) in [("t1", 0), ("t2", 1), ("a", seed), ("b", seed + 1), ("c", seed + 2)] {
        scratch.write(&format!("hearts/{name}.txt"), listed(&heart(640, seed)));
    }
    scratch
}

#[test]
fn settings_are_chosen_on_the_tuning_subjects_and_scored_on_the_others() {
    let [scratch, other] = [10, 20].map(|seed| with_hearts(TUNED, seed));
    let ran = scratch.call("run study.toml --out out").ok();
    assert!(ran.stdout.contains("3 subjects"), "{}", ran.stdout);
    other.call("run study.toml --out out").ok();
    assert_eq!(scratch.read("out/tuning.csv"), other.read("out/tuning.csv"));
    assert_ne!(scratch.read("out/summary.csv"), other.read("out/summary.csv"));

    let tuning = scratch.table("out/tuning.csv");
    let chosen = the_row(&tuning, &[("chosen", "yes")]);
    assert_eq!([&chosen["setting"], &chosen["subjects"]], ["level=strong", "2"]);
    assert_eq!(chosen["default_error"], the_row(&tuning, &[("setting", "level=medium")])["error"]);
    assert!(scratch.read("out/report.html").contains("kubios-threshold(level=strong)"));

    let by_hand =
        TUNED.replace("tune = { level = ['very-low', 'medium', 'strong'] }", "level = 'strong'");
    scratch.write("set.toml", by_hand).call("run set.toml --out set").ok();
    assert_eq!(scratch.read("out/summary.csv"), scratch.read("set/summary.csv"));
}

#[test]
fn tuning_subjects_that_cannot_serve_are_named() {
    let call = |from, to| with_hearts(&TUNED.replace(from, to), 10).call("run study.toml");
    call("'t*'", "'x*'").ok().says("no usable recording matches `tuning_subjects`");
    call("'t*'", "'*'").fails().says("leave some to score");
    call(", tuning_subjects = ['t*']", "").fails().says("give a dataset `tuning_subjects`");
    call("['t*']", "['t*'], split = { tuning = 50 }").fails().says("remove one of them");
    call("rank_by = 'median'", "tuning = { segments = 0 }").fails().says("segments = 0");
}

/// A device that shows each heart's swings `gain` times too large, and a config's entry for it.
fn exaggerating(scratch: &Scratch, gains: &[f64]) -> String {
    let pair = |(subject, gain): (usize, &f64)| {
        let strap = heart(400, subject as u64);
        let mean = strap.iter().sum::<f64>() / 400.0;
        let ring: Vec<f64> = strap.iter().map(|ms| mean + gain * (ms - mean)).collect();
        scratch.write(&format!("strap{subject}.txt"), listed(&strap));
        scratch.write(&format!("ring{subject}.txt"), listed(&ring));
        format!(
            "{{ subject = 's{subject}', reference = 'strap{subject}.txt', device = 'ring{subject}.txt' }}"
        )
    };
    let pairs: Vec<String> = gains.iter().enumerate().map(pair).collect();
    format!(
        "\n[[dataset]]\nname = 'paired'\nsegments = {{ seconds = 120 }}\npairs = [{}]\n",
        pairs.join(", ")
    )
}

#[test]
fn a_calibrated_method_takes_its_factor_from_the_other_subjects() {
    let config = "features = ['rmssd']
        degradation = [{ name = 'none' }]
        method = [{ name = 'none' }, { name = 'none', label = 'scaled', calibrate = true }]
        score = [{ name = 'subjects' }]";
    let scratch = Scratch::new();
    scratch.write("c.toml", config.to_owned() + &exaggerating(&scratch, &[1.25, 2.0]));
    scratch.call("run c.toml --out out").ok();
    let (factors, errors) =
        (scratch.table("out/calibration.csv"), scratch.table("out/subjects.csv"));
    for (subject, factor, error) in [("s0", 0.5, 37.5), ("s1", 0.8, 60.0)] {
        assert_near(number(&factors, &[("subject", subject)], "factor"), factor, 0.01);
        assert_near(
            number(&errors, &[("subject", subject), ("method", "scaled")], "mape"),
            error,
            2.0,
        );
    }

    scratch.write("c.toml", config.to_owned() + &exaggerating(&scratch, &[1.25]));
    scratch.call("run c.toml --out out").ok().says("scaled, as there is no other subject");
    assert!(!scratch.read("out/ranking.csv").contains("scaled"));
    scratch.write("rr.toml", scratch.read("c.toml").replace("'rmssd'", "'rmssd', 'rr'"));
    scratch.call("check rr.toml").fails().says("`rr` is no feature of a window");
}

/// The shipped study of devices on a user's own pairs, with a script of theirs as `mine`.
#[cfg(unix)]
fn device_study(body: &str) -> (Scratch, Ran) {
    let scratch = Scratch::new();
    let shipped = std::fs::read_to_string(in_repository("configs/real_devices.toml")).unwrap();
    let mut config: toml::Table = shipped.parse().unwrap();
    config.remove("dataset");
    let mine = "[[method]]\nname = 'command'\nlabel = 'mine'\ncommand = ['sh', 'my.sh']\n";
    let pairs = exaggerating(&scratch, &[1.5, 1.6, 1.7]);
    scratch.write("c.toml", format!("{config}{pairs}{mine}{}", crate::gate::NO_TIMEOUT));
    scratch.write("my.sh", crate::command::script(body));
    let mut command = scratch.command(&["run", "c.toml", "--out", "out"]);
    let mut ran = Ran::of(command.env("RRBENCH_PYTHON", scratch.path("no-python"))).ok();
    ran.stdout = ran.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
    (scratch, ran)
}

#[cfg(unix)]
#[test]
fn a_users_corrector_is_in_the_headline_and_the_agreement_plot_wherever_it_ranks() {
    let (scratch, ran) = device_study("same");
    let devices = scratch.table("out/devices.csv");
    let mine = |column| number(&devices, &[("method", "mine"), ("feature", "rmssd")], column);
    assert!(mine("rank") > 2.0);
    for words in [
        "Scaled Malik comes nearest".to_owned(),
        format!("mine errs by {:.0}%, in place {}", mine("shared_error"), mine("rank")),
        "Your corrector, mine, takes place".to_owned(),
    ] {
        assert!(ran.stdout.contains(&words), "{words}: {}", ran.stdout);
    }
    assert!(scratch.read("out/figures/agreement_paired.csv").contains(",mine,"));
    assert!(!scratch.read("out/report.html").contains("developed"));
    // The device gives intervals, so no other detector had a part.
    assert!(devices.iter().all(|row| row["method"] != "thresholds"));
}

#[cfg(unix)]
#[test]
fn a_program_that_declines_has_not_failed() {
    let body = r#"case $request in
        *[02468],\"time_s*) say '"error":"too noisy"' ;;
        *) say '"time_s":[],"rr_ms":[]' ;;
    esac"#;
    let (scratch, ran) = device_study(body);
    assert!(ran.stdout.contains("mine, could not be compared"), "{}", ran.stdout);
    assert!(!ran.stderr.contains("mine failed"), "{}", ran.stderr);
    let ranking = scratch.table("out/ranking.csv");
    let mine = the_row(&ranking, &[("method", "mine")]);
    assert_eq!([&mine["rank"], &mine["breakdowns"], &mine["declined"]], ["", "0", &mine["n"]]);
    assert_eq!(number(&ranking, &[("method", "textbook")], "shared"), 100.0);
}
