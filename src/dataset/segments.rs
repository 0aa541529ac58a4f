//! Clean-segment selection: which stretches of a recording may serve as the truth.

use std::ops::Range;

use rayon::prelude::*;
use rrbench_core::series::{Interval, RrSeries, SHORTFALL, Span};
use rrbench_core::settings::{Invalid, between, fraction};
use serde::{Deserialize, Serialize};

use super::SubjectRecording;

/// The `[segments]` table of a config.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Segments {
    /// False takes the recordings as they are.
    pub clean: bool,
    /// A clean interval lies in this range of seconds...
    pub min_rr: f64,
    pub max_rr: f64,
    /// ...and differs from neither neighbour by more than this share.
    pub max_step: f64,
    /// Joins the clean stretches of a recording end to end, for segments longer than any of them.
    pub splice: bool,
    /// The length of a segment, in one unit or the other. With neither, each clean stretch is one.
    pub seconds: Option<f64>,
    pub intervals: Option<usize>,
    /// At most this many from each recording: the first ones, or with `spread`, evenly spaced.
    pub per_recording: Option<usize>,
    pub spread: bool,
    /// Stops after this many recordings have given a segment.
    pub recordings: Option<usize>,
}

impl Default for Segments {
    fn default() -> Self {
        Self {
            clean: true,
            min_rr: 0.3,
            max_rr: 1.3,
            max_step: 0.2,
            splice: false,
            seconds: None,
            intervals: None,
            per_recording: None,
            spread: false,
            recordings: None,
        }
    }
}

/// What became of one recording.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Selection {
    pub recording: String,
    pub intervals: usize,
    pub out_of_range: usize,
    /// In range, but beside too large a step.
    pub abrupt: usize,
    pub segments: usize,
    pub kept_intervals: usize,
    /// Why it gave no segment; empty if it gave one.
    pub left_out: &'static str,
}

impl Segments {
    pub fn check(&self) -> Result<(), Invalid> {
        between("min_rr", self.min_rr, 0.1..=2.0)?;
        between("max_rr", self.max_rr, self.min_rr..=5.0)?;
        fraction("max_step", self.max_step, 1.0)?;
        between("seconds", self.seconds.unwrap_or(10.0), 10.0..=1e7)?;
        between("intervals", self.intervals.unwrap_or(10), 10..=10_000_000)?;
        between("per_recording", self.per_recording.unwrap_or(1), 1..=1_000_000)?;
        between("recordings", self.recordings.unwrap_or(1), 1..=1_000_000)?;
        if self.seconds.is_some() && self.intervals.is_some() {
            return Err(Invalid::new(
                "intervals",
                "`seconds` and `intervals` both set the length; remove one",
            ));
        }
        Ok(())
    }

    /// The rules in a sentence.
    pub fn describe(&self) -> String {
        let length = match (self.seconds, self.intervals) {
            (Some(seconds), _) => format!("Segments of {seconds} s"),
            (_, Some(intervals)) => format!("Segments of {intervals} intervals"),
            _ => "Whole stretches".to_owned(),
        };
        let rule = if self.clean {
            let Self { min_rr, max_rr, max_step, .. } = self;
            let spliced = if self.splice { ", joined end to end" } else { "" };
            format!("of {min_rr}-{max_rr} s with no step over {:.0}%{spliced}", 100.0 * max_step)
        } else {
            "as recorded".to_owned()
        };
        let limit = self
            .per_recording
            .map_or(String::new(), |most| format!("; at most {most} a recording"));
        format!("{length}, from intervals {rule}{limit}.")
    }

    /// The segments that last about `shortest` seconds or more, and what became of each recording.
    pub fn select(
        &self,
        recordings: &[SubjectRecording],
        shortest: f64,
    ) -> (Vec<SubjectRecording>, Vec<Selection>) {
        let cut: Vec<_> =
            recordings.par_iter().map(|recording| self.cut(recording, shortest)).collect();
        let (mut all, mut selections) = (Vec::new(), Vec::new());
        let mut room = self.recordings.unwrap_or(usize::MAX);
        for (segments, mut selection) in cut {
            if segments.is_empty() {
                selection.left_out = "no clean stretch is long enough";
            } else if room == 0 {
                selection.left_out = "past the limit on recordings";
            } else {
                room -= 1;
                selection.segments = segments.len();
                selection.kept_intervals =
                    segments.iter().map(|segment| segment.series.len()).sum();
                all.extend(segments);
            }
            selections.push(selection);
        }
        (all, selections)
    }

    fn cut(
        &self,
        recording: &SubjectRecording,
        shortest: f64,
    ) -> (Vec<SubjectRecording>, Selection) {
        let (mut stretches, selection) = self.clean_stretches(recording);
        let mut series = &recording.series;
        let spliced;
        // A paired recording shares its clock with the device, so it cannot be closed up.
        if self.splice && recording.observed.is_none() {
            let kept = stretches.iter().flat_map(|range| &series.intervals()[range.clone()]);
            spliced =
                RrSeries::end_to_end(0.0, kept.map(|i| (i.duration, i.origin))).unwrap_or_default();
            series = &spliced;
            stretches = std::iter::once(0..series.len()).collect();
        }
        let is_long_enough = |range: &Range<usize>| {
            let part = &series.intervals()[range.clone()];
            !part.is_empty() && part[part.len() - 1].end - part[0].start() + SHORTFALL >= shortest
        };
        let ranges =
            stretches.into_iter().flat_map(|stretch| self.divide(series.intervals(), stretch));
        let ranges: Vec<Range<usize>> = ranges.filter(is_long_enough).collect();
        let count = self.per_recording.unwrap_or(usize::MAX).min(ranges.len());
        let pick =
            |k: usize| if self.spread { (2 * k + 1) * ranges.len() / (2 * count) } else { k };
        (
            (0..count).map(|k| segment(recording, series, ranges[pick(k)].clone())).collect(),
            selection,
        )
    }

