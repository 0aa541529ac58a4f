//! A sampled signal as delimited text: a row for each sample and a column for each channel.

use std::path::Path;

use super::encoding::read_text;
use super::fault::{quoted, shortened};
use super::waveform::{MOST_SAMPLES, Request, Waveform};
use crate::error::{Error, Result};
use crate::numeric::stats::{mean, median};

const SIZE_LIMIT: u64 = 2 << 30;
/// Titles and headers come within this many lines of the top.
const OPENING_LINES: usize = 500;
const MISSING: &[&str] = &["", "-", "na", "n/a", "#n/a", "null", "none"];
const CLOCK_WORDS: &[&str] =
    &["t", "time", "times", "timestamp", "elapsed", "seconds", "sec", "sample", "index"];

pub(super) fn read(path: &Path, request: Request) -> Result<Waveform> {
    parse(&read_text(path, SIZE_LIMIT)?, request).map_err(|Fault { line, problem }| match line {
        Some(index) => Error::at(format!("{}:{}", path.display(), index + 1), problem),
        None => Error::at(path.display(), problem),
    })
}

#[derive(Debug)]
struct Fault {
    line: Option<usize>,
    problem: String,
}

impl<T: Into<String>> From<T> for Fault {
    fn from(problem: T) -> Self {
        Self { line: None, problem: problem.into() }
    }
}

fn parse(text: &str, request: Request) -> Result<Waveform, Fault> {
    let text = text.trim_end_matches(|c: char| c.is_whitespace() || ",;\x1a".contains(c));
    if text.chars().take(4096).any(|c| c.is_control() && !c.is_whitespace()) {
        return Err("is not text, and has no WFDB header (.hea) beside it".into());
    }
    let layout = Layout::of(text).ok_or("holds no samples; expected a row of numbers for each")?;
    let clock = layout.clock();
    let (column, channel) = request.choose(&layout.names, clock)?;
    let rate = request.rate.ok_or("text does not give the sampling rate; state it with --rate")?;
    let rows = || text.lines().enumerate().skip(layout.first_row).filter(|(_, l)| !is_comment(l));
    // A spreadsheet saves an empty cell of a lone column as a blank line. Double spacing is not that.
    let blanks = rows().filter(|(_, line)| line.trim().is_empty()).count();
    let skips_blanks = layout.names.len() > 1 || 2 * blanks + 1 >= rows().count();

    let (mut samples, mut times, mut cells) = (Vec::new(), Vec::new(), Vec::new());
    for (index, line) in rows().filter(|(_, line)| !(skips_blanks && line.trim().is_empty())) {
        let at_line = |problem| Fault { line: Some(index), problem };
        layout.split(line, &mut cells);
        if cells.iter().skip(layout.names.len()).any(|cell| !cell.is_empty()) {
            let (found, wanted) = (cells.len(), layout.names.len());
            return Err(at_line(format!("has {found} values, not {wanted}; correct the line")));
        }
        let cell = cells.get(column).copied().unwrap_or("");
        samples.push(number(cell).ok_or_else(|| {
            at_line(format!("{} is not a number; write NaN for a missing sample", quoted(cell)))
        })?);
        times.extend(clock.map(|k| cells.get(k).and_then(|c| number(c)).unwrap_or(f64::NAN)));
    }
    let mut notes = Vec::new();
    if let Some(clock) = clock {
        let name = shortened(&layout.names[clock]);
        match rows_skipped(&times, rate).map_err(|problem| format!("`{name}` {problem}"))? {
            Some(skipped) => samples = with_gaps(&samples, &skipped),
            None => notes.push(format!("`{name}` is no even clock, so lost rows cannot be seen")),
        }
    }
    Ok(Waveform { rate, samples, channel, notes })
}

fn is_comment(line: &str) -> bool {
    let first_cell = line.split([',', ';', '\t']).next().unwrap_or(line).trim();
    first_cell.starts_with(['#', '%']) && number(first_cell).is_none()
}

/// NaN for a missing sample.
fn number(cell: &str) -> Option<f64> {
    let value = cell.parse().or_else(|_| cell.replace(',', ".").replace('\u{2212}', "-").parse());
    match value {
        Ok(value) if f64::is_finite(value) => Some(value),
        Ok(_) => Some(f64::NAN),
        // A spreadsheet's error, such as #DIV/0!
        Err(_) if cell.starts_with('#') && cell.ends_with(['!', '?']) && !cell.contains(' ') => {
            Some(f64::NAN)
        }
        Err(_) => MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word)).then_some(f64::NAN),
    }
}

