//! The signal files of signal(5), as a header (header(5)) describes them.

use std::path::{Path, PathBuf};

use super::channel::{ChannelRequest, MOST_SAMPLES, Waveform};
use super::edf::signed;
use crate::error::{Error, Result};
use crate::formats::calendar::Epoch;
use crate::formats::encoding::{read_bytes, read_text};
use crate::formats::messages::{Parsed, Problem, Refusal, WaveformNote, WaveformProblem};
use crate::formats::options::ReadOptions;
use crate::formats::stamp::{DateOrder, moment};
use crate::formats::wfdb::parse_rate;

const SIZE_LIMIT: u64 = 2 << 30;

/// The header of the record that `path` names, if it names one.
pub(in crate::formats) fn header_of(path: &Path, options: &ReadOptions) -> Option<PathBuf> {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let header = match extension.to_str()? {
        "hea" => return Some(path.to_owned()),
        _ if options.format.is_some() => return None,
        "dat" | "mat" => path.with_extension("hea"),
        _ if path.is_file() => return None,
        _ => path.with_added_extension("hea"),
    };
    header.is_file().then_some(header)
}

/// One signal line of a header.
#[derive(Debug)]
struct Channel {
    file: String,
    format: usize,
    per_frame: usize,
    /// Frames by which it lags the others.
    skew: usize,
    /// Bytes before the first sample.
    offset: usize,
    gain: f64,
    baseline: f64,
    checksum: Option<i64>,
    name: String,
}

#[derive(Debug)]
struct Header {
    frame_rate: f64,
    frames: Option<usize>,
    start: Option<Epoch>,
    channels: Vec<Channel>,
    /// The name and the frames of each, in a record of several. `~` is a pause.
    segments: Vec<(String, usize)>,
}

/// When the record of this `header` began, if it says.
pub(in crate::formats) fn start_in(header: &Path) -> Option<Epoch> {
    Header::read(header).ok()?.start
}

/// Samples are in physical units.
pub(in crate::formats) fn read(path: &Path, request: ChannelRequest) -> Parsed<Waveform> {
    let refused = |problem| Refusal::whole(Problem::OfWaveform(problem));
    let record = Header::read(path)?;
    let (frame_rate, start) = (record.frame_rate, record.start);
    let segment = |(name, frames): &(String, usize)| {
        let path = path.with_file_name(format!("{name}.hea"));
        Ok((*frames, if name == "~" { None } else { Some((Header::read(&path)?, path)) }))
    };
    let mut segments = record.segments.iter().map(segment).collect::<Result<Vec<_>>>()?;
    let is_whole = segments.is_empty();
    segments.extend(is_whole.then(|| (0, Some((record, path.to_owned())))));
    // The first segment names all the signals, and has no samples if later ones differ from it.
    let layout = segments
        .iter()
        .find_map(|(_, own)| own.as_ref())
        .map_or(&[][..], |(header, _)| &header.channels);
    let names: Vec<String> = layout.iter().map(|channel| channel.name.clone()).collect();
    let chosen =
        request.choose(&names, &[]).map_err(refused)?.at_one_rate(|at| layout[at].per_frame);
    let (positions, per_frame) = (&chosen.positions, layout[chosen.positions[0]].per_frame);
    let rate = frame_rate * per_frame as f64;
    request.check_rate(rate).map_err(refused)?;

    let mut waveform = chosen.waveform(rate);
    let has_layout = !is_whole && segments[0].0 == 0;
    for (frames, own) in segments.iter().filter(|(frames, _)| is_whole || *frames > 0) {
        let (length, count) = (waveform.channels[0].len(), frames.saturating_mul(per_frame));
        let find = |&position: &usize| {
            let (header, path) = own.as_ref()?;
            let is_it = |(index, channel): &(usize, &Channel)| {
                channel.per_frame == per_frame
                    && if has_layout { channel.name == names[position] } else { *index == position }
            };
            Some((path, header, header.channels.iter().enumerate().find(is_it)?.0))
        };
        let sources: Vec<_> = positions.iter().map(find).collect();
        let laid = if sources.iter().any(Option::is_some) {
            count
        } else {
            count.min(rate.ceil() as usize)
        };
        waveform
            .pauses
            .extend((laid < count).then(|| (length + laid, (count - laid) as f64 / rate)));
        let stated = own.as_ref().and_then(|(header, _)| header.frames).filter(|_| is_whole);
        let expected =
            stated.map_or(laid, |frames| frames.saturating_mul(per_frame).min(MOST_SAMPLES));
        waveform.make_room(length.saturating_add(expected)).map_err(refused)?;
        for (index, source) in sources.into_iter().enumerate() {
            let Some(all) = waveform.channels.get_mut(index) else { break };
            if let Some((path, header, own)) = source
                && let Err(error) = samples(path, header, own, all, &mut waveform.notes)
            {
                // An ECG can do without its further leads, which may be in files of their own.
                if index == 0 || index >= waveform.leads.len() || request.channel.is_some() {
                    return Err(error.into());
                }
                waveform.channels.truncate(index);
                waveform.leads.truncate(index);
            } else if !is_whole {
                all.resize(length + laid, f64::NAN);
            }
        }
    }
    let length = waveform.channels.iter().map(Vec::len).min().unwrap_or(0);
    waveform.channels.iter_mut().for_each(|channel| channel.truncate(length));
    waveform.notes.dedup();
    waveform.context.epoch = start.unwrap_or_default();
    Ok(waveform)
}

