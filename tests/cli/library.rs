//! The library and the program are one analysis.

use crate::support::{Scratch, assert_near, heart, listed};

/// With a drop-out at each end and lost beats in the middle.
fn damaged() -> Scratch {
    let scratch = Scratch::new();
    let parts = [vec![9000.0], heart(200, 1), vec![2460.0], heart(200, 2), vec![7000.0]];
    scratch.write("in.txt", listed(&parts.concat()));
    scratch
}

#[test]
fn the_library_gives_the_programs_features() {
    let scratch = damaged();
    let ran = scratch.call("features in.txt --window 120 --step 60 --features rmssd,hf").ok();
    let mut printed = ran.rows();
    printed.retain(|row| ["rmssd", "hf"].contains(&row["feature"].as_str()));

    let contents = rrbench::read(scratch.path("in.txt"), "").unwrap();
    let analysis = rrbench::Analysis::new("posterior", "").unwrap();
    let mut analysis = analysis.features(&["rmssd", "hf"]).unwrap().windows(120.0, 60.0).unwrap();
    let windows = analysis.run(&contents.recordings[0].series).unwrap();
    let values: Vec<_> = windows.flat_map(|window| window.features).collect();

    assert_eq!((values.len(), printed.len()), (8, 8));
    for (own, row) in values.iter().zip(&printed) {
        let estimate = own.estimate.unwrap();
        let [low, high] = estimate.interval.unwrap();
        for (column, value) in [("value", estimate.value), ("low", low), ("high", high)] {
            assert_near(row[column].parse().unwrap(), value, 1e-5 * value);
        }
    }
}

#[test]
fn the_library_leaves_out_the_drop_outs_that_the_program_does() {
    let scratch = damaged();
    let printed = scratch.call("correct in.txt --method gap-linear").ok().numbers("time_s");
    let series = &rrbench::read(scratch.path("in.txt"), "").unwrap().recordings[0].series;
    let draws = rrbench::Method::new("gap-linear", "").unwrap().correct(series, 1).unwrap();
    assert_eq!((draws[0].intervals().len(), printed.len()), (403, 403));
    for (interval, time) in draws[0].intervals().iter().zip(printed) {
        assert_near(interval.end, time, 1e-6);
    }
}

#[test]
fn the_librarys_errors_name_settings_and_the_programs_name_flags() {
    let scratch = Scratch::new();
    scratch.write("two.csv", "a;b\n800;810\n790;805\n800;815\n");
    scratch.call("features two.csv").fails().says("--column");
    let message = rrbench::read(scratch.path("two.csv"), "").unwrap_err().to_string();
    assert!(message.contains("column") && !message.contains("--"), "{message}");
}
