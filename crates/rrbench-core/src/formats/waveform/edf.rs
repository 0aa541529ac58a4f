//! EDF, EDF+ and BDF. Only the chosen channels are kept, so the file may be of any size.
//!
//! Kemp and Olivan, Clin. Neurophysiol. 114:1755, 2003.

use std::io::Read;
use std::ops::Range;

use super::channel::{ChannelRequest, Waveform};
use crate::formats::encoding::decode;
use crate::formats::messages::{Parsed, Problem, Refusal, WaveformNote, WaveformProblem};
use crate::formats::open::unreadable;
use crate::formats::recording::Mark;
use crate::formats::stamp::{DateOrder, moment};

const BLOCK: usize = 256;
const LONGEST_RECORD: usize = 256 << 20;
const MOST_MARKS: usize = 100_000;

/// A pause is laid out as missing samples up to this many seconds, and the rest of it is only counted.
const LONGEST_LAID: f64 = 10.0;

struct Channel {
    name: String,
    /// Its bytes in each record.
    place: Range<usize>,
    /// Its physical range may run against its digital one.
    is_inverted: bool,
}

struct Header {
    bytes_per_sample: usize,
    start: String,
    /// None while a file is still being written.
    records: Option<usize>,
    record_seconds: f64,
    channels: Vec<Channel>,
}

fn refused(problem: WaveformProblem) -> Refusal<Problem> {
    Refusal::whole(Problem::OfWaveform(problem))
}

fn take(source: &mut dyn Read, count: usize, bytes: &mut Vec<u8>) -> Parsed<bool> {
    bytes.clear();
    Ok(source.take(count as u64).read_to_end(bytes).map_err(unreadable)? == count)
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).trim_matches([' ', '\0']).to_owned()
}

fn number(bytes: &[u8], field: &'static str, allowed: Range<f64>) -> Parsed<f64> {
    let text = text(bytes);
    let value = text.replace(',', ".").parse().ok().filter(|value| allowed.contains(value));
    value.ok_or_else(|| refused(WaveformProblem::NotAnEdfField { field, text }))
}

impl Header {
    fn read(source: &mut dyn Read) -> Parsed<Self> {
        let (mut fixed, mut own) = (Vec::new(), Vec::new());
        if !take(source, BLOCK, &mut fixed)? {
            return Err(refused(WaveformProblem::NoSamples));
        }
        let count = number(&fixed[252..], "the number of signals", 1.0..10_000.0)? as usize;
        if !take(source, count * BLOCK, &mut own)? {
            return Err(refused(WaveformProblem::HeaderIsCutShort {
                described: own.len() / BLOCK,
                count,
            }));
        }
        let bytes_per_sample = if fixed[0] == 0xff { 3 } else { 2 };
        let (mut channels, mut end) = (Vec::new(), 0);
        for index in 0..count {
            // Each field is listed for all signals before the next one is.
            let field =
                |before: usize, width: usize| &own[before * count + index * width..][..width];
            let [least, most] =
                [104, 112].map(|before| text(field(before, 8)).parse().unwrap_or(0.0));
            let (start, most_samples) = (end, ((LONGEST_RECORD - end) / bytes_per_sample) as f64);
            end += bytes_per_sample
                * number(field(216, 8), "the samples in a record", 1.0..most_samples)? as usize;
            channels.push(Channel {
                name: text(field(0, 16)),
                place: start..end,
                is_inverted: most < least,
            });
        }
        let records = number(&fixed[236..244], "the number of records", -1.0..1e8)?;
        Ok(Self {
            bytes_per_sample,
            start: format!(
                "{} {}",
                text(&fixed[168..176]),
                text(&fixed[176..184]).replace('.', ":")
            ),
            records: (records > 0.0).then_some(records as usize),
            record_seconds: number(&fixed[244..252], "the length of a record", 0.0..1e7)?,
            channels,
        })
    }
}