/// Adds those of one channel to `samples`.
fn samples(
    path: &Path,
    header: &Header,
    index: usize,
    samples: &mut Vec<f64>,
    notes: &mut Vec<WaveformNote>,
) -> Result<()> {
    let in_header = |problem| Error::in_file(path.display(), None, problem);
    let channel = &header.channels[index];
    let bits = match channel.format {
        80 => 8,
        212 => 12,
        bits @ (16 | 24 | 32) => bits,
        other => return Err(in_header(WaveformProblem::UnknownEncoding(other))),
    };
    let missing = i32::MIN >> (32 - bits);
    let file = path.with_file_name(&channel.file);
    let bytes = read_bytes(&file, SIZE_LIMIT)?;
    let bytes = bytes.get(channel.offset..).unwrap_or_default();

    let width = |channels: &[Channel]| -> usize {
        channels.iter().filter(|other| other.file == channel.file).map(|c| c.per_frame).sum()
    };
    let (before, frame) = (width(&header.channels[..index]), width(&header.channels));
    let present = 8 * bytes.len() / bits / frame;
    let frames = header.frames.unwrap_or(present);
    if present < frames {
        let problem = WaveformProblem::SamplesAreCutShort { present, count: frames };
        return Err(Error::in_file(file.display(), None, problem));
    }
    if frames * channel.per_frame > MOST_SAMPLES {
        return Err(in_header(WaveformProblem::TooManySamples { most: MOST_SAMPLES }));
    }
    let (start, mut sum) = (samples.len(), 0i16);
    for first in (0..frames).map(|number| number * frame + before) {
        for value in (first..first + channel.per_frame).map(|place| stored(bytes, bits, place)) {
            sum = sum.wrapping_add(value as i16);
            samples.push(if value == missing {
                f64::NAN
            } else {
                (f64::from(value) - channel.baseline) / channel.gain
            });
        }
    }
    samples.drain(start..start + channel.skew.min(frames) * channel.per_frame);
    // Writers that compute no checksum leave 0, and some write it unsigned.
    if channel.checksum.is_some_and(|stated| stated != 0 && stated as i16 != sum) {
        notes.push(WaveformNote::WrongChecksum);
    }
    Ok(())
}

/// The sample at this `place` among all those of a file.
fn stored(bytes: &[u8], bits: usize, place: usize) -> i32 {
    let at = place * bits / 8;
    match bits {
        8 => i32::from(bytes[at]) - 128,
        // Two samples share three bytes; the middle one holds the high bits of both.
        12 if place.is_multiple_of(2) => signed(&bytes[at..at + 2]) << 20 >> 20,
        12 => signed(&[bytes[at + 1], bytes[at] >> 4]) << 20 >> 20,
        _ => signed(&bytes[at..at + bits / 8]),
    }
}

fn is_beside_header(file: &str) -> bool {
    Path::new(file).file_name().is_some_and(|name| name == file)
}

