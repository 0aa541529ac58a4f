//! Each kind of clock beside the same heart.

use super::*;

fn time_of_day(seconds: f64) -> String {
    format!(
        "{:02}:{:02}:{:06.3}",
        (seconds / 3600.0) as u32,
        (seconds / 60.0) as u32 % 60,
        seconds % 60.0
    )
}

#[test]
fn rows_that_are_doubled_or_held_count_once_and_true_equals_stay() {
    let doubled = [
        table("time_s,rr", |_, end, ms| format!("{end:.3},{ms}\n{end:.3},{ms}")),
        table("time_s,rr", |_, end, ms| format!("{end:.0},{ms}\n{end:.0},{ms}")),
        table("", |_, _, ms| format!("{ms}\n{ms}")),
    ];
    for text in doubled {
        assert_is_heart(&only(&text, "").0, 0.0);
        assert_eq!(only(&text, "gaps = 'none'").0.series.len(), 720);
    }
    let beats = crate::testing::series_ms(&heart()).beats();
    let held = |hertz: f64, smooth: bool| -> String {
        let row = |k: u32| {
            let time = beats[1] + f64::from(k) / hertz;
            format!(
                "{time:.3},{}\n",
                heart()[beats.partition_point(|&beat| beat <= time + 1e-9) - 2]
                    + if smooth { f64::from(k % 7) } else { 0.0 }
            )
        };
        format!(
            "time_s,rr\n{}",
            (0..((beats[360] - beats[1] + 0.8) * hertz) as u32).map(row).collect::<String>()
        )
    };
    assert_is_heart(&only(held(4.0, false), "").0, 0.0);
    assert_is_heart(&only(held(10.0, false), "").0, 0.0);
    assert!(shown(held(4.0, true)).contains("held or resampled at 4.000 Hz"));
    assert!(
        shown_with(
            held(5.0, false)
                .lines()
                .map(|row| row.split(',').nth(1).unwrap())
                .collect::<Vec<_>>()
                .join("\n"),
            &options("")
        )
        .contains("held")
    );
}

#[test]
fn two_sensors_in_one_column_are_refused_unless_a_column_parts_them() {
    let both = |header, a: &str, b: &str| {
        table(header, |k, end, ms| {
            format!("{end:.0},{ms}{a}\n{end:.0},{}{b}", ms + (k % 9) as f64 + 1.0)
        })
    };
    assert!(shown(both("time_s,rr", "", "")).contains("twice"));
    let (recordings, _) =
        read_with(both("time_s,rr,sensor", ",left", ",right").as_bytes(), &options("")).unwrap();
    assert_is_heart(&recordings[0], 0.0);
    assert_eq!(recordings[1].label.as_deref(), Some("right"));
}

#[test]
fn a_clock_tells_ticks_from_ms() {
    for decimals in [3, 0] {
        let text = table("time_s,rr", |_, end, ms| format!("{end:.decimals$},{:.0}", 1.024 * ms));
        assert_is_heart(&only(&text, "").0, 0.5);
        assert!(only(&text, "unit = 'ms'").0.series.durations()[0] > 1.02e-3 * heart()[0]);
    }
}

#[test]
fn a_lost_packet_is_a_gap_of_whole_beats() {
    let late = |k: usize| (k * 37 % 100) as f64 / 100.0;
    let text = table("timestamp,rr", |k, end, ms| {
        if k % 60 < 57 {
            format!("{:.0},{ms}", 1.7e12 + 1e3 * (end + late(k)))
        } else {
            String::new()
        }
    });
    let (recording, _) = only(text, "");
    let lost = |k: usize| heart()[60 * k + 57..][..3].iter().sum::<f64>() / 1e3;
    assert_eq!(recording.series.gaps().count(), 5);
    assert!(
        recording.series.gaps().enumerate().all(|(k, gap)| (gap.length() - lost(k)).abs() < 0.2)
    );
}

#[test]
fn dates_give_gaps_and_a_start_and_summer_time_gives_none() {
    for jump in [3600.0, -3600.0] {
        let wall = |end: f64| time_of_day(7080.0 + end + if end >= 120.0 { jump } else { 0.0 });
        let (recording, notes) =
            only(table("time,rr", |_, end, ms| format!("2024-03-31 {},{ms}", wall(end))), "");
        assert!(
            gaps(&recording).is_empty()
                && notes.contains("summer time")
                && notes.contains("2024-03-31 01:58:00"),
            "{notes}"
        );
    }
    let days = table("time,rr", |k, end, ms| {
        format!(
            "{}/03/2024 {},{ms}",
            if k < 180 { "09" } else { "12" },
            time_of_day(32_400.0 + end)
        )
    });
    assert_eq!(gaps(&only(days, "").0), [3.0 * 86_400.0]);
    let serial = table("time,rr", |k, end, ms| {
        format!("{:.10},{ms}", 45_000.5 + (end + if k < 180 { 0.0 } else { 60.0 }) / 86_400.0)
    });
    let (recording, notes) = only(serial, "");
    assert!(gaps(&recording) == [60.0] && notes.contains("2023-03-15 12:00:00"), "{notes}");
}

#[test]
fn conditions_ids_and_a_restarting_clock_part_recordings() {
    let labels = |text: String, toml| {
        let all = read_with(text.as_bytes(), &options(toml)).unwrap().0;
        all.into_iter()
            .map(|one| format!("{}:{}", one.label.unwrap_or_default(), one.series.len()))
            .collect::<Vec<_>>()
            .join(" ")
    };
    let conditions =
        |header| table(header, |k, _, ms| format!("{},{ms}", ["rest", "task", "rest"][k / 120]));
    assert_eq!(labels(conditions("condition,rr"), ""), "rest:120 task:120 rest (2):120");
    assert_eq!(labels(conditions("Bedingung,rr"), ""), "rest:120 task:120 rest (2):120");
    assert_eq!(labels(conditions("condition,rr"), "split_by = 'none'"), ":360");
    let rows = |id: &str| table("", |_, end, ms| format!("{id}{end:.3},{ms}"));
    assert_eq!(labels(format!("id,time_s,rr\n{}{}", rows("1,"), rows("2,")), ""), "1:360 2:360");
    assert_eq!(labels(format!("time_s,rr\n{}{}", rows(""), rows("")), ""), "part 1:360 part 2:360");
}
