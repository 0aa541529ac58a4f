//! A table of events: who was in which condition from when to when, as people type it.

mod placing;
#[cfg(test)]
mod tests;
mod when;

use std::path::Path;

use super::grid::table_text;
use super::messages::{EventsProblem, Parsed, Problem, Refusal};
use super::options::Delimiter;
use super::stamp::DateOrder;
use super::text::names::{NamedUnit, unit, words};
use super::text::narrowed;
use crate::error::Result;
pub use placing::{Placed, Placement, of_marks, place};
use when::When;

/// The names that each column may have, the surest first.
const SUBJECT: &str =
    "subject subjectid participant participantid patient patientid person subj id recording file";
const CONDITION: &str = "condition phase task session state trialtype activity event eventname label marker name description annotation";
const START: &str =
    "start starttime onset begin beginn from starts startms timestamp datetime time t";
const END: &str = "end endtime stop stoptime offset finish to until ends ende";
const DURATION: &str = "duration length dur dauer";
const STATUS: &str = "status action type edge event state marker";
const DATE: &str = "date day";

const ENTERING: &str = "enter entered start started begin onset on";
const LEAVING: &str = "exit exited end ended stop stopped offset off leave";

#[derive(Debug, Clone, PartialEq)]
pub struct Event {
    pub line: usize,
    /// None for everyone.
    pub subject: Option<String>,
    pub condition: String,
    start: When,
    end: End,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum End {
    At(When),
    After(f64),
    /// It lasts until the subject's next event, or to the end of the recording.
    Next,
}

struct Columns {
    mark: Delimiter,
    names: Vec<String>,
    subject: Option<usize>,
    condition: usize,
    start: usize,
    end: Option<usize>,
    duration: Option<usize>,
    status: Option<usize>,
    date: Option<usize>,
}

fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known.eq_ignore_ascii_case(word))
}

/// Whether two spellings name one subject, as `S01`, `s1` and `1` do.
pub fn is_same_subject(a: &str, b: &str) -> bool {
    let parts = |name: &str| {
        let plain = name.to_lowercase().replace(['-', '_', ' '], "");
        let (letters, digits) =
            plain.split_at(plain.trim_end_matches(|c: char| c.is_ascii_digit()).len());
        (letters.to_owned(), digits.parse::<u64>().ok(), plain.clone())
    };
    let ((letters, number, plain), (others, other, other_plain)) = (parts(a), parts(b));
    plain == other_plain
        || number.is_some()
            && number == other
            && (letters == others || letters.is_empty() || others.is_empty())
}

/// In the order of the table.
pub fn read(path: &Path) -> Result<Vec<Event>> {
    from_text(&table_text(path)?, &path.display().to_string())
}

/// `name` is how messages call the table.
pub fn from_text(text: &str, name: &str) -> Result<Vec<Event>> {
    parse(&narrowed(text)).map_err(|refusal| refusal.in_file(name))
}

fn refusal(line: usize, problem: EventsProblem) -> Refusal<Problem> {
    Refusal::at(line, Problem::OfEvents(problem))
}

fn parse(text: &str) -> Parsed<Vec<Event>> {
    let lines: Vec<(&str, usize)> =
        text.lines().zip(1..).filter(|(line, _)| !line.trim_start().starts_with('#')).collect();
    let header = (0..lines.len().min(50))
        .find_map(|index| Some((index, Columns::of(lines[index].0, &lines[index + 1..])?)));
    let (index, columns) = header.ok_or(refusal(0, EventsProblem::NoHeader))?;
    let rows = lines[index + 1..].iter().map(|&(text, line)| (columns.mark.split(text), line));
    let rows: Vec<(Vec<&str>, usize)> = rows.filter(|(cells, _)| !cells.is_empty()).collect();
    let written = |cells: &[&str], column: usize| {
        let cell = |column: usize| cells.get(column).copied().unwrap_or_default();
        let date = columns.date.map(cell).filter(|date| {
            !date.is_empty() && cell(column).contains(':') && !cell(column).contains(['-', '/'])
        });
        date.map_or(cell(column).to_owned(), |date| {
            format!("{} {}", date.trim_end_matches("00:00:00.000").trim(), cell(column))
        })
    };
    let starts: Vec<String> = rows.iter().map(|(cells, _)| written(cells, columns.start)).collect();
    let order = DateOrder::of(starts.iter().map(String::as_str)).0;

    let (mut events, mut subject): (Vec<Event>, _) = (Vec::new(), None);
    for (cells, line) in &rows {
        let (line, cell) = (*line, |column: Option<usize>| {
            column.and_then(|at| cells.get(at)).copied().unwrap_or_default()
        });
        if cells.len() > columns.names.len() {
            return Err(refusal(
                line,
                EventsProblem::TooManyCells { cells: cells.len(), names: columns.names.len() },
            ));
        }
        let unreadable = |at: usize| {
            refusal(
                line,
                EventsProblem::NotATime {
                    column: columns.names[at].clone(),
                    cell: cell(Some(at)).to_owned(),
                },
            )
        };
        let when = |at: usize| {
            When::parse(&written(cells, at), columns.unit(at), order).ok_or_else(|| unreadable(at))
        };
        // A spreadsheet's merged cells name a subject once.
        subject = match cell(columns.subject) {
            "" => subject,
            everyone if is_in("all *", everyone) => None,
            name => Some(name.replace("\"\"", "\"")),
        };
        let name = cell(Some(columns.condition)).replace("\"\"", "\"");
        let known = events
            .iter()
            .map(|event| &event.condition)
            .find(|known| known.to_lowercase() == name.to_lowercase());
        let (condition, start) = (known.cloned().unwrap_or(name), when(columns.start)?);
        let filled = |column: Option<usize>| column.filter(|_| !cell(column).is_empty());
        let end = match (filled(columns.end), filled(columns.duration)) {
            _ if condition.is_empty() => return Err(refusal(line, EventsProblem::NoCondition)),
            (Some(at), _) => End::At(when(at)?),
            (_, Some(at)) => End::After(
                when::duration(cell(Some(at)), columns.unit(at)).ok_or_else(|| unreadable(at))?,
            ),
            (None, None) if columns.end.or(columns.duration).is_some() => {
                return Err(refusal(line, EventsProblem::NoEnd));
            }
            (None, None) => End::Next,
        };
        events.push(Event { line, subject: subject.clone(), condition, start, end });
    }
    if let Some(status) = columns.status {
        events = paired(
            events
                .into_iter()
                .zip(rows.iter().map(|(cells, _)| is_in(LEAVING, cells[status])))
                .collect(),
        )?;
    }
    events.iter_mut().try_for_each(Event::check)?;
    if events.is_empty() { Err(refusal(0, EventsProblem::NoRows)) } else { Ok(events) }
}

