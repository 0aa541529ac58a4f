//! What a file states above its columns: the rate, the species and the start.
//!
//! A device's own preamble is replaced by a plain header, with every line left at its number.

use std::borrow::Cow;

use serde_json::Value;

use super::cells::{is_padding, number};
use super::names::words;
use crate::formats::calendar::{Epoch, UNIX_TIMES};
use crate::formats::messages::{Parsed, Problem, Refusal};
use crate::formats::options::ReadOptions;
use crate::formats::stamp::{DateOrder, moment};
use crate::species::Species;

/// A preamble ends within this many lines.
const LONGEST: usize = 60;

/// Of an Empatica E4's pulse waveform, in Hz. Its other sensors have lower ones.
const E4_PULSE_RATE: f64 = 64.0;

#[derive(Debug, Default)]
pub(super) struct Preamble {
    pub dialect: Option<&'static str>,
    pub rate: Option<f64>,
    pub species: Option<Species>,
    pub start: Option<Epoch>,
}

/// The first `lines` of a file become the `header`.
struct Replaced {
    lines: usize,
    header: String,
}

impl Preamble {
    /// Also gives the text that is left to read.
    pub fn take<'a>(text: &'a str, options: &ReadOptions) -> Parsed<(Self, Cow<'a, str>)> {
        let opening: Vec<&str> = text.lines().take(LONGEST).collect();
        let mut preamble = Self::default();
        opening
            .iter()
            .filter_map(|line| key_and_value(line))
            .for_each(|(key, value)| preamble.learn(&key, value));
        let replaced = preamble.of_e4(&opening, options)?;
        let replaced = replaced
            .or_else(|| preamble.of_opensignals(&opening))
            .or_else(|| preamble.of_physiozoo(&opening));
        let Some(Replaced { lines, header }) =
            replaced.or_else(|| preamble.of_apple_watch(&opening))
        else {
            return Ok((preamble, text.into()));
        };
        let body = text.splitn(lines + 1, '\n').nth(lines).unwrap_or_default();
        // A lone column has no other use for a comma than as its decimal mark.
        let is_lone = header.chars().all(char::is_alphabetic);
        let tidy = |line: &str| {
            line.trim_matches(|c| is_padding(c) || ",;".contains(c)).replace([',', ';'], ".") + "\n"
        };
        let body =
            if is_lone { body.trim_start().lines().map(tidy).collect() } else { Cow::from(body) };
        Ok((preamble, format!("{}{header}\n{body}", "\n".repeat(lines - 1)).into()))
    }

    fn learn(&mut self, key: &[String], value: &str) {
        let has = |list: &str| key.iter().any(|word| list.split(' ').any(|known| known == word));
        let (digits, unit) = value.split_at(value.find(char::is_alphabetic).unwrap_or(value.len()));
        let is_in_hertz = ["hz", "hertz"].contains(&&*unit.to_lowercase());
        let is_rate = has("fs samplerate samplingrate")
            || has("sample sampling") && has("rate frequency freq");
        if is_rate && (unit.is_empty() || is_in_hertz) || unit.eq_ignore_ascii_case("hertz") {
            self.rate = number(digits.trim(), None).filter(|&rate| rate >= 1.0).or(self.rate);
        } else if has("mammal species animal") {
            self.species = Species::named(value).or(self.species);
        } else if has("start recorded") {
            self.start = moment(value, DateOrder::DayFirst).or(self.start);
        }
    }

    /// Each column opens with the start and the rate.
    fn of_e4(&mut self, opening: &[&str], options: &ReadOptions) -> Parsed<Option<Replaced>> {
        let cells = |line: &str| -> Vec<String> {
            let is_lone = number(line.trim_matches(is_padding), None).is_some();
            let all = line
                .split(|c| !is_lone && ",;\t".contains(c))
                .map(|cell| cell.trim_matches(is_padding).to_owned());
            all.filter(|cell| !cell.is_empty()).collect()
        };
        let [first, second, _, ..] = opening else { return Ok(None) };
        let (starts, rates) = (cells(first), cells(second));
        let start = starts.first().and_then(|cell| {
            number(cell, None)
                .filter(|time| UNIX_TIMES.contains(time))
                .map(Epoch::of_number)
                .or_else(|| moment(cell, DateOrder::DayFirst))
        });
        let rate = rates
            .first()
            .and_then(|cell| number(cell, None))
            .filter(|rate| [1.0, 4.0, 32.0, E4_PULSE_RATE].contains(rate));
        let is_even = starts.len() == rates.len()
            && starts.iter().all(|cell| *cell == starts[0])
            && rates.iter().all(|cell| *cell == rates[0]);
        if start.is_none() || rate.is_none() || !is_even {
            return Ok(None);
        } else if (starts.len() > 1 || rate != Some(E4_PULSE_RATE)) && options.signal.is_none() {
            return Err(Refusal::whole(Problem::OtherData(
                "an Empatica E4's movement, skin or mean heart rate",
            )));
        }
        *self = Self { dialect: Some("Empatica E4"), rate, start, species: None };
        Ok(Some(Replaced { lines: 2, header: vec!["BVP"; starts.len()].join(",") }))
    }

    /// The second line describes each device in JSON, and their columns stand side by side.
    fn of_opensignals(&mut self, opening: &[&str]) -> Option<Replaced> {
        opening.first().filter(|line| line.contains("OpenSignals"))?;
        let json = opening.iter().find_map(|line| line.get(line.find('{')?..=line.rfind('}')?))?;
        let devices: serde_json::Map<String, Value> = serde_json::from_str(json).ok()?;
        let texts = |device: &Value, key: &str| -> Vec<String> {
            device[key]
                .as_array()
                .into_iter()
                .flatten()
                .map(|name| name.as_str().unwrap_or_default().replace('\t', " "))
                .collect()
        };
        let mut names = Vec::new();
        for device in devices.values() {
            let (columns, sensors) = (texts(device, "column"), texts(device, "sensor"));
            // The sensors are the last columns.
            let first = columns.len().saturating_sub(sensors.len());
            let sensor = |index: usize| {
                sensors.get(index.checked_sub(first)?).filter(|name| *name != "RAW").cloned()
            };
            names.extend(
                columns.into_iter().enumerate().map(|(index, name)| sensor(index).unwrap_or(name)),
            );
        }
        let first = devices.values().next()?;
        let start = format!(
            "{} {}",
            first["date"].as_str().unwrap_or_default(),
            first["time"].as_str().unwrap_or_default()
        );
        (self.dialect, self.rate, self.start) = (
            Some("OpenSignals"),
            first["sampling rate"].as_f64(),
            moment(&start, DateOrder::DayFirst),
        );
        Some(Replaced {
            lines: opening.iter().take_while(|line| line.starts_with('#')).count().max(1),
            header: names.join("\t"),
        })
    }

    /// YAML between two lines of `---`, with a type and a unit for each column.
    fn of_physiozoo(&mut self, opening: &[&str]) -> Option<Replaced> {
        let is_rule =
            |line: &&str| line.trim_matches(|c| is_padding(c) || ",;".contains(c)) == "---";
        let end = 1 + opening.iter().skip(1).position(is_rule).filter(|_| is_rule(&opening[0]))?;
        let mut names: Vec<String> = Vec::new();
        for (key, value) in opening[..end].iter().filter_map(|line| key_and_value(line)) {
            match (key.concat().as_str(), value.to_lowercase().as_str(), names.last_mut()) {
                ("type", "electrography", _) => names.push("ecg".into()),
                ("type", "photoplethysmography", _) => names.push("ppg".into()),
                ("type", "beating_rate", _) => names.push("bpm".into()),
                ("type", kind, _) => names.push(kind.replace(' ', "_")),
                ("unit", "index", Some(name)) => *name += "_samples",
                ("unit", "second", Some(name)) => *name += "_s",
                ("unit", "millisecond", Some(name)) => *name += "_ms",
                _ => {}
            }
        }
        let row = opening[end + 1..]
            .iter()
            .find(|line| !line.trim().is_empty())
            .filter(|_| !names.is_empty())?;
        let mark =
            ["\t", ";", ","].into_iter().find(|mark| row.trim().contains(mark)).unwrap_or(" ");
        self.dialect = Some("PhysioZoo");
        Some(Replaced { lines: end + 1, header: names.join(mark) })
    }

    /// Its keys are in the phone's language, but the rate is in hertz and the unit is the last of them.
    fn of_apple_watch(&mut self, opening: &[&str]) -> Option<Replaced> {
        let values =
            || opening.iter().map(|line| key_and_value(line).map_or("", |(_, value)| value));
        let is_microvolts = |value: &str| {
            value.chars().count() == 2 && !value.is_ascii() && value.ends_with(['V', 'v'])
        };
        let end = values().position(is_microvolts)?;
        values()
            .take(end)
            .filter(|value| value.to_lowercase().ends_with('z'))
            .for_each(|value| self.learn(&["fs".to_owned()], value));
        self.rate.filter(|_| {
            opening[end + 1..]
                .iter()
                .take(5)
                .all(|line| line.trim_end_matches([',', ';']).matches([',', ';', '\t']).count() < 2)
        })?;
        let dates = opening[..end].iter().rev().filter_map(|line| key_and_value(line));
        let start =
            dates.map(|(_, value)| value).find_map(|value| moment(value, DateOrder::DayFirst));
        (self.dialect, self.start) = (Some("Apple Watch ECG"), start);
        Some(Replaced { lines: end + 1, header: "ECG".into() })
    }
}

/// `Fs: 500`, `# sampling rate = 250 Hz` or `Sample Rate,512 hertz`. The key is in words.
fn key_and_value(line: &str) -> Option<(Vec<String>, &str)> {
    let (key, value) =
        line.split_once([':', '=', ',', ';', '\t']).filter(|(key, _)| key.len() < 80)?;
    let value = value.trim_matches(|c| is_padding(c) || ",;=".contains(c));
    key.contains(char::is_alphabetic).then(|| (words(key), value))
}
