//! A sampled signal as delimited text: a row for each sample and a column for each channel.

use std::path::Path;

use super::channel::{ChannelRequest, MOST_SAMPLES, Waveform};
use crate::error::Result;
use crate::formats::encoding::read_text;
use crate::formats::messages::{Parsed, Refusal, WaveformNote, WaveformProblem};
use crate::formats::text::is_spreadsheet_error;
use crate::numeric::stats::{mean, median};

const SIZE_LIMIT: u64 = 2 << 30;
/// Titles and headers come within this many lines of the top.
const OPENING_LINES: usize = 500;
const MISSING: &[&str] = &["", "-", "na", "n/a", "#n/a", "null", "none"];
const CLOCK_WORDS: &[&str] =
    &["t", "time", "times", "timestamp", "elapsed", "seconds", "sec", "sample", "index"];

pub(super) fn read(path: &Path, request: ChannelRequest) -> Result<Waveform> {
    parse(&read_text(path, SIZE_LIMIT)?, request).map_err(|refusal| refusal.in_file(path.display()))
}

fn parse(text: &str, request: ChannelRequest) -> Parsed<Waveform, WaveformProblem> {
    let text = text.trim_end_matches(|c: char| c.is_whitespace() || ",;\x1a".contains(c));
    if text.chars().take(4096).any(|c| c.is_control() && !c.is_whitespace()) {
        return Err(Refusal::whole(WaveformProblem::NotText));
    }
    let columns = SampleColumns::of(text).ok_or(Refusal::whole(WaveformProblem::NoSamples))?;
    let clock = columns.clock();
    let (column, channel) = request.choose(&columns.names, clock).map_err(Refusal::whole)?;
    let rate = request.rate.ok_or(Refusal::whole(WaveformProblem::TextNeedsRate))?;
    let rows = || text.lines().enumerate().skip(columns.first_row).filter(|(_, l)| !is_comment(l));
    // A spreadsheet saves an empty cell of a lone column as a blank line. Double spacing is not that.
    let blanks = rows().filter(|(_, line)| line.trim().is_empty()).count();
    let skips_blanks = columns.names.len() > 1 || 2 * blanks + 1 >= rows().count();

    let (mut samples, mut times, mut cells) = (Vec::new(), Vec::new(), Vec::new());
    for (index, line) in rows().filter(|(_, line)| !(skips_blanks && line.trim().is_empty())) {
        let at_line = |problem| Refusal::at(index + 1, problem);
        columns.split(line, &mut cells);
        if cells.iter().skip(columns.names.len()).any(|cell| !cell.is_empty()) {
            let (cells, expected) = (cells.len(), columns.names.len());
            return Err(at_line(WaveformProblem::UnevenRow { cells, expected }));
        }
        let cell = cells.get(column).copied().unwrap_or("");
        samples.push(
            number(cell).ok_or_else(|| at_line(WaveformProblem::NotANumber(cell.to_owned())))?,
        );
        times.extend(clock.map(|k| cells.get(k).and_then(|c| number(c)).unwrap_or(f64::NAN)));
    }
    let mut notes = Vec::new();
    if let Some(clock) = clock {
        let name = &columns.names[clock];
        match rows_skipped(name, &times, rate).map_err(Refusal::whole)? {
            Some(skipped) => samples = with_gaps(&samples, &skipped),
            None => notes.push(WaveformNote::UnevenClock(name.clone())),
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
        Err(_) if is_spreadsheet_error(cell) => Some(f64::NAN),
        Err(_) => MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word)).then_some(f64::NAN),
    }
}

struct SampleColumns {
    /// A space stands for any run of white space.
    delimiter: char,
    /// One for each column; empty without a header.
    names: Vec<String>,
    first_row: usize,
}

impl SampleColumns {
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
        let mut columns = Self { delimiter, names: Vec::new(), first_row: 0 };
        let fullest = late.iter().max_by_key(|(_, line)| columns.numbers(line).len())?.1;
        let (typical, numeric) = (columns.cells(fullest), columns.numbers(fullest));
        // The first row of samples has numbers where later rows do, unlike a title or a header.
        let is_samples = |line: &str| {
            let cells = columns.cells(line);
            let is_number = |cell: &&str| !["", "-"].contains(cell) && number(cell).is_some();
            let own = numeric.iter().filter(|&&k| cells.get(k).is_some_and(is_number)).count();
            2 * own > numeric.len() || (own > 0 && cells.iter().all(|cell| number(cell).is_some()))
        };
        let first_row = rows.iter().find(|(_, line)| is_samples(line))?.0;
        let above = || opening.iter().rev().filter(|(index, _)| *index < first_row);
        let headers = above().map(|(_, line)| columns.cells(line.trim_start_matches(['#', ' '])));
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
                    columns.delimiter = ';';
                    name.clone()
                }
                _ => vec![""; typical.len()],
            };
        columns.names = names.into_iter().map(str::to_owned).collect();
        Some(Self { first_row, ..columns })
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
fn rows_skipped(
    clock: &str,
    times: &[f64],
    rate: f64,
) -> Result<Option<Vec<usize>>, WaveformProblem> {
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
        return Err(WaveformProblem::ClockHasAnotherRate {
            clock: clock.to_owned(),
            own,
            given: rate,
        });
    }
    // Stamps that jitter come late and then early, with nothing lost.
    let is_early = |step: &f64| *step < 0.4 * usual;
    if steps.iter().any(is_early) {
        return Ok(None);
    }
    let lost = |&own: &f64| if own < 1.6 * usual { 0 } else { (own / step - 0.5) as usize };
    let skipped: Vec<usize> = steps.iter().map(lost).collect();
    if skipped.iter().map(|&count| count as f64).sum::<f64>() > MOST_SAMPLES as f64 {
        return Err(WaveformProblem::ClockJumps { clock: clock.to_owned(), most: MOST_SAMPLES });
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

    fn samples(text: &str, channel: Option<&str>) -> Result<String, String> {
        let request = ChannelRequest { channel, rate: Some(250.0), usual_names: &["ecg"] };
        let waveform = parse(text, request).map_err(|refusal| refusal.in_file("f").to_string())?;
        Ok(format!("{:?}", waveform.samples))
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
        assert!(samples(&file(2), None).unwrap_err().contains("steps at 500.0 Hz, not 250"));
    }

    #[test]
    fn a_refusal_names_its_cause() {
        for (text, place, cause) in [
            ("", "f: ", "holds no samples"),
            ("a,b\n", "f: ", "holds no samples"),
            ("a,b\n1,2\n", "f: ", "channels 0 (a), 1 (b); choose one"),
            ("1\n2\nlead off\n3\n4\n5\n", "f:3: ", "has 2 values, not 1"),
            ("1\n2\n1O\n3\n", "f:3: ", "`1O` is not a number"),
            ("\u{1}\u{2}", "f: ", "is not text"),
        ] {
            let message = samples(text, None).unwrap_err();
            assert!(message.starts_with(place) && message.contains(cause), "{text}: {message}");
        }
    }
}
