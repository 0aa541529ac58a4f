//! The table of intervals at the end of a Kubios report.

use crate::formats::clock::{RawInterval, running_sum};
use crate::formats::messages::{Assumption, Parsed, Problem, Refusal};
use crate::formats::options::Delimiter;
use crate::formats::recording::Recording;
use crate::formats::text::number;

pub(in crate::formats) fn is_report(text: &str) -> bool {
    let opening = || {
        text.lines().take(8).map(|line| line.chars().take(80).collect::<String>().to_lowercase())
    };
    opening().any(|line| line.contains("hrv analysis results"))
        && opening().any(|line| line.contains("kubios"))
}

/// One recording for each sample that Kubios analysed.
pub(in crate::formats) fn read(text: &str, notes: &mut Vec<Assumption>) -> Parsed<Vec<Recording>> {
    let mut lines = text.lines().zip(1..);
    let header = lines.find_map(|(line, _)| {
        [Delimiter::Semicolon, Delimiter::Tab, Delimiter::Comma].into_iter().find_map(|mark| {
            let names = mark.split(line).into_iter().enumerate();
            let columns: Vec<usize> = names
                .filter(|(_, name)| name.eq_ignore_ascii_case("rr interval"))
                .map(|(at, _)| at)
                .collect();
            (!columns.is_empty()).then_some((mark, columns))
        })
    });
    let (mark, columns) = header.ok_or(Refusal::whole(Problem::KubiosHasNoIntervals))?;
    let mut samples = vec![Vec::new(); columns.len()];
    for (text, line) in lines {
        let cells = mark.split(text);
        for (rows, &column) in samples.iter_mut().zip(&columns) {
            match cells.get(column).filter(|cell| !cell.is_empty() && !cell.starts_with('(')) {
                None => {}
                Some(cell) => {
                    let seconds = number(cell, None).ok_or_else(|| {
                        Refusal::at(line, Problem::NotANumber((*cell).to_owned()))
                    })?;
                    rows.push(RawInterval::new(
                        line,
                        f64::NAN,
                        if seconds > 0.0 { seconds } else { f64::NAN },
                    ));
                }
            }
        }
    }
    notes.push(Assumption::KubiosReport);
    let recording = |(rows, number): (Vec<RawInterval>, usize)| {
        Ok(Recording {
            label: Some(format!("sample {number}")),
            ..Recording::new(running_sum(rows, notes)?)
        })
    };
    samples.into_iter().zip(1..).map(recording).collect()
}
