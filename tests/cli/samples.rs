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
