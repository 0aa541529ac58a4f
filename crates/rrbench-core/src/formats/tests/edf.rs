//! EDF and BDF files, written here byte by byte.

use super::*;

/// Records of one second: an EEG, an ECG and annotations. Those from 100 s on come `pause` s later.
fn edf(samples: &[f64], width: usize, pause: f64) -> Vec<u8> {
    let records = samples.chunks_exact(250);
    let mut header = format!(
        "{:<168}31.12.2323.00.001024    {:<44}{:<8}1       3   ",
        0,
        "EDF+D",
        records.len()
    );
    let fields = [
        (16, ["EEG Fp1", "ECG II", "EDF Annotations"]),
        (88, [""; 3]),
        (8, ["-1"; 3]),
        (8, ["1"; 3]),
        (96, [""; 3]),
        (8, ["2", "250", "20"]),
        (32, [""; 3]),
    ];
    fields
        .iter()
        .for_each(|(size, values)| header.extend(values.map(|value| format!("{value:<size$}"))));
    let mut bytes = header.into_bytes();
    if width == 3 {
        bytes[..8].copy_from_slice(b"\xffBIOSEMI");
    }
    for (second, record) in records.enumerate() {
        bytes.extend(
            [0.0; 2]
                .iter()
                .chain(record)
                .flat_map(|value| (*value as i32 - 600).to_le_bytes()[..width].to_vec()),
        );
        let onset = second as f64 + if second >= 100 { pause } else { 0.0 };
        let mut notes = format!(
            "+{onset}\x14\x14\0{}",
            if second == 2 { "+2.5\x1560\x14rest\x14\0" } else { "" }
        )
        .into_bytes();
        notes.resize(20 * width, 0);
        bytes.extend(notes);
    }
    bytes
}

fn padded_ecg() -> Vec<f64> {
    [ecg(250.0, 1.0), vec![512.0; 250]].concat()
}

pub(super) fn seeds() -> Vec<Vec<u8>> {
    [2, 3].map(|width| edf(&ecg(250.0, 1.0)[..750], width, 0.0)).into()
}

#[test]
fn edf_and_bdf_give_their_ecg_their_start_and_their_annotations() {
    for width in [2, 3] {
        let (recording, notes) = only(edf(&padded_ecg(), width, 0.0), "");
        assert_is_heart(&recording, 1.0);
        assert_eq!(recording.context.epoch.to_string(), "2023-12-31 23:00:00");
        assert_eq!(
            recording.context.marks,
            [crate::formats::Mark { start: 2.5, duration: Some(60.0), text: "rest".into() }]
        );
        assert!(notes.contains("(ECG II)"));
    }
}

#[test]
fn a_pause_between_records_is_a_gap_however_long_and_a_cut_file_gives_a_warning() {
    for pause in [5.0, 600_000.0] {
        let found = gaps(&only(edf(&padded_ecg(), 2, pause), "").0);
        assert!(found.len() == 1 && (pause..pause + 3.0).contains(&found[0]), "{found:?}");
    }
    assert!(
        only(&edf(&padded_ecg(), 2, 0.0)[..50_000], "").1.contains("cut short after 90 records")
    );
    assert!(
        shown_with(edf(&padded_ecg(), 2, 0.0), &options("channel = 'EEG Fp1'")).contains("`signal")
    );
}
