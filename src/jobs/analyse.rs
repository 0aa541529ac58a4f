//! A whole study: every file is measured, the conditions are compared, and a report is written.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rrbench_core::Quality;
use rrbench_core::analysis::Analysis;
use rrbench_core::error::{Error, Result};
use rrbench_core::features::Undefined;
use rrbench_core::formats::{self, ReadOptions, Source};
use rrbench_core::timing::Timing;
use rrbench_core::wording::Worded;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::inputs::{self, Input};
use super::measure::{FileOutcome, Measured, Measurer, is_same_file, spans};
use super::schedule::{Attendance, Schedule, Scheduling};
use super::settings::{Comparing, Correcting, Measuring};
use super::{Listener, go_on};
use crate::cohort::{
    AnalysisManifest, COMPARISONS, CORRECTORS, FEATURES, Fibrillation, Findings, Layout, Remarks,
    RivalComparison, Row, SUBJECT_VALUES, compare, distinct, subject_values, table_hash,
};
use crate::experiment::hash_file;
use crate::folder::{Folder, Kind, Staging};
use crate::record::table_of;
use crate::report::cohort::{self, Methods, Provenance, RecordingPage};
use crate::table::Table;

/// The correctors under which the comparisons are made again.
const RIVALS: [&str; 5] = ["posterior", "textbook", "lipponen", "kubios-threshold", "none"];

/// The only corrector that tells fibrillation from faults.
const TELLS_FIBRILLATION: &str = "posterior";

/// More conditions than this are mostly remarks in a file, and their pairs would be too many.
const MOST_CONDITIONS: usize = 50;

/// Of one file, such as an Apple export; later recordings have rows and no page.
const MOST_PAGES: usize = 200;

/// Notes on reading that the report lists.
const MOST_NOTES: usize = 500;

/// Every setting of `features` and `analyse`.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Settings {
    pub reading: ReadOptions,
    pub correcting: Correcting,
    pub measuring: Measuring,
    pub scheduling: Scheduling,
    pub comparing: Comparing,
}

pub(crate) struct Analysed {
    pub features: Table,
    pub comparisons: Table,
    /// The report's opening sentences.
    pub summary: Vec<String>,
    /// The files that could not be read, and all that were tried.
    pub failed: usize,
    pub files: usize,
}

/// What one file adds.
#[derive(Default)]
struct Part {
    rows: Vec<Row>,
    /// The same rows after each rival.
    rivals: Vec<Vec<Row>>,
    pages: Vec<(String, String)>,
    provenance: Provenance,
    sha256: Option<String>,
    outcome: FileOutcome,
}

struct Job<'a> {
    measurer: Measurer<'a>,
    rivals: Vec<(&'static str, Analysis)>,
    staging: &'a Staging,
}

