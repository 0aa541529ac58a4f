//! `rrbench correct`

use std::io::{BufWriter, Write};
use std::path::PathBuf;

use rrbench_core::analysis::{Changes, Method};
use rrbench_core::correct::NotedSpan;
use rrbench_core::error::{AtPath, Error, Result};
use rrbench_core::formats::{self, ReadOptions, Recording};
use rrbench_core::reading::read_each;
use rrbench_core::series::RrSeries;
use rrbench_core::timing::Timing;
use rrbench_core::wording::{Worded, counted};

use super::terminal::Terminal;
use super::{STDOUT, method, note, printable, reading};
use crate::cohort::decimal;
use crate::flags::FLAGS;
use crate::report::plot::PictureFile;
use crate::report::tachogram;
use crate::table::csv_text;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The recording, in any format that is read; `-` is standard input
    file: PathBuf,
    /// What to print
    #[arg(long, value_name = "FORM", default_value = "csv", ignore_case = true)]
    to: Form,
    /// Draw the tachogram before and after, as .svg, .png or .pdf
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Print this many equally likely series, with a `draw` column, for a method that gives draws
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    draws: Option<u32>,
    /// Also take the timing noise out of the beats of an optical sensor or a waveform, as
    /// `features` does. That changes every interval
    #[arg(long)]
    retime: bool,
    /// Take only this recording, counted from 1, of a file that holds several
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    recording: Option<u32>,
    #[command(flatten)]
    method: method::Arguments,
    #[command(flatten)]
    read: reading::Arguments,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Form {
    /// time_s,rr_ms,origin
    Csv,
    /// One interval in ms a line, as Kubios and other tools take
    Ms,
}

/// Notes of the method that are shown; `features` gives each with its window.
const MOST_NOTES: usize = 10;

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let (correcting, draws) =
        (arguments.method.correcting()?, arguments.draws.map(|count| count as usize));
    let method = correcting.method_of_series(draws, arguments.retime, &Terminal::default())?;
    if arguments.to == Form::Ms && arguments.draws.is_some() {
        return Err(Error::new("--to ms holds one series; remove it, or remove --draws"));
    }
    let plot = arguments.plot.as_deref().map(PictureFile::new).transpose()?;
    let lists_annotations = method.corrector().changes_nothing();
    let options = ReadOptions { lists_annotations, ..arguments.read.options()? };
    let name = formats::name_of(&arguments.file);
    let mut job = CorrectJob {
        arguments: &arguments,
        plot,
        method: &method,
        seed: correcting.seed(),
        name: &name,
        output: BufWriter::new(std::io::stdout().lock()),
        changes: Changes::default(),
        remarks: Vec::new(),
        seen: 0,
        written: 0,
        failed: 0,
    };
    let mut read = Vec::new();
    let result = read_each(&arguments.file, &options, &mut read, |t| job.take(t));
    job.output.flush().at(STDOUT)?;
    let mut notes: Vec<String> = read.iter().map(|note| note.worded(FLAGS)).collect();
    notes.extend(job.changes.describe(&method, FLAGS));
    notes.extend(job.remarks.iter().take(MOST_NOTES).cloned());
    if job.remarks.len() > MOST_NOTES {
        notes.push(format!("and {}", counted(job.remarks.len() - MOST_NOTES, "more note")));
    }
    notes.iter().for_each(|text| note(format!("{name}: {text}")));
    result?;
    match arguments.recording {
        Some(wanted) if wanted > job.seen => {
            Err(Error::at(&name, format!("--recording {wanted} is past its last, {}", job.seen)))
        }
        _ if job.failed > 0 => {
            Err(Error::at(&name, format!("{} failed", counted(job.failed, "recording"))))
        }
        _ => Ok(()),
    }
}

struct CorrectJob<'a, W> {
    arguments: &'a Arguments,
    plot: Option<PictureFile<'a>>,
    method: &'a Method,
    seed: u64,
    name: &'a str,
    output: W,
    changes: Changes,
    remarks: Vec<String>,
    seen: u32,
    written: usize,
    failed: usize,
}

