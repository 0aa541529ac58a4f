//! A sampled signal as delimited text: a row for each sample and a column for each channel.

use super::channel::{ChannelRequest, Waveform, named_sensor};
use super::clock::SampleClock;
use crate::formats::calendar::{Calendar, Epoch};
use crate::formats::messages::{Parsed, Refusal, WaveformProblem};
use crate::formats::stamp::{DateOrder, Stamps, is_stamp};
use crate::formats::text::is_spreadsheet_error;
use crate::formats::text::names::{self, NamedUnit};

/// Titles and headers come within this many lines of the top.
const OPENING_LINES: usize = 500;
const MISSING: &[&str] = &["", "-", "na", "n/a", "#n/a", "null", "none"];
const CLOCK_WORDS: &[&str] = &[
    "t",
    "time",
    "times",
    "timestamp",
    "elapsed",
    "seconds",
    "sec",
    "sample",
    "index",
    "datetime",
    "received",
];

/// Whether its header names a signal, and no intervals or beats.
pub(in crate::formats) fn is_named_as_signal(text: &str) -> bool {
    SampleColumns::of(text).is_some_and(|SampleColumns { names, .. }| {
        let is_title = names.len() == 1 && !names::is_signal(&names[0]);
        named_sensor(&names).is_some()
            && !is_title
            && !names.iter().any(|name| names::is_of_beats(name))
    })
}

/// `stated_rate` is the one that the file gives above its columns.
pub(in crate::formats) fn read(
    text: &str,
    request: ChannelRequest,
    stated_rate: Option<f64>,
) -> Parsed<Waveform, WaveformProblem> {
    stated_rate.map_or(Ok(()), |own| request.check_rate(own)).map_err(Refusal::whole)?;
    let text = text.trim_end_matches(|c: char| c.is_whitespace() || ",;\x1a".contains(c));
    if text.chars().take(4096).any(|c| c.is_control() && !c.is_whitespace()) {
        return Err(Refusal::whole(WaveformProblem::NotText));
    }
    let columns = SampleColumns::of(text).ok_or(Refusal::whole(WaveformProblem::NoSamples))?;
    let clock_columns = columns.clocks();
    let chosen = request.choose(&columns.names, &clock_columns).map_err(Refusal::whole)?;
    let rows = || text.lines().enumerate().skip(columns.first_row).filter(|(_, l)| !is_comment(l));
    // A spreadsheet saves an empty cell of a lone column as a blank line. Double spacing is not that.
    let blanks = rows().filter(|(_, line)| line.trim().is_empty()).count();
    let skips_blanks = columns.names.len() > 1 || 2 * blanks + 1 >= rows().count();

    let mut waveform = chosen.waveform(stated_rate.or(request.rate).unwrap_or(f64::NAN));
    // An ECG can do without its further leads.
    let further = &chosen.positions[1..waveform.leads.len().max(1)];
    let clock = |&column: &usize| {
        let name = columns.names[column].clone();
        let unit = names::unit(&name).and_then(|unit| match unit {
            NamedUnit::Seconds(seconds) => Some(seconds),
            NamedUnit::Samples => None,
        });
        let ends = rows().next().into_iter().map(|(_, line)| line).chain(text.lines().next_back());
        let order =
            DateOrder::of(ends.filter_map(|line| columns.cells(line).get(column).copied())).0;
        (SampleClock { name, stamps: Vec::new(), unit }, Stamps::new(order))
    };
    let (mut clocks, mut cells): (Vec<_>, _) =
        (clock_columns.iter().map(clock).collect(), Vec::new());
    for (index, line) in rows().filter(|(_, line)| !(skips_blanks && line.trim().is_empty())) {
        let at_line = |problem| Refusal::at(index + 1, problem);
        columns.split(line, &mut cells);
        if cells.iter().skip(columns.names.len()).any(|cell| !cell.is_empty()) {
            let (cells, expected) = (cells.len(), columns.names.len());
            return Err(at_line(WaveformProblem::UnevenRow { cells, expected }));
        }
        let cell = |column: usize| cells.get(column).copied().unwrap_or("");
        for (samples, &column) in waveform.channels.iter_mut().zip(&chosen.positions) {
            let not_a_number = || at_line(WaveformProblem::NotANumber(cell(column).to_owned()));
            let value =
                number(cell(column)).or_else(|| further.contains(&column).then_some(f64::NAN));
            samples.push(value.ok_or_else(not_a_number)?);
        }
        for ((clock, dates), &column) in clocks.iter_mut().zip(&clock_columns) {
            let of_date = || dates.next(cell(column)).inspect(|_| clock.unit = Some(1.0));
            let stamp = number(cell(column)).or_else(of_date);
            clock.stamps.push(stamp.unwrap_or(f64::NAN));
        }
    }
    let finest = clocks
        .iter()
        .map(|(clock, _)| (clock.fineness(), clock))
        .max_by(|a, b| a.0.total_cmp(&b.0));
    if let Some((_, clock)) = finest {
        clock.lay(&mut waveform).map_err(Refusal::whole)?;
    }
    // A sensor's own count is the finer clock, but a date says when the recording began.
    let dated = clocks.iter().find_map(|(clock, dates)| {
        Some(Epoch { seconds: *clock.stamps.first()?, calendar: dates.calendar? })
    });
    if let Some(epoch) =
        dated.filter(|epoch| epoch.calendar != Calendar::Elapsed && epoch.seconds.is_finite())
    {
        waveform.context.epoch = epoch;
    }
    if waveform.rate.is_nan() {
        return Err(Refusal::whole(WaveformProblem::TextNeedsRate));
    }
    Ok(waveform)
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
    /// The columns that hold dates or times of day.
    dates: Vec<usize>,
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
        let mut columns = Self { delimiter, names: Vec::new(), first_row: 0, dates: Vec::new() };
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
        let dates = (0..typical.len()).filter(|&k| is_stamp(typical[k])).collect();
        Some(Self { first_row, dates, ..columns })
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

    fn clocks(&self) -> Vec<usize> {
        let is_clock = |&column: &usize| {
            let name = self.names[column].to_lowercase();
            let mut words = names::words(&self.names[column])
                .into_iter()
                .chain(name.split(|c: char| !c.is_alphabetic()).map(str::to_owned));
            self.dates.contains(&column) || words.any(|word| CLOCK_WORDS.contains(&word.as_str()))
        };
        (0..self.names.len()).filter(|_| self.names.len() > 1).filter(is_clock).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn samples(text: &str, channel: Option<&str>) -> Result<String, String> {
        let request =
            ChannelRequest { channel, rate: Some(250.0), sensor: Some(crate::timing::Sensor::Ecg) };
        let waveform = read(text, request, None).map_err(|refusal| {
            Refusal::<crate::formats::messages::Problem>::from(refusal).in_file("f").to_string()
        })?;
        Ok(format!("{:?}", waveform.channels[0]))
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