struct Layout {
    /// A space stands for any run of white space.
    delimiter: char,
    /// One for each column; empty without a header.
    names: Vec<String>,
    first_row: usize,
}

impl Layout {
    fn of(text: &str) -> Option<Self> {
        let is_filled = |line: &str| !line.trim_matches([' ', '\t', ',', ';']).is_empty();
        let lines = text.lines().enumerate().filter(|(_, line)| is_filled(line));
        let opening: Vec<(usize, &str)> = lines.take(OPENING_LINES).collect();
        let rows: Vec<(usize, &str)> =
            opening.iter().copied().filter(|(_, line)| !is_comment(line)).collect();
        let late = &rows[rows.len() / 2..];
        let is_common = |delimiter: &char| {
            let outside_quotes = |line: &str| {
                line.trim().split('"').step_by(2).any(|part| part.contains(*delimiter))
            };
            2 * late.iter().filter(|(_, line)| outside_quotes(line)).count() > late.len()
        };
        let delimiter = [';', '\t', '|', ','].into_iter().find(is_common).unwrap_or(' ');
        let mut layout = Self { delimiter, names: Vec::new(), first_row: 0 };
        let fullest = late.iter().max_by_key(|(_, line)| layout.numbers(line).len())?.1;
        let (typical, numeric) = (layout.cells(fullest), layout.numbers(fullest));
        // The first row of samples has numbers where later rows do, unlike a title or a header.
        let is_samples = |line: &str| {
            let cells = layout.cells(line);
            let is_number = |cell: &&str| !["", "-"].contains(cell) && number(cell).is_some();
            let own = numeric.iter().filter(|&&k| cells.get(k).is_some_and(is_number)).count();
            2 * own > numeric.len() || (own > 0 && cells.iter().all(|cell| number(cell).is_some()))
        };
        let first_row = rows.iter().find(|(_, line)| is_samples(line))?.0;
        let above = || opening.iter().rev().filter(|(index, _)| *index < first_row);
        let headers = above().map(|(_, line)| layout.cells(line.trim_start_matches(['#', ' '])));
        let headers: Vec<Vec<&str>> = headers.take(2).collect();
        let is_full = |cells: &&Vec<&str>| cells.len() >= typical.len();
        // PhysioNet's export puts a row of units under the names.
        let is_units = |cells: &&Vec<&str>| {
            cells.iter().any(|c| ["mV", "-"].contains(&c.trim_matches(['(', ')'])))
        };
        let mut full = headers.iter().filter(is_full);
        let names: Vec<&str> =
            match (full.clone().find(|c| !is_units(c)).or(full.next()), &*headers) {
                _ if typical.len() == 1 && delimiter == ' ' => {
                    vec![above().next().map_or("", |(_, line)| line.trim())]
                }
                (Some(names), _) => names.clone(),
                // One name above values such as `0,25`: the comma is the decimal mark.
                (None, [name, ..]) if delimiter == ',' && typical.len() == 2 && name.len() == 1 => {
                    layout.delimiter = ';';
                    name.clone()
                }
                _ => vec![""; typical.len()],
            };
        layout.names = names.into_iter().map(str::to_owned).collect();
        Some(Self { first_row, ..layout })
    }

    fn split<'a>(&self, line: &'a str, cells: &mut Vec<&'a str>) {
        let mut is_quoted = false;
        let parts = line.split(|c: char| {
            is_quoted ^= c == '"';
            !is_quoted && (c == self.delimiter || (self.delimiter == ' ' && c.is_whitespace()))
        });
        cells.clear();
        cells.extend(
            parts
                .filter(|part| self.delimiter != ' ' || !part.is_empty())
                .map(|part| part.trim_matches(|c: char| c.is_whitespace() || "\"'".contains(c))),
        );
    }

    /// Without the empty cells that a spreadsheet adds at the end.
    fn cells<'a>(&self, line: &'a str) -> Vec<&'a str> {
        let mut cells = Vec::new();
        self.split(line, &mut cells);
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        cells
    }

    /// The columns of `line` that hold a number.
    fn numbers(&self, line: &str) -> Vec<usize> {
        let cells = self.cells(line);
        (0..cells.len()).filter(|&k| number(cells[k]).is_some_and(f64::is_finite)).collect()
    }

    fn clock(&self) -> Option<usize> {
        let is_clock = |name: &String| {
            let name = name.to_lowercase();
            name.split(|c: char| !c.is_alphabetic()).any(|word| CLOCK_WORDS.contains(&word))
        };
        self.names.iter().position(is_clock).filter(|_| self.names.len() > 1)
    }
}