impl<W: Write> CorrectJob<'_, W> {
    fn take(&mut self, recording: Recording) -> Result<()> {
        self.seen += 1;
        let label = match self.arguments.recording {
            Some(wanted) if wanted != self.seen => return Ok(()),
            Some(_) => None,
            None => recording.label.as_deref(),
        };
        if label.is_some() && (self.arguments.to == Form::Ms || self.arguments.plot.is_some()) {
            let problem = "holds several recordings; choose one for this with --recording N";
            return Err(Error::at(self.name, problem));
        }
        let is_noisy = recording.series.timing() != Timing::Exact;
        let hint = match (self.arguments.retime, is_noisy) {
            (true, false) => Some(
                "nothing was retimed, as the beats are taken as exact; if they are from an optical sensor, pass --sensor ppg",
            ),
            (false, true) if self.method.corrector().retimes() => Some(
                "the accepted intervals keep their timing noise; --retime takes it out, as `features` does",
            ),
            _ => None,
        };
        self.remarks.extend(hint.filter(|_| self.written == 0).map(str::to_owned));
        let series = match self.arguments.retime {
            true => recording.series,
            false => recording.series.timed(Timing::Exact),
        };
        let mended = match (self.method.mend(&series, self.seed), label) {
            (Ok(mended), _) => mended,
            (Err(error), None) => return Err(Error::at(self.name, error)),
            (Err(error), Some(label)) => {
                note(format!("error: {}#{label}: {error}", self.name));
                self.failed += 1;
                return Ok(());
            }
        };
        self.changes.add(&mended);
        let correction = &mended.correction;
        let prefix = label.map(|label| format!("{label}: ")).unwrap_or_default();
        self.remarks.extend(correction.notes.iter().map(|NotedSpan { span, note }| {
            format!("{prefix}{:.1} to {:.1} s: {note}", span.start, span.end)
        }));
        let wanted = self.arguments.draws.unwrap_or(1) as usize;
        let draws: Vec<RrSeries> = correction.output.each().take(wanted).collect();
        let Some(draws) = draws.get(..wanted) else {
            let (method, count) = (self.method.name(), counted(draws.len(), "draw"));
            let remedy = "ask for fewer, or use a method with `draws` and raise that with --set";
            return Err(Error::new(format!("--draws {wanted}: {method} gave {count}; {remedy}")));
        };
        if let Some(plot) = &self.plot {
            let figure = tachogram(&printable(self.name), self.method.name(), &series, &draws[0]);
            plot.write(&figure)?;
        }
        match self.arguments.to {
            Form::Csv => self.write_csv(draws, label).at(STDOUT),
            Form::Ms => self.write_list(&draws[0]).at(STDOUT),
        }
    }

    fn write_csv(&mut self, draws: &[RrSeries], label: Option<&str>) -> std::io::Result<()> {
        let has_draws = self.arguments.draws.is_some();
        if self.written == 0 {
            let recording = if label.is_some() { ",recording" } else { "" };
            let draw = if has_draws { ",draw" } else { "" };
            writeln!(self.output, "time_s,rr_ms,origin{recording}{draw}")?;
        }
        self.written += 1;
        let field = |label| format!(",\"{}\"", csv_text(&printable(label)).replace('"', "\"\""));
        let recording = label.map(field).unwrap_or_default();
        for (draw, number) in draws.iter().zip(1..) {
            let rest = if has_draws { format!("{recording},{number}") } else { recording.clone() };
            for interval in draw.intervals() {
                let (time, ms) = (decimal(interval.end), decimal(1e3 * interval.duration));
                writeln!(self.output, "{time},{ms},{}{rest}", interval.origin.name())?;
            }
        }
        Ok(())
    }

    fn write_list(&mut self, series: &RrSeries) -> std::io::Result<()> {
        let gaps = series.gaps().count();
        if gaps > 0 {
            let count = counted(gaps, "gap");
            let warning = format!("a plain list hides {count}: other tools will join across them");
            self.remarks.insert(0, warning);
        }
        let mut durations = series.intervals().iter().map(|interval| 1e3 * interval.duration);
        durations.try_for_each(|ms| writeln!(self.output, "{}", (1e3 * ms).round() / 1e3))
    }
}
