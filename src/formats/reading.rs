//! Reads a recording in any format, and says what was assumed.

use std::collections::HashSet;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use super::encoding::{decode, encoding_of};
use super::fault::{Fault, Parsed, counted};
use super::options::{Format, ReadOptions};
use super::{apple, detect, fit, hrm, suunto, text, wfdb};
use crate::error::{AtPath, Error, Result};
use crate::series::RrSeries;

/// Three months of beats at 75 bpm.
pub(super) const MOST_INTERVALS: usize = 10_000_000;

/// For every format but XML, which is streamed.
const MOST_BYTES: u64 = 512 << 20;

/// An interval longer than this many seconds is a drop-out.
pub(crate) const DROP_OUT: f64 = 3.0;

/// One recording. A file may hold several, which are never joined.
#[derive(Debug, Clone, Default)]
pub(crate) struct Track {
    /// What tells it from the others in its file; `None` if it is alone.
    pub label: Option<String>,
    pub series: RrSeries,
    /// What the file's own clock reads at time 0, in seconds: a Unix time, if it has dates.
    pub clock_start: f64,
}

impl Track {
    pub(super) fn new(series: RrSeries) -> Self {
        Self { series, ..Self::default() }
    }
}

#[derive(Debug)]
pub(crate) struct Reading {
    name: String,
    /// Never empty, and neither is any of them.
    pub tracks: Vec<Track>,
    /// What was assumed and left out, one sentence each. The first names the format.
    pub notes: Vec<String>,
}

impl Reading {
    /// The recording of a file that must hold just one.
    pub fn only(mut self) -> Result<Track> {
        match self.tracks.len() {
            1 => Ok(self.tracks.remove(0)),
            count => {
                let remedy = "save one with `rrbench correct --method none --recording N`";
                Err(Error::at(self.name, format!("holds {count} recordings; {remedy}")))
            }
        }
    }
}

/// How messages name `path`, where `-` is standard input.
pub(crate) fn name_of(path: &Path) -> String {
    if path == "-" { "standard input".to_owned() } else { path.display().to_string() }
}

pub(crate) fn read(path: &Path, options: &ReadOptions) -> Result<Reading> {
    let (mut tracks, mut notes) = (Vec::new(), Vec::new());
    read_each(path, options, &mut notes, |track| {
        tracks.push(track);
        Ok(())
    })?;
    Ok(Reading { name: name_of(path), tracks, notes })
}

/// Hands each recording to `visit` as it is read, so that a large export is never held whole.
pub(crate) fn read_each(
    path: &Path,
    options: &ReadOptions,
    notes: &mut Vec<String>,
    visit: impl FnMut(Track) -> Result<()>,
) -> Result<()> {
    let name = name_of(path);
    options.check().map_err(|invalid| Error::new(invalid.message))?;
    if path == "-" {
        let source = Source { path: None, size: 0, bytes: std::io::stdin().lock() };
        return source.read(options, notes, visit).map_err(|fault| fault.in_file(&name));
    }
    if path.is_dir() {
        return Err(Error::at(name, "is a folder; name one file in it"));
    }
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("hea")) {
        return Err(Error::at(name, "is a WFDB header; name the annotation file, such as .atr"));
    }
    let file = File::open(path).at(path)?;
    let source = Source { path: Some(path), size: file.metadata().at(path)?.len(), bytes: file };
    source.read(options, notes, visit).map_err(|fault| fault.in_file(&name))
}

pub(super) struct Source<'a, R> {
    pub path: Option<&'a Path>,
    /// 0 where it is not known.
    pub size: u64,
    pub bytes: R,
}