impl Header {
    fn read(path: &Path) -> Result<Self> {
        Self::parse(&read_text(path, 1 << 20)?)
            .map_err(|problem| Error::in_file(path.display(), None, problem))
    }

    fn parse(text: &str) -> Result<Self, WaveformProblem> {
        let mut lines =
            text.lines().map(str::trim).filter(|l| !l.is_empty() && !l.starts_with('#'));
        let unreadable = |line: &str| WaveformProblem::NotAHeaderLine(line.to_owned());
        let record = lines.next().unwrap_or_default();
        let fields: Vec<&str> = record.split_whitespace().collect();
        let count: Option<usize> = fields.get(1).and_then(|count| count.parse().ok());
        let frame_rate = parse_rate(fields.get(2).unwrap_or(&"250"));
        let frames: Option<usize> = fields.get(3).unwrap_or(&"0").parse().ok();
        let (Some(count), Some(frame_rate), Some(frames)) = (count, frame_rate, frames) else {
            return Err(unreadable(record));
        };
        let start = moment(
            &format!("{} {}", fields.get(5).unwrap_or(&""), fields.get(4).unwrap_or(&"")),
            DateOrder::DayFirst,
        );
        let header = Self {
            frame_rate,
            frames: (frames > 0).then_some(frames),
            start,
            channels: Vec::new(),
            segments: Vec::new(),
        };
        if let Some((_, count)) = fields[0].split_once('/') {
            let count: usize = count.parse().map_err(|_| unreadable(record))?;
            let segment = |line: &str| {
                let (name, frames) =
                    line.split_once([' ', '\t']).filter(|(name, _)| is_beside_header(name))?;
                Some((name.to_owned(), frames.trim().parse().ok()?))
            };
            let segments =
                lines.take(count).map(|line| segment(line).ok_or_else(|| unreadable(line)));
            let segments: Vec<_> = segments.collect::<Result<_, _>>()?;
            return if segments.len() == count {
                Ok(Self { segments, ..header })
            } else {
                Err(unreadable(record))
            };
        }
        let channels = lines.take(count).map(|l| Channel::parse(l).ok_or_else(|| unreadable(l)));
        let channels: Vec<Channel> = channels.collect::<Result<_, _>>()?;
        if channels.len() < count {
            return Err(WaveformProblem::HeaderIsCutShort { described: channels.len(), count });
        }
        Ok(Self { channels, ..header })
    }
}

impl Channel {
    /// `file format[xN][:skew][+offset] gain[(baseline)][/unit] bits zero first checksum block name`
    fn parse(line: &str) -> Option<Self> {
        let fields: Vec<&str> = line.split_whitespace().collect();
        let mut format = *fields.get(1)?;
        let mut suffix = |mark: char, default: usize| match format.split_once(mark) {
            Some((rest, value)) => {
                format = rest;
                value.parse().ok()
            }
            None => Some(default),
        };
        let (offset, skew, per_frame) = (suffix('+', 0)?, suffix(':', 0)?, suffix('x', 1)?);
        let gain: f64 = fields.get(2).unwrap_or(&"0").split(['(', '/']).next()?.parse().ok()?;
        let baseline =
            fields.get(2).and_then(|gain| gain.split(['(', ')']).nth(1)).or(fields.get(4).copied());
        (is_beside_header(fields[0]) && gain.is_finite() && (1..=10_000).contains(&per_frame))
            .then_some(Self {
                file: fields[0].to_owned(),
                format: format.parse().ok()?,
                per_frame,
                skew,
                offset,
                gain: if gain == 0.0 { 200.0 } else { gain },
                baseline: baseline.and_then(|text| text.parse::<i32>().ok()).map_or(0.0, f64::from),
                checksum: fields.get(6).and_then(|sum| sum.parse().ok()),
                name: fields.get(8..).unwrap_or_default().join(" "),
            })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(header: &str, bytes: &[u8], channel: &str) -> Result<Waveform> {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("r.hea"), header).unwrap();
        std::fs::write(folder.path().join("r.dat"), bytes).unwrap();
        read_record(folder.path(), channel)
    }

