//! Real exports of devices, against values that were worked out independently.

use crate::support::{Ran, Scratch, assert_near, required};

fn run(subcommand: &str, folder: &str, file: &str) -> Ran {
    let path = format!("{}/{file}", required(folder));
    Scratch::new().run(&[subcommand, &path, "--method", "none"]).ok()
}

#[test]
#[ignore = "needs real data"]
fn each_export_gives_its_intervals_and_gaps() {
    let (samples, data) = ("RRBENCH_SAMPLES", "RRBENCH_DATA");
    for (folder, file, count, first, sum, gaps) in [
        (samples, "plain_ms.txt", 910, [1114.0, 1113.0, 1066.0], 963_434.0, 0),
        (samples, "kubios_ascii.txt", 423, [766.0, 766.0, 727.0], 299_291.0, 0),
        (samples, "time_and_rr.csv", 52, [1071.2, 1016.6, 1030.2], 54_411.5, 0),
        (samples, "polar_rr.hrm", 3581, [904.0, 913.0, 937.0], 2_403_015.0, 0),
        (samples, "hrv_logger.csv", 314, [1262.0, 1232.0, 1256.0], 333_785.0, 1),
        (samples, "empatica_e4_IBI.csv", 49, [625.09, 890.67, 1062.55], 45_236.5, 2),
        (samples, "apple_health_record.xml", 27, [769.23, 845.07, 750.0], 21_295.8, 6),
        (samples, "garmin.fit", 8174, [581.0, 586.0, 588.0], 3_821_573.0, 0),
        (samples, "suunto.sml", 5796, [305.0, 687.0, 19_815.0], 2_330_148.0, 0),
        (data, "mitdb/100.atr", 2272, [813.89, 811.11, 788.89], 1_805_316.7, 0),
        (data, "nsr2db/nsr001.ecg", 106_459, [695.31, 710.94, 710.94], 80_965_539.1, 0),
    ] {
        let ran = run("correct", folder, file);
        let ms = ran.numbers("rr_ms");
        assert_eq!((ms.len(), ran.gaps().len()), (count, gaps), "{file}");
        ms.iter().zip(first).for_each(|(&read, expected)| assert_near(read, expected, 0.006));
        assert_near(ms.iter().sum(), sum, 0.06);
    }
}

#[test]
#[ignore = "needs real data"]
fn gaps_fall_where_the_devices_left_them() {
    let sample = |subcommand, file| run(subcommand, "RRBENCH_SAMPLES", file);
    assert_eq!(sample("correct", "hrv_logger.csv").gaps(), [27]);
    assert_near(sample("features", "empatica_e4_IBI.csv").value("rmssd"), 87.94, 0.005);
    assert_near(sample("features", "apple_health_record.xml").value("sdnn"), 25.53, 0.005);
    sample("correct", "garmin.fit").says("12 values over 3 s");
    sample("correct", "suunto.sml").says("1 value over 3 s");

    // The clock ends on the sum of all 442 rows, so the blocked ones are the only gaps.
    let ppi = sample("correct", "polar_sensor_logger_ppi.txt");
    assert_eq!(ppi.rows().len(), 442 - 21);
    assert_near(ppi.numbers("time_s")[420], 510.32, 1e-6);
}

/// Values of NeuroKit2, pandas, fitdecode and pyedflib: intervals, their mean, and RMSSD.
#[test]
#[ignore = "needs real data"]
fn signals_sheets_and_reports_need_no_flag() {
    for (file, expected) in [
        ("opensignals_ecg.txt", &[(28.0, 772.3, Some(24.8))][..]),
        ("apple_watch_ecg.csv", &[(36.0, 790.8, Some(26.6))]),
        ("actiwave_ecg.edf", &[(308.0, 582.2, Some(25.3))]),
        ("polar_sensor_logger_ppg.txt", &[(98.0, 1161.0, None)]),
        ("physiozoo_dog_peaks.txt", &[(635.0, 557.2, Some(35.3))]),
        ("kubios_report.txt", &[(713.0, 792.8, Some(59.1))]),
        ("garmin_swim.fit", &[(7255.0, 551.0, None)]),
        (
            "biopsykit_rpeaks.xlsx",
            &[
                (91.0, 701.0, Some(36.3)),
                (139.0, 780.0, Some(53.1)),
                (419.0, 680.0, Some(35.7)),
                (193.0, 699.0, Some(29.3)),
            ],
        ),
    ] {
        let path = format!("{}/{file}", required("RRBENCH_SAMPLES"));
        let ran = Scratch::new().run(&["features", &path, "--wide"]).ok();
        assert_eq!(ran.rows().len(), expected.len(), "{file}");
        for (row, &(beats, mean, rmssd)) in expected.iter().enumerate() {
            assert_near(ran.numbers("beats")[row], beats, 0.05 * beats);
            assert_near(ran.numbers("mean_rr")[row], mean, 0.01 * mean);
            rmssd
                .into_iter()
                .for_each(|own| assert_near(ran.numbers("rmssd")[row], own, 0.03 * own));
        }
    }
}

#[test]
#[ignore = "needs real data"]
fn a_watch_that_was_paused_has_its_gaps_where_its_clock_shows_them() {
    let ran = run("correct", "RRBENCH_SAMPLES", "garmin_paused.fit");
    let (time, ms) = (ran.numbers("time_s"), ran.numbers("rr_ms"));
    let gaps = ran.gaps().into_iter().map(|k| time[k] - time[k - 1] - ms[k] / 1e3);
    let long: Vec<f64> = gaps.filter(|&seconds| seconds > 15.0).collect();
    assert_eq!((ms.len(), long.len()), (95_768, 4));
    // The clock stops for 192 s and for 188 s. Events inside the first pause place 9 s of beats there.
    assert_near(long[0] + long[1], 192.0 - 9.0, 3.0);
    assert_near(long[3], 188.0, 3.0);
}

#[test]
#[ignore = "needs real data"]
fn a_diastolic_wave_is_no_beat() {
    let path = format!("{}/heartpy_ppg.csv", required("RRBENCH_SAMPLES"));
    let ran = Scratch::new().run(&["features", &path, "--signal", "ppg", "--wide"]).ok();
    assert_near(ran.numbers("beats")[0], 1096.0, 30.0);
    assert_near(ran.numbers("mean_rr")[0], 616.0, 6.0);
}
