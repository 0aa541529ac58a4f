//! From a file to its recordings, whether it holds intervals or a waveform.

use std::path::Path;

use crate::error::{Error, Result};
use crate::formats::waveform::Sketch;
use crate::formats::{
    self, Contents, Found, Handover, ReadOptions, ReadingNote, Recording, Source, name_of,
};
use crate::settings::Document;
use crate::signal::Detection;

/// Reads a file: intervals or beat times as text or in a spreadsheet, an export of a Polar, Suunto,
/// Garmin, Empatica or Apple device, WFDB annotations, or an ECG or PPG whose beats are then found.
/// It may be inside a zip or gz archive. The path `-` is standard input.
///
/// The format, the columns and the unit are found from the content, and a file that could be read
/// in two ways is refused. `options` overrules that. It is TOML, such as `unit = "ms"` or
/// `signal = "ppg"`, and may be empty. Its keys are the program's flags for reading, with `_` for `-`.
pub fn read(path: impl AsRef<Path>, options: &str) -> Result<Contents> {
    read_with(path.as_ref(), &Document::new("options", options)?.parse()?)
}

pub fn read_with(path: &Path, options: &ReadOptions) -> Result<Contents> {
    let (mut recordings, mut notes) = (Vec::new(), Vec::new());
    read_each(path, options, &mut notes, |recording| {
        recordings.push(recording);
        Ok(())
    })?;
    Ok(Contents::new(name_of(path), recordings, notes))
}

/// Hands each recording to `visit` as it is read, so that a large export is never held whole.
pub fn read_each(
    path: &Path,
    options: &ReadOptions,
    notes: &mut Vec<ReadingNote>,
    visit: impl FnMut(Recording) -> Result<()>,
) -> Result<()> {
    read_from(Source::File(path), options, notes, visit)
}

pub fn read_from(
    source: Source,
    options: &ReadOptions,
    notes: &mut Vec<ReadingNote>,
    visit: impl FnMut(Recording) -> Result<()>,
) -> Result<()> {
    options.check().map_err(|invalid| Error::new(invalid.message))?;
    let (name, mut of_signals) = (source.name(), Vec::new());
    let mut handover = Handover::new(&name, options, visit);
    let read = formats::open(source, options, notes, |found| match found {
        Found::Beats(recording) => handover.add(recording),
        Found::Signal(mut waveform) => {
            let (label, mut context) =
                (waveform.label.take(), std::mem::take(&mut waveform.context));
            waveform.species = options.species.or(waveform.species);
            context.sketch = options.keeps_sketch.then(|| Sketch::of(&waveform));
            let place =
                label.as_ref().map_or_else(|| name.clone(), |label| format!("{name}#{label}"));
            let beats = Detection::new(waveform.sensor, options).beats_in(waveform, &place)?;
            let series = beats.series().map_err(|error| Error::at(place, error))?;
            of_signals.extend(beats.notes.into_iter().map(ReadingNote::of_signal));
            handover.add(Recording { label, series, context })
        }
    });
    notes.append(&mut of_signals);
    handover.finish(read, notes)
}