pub(in crate::formats) fn read(source: &mut dyn Read, request: ChannelRequest) -> Parsed<Waveform> {
    let Header { bytes_per_sample, start, records, record_seconds, channels } =
        Header::read(source)?;
    let names: Vec<String> = channels.iter().map(|channel| channel.name.clone()).collect();
    let notes: Vec<usize> =
        (0..names.len()).filter(|&index| names[index].ends_with("DF Annotations")).collect();
    if notes.len() == names.len() || record_seconds == 0.0 {
        return Err(Refusal::whole(Problem::OtherData("an EDF file of annotations")));
    }
    let wanted = request.choose(&names, &notes).map_err(refused)?;
    let wanted = wanted.at_one_rate(|at| channels[at].place.len());
    let chosen: Vec<&Channel> = wanted.positions.iter().map(|&at| &channels[at]).collect();
    let size = chosen[0].place.len();
    let rate = (size / bytes_per_sample) as f64 / record_seconds;
    request.check_rate(rate).map_err(refused)?;

    let mut waveform = wanted.waveform(rate);
    let (mut record, mut count, mut first, mut expected) = (Vec::new(), 0, 0.0, 0.0);
    while records != Some(count)
        && take(source, channels[channels.len() - 1].place.end, &mut record)?
    {
        let lists = notes.iter().map(|&at| {
            annotations(&record[channels[at].place.clone()], &mut waveform.context.marks)
        });
        let onset = lists.fold(None, Option::or).unwrap_or(expected);
        count += 1;
        let pause = if count == 1 { 0.0 } else { onset - expected };
        (first, expected) = (if count == 1 { onset } else { first }, onset + record_seconds);
        if pause < -record_seconds / 2.0 {
            return Err(refused(WaveformProblem::RecordsGoBack { record: count }));
        }
        let (length, missing) =
            (waveform.channels[0].len(), (pause.min(LONGEST_LAID) * rate).round() as usize);
        waveform.make_room(length.saturating_add(missing).saturating_add(size)).map_err(refused)?;
        waveform.pauses.extend(
            (pause > LONGEST_LAID).then(|| (length + missing, pause - missing as f64 / rate)),
        );
        for (samples, channel) in waveform.channels.iter_mut().zip(&chosen) {
            let sign = if channel.is_inverted { -1.0 } else { 1.0 };
            samples.resize(length + missing, f64::NAN);
            samples.extend(
                record[channel.place.clone()]
                    .chunks(bytes_per_sample)
                    .map(|bytes| sign * f64::from(signed(bytes))),
            );
        }
    }
    if records.is_some_and(|records| count < records) {
        waveform.notes.push(WaveformNote::CutShort(count));
    }
    waveform.context.epoch =
        moment(&start, DateOrder::DayFirst).unwrap_or_default().later_by(first);
    waveform.context.marks.iter_mut().for_each(|mark| mark.start -= first);
    Ok(waveform)
}

/// An integer of up to four bytes in two's complement, the lowest first.
pub(super) fn signed(bytes: &[u8]) -> i32 {
    let unused = 32 - 8 * bytes.len();
    bytes.iter().rfold(0, |value, &byte| value << 8 | i32::from(byte)) << unused >> unused
}

/// Adds the annotations of one record to `marks`, and gives the time of the record.
fn annotations(bytes: &[u8], marks: &mut Vec<Mark>) -> Option<f64> {
    let mut onset = None;
    for list in bytes.split(|&byte| byte == 0).filter(|list| !list.is_empty()).map(decode) {
        let mut parts = list.split('\u{14}');
        let times = parts.next()?.split('\u{15}').map(|time| time.parse::<f64>().ok());
        let mut times = times.map(|time| time.filter(|time| time.abs() < 1e8));
        let (Some(start), duration) = (times.next().flatten(), times.next().flatten()) else {
            continue;
        };
        if parts.clone().next() == Some("") {
            onset.get_or_insert(start);
        }
        let texts =
            parts.map(str::trim).filter(|text| !text.is_empty()).take(MOST_MARKS - marks.len());
        marks.extend(texts.map(|text| Mark { start, duration, text: text.to_owned() }));
    }
    onset
}
