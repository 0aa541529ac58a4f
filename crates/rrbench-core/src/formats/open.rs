//! Opens a file in any format, and hands on each list of beats or waveform that it holds.

use std::collections::HashSet;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use super::container::{self, Budget};
use super::detect::{self, Kind};
use super::device::{apple, hrm, suunto};
use super::encoding::{decode_owned, encoding_of};
use super::messages::{Assumption, Parsed, Problem, ReadingNote, Refusal};
use super::options::{Format, ReadOptions};
use super::recording::Recording;
use super::waveform::{self, ChannelRequest, Waveform};
use super::{fit, text, wfdb};
use crate::error::{AtPath, Error, Result};
use crate::wording::{Vocabulary, Worded};

/// For a format that is not streamed; and for text that the user has called a waveform.
const MOST_BYTES: u64 = 512 << 20;
const MOST_SIGNAL_BYTES: u64 = 2 << 30;

/// Where recordings come from.
#[derive(Debug, Clone, Copy)]
pub enum Source<'a> {
    /// `-` is standard input.
    File(&'a Path),
    /// A table of a host such as Python, as text.
    Table(&'a str),
    /// One of its columns, under a name that may be empty.
    Values(&'a [f64], &'a str),
}

impl Source<'_> {
    /// How messages name it.
    pub fn name(self) -> String {
        if let Self::File(path) = self { name_of(path) } else { "data".to_owned() }
    }
}

pub(crate) enum Found {
    Beats(Recording),
    Signal(Waveform),
}

impl Found {
    /// As a part of the sheet or the archive's member of this `name`.
    fn inside(mut self, name: &str) -> Self {
        let label = match &mut self {
            Self::Beats(recording) => &mut recording.label,
            Self::Signal(waveform) => &mut waveform.label,
        };
        *label = Some(label.take().map_or_else(|| name.to_owned(), |own| format!("{name}#{own}")));
        self
    }
}

/// How messages name `path`, where `-` is standard input.
pub fn name_of(path: &Path) -> String {
    if path == "-" { "standard input".to_owned() } else { path.display().to_string() }
}

/// Gives `take` each thing as it is read. `options` have passed their check.
pub(crate) fn open(
    source: Source,
    options: &ReadOptions,
    notes: &mut Vec<ReadingNote>,
    mut take: impl FnMut(Found) -> Result<()>,
) -> Result<()> {
    let (name, mut assumed) = (source.name(), Vec::new());
    let mut reader = Reader {
        name: &name,
        options,
        notes: &mut assumed,
        take: &mut take,
        budget: &Budget::default(),
        depth: 0,
    };
    let result = match source {
        Source::File(path) => reader.file(path),
        Source::Table(text) => reader.text(text),
        Source::Values(values, name) => reader.values(values, name),
    };
    let mut seen = HashSet::new();
    assumed.retain(|note| seen.insert(note.worded(&Vocabulary::KEYS)));
    notes.extend(assumed.into_iter().map(ReadingNote));
    result.map_err(|refusal| refusal.in_file(name))
}

/// The waveform of a file that must hold just one.
pub(crate) fn read_waveform(source: Source, options: &ReadOptions) -> Result<Waveform> {
    let (mut first, mut count) = (None, 0);
    open(source, options, &mut Vec::new(), |found| {
        if let Found::Signal(waveform) = found {
            first.get_or_insert(waveform);
            count += 1;
        }
        Ok(())
    })?;
    let problem =
        if count == 0 { Problem::HoldsNoWaveform } else { Problem::SeveralWaveforms(count) };
    first.filter(|_| count == 1).ok_or_else(|| Error::in_file(source.name(), None, problem))
}

/// One file, or one part of a file.
pub(super) struct Reader<'a> {
    pub name: &'a str,
    pub options: &'a ReadOptions,
    pub notes: &'a mut Vec<Assumption>,
    pub take: &'a mut dyn FnMut(Found) -> Result<()>,
    pub budget: &'a Budget,
    /// The archives around it.
    pub depth: usize,
}