pub(crate) fn analyse(
    paths: &[PathBuf],
    out: &Path,
    settings: &Settings,
    listener: &dyn Listener,
) -> Result<Analysed> {
    let (words, mut problems) = (listener.words(), Vec::new());
    let options = ReadOptions { keeps_sketch: true, ..settings.reading.clone() };
    options.check()?;
    let analysis = settings.measuring.analysis(&settings.correcting, options.species, listener)?;
    let Comparing { keep_fibrillation } = settings.comparing;
    let analysis = analysis.keep_fibrillation(keep_fibrillation);
    let tells_fibrillation = analysis.method().name() == TELLS_FIBRILLATION;
    if keep_fibrillation && !tells_fibrillation {
        listener.note(format!(
            "{} has no effect, as only {TELLS_FIBRILLATION} recognises fibrillation",
            (words.setting)("keep_fibrillation")
        ));
    }
    let features = analysis.feature_set().features().to_vec();
    let mut all = inputs::list(paths, &mut problems).into_iter().collect::<Result<Vec<Input>>>()?;
    let mut schedule = Schedule::new(&settings.scheduling, &all.iter().collect::<Vec<_>>(), words)?;
    schedule.is_used = true;
    all.retain(|input| {
        !schedule.files().any(|table| is_same_file(table, &input.path)) && !is_of_an_analysis(input)
    });
    problems.extend(one_per_empatica(&mut all, &options, listener));
    let rival = |name: &'static str| {
        Ok((
            name,
            settings.measuring.analysis(&Correcting::named(name), options.species, listener)?,
        ))
    };
    let rivals = RIVALS.into_iter().filter(|&name| {
        name != analysis.method().name() && analysis.method().corrector().gives_intervals()
    });
    let measurer = Measurer { analysis: &analysis, options: &options, schedule: &schedule, words };
    let rivals = rivals.map(rival).collect::<Result<_>>()?;
    let folder = Folder::open(out, Kind::Analysis)?;
    let staging = folder.stage()?;
    let job = Job { measurer, rivals, staging: &staging };

    listener.begin("analysing", all.len());
    let one = |(number, input): (usize, &Input)| {
        let part = job.file(number + 1, input, paths.len() == 1);
        listener.advance();
        part
    };
    let mut parts =
        all.par_iter().enumerate().with_max_len(1).map(one).collect::<Result<Vec<Part>>>()?;
    listener.end();
    go_on()?;

    let is_other =
        |(input, part): (&Input, &Part)| part.outcome.is_passed_over.then(|| input.path.clone());
    let passed_over: Vec<PathBuf> = all.iter().zip(&parts).filter_map(is_other).collect();
    let failures: Vec<String> =
        parts.iter().filter_map(|part| Some(part.outcome.error.as_ref()?.worded(words))).collect();
    let attendances: Vec<Attendance> =
        parts.iter().flat_map(|part| part.outcome.attendances.clone()).collect();
    problems.splice(..0, failures.iter().map(|failure| format!("error: {failure}")));
    problems.extend(
        schedule.unmatched(&attendances).into_iter().chain(formats::passed_over(&passed_over)),
    );
    problems.iter().for_each(|problem| listener.note(problem.clone()));
    let mut notes = grouped_notes(&all, &parts, paths.len() == 1);
    let (failed, files) = (failures.len(), all.len() - passed_over.len());
    if let Err(error) = job.measurer.check_any(files, &attendances) {
        notes.into_iter().for_each(|note| listener.note(note));
        return Err(error);
    } else if parts.iter().all(|part| part.rows.is_empty()) {
        notes.into_iter().for_each(|note| listener.note(note));
        return Err(Error::new("no recording gave a window, so no report was written"));
    }

    let mut rows: Vec<Row> =
        parts.iter_mut().flat_map(|part| std::mem::take(&mut part.rows)).collect();
    let missed = schedule.missed(&attendances).into_iter();
    rows.extend(missed.map(|(own, condition, _)| Row {
        subject: own.subject.clone(),
        file: own.file.clone(),
        condition: condition.to_owned(),
        window: None,
    }));
    let subjects = distinct(rows.iter().map(|row| &row.subject));
    rows.sort_by_cached_key(|row| subjects.iter().position(|subject| *subject == row.subject));
    let has_row = |condition: &&String| rows.iter().any(|row| row.condition == **condition);
    let conditions = distinct(
        schedule.conditions().filter(has_row).chain(rows.iter().map(|row| &row.condition)),
    );
    let compared: Vec<String> = conditions
        .iter()
        .filter(|name| !name.is_empty() && conditions.len() <= MOST_CONDITIONS)
        .cloned()
        .collect();
    problems
        .extend((conditions.len() > MOST_CONDITIONS).then(|| {
            format!("there are over {MOST_CONDITIONS} conditions, so none were compared")
        }));
    let of_rival = |(index, (name, _)): (usize, &(&'static str, Analysis))| {
        let rows: Vec<Row> =
            parts.iter_mut().flat_map(|part| std::mem::take(&mut part.rivals[index])).collect();
        let method = name.to_string();
        let all = compare(&rows, &compared, &features).into_iter();
        all.map(move |comparison| RivalComparison { method: method.clone(), comparison })
    };
    let rivals = table_of(job.rivals.iter().enumerate().flat_map(of_rival));
    let comparisons = compare(&rows, &compared, &features);
    let provenance = parts.iter().fold(Provenance::default(), |all, part| all.and(part.provenance));
    let fibrillation = tells_fibrillation.then(|| Fibrillation::of(&rows, keep_fibrillation));
    let Methods { paragraph, sources, quality_rule } =
        Methods::of(&rows, &comparisons, &analysis, provenance, fibrillation);
    notes.truncate(MOST_NOTES);
    let remarks = Remarks {
        conditions,
        quality_rule,
        methods: paragraph,
        sources,
        has_noise: provenance.has_noise,
        problems,
        notes,
        pages: parts.iter().flat_map(|part| part.pages.clone()).collect(),
        under_rivals: None,
        fibrillation,
    };

    let mut wide = Table::with_columns(Layout::Wide.columns(&features));
    rows.iter().flat_map(|row| Layout::Wide.lines(row, &features)).for_each(|line| wide.push(line));
    let (comparisons, values) = (table_of(comparisons), table_of(subject_values(&rows, &features)));
    let mut tables = BTreeMap::new();
    for (name, table) in [
        (FEATURES, &wide),
        (COMPARISONS, &comparisons),
        (SUBJECT_VALUES, &values),
        (CORRECTORS, &rivals),
    ] {
        staging.write(name, &table.to_csv())?;
        tables.insert(name.to_owned(), table_hash(table));
    }
    let hashed = |(input, part): (&Input, &Part)| {
        Some(json!({"file": shown(input, paths.len() == 1), "sha256": part.sha256.as_ref()?}))
    };
    let of_events = schedule.files().map(|path| Ok(json!({"file": path.file_name().map(|name| name.to_string_lossy()), "sha256": hash_file(path)?})));
    let provenance = [
        ("settings", json!(settings)),
        ("spectrum", json!(analysis.feature_set().settings())),
        ("inputs", all.iter().zip(&parts).filter_map(hashed).collect()),
        ("events", of_events.collect::<Result<_>>()?),
    ];
    let manifest = AnalysisManifest {
        provenance: provenance.into_iter().map(|(key, value)| (key.to_owned(), value)).collect(),
        method: analysis.method().name().to_owned(),
        failed: failures,
        tables,
        remarks: Some(remarks),
    };
    // The report is drawn from what is stored, so that a redraw gives the same.
    let findings = Findings::of(&manifest, staging.path())?;
    cohort::write(&findings, &staging)?;
    staging.publish(&manifest, |_| false)?;
    Ok(Analysed { features: wide, comparisons, summary: cohort::opening(&findings), failed, files })
}