    fn clean_stretches(&self, recording: &SubjectRecording) -> (Vec<Range<usize>>, Selection) {
        let intervals = recording.series.intervals();
        let mut selection = Selection {
            recording: recording.name.clone(),
            intervals: intervals.len(),
            out_of_range: 0,
            abrupt: 0,
            segments: 0,
            kept_intervals: 0,
            left_out: "",
        };
        if !self.clean {
            return (std::iter::once(0..intervals.len()).collect(), selection);
        }
        let is_abrupt = |k: usize| match (intervals.get(k.wrapping_sub(1)), intervals.get(k)) {
            (Some(a), Some(b)) => {
                b.follows(a) && (b.duration - a.duration).abs() > self.max_step * a.duration + 1e-9
            }
            _ => false,
        };
        let mut stretches: Vec<Range<usize>> = Vec::new();
        for (k, interval) in intervals.iter().enumerate() {
            if !(self.min_rr - 1e-9..=self.max_rr + 1e-9).contains(&interval.duration) {
                selection.out_of_range += 1;
            } else if is_abrupt(k) || is_abrupt(k + 1) {
                selection.abrupt += 1;
            } else {
                match stretches.last_mut() {
                    Some(last) if last.end == k && interval.follows(&intervals[k - 1]) => {
                        last.end += 1
                    }
                    _ => stretches.push(k..k + 1),
                }
            }
        }
        (stretches, selection)
    }

    /// Cuts a stretch into segments of the set length, and drops what is left over.
    fn divide(&self, intervals: &[Interval], mut rest: Range<usize>) -> Vec<Range<usize>> {
        let mut ranges = Vec::new();
        while let part @ [first, .., last] = &intervals[rest.clone()] {
            let count = match (self.seconds, self.intervals) {
                (Some(seconds), _) if last.end - first.start() + SHORTFALL >= seconds => {
                    part.partition_point(|interval| interval.end <= first.start() + seconds).max(1)
                }
                (None, Some(count)) if part.len() >= count => count,
                (None, None) => part.len(),
                _ => break,
            };
            ranges.push(rest.start..rest.start + count);
            rest.start += count;
        }
        ranges
    }
}

fn segment(
    recording: &SubjectRecording,
    series: &RrSeries,
    range: Range<usize>,
) -> SubjectRecording {
    if range.len() == recording.series.len() {
        return recording.clone();
    }
    let series = series.part(range);
    let span: Span = series.span();
    let name = format!("{}@{:.0}", recording.name, span.start);
    let inside = |all: &RrSeries| all.part(span.select(all.intervals(), |i| i.end));
    SubjectRecording {
        observed: recording.observed.as_ref().map(inside),
        detected: recording
            .detected
            .iter()
            .map(|(&detector, all)| (detector, inside(all)))
            .collect(),
        ectopic: recording.ectopic[span.select(&recording.ectopic, |&time| time)].to_vec(),
        ..SubjectRecording::new(&name, &recording.subject, &recording.state, series)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 30 s clean, a premature beat, 50 s clean, a drop-out, 12 s clean.
    fn select(rules: Segments) -> (Vec<(String, usize)>, Vec<Selection>) {
        let durations =
            [[1.0; 30].as_slice(), &[0.7, 1.3], &[1.0; 50], &[5.0], &[1.0; 12]].concat();
        let recording = |name| {
            SubjectRecording::new(name, name, "", RrSeries::from_durations(&durations).unwrap())
        };
        let (segments, selections) = rules.select(&[recording("a"), recording("b")], 20.0);
        let of_a = segments.into_iter().filter(|segment| segment.subject == "a");
        (of_a.map(|segment| (segment.name, segment.series.len())).collect(), selections)
    }

    #[test]
    fn a_fault_takes_its_neighbours_and_is_counted() {
        let (segments, selections) =
            select(Segments { recordings: Some(1), ..Segments::default() });
        assert_eq!(segments, [("a@0".into(), 29), ("a@33".into(), 48)]);
        let Selection { out_of_range, abrupt, kept_intervals, .. } = selections[0];
        assert_eq!((out_of_range, abrupt, kept_intervals), (1, 6, 77));
        assert_eq!(selections[1].left_out, "past the limit on recordings");
    }

    #[test]
    fn segments_have_their_length_and_number() {
        let of_20_s = Segments { seconds: Some(20.0), ..Segments::default() };
        assert_eq!(
            select(of_20_s.clone()).0,
            [("a@0".into(), 20), ("a@33".into(), 20), ("a@53".into(), 20)]
        );
        assert_eq!(
            select(Segments { per_recording: Some(1), spread: true, ..of_20_s }).0,
            [("a@33".into(), 20)]
        );
        let long = Segments { intervals: Some(80), ..Segments::default() };
        assert_eq!(select(long.clone()).1[0].left_out, "no clean stretch is long enough");
        assert_eq!(select(Segments { splice: true, ..long }).0, [("a@0".into(), 80)]);
    }
}