impl Reader<'_> {
    fn file(&mut self, path: &Path) -> Parsed<()> {
        if path == "-" {
            self.read(&mut std::io::stdin().lock(), None, 0)
        } else if path.is_dir() {
            Err(Refusal::whole(Problem::IsFolder))
        } else if let Some(header) = waveform::wfdb::header_of(path, self.options) {
            self.signal(waveform::wfdb::read(&header, ChannelRequest::of(self.options))?, "WFDB")
        } else {
            let mut file = File::open(path).at(path)?;
            let size = file.metadata().at(path)?.len();
            self.read(&mut file, Some(path), size)
        }
    }

    /// Intervals pass the same checks as those of a file. A waveform is too long to be spelt out.
    fn values(&mut self, values: &[f64], name: &str) -> Parsed<()> {
        if let (Some(sensor), Some(rate)) = (self.options.signal, self.options.rate) {
            let samples = values
                .iter()
                .map(|&value| if value.is_finite() { value } else { f64::NAN })
                .collect();
            return self
                .signal(Waveform::new(sensor, rate, vec![samples], "0".to_owned()), "an array");
        }
        let mut text = name.replace(|c: char| !c.is_alphanumeric(), "_");
        text.extend((!name.is_empty()).then_some('\n'));
        text.extend(values.iter().map(|value| format!("{value}\n")));
        self.text(&text)
    }

    /// `path` is given where the `bytes` are a file's on disk, and `size` is 0 where it is not known.
    pub fn read(&mut self, bytes: &mut dyn Read, path: Option<&Path>, size: u64) -> Parsed<()> {
        let mut head = Vec::new();
        bytes.take(4096).read_to_end(&mut head).map_err(unreadable)?;
        let kind = detect::kind(&head, self.options.format)?;
        let (encoding, options) = (encoding_of(&head), self.options);
        let mut stream = BufReader::with_capacity(1 << 16, head.as_slice().chain(bytes));
        if let Kind::Plain(format) = kind {
            self.check_settings(format)?;
        }
        let (notes, take) = (&mut *self.notes, &mut *self.take);
        let mut beats = |recording| Ok(take(Found::Beats(recording))?);
        match kind {
            Kind::Gzip => container::gzip(self, stream),
            Kind::Zip => container::zip(self, stream, path),
            Kind::Xls => container::xls(self, &whole(stream, size, MOST_BYTES)?),
            Kind::SuuntoJson => {
                beats(suunto::read_json(&decode_owned(whole(stream, size, MOST_BYTES)?), notes)?)
            }
            Kind::Plain(Format::Apple) => apple::read(stream, encoding, options.gaps, notes, beats),
            Kind::Plain(Format::Sml) => beats(suunto::read(stream, encoding, notes)?),
            Kind::Plain(Format::Hrm) => {
                beats(hrm::read(&decode_owned(whole(stream, size, MOST_BYTES)?), notes)?)
            }
            Kind::Plain(Format::Fit) => {
                fit::read(&whole(stream, size, MOST_BYTES)?, options, notes)?
                    .into_iter()
                    .try_for_each(beats)
            }
            Kind::Plain(Format::Wfdb) => {
                beats(wfdb::read_beats(&whole(stream, size, MOST_BYTES)?, path, options, notes)?)
            }
            Kind::Plain(Format::Edf) => {
                self.signal(waveform::edf::read(&mut stream, ChannelRequest::of(options))?, "EDF")
            }
            Kind::Plain(Format::Text) => {
                let limit = if options.signal.is_some() { MOST_SIGNAL_BYTES } else { MOST_BYTES };
                let bytes = whole(stream, size, limit)?;
                if options.format.is_none()
                    && options.signal.is_none()
                    && wfdb::are_annotations(&bytes)
                {
                    return beats(wfdb::read_beats(&bytes, path, options, notes)?);
                }
                self.text(&decode_owned(bytes))
            }
        }
    }

    pub fn text(&mut self, content: &str) -> Parsed<()> {
        match text::read(content, self.options, self.notes)? {
            text::Holds::Signal(waveform, format) => self.signal(*waveform, format),
            text::Holds::Beats(all) => Ok(all
                .into_iter()
                .try_for_each(|recording| (self.take)(Found::Beats(recording)))?),
        }
    }

    fn signal(&mut self, waveform: Waveform, format: &'static str) -> Parsed<()> {
        if let Some(key) = self.options.unused_by(Format::Edf) {
            return Err(Refusal::whole(Problem::UnusedByWaveform(key)));
        }
        if self.options.signal.is_none() {
            let checked = self.options.check_finding(Some(waveform.sensor));
            checked.map_err(|invalid| Error::at(self.name, invalid.message))?;
            self.notes.push(Assumption::Signal { format, sensor: waveform.sensor });
        }
        Ok((self.take)(Found::Signal(waveform))?)
    }

    fn check_settings(&self, format: Format) -> Parsed<()> {
        if let Some(key) =
            self.options.of_waveforms().filter(|_| ![Format::Text, Format::Edf].contains(&format))
        {
            return Err(Refusal::whole(match format {
                Format::Wfdb => Problem::NoKnownWaveform,
                _ => Problem::UnusedByIntervals(key),
            }));
        }
        let unused = self.options.unused_by(format);
        unused.map_or(Ok(()), |key| Err(Refusal::whole(Problem::UnusedSetting { format, key })))
    }

    /// Reads one sheet or member with `read`, and gives what it holds that `part`'s name.
    pub fn part(&mut self, part: &str, read: impl FnOnce(&mut Reader) -> Parsed<()>) -> Parsed<()> {
        let (name, mut notes) = (format!("{}#{part}", self.name), Vec::new());
        let take = &mut |found: Found| (self.take)(found.inside(part));
        let (options, budget, depth) = (self.options, self.budget, self.depth + 1);
        let result =
            read(&mut Reader { name: &name, options, notes: &mut notes, take, budget, depth });
        if result.is_ok() {
            self.notes.append(&mut notes);
        }
        result
    }
}

pub(super) fn unreadable(error: std::io::Error) -> Refusal<Problem> {
    Refusal::whole(Problem::Unreadable(error))
}

pub(super) fn in_memory(stream: impl BufRead) -> Parsed<Vec<u8>> {
    whole(stream, 0, MOST_BYTES)
}

fn whole(stream: impl Read, size: u64, limit: u64) -> Parsed<Vec<u8>> {
    let mut bytes = Vec::new();
    if size <= limit {
        stream.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    }
    if size.max(bytes.len() as u64) > limit {
        return Err(Refusal::whole(Problem::TooLarge { megabytes: limit >> 20 }));
    }
    Ok(bytes)
}
