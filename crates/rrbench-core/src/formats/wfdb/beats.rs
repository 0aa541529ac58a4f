//! The beats of an annotation file, as a recording.

use std::path::Path;

use super::annotations::{header_rate, own_rate, parse};
use crate::formats::clock::{RawBeat, beat_times, note_abnormal};
use crate::formats::messages::{Assumption, Parsed, Problem, Refusal, UnitOrigin};
use crate::formats::options::{KeptBeats, ReadOptions};
use crate::formats::recording::Recording;
use crate::timing::Beat;

pub(in crate::formats) fn read_beats(
    bytes: &[u8],
    path: Option<&Path>,
    options: &ReadOptions,
    notes: &mut Vec<Assumption>,
) -> Parsed<Recording> {
    let annotations =
        parse(bytes).map_err(|damage| Refusal::whole(Problem::NoKnownFormat(damage)))?;
    let header = path.map(|path| path.with_extension("hea")).filter(|header| header.is_file());
    let (rate, origin) = match (options.rate, own_rate(&annotations), header) {
        (Some(rate), ..) => (rate, UnitOrigin::Given),
        (_, Some(rate), _) => (rate, UnitOrigin::File),
        (_, _, Some(header)) => (header_rate(&header)?, UnitOrigin::Header),
        _ => return Err(Refusal::whole(Problem::AnnotationsNeedRate)),
    };
    notes.push(Assumption::Annotations { rate, origin });
    let keeps_all =
        options.beats.map_or(options.lists_annotations, |beats| beats == KeptBeats::All);
    let beats = || annotations.iter().filter(|annotation| annotation.is_beat());
    note_abnormal(beats().filter(|beat| !beat.is_normal_beat()).count(), keeps_all, notes);
    let beats = beats().map(|beat| RawBeat {
        line: 0,
        beat: Beat::at(beat.time / rate),
        is_kept: keeps_all || beat.is_normal_beat(),
        is_after_gap: false,
    });
    Ok(Recording::new(beat_times(&beats.collect::<Vec<_>>(), notes)?))
}
