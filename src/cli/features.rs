//! `rrbench features`

use std::io;
use std::path::{Path, PathBuf};

use rrbench_core::error::{AtPath, Error, Result};
use rrbench_core::wording::{Worded, counted};

use super::terminal::Terminal;
use super::{STDOUT, measuring, note, printable};
use crate::cohort::Layout;
use crate::flags::FLAGS;
use crate::jobs::inputs;
use crate::jobs::measure::Measurer;
use crate::jobs::schedule::Schedule;
use crate::table::{Cell, csv_text};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Recordings, or folders of them; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// One row for each window, with three columns for each feature
    #[arg(long)]
    wide: bool,
    #[command(flatten)]
    measuring: measuring::Arguments,
}

pub(super) fn run(Arguments { files, wide, measuring }: Arguments) -> Result<()> {
    let (settings, terminal, mut notes) = (measuring.settings()?, &Terminal::default(), Vec::new());
    let options = &settings.reading;
    options.check()?;
    let analysis = &settings.measuring.analysis(&settings.correcting, options.species, terminal)?;
    note(format!("spectra: {} (--spectrum)", analysis.feature_set().settings().describe()));
    let inputs = inputs::list(&files, &mut notes);
    notes.iter().for_each(note);
    let schedule =
        &Schedule::new(&settings.scheduling, &inputs.iter().flatten().collect::<Vec<_>>(), FLAGS)?;
    let layout =
        if wide { Layout::Wide } else { Layout::Long { has_conditions: schedule.is_used } };

    let (features, mut output) =
        (analysis.feature_set().features(), csv::Writer::from_writer(io::stdout().lock()));
    let (mut header, mut errors) = (Some(layout.columns(features)), 0);
    let write = &mut |row| {
        let lines =
            layout.lines(&row, features).into_iter().map(|line| line.iter().map(field).collect());
        header
            .take()
            .into_iter()
            .chain(lines)
            .try_for_each(|line: Vec<String>| output.write_record(line))
            .map_err(of_system)
            .at(STDOUT)
    };
    let fail = &mut |error: Error| {
        if matches!(&error, Error::Io { path, .. } if path == Path::new(STDOUT)) {
            return Err(error);
        }
        note(format!("error: {}", error.worded(FLAGS)));
        errors += 1;
        Ok(())
    };
    let count = Measurer { analysis, options, schedule, words: FLAGS }
        .files(inputs, terminal, write, fail)?;
    output.flush().at(STDOUT)?;
    match errors {
        0 => Ok(()),
        _ => Err(Error::new(format!("{errors} of {} failed", counted(count, "file")))),
    }
}

fn field(cell: &Cell) -> String {
    match cell {
        // The name of standard input is no formula.
        Cell::Text(text) if text != "-" => csv_text(&printable(text)).into_owned(),
        other => other.to_string(),
    }
}

fn of_system(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}
