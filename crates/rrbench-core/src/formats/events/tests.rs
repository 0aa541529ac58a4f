use super::*;
use crate::formats::{Calendar, Epoch, Mark, Recording};
use crate::testing::series_ms;
use crate::wording::{Vocabulary, Worded};

/// Ten minutes from 2024-02-03 09:00:00 on its own clock.
fn recording(calendar: Calendar) -> Recording {
    Recording::starting(series_ms(&[1000.0; 600]), Epoch { seconds: 1_706_950_800.0, calendar })
}

fn shown(placed: &[Placed]) -> String {
    placed
        .iter()
        .map(|own| {
            format!("{} {:.0}-{:.0}", own.condition.to_lowercase(), own.span.start, own.span.end)
        })
        .collect::<Vec<_>>()
        .join(", ")
}

fn placed(text: &str, calendar: Calendar, utc_offset: Option<f64>) -> (String, String) {
    let events = from_text(text, "f").unwrap();
    let placement = place(&events.iter().collect::<Vec<_>>(), &recording(calendar), utc_offset);
    (
        shown(&placement.inside),
        placement.notes.iter().map(|note| note.worded(&Vocabulary::KEYS)).collect(),
    )
}

const BOTH: &str = "rest 0-120, task 120-600";
const UTC: Calendar = Calendar::Utc { offset: None };

#[test]
fn every_way_of_typing_the_table_gives_the_same_conditions() {
    for text in [
        "subject,condition,start,end\ns1,rest,0,120\ns1,task,120,600\n",
        "My study\n\nEnd (s);Phase;Participant ID;Start (s)\n600,0;task;s1;120,0\n;;;\n120;rest;;0\n",
        "onset\tduration\ttrial_type\n0\t120\trest\n120\t480\ttask\n",
        "condition start_min duration_min\nrest 0 2\ntask 2 8\n",
        "condition,start,duration\nrest,0:00,2 min\ntask,2:00,00:08:00\n",
        "condition,start\nrest,00:00:00\ntask,00:02:00\n",
        "condition,start,end\nrest,1706950800,1706950920\ntask,1706950920000,1706951400000\n",
        "condition,start,end\nrest,9:00,9:02\ntask,9:02:00 AM,09:10\n",
        "condition,start,end\nrest,03/02/2024 09:00,03/02/2024 09:02\ntask,2024-02-03T10:02:00+01:00,2024-02-03T09:10:00Z\n",
        "date,condition,start,end\n02/03/2024,rest,09:00,09:02\n02/03/2024,task,09:02,09:10\n",
        "condition,start,end\nrest,45325.375,45325.3763888889\ntask,45325.3763888889,45325.3819444444\n",
        "timestamp,session,status\n1706950920000,task,ENTER\n1706950800000,rest,ENTER\n1706950920000,rest,EXIT\n1706951400000,Task,EXIT\n",
    ] {
        for text in [text.to_owned(), text.to_uppercase()] {
            assert_eq!(placed(&text, UTC, None).0, BOTH, "{text}");
        }
    }
}

#[test]
fn a_time_of_day_needs_the_zone_of_a_unix_clock_and_a_start_of_any_other() {
    let text = "condition,start,end\nrest,11:00:00,11:02:00\ntask,11:02:00,11:10:00\n";
    assert_eq!(placed(text, UTC, Some(7200.0)).0, BOTH);
    assert_eq!(placed(text, Calendar::Utc { offset: Some(7200.0) }, None).0, BOTH);
    let (none, note) = placed(text, UTC, None);
    assert!(none.is_empty() && note.contains("+2"), "{note}");
    assert!(placed(text, Calendar::Elapsed, None).1.contains("when it began"));
}

#[test]
fn a_mistake_is_named_with_its_line() {
    for (rows, message) in [
        ("rest,120,60", "f:2: this event ends before"),
        ("rest,0,60\ntask,6o,120", "f:3: `6o` in `start`"),
        ("rest,0,", "f:2: this event has no end"),
        (",0,60", "f:2: this event has no condition"),
        ("rest,0,5,60,5", "f:2: has 5 cells"),
        ("", "f: holds no events"),
    ] {
        let error =
            from_text(&format!("condition,start,end\n{rows}"), "f").unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
    assert!(
        from_text("s1,rest,0,60", "f")
            .unwrap_err()
            .to_string()
            .contains("subject,condition,start,end")
    );
}

#[test]
fn subjects_match_in_any_spelling_of_their_number() {
    assert!(["s1", "S 01", "1"].iter().all(|name| is_same_subject("S01", name)));
    assert!(["S10", "P01", "S"].iter().all(|name| !is_same_subject("S01", name)));
}

#[test]
fn annotations_last_for_their_duration_or_until_their_end_or_the_next() {
    for marks in [
        &[(0.0, Some(120.0), "rest"), (50.0, None, "cough"), (120.0, Some(480.0), "task")][..],
        &[
            (0.0, None, "rest start"),
            (120.0, None, "rest end"),
            (120.0, None, "Start task"),
            (600.0, None, "End task"),
        ],
        &[(0.0, None, "rest"), (120.0, None, "task")],
    ] {
        let mut recording = recording(UTC);
        recording.context.marks = marks
            .iter()
            .map(|&(start, duration, text)| Mark { start, duration, text: text.into() })
            .collect();
        assert_eq!(shown(&of_marks(&recording)), BOTH);
    }
}
