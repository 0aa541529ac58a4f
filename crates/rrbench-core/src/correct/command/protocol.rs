//! The JSON of a request and of its answer, and the checks on an answer.

use serde::Deserialize;
use serde_json::json;

use crate::correct::messages::ProgramFailure;
use crate::correct::shapes::closing_chances;
use crate::correct::{Cause, Correction, Draws, Edit, Failure, Input, Output};
use crate::numeric::stats::median;
use crate::series::{Interval, Origin, RrSeries};
use crate::settings::Map;

/// A program may round its times to the millisecond without making gaps or overlaps.
const ROUNDING: f64 = 0.002;

pub(in crate::correct) fn request(id: u32, seed: u32, input: Input, options: &Map) -> String {
    let intervals = input.series.intervals();
    let losses = input.losses.map(|losses| {
        let each = losses.iter().map(|loss| {
            json!({"start_s": loss.span.start, "end_s": loss.span.end, "intervals": loss.intervals})
        });
        each.collect::<Vec<_>>()
    });
    let mut request = json!({
        "id": id,
        "seed": seed,
        "time_s": intervals.iter().map(|interval| interval.end).collect::<Vec<_>>(),
        "rr_ms": intervals.iter().map(|interval| 1e3 * interval.duration).collect::<Vec<_>>(),
        "losses": losses,
        "options": options,
    });
    if let Some(chances) = closing_chances(intervals) {
        request["other_shape"] = chances.into();
    }
    format!("{request}\n")
}

/// Other keys are allowed, so that a program can send its request back with changes.
#[derive(Deserialize)]
pub(super) struct Reply {
    id: u32,
    error: Option<String>,
    time_s: Option<Vec<f64>>,
    rr_ms: Option<Vec<f64>>,
    #[serde(default)]
    draws: Vec<Lists>,
    #[serde(default)]
    edits: Vec<Reported>,
}

#[derive(Deserialize)]
pub(in crate::correct) struct Lists {
    pub time_s: Vec<f64>,
    pub rr_ms: Vec<f64>,
}

#[derive(Deserialize)]
struct Reported {
    time_s: f64,
    cause: String,
}

impl Reply {
    pub fn parse(line: &[u8], id: u32) -> Result<Self, Failure> {
        let answer: Self = serde_json::from_slice(line).map_err(|error| {
            let text = String::from_utf8_lossy(line).trim().to_owned();
            ProgramFailure::InvalidJson { text, error }
        })?;
        if answer.id != id {
            return Err(ProgramFailure::WrongId.into());
        }
        Ok(answer)
    }

    pub fn into_correction(self, input: &RrSeries) -> Result<Correction, Failure> {
        if let Some(error) = self.error {
            return Err(ProgramFailure::Declined(error).into());
        }
        let output = match (self.time_s, self.rr_ms) {
            _ if !self.draws.is_empty() => {
                let draws = self.draws.iter().map(|lists| lists.checked(input));
                Output::Draws(Draws::new(&draws.collect::<Result<Vec<_>, _>>()?)?)
            }
            (Some(time_s), Some(rr_ms)) => Output::Series(Lists { time_s, rr_ms }.checked(input)?),
            _ => return Err(ProgramFailure::NoIntervals.into()),
        };
        let edits = self.edits.iter().map(Reported::checked).collect::<Result<_, _>>()?;
        Ok(Correction::new(output, edits))
    }
}

impl Reported {
    fn checked(&self) -> Result<Edit, Failure> {
        let cause = match self.cause.as_str() {
            "filled" => Cause::Filled,
            "dropped" => Cause::Dropped,
            "extra" => Cause::Extra,
            "ectopic" => Cause::Ectopic,
            "outlier" => Cause::Outlier,
            other => return Err(ProgramFailure::UnknownCause(other.to_owned()).into()),
        };
        Ok(Edit { time: self.time_s, cause })
    }
}

impl Lists {
    pub fn checked(&self, input: &RrSeries) -> Result<RrSeries, Failure> {
        let (times, values) = (self.time_s.len(), self.rr_ms.len());
        if times != values {
            return Err(ProgramFailure::UnequalLists { times, values }.into());
        }
        if values == 0 {
            return Err(ProgramFailure::Declined("it gave no intervals".into()).into());
        }
        let mut intervals: Vec<Interval> = Vec::with_capacity(values);
        let mut previous_time = f64::NAN;
        for (&time, &ms) in self.time_s.iter().zip(&self.rr_ms) {
            let duration = ms / 1e3;
            let gap = time - duration - previous_time;
            let end = match intervals.last() {
                Some(last) if gap.abs() <= ROUNDING => last.end + duration,
                Some(last) if gap > 0.0 => time.max(last.end + duration + gap / 2.0),
                _ => time,
            };
            intervals.push(Interval::new(end, duration, origin(input, time, duration)));
            previous_time = time;
        }
        let series = RrSeries::new(intervals)?;

        let (given, got) = (input.span(), series.span());
        let slack = 5.0 + 0.1 * given.length();
        if got.start < given.start - slack || got.end > given.end + slack {
            return Err(ProgramFailure::AnotherClock.into());
        }
        let ratio = median(&mut series.durations()) / median(&mut input.durations());
        if !(0.01..=100.0).contains(&ratio) {
            return Err(ProgramFailure::AnotherUnit.into());
        }
        Ok(series)
    }
}

/// An interval is measured only if the input has it, whatever the program may claim.
fn origin(input: &RrSeries, end: f64, duration: f64) -> Origin {
    let intervals = input.intervals();
    let nearest = intervals.get(intervals.partition_point(|i| i.end < end - ROUNDING));
    let same = |i: &&Interval| i.end <= end + ROUNDING && (i.duration - duration).abs() <= 1e-5;
    nearest.filter(same).map_or(Origin::Estimated, |interval| interval.origin)
}