/// How many rows are lost after each but the last, if `times` is a clock that steps evenly.
fn rows_skipped(times: &[f64], rate: f64) -> Result<Option<Vec<usize>>, String> {
    let steps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let usual = median(&mut steps.clone());
    let even: Vec<f64> = steps.iter().copied().filter(|s| (s / usual - 1.0).abs() < 0.6).collect();
    if !(usual > 0.0 && 10 * even.len() >= 9 * steps.len()) {
        return Ok(None);
    }
    // The unit is a sample, or a second divided by a power of 1000.
    let step = mean(&even);
    let rate_in = |units_per_second: f64| units_per_second / step;
    let mismatch = |own: &f64| (own / rate).ln().abs();
    let own = [1.0, 1e3, 1e6, 1e9].map(rate_in).into_iter();
    let own = own.min_by(|a, b| mismatch(a).total_cmp(&mismatch(b))).unwrap_or(rate);
    if step != 1.0 && mismatch(&own) > 0.02 {
        return Err(format!("steps at {own:.1} Hz, not {rate}; correct the rate or the column"));
    }
    // Stamps that jitter come late and then early, with nothing lost.
    let is_early = |step: &f64| *step < 0.4 * usual;
    if steps.iter().any(is_early) {
        return Ok(None);
    }
    let lost = |&own: &f64| if own < 1.6 * usual { 0 } else { (own / step - 0.5) as usize };
    let skipped: Vec<usize> = steps.iter().map(lost).collect();
    if skipped.iter().map(|&count| count as f64).sum::<f64>() > MOST_SAMPLES as f64 {
        return Err(format!("skips over {MOST_SAMPLES} samples; split the file where it jumps"));
    }
    Ok(Some(skipped))
}

fn with_gaps(samples: &[f64], skipped: &[usize]) -> Vec<f64> {
    let rows = samples.iter().zip(skipped.iter().chain([&0]));
    rows.flat_map(|(&sample, &lost)| {
        [sample].into_iter().chain(std::iter::repeat_n(f64::NAN, lost))
    })
    .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn samples(text: &str, channel: Option<&str>) -> Result<String, Fault> {
        let request = Request { channel, rate: Some(250.0), usual_names: &["ecg"] };
        parse(text, request).map(|waveform| format!("{:?}", waveform.samples))
    }

    #[test]
    fn every_layout_gives_the_same_samples() {
        for (text, channel) in [
            ("0.5\nNaN\n-1\n2\n\n", None),
            ("Lead two\n0.5\n\n-1\n2\n", None),
            ("0.5\n\nNA\n\n-1\n\n2\n", None),
            ("Title\n\"\"\necg\n-\n0.5\n#DIV/0!\n-1\n2\n", None),
            ("ecg\n0,5\n\"\"\n-1,0\n2,0\n", None),
            ("# 250 Hz\nMy export\n\nresp;ECG (mV)\n1;0,5\n1;\n1;-1\n\n1;2\n;\n", None),
            ("'Elapsed time','II'\n'seconds','mV'\n0,0.5\n0.004,-\n0.008,-1\n0.012,2", Some("ii")),
            ("day,ecg\nMon 1,\"0,5\"\nMon 1,nan\nMon 1,-1\nMon 1,2\n", None),
            ("  7   0.5\n 7 nan\n7 -1\n7 2\n", Some("1")),
        ] {
            assert_eq!(samples(text, channel).unwrap(), "[0.5, NaN, -1.0, 2.0]", "{text}");
        }
    }

    #[test]
    fn a_clock_shows_lost_rows_and_a_wrong_rate() {
        let file = |step: usize| {
            let rows = (0..30).filter(|k| !(2..4).contains(k)).map(|k| format!("{},1\n", k * step));
            format!("time_ms,x\n{}", rows.collect::<String>())
        };
        assert!(samples(&file(4), None).unwrap().starts_with("[1.0, 1.0, NaN, NaN, 1.0,"));
        assert!(
            samples(&file(2), None).unwrap_err().problem.contains("steps at 500.0 Hz, not 250")
        );
    }

    #[test]
    fn a_refusal_names_its_cause() {
        for (text, line, cause) in [
            ("", None, "holds no samples"),
            ("a,b\n", None, "holds no samples"),
            ("a,b\n1,2\n", None, "channels 0 (a), 1 (b); choose one"),
            ("1\n2\nlead off\n3\n4\n5\n", Some(2), "has 2 values, not 1"),
            ("1\n2\n1O\n3\n", Some(2), "`1O` is not a number"),
            ("\u{1}\u{2}", None, "is not text"),
        ] {
            let fault = samples(text, None).unwrap_err();
            assert!(fault.line == line && fault.problem.contains(cause), "{text}: {fault:?}");
        }
    }
}
