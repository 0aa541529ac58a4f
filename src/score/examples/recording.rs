//! One recording before and after each method, for the figures that show what a method does.
//! Unless told otherwise it runs on synthetic data only, so that a report holds no one's recording.

use std::f64::consts::{SQRT_2, TAU};
use std::ops::Range;
use std::path::Path;

use rrbench_core::error::Result;
use rrbench_core::features::{FeatureSet, SpectrumSettings};
use rrbench_core::numeric::stats::{mean, standard_deviation};
use rrbench_core::series::{Interval, Origin, RrSeries, Span};
use rrbench_core::settings::{Invalid, Parameters, between};
use serde::{Deserialize, Serialize};

use super::losses::lost_beats;
use crate::experiment::keys::CLEAN;
use crate::experiment::{Design, StoredColumn, Study, Tables};
use crate::record::{Record, Schema, record};
use crate::score::{Score, Summary};

record! {
    /// Each `panel` holds the clean series and one method's, on that method's own clock. `loss_s`
    /// is when the first beat was lost. `overshoot` is `yes` for the interval that `around` finds.
    struct IntervalRow in "example_intervals" {
        panel: String,
        method: String,
        interval: PlottedInterval,
        degradation: String,
        loss_s: f64,
        overshoot: String,
    }
}

record! {
    /// `standardised` is in standard deviations of the clean values from their mean.
    struct FeatureRow in "example_features" {
        method: String,
        feature: String,
        start_s: f64,
        value: f64,
        standardised: f64,
        end_s: f64,
        loss_s: f64,
    }
}

record! {
    struct PoincareRow in "example_poincare" { part: String, x_ms: f64, y_ms: f64 }
}

record! { struct PlottedInterval { number: usize, time_s: f64, rr_ms: f64, origin: String } }

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::score) struct Example {
    /// The first condition with this level; if not set, the config's first.
    level: Option<f64>,
    /// Empty for all that are no variants.
    methods: Vec<String>,
    /// The stretch whose intervals are shown, in seconds.
    start: f64,
    seconds: f64,
    /// In place of `start`: the stretch lies around the estimate by which this method overshoots
    /// its measured neighbours most, and every series shows the intervals of the same numbers.
    around: Option<String>,
    /// Takes the recording with the median heart rate, and not the first.
    typical: bool,
    /// Also on real data, whose intervals are then in the run's folder.
    real: bool,
}

impl Default for Example {
    fn default() -> Self {
        Self {
            level: None,
            methods: Vec::new(),
            start: 0.0,
            seconds: 60.0,
            around: None,
            typical: false,
            real: false,
        }
    }
}

impl Parameters for Example {
    fn prepare(&mut self, _: &Path) -> Result<(), Invalid> {
        between("start", self.start, 0.0..=1e7)?;
        between("seconds", self.seconds, 5.0..=20_000.0)
    }
}

impl Score for Example {
    fn tables(&self) -> &'static [Schema] {
        &[IntervalRow::SCHEMA, FeatureRow::SCHEMA, PoincareRow::SCHEMA]
    }

    fn check(&self, design: &Design) -> Result<(), Invalid> {
        design.methods_named("methods", &self.methods)?;
        design.methods_named("around", self.around.as_slice())?;
        design.condition_at(self.level).map(drop)
    }

    fn score(&self, study: &Study, _: &Summary, out: &mut Tables) -> Result<()> {
        if !(study.is_synthetic || self.real) {
            return Ok(());
        }
        let (condition, recording) =
            (study.design.condition_at(self.level)?, self.recording(study));
        let clean = &study.recordings[recording].series;
        let origin = clean.span().start;
        let corrected =
            |method| study.trials.replay(recording, condition, method).map(|both| both.1.output);
        let overshoot = match self.around.as_slice() {
            [] => None,
            around => corrected(study.design.methods_named("", around)?[0])
                .and_then(|output| largest_overshoot(output.typical()?.intervals())),
        };
        let damaged = study.trials.damaged(recording, condition, 0);
        let lost =
            damaged.iter().flat_map(|damaged| lost_beats(clean, damaged)).find(|beat| beat.1);
        let loss_s = lost.map_or(f64::NAN, |(time, _)| time - origin);
        let methods = study.design.methods_named("", &self.methods)?;
        for &method in &methods {
            let (label, output) = (study.label(method), corrected(method));
            let Some(typical) = output.as_ref().and_then(|output| output.typical()) else {
                continue;
            };
            for (method, series) in [(CLEAN, clean), (label.as_str(), typical)] {
                let shown = self.shown(series, clean, overshoot);
                let pointed = overshoot.filter(|_| self.around.as_deref() == Some(method));
                for interval in drawn(&series.intervals()[shown.clone()], origin) {
                    let is_pointed = pointed == Some(shown.start + interval.number - 1);
                    out.push(IntervalRow {
                        panel: label.clone(),
                        method: method.to_owned(),
                        interval,
                        degradation: study.design.conditions[condition].degradation.clone(),
                        loss_s,
                        overshoot: if is_pointed { "yes" } else { "" }.to_owned(),
                    });
                }
            }
        }
        write_poincare(clean.within(Span { start: origin, end: origin + 300.0 }), out)?;
        write_features(study, [recording, condition], &methods, loss_s, out)
    }
}

