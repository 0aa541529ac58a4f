//! Signal files in formats 16 and 212 of signal(5), as a header (header(5)) describes them.

use std::path::{Path, PathBuf};

use super::channel::{ChannelRequest, Waveform};
use crate::error::{Error, Result};
use crate::formats::encoding::{read_bytes, read_text};
use crate::formats::messages::{WaveformNote, WaveformProblem};
use crate::formats::wfdb::parse_rate;

const SIZE_LIMIT: u64 = 2 << 30;

/// The header of the record that `path` names, if it names one.
pub(super) fn header_of(path: &Path) -> Option<PathBuf> {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let header = match extension.to_str()? {
        "hea" => return Some(path.to_owned()),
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
    checksum: Option<i64>,
    name: String,
}

#[derive(Debug)]
struct Header {
    frame_rate: f64,
    frames: Option<usize>,
    channels: Vec<Channel>,
}

/// Samples are in physical units, but for a constant.
pub(super) fn read(path: &Path, request: ChannelRequest) -> Result<Waveform> {
    let in_header = |problem| Error::in_file(path.display(), None, problem);
    let header = Header::parse(&read_text(path, 1 << 20)?).map_err(in_header)?;
    let names: Vec<String> = header.channels.iter().map(|channel| channel.name.clone()).collect();
    let (chosen, title) = request.choose(&names, &[]).map_err(in_header)?;
    let per_frame = header.channels[chosen[0]].per_frame;
    let mut waveform = Waveform::new(header.frame_rate * per_frame as f64, Vec::new(), title);
    for index in chosen.into_iter().filter(|&index| header.channels[index].per_frame == per_frame) {
        waveform.channels.push(samples(path, &header, index, &mut waveform.notes)?);
    }
    let length = waveform.channels.iter().map(Vec::len).min().unwrap_or(0);
    waveform.channels.iter_mut().for_each(|channel| channel.truncate(length));
    Ok(waveform)
}

fn samples(
    path: &Path,
    header: &Header,
    index: usize,
    notes: &mut Vec<WaveformNote>,
) -> Result<Vec<f64>> {
    let in_header = |problem| Error::in_file(path.display(), None, problem);
    let channel = &header.channels[index];
    let (unpack, missing) = match channel.format {
        16 => (unpack_16 as fn(&[u8]) -> Vec<i16>, i16::MIN),
        212 => (unpack_212 as _, -2048),
        other => return Err(in_header(WaveformProblem::UnknownEncoding(other))),
    };
    let file = path.with_file_name(&channel.file);
    let stored = unpack(read_bytes(&file, SIZE_LIMIT)?.get(channel.offset..).unwrap_or_default());

    let width = |channels: &[Channel]| -> usize {
        channels.iter().filter(|other| other.file == channel.file).map(|c| c.per_frame).sum()
    };
    let (before, frame) = (width(&header.channels[..index]), width(&header.channels));
    let (present, frames) = (stored.len() / frame, header.frames.unwrap_or(stored.len() / frame));
    if present < frames {
        let problem = WaveformProblem::SamplesAreCutShort { present, count: frames };
        return Err(Error::in_file(file.display(), None, problem));
    }
    let (mut samples, mut sum) = (Vec::with_capacity(frames * channel.per_frame), 0i16);
    for frame in stored.chunks_exact(frame).take(frames) {
        for &value in &frame[before..before + channel.per_frame] {
            sum = sum.wrapping_add(value);
            samples.push(if value == missing { f64::NAN } else { f64::from(value) / channel.gain });
        }
    }
    samples.drain(..channel.skew.min(frames) * channel.per_frame);
    // Writers that compute no checksum leave 0, and some write it unsigned.
    if channel.checksum.is_some_and(|stated| stated != 0 && stated as i16 != sum) {
        notes.push(WaveformNote::WrongChecksum);
    }
    Ok(samples)
}

fn unpack_16(bytes: &[u8]) -> Vec<i16> {
    bytes.as_chunks().0.iter().map(|&pair| i16::from_le_bytes(pair)).collect()
}

/// Two 12-bit samples share three bytes; the middle one holds the high bits of both.
fn unpack_212(bytes: &[u8]) -> Vec<i16> {
    let sample = |low: u8, high: u8| i16::from_le_bytes([low, high]) << 4 >> 4;
    let (triples, rest) = bytes.as_chunks();
    let pairs = triples.iter().flat_map(|&[a, high, b]| [sample(a, high), sample(b, high >> 4)]);
    pairs.chain(rest.first_chunk().map(|&[low, high]| sample(low, high))).collect()
}

impl Header {
    fn parse(text: &str) -> Result<Self, WaveformProblem> {
        let mut lines =
            text.lines().map(str::trim).filter(|l| !l.is_empty() && !l.starts_with('#'));
        let unreadable = |line: &str| WaveformProblem::NotAHeaderLine(line.to_owned());
        let record = lines.next().unwrap_or_default();
        let fields: Vec<&str> = record.split_whitespace().collect();
        if fields.first().is_some_and(|name| name.contains('/')) {
            return Err(WaveformProblem::SeveralSegments);
        }
        let count: Option<usize> = fields.get(1).and_then(|count| count.parse().ok());
        let frame_rate = parse_rate(fields.get(2).unwrap_or(&"250"));
        let frames: Option<usize> = fields.get(3).unwrap_or(&"0").parse().ok();
        let (Some(count), Some(frame_rate), Some(frames)) = (count, frame_rate, frames) else {
            return Err(unreadable(record));
        };
        let channels = lines.take(count).map(|l| Channel::parse(l).ok_or_else(|| unreadable(l)));
        let channels: Vec<Channel> = channels.collect::<Result<_, _>>()?;
        if channels.len() < count {
            return Err(WaveformProblem::HeaderIsCutShort { described: channels.len(), count });
        }
        Ok(Self { frame_rate, frames: (frames > 0).then_some(frames), channels })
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
        let is_beside_header = Path::new(fields[0]).file_name().is_some_and(|n| n == fields[0]);
        (is_beside_header && gain.is_finite() && (1..=10_000).contains(&per_frame)).then_some(
            Self {
                file: fields[0].to_owned(),
                format: format.parse().ok()?,
                per_frame,
                skew,
                offset,
                gain: if gain == 0.0 { 200.0 } else { gain },
                checksum: fields.get(6).and_then(|sum| sum.parse().ok()),
                name: fields.get(8..).unwrap_or_default().join(" "),
            },
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(header: &str, bytes: &[u8], channel: &str) -> Result<Waveform> {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("r.hea"), header).unwrap();
        std::fs::write(folder.path().join("r.dat"), bytes).unwrap();
        let request = ChannelRequest {
            channel: Some(channel),
            sensor: crate::timing::Sensor::Ecg,
            rate: None,
        };
        crate::formats::waveform::read(&folder.path().join("r"), request)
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
            ("r 1 250\nr.dat 80", "format 80 is neither"),
            ("r 2 250\nr.dat 16", "describes 1 of 2 signals"),
            ("r 0 128", "holds no sampled signal"),
            ("r/3 1 250", "several segments"),
            ("r 1 fast", "is not a line"),
            ("r 1 250\n../r.dat 16", "is not a line"),
            ("r 1 250\nr.dat 16x0", "is not a line"),
        ] {
            let message = read(header, &[0; 4], "0").unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
