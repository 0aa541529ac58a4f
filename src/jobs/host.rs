//! The jobs as the Python package calls them: settings as JSON in, and columns out.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use rrbench_core::analysis::Changes;
use rrbench_core::correct::NotedSpan;
pub use rrbench_core::correct::hosted::Hosted;
use rrbench_core::correct::hosted::Loan;
pub use rrbench_core::error::Error;
use rrbench_core::error::Result;
pub use rrbench_core::formats::Source;
use rrbench_core::formats::{Calendar, ReadOptions, Recording};
use rrbench_core::reading::read_from;
use rrbench_core::settings::{Choice, parse};
use rrbench_core::signal::Detection;
pub use rrbench_core::stop::obey;
use rrbench_core::timing::{Beat, Sensor, Timing};
use rrbench_core::wording::{Vocabulary, Worded, counted};
use serde::Deserialize;

use super::analyse::{Settings, analyse};
use super::figure::{self, Figures};
use super::inputs::{self, Input};
use super::measure::Measurer;
use super::redraw::Redraw;
use super::schedule::Schedule;
use super::study::{self, Reached};
use super::{Listener, go_on};
use crate::cohort::{Layout, decimal};
use crate::experiment::{Request, RunFolder};
use crate::paper::items::{ItemName, Items};
use crate::report::{self, Titles, plot::PictureFile};
use crate::table::{Cell, Table};

const KEYWORDS: &Vocabulary = &Vocabulary {
    setting: |key| format!("{key}="),
    choice: |key, value| match value.chars().all(char::is_uppercase) {
        true => format!("{key}=..."),
        false => format!("{key}={value:?}"),
    },
    entry: |table, key, value| format!("{table}={{{key:?}: {value}}}"),
    picking_one: "choose one by its `recording` column",
};

/// A missing number is NaN.
pub enum Column {
    Numbers(Vec<f64>),
    Texts(Vec<Option<String>>),
}

#[derive(Default)]
pub struct Reply {
    /// Each with its name, and its columns with theirs.
    pub tables: Vec<(&'static str, Vec<(String, Column)>)>,
    /// Single facts, such as a report's path.
    pub facts: Vec<(&'static str, String)>,
}

/// What the keywords of one call say.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
struct Keywords {
    settings: Settings,
    wide: bool,
    retime: bool,
    draws: Option<usize>,
    plot: Option<PathBuf>,
    errors: bool,
    shapes: bool,
    out: Option<PathBuf>,
    dataset: Option<String>,
    repeats: Option<usize>,
    fresh: bool,
    no_titles: bool,
    export: Option<PathBuf>,
    items: Vec<String>,
    width: String,
    runs: Option<PathBuf>,
}

/// One call. Its notes can be taken afterwards, whether or not it failed.
#[derive(Default)]
pub struct Call {
    pub paths: Vec<PathBuf>,
    /// In place of paths: a table as text, or else one column with its name.
    pub text: Option<String>,
    pub values: Option<(Vec<f64>, String)>,
    /// Correctors for `run`, with their labels.
    pub functions: Vec<(String, Hosted)>,
    notes: Mutex<Vec<String>>,
}

impl Listener for Call {
    fn words(&self) -> &'static Vocabulary {
        KEYWORDS
    }

    fn note(&self, text: String) {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).push(text);
    }
}

/// In Python's terms.
pub fn message(error: &Error) -> String {
    let flags = ["repeats", "dataset", "out", "fresh"].into_iter();
    flags.fold(error.worded(KEYWORDS), |text, key| {
        text.replace(&format!("--{key} "), &format!("{key}= "))
    })
}

fn columns(table: &Table) -> Vec<(String, Column)> {
    let column = |name: &String| {
        let cells = || table.rows().map(|row| row.get(name));
        let column = match cells().any(|cell| matches!(cell, Cell::Text(_))) {
            true => Column::Texts(
                cells().map(|cell| (*cell != Cell::Empty).then(|| cell.to_string())).collect(),
            ),
            false => {
                Column::Numbers(cells().map(|cell| cell.number().unwrap_or(f64::NAN)).collect())
            }
        };
        (name.clone(), column)
    };
    table.columns().iter().map(column).collect()
}

