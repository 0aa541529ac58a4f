//! FIT files, written here byte by byte.

use super::*;

fn file(records: &[u8]) -> Vec<u8> {
    let size = (records.len() as u32).to_le_bytes();
    let mut file = [&[12, 0x10, 0xdd, 0x07][..], &size, b".FIT", records].concat();
    file.extend(crate::formats::fit::checksum(&file).to_le_bytes());
    file
}

/// A `record` each second, and an `hrv` for each interval that `is_kept` by its end.
fn activity(ms: &[f64], start: u32, is_kept: impl Fn(f64) -> bool) -> Vec<u8> {
    let mut records = vec![0x40, 0, 0, 20, 0, 1, 253, 4, 0x86, 0x41, 0, 0, 78, 0, 1, 0, 4, 0x84];
    let (mut end, mut second) = (0.0, 0);
    for &ms in ms {
        end += ms / 1e3;
        while f64::from(second) < end {
            second += 1;
            records.extend([&[0][..], &(start + second).to_le_bytes()].concat());
        }
        if is_kept(end) {
            records.extend([&[1][..], &(ms as u16).to_le_bytes(), &[0xff; 2]].concat());
        }
    }
    file(&records)
}

/// An anchor, and then the low 12 bits of four beats: a second, and 0.75, 1.5 and 1 s later.
fn swim() -> Vec<u8> {
    let anchor = [
        &[0x40, 0, 0, 132, 0, 2, 253, 4, 0x86, 9, 4, 0x86, 0][..],
        &1_000_000_000u32.to_le_bytes(),
        &0x1800u32.to_le_bytes(),
    ]
    .concat();
    file(
        &[
            &anchor[..],
            &[0x41, 0, 0, 132, 0, 1, 10, 6, 0x0d, 1, 0x00, 0x0c, 0xf0, 0x00, 0x05, 0x90],
        ]
        .concat(),
    )
}

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let mut unclosed = [activity(&heart()[..8], 1_000_000_000, |_| true), swim()];
    unclosed.iter_mut().for_each(|file| file[4..8].fill(0));
    [vec![swim()], unclosed.to_vec()].concat()
}

#[test]
fn records_may_be_big_endian_with_developer_fields_and_compressed_times() {
    // The standard check value of CRC-16/ARC.
    assert_eq!(crate::formats::fit::checksum(b"123456789"), 0xbb3d);
    let definition = [0x61, 0, 1, 0, 78, 2, 9, 1, 2, 0, 2, 0x84, 1, 0, 2, 0];
    let records = [&definition[..], &[0x01, 7, 3, 32, 9, 9], &[0xa5, 7, 3, 42, 9, 9]].concat();
    assert_eq!(shown(file(&records)), "800 810");
}

#[test]
fn the_clock_shows_a_drop_out_and_a_pause_between_chained_files() {
    let (whole, notes) = only(activity(&heart(), 1_000_000_000, |_| true), "");
    assert_is_heart(&whole, 0.0);
    // FIT's second 1,000,000,000, by date -u -d @1631065600
    assert!(gaps(&whole).is_empty() && notes.contains("2021-09-08 01:46:4"), "{notes}");
    let lossy = activity(&heart(), 1_000_000_000, |end| !(100.0..190.0).contains(&end));
    assert!(matches!(gaps(&only(&lossy, "").0)[..], [89.0..=91.0]));
    assert!(gaps(&only(&lossy, "gaps = 'none'").0).is_empty());
    let chain = |second| {
        [activity(&heart(), 1_000_000_000, |_| true), activity(&heart(), second, |_| true)].concat()
    };
    assert_eq!(gaps(&only(chain(1_000_001_000), "").0).len(), 1);
    assert_eq!(read_with(&chain(999_000_000), &options("")).unwrap().0.len(), 2);
}

#[test]
fn a_straps_stored_beats_wrap_at_twelve_bits() {
    assert_eq!(shown(swim()), "1000 750 1500 1000");
    assert!(shown(activity(&heart(), 1, |_| false)).contains("set to log HRV"));
}

#[test]
fn a_flawed_file_gives_all_that_is_whole_with_a_warning() {
    let whole = activity(&heart(), 1_000_000_000, |_| true);
    let unclosed = [&whole[..4], &[0; 4], &whole[8..whole.len() - 2]].concat();
    for (bytes, count, warning) in [
        (unclosed, 360, "never closed"),
        ([&whole[..], b"junk"].concat(), 360, "after its end"),
        (whole[..whole.len() - 4].to_vec(), 359, "cut short"),
    ] {
        let (recording, notes) = only(bytes, "");
        assert!(recording.series.len() == count && notes.contains(warning), "{notes}");
    }
    let mut changed = whole;
    changed[36] ^= 1;
    assert!(
        shown(&changed).contains("checksum")
            && only(&changed, "format = 'fit'").1.contains("may be wrong")
    );
}
