//! Files that hold other files: archives, which are streamed, and workbooks.

mod budget;
mod ods;
mod workbook;

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read, Seek};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use zip::ZipArchive;

use super::files::{is_clutter, is_named_as_other_data};
use super::messages::{Assumption, Parsed, Problem, Refusal};
use super::open::{Reader, in_memory, unreadable};
use crate::error::Error;
pub(super) use budget::Budget;
pub(super) use workbook::{Sheets, sheets};

/// An archive may hold an archive, which may hold a workbook.
const DEEPEST: usize = 3;
const MOST_MEMBERS: usize = 100_000;

pub(super) fn gzip(reader: &mut Reader, stream: impl BufRead) -> Parsed<()> {
    check_depth(reader)?;
    let budget = reader.budget;
    let mut unpacked =
        budget.unpacked(MultiGzDecoder::new(BufReader::new(budget.packed(stream, reader.depth))));
    reader.depth += 1;
    reader.read(&mut unpacked, None, 0)
}

/// `path` is where the `stream` lies on disk, if it does.
pub(super) fn zip(reader: &mut Reader, stream: impl BufRead, path: Option<&Path>) -> Parsed<()> {
    check_depth(reader)?;
    match path.filter(|path| path.is_file()) {
        Some(path) => members(reader, BufReader::new(File::open(path).map_err(unreadable)?)),
        None => members(reader, Cursor::new(in_memory(stream)?)),
    }
}

pub(super) fn xls(reader: &mut Reader, bytes: &[u8]) -> Parsed<()> {
    each_sheet(reader, workbook::xls(bytes)?)
}

fn check_depth(reader: &Reader) -> Parsed<()> {
    if reader.depth < DEEPEST { Ok(()) } else { Err(Refusal::whole(Problem::NestedTooDeeply)) }
}

fn damaged(error: impl ToString) -> Refusal<Problem> {
    Refusal::whole(Problem::ArchiveIsDamaged(error.to_string()))
}

fn names_in(archive: &ZipArchive<impl Read + Seek>) -> Vec<String> {
    let name = |index| Some(archive.name_for_index(index)?.ok()?.into_owned());
    (0..archive.len()).map(|index| name(index).unwrap_or_default()).collect()
}

fn members(reader: &mut Reader, mut source: impl Read + Seek) -> Parsed<()> {
    let size = source.seek(std::io::SeekFrom::End(0)).map_err(unreadable)?;
    reader.budget.allow(size, reader.depth);
    let mut archive = ZipArchive::new(source).map_err(damaged)?;
    if archive.len() > MOST_MEMBERS {
        return Err(Refusal::whole(Problem::ExpandsTooFar));
    }
    let names = names_in(&archive);
    if workbook::is_one(&names) {
        return each_sheet(reader, workbook::zipped(archive, reader.budget)?);
    }
    let is_wanted = |name: &str| {
        !(name.ends_with('/')
            || name.split('/').any(|part| part != "." && is_clutter(Path::new(part))))
    };
    let mut wanted: Vec<(&str, usize)> =
        names.iter().map(String::as_str).zip(0..).filter(|(name, _)| is_wanted(name)).collect();
    // An Empatica's intervals come before its waveform, which then adds nothing.
    wanted.sort_by_key(|&(name, _)| (pulses_folder(name).is_some(), name));
    let mut parts = Parts::default();
    for (name, index) in wanted {
        let has_intervals = |folder| {
            parts.read.iter().any(|read| read.eq_ignore_ascii_case(&format!("{folder}IBI.csv")))
        };
        if pulses_folder(name).is_some_and(has_intervals) {
            reader.notes.push(Assumption::WaveformLeftAside(name.to_owned()));
        } else if is_named_as_other_data(Path::new(name)) {
            parts.passed_over.push(name.to_owned());
        } else {
            parts.read(reader, name, |reader| {
                let member = archive.by_index(index).map_err(damaged)?;
                reader.read(&mut reader.budget.unpacked(member), None, 0)
            })?;
        }
    }
    parts.finish(reader)
}

fn pulses_folder(name: &str) -> Option<&str> {
    name.strip_suffix("BVP.csv")
}

fn each_sheet(reader: &mut Reader, sheets: Sheets) -> Parsed<()> {
    let mut parts = Parts::default();
    for (name, text) in sheets {
        parts.read(reader, &name, |reader| reader.text(&text))?;
    }
    parts.finish(reader)
}

/// What became of the members or sheets so far. One that fails does not stop the others.
#[derive(Default)]
struct Parts {
    read: Vec<String>,
    passed_over: Vec<String>,
    /// Why the first of those that were passed over holds no beats.
    first_reason: Option<Error>,
    failures: Vec<Error>,
}

impl Parts {
    fn read(
        &mut self,
        reader: &mut Reader,
        name: &str,
        read: impl FnOnce(&mut Reader) -> Parsed<()>,
    ) -> Parsed<()> {
        let place = format!("{}#{name}", reader.name);
        match reader.part(name, read) {
            Ok(()) => self.read.push(name.to_owned()),
            Err(_) if reader.budget.is_spent() => {
                return Err(Refusal::whole(Problem::ExpandsTooFar));
            }
            Err(Refusal::Placed(error @ (Error::Io { .. } | Error::Input(_)))) => {
                return Err(error.into());
            }
            Err(refusal) if refusal.found_no_beats() => {
                self.passed_over.push(name.to_owned());
                self.first_reason.get_or_insert(refusal.in_file(place));
            }
            Err(refusal) => self.failures.push(refusal.in_file(place)),
        }
        Ok(())
    }

    fn finish(mut self, reader: &mut Reader) -> Parsed<()> {
        match (self.failures.len(), self.read.is_empty(), self.first_reason) {
            (0, true, Some(reason)) if self.passed_over.len() == 1 => return Err(reason.into()),
            (0, true, _) => {
                return Err(Refusal::whole(Problem::NoPartHoldsBeats(self.passed_over)));
            }
            _ if self.passed_over.is_empty() => {}
            _ => reader.notes.push(Assumption::PassedOver(self.passed_over)),
        }
        match self.failures.len() {
            0 => Ok(()),
            1 => Err(self.failures.remove(0).into()),
            _ => Err(Refusal::whole(Problem::PartsFailed(self.failures))),
        }
    }
}
