//! Reads a recording in any format, and says what was assumed.

use std::collections::HashSet;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use super::encoding::{decode, encoding_of};
use super::messages::{Assumption, Parsed, Problem, ReadingNote, Refusal, Totals};
use super::options::{Format, ReadOptions};
use super::recording::Recording;
use super::{apple, detect, fit, hrm, suunto, text, wfdb};
use crate::error::{AtPath, Error, Result};
use crate::series::DROP_OUT;
use crate::timing::{Sensor, Timing};
use crate::wording::{Vocabulary, Worded};

/// For every format but XML, which is streamed.
const MOST_BYTES: u64 = 512 << 20;

/// What a file holds.
#[derive(Debug)]
#[non_exhaustive]
pub struct Contents {
    name: String,
    /// At least one, and none of them is empty.
    pub recordings: Vec<Recording>,
    /// What was assumed and left out. The first names the format.
    pub notes: Vec<ReadingNote>,
}

impl Contents {
    pub(crate) fn new(name: String, recordings: Vec<Recording>, notes: Vec<ReadingNote>) -> Self {
        Self { name, recordings, notes }
    }

    /// The recording of a file that must hold just one.
    pub fn only(mut self) -> Result<Recording> {
        match self.recordings.len() {
            1 => Ok(self.recordings.remove(0)),
            count => Err(Error::in_file(self.name, None, Problem::SeveralRecordings(count))),
        }
    }
}

/// How messages name `path`, where `-` is standard input.
pub fn name_of(path: &Path) -> String {
    if path == "-" { "standard input".to_owned() } else { path.display().to_string() }
}

/// Hands each recording to `visit` as it is read.
pub(crate) fn read_intervals(
    path: &Path,
    options: &ReadOptions,
    notes: &mut Vec<ReadingNote>,
    visit: impl FnMut(Recording) -> Result<()>,
) -> Result<()> {
    let mut assumed = Vec::new();
    let result = if path == "-" {
        let bytes = std::io::stdin().lock();
        OpenFile { path: None, size: 0, bytes }.read(options, &mut assumed, visit)
    } else if path.is_dir() {
        Err(Refusal::whole(Problem::IsFolder))
    } else if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("hea")) {
        Err(Refusal::whole(Problem::IsWfdbHeader))
    } else {
        let bytes = File::open(path).at(path)?;
        let size = bytes.metadata().at(path)?.len();
        OpenFile { path: Some(path), size, bytes }.read(options, &mut assumed, visit)
    };
    notes.extend(assumed.into_iter().map(ReadingNote));
    result.map_err(|refusal| refusal.in_file(name_of(path)))
}

pub(super) struct OpenFile<'a, R> {
    pub path: Option<&'a Path>,
    /// 0 where it is not known.
    pub size: u64,
    pub bytes: R,
}

impl<R: Read> OpenFile<'_, R> {
    pub fn read(
        mut self,
        options: &ReadOptions,
        notes: &mut Vec<Assumption>,
        visit: impl FnMut(Recording) -> Result<()>,
    ) -> Parsed<()> {
        let mut head = Vec::new();
        self.bytes.by_ref().take(4096).read_to_end(&mut head).map_err(unreadable)?;
        let format = options.format.map_or_else(|| detect::format(&head), Ok)?;
        if let Some(key) = options.unused_by(format) {
            return Err(Refusal::whole(Problem::UnusedSetting { format, key }));
        }
        let encoding = encoding_of(&head);
        let stream = BufReader::with_capacity(1 << 16, head.as_slice().chain(self.bytes));
        let mut handover =
            Handover { visit, sensor: options.sensor, first: None, totals: Totals::default() };
        match format {
            Format::Apple => {
                apple::read(stream, encoding, options.gaps, notes, |t| handover.add(t))?
            }
            Format::Sml => handover.add(suunto::read(stream, encoding, notes)?)?,
            Format::Fit => handover.add(fit::read(&whole(stream, self.size)?, notes)?)?,
            Format::Hrm => handover.add(hrm::read(&decode(&whole(stream, self.size)?), notes)?)?,
            Format::Wfdb => handover.add(wfdb::read_beats(
                &whole(stream, self.size)?,
                self.path,
                options,
                notes,
            )?)?,
            Format::Text => {
                let content = decode(&whole(stream, self.size)?);
                let tracks = text::read(&content, options, notes)?;
                drop(content);
                tracks.into_iter().try_for_each(|track| handover.add(track))?
            }
        }
        let mut seen = HashSet::new();
        notes.retain(|note| seen.insert(note.worded(&Vocabulary::KEYS)));
        handover.finish(notes)
    }
}

fn unreadable(error: std::io::Error) -> Refusal<Problem> {
    Refusal::whole(Problem::Unreadable(error))
}

fn whole(stream: impl Read, size: u64) -> Parsed<Vec<u8>> {
    let mut bytes = Vec::new();
    if size <= MOST_BYTES {
        stream.take(MOST_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    }
    if size.max(bytes.len() as u64) > MOST_BYTES {
        return Err(Refusal::whole(Problem::TooLarge { megabytes: MOST_BYTES >> 20 }));
    }
    Ok(bytes)
}

/// Counts what was read. It holds the first recording back until it knows whether more follow.
struct Handover<V> {
    visit: V,
    sensor: Option<Sensor>,
    first: Option<Recording>,
    totals: Totals,
}

impl<V: FnMut(Recording) -> Result<()>> Handover<V> {
    fn add(&mut self, mut track: Recording) -> Parsed<()> {
        let timing = track.series.timing();
        self.totals.is_optical |=
            self.sensor.is_none() && matches!(timing, Timing::Optical | Timing::Empatica);
        track.series = track.series.timed(self.sensor.map_or(timing, |sensor| timing.of(sensor)));
        if track.series.is_empty() {
            self.totals.empty += 1;
            return Ok(());
        }
        self.totals.recordings += 1;
        self.totals.intervals += track.series.len();
        self.totals.drop_outs +=
            track.series.intervals().iter().filter(|i| i.duration > DROP_OUT).count();
        for gap in track.series.gaps() {
            self.totals.gaps += 1;
            self.totals.gap_seconds += gap.length();
        }
        if self.totals.recordings == 1 {
            self.first = Some(track);
            return Ok(());
        }
        Ok(self.first.take().into_iter().chain([track]).try_for_each(&mut self.visit)?)
    }

    fn finish(mut self, notes: &mut Vec<Assumption>) -> Parsed<()> {
        if self.totals.recordings == 0 {
            return Err(Refusal::whole(Problem::NothingUsable));
        }
        notes.extend(self.totals.is_optical.then_some(Assumption::OpticalSensor));
        notes.push(Assumption::Totals(self.totals));
        let alone = self.first.take().map(|track| Recording { label: None, ..track });
        Ok(alone.map_or(Ok(()), self.visit)?)
    }
}