impl Job<'_> {
    /// Only a fault of the output is an error; one of the file is in its outcome.
    fn file(&self, number: usize, input: &Input, is_only_path: bool) -> Result<Part> {
        let mut part = Part { rivals: vec![Vec::new(); self.rivals.len()], ..Part::default() };
        let mut of_output = Ok(());
        let take = &mut |mut measured: Measured| {
            let rows: Vec<Row> = measured.rows().collect();
            self.add_rivals(&measured, &rows, &mut part.rivals);
            let timing = measured.recording.series.timing();
            let own = Provenance {
                has_waveforms: matches!(timing, Timing::Fitted { .. }),
                has_noise: timing != Timing::Exact,
            };
            part.provenance = part.provenance.and(own);
            if part.pages.len() < MOST_PAGES && of_output.is_ok() {
                let name = format!("recordings/{number}-{}.html", part.pages.len() + 1);
                let Measured { recording, windows, conditions, blank } = &measured;
                let page = RecordingPage {
                    recording,
                    windows,
                    conditions: conditions.unwrap_or_default(),
                    blank,
                    rows: &rows,
                };
                of_output = page.write(&name, self.measurer.analysis, self.staging);
                part.pages.push((blank.file.clone(), name));
            }
            part.rows.extend(rows);
            Ok(())
        };
        part.outcome =
            self.measurer.file(Source::File(&input.path), input, &shown(input, is_only_path), take);
        part.sha256 = if part.outcome.is_passed_over { None } else { hash_file(&input.path).ok() };
        of_output.map(|()| part)
    }

    /// Each rival is judged on the values that the chosen method can use, so that only the corrector differs.
    fn add_rivals(&self, measured: &Measured, rows: &[Row], all: &mut [Vec<Row>]) {
        if rows.iter().all(|row| row.condition.is_empty()) {
            return;
        }
        for ((_, analysis), all) in self.rivals.iter().zip(all) {
            let windows =
                analysis.run_in(&measured.recording.series, spans(measured.conditions).as_deref());
            all.extend(windows.into_iter().flatten().zip(rows).map(|(mut window, row)| {
                window.quality = Quality::Good;
                for (index, own) in window.features.iter_mut().enumerate() {
                    if row.counted(index).is_none() {
                        own.estimate = Err(Undefined::TooLittleKnown);
                    }
                }
                Row {
                    subject: row.subject.clone(),
                    file: String::new(),
                    condition: row.condition.clone(),
                    window: Some(window),
                }
            }));
        }
    }
}

/// Its path from the folder, where that tells it from every other file.
fn shown(input: &Input, is_only_path: bool) -> String {
    let inside = input
        .root
        .as_ref()
        .filter(|_| is_only_path)
        .and_then(|root| input.path.strip_prefix(root).ok());
    inside.unwrap_or(&input.path).display().to_string()
}

fn is_of_an_analysis(input: &Input) -> bool {
    let Some(root) = &input.root else { return false };
    input
        .path
        .ancestors()
        .skip(1)
        .take_while(|folder| folder.starts_with(root))
        .any(|folder| matches!(Folder::kind_at(folder), Ok(Some(Kind::Analysis))))
}

/// An Empatica's intervals and its waveform are one heart, which must not count twice.
fn one_per_empatica(
    all: &mut Vec<Input>,
    options: &ReadOptions,
    listener: &dyn Listener,
) -> Option<String> {
    let [spare, kept] =
        if options.signal.is_some() { ["IBI.csv", "BVP.csv"] } else { ["BVP.csv", "IBI.csv"] };
    let is_spare = |input: &mut Input| {
        input.root.is_some()
            && input.path.ends_with(spare)
            && input.path.with_file_name(kept).metadata().is_ok_and(|own| own.len() > 100)
    };
    let count = all.extract_if(.., is_spare).count();
    let other = (listener.words().choice)("signal", "ppg");
    (count > 0).then(|| format!("left out {count} {spare} beside an {kept} of the same heart; {other} chooses the waveform"))
}

/// Each note once, after the first file that has it and a count of the others.
fn grouped_notes(all: &[Input], parts: &[Part], is_only_path: bool) -> Vec<String> {
    let notes = distinct(parts.iter().flat_map(|part| &part.outcome.notes));
    let mut files: BTreeMap<&String, Vec<&Input>> = BTreeMap::new();
    all.iter().zip(parts).for_each(|(input, part)| {
        part.outcome.notes.iter().for_each(|note| files.entry(note).or_default().push(input))
    });
    let line = |note: &String| match &files[note][..] {
        [only] => format!("{}: {note}", shown(only, is_only_path)),
        own => format!("{} files, such as {}: {note}", own.len(), shown(own[0], is_only_path)),
    };
    notes.iter().map(line).collect()
}