/// Joins each row that leaves a condition to the latest that entered it.
fn paired(mut rows: Vec<(Event, bool)>) -> Parsed<Vec<Event>> {
    rows.sort_by(|a, b| a.0.start.roughly().total_cmp(&b.0.start.roughly()).then(b.1.cmp(&a.1)));
    let mut events: Vec<Event> = Vec::new();
    for (row, is_leaving) in rows {
        let open = events.iter().rposition(|own| {
            (&own.subject, &own.condition, own.end) == (&row.subject, &row.condition, End::Next)
        });
        match (open, is_leaving) {
            (Some(open), true) => events[open].end = End::At(row.start),
            (None, true) => {
                return Err(refusal(row.line, EventsProblem::NeverEntered(row.condition)));
            }
            // A condition that was started again counts as its last attempt.
            (Some(open), false) => events[open] = row,
            (None, false) => events.push(row),
        }
    }
    events.sort_by_key(|event| event.line);
    Ok(events)
}

impl Event {
    fn check(&mut self) -> Parsed<()> {
        if let End::At(end) = self.end {
            let (start, end) = When::of_pair(self.start, end)
                .ok_or(refusal(self.line, EventsProblem::EndsBeforeStart))?;
            (self.start, self.end) = (start, End::At(end));
        }
        Ok(())
    }
}

impl Columns {
    fn of(header: &str, below: &[(&str, usize)]) -> Option<Self> {
        let marks = [
            Delimiter::Tab,
            Delimiter::Semicolon,
            Delimiter::Bar,
            Delimiter::Comma,
            Delimiter::Space,
        ];
        marks.into_iter().find_map(|mark| {
            let names: Vec<String> = mark.split(header).into_iter().map(str::to_owned).collect();
            let without_unit = |name: &String| {
                let mut words = words(name);
                words.pop_if(|last| {
                    unit(name).is_some() || ["utc", "unix", "local"].contains(&last.as_str())
                });
                words.concat()
            };
            let keys: Vec<String> = names.iter().map(without_unit).collect();
            let find = |list: &str, is_free: &dyn Fn(usize) -> bool| {
                list.split(' ').find_map(|wanted| {
                    (0..keys.len()).find(|&at| keys[at] == wanted && is_free(at))
                })
            };
            let holds_edges = |at: usize| {
                let rows = below
                    .iter()
                    .map(|(line, _)| mark.split(line))
                    .filter(|cells| !cells.is_empty());
                rows.map(|cells| cells.get(at).copied()).all(|cell| {
                    cell.is_some_and(|cell| is_in(ENTERING, cell) || is_in(LEAVING, cell))
                })
            };
            let status = find(STATUS, &holds_edges);
            let [subject, condition, start, end, duration, date] =
                [SUBJECT, CONDITION, START, END, DURATION, DATE]
                    .map(|list| find(list, &|at| Some(at) != status));
            Some(Self {
                mark,
                subject,
                condition: condition?,
                start: start?,
                end,
                duration,
                status,
                date,
                names,
            })
        })
    }

    /// In seconds, where the column's name gives it.
    fn unit(&self, column: usize) -> Option<f64> {
        match unit(&self.names[column])? {
            NamedUnit::Seconds(seconds) => Some(seconds),
            NamedUnit::Samples => Some(f64::NAN),
        }
    }
}