impl Call {
    pub fn notes(&self) -> Vec<String> {
        std::mem::take(&mut self.notes.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// `job` is the name of the Python function, and `keywords` a JSON object.
    pub fn make(&self, job: &str, keywords: &str) -> Result<Reply> {
        let keywords: Keywords = parse(&serde_json::from_str(keywords).map_err(Error::new)?)?;
        keywords.settings.reading.check()?;
        match job {
            "features" => self.features(&keywords),
            "beats" => self.beats(&keywords),
            "analyse" => self.analyse(&keywords),
            "figure" => self.figure(&keywords),
            "report" => self.report(&keywords),
            "run" => self.run(&keywords),
            _ => self.correct(&keywords),
        }
    }

    fn source(&self) -> Result<Source<'_>> {
        match (&self.text, &self.values, &self.paths[..]) {
            (Some(text), ..) => Ok(Source::Table(text)),
            (_, Some((values, name)), _) => Ok(Source::Values(values, name)),
            (.., [path]) => Ok(Source::File(path)),
            _ => Err(Error::new("this takes one recording; call it for each")),
        }
    }

    fn features(&self, Keywords { settings, wide, .. }: &Keywords) -> Result<Reply> {
        let (options, mut notes) = (&settings.reading, Vec::new());
        let analysis = &settings.measuring.analysis(&settings.correcting, options.species, self)?;
        let inputs = inputs::list(&self.paths, &mut notes);
        notes.into_iter().for_each(|note| self.note(note));
        let schedule = &Schedule::new(
            &settings.scheduling,
            &inputs.iter().flatten().collect::<Vec<_>>(),
            KEYWORDS,
        )?;
        let layout =
            if *wide { Layout::Wide } else { Layout::Long { has_conditions: schedule.is_used } };
        let (features, measurer) = (
            analysis.feature_set().features(),
            Measurer { analysis, options, schedule, words: KEYWORDS },
        );
        let (mut table, mut errors) = (Table::with_columns(layout.columns(features)), Vec::new());
        let take = &mut |row| {
            layout.lines(&row, features).into_iter().for_each(|line| table.push(line));
            Ok(())
        };
        if self.paths.is_empty() {
            let (source, mut input) = (self.source()?, Input::of_file("data".into()));
            // An array has no name, so a table of one subject is its own.
            input.subject =
                <[&str; 1]>::try_from(schedule.subjects()).ok().map(|[only]| only.to_owned());
            let outcome = measurer.file(source, &input, &source.name(), &mut |mut measured| {
                measured.rows().try_for_each(&mut *take)
            });
            outcome
                .notes
                .into_iter()
                .chain(schedule.unmatched(&outcome.attendances))
                .for_each(|note| self.note(note));
            outcome.error.map_or_else(|| measurer.check_any(1, &outcome.attendances), Err)?;
        } else {
            let fail = &mut |error| {
                errors.push(error);
                Ok(())
            };
            measurer.files(inputs, self, take, fail)?;
        }
        // Among several files, one that fails is a warning.
        if table.rows().len() == 0 && !errors.is_empty() {
            return Err(errors.remove(0));
        }
        errors.iter().for_each(|error| self.note(format!("error: {}", message(error))));
        Ok(Reply { tables: vec![("features", columns(&table))], facts: Vec::new() })
    }

    fn correct(&self, Keywords { settings, retime, draws, plot, .. }: &Keywords) -> Result<Reply> {
        let plot = plot.as_deref().map(PictureFile::new).transpose()?;
        let method = settings.correcting.method_of_series(*draws, *retime, self)?;
        let options = ReadOptions {
            lists_annotations: method.corrector().changes_nothing(),
            ..settings.reading.clone()
        };
        let (source, wanted) = (self.source()?, draws.unwrap_or(1));
        let (mut read, mut remarks, mut changes, mut facts) =
            (Vec::new(), Vec::new(), Changes::default(), Vec::new());
        let (mut ends, mut lengths, mut origins, mut labels, mut numbers) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let result = read_from(
            source,
            &options,
            &mut read,
            |Recording { label, series, context, .. }| {
                go_on()?;
                if plot.is_some() && label.is_some() {
                    let remedy = "plot= draws one recording, and this holds several; `read` it, and pass the rows of one";
                    return Err(Error::at(source.name(), remedy));
                }
                if facts.is_empty() {
                    let is_optical = !matches!(
                        series.timing(),
                        Timing::Exact | Timing::Fitted { sensor: Sensor::Ecg, .. }
                    );
                    facts.push(("species", series.species().word()));
                    facts.extend((is_optical && !retime).then(|| ("sensor", Sensor::Ppg.word())));
                    facts.extend(
                        (context.epoch.calendar != Calendar::Elapsed)
                            .then(|| ("start", context.epoch.to_string())),
                    );
                }
                let series = if *retime { series } else { series.timed(Timing::Exact) };
                let mended = method
                    .mend(&series, settings.correcting.seed())
                    .map_err(|error| Error::at(source.name(), error))?;
                changes.add(&mended);
                let worded = |NotedSpan { span, note }: &NotedSpan| {
                    format!("{:.1} to {:.1} s: {note}", span.start, span.end)
                };
                remarks.extend(mended.correction.notes.iter().map(worded));
                let mut count = 0;
                for draw in mended.correction.output.each().take(wanted) {
                    count += 1;
                    if let (Some(plot), 1) = (&plot, count) {
                        plot.write(&report::tachogram(
                            &source.name(),
                            method.name(),
                            &series,
                            &draw,
                        ))?;
                    }
                    for interval in draw.intervals() {
                        ends.push(decimal(interval.end));
                        lengths.push(decimal(1e3 * interval.duration));
                        origins.push(Some(interval.origin.name().to_owned()));
                        labels.push(label.clone());
                        numbers.push(count as f64);
                    }
                }
                match count == wanted && count > 0 {
                    true => Ok(()),
                    false => Err(Error::new(format!(
                        "draws={wanted}: {} gave {}; ask for another number",
                        method.name(),
                        counted(count, "draw")
                    ))),
                }
            },
        );
        let notes = read
            .iter()
            .map(|note| note.worded(KEYWORDS))
            .chain(changes.describe(&method, KEYWORDS))
            .chain(remarks.into_iter().take(10));
        notes.for_each(|note| self.note(format!("{}: {note}", source.name())));
        result?;
        let mut table = vec![
            ("time_s", Column::Numbers(ends)),
            ("rr_ms", Column::Numbers(lengths)),
            ("origin", Column::Texts(origins)),
        ];
        table.extend(
            labels.iter().any(Option::is_some).then_some(("recording", Column::Texts(labels))),
        );
        table.extend(draws.map(|_| ("draw", Column::Numbers(numbers))));
        Ok(Reply {
            tables: vec![(
                "intervals",
                table.into_iter().map(|(name, column)| (name.to_owned(), column)).collect(),
            )],
            facts,
        })
    }

    fn beats(&self, Keywords { settings, errors, shapes, .. }: &Keywords) -> Result<Reply> {
        let (source, options) = (self.source()?, &settings.reading);
        let waveform = Detection::waveform_in(source, options)?;
        let detection = Detection::new(waveform.sensor, options);
        if *errors && !detection.gives_errors() {
            return Err(Error::new(
                "errors=True needs the detector `template`; leave out detector= and fiducial=",
            ));
        }
        if *shapes && detection.kind != Sensor::Ecg {
            return Err(Error::new(
                "shapes=True applies to ECG only; choose one with signal= or channel=",
            ));
        }
        let found = detection.beats_in(waveform, &source.name())?;
        found.notes.iter().for_each(|note| self.note(format!("{}: {note}", source.name())));
        let beats = found.runs.join(&Beat {
            time: f64::NAN,
            error: f64::NAN,
            quality: f64::NAN,
            other_shape: None,
        });
        // As many decimals as the program prints.
        let column = |of: fn(&Beat) -> f64, scale: f64| {
            Column::Numbers(beats.iter().map(|beat| (scale * of(beat)).round() / scale).collect())
        };
        let mut table = vec![("time_s".to_owned(), column(|beat| beat.time, 1e4))];
        if *errors {
            table.push((
                format!("{}_error_ms", detection.kind.word()),
                column(|beat| 1e3 * beat.error, 1e2),
            ));
            table.push(("quality".to_owned(), column(|beat| beat.quality, 1e2)));
        }
        if *shapes {
            let chance = |beat: &Beat| beat.other_shape.unwrap_or(f64::NAN);
            table.push(("other_shape".to_owned(), column(chance, 1e4)));
        }
        let facts = vec![("sensor", detection.kind.word()), ("species", found.species.word())];
        Ok(Reply { tables: vec![("beats", table)], facts })
    }

    fn analyse(&self, Keywords { settings, out, .. }: &Keywords) -> Result<Reply> {
        let out =
            out.as_deref().ok_or_else(|| Error::new("name the folder for the report with out="))?;
        let analysed = analyse(&self.paths, out, settings, self)?;
        Ok(Reply {
            tables: vec![
                ("features", columns(&analysed.features)),
                ("comparisons", columns(&analysed.comparisons)),
            ],
            facts: vec![("summary", analysed.summary.join("\n\n"))],
        })
    }

    /// Without a paper, lists the items of them all.
    fn figure(&self, Keywords { items, out, width, runs, .. }: &Keywords) -> Result<Reply> {
        let mut table = Table::default();
        let mut add = |paper: &Items, name: ItemName, title: &String, data: Option<&String>| {
            let known = [("paper", &paper.paper), ("item", &name.stem()), ("title", title)];
            let cells = known.into_iter().chain(data.map(|data| ("data", data)));
            table.push_named(cells.map(|(column, text)| (column.to_owned(), text.into())));
        };
        if let Some(paper) = self.paths.first() {
            let paper = Items::of(paper)?;
            let out = out
                .as_deref()
                .ok_or_else(|| Error::new("name a folder for the figures with out="))?;
            let width = figure::width(width)
                .map_err(|remedy| Error::new(format!("width={width}: {remedy}")))?;
            let runs = runs.as_deref().unwrap_or(Path::new(figure::FINISHED_RUNS));
            for made in (Figures { out, width, runs, listener: self }).make(&paper, items)? {
                add(&paper, made.name, &made.title, Some(&made.data));
            }
        } else {
            for paper in Items::built_in()? {
                paper.items.values().for_each(|item| add(&paper, item.name, &item.title, None));
            }
        }
        Ok(Reply { tables: vec![("items", columns(&table))], facts: Vec::new() })
    }

    fn report(&self, Keywords { no_titles, export, .. }: &Keywords) -> Result<Reply> {
        let from = self.paths.first().map_or(Path::new(""), PathBuf::as_path);
        let titles = if *no_titles { Titles::LeftOut } else { Titles::Drawn };
        let (redraw, mut last) =
            (Redraw { titles, export: export.as_deref(), listener: self }, PathBuf::new());
        let index = redraw.all(from, &mut |page| {
            last = page;
            Ok(())
        })?;
        let page = index.unwrap_or(last).display().to_string();
        Ok(Reply { tables: Vec::new(), facts: vec![("page", page)] })
    }

    fn run(&self, Keywords { out, dataset, repeats, fresh, .. }: &Keywords) -> Result<Reply> {
        let config = self.paths.first().map_or(Path::new(""), PathBuf::as_path);
        let mut request = Request {
            dataset: dataset.clone(),
            repeats: *repeats,
            ..Request::new(config, study::data_folder())?
        };
        let loans: Vec<Loan> = self
            .functions
            .iter()
            .map(|(label, function)| Loan::new(label, function.clone()))
            .collect();
        request.functions = self
            .functions
            .iter()
            .zip(&loans)
            .map(|((label, _), loan)| [label.clone(), loan.key.clone()])
            .collect();
        let plan = study::plan(request)?;
        let out = out.clone().unwrap_or_else(|| Path::new("results").join(plan.name()));
        let (run, folder) = (study::load(plan, self)?, RunFolder::open(&out, None)?);
        let mut facts = vec![("out", out.display().to_string())];
        if let Reached::Results(all) = study::complete(&run, &folder, None, *fresh, self)? {
            let answers = report::answers(&all.0, &all.1)
                .into_iter()
                .map(|answer| format!("{}. {}", answer.data, answer.text));
            facts.push(("summary", answers.collect::<Vec<_>>().join("\n\n")));
        }
        Ok(Reply { tables: Vec::new(), facts })
    }
}