impl<R: Read> Source<'_, R> {
    pub fn read(
        mut self,
        options: &ReadOptions,
        notes: &mut Vec<String>,
        visit: impl FnMut(Track) -> Result<()>,
    ) -> Parsed<()> {
        let mut head = Vec::new();
        self.bytes.by_ref().take(4096).read_to_end(&mut head).map_err(Fault::whole)?;
        let format = options.format.map_or_else(|| detect::format(&head), Ok)?;
        if let Some(flag) = options.unused_by(format) {
            let format = format!("{format:?}").to_lowercase();
            return Err(Fault::whole(format!(
                "the {format} format has no use for {flag}; remove it"
            )));
        }
        let encoding = encoding_of(&head);
        let stream = BufReader::with_capacity(1 << 16, head.as_slice().chain(self.bytes));
        let mut tally = Tally::new(visit);
        match format {
            Format::Apple => apple::read(stream, encoding, options.gaps, notes, |t| tally.add(t))?,
            Format::Sml => tally.add(suunto::read(stream, encoding, notes)?)?,
            Format::Fit => tally.add(fit::read(&whole(stream, self.size)?, notes)?)?,
            Format::Hrm => tally.add(hrm::read(&decode(&whole(stream, self.size)?), notes)?)?,
            Format::Wfdb => tally.add(wfdb::read_beats(
                &whole(stream, self.size)?,
                self.path,
                options,
                notes,
            )?)?,
            Format::Text => {
                let content = decode(&whole(stream, self.size)?);
                let tracks = text::read(&content, options, notes)?;
                drop(content);
                tracks.into_iter().try_for_each(|track| tally.add(track))?
            }
        }
        let mut seen = HashSet::new();
        notes.retain(|note| seen.insert(note.clone()));
        tally.finish(notes)
    }
}

fn whole(stream: impl Read, size: u64) -> Parsed<Vec<u8>> {
    let mut bytes = Vec::new();
    if size <= MOST_BYTES {
        stream.take(MOST_BYTES + 1).read_to_end(&mut bytes).map_err(Fault::whole)?;
    }
    if size.max(bytes.len() as u64) > MOST_BYTES {
        let limit = MOST_BYTES >> 20;
        return Err(Fault::whole(format!("is larger than the limit of {limit} MB; split it")));
    }
    Ok(bytes)
}

/// Counts what was read. It holds the first recording back until it knows whether more follow.
struct Tally<V> {
    visit: V,
    first: Option<Track>,
    recordings: usize,
    empty: usize,
    intervals: usize,
    drop_outs: usize,
    gaps: usize,
    gap_seconds: f64,
}

impl<V: FnMut(Track) -> Result<()>> Tally<V> {
    fn new(visit: V) -> Self {
        let (recordings, empty, intervals, drop_outs, gaps) = (0, 0, 0, 0, 0);
        Self { visit, first: None, recordings, empty, intervals, drop_outs, gaps, gap_seconds: 0.0 }
    }

    fn add(&mut self, track: Track) -> Parsed<()> {
        if track.series.is_empty() {
            self.empty += 1;
            return Ok(());
        }
        self.recordings += 1;
        self.intervals += track.series.len();
        self.drop_outs += track.series.intervals().iter().filter(|i| i.duration > DROP_OUT).count();
        for gap in track.series.gaps() {
            self.gaps += 1;
            self.gap_seconds += gap.length();
        }
        if self.recordings == 1 {
            self.first = Some(track);
            return Ok(());
        }
        Ok(self.first.take().into_iter().chain([track]).try_for_each(&mut self.visit)?)
    }

    fn finish(mut self, notes: &mut Vec<String>) -> Parsed<()> {
        if self.recordings == 0 {
            return Err(Fault::whole("holds no usable intervals; check that beats were recorded"));
        }
        let mut summary = counted(self.intervals, "interval");
        if self.recordings > 1 {
            summary += &format!(" in {} recordings", self.recordings);
        }
        summary += &format!(", {}", counted(self.gaps, "gap"));
        if self.gaps > 0 {
            summary += &format!(" ({:.1} s)", self.gap_seconds);
        }
        if self.drop_outs > 0 {
            summary += &format!(", {} over {DROP_OUT} s", counted(self.drop_outs, "value"));
        }
        if self.empty > 0 {
            summary += &format!("; left out {} with none", counted(self.empty, "recording"));
        }
        notes.push(summary);
        let alone = self.first.take().map(|track| Track { label: None, ..track });
        Ok(alone.map_or(Ok(()), self.visit)?)
    }
}
