//! The beats of an annotation file, as a recording.

use std::path::Path;

use super::annotations::{header_rate, own_rate, parse};
use crate::formats::Track;
use crate::formats::clock::{Beat, beat_times, note_abnormal};
use crate::formats::fault::{Fault, Parsed};
use crate::formats::options::{Beats, ReadOptions};

pub(in crate::formats) fn read_beats(
    bytes: &[u8],
    path: Option<&Path>,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Parsed<Track> {
    let annotations = parse(bytes).map_err(|problem| {
        Fault::whole(format!(
            "is not text, FIT or whole WFDB annotations ({problem}); for an ECG or PPG signal, \
             run `rrbench beats` first"
        ))
    })?;
    let header = path.map(|path| path.with_extension("hea")).filter(|header| header.is_file());
    let (rate, source) = match (options.rate, own_rate(&annotations), header) {
        (Some(rate), ..) => (rate, "as given"),
        (_, Some(rate), _) => (rate, "from the file"),
        (_, _, Some(header)) => (header_rate(&header)?, "from the header"),
        _ => {
            return Err(Fault::whole(
                "looks like WFDB annotations, with no sampling rate; put its .hea file beside it, \
                 or pass --rate HZ",
            ));
        }
    };
    notes.push(format!("read as WFDB annotations: beat times at {rate} Hz, {source} (--rate)"));
    let keeps_all = options.beats.map_or(options.lists_annotations, |beats| beats == Beats::All);
    let beats = || annotations.iter().filter(|annotation| annotation.is_beat());
    note_abnormal(beats().filter(|beat| !beat.is_normal_beat()).count(), keeps_all, notes);
    let beats = beats().map(|beat| Beat {
        line: 0,
        time: beat.time / rate,
        is_kept: keeps_all || beat.is_normal_beat(),
        is_after_gap: false,
    });
    Ok(Track::new(beat_times(&beats.collect::<Vec<_>>(), notes)?))
}