    fn read_record(folder: &Path, channel: &str) -> Result<Waveform> {
        let signal = Some(crate::timing::Sensor::Ecg);
        let options =
            ReadOptions { channel: Some(channel.into()), signal, ..ReadOptions::default() };
        crate::formats::read_waveform(crate::formats::Source::File(&folder.join("r")), &options)
    }

    #[test]
    fn formats_80_24_and_32_have_signs_and_a_missing_mark() {
        let values = |format: u8, bytes: &[u8]| {
            format!(
                "{:?}",
                read(&format!("r 1 250\nr.dat {format} 1"), bytes, "0").unwrap().channels[0]
            )
        };
        assert_eq!(values(80, &[255, 127, 0]), "[127.0, -1.0, NaN]");
        assert_eq!(values(24, &[0, 0, 1, 255, 255, 255, 0, 0, 128]), "[65536.0, -1.0, NaN]");
        assert_eq!(
            values(32, &[1 << 24, -1, i32::MIN].map(i32::to_le_bytes).concat()),
            "[16777216.0, -1.0, NaN]"
        );
    }

    #[test]
    fn segments_are_joined_by_name_with_their_own_gains_and_their_pauses() {
        let folder = tempfile::tempdir().unwrap();
        let files: [(&str, &[u8]); 6] = [
            ("r.hea", b"r/4 2 2 104 10:00:00 31/12/2023\nl 0\na 2\n~ 100\nb 2"),
            ("l.hea", b"l 2 2 0\n~ 0 1 8 0 0 0 0 PLETH\n~ 0 1 8 0 0 0 0 II"),
            ("a.hea", b"a 1 2 2\na.dat 80 1 8 0 0 0 0 II"),
            ("a.dat", &[129, 130]),
            ("b.hea", b"b 2 2 2\nb.dat 80 1 8 0 0 0 0 PLETH\nb.dat 80 2(10) 8 0 0 0 0 II"),
            ("b.dat", &[9, 144, 9, 146]),
        ];
        files
            .iter()
            .for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
        let waveform = read_record(folder.path(), "II").unwrap();
        assert_eq!(format!("{:?}", waveform.channels[0]), "[1.0, 2.0, NaN, NaN, 3.0, 4.0]");
        assert_eq!(waveform.pauses, [(4, 49.0)]);
        assert_eq!(waveform.context.epoch.to_string(), "2023-12-31 10:00:00");
    }

    #[test]
    fn format_212_has_signs_a_missing_mark_and_an_odd_end() {
        let bytes = [0xff, 0xf7, 0xff, 0x00, 0x08, 0x02, 0x01, 0x01];
        let waveform = read("r 1 360 5\nr.dat 212 1", &bytes, "0").unwrap();
        assert_eq!(format!("{:?}", waveform.channels[0]), "[2047.0, -1.0, NaN, 2.0, 257.0]");
    }

    #[test]
    fn format_16_follows_offset_frames_gain_and_checksum() {
        let bytes = [99, 1, 10, -20, 2, 30, 40i16].map(i16::to_le_bytes).concat();
        let header =
            "r 2 125/1000\nr.dat 16+2 1 16 0 1 4 0 II\nr.dat 16x2+2 -10(0)/NU 16 0 10 60 0 a b";
        let second = read(header, &bytes, "A B").unwrap();
        assert_eq!((second.rate, second.channels[0].clone()), (250.0, vec![-1.0, 2.0, -3.0, -4.0]));
        assert_eq!((second.notes.len(), read(header, &bytes, "ii").unwrap().notes.len()), (0, 1));
    }

    #[test]
    fn a_refusal_names_its_cause() {
        for (header, cause) in [
            ("r 1 250 9\nr.dat 16", "stops after 2 of 9 samples"),
            ("r 1 250\nr.dat 310", "format 310 is not one"),
            ("r 2 250\nr.dat 16", "describes 1 of 2 signals"),
            ("r 0 128", "holds no sampled signal"),
            ("r/3 1 250", "is not a line"),
            ("r 1 fast", "is not a line"),
            ("r 1 250\n../r.dat 16", "is not a line"),
            ("r 1 250\nr.dat 16x0", "is not a line"),
        ] {
            let message = read(header, &[0; 4], "0").unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
