//! One recording before and after each method, for the figures that show what a method does.
//! It runs on synthetic data only, so that a report never holds anyone's recording.

use std::f64::consts::{SQRT_2, TAU};
use std::path::Path;

use rrbench_core::error::Result;
use rrbench_core::features::{FeatureSet, SpectrumSettings};
use rrbench_core::numeric::stats::{mean, standard_deviation};
use rrbench_core::series::{Interval, Span};
use rrbench_core::settings::{Invalid, Parameters, between};
use serde::{Deserialize, Serialize};

use crate::experiment::keys::CLEAN;
use crate::experiment::{Design, StoredColumn, Study, Tables};
use crate::record::{Record, Schema, record};
use crate::score::{Score, Summary};

record! {
    /// Each `panel` holds the clean series and one method's, on that method's own clock.
    struct IntervalRow in "example_intervals" {
        panel: String,
        method: String,
        interval: PlottedInterval,
        degradation: String,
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
    /// The stretch of the first recording whose intervals are shown, in seconds.
    start: f64,
    seconds: f64,
}

impl Default for Example {
    fn default() -> Self {
        Self { level: None, methods: Vec::new(), start: 0.0, seconds: 60.0 }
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
        design.condition_at(self.level).map(drop)
    }

    fn score(&self, study: &Study, _: &Summary, out: &mut Tables) -> Result<()> {
        if !study.is_synthetic {
            return Ok(());
        }
        let (condition, clean) =
            (study.design.condition_at(self.level)?, &study.recordings[0].series);
        let origin = clean.span().start;
        let shown = Span { start: origin + self.start, end: origin + self.start + self.seconds };
        let methods = study.design.methods_named("", &self.methods)?;
        let damage = &study.design.conditions[condition].degradation;
        for &method in &methods {
            let label = &study.design.methods[method].label;
            if let Some((_, correction)) = study.trials.replay(0, condition, method)
                && let Some(typical) = correction.output.typical()
            {
                for (method, series) in [(CLEAN, clean), (label.as_str(), typical)] {
                    for interval in drawn(series.within(shown), origin) {
                        let (panel, method) = (label.clone(), method.to_owned());
                        out.push(IntervalRow {
                            panel,
                            method,
                            interval,
                            degradation: damage.clone(),
                        });
                    }
                }
            }
        }
        write_poincare(clean.within(Span { start: origin, end: origin + 300.0 }), out)?;
        write_features(study, condition, &methods, out)
    }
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
    condition: usize,
    methods: &[usize],
    out: &mut Tables,
) -> Result<()> {
    let windows = &study.windows[..study.windows.partition_point(|window| window.recording == 0)];
    let origin = study.recordings[0].series.span().start;
    for (index, measure) in
        study.design.measures.iter().enumerate().filter(|(_, measure)| measure.feature().is_some())
    {
        let clean = &study.reference[index][..windows.len()];
        let mut traces = vec![(CLEAN, clean.to_vec())];
        for &method in methods {
            if study.design.methods[method].measures.contains(&index) {
                let values =
                    study.trials.read(condition, method, StoredColumn::Value(index), 0..1)?;
                traces.push((&study.design.methods[method].label, values));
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
