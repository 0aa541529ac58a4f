//! The beats of an annotation file, as a recording.

use std::path::Path;

use super::annotations::{Annotation, header_rate, own_rate, parse};
use super::labels::standardise;
use crate::formats::clock::{RawBeat, beat_times, note_abnormal};
use crate::formats::messages::{Assumption, Parsed, Problem, Refusal, UnitOrigin};
use crate::formats::options::{KeptBeats, ReadOptions};
use crate::formats::recording::Recording;
use crate::formats::waveform::wfdb::start_in;
use crate::timing::Beat;

/// Marks on two leads within this many seconds are of one beat.
const SAME_BEAT: f64 = 0.15;

/// Whether `bytes` that look like text are annotations, as a file of paced beats can be.
pub(in crate::formats) fn are_annotations(bytes: &[u8]) -> bool {
    let mostly_beats = |all: Vec<Annotation>| {
        2 * all.iter().filter(|own| own.is_beat()).count() > all.len().max(2)
    };
    // Text in UTF-16 also has zeros, but none that end it.
    matches!(bytes, [.., 1..=255, _, 0, 0] | [.., 1..=255, 0, 0])
        && parse(bytes).is_ok_and(mostly_beats)
}

pub(in crate::formats) fn read_beats(
    bytes: &[u8],
    path: Option<&Path>,
    options: &ReadOptions,
    notes: &mut Vec<Assumption>,
) -> Parsed<Recording> {
    let mut annotations = parse(bytes).map_err(|damage| {
        match path.is_some_and(|path| path.with_extension("hea").is_file()) {
            true => Refusal::whole(Problem::Annotations(damage)),
            false => Refusal::whole(Problem::NoKnownFormat),
        }
    })?;
    let mut remarks = Vec::new();
    standardise(&mut annotations, &mut remarks);
    if !annotations.iter().any(Annotation::is_beat) {
        let is_empty = annotations.is_empty();
        return Err(Refusal::whole(if is_empty {
            Problem::NoKnownFormat
        } else {
            Problem::OtherData("a WFDB file of notes")
        }));
    }
    let header = path.map(|path| path.with_extension("hea")).filter(|header| header.is_file());
    let epoch = header.as_deref().and_then(start_in).unwrap_or_default();
    let (rate, origin) = match (options.rate, own_rate(&annotations), header) {
        (Some(rate), ..) => (rate, UnitOrigin::Given),
        (_, Some(rate), _) => (rate, UnitOrigin::File),
        (_, _, Some(header)) => (header_rate(&header)?, UnitOrigin::Header),
        _ => return Err(Refusal::whole(Problem::AnnotationsNeedRate)),
    };
    notes.push(Assumption::Annotations { rate, origin });
    notes.append(&mut remarks);
    annotations.retain(Annotation::is_beat);
    keep_one_lead(&mut annotations, rate, notes);
    let keeps_all =
        options.beats.map_or(options.lists_annotations, |beats| beats == KeptBeats::All);
    let beats = || annotations.iter();
    let abnormal = beats().filter(|beat| !beat.is_normal_beat()).count();
    note_abnormal(abnormal, keeps_all, notes);
    let beats = beats().map(|beat| RawBeat {
        line: 0,
        beat: Beat::at(beat.time / rate),
        is_kept: keeps_all || beat.is_normal_beat(),
        is_after_gap: false,
    });
    let series = beat_times(&beats.collect::<Vec<_>>(), notes)?;
    Ok(Recording::starting(series.screened(abnormal > 0 && !keeps_all), epoch))
}

/// Where each beat is marked on every lead, keeps the lead with the most. Where the marks only
/// change leads, as they do over noise, all stay.
fn keep_one_lead(beats: &mut Vec<Annotation>, rate: f64, notes: &mut Vec<Assumption>) {
    let mut sorted: Vec<(f64, u8)> =
        beats.iter().map(|beat| (beat.time / rate, beat.lead)).collect();
    sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
    let doubles = sorted
        .windows(2)
        .filter(|pair| pair[0].1 != pair[1].1 && pair[1].0 - pair[0].0 < SAME_BEAT);
    if 10 * doubles.count() > beats.len() {
        let mut counts = [0usize; 256];
        beats.iter().for_each(|beat| counts[usize::from(beat.lead)] += 1);
        let kept = (0..=255).rev().max_by_key(|&lead: &u8| counts[usize::from(lead)]).unwrap_or(0);
        beats.retain(|beat| beat.lead == kept);
        notes.push(Assumption::OtherLeads { kept });
    }
}