impl Example {
    fn recording(&self, study: &Study) -> usize {
        let interval = |&recording: &usize| mean(&study.recordings[recording].series.durations());
        let mut order: Vec<usize> = (0..study.recordings.len()).collect();
        order.sort_by(|a, b| interval(a).total_cmp(&interval(b)));
        if self.typical { order[order.len() / 2] } else { 0 }
    }

    /// The positions of the intervals of `series` that are shown.
    fn shown(&self, series: &RrSeries, clean: &RrSeries, middle: Option<usize>) -> Range<usize> {
        let Some(middle) = middle else {
            let start = clean.span().start + self.start;
            let within = series.within(Span { start, end: start + self.seconds });
            let before =
                |first: &Interval| series.intervals().partition_point(|i| i.end < first.end);
            let first = within.first().map_or(0, before);
            return first..first + within.len();
        };
        let count = (self.seconds / mean(&clean.durations())) as usize;
        let end = (middle.saturating_sub(count / 2) + count).min(series.len());
        end.saturating_sub(count)..end
    }
}

/// The position of the estimate that lies furthest outside the measured intervals on both sides.
fn largest_overshoot(intervals: &[Interval]) -> Option<usize> {
    let measured = (0..intervals.len()).filter(|&k| intervals[k].origin == Origin::Measured);
    let measured: Vec<usize> = measured.collect();
    let overshoots = measured.windows(2).flat_map(|ends| {
        let [a, b] = [ends[0], ends[1]].map(|end| intervals[end].duration);
        let beyond = move |duration: f64| (duration - a.max(b)).max(a.min(b) - duration);
        (ends[0] + 1..ends[1]).map(move |k| (k, beyond(intervals[k].duration)))
    });
    overshoots.filter(|found| found.1 > 0.0).max_by(|a, b| a.1.total_cmp(&b.1)).map(|found| found.0)
}

fn drawn(intervals: &[Interval], zero: f64) -> Vec<PlottedInterval> {
    let mut rows = Vec::new();
    for (index, interval) in intervals.iter().enumerate() {
        let row = |time: f64, rr_ms, origin: &str| PlottedInterval {
            number: index + 1,
            time_s: time - zero,
            rr_ms,
            origin: origin.to_owned(),
        };
        if index > 0 && !interval.follows(&intervals[index - 1]) {
            // A row without a value breaks the line at the gap.
            rows.push(row(interval.start(), f64::NAN, "gap"));
        }
        rows.push(row(interval.end, 1e3 * interval.duration, interval.origin.name()));
    }
    rows
}

fn write_features(
    study: &Study,
    [recording, condition]: [usize; 2],
    methods: &[usize],
    loss_s: f64,
    out: &mut Tables,
) -> Result<()> {
    let before = |recording| study.windows.partition_point(|window| window.recording < recording);
    let own = before(recording)..before(recording + 1);
    let (windows, origin) =
        (&study.windows[own.clone()], study.recordings[recording].series.span().start);
    for (index, measure) in
        study.design.measures.iter().enumerate().filter(|(_, measure)| measure.feature().is_some())
    {
        let clean = &study.reference[index][own.clone()];
        let mut traces = vec![(CLEAN, clean.to_vec())];
        for &method in methods {
            if study.design.methods[method].measures.contains(&index) {
                let values =
                    study.trials.read(condition, method, StoredColumn::Value(index), 0..1)?;
                traces.push((&study.design.methods[method].label, values[own.clone()].to_vec()));
            }
        }
        for (label, values) in traces {
            for (window, value) in windows.iter().zip(values) {
                let standardised = (value - mean(clean)) / standard_deviation(clean);
                out.push(FeatureRow {
                    method: label.to_owned(),
                    feature: measure.name.to_owned(),
                    start_s: window.span.start - origin,
                    value,
                    standardised,
                    end_s: window.span.end - origin,
                    loss_s,
                });
            }
        }
    }
    Ok(())
}

fn write_poincare(intervals: &[Interval], out: &mut Tables) -> Result<()> {
    let mut evaluator =
        FeatureSet::new(&["mean_rr", "sd1", "sd2"], SpectrumSettings::default())?.evaluator();
    let &[Ok(centre), Ok(sd1), Ok(sd2)] = evaluator.of_intervals(intervals) else { return Ok(()) };
    for pair in intervals.windows(2) {
        let [x_ms, y_ms] = [pair[0], pair[1]].map(|interval| 1e3 * interval.duration);
        out.push(PoincareRow { part: "intervals".to_owned(), x_ms, y_ms });
    }
    let mut write = |part: &str, along: f64, across: f64| {
        let [x_ms, y_ms] = [along - across, along + across].map(|reach| centre + reach / SQRT_2);
        out.push(PoincareRow { part: part.to_owned(), x_ms, y_ms });
    };
    for (sin, cos) in (0..=72).map(|step| (TAU * f64::from(step) / 72.0).sin_cos()) {
        write("ellipse", sd2 * cos, sd1 * sin);
    }
    for reach in [0.0, 1.0] {
        write(&format!("SD1 = {sd1:.0} ms"), 0.0, reach * sd1);
        write(&format!("SD2 = {sd2:.0} ms"), reach * sd2, 0.0);
    }
    Ok(())
}
